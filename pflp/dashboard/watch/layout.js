// Which of the page's views are there, and which map has the stage. An element with `data-shown-by="name"` is there
// while that name is among those shown: all of them, or a lesson's choice. A race has fewer.
const ONLY_IN_A_RUN = "zoom o c panels deltas".split(" ")
const EVERYTHING = [..."settings controls steps finish map curves".split(" "), ...ONLY_IN_A_RUN]

export class PageLayout {
  /** @type {Frame["lesson"]} */
  lesson = null
  by = "sub-problem"
  hasO = true
  isRace = false
  /** @type {Frame["result"]} */
  result = null
  isWelcoming = true
  #root

  constructor(root) {
    this.#root = root
  }

  shows(name) {
    if (name === "welcome") return this.isWelcoming && !this.lesson
    if (name === "result") return Boolean(this.result)
    if (this.result && ["panels", "deltas"].includes(name)) return false
    if (name === "o" && (this.result || !this.hasO)) return false
    if (name === "practise") return Boolean(this.lesson) && !this.lesson.practice
    if (name === "race") return this.isRace
    if (this.isRace && ONLY_IN_A_RUN.includes(name)) return false
    if (["words", "legend"].includes(name)) return !this.lesson?.hides.includes(name)
    return (this.lesson?.shows ?? EVERYTHING).includes(name)
  }

  update(changes = {}) {
    Object.assign(this, changes)
    const root = this.#root
    for (const view of root.querySelectorAll("[data-shown-by]")) view.hidden = !this.shows(view.dataset.shownBy)
    const isCloseUpWanted = this.result ? this.result.is_aside : this.by !== "sub-problem"
    const closeUpLeads = this.shows("zoom") && (isCloseUpWanted || !this.shows("map"))
    root.querySelector(".close").classList.toggle("stage", closeUpLeads)
    root.querySelector(".whole").classList.toggle("stage", !closeUpLeads)
    root.classList.toggle("lesson", Boolean(this.lesson))
    root.classList.toggle("racing", this.isRace)
    root.classList.toggle("ended", Boolean(this.result))
    const below = root.querySelectorAll(".views > :not([hidden], .stage, .second, #legend)").length
    root.style.setProperty("--below", Math.max(1, below))
  }

  togglePresent() {
    this.#root.querySelector("#present").ariaPressed = this.#root.classList.toggle("present")
  }

  setSettingsOpen(isOpen) {
    this.#root.querySelector("#settings").ariaExpanded = this.#root.classList.toggle("settings-open", isOpen)
  }
}
