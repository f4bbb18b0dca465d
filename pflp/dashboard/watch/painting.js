// All that the scripts do with private names of Bokeh. The Python's share is widgets/internals.py.
//
// Bokeh is ready for any style on any shape, and that is most of a frame's time. Our layers have one style each and are
// never selected, so they need far less. Where a name has gone, Bokeh's own painting applies again, and a warning in
// the console makes tests/browser/test_painting.py fail.
const SPECK = 4 // px. A shape that is smaller is all outline, and is painted as one dab of that colour.
const LINE_HEIGHT = 1.2
const UNUSED_LOOKS = ["decimated_glyph", "selection_glyph", "nonselection_glyph", "muted_glyph"]
const UPKEEP = ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"]

const nothing = () => {}

export function paintInBulk(plot) {
  const replaced = []

  function replace(view, name, method) {
    if (typeof view[name] !== "function") throw new Error(`there is no ${name}`)
    replaced.push([view, name, view[name]])
    view[name] = (...values) => orGiveUp(() => method(...values))
  }

  function orGiveUp(work) {
    try {
      return work()
    } catch (error) {
      console.warn(`pflp paints more slowly with this version of Bokeh: ${error.message}`)
      for (const [view, name, original] of replaced.splice(0).reverse()) view[name] = original
      for (const renderer of plot.model.renderers) renderer.data_source.change.emit()
    }
  }

  plot.model.lod_threshold = null
  orGiveUp(() => {
    const renderers = plot.model.renderers.map((model) => plot.views.get_one(model))
    ignoreCss([plot, ...plot.computed_renderer_views, ...renderers.map(({ glyph }) => glyph)], replace)
    for (const renderer of renderers) simplify(renderer, replace)
  })
}

function simplify(renderer, replace) {
  const { glyph, model } = renderer
  const unusedLooks = UNUSED_LOOKS.map((name) => renderer[name]).filter((look) => look && look !== glyph)
  for (const look of unusedLooks) for (const name of UPKEEP) replace(look, name, nothing)
  const paint = renderer._paint?.bind(renderer)
  replace(renderer, "_paint", (ctx) => model.data_source.get_length() && paint(ctx))
  replace(renderer, "update_position", nothing) // it rewrites a style sheet at each paint, for an element that is empty

  const shape = glyph.model.type === "Quad" ? "box" : glyph.model.marker?.value
  if (["box", "circle", "square"].includes(shape)) replace(glyph, "_paint", shapePainter(glyph, shape))
  if (glyph.model.type === "Text") {
    replace(glyph, "after_lazy_visuals", nothing) // names are centred on their places, so none needs measuring
    replace(glyph, "_paint", namePainter(glyph, model.data_source))
  }
}

// No style comes from CSS, and looking one up makes the browser work out the whole page's styles.
function ignoreCss(views, replace) {
  const visuals = views.flatMap((view) => [...(view.visuals ?? [])]).filter((visual) => visual._get_css_value)
  if (!visuals.length) throw new Error("there is no _get_css_value")
  for (const visual of visuals) replace(visual, "_get_css_value", () => "")
}

function namePainter(glyph, source) {
  return (ctx, indices) => {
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

function shapePainter(glyph, shape) {
  const { fill, line } = glyph.visuals
  if (fill.doit === undefined) throw new Error("there is no doit")

  return (ctx, indices, data) => {
    if (!indices.length) return
    const { sleft, sright, stop, sbottom, sx, sy } = data ?? glyph
    const size = glyph.model.size?.value
    const isFilled = fill.doit
    const isOutlined = line.doit
    fill.set_vectorize(ctx, 0)
    line.set_vectorize(ctx, 0)
    ctx.lineJoin = "miter"
    const first = indices.find((i) => shape !== "box" || sbottom[i] > stop[i]) // a hidden label's box has no size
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
