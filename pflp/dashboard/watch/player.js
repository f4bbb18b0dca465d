// The player. It obeys a command from the frames that its reel has, or else sends it, and asks for more frames ahead
// of need. One command and one such request are in flight at most, so nothing queues, and a closed page costs nothing.
export const SPEEDS = [1, 2, 3, 5, 10, 30, 100, 300, 1000] // steps a second
const MOST_FRAMES_A_SECOND = 30 // or thereabouts. At a higher speed, a frame holds several steps.
const LEAST_FRAMES_AHEAD = 12
const SECONDS_AHEAD = 1 // of Play
const SECONDS_IN_A_REQUEST = 0.4
const REST = 200 // ms without a command, after which frames are fetched for Step
const LONGEST_QUEUE = 50
const LONGEST_CATCH_UP = 400 // ms of steps in one frame
const SLOW = 700 // ms after which the visitor is told that the server is at work
/** @type {Command["do"][]} */
const SEARCHES = ["step", "go", "finish", "next"]
/** @type {Command["do"][]} */
const ONLY_THE_LATEST = ["go", "explain"]

export class Player {
  speed = 2 // an index into SPEEDS
  fullFrameInterval = 0 // ms. In Play, the frames between two full ones leave out the map's base and the curves.
  playing = false
  busy = false // the server has more to do for the last command
  slow = false

  /** @type {import("./reel.js").Reel} */
  #reel = null
  /** @type {(command: Command) => void} */
  #send
  #show
  #onChange
  #client = Math.random()
  #sent = 0
  /** @type {Command[]} */
  #queue = []
  /** @type {Command} The latest that was sent. */
  #command = null
  #isAnswered = true
  #request = null // for frames ahead, while it is in flight: its id, its count, and the reel that it is for
  #hasAsked = false // for frames to add to this reel
  #serial = null
  #loaded = null
  #closed = false
  #isPainting = false
  #lastStep = 0 // these three are times
  #lastReply = 0
  #notBefore = 0
  #timer = null
  #slowTimer = null

  // `show(state)` draws one. `onChange` is called whenever `running`, `slow` or `idle` may have changed.
  constructor(send, show, onChange) {
    this.#send = send
    this.#show = show
    this.#onChange = onChange
  }

  get running() {
    const awaited = this.#isAnswered ? this.#queue[0] : this.#command
    return this.playing || this.busy || (this.slow && SEARCHES.includes(awaited?.do))
  }

  // Whether the visitor waits for the server.
  get waiting() {
    return !this.#isAnswered || this.#queue.length > 0 || (this.playing && !this.#reel?.ahead)
  }

  get isOwedAReply() {
    return !this.#isAnswered || Boolean(this.#request)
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
    const stride = this.#stride
    this.speed = Math.max(0, Math.min(SPEEDS.length - 1, speed))
    if (this.playing && this.#stride !== stride) this.add({ do: "draw" }) // the frames ahead are of the old stride
    this.#advance()
  }

  /**
   * @param {Frame} reply It may answer the command in flight, or be the server's own doing.
   * @param {import("./reel.js").Reel} reel The one that it begins.
   */
  received({ id, serial, busy, wait, loaded, error }, reel) {
    const onlyExplains = id === this.#command?.id && this.#command.do === "explain" && serial === this.#serial + 1
    if (onlyExplains && !loaded) {
      this.#reel.states[this.#reel.at] = reel.now
    } else {
      this.#reel = reel
      this.#hasAsked = false
    }
    this.#serial = serial
    this.#loaded = loaded ?? this.#loaded
    this.busy = busy
    if (loaded || error) this.playing = false
    this.#noteReply(id, wait)
    this.#showNow()
    this.#advance()
  }

  /**
   * @param {Frame} reply
   * @param {import("./reel.js").State[]} states
   */
  receivedAhead({ id, wait }, states) {
    const request = this.#request
    if (id !== request?.id) return // it is for another view of this page
    if (request.reel === this.#reel) {
      this.#reel.add(states.map((state) => ({ ...state, steps: request.count })))
      this.#reel.isBarren = request.frames > 0 && !states.length
    }
    this.#noteReply(id, wait)
    this.#advance()
  }

  // The server has no frame for the command with this id.
  failed(id) {
    this.playing = false
    this.busy = false
    if (this.#reel) this.#reel.isBarren = true
    this.#noteReply(id, 0)
    this.#advance()
  }

  close() {
    this.#closed = true
    clearTimeout(this.#timer)
    clearTimeout(this.#slowTimer)
  }

  get #interval() {
    return 1000 / SPEEDS[this.speed]
  }

  // The steps in one frame.
  get #stride() {
    return this.playing ? Math.max(1, Math.round(SPEEDS[this.speed] / MOST_FRAMES_A_SECOND)) : 1
  }

  get #framesASecond() {
    return this.playing ? SPEEDS[this.speed] / this.#stride : 0
  }

  get #mostBrief() {
    return Math.floor((this.#framesASecond * this.fullFrameInterval) / 1000)
  }

  #noteReply(id, wait = 0) {
    this.#lastReply = performance.now()
    this.#notBefore = this.#lastReply + wait
    if (id === this.#request?.id) this.#request = null
    if (id === this.#command?.id) this.#isAnswered = true
    this.#endSlowness()
  }

  #advance() {
    if (this.#closed) return
    clearTimeout(this.#timer)
    this.#obeyTheQueue()
    const isFree = () => this.#isAnswered && this.#reel
    const untilAStep = isFree() && !this.#queue.length ? this.#carryOn() : Infinity
    const untilARequest = isFree() ? this.#askAhead() : Infinity
    const rest = Math.min(untilAStep, untilARequest)
    if (rest < Infinity) this.#timer = setTimeout(() => this.#advance(), rest)
    if (this.waiting) this.#slowTimer ??= setTimeout(() => this.#becomeSlow(), SLOW)
    else this.#endSlowness()
    this.#onChange()
  }

  #obeyTheQueue() {
    while (this.#isAnswered && this.#queue.length) {
      const [command] = this.#queue
      const reel = this.#reel
      const awaitsItsFrame = command.do === "step" && reel && !reel.ahead && reel.canGrow && !this.busy
      if (awaitsItsFrame) return
      this.#queue.shift()
      if (reel?.obey(command)) this.#showNow()
      else this.#sendCommand(command)
    }
  }

  // Carries Play or a long journey on. Like `#askAhead`, it returns the ms until it will have more to do by itself.
  #carryOn() {
    const reel = this.#reel
    const now = performance.now()
    if (this.#isPainting || !(this.busy || this.playing)) return Infinity
    if (!this.busy && !reel.ahead && reel.canGrow) return Infinity
    const due = this.busy ? this.#notBefore : this.#nextStepDue(now)
    if (now < due) return due - now
    const count = Math.max(1, Math.floor(Math.min(now - this.#lastStep, LONGEST_CATCH_UP) / this.#interval))
    const isHeldBack = now < this.#notBefore
    this.#lastStep = now
    if (this.busy) this.#sendCommand({ do: "more", brief: this.#mostBrief })
    else if (!reel.ahead) this.#sendCommand({ do: "step", count, brief: this.#mostBrief })
    else {
      reel.forward(isHeldBack ? 1 : count)
      this.#showNow()
    }
    return Infinity
  }

  // When a busy server says to wait, the frames at hand are spread over that time.
  #nextStepDue(now) {
    const { ahead, at } = this.#reel
    if (!ahead) return Math.max(this.#notBefore, this.#lastStep + this.#interval)
    const spread = now < this.#notBefore ? (this.#notBefore - this.#lastStep) / ahead : 0
    return this.#lastStep + Math.max(spread, this.#interval * Math.max(1, this.#reel.stepsTo(at + 1)))
  }

  // The request also tells the server where the browser is.
  #askAhead() {
    const reel = this.#reel
    if (this.#request || this.busy) return Infinity
    const enough = Math.max(LEAST_FRAMES_AHEAD, Math.ceil(SECONDS_AHEAD * this.#framesASecond))
    const frames = reel.canGrow ? Math.max(0, enough - reel.ahead) : 0
    let due = Infinity
    if (this.#queue.length || (reel.hasMoved && !(this.playing && reel.canGrow))) due = 0
    else if (this.playing && frames > SECONDS_IN_A_REQUEST * this.#framesASecond) due = this.#notBefore
    else if (!this.playing && frames && !this.#hasAsked) due = this.#lastReply + REST
    if (performance.now() < due) return due - performance.now()
    const after = reel.states.at(-1).facts.place
    const { id, count } = this.#post({ do: "ahead", after, frames, count: this.#stride, brief: this.#mostBrief })
    this.#request = { id, count, frames, reel }
    this.#hasAsked = true
    return Infinity
  }

  /** @param {Command} command */
  #sendCommand(command) {
    this.#isAnswered = false
    this.#command = this.#post(command)
  }

  /** @param {Command} command */
  #post(command) {
    this.#sent += 1
    const id = `${this.#client} ${this.#sent}`
    /** @type {Command} */
    const whole = { passed: this.#reel?.takePassed() ?? [], ...command, id, seen: this.#loaded, serial: this.#serial }
    this.#send(whole)
    return whole
  }

  // Play goes on only when the browser has painted, and then skips the frames that it is late for.
  #showNow() {
    const state = this.#reel.now
    if (state.facts.ends[1] && !this.#queue.length && this.#isAnswered) this.playing = false
    this.#show(state)
    if (this.#isPainting) return
    this.#isPainting = true
    const whenPainted = document.hidden ? setTimeout : requestAnimationFrame // a hidden page gets no animation frames
    whenPainted(() => {
      this.#isPainting = false
      this.#advance()
    })
  }

  #becomeSlow() {
    this.slow = true
    this.#onChange()
  }

  #endSlowness() {
    clearTimeout(this.#slowTimer)
    this.#slowTimer = null
    this.slow = false
  }
}
