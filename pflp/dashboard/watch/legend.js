// The maps' legend, which lists only what is on them.
import { element } from "../widgets/dom.js"
import { withTerms } from "../widgets/terms.js"
import { MAPS } from "./plots.js"

const SHAPES = {
  boxes: `<rect x="1" y="3" width="16" height="8"/>`,
  circle: `<circle cx="9" cy="7" r="3.5"/>`,
  square: `<rect x="6" y="4" width="6" height="6"/>`,
  triangle: `<path d="M9 2.5l4.5 8h-9z"/>`,
  star: `<path d="M9 .5l1.6 4.6h4.8l-3.9 2.9 1.5 4.6-4-2.8-4 2.8 1.5-4.6-3.9-2.9h4.8z"/>`,
  x: `<path d="M5 3l8 8m0-8l-8 8"/>`,
}

export class Legend {
  #plots
  #entries

  constructor(holder, styles, plots) {
    this.#plots = plots
    this.#entries = Object.entries(styles).map(([role, style]) => [role, holder.appendChild(entry(style))])
  }

  // In Play, entries are only added, so that the legend does not flicker.
  update(playing) {
    const maps = playing ? MAPS : MAPS.filter((plot) => this.#plots.isVisible(plot))
    for (const [role, shown] of this.#entries) {
      const isDrawn = maps.some((plot) => this.#plots.isDrawn(plot, role))
      if (isDrawn || !playing) shown.hidden = !isDrawn
    }
  }
}

function entry({ kind, colour, width, fill, alpha, dashed, marker, legend }) {
  const look = `fill="${fill ?? "none"}" fill-opacity="${alpha}" stroke="${colour}" stroke-width="${width}"`
  const dashes = dashed ? `stroke-dasharray="3 2"` : ""
  const shape = SHAPES[kind] ?? SHAPES[marker]
  const innerHTML = `<svg width="18" height="14" aria-hidden="true" ${look} ${dashes}>${shape}</svg>`
  return element("span", { innerHTML }, ...withTerms(legend))
}
