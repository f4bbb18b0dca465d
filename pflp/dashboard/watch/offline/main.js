// The recorded page: the Watch page, joined to a recording in place of the server.
import { element, fromBase64 } from "../../widgets/dom.js"
import { glossaryRows } from "../../widgets/terms.js"
import { bindControls } from "../controls.js"
import { WatchPage } from "../page.js"
import { RecordedReel } from "./recorded_reel.js"

async function unpacked(text) {
  const stream = new Blob([fromBase64(text)]).stream().pipeThrough(new DecompressionStream("gzip"))
  return new Response(stream).json()
}

const contents = await unpacked(document.querySelector("#contents").textContent)
document.head.append(element("script", {}, contents.bokeh))
document.querySelector("dialog table").append(...glossaryRows())
document.querySelector("#open-glossary").addEventListener("click", () => document.querySelector("dialog").showModal())

const shadow = document.querySelector("#page").attachShadow({ mode: "open" })
shadow.innerHTML = contents.markup
shadow.append(element("style", {}, contents.css))
const root = shadow.firstElementChild
root.classList.add("recorded")
root.classList.toggle("no-course", !contents.lessons)

const FREE_RUN = { track: 0, by: contents.by }

// Where the recording of a lesson opens. After the last of its questions, they begin again.
function lessonOpening(number, question, answer) {
  const openings = contents.lessons[number][question - 1] ?? contents.lessons[number][0]
  return openings.find(({ lesson }) => lesson.answer === answer) ?? openings[0]
}

// The address keeps the lesson, for a reload and for links into a course site.
function addressedOpening() {
  const named = new URLSearchParams(location.hash.slice(1))
  const number = contents.lessons?.findIndex(([[{ lesson }]]) => lesson.key === named.get("lesson")) ?? -1
  const answer = named.has("answer") ? Number(named.get("answer")) : null
  if (number >= 0) return lessonOpening(number, Number(named.get("question") ?? 1), answer)
  return Number.isInteger(contents.first) ? lessonOpening(contents.first, 1, null) : FREE_RUN
}

/** @param {Frame["lesson"]} lesson */
function showAddress(lesson) {
  const named = { lesson: lesson?.key, question: lesson?.practice?.[1], answer: lesson?.answer }
  const given = Object.entries(named).filter(([, value]) => value !== undefined && value !== null)
  const address = new URL(location.href)
  address.hash = String(new URLSearchParams(given.map(([name, value]) => [name, String(value)])))
  if (address.href !== location.href) history.replaceState(null, "", address)
}

// The recording that a command opens. The player obeys all other commands from that.
/** @param {Command} command */
function openingFor({ do: action, number, question, choice }) {
  const lesson = page.facts.lesson
  if (action === "answer") return lessonOpening(lesson.number, lesson.practice?.[1] ?? 1, choice)
  if (action !== "lesson") return addressedOpening()
  return number === null ? FREE_RUN : lessonOpening(number, question, null)
}

/** @param {Command} command */
function answer(command) {
  if (command.do === "interrupt") return
  const opening = openingFor(command)
  const reel = new RecordedReel(contents.tracks[opening.track], opening)
  const beginsAgain = command.question > opening.lesson?.practice?.[1]
  const note = beginsAgain ? `This file holds ${command.question - 1} questions, so they now begin again.` : ""
  if (contents.lessons) showAddress(opening.lesson)
  page.receive({ id: command.id, plots: contents.plots, loaded: 1, busy: false, reel, note })
}

const page = new WatchPage(root, {
  send: answer,
  lessons: contents.titles ?? [],
  isLive: false,
})
bindControls(page, document, () => true)
page.player.add({ do: "hello" })
const step = new URLSearchParams(location.search).get("step")
if (/^\d+$/.test(step)) page.player.add({ do: "go", step: Number(step) })
addEventListener("hashchange", () => location.reload())
