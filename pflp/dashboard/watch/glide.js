// Labels glide from their old position to the new one, so that the eye can follow them.
import { MAPS, SIDES } from "./plots.js"

const DURATION = 320 // ms
const MOST_POINTS = 400
const GLIDING = ["labels", "conflicts", "marked", "part_labels", "part_conflicts"]

export class Glide {
  #plots
  #moving = [] // each layer that glides, with its final data and the offsets at which its rows start
  #request = null

  constructor(plots) {
    this.#plots = plots
  }

  // Runs `update`, which changes the layers, and then lets the labels that it moved glide.
  through(update, wanted) {
    this.#finish()
    const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches
    if (!wanted || isCalm || this.#plots.count("map", "points") > MOST_POINTS) return update()
    const onMap = this.#corners("map")
    const before = { map: onMap, zoom: new Map([...onMap, ...this.#corners("zoom")]) }
    update()
    for (const plot of MAPS) {
      for (const role of GLIDING) this.#note(this.#plots.source(plot, role), before[plot])
    }
    if (!this.#moving.length) return
    const began = performance.now()
    const animate = () => {
      const share = (performance.now() - began) / DURATION
      if (share >= 1) return this.#finish()
      this.#show((1 + Math.cos(Math.PI * share)) / 2) // slow at both ends
      this.#request = requestAnimationFrame(animate)
    }
    animate()
  }

  // The lower left corner of each point's label.
  #corners(plot) {
    const { point, left, bottom } = this.#plots.source(plot, "labels").data
    return new Map(Array.from(point ?? [], (each, i) => [each, { x: left[i], y: bottom[i] }]))
  }

  #note(source, before) {
    const data = source?.data
    const offsets = Array.from(data?.point ?? [], (point, i) => {
      const old = before.get(point)
      return old ? { x: old.x - data.left[i], y: old.y - data.bottom[i] } : { x: 0, y: 0 }
    })
    if (offsets.some(({ x, y }) => x || y)) this.#moving.push({ source, data, offsets })
  }

  // Shows each label with this share of its way still to go.
  #show(share) {
    for (const { source, data, offsets } of this.#moving) {
      const shifted = { ...data }
      for (const side of SIDES) {
        const axis = side === "left" || side === "right" ? "x" : "y"
        shifted[side] = data[side].map((value, i) => value + share * offsets[i][axis])
      }
      source.setv({ data: shifted }, { check_eq: false })
    }
  }

  #finish() {
    cancelAnimationFrame(this.#request)
    for (const { source, data } of this.#moving) source.setv({ data }, { check_eq: false })
    this.#moving = []
  }
}
