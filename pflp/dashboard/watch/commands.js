// Commands to the server. One is in flight at a time, and Play asks for a frame only when the last one has come, so
// frames never queue and a closed page leaves nothing running.
export const SPEEDS = [1, 2, 3, 5, 10, 30, 100, 300, 1000] // steps a second
const LONGEST_QUEUE = 50
const LONGEST_CATCH_UP = 400 // ms of steps in one frame
const SLOW = 700 // ms after which the visitor is told that the server is at work
/** @type {Command["do"][]} */
const SEARCHES = ["step", "go", "finish", "next"]
/** @type {Command["do"][]} */
const ONLY_THE_LATEST = ["go", "explain"]

export class Commands {
  speed = 2 // an index into SPEEDS
  fullFrameInterval = 0 // ms. In Play, the frames between two full ones leave out the map's base and the curves.
  playing = false
  busy = false // the server has more to do for the last command
  slow = false

  /** @type {(command: Command) => void} */
  #send
  #onChange
  #client = Math.random()
  #sent = 0
  /** @type {Command[]} */
  #queue = []
  #inFlight = null // the id of the command that awaits its frame
  #action = null
  #loaded = null
  #closed = false
  #lastStep = 0
  #lastFullFrame = 0
  #notBefore = 0
  #playTimer = null
  #slowTimer = null

  // `onChange` is called whenever `running`, `slow` or `idle` may have changed.
  constructor(send, onChange) {
    this.#send = send
    this.#onChange = onChange
  }

  get running() {
    return this.playing || this.busy || (this.slow && SEARCHES.includes(this.#action))
  }

  get waiting() {
    return this.#inFlight !== null
  }

  get idle() {
    return !this.waiting && !this.running
  }

  /** @param {Command["do"]} action */
  isQueued(action) {
    return this.#queue.some((command) => command.do === action)
  }

  /** @param {Command} command One that ends Play. */
  run(command) {
    this.playing = false
    this.add(command)
  }

  /** @param {Command} command */
  add(command) {
    if (ONLY_THE_LATEST.includes(command.do) && this.#queue.at(-1)?.do === command.do) this.#queue.pop()
    if (this.#queue.length < LONGEST_QUEUE) this.#queue.push(command)
    this.#advance()
  }

  play() {
    this.playing = true
    this.#lastStep = performance.now() - this.#interval
    this.#advance()
  }

  pause() {
    if (this.waiting) this.#send({ do: "interrupt" }) // out of turn, in case a user's own function is slow
    this.run({ do: "pause" })
  }

  setSpeed(speed) {
    this.speed = Math.max(0, Math.min(SPEEDS.length - 1, speed))
    this.#advance()
  }

  /** @param {Frame} frame It may answer the command in flight, or be the server's own news. */
  received({ id, busy, wait, loaded }, mustStop) {
    this.#loaded = loaded ?? this.#loaded
    this.busy = busy
    this.#notBefore = performance.now() + wait
    if (mustStop && !this.#queue.length) this.playing = false
    if (id === this.#inFlight) {
      clearTimeout(this.#slowTimer)
      this.slow = false
      this.#inFlight = null
    }
    this.#advance()
  }

  // The server has no frame for the command with this id.
  failed(id) {
    this.playing = false
    this.received({ id, busy: false, wait: 0 }, true)
  }

  close() {
    this.#closed = true
    clearTimeout(this.#playTimer)
    clearTimeout(this.#slowTimer)
  }

  get #interval() {
    return 1000 / SPEEDS[this.speed]
  }

  #advance() {
    clearTimeout(this.#playTimer)
    const command = this.waiting || this.#closed ? null : (this.#queue.shift() ?? this.#nextOfItsOwn())
    if (command) {
      this.#sent += 1
      this.#action = command.do
      this.#inFlight = `${this.#client} ${this.#sent}`
      this.#slowTimer = setTimeout(() => this.#becomeSlow(), SLOW)
      this.#send({ ...command, id: this.#inFlight, seen: this.#loaded })
    }
    this.#onChange()
  }

  #becomeSlow() {
    this.slow = true
    this.#onChange()
  }

  /** @returns {Command} What carries Play or a long journey on, once that is due. */
  #nextOfItsOwn() {
    if (!this.busy && !this.playing) return null
    const now = performance.now()
    const due = Math.max(this.#notBefore, this.busy ? 0 : this.#lastStep + this.#interval)
    if (now < due) {
      this.#playTimer = setTimeout(() => this.#advance(), due - now)
      return null
    }
    const brief = this.playing && now - this.#lastFullFrame < this.fullFrameInterval
    if (!brief) this.#lastFullFrame = now
    if (this.busy) return { do: "more", brief }
    const count = Math.max(1, Math.floor(Math.min(now - this.#lastStep, LONGEST_CATCH_UP) / this.#interval))
    this.#lastStep = now
    return { do: "step", count, brief }
  }
}
