// A reel that has all its frames from the start, and so obeys every move by itself. See recording.py.
import { NOTHING, Reel, stateAfter } from "../reel.js"

const numberOf = (state) => state.facts.timeline[0]

function statesOf(frames) {
  const states = []
  for (const frame of frames) states.push(stateAfter(states.at(-1) ?? NOTHING, frame))
  return states
}

export class RecordedReel extends Reel {
  /** @type {Frame["options"]} */
  #options
  #lesson
  #visited = []

  /** @param {Frame[]} frames */
  constructor(frames, { place = null, by = "sub-problem", lesson = null }) {
    super(statesOf(frames))
    this.at = place ? this.states.findIndex(({ facts }) => String(facts.place) === String(place)) : 0
    this.#options = [by, true]
    this.#lesson = lesson
  }

  get now() {
    const { states, at } = this
    const { facts, layers } = states[at]
    /** @type {Frame} */
    const ofTheRecording = {
      timeline: [numberOf(states[at]), numberOf(states.at(-1)), numberOf(states[0])],
      ends: [at === 0, !this.ahead],
      options: this.#options,
      lesson: this.#lesson,
    }
    return { facts: { ...facts, ...ofTheRecording }, layers }
  }

  get canGrow() {
    return false
  }

  get hasMoved() {
    return false // there is nobody to tell
  }

  stepsTo(index) {
    return this.states[index].facts.stops.includes(this.#options[0]) ? 1 : 0
  }

  /** @param {Command} command */
  obey({ do: action, step, by }) {
    if (action === "step") this.forward(1)
    else if (action === "back") this.#back()
    else if (action === "go") this.#go(step)
    else if (action === "finish") this.#go(Infinity)
    else if (action === "options") this.#options = [by, true]
    return !["lesson", "answer"].includes(action)
  }

  forward(count) {
    if (this.ahead) this.#visited.push(this.at)
    super.forward(count)
  }

  #back() {
    const earlier = this.states.findLastIndex((_, index) => index < this.at && this.stepsTo(index))
    this.at = this.#visited.pop() ?? Math.max(0, earlier)
  }

  #go(wanted) {
    const index = this.states.findIndex((state) => numberOf(state) >= wanted && state.facts.place[1] === null)
    this.at = index < 0 ? this.states.length - 1 : index
    this.#visited = []
  }
}
