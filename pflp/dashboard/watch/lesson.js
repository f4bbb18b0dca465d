// The lesson's card: its text, its question, and what the server made of the visitor's answer.
import { element } from "../widgets/dom.js"
import { markTerms } from "../widgets/terms.js"
import { noteAnswer, scoreOf } from "./score.js"

const GAVE_UP = -1
const SETS = 1_000_000 // from which one is drawn for a visitor who has named none

// The server has escaped the author's words.
const unbroken = (markup) => markup.replaceAll(" = ", "\u00a0=\u00a0")

export class LessonPane {
  #page
  #find
  /** @type {Frame["lesson"]} */
  #lesson = null
  #lastOpened = 0
  #set = String(Math.floor(Math.random() * SETS))
  #questions = new Map() // the latest of each page that practises

  /** @param {import("./page.js").WatchPage} page */
  constructor(page, titles) {
    const find = page.find
    this.#page = page
    this.#find = find
    find("lesson").append(...titles.map((title) => new Option(title)))
    find("lesson").onchange = () => this.#open(find("lesson").selectedIndex)
    find("tour").onclick = () => this.#open(0)
    find("lessons").onclick = () => this.#open(this.#lastOpened)
    find("practise").onclick = () => this.#open(titles.length - 1)
    find("card-close").onclick = () => this.#open(null)
    find("card-set").onchange = () => {
      this.#set = find("card-set").value
      this.#open(this.#lesson.number, 1)
    }
  }

  get hasQuestion() {
    return Boolean(this.#lesson?.choices.length)
  }

  get isAsking() {
    return this.hasQuestion && this.#lesson.answer === null
  }

  // The number of the choice that stands for this candidate, or with no position for this point; or null.
  choiceAt(point, position) {
    const choice = this.#lesson?.choices.findIndex(([, spot]) => spot?.[0] === point && spot[1] === position) ?? -1
    return choice < 0 ? null : choice
  }

  answer(choice) {
    this.#page.run({ do: "answer", choice })
  }

  sayHowToAnswer() {
    const isOnTheMap = this.#lesson.choices.some(([, spot]) => spot)
    const where = isOnTheMap ? "Nothing there is an answer." : "This question is not answered on the map."
    const how = isOnTheMap ? "Click what one of the answers names, or its button." : "Press one of the answers above."
    this.#showVerdict([false, `<p>${where} ${how}</p>`])
  }

  /** @param {Frame["lesson"]} lesson */
  show(lesson) {
    const before = this.#lesson
    const find = this.#find
    this.#lesson = lesson
    find("card").hidden = !lesson
    if (!lesson) return before && this.#page.root.focus({ preventScroll: true })
    const isNew = lesson.number !== before?.number || String(lesson.practice) !== String(before.practice)
    if (isNew) this.#showText(lesson)
    for (const [choice, button] of [...find("card-choices").children].entries()) {
      button.ariaPressed = choice === lesson.answer
    }
    this.#showPractice(lesson)
    this.#showButtons(lesson)
    this.#showVerdict(lesson.verdict)
  }

  #open(number, question = this.#questions.get(number) ?? 1) {
    this.#page.run({ do: "lesson", number, set: this.#set, question })
  }

  /** @param {Frame["lesson"]} lesson */
  #showText({ number, text, task, choices }) {
    const find = this.#find
    const seen = new Set()
    this.#lastOpened = number
    find("lesson").selectedIndex = number
    for (const [id, markup] of Object.entries({ "card-text": text, "card-task": task })) {
      find(id).innerHTML = unbroken(markup)
      markTerms(find(id), seen)
    }
    const button = (innerHTML, choice) => element("button", { innerHTML, onclick: () => this.answer(choice) })
    find("card-choices").replaceChildren(...choices.map(([markup], choice) => button(markup, choice)))
    for (const scrolled of [find("card"), find("card").previousElementSibling]) scrolled.scrollTop = 0
    // A notebook or a frame must not take the keyboard from what is round it, nor the card from its own fields.
    const mayTakeFocus = document.hasFocus() && !find("card").querySelector("select:focus, input:focus")
    if (mayTakeFocus) find("card").focus({ preventScroll: true })
  }

  /** @param {Frame["lesson"]} lesson */
  #showPractice({ number, key, practice, verdict }) {
    const find = this.#find
    find("card-practice").hidden = !practice
    if (!practice) return
    const [set, question] = practice
    this.#set = set
    this.#questions.set(number, question)
    if (verdict) noteAnswer(`${key}/${set}`, question, verdict[0])
    const { right, answered } = scoreOf(`${key}/${set}`)
    find("card-set").value = set
    find("card-score").textContent = `Question ${question} · ${right} of ${answered} right at the first try`
  }

  /** @param {Frame["lesson"]} lesson */
  #showButtons({ number, practice, verdict }) {
    const pagesLeft = this.#find("lesson").length - 1 - number
    const onward =
      { 0: "Explore on your own", 1: practice ? "Practise all kinds" : "Go on to practise" }[pagesLeft] ?? "Next lesson"
    const goOn = { textContent: onward, onclick: () => this.#open(pagesLeft ? number + 1 : null) }
    const again = { textContent: "Start again", onclick: () => this.#open(number) }
    const giveUp = { textContent: "Show the answer", onclick: () => this.answer(GAVE_UP) }
    const another = { textContent: "Next question", onclick: () => this.#open(number, practice[1] + 1) }
    const next = practice ? another : goOn
    Object.assign(this.#find("card-other"), practice ? goOn : again)
    Object.assign(this.#find("card-next"), this.isAsking ? giveUp : next)
    this.#find("card-next").classList.toggle("primary", Boolean(verdict?.[0]))
  }

  #showVerdict(verdict) {
    const shown = this.#find("card-verdict")
    const [isRight, why] = verdict ?? [false, ""]
    shown.className = isRight ? "right" : ""
    shown.innerHTML = unbroken(why)
    markTerms(shown, new Set())
    if (verdict) shown.scrollIntoView({ block: "nearest" })
  }
}
