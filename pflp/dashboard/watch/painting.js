// Bokeh is ready for any style on any shape, and that is most of a frame's time. Our layers have one style each and are
// never selected, so they need far less. Should Bokeh rename these private methods, its own painting applies again.
const SPECK = 4 // px. A shape that is smaller is all outline, and is painted as one dab of that colour.
const LINE_HEIGHT = 1.2
const UNUSED_LOOKS = ["decimated_glyph", "selection_glyph", "nonselection_glyph", "muted_glyph"]
const UPKEEP = ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"]

const nothing = () => {}

export function paintInBulk(plot) {
  plot.model.lod_threshold = null
  for (const view of [plot, ...plot.computed_renderer_views]) ignoreCss(view)
  for (const model of plot.model.renderers) {
    const renderer = plot.views.get_one(model)
    const { glyph } = renderer
    ignoreCss(glyph)
    dropUnusedLooks(renderer)
    skipWhileEmpty(renderer)
    renderer.update_position = nothing // it rewrites a style sheet at each paint, for an element that is empty
    const shape = glyph.model.type === "Quad" ? "box" : glyph.model.marker?.value
    if (["box", "circle", "square"].includes(shape)) paintShapes(glyph, shape)
    else if (glyph.model.type === "Text" && glyph._paint) paintNames(glyph, model.data_source)
  }
}

// No style comes from CSS, and looking one up makes the browser work out the whole page's styles.
function ignoreCss(view) {
  for (const visual of view.visuals ?? []) visual._get_css_value = () => ""
}

function dropUnusedLooks(renderer) {
  const looks = UNUSED_LOOKS.map((name) => renderer[name]).filter((look) => look && look !== renderer.glyph)
  for (const look of looks) for (const method of UPKEEP) look[method] = nothing
}

function skipWhileEmpty(renderer) {
  const paint = renderer._paint?.bind(renderer)
  renderer._paint = (ctx) => renderer.model.data_source.get_length() && paint(ctx)
}

// Names are centred on their places, so none needs measuring.
function paintNames(glyph, source) {
  glyph.after_lazy_visuals = nothing
  glyph._paint = (ctx, indices) => {
    const { text, size } = source.data
    const { text_font: font, text_color: colour } = glyph.model
    Object.assign(ctx, { fillStyle: colour.value, textAlign: "center", textBaseline: "middle" })
    let lastSize = null
    for (const i of indices.filter((each) => each < text.length)) {
      if (size[i] !== lastSize) ctx.font = `${size[i]} ${font.value}`
      lastSize = size[i]
      const lines = text[i].split("\n")
      const spacing = LINE_HEIGHT * parseFloat(size[i])
      const first = glyph.sy[i] - (spacing * (lines.length - 1)) / 2
      lines.forEach((line, row) => ctx.fillText(line, glyph.sx[i], first + row * spacing))
    }
  }
}

function paintShapes(glyph, shape) {
  const { fill, line } = glyph.visuals

  glyph._paint = (ctx, indices, data) => {
    if (!indices.length) return
    const { sleft, sright, stop, sbottom, sx, sy } = data ?? glyph
    const size = glyph.model.size?.value
    const isFilled = fill.doit
    const isOutlined = line.doit
    fill.set_vectorize(ctx, 0)
    line.set_vectorize(ctx, 0)
    ctx.lineJoin = "miter"
    const first = indices[0]
    const areSpecks = (shape === "box" ? sbottom[first] - stop[first] : size) < SPECK
    if (areSpecks && isOutlined && isFilled) {
      ctx.fillStyle = ctx.strokeStyle
      ctx.globalAlpha = Math.min(1, 0.7 * ctx.lineWidth) // a thin outline makes a pale dab
    }

    function rectangle(left, top, width, height) {
      if (isFilled) ctx.fillRect(left, top, width, height)
      if (isOutlined && !(areSpecks && isFilled)) ctx.strokeRect(left, top, width, height)
    }

    function circle(x, y) {
      ctx.beginPath()
      ctx.arc(x, y, size / 2, 0, 2 * Math.PI)
      if (isFilled) ctx.fill()
      if (isOutlined) ctx.stroke()
    }

    for (const i of indices) {
      if (shape === "box") rectangle(sleft[i], stop[i], sright[i] - sleft[i], sbottom[i] - stop[i])
      else if (shape === "circle" && !areSpecks) circle(sx[i], sy[i])
      else rectangle(sx[i] - size / 2, sy[i] - size / 2, size, size)
    }
    ctx.globalAlpha = 1
  }
}
