// The stage's plots: embedded once, and then only their data changes.
import { paintInBulk } from "./painting.js"

export const MAPS = ["map", "zoom"]
export const CURVES = ["f", "c"]
export const SIDES = ["left", "bottom", "right", "top"]

export const isDisplayed = (element) => element.getClientRects().length > 0

export class Plots {
  ready = false
  /** @type {Frame["names"]} */
  names = { points: null, positions: [] }
  #views = {}
  #sources = {}
  #columns = null
  #mapItem = null
  #outlined = ""
  #unseen = null

  async embed({ items, columns }, holderOf) {
    this.#columns = columns
    this.#mapItem = items.map
    for (const [plot, item] of Object.entries(items)) await this.#embedOne(plot, item, holderOf)
    this.ready = true
  }

  // A race's other map is made when it is first needed. The two pan and zoom together.
  async embedSecondMap(holderOf) {
    if (this.#views.second) return
    await this.#embedOne("second", this.#mapItem, holderOf)
    for (const plot of ["map", "second"]) {
      const other = plot === "map" ? "second" : "map"
      const { x_range, y_range } = this.#views[plot].model
      const lead = () => holderOf(plot).matches(":hover") && this.setView(other, this.view(plot))
      for (const range of [x_range, y_range]) range.change.connect(lead)
    }
  }

  async #embedOne(plot, item, holderOf) {
    const [view] = await Bokeh.embed.embed_item(item, holderOf(plot))
    this.#views[plot] = view
    this.#sources[plot] = { extent: view.model.document.get_model_by_name("extent") }
    for (const renderer of view.model.renderers) this.#sources[plot][renderer.name] = renderer.data_source
    paintInBulk(view)
  }

  remove() {
    for (const view of Object.values(this.#views)) {
      const { document } = view.model
      view.remove()
      Bokeh.documents.splice(Bokeh.documents.indexOf(document), 1)
    }
  }

  // The data source of a layer, if the plot has that layer.
  source(plot, role) {
    return this.#sources[plot][role]
  }

  count(plot, role) {
    return this.source(plot, role)?.get_length() ?? 0
  }

  isVisible(plot) {
    return isDisplayed(this.#views[plot].el)
  }

  pointName(point) {
    return this.names.points?.[point] ?? `point ${point}`
  }

  /** @param {Frame["titles"]} titles */
  setTitles([across, ...upright]) {
    CURVES.forEach((plot, i) => {
      this.#views[plot].model.below[0].axis_label = across
      this.#views[plot].model.left[0].axis_label = upright[i]
    })
  }

  // The whole map's. Unseen, they can still be pointed at.
  showCandidates(areShown) {
    this.#views.map.model.document.get_model_by_name("candidates").glyph.line_alpha = { value: Number(areShown) }
    this.#unseen = areShown ? null : "candidates"
  }

  isDrawn(plot, role) {
    return role !== this.#unseen && this.count(plot, role) > 0
  }

  // Calls back whenever a map is panned, zoomed or resized.
  onViewChange(callback) {
    for (const plot of MAPS) {
      const { model } = this.#views[plot]
      const { inner_width, inner_height } = model.properties
      const signals = [model.x_range.change, model.y_range.change, inner_width.change, inner_height.change]
      for (const signal of signals) signal.connect(callback)
    }
  }

  /** @param {import("./reel.js").Layer} layer It gets these values, row by row. */
  apply({ plot, role }, values) {
    if (role === "extent" && !values.length) return // the plot is not on show
    if (role === "extent" && CURVES.includes(plot)) return this.setView(plot, values)
    const columns = this.#columns[role]
    const source = this.source(plot, role)
    const count = values.length / columns.length
    /** @type {any} */
    const data = {}
    columns.forEach((column, k) => {
      data[column] = new Float32Array(count)
      for (let i = 0; i < count; i++) data[column][i] = values[i * columns.length + k]
    })
    if ("name" in source.data) data.name = Array.from(data.point, (point) => this.pointName(point))
    source.setv({ data: "ring" in data ? asPolygons(data) : data }, { check_eq: false })
  }

  // The rectangle in view, in data units.
  view(plot) {
    const { x_range: x, y_range: y } = this.#views[plot].model
    return [x.start, y.start, x.end, y.end]
  }

  setView(plot, rectangle) {
    const [left, bottom, right, top] = rectangle
    this.#views[plot].model.x_range.setv({ start: left, end: right })
    this.#views[plot].model.y_range.setv({ start: bottom, end: top })
  }

  // Undoes the visitor's panning and zooming.
  resetMaps() {
    for (const plot of [...MAPS, "second"]) this.#views[plot]?.model.reset.emit()
  }

  // The size of a plot in pixels, and a function from a box in data units to one in those pixels, y down.
  screen(plot) {
    const { x_scale: x, y_scale: y, bbox } = this.#views[plot].frame
    const toPixels = ([left, bottom, right, top]) => ({
      left: x.compute(left),
      right: x.compute(right),
      top: y.compute(top),
      bottom: y.compute(bottom),
    })
    return { width: bbox.right, height: bbox.bottom, toPixels }
  }

  // Where a pointer event is, in data units, and how many of those make a pixel; null outside the plot.
  locate(plot, event) {
    if (!this.ready) return null
    const view = this.#views[plot]
    const corner = view.el.getBoundingClientRect()
    const across = event.clientX - corner.left
    const down = event.clientY - corner.top
    const { x_scale: x, y_scale: y, bbox } = view.frame
    if (!bbox.contains(across, down)) return null
    return { x: x.invert(across), y: y.invert(down), pixel: x.invert(1) - x.invert(0) }
  }

  // The nearest point within `reach` pixels, or null.
  pointAt(plot, { x, y, pixel }, reach) {
    const data = this.source(plot, "points").data
    let nearest = null
    let least = reach * pixel
    for (let i = 0; i < data.x.length; i++) {
      const distance = Math.hypot(data.x[i] - x, data.y[i] - y)
      if (distance >= least) continue
      nearest = data.point[i]
      least = distance
    }
    return nearest
  }

  // The number of the candidate under the pointer, or null.
  labelAt(plot, at) {
    const box = this.boxAt(plot, "candidates", at)
    return box && box.point * this.names.positions.length + box.position
  }

  // Of a layer's boxes under the pointer, the one whose middle is nearest, or null.
  boxAt(plot, role, { x, y }, counts = null) {
    const { left, right, bottom, top, point, position } = this.source(plot, role).data
    let nearest = null
    let least = Infinity
    for (let i = 0; i < left.length; i++) {
      if (x < left[i] || x > right[i] || y < bottom[i] || y > top[i]) continue
      if (counts && !counts(point[i], position[i])) continue
      const distance = Math.hypot(left[i] + right[i] - 2 * x, bottom[i] + top[i] - 2 * y)
      if (distance >= least) continue
      nearest = { point: point[i], position: position[i] }
      least = distance
    }
    return nearest
  }

  // Outlines these candidates on both maps, shifted by (dx, dy).
  outline(labels, dx = 0, dy = 0) {
    const key = `${labels} ${dx} ${dy}`
    if (!this.ready || key === this.#outlined) return
    this.#outlined = key
    const all = this.source("map", "candidates").data
    const shifts = { left: dx, right: dx, bottom: dy, top: dy }
    for (const plot of MAPS) {
      const columns = SIDES.map((side) => [side, labels.map((label) => all[side][label] + shifts[side])])
      this.source(plot, "hover").data = Object.fromEntries(columns)
    }
  }
}

function asPolygons({ x, y, ring }) {
  const xs = []
  const ys = []
  ring.forEach((number, i) => {
    xs[number] ??= []
    ys[number] ??= []
    xs[number].push(x[i])
    ys[number].push(y[i])
  })
  const withoutHoles = (outline) => [[outline]]
  return { xs: xs.map(withoutHoles), ys: ys.map(withoutHoles) }
}
