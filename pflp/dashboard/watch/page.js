// The Watch page: it turns frames into what is on show, and knows nothing of where they come from.
import { markTerms } from "../widgets/terms.js"
import { factViews } from "./facts.js"
import { Glide } from "./glide.js"
import { PageLayout } from "./layout.js"
import { Legend } from "./legend.js"
import { LessonPane } from "./lesson.js"
import { Notices } from "./notices.js"
import { Player, SPEEDS } from "./player.js"
import { Plots } from "./plots.js"
import { NOTHING, Reel, stateAfter, valuesOf } from "./reel.js"
import { Tags } from "./tags.js"

const FASTEST_GLIDE = 3 // steps a second
const LARGE_MAP = 200 // points
const RUN_SPEED = { small: 1, large: 30 } // steps a second
const RACE_SPEED = { small: 3, large: 10 }
const FULL_FRAME_INTERVAL = { small: 100, large: 300, perPoint: 0.1, most: 2300 } // ms
const WORKING = ["Working", null]

export class WatchPage {
  /** @type {Frame["progress"]} */
  progress = null
  plots = new Plots()
  #glide = new Glide(this.plots)
  #received = Promise.resolve()
  #latest = NOTHING // the state after the last frame that has come
  #shown = NOTHING
  #isNewRun = false
  /** @type {Record<string, (fact: any) => void>} */
  #views
  #onIdle
  #tags = null
  #legend = null

  // `send(command)` must lead to a call of `receive` with a reply that has the command's id.
  // A page that is not live has no search behind it, so it takes no edits.
  constructor(root, { send, lessons, onIdle = () => {}, isLive = true }) {
    this.isLive = isLive
    this.root = root
    this.find = (id) => root.querySelector(`#${id}`)
    this.#onIdle = onIdle
    this.layout = new PageLayout(root)
    this.notices = new Notices(this.find)
    this.player = new Player(
      send,
      (state) => this.#show(state),
      () => this.#showActivity(),
    )
    this.card = new LessonPane(this, lessons)
    this.#views = factViews(this)
    for (const text of root.querySelectorAll("[data-terms]")) markTerms(text)
    this.layout.update()
  }

  // Of the state on show.
  get facts() {
    return this.#shown.facts
  }

  /** @param {Command} command One of the visitor's, which ends Play. */
  run(command) {
    this.notices.clear()
    this.player.run(command)
  }

  setSpeed(speed) {
    this.player.setSpeed(speed)
    const rate = `${SPEEDS[this.player.speed]}/s`
    Object.assign(this.find("speed"), { value: this.player.speed, ariaValueText: rate })
    this.find("rate").textContent = rate
  }

  receive(message) {
    this.#received = this.#received.then(() => this.#take(message)).catch(console.error)
  }

  remove() {
    this.player.close()
    this.plots.remove()
  }

  /** @param {Frame & { reel?: Reel }} message A recording brings a whole reel in place of a frame. */
  async #take(message) {
    const { player, plots, notices } = this
    if (message.plots && !plots.ready) await this.#embed(JSON.parse(message.plots))
    // Such a frame is meant for another view of this page, or follows a greeting that failed.
    if ((message.layers || message.ahead) && !plots.ready) return player.failed(message.id)
    if (message.loaded) notices.clear()
    if (message.note) notices.say(message.note)
    if (message.error) notices.complain(message.error)
    if (message.failed !== undefined) player.failed(message.failed)
    if (message.progress !== undefined) this.progress = message.progress
    if (message.ahead) return player.receivedAhead(message, JSON.parse(message.ahead).map(this.#stateOf, this))
    if (!message.layers && !message.reel) return this.#showActivity()
    const reel = message.reel ?? new Reel([this.#stateOf(message)])
    if (reel.now.facts.race) await plots.embedSecondMap(this.find)
    this.#isNewRun = Boolean(message.loaded)
    player.received(message, reel)
  }

  /** @param {Frame} frame */
  #stateOf(frame) {
    this.#latest = stateAfter(this.#latest, frame)
    return this.#latest
  }

  async #embed(plots) {
    await this.plots.embed(plots, this.find)
    this.#tags = new Tags(this.plots, this.find)
    this.#legend = new Legend(this.find("legend"), plots.legend, this.plots)
  }

  /** @param {import("./reel.js").State} state Only what differs from the one on show is drawn. */
  #show(state) {
    const before = this.#shown
    const hasChanged = (name) => state.facts[name] !== before.facts[name]
    const { playing, speed } = this.player
    this.#shown = state
    for (const [name, show] of Object.entries(this.#views)) {
      if (hasChanged(name) && name in state.facts) show(state.facts[name])
    }
    const glides =
      !hasChanged("names") && !state.facts.race && !state.facts.result && (!playing || SPEEDS[speed] <= FASTEST_GLIDE)
    this.#glide.through(() => this.#draw(before.layers, state.layers), glides)
    this.#tags.show(state.facts.tags)
    this.#legend.update(playing)
    const beginsOrEndsARace = Boolean(state.facts.race) !== Boolean(before.facts.race)
    if (hasChanged("names") || beginsOrEndsARace) this.#setPace(this.#isNewRun || beginsOrEndsARace)
    const isAnotherEnding = this.#isNewRun || hasChanged("result") || hasChanged("status")
    if (state.facts.result?.is_pending && isAnotherEnding) queueMicrotask(() => this.player.add({ do: "study" }))
    this.#isNewRun = false
  }

  #draw(before, layers) {
    for (const [key, layer] of Object.entries(before)) {
      if (!(key in layers)) this.plots.apply(layer, new Float32Array())
    }
    for (const [key, layer] of Object.entries(layers)) {
      if (layer !== before[key]) this.plots.apply(layer, valuesOf(layer))
    }
    this.#tags.noteLabels()
  }

  #setPace(isNewRun) {
    const points = this.plots.count("map", "points")
    const isLarge = points > LARGE_MAP
    const { small, large, perPoint, most } = FULL_FRAME_INTERVAL
    this.player.fullFrameInterval = isLarge ? Math.min(large + perPoint * points, most) : small
    const speeds = this.facts.race ? RACE_SPEED : RUN_SPEED
    if (isNewRun) this.setSpeed(SPEEDS.indexOf(isLarge && this.isLive ? speeds.large : speeds.small))
  }

  #showActivity() {
    const { running, playing, slow, idle } = this.player
    const caption = running ? "Pause" : "Play"
    if (this.find("play").textContent !== caption) this.find("play").textContent = caption
    for (const id of ["status", "sentence"]) this.find(id).ariaLive = playing ? "off" : "polite"
    this.notices.showProgress(this.progress ?? (slow ? WORKING : null))
    if (idle && this.facts.status) this.#onIdle()
  }
}
