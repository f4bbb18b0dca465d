// The exported SVG itself, with marks over it.
// A point `{x, y}` is in the SVG's coordinates, with y down. The server's are arrays, with y up.

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  return made
}

export class PageView {
  svg = null
  width = 0
  height = 0
  #view
  #marks = null

  constructor(view) {
    this.#view = view
  }

  // Shows another SVG, once there is one. Returns whether the page is as large as before.
  show(text) {
    if (!text) return true
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement
    const width = Number(svg.getAttribute("width"))
    const height = Number(svg.getAttribute("height"))
    const hasSameSize = width === this.width && height === this.height
    Object.assign(this, { svg, width, height })
    this.#view.replaceChildren(svg)
    svg.style.fontFamily = svg.getAttribute("font-family") // the page's styles would override the attribute
    this.#marks = svg.appendChild(svgElement("g", { id: "marks" }))
    return hasSameSize
  }

  fromServer([x, y]) {
    return { x, y: this.height - y }
  }

  toServer({ x, y }) {
    return [x, this.height - y]
  }

  pointUnder({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse())
  }

  showMarks({ selected, pinned = [], clear = [] }) {
    if (!this.svg) return
    this.#marks.replaceChildren()
    for (const box of clear) this.#outlineBox(box, "clear")
    for (const box of pinned) this.#outlineBox(box, "pinned")
    if (selected?.point) {
      const { x, y } = this.fromServer(selected.point)
      this.#marks.append(svgElement("circle", { class: "selected", cx: x, cy: y, r: 5 }))
    }
    if (selected?.box) this.#outlineBox(selected.box, "selected")
  }

  // Adds a rectangle between two corners, until the marks are next shown.
  outline(a, b, kind) {
    const corner = { x: Math.min(a.x, b.x), y: Math.min(a.y, b.y) }
    const size = { width: Math.abs(b.x - a.x), height: Math.abs(b.y - a.y) }
    this.#marks.append(svgElement("rect", { class: kind, ...corner, ...size }))
  }

  // Shows a label, and the selection's outline, this far from where the server has put them.
  shiftLabel({ row, dx, dy }) {
    for (const part of this.svg.querySelectorAll(`[data-row="${row}"], rect.selected`)) {
      part.setAttribute("transform", `translate(${dx} ${dy})`)
    }
  }

  clearShifts() {
    for (const part of this.#view.querySelectorAll("[data-row][transform]")) part.removeAttribute("transform")
  }

  #outlineBox([x0, y0, x1, y1], kind) {
    this.outline(this.fromServer([x0, y0]), this.fromServer([x1, y1]), kind)
  }
}
