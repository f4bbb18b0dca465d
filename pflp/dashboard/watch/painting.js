// Bokeh sets the style and builds a path anew for each shape, which is most of a frame's time. Our layers have one
// style each, so it is set once. Should Bokeh rename these private methods, its own painting simply applies again.
const SPECK = 4 // px. A shape that is smaller is all outline, and is painted as one dab of that colour.

export function paintInBulk(glyph) {
  // No style comes from CSS, which Bokeh would look up for each shape.
  for (const visual of glyph.visuals) visual._get_css_value = () => ""
  const shape = glyph.model.type === "Quad" ? "box" : glyph.model.marker?.value
  if (!["box", "circle", "square"].includes(shape)) return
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
