// The lesson's card: its text, its task, and what the server made of the visitor's answer.
import { element } from "../widgets/dom.js"
import { withTerms } from "../widgets/terms.js"

const unbroken = (text) => text.replaceAll(" = ", "\u00a0=\u00a0")

export class LessonPane {
  #find
  /** @type {(command: Command) => void} */
  #run
  /** @type {Frame["lesson"] & { isLast: boolean }} */
  #lesson = null
  #lastOpened = 0

  constructor(find, titles, run) {
    this.#find = find
    this.#run = run
    const open = (number) => this.#run({ do: "lesson", number })
    find("lesson").append(...titles.map((title, number) => new Option(`${number + 1}. ${title}`, number)))
    find("lesson").onchange = () => open(find("lesson").selectedIndex)
    find("tour").onclick = () => open(0)
    find("lessons").onclick = () => open(this.#lastOpened)
    find("card-again").onclick = () => open(this.#lesson.number)
    find("card-next").onclick = () => open(this.#lesson.isLast ? null : this.#lesson.number + 1)
    find("card-close").onclick = () => open(null)
  }

  /** @param {Frame["lesson"]} lesson */
  show(lesson) {
    const find = this.#find
    const isNew = lesson && lesson.number !== this.#lesson?.number
    this.#lesson = lesson && { ...lesson, isLast: lesson.number + 1 === find("lesson").length }
    find("card").hidden = !lesson
    if (!lesson) return
    if (isNew) this.#showText(lesson)
    for (const [choice, button] of [...find("card-choices").children].entries()) {
      button.ariaPressed = choice === lesson.answer
    }
    this.#showVerdict(lesson.verdict)
  }

  /** @param {Frame["lesson"]} lesson */
  #showText({ number, paragraphs, task, choices }) {
    const find = this.#find
    const seen = new Set()
    this.#lastOpened = number
    find("lesson").selectedIndex = number
    find("card-text").replaceChildren(
      ...paragraphs.map((text) => element("p", {}, ...withTerms(unbroken(text), { seen }))),
    )
    find("card-task").replaceChildren(...withTerms(unbroken(task), { seen }))
    const button = (text, choice) => element("button", { onclick: () => this.#run({ do: "answer", choice }) }, text)
    find("card-choices").replaceChildren(...choices.map(button))
    find("card-next").textContent = this.#lesson.isLast ? "Explore on your own" : "Next lesson"
    for (const scrolled of [find("card"), find("card").parentNode]) scrolled.scrollTop = 0
  }

  #showVerdict(verdict) {
    const shown = this.#find("card-verdict")
    const [isRight, why] = verdict ?? [false, ""]
    this.#find("card-next").classList.toggle("primary", isRight)
    shown.replaceChildren()
    if (!verdict) return
    shown.className = isRight ? "right" : ""
    shown.append(element("b", {}, isRight ? "Right. " : "Not quite. "), ...withTerms(unbroken(why)))
    shown.scrollIntoView({ block: "nearest" })
  }
}
