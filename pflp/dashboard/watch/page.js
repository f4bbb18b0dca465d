// The Watch page: it turns frames into what is on show, and knows nothing of where they come from.
import { markTerms } from "../widgets/terms.js"
import { Commands, SPEEDS } from "./commands.js"
import { factViews } from "./facts.js"
import { Glide } from "./glide.js"
import { PageLayout } from "./layout.js"
import { Legend } from "./legend.js"
import { LessonPane } from "./lesson.js"
import { Notices } from "./notices.js"
import { Plots } from "./plots.js"
import { Tags } from "./tags.js"

const FASTEST_GLIDE = 3 // steps a second
const LARGE_MAP = 200 // points
const LARGE_MAP_SPEED = 30 // steps a second
const FULL_FRAME_INTERVAL = { small: 100, large: 300, perPoint: 0.1, most: 2300 } // ms
const WORKING = ["Working", null]

export class WatchPage {
  /** @type {Frame} The latest of everything that frames have told. */
  facts = {}
  plots = new Plots()
  #glide = new Glide(this.plots)
  #painted = Promise.resolve()
  /** @type {Record<string, (fact: any) => void>} */
  #views
  #onIdle
  #tags = null
  #legend = null

  // `send(command)` must lead to a call of `receive` with a frame that has the command's id.
  // A page that is not live has no search behind it, so it takes no edits.
  constructor(root, { send, lessons, onIdle = () => {}, isLive = true }) {
    this.isLive = isLive
    this.root = root
    this.find = (id) => root.querySelector(`#${id}`)
    this.#onIdle = onIdle
    this.layout = new PageLayout(root)
    this.notices = new Notices(this.find)
    this.commands = new Commands(send, () => this.#showActivity())
    this.card = new LessonPane(this.find, lessons, (command) => this.run(command))
    this.#views = factViews(this)
    for (const text of root.querySelectorAll("[data-terms]")) markTerms(text)
    this.layout.update()
  }

  /** @param {Command} command One of the visitor's, which ends Play. */
  run(command) {
    this.notices.clear()
    this.commands.run(command)
  }

  setSpeed(speed) {
    this.commands.setSpeed(speed)
    const rate = `${SPEEDS[this.commands.speed]}/s`
    Object.assign(this.find("speed"), { value: this.commands.speed, ariaValueText: rate })
    this.find("rate").textContent = rate
  }

  receive(message) {
    this.#painted = this.#painted.then(() => this.#show(message)).catch(console.error)
  }

  remove() {
    this.commands.close()
    this.plots.remove()
  }

  /** @param {Frame} message */
  async #show(message) {
    if (message.plots && !this.plots.ready) await this.#embed(JSON.parse(message.plots))
    // Such a frame is meant for another view of this page, or follows a greeting that failed.
    if (message.layers && !this.plots.ready) return this.commands.failed(message.id)
    if (message.loaded) {
      this.commands.playing = false
      this.notices.clear()
    }
    if (message.note) this.notices.say(message.note)
    if (message.error) this.notices.complain(message.error)
    if (message.failed !== undefined) this.commands.failed(message.failed)
    Object.assign(this.facts, message)
    if (!message.layers) return this.#showActivity()

    // The server works on the next frame while this one is drawn.
    const { playing, speed } = this.commands
    this.commands.received(message, this.facts.ends[1] || Boolean(message.error))
    for (const [name, show] of Object.entries(this.#views)) if (name in message) show(message[name])
    const glides = !message.names && (!playing || SPEEDS[speed] <= FASTEST_GLIDE)
    this.#glide.through(() => this.#draw(message.layers), glides)
    this.#tags.show(this.facts.tags)
    this.#legend.update(playing)
    if (message.names) this.#paceFor(this.plots.count("map", "points"), message.loaded)
    if (!document.hidden) await new Promise(requestAnimationFrame) // a hidden page gets no animation frames
  }

  async #embed(plots) {
    await this.plots.embed(plots, this.find)
    this.#tags = new Tags(this.plots, this.find)
    this.#legend = new Legend(this.find("legend"), plots.legend, this.plots)
  }

  #draw(changes) {
    for (const change of changes) this.plots.apply(change)
    this.#tags.noteLabels()
  }

  #paceFor(points, isNewRun) {
    const isLarge = points > LARGE_MAP
    const { small, large, perPoint, most } = FULL_FRAME_INTERVAL
    this.commands.fullFrameInterval = isLarge ? Math.min(large + perPoint * points, most) : small
    if (isNewRun) this.setSpeed(SPEEDS.indexOf(isLarge && this.isLive ? LARGE_MAP_SPEED : 1))
  }

  #showActivity() {
    const { running, playing, slow, idle } = this.commands
    const caption = running ? "Pause" : "Play"
    if (this.find("play").textContent !== caption) this.find("play").textContent = caption
    for (const id of ["status", "sentence"]) this.find(id).ariaLive = playing ? "off" : "polite"
    this.notices.showProgress(this.facts.progress ?? (slow ? WORKING : null))
    if (idle && this.facts.status) this.#onIdle()
  }
}
