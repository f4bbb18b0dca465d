// The recorded page: the Watch page, joined to a recording in place of the server.
import { element, fromBase64 } from "../../widgets/dom.js"
import { glossaryRows } from "../../widgets/terms.js"
import { bindControls } from "../controls.js"
import { WatchPage } from "../page.js"
import { Playback } from "./playback.js"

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

const playback = new Playback(contents)
const page = new WatchPage(root, {
  send: (command) => page.receive(playback.answer(command)),
  lessons: contents.titles ?? [],
  isLive: false,
})
bindControls(page, document, () => true)
page.commands.add({ do: "hello" })
