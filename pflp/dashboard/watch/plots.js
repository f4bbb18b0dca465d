// The four plots of the Watch tab: embedded once, and then only their data changes.
import { fromBase64 } from "../widgets/dom.js"

// Bokeh sets the style and builds a path anew for each shape, which is most of a frame's time. Our layers have one
// style each, so it is set once. Should Bokeh rename these private methods, its own painting simply applies again.
function paintInBulk(glyph) {
  // Nor does any style come from CSS, which Bokeh would look up for each shape.
  for (const visual of glyph.visuals) visual._get_css_value = () => ""
  const { fill, line } = glyph.visuals
  const shape = glyph.model.type === "Quad" ? "box" : glyph.model.marker?.value
  if (!["box", "circle", "square"].includes(shape)) return
  glyph._paint = (ctx, indices, data) => {
    const { sleft, sright, stop, sbottom, sx, sy } = data ?? glyph
    const size = glyph.model.size?.value
    const [filled, lined] = [fill.doit, line.doit]
    if (!indices.length) return
    fill.set_vectorize(ctx, 0)
    line.set_vectorize(ctx, 0)
    ctx.lineJoin = "miter"
    for (const i of indices) {
      if (shape === "circle" && size > 2.5) {
        ctx.beginPath()
        ctx.arc(sx[i], sy[i], size / 2, 0, 2 * Math.PI)
        if (filled) ctx.fill()
        if (lined) ctx.stroke()
        continue
      }
      const box = shape === "box"
        ? [sleft[i], stop[i], sright[i] - sleft[i], sbottom[i] - stop[i]]
        : [sx[i] - size / 2, sy[i] - size / 2, size, size]
      if (filled) ctx.fillRect(...box)
      if (lined) ctx.strokeRect(...box)
    }
  }
}

export class Plots {
  names = { points: null, positions: [] }
  views = {}
  curves = new Map() // changes that wait for their turn

  async embed({ items, columns }, holder) {
    this.columns = columns
    for (const [name, item] of Object.entries(items)) {
      this.views[name] = [...(await Bokeh.embed.embed_item(item, holder(name)))][0]
      for (const renderer of this.views[name].model.renderers) paintInBulk(this.views[name].views.get_one(renderer).glyph)
    }
  }

  remove() {
    for (const view of Object.values(this.views)) {
      const { document } = view.model
      view.remove()
      Bokeh.documents.splice(Bokeh.documents.indexOf(document), 1)
    }
  }

  source(plot, role) {
    const model = this.views[plot].model.document.get_model_by_name(role)
    return model.data_source ?? model
  }

  // Plots with axes are dear to paint, so during Play the curves follow five times a second.
  update(changes, playing) {
    for (const change of changes) {
      if (change.plot.length === 1) this.curves.set(change.plot + change.role, change)
      else this.apply(change)
    }
    const flush = () => {
      this.timer = clearTimeout(this.timer)
      this.curves.forEach((change) => this.apply(change))
      this.curves.clear()
    }
    if (playing) this.timer ??= setTimeout(flush, 200)
    else flush()
  }

  // A change holds whole rows of 32-bit numbers: all of a layer's, or those listed in `at`.
  apply({ plot, role, rows, at }) {
    const values = new Float32Array(fromBase64(rows).buffer)
    if (role === "extent" && plot.length === 1) {
      const { x_range, y_range } = this.views[plot].model
      x_range.setv({ start: values[0], end: values[2] })
      y_range.setv({ start: values[1], end: values[3] })
      return
    }
    const columns = this.columns[role]
    const source = this.source(plot, role)
    const count = values.length / columns.length
    const data = at ? { ...source.data } : {}
    columns.forEach((column, k) => {
      data[column] = at ? data[column].slice() : new Float32Array(count)
      for (let i = 0; i < count; i++) data[column][at ? at[i] : i] = values[i * columns.length + k]
    })
    if ("name" in source.data) {
      data.name = Array.from(data.point, (point) => this.names.points?.[point] ?? `point ${point}`)
      data.place = Array.from(data.point, (_, i) => this.names.positions[data.position?.[i]] ?? "")
    }
    if (data.number) data.text = Array.from(data.number, (n, i) => `${n} ${this.names.points?.[data.point[i]] ?? ""}`.trim())
    source.setv({ data }, { check_eq: false })
  }

  // Where a pointer event is, in data units, and how many of those make a pixel; null outside the plot's frame.
  locate(plot, event) {
    const view = this.views[plot]
    if (!view) return null
    const box = view.el.getBoundingClientRect()
    const [sx, sy] = [event.clientX - box.left, event.clientY - box.top]
    const { x_scale, y_scale, bbox } = view.frame
    if (!bbox.contains(sx, sy)) return null
    return { x: x_scale.invert(sx), y: y_scale.invert(sy), pixel: x_scale.invert(1) - x_scale.invert(0) }
  }

  pointAt(plot, { x, y, pixel }, reach) {
    const data = this.source(plot, "points").data
    let [nearest, least] = [null, reach * pixel]
    for (let i = 0; i < data.x.length; i++) {
      const distance = Math.hypot(data.x[i] - x, data.y[i] - y)
      if (distance < least) [nearest, least] = [data.point[i], distance]
    }
    return nearest
  }

  // Of the candidates under the pointer, the label whose middle is nearest.
  labelAt(plot, { x, y }) {
    const { left, right, bottom, top, point, position } = this.source(plot, "candidates").data
    let [nearest, least] = [null, Infinity]
    for (let i = 0; i < left.length; i++) {
      if (x < left[i] || x > right[i] || y < bottom[i] || y > top[i]) continue
      const distance = Math.hypot(left[i] + right[i] - 2 * x, bottom[i] + top[i] - 2 * y)
      if (distance < least) [nearest, least] = [point[i] * this.names.positions.length + position[i], distance]
    }
    return nearest
  }

  outline(labels, dx = 0, dy = 0) {
    const key = `${labels} ${dx} ${dy}`
    if (key === this.outlined) return
    this.outlined = key
    const all = this.source("map", "candidates").data
    const shifts = { left: dx, right: dx, bottom: dy, top: dy }
    for (const plot of ["map", "zoom"]) {
      const columns = Object.entries(shifts).map(([side, shift]) => [side, labels.map((i) => all[side][i] + shift)])
      this.source(plot, "hover").data = Object.fromEntries(columns)
    }
  }

  view() {
    const { x_range: x, y_range: y } = this.views.map.model
    return [x.start, y.start, x.end, y.end]
  }
}

export function legendEntry({ kind, colour, width, fill, marker, legend }) {
  const shapes = {
    circle: `<circle cx="9" cy="7" r="3.5"/>`,
    square: `<rect x="6" y="4" width="6" height="6"/>`,
    triangle: `<path d="M9 2.5l4.5 8h-9z"/>`,
    star: `<path d="M9 .5l1.6 4.6h4.8l-3.9 2.9 1.5 4.6-4-2.8-4 2.8 1.5-4.6-3.9-2.9h4.8z"/>`,
    x: `<path d="M5 3l8 8m0-8l-8 8"/>`,
  }
  const shape = { boxes: `<rect x="1" y="3" width="16" height="8"/>`, lines: `<path d="M1 7h15m-5-3l5 3-5 3"/>` }[kind]
  const style = `fill="${fill ?? "none"}" stroke="${colour}" stroke-width="${Math.max(width, 0.8)}"`
  return `<span><svg width="18" height="14" aria-hidden="true" ${style}>${shape ?? shapes[marker]}</svg>${legend}</span>`
}
