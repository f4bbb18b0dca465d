// The frames that the browser has. Each frame tells only what has changed, so it is first made into a whole state.
import { fromBase64 } from "../widgets/dom.js"

/** @typedef {Frame["layers"][0] & { values?: Float32Array }} Layer */
/** @typedef {{ facts: Frame, layers: Record<string, Layer>, steps?: number }} State */

// What a reply says of itself, and not of the place that it shows.
const NEWS = ["id", "serial", "busy", "wait", "loaded", "plots", "error", "note"]

/** @type {State} */
export const NOTHING = { facts: {}, layers: {} }

/** @param {Layer} layer */
export const valuesOf = (layer) => layer.values ?? new Float32Array(fromBase64(layer.rows).buffer)

/**
 * The state after a frame. What the frame leaves alone is shared with the state before, and so compares equal.
 * @param {State} before
 * @param {Frame} frame
 * @returns {State}
 */
export function stateAfter(before, { layers: changes, ...told }) {
  const facts = { ...before.facts, ...told }
  for (const name of NEWS) delete facts[name]
  const layers = { ...before.layers }
  for (const change of changes) {
    const key = `${change.plot} ${change.role}`
    layers[key] = change.at ? patched(layers[key], change) : change
  }
  return { facts, layers }
}

/** @param {Layer} change */
function patched(layer, change) {
  const values = valuesOf(layer).slice()
  const rows = valuesOf(change)
  const width = rows.length / change.at.length
  change.at.forEach((row, i) => values.set(rows.subarray(i * width, (i + 1) * width), row * width))
  return { plot: change.plot, role: change.role, values }
}

// The state on show, and those that follow it. The server adds to it, and replaces it whenever it obeys a command.
export class Reel {
  at = 0
  isBarren = false // the server had no frame to add, so the next step has to be asked for
  #passed = []

  /** @param {State[]} states */
  constructor(states) {
    this.states = states
  }

  get now() {
    return this.states[this.at]
  }

  get ahead() {
    return this.states.length - 1 - this.at
  }

  get canGrow() {
    return !this.isBarren && !this.states.at(-1).facts.ends[1]
  }

  get hasMoved() {
    return this.#passed.length > 0
  }

  // How many steps lead from the state before it to the one at this index.
  stepsTo(index) {
    return this.states[index].steps
  }

  /** @param {State[]} states */
  add(states) {
    this.states = [...this.states.slice(this.at), ...states]
    this.at = 0
  }

  // The places that it has gone to since this was last asked.
  takePassed() {
    return this.#passed.splice(0)
  }

  /** @param {Command} command Returns whether the frames at hand were enough for it. */
  obey(command) {
    const isAtHand = command.do === "step" && this.ahead > 0 && this.stepsTo(this.at + 1) === 1
    if (!isAtHand || this.states[this.at + 1].facts.is_brief) return false
    this.forward(1)
    return true
  }

  // Goes about so many steps on, and at least one frame.
  forward(count) {
    let left = count
    while (this.ahead) {
      this.at += 1
      left -= this.stepsTo(this.at)
      const isAStop = this.stepsTo(this.at) > 0
      if (isAStop && this.ahead && left < Math.max(1, this.stepsTo(this.at + 1))) break
    }
    this.#passed.push(this.now.facts.place)
  }
}
