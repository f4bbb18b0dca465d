// Which part of the page is in view.
const PADDING = 6 // pixels round a page that is fitted
const MOST_ZOOM = 12
const READABLE_ZOOM = 0.8

// A position is `{x, y, zoom}`: the page's point in the middle of the view, and the magnification.
export class Camera {
  chosen = null // without a chosen position, the whole page is fitted, whatever the view's size
  #view
  #page

  constructor(view, page) {
    this.#view = view
    this.#page = page
  }

  get position() {
    return this.chosen ?? this.#fitted()
  }

  room() {
    return { width: this.#view.clientWidth - 2 * PADDING, height: this.#view.clientHeight - 2 * PADDING }
  }

  moveTo(position) {
    this.chosen = position
    this.apply()
  }

  fit() {
    this.moveTo(null)
  }

  // The point `about` stays where it is on the screen.
  zoomBy(factor, about = this.position) {
    if (!this.#page.svg) return
    const before = this.position
    const zoom = Math.min(before.zoom * factor, MOST_ZOOM)
    if (zoom <= this.#fitted().zoom) {
      this.fit()
      return
    }
    const shrink = before.zoom / zoom
    this.moveTo({ x: about.x + (before.x - about.x) * shrink, y: about.y + (before.y - about.y) * shrink, zoom })
  }

  // Goes to a point, unless the whole page is in view and large enough to read.
  reveal({ x, y }) {
    if (!this.#page.svg) return
    const { zoom } = this.position
    if (this.chosen || zoom < READABLE_ZOOM) this.moveTo({ x, y, zoom: Math.max(zoom, 1) })
  }

  apply() {
    if (!this.#page.svg || !this.#view.clientWidth) return
    const { x, y, zoom } = this.position
    const width = this.#view.clientWidth / zoom
    const height = this.#view.clientHeight / zoom
    this.#page.svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`)
  }

  #fitted() {
    const room = this.room()
    const { width, height } = this.#page
    return { x: width / 2, y: height / 2, zoom: Math.min(room.width / width, room.height / height) }
  }
}
