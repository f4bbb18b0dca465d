// The words on the maps: sums, costs and tenures. Each takes the nearest spot where it covers no name and no other tag.
import { element } from "../widgets/dom.js"
import { withTerms } from "../widgets/terms.js"
import { MAPS, SIDES } from "./plots.js"

const DISTANCES = [3, 9, 18, 30, 45, 65, 90, 120, 160] // px from the tag's box
const NEEDS_A_LINE = 9 // px from its box
// Which way a tag may lie from its box, y down, the best first.
const DIRECTIONS = [[0, 1], [0, -1], [-1, 0], [1, 0], [-1, 1], [1, 1], [-1, -1], [1, -1]] // prettier-ignore
const MARK_RADIUS = 5
const LETTER_WIDTH = 0.6 // of its height
const SVG = "http://www.w3.org/2000/svg"

export class Tags {
  #plots
  #holders = {}
  #tags = []
  #labels = {}
  #request = null

  constructor(plots, holderOf) {
    this.#plots = plots
    for (const plot of MAPS) this.#holders[plot] = holderOf(plot).appendChild(element("div", { className: "tags" }))
    plots.onViewChange(() => this.#refresh())
  }

  /** @param {Frame["tags"]} tags */
  show(tags) {
    if (!tags.length && !this.#tags.length) return
    this.#tags = tags.map(([text, box, look, plots]) => ({ text, box, look, plots }))
    this.#refresh()
  }

  // Notes where the labels are. Call it before they glide.
  noteLabels() {
    this.#labels = Object.fromEntries(MAPS.map((plot) => [plot, this.#plots.source(plot, "labels").data]))
  }

  #refresh() {
    cancelAnimationFrame(this.#request)
    this.#request = requestAnimationFrame(() => MAPS.forEach((plot) => this.#place(plot)))
  }

  #place(plot) {
    const holder = this.#holders[plot]
    holder.replaceChildren()
    const tags = this.#tags.filter(({ plots }) => plots.find((each) => this.#plots.isVisible(each)) === plot)
    if (!tags.length) return
    const screen = this.#plots.screen(plot)
    const taken = this.#obstacles(plot, screen)
    const lines = holder.appendChild(document.createElementNS(SVG, "svg"))
    const made = tags.map(({ text, look }) => element("span", { className: `tag ${look}` }, ...withTerms(text)))
    holder.append(...made)
    const sizes = made.map((each) => ({ width: each.offsetWidth, height: each.offsetHeight }))
    tags.forEach(({ box }, i) => {
      const anchor = screen.toPixels(box)
      const spot = isInView(anchor, screen) && freeSpot(anchor, sizes[i], screen, taken)
      if (!spot) return made[i].remove()
      taken.push(spot)
      Object.assign(made[i].style, { left: `${spot.left}px`, top: `${spot.top}px` })
      if (spot.distance >= NEEDS_A_LINE) lines.append(lineBetween(anchor, spot))
    })
  }

  #obstacles(plot, screen) {
    const labels = this.#labels[plot]
    const boxes = Array.from(labels.left, (_, i) => screen.toPixels(SIDES.map((side) => labels[side][i])))
    for (const role of ["points", "waiting"]) {
      const { x, y } = this.#plots.source(plot, role)?.data ?? { x: [] }
      x.forEach((_, i) => boxes.push(grown(screen.toPixels([x[i], y[i], x[i], y[i]]), MARK_RADIUS)))
    }
    boxes.push(...greyNames(this.#plots.source(plot, "outside_names"), screen))
    return boxes.filter((box) => isInView(box, screen))
  }
}

// The grey labels are too many to keep clear of, but their names are small.
function greyNames(source, screen) {
  const { x, y, text, size } = source?.data ?? { text: [] }
  return text.map((name, i) => {
    const { left, top } = screen.toPixels([x[i], y[i], x[i], y[i]])
    const halfHeight = parseFloat(size[i]) / 2
    const halfWidth = LETTER_WIDTH * halfHeight * name.length
    return { left: left - halfWidth, right: left + halfWidth, top: top - halfHeight, bottom: top + halfHeight }
  })
}

const grown = ({ left, top, right, bottom }, by) => ({
  left: left - by,
  top: top - by,
  right: right + by,
  bottom: bottom + by,
})
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
const isInView = (box, { width, height }) => overlap(box, { left: 0, top: 0, right: width, bottom: height })
const clamp = (value, low, high) => Math.max(low, Math.min(high, value))

// Where something of this length starts if it lies before (-1), in the middle of (0) or after (1) the span.
function start(direction, low, high, length) {
  return [low - length, (low + high - length) / 2, high][direction + 1]
}

function freeSpot(anchor, { width, height }, screen, taken) {
  for (const distance of DISTANCES) {
    const around = grown(anchor, distance)
    for (const [dx, dy] of DIRECTIONS) {
      const left = clamp(start(dx, around.left, around.right, width), 1, screen.width - width - 1)
      const top = clamp(start(dy, around.top, around.bottom, height), 1, screen.height - height - 1)
      const spot = { left, top, right: left + width, bottom: top + height, distance }
      if (!overlap(spot, anchor) && !taken.some((box) => overlap(spot, box))) return spot
    }
  }
  return null
}

function lineBetween(anchor, spot) {
  const x1 = clamp((spot.left + spot.right) / 2, anchor.left, anchor.right)
  const y1 = clamp((spot.top + spot.bottom) / 2, anchor.top, anchor.bottom)
  const ends = { x1, y1, x2: clamp(x1, spot.left, spot.right), y2: clamp(y1, spot.top, spot.bottom) }
  const line = document.createElementNS(SVG, "line")
  for (const [name, value] of Object.entries(ends)) line.setAttribute(name, String(value))
  return line
}
