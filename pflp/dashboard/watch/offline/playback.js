// Answers the page's commands from recorded frames, as the server does from the search. See recording.py.
const FIRST_BY = "sub-problem"

// A track's frames each hold what differs from the one before. This gives each its whole facts and layers.
function wholeStates(frames) {
  let facts = {}
  let layers = {}
  return frames.map(({ place: [step, tick], stops, layers: changes, ...changed }) => {
    facts = { ...facts, ...changed }
    layers = { ...layers, ...Object.fromEntries(changes.map((change) => [`${change.plot} ${change.role}`, change])) }
    return { step, tick, stops, facts, layers }
  })
}

const numberOf = (state) => state.facts.timeline[0]

export class Playback {
  #contents
  #states
  #lesson = null
  #by
  #at = 0
  #visited = []
  #sent = { facts: {}, layers: {} }

  constructor(contents) {
    this.#contents = contents
  }

  /** @param {Command} command */
  answer(command) {
    const before = this.#states
    this.#obey(command)
    /** @type {Frame} */
    const frame = { ...this.#changes(), id: command.id, busy: false, wait: 0 }
    if (this.#states !== before) frame.loaded = 1
    if (command.do === "hello") frame.plots = this.#contents.plots
    return frame
  }

  /** @param {Command} command */
  #obey({ do: action, count = 1, step, by, number, choice }) {
    const { lessons } = this.#contents
    if (action === "hello" || (action === "lesson" && number === null)) this.#open({ track: 0, by: this.#contents.by })
    else if (action === "lesson") this.#open(lessons[number][0])
    else if (action === "answer") this.#open(lessons[this.#lesson.number][choice + 1])
    else if (action === "step") this.#forward(count)
    else if (action === "back") this.#back()
    else if (action === "go") this.#go(step)
    else if (action === "finish") this.#go(Infinity)
    else if (action === "options") this.#by = by
  }

  #open({ track, place = null, by = FIRST_BY, lesson = null }) {
    this.#states = wholeStates(this.#contents.tracks[track])
    this.#at = place ? this.#states.findIndex(({ step, tick }) => step === place[0] && tick === place[1]) : 0
    this.#by = by
    this.#lesson = lesson
    this.#visited = []
  }

  get #last() {
    return this.#states.length - 1
  }

  #halts(index) {
    return this.#states[index].stops.includes(this.#by)
  }

  #forward(count) {
    if (this.#at < this.#last) this.#visited.push(this.#at)
    let left = count
    while (left && this.#at < this.#last) {
      this.#at += 1
      if (this.#halts(this.#at)) left -= 1
    }
  }

  #back() {
    const earlier = this.#states.findLastIndex((_, index) => index < this.#at && this.#halts(index))
    this.#at = this.#visited.pop() ?? Math.max(0, earlier)
  }

  #go(wanted) {
    const index = this.#states.findIndex((state) => numberOf(state) >= wanted && state.tick === null)
    this.#at = index < 0 ? this.#last : index
    this.#visited = []
  }

  #changes() {
    const states = this.#states
    const { layers, facts: recorded } = states[this.#at]
    /** @type {Frame} */
    const facts = {
      ...recorded,
      timeline: [numberOf(states[this.#at]), numberOf(states.at(-1)), numberOf(states[0])],
      ends: [this.#at === 0, this.#at === this.#last],
      options: [this.#by, true],
      lesson: this.#lesson,
    }
    const sent = this.#sent
    const isNew = ([name, value]) =>
      value !== sent.facts[name] && JSON.stringify(value) !== JSON.stringify(sent.facts[name])
    const frame = Object.fromEntries(Object.entries(facts).filter(isNew))
    const emptied = Object.entries(sent.layers).map(([key, layer]) => [key, { ...layer, rows: "" }])
    const wanted = { ...Object.fromEntries(emptied), ...layers }
    const differs = (key) => frame.names || wanted[key].rows !== sent.layers[key]?.rows
    this.#sent = { facts: { ...sent.facts, ...facts }, layers: wanted }
    return {
      ...frame,
      layers: Object.keys(wanted)
        .filter(differs)
        .map((key) => wanted[key]),
    }
  }
}
