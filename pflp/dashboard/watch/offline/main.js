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

// The recording that a command opens. The player obeys all other commands from that.
/** @param {Command} command */
function openingFor({ do: action, number, choice }) {
  if (action === "answer") return contents.lessons[page.facts.lesson.number][choice + 1]
  if (action === "lesson" && number !== null) return contents.lessons[number][0]
  return { track: 0, by: contents.by }
}

/** @param {Command} command */
function answer(command) {
  if (command.do === "interrupt") return
  const opening = openingFor(command)
  const reel = new RecordedReel(contents.tracks[opening.track], opening)
  page.receive({ id: command.id, plots: contents.plots, loaded: 1, busy: false, reel })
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
