// The header: the tabs, Undo and Redo, and Help with the keys and the glossary.
import { bindUndoKeys } from "./undo_keys.js"
import { element } from "./widgets/dom.js"
import { glossaryRows } from "./widgets/terms.js"
import { whenReady } from "./widgets/visit.js"

const TABS = ["Watch", "Tune", "Label"]
const KEYS = [
  ["Space", "Play or pause"],
  ["→ and ←", "Step and Back"],
  ["↑ and ↓", "Faster and slower"],
  ["Home and End", "Go to the start, and finish"],
  ["N", "Next improvement"],
  ["P", "Present"],
  ["Ctrl-Z", "Undo, in every tab; with Shift, redo"],
  ["?", "This help"],
]
const MARKUP = `
  <header>
    <h1>pflp</h1>
    <div role="tablist" aria-label="Tabs"></div>
    <span>POPMUSIC for point-feature label placement</span>
    <button id="redo" hidden>Redo</button>
    <button id="undo">Undo</button>
    <button id="help" aria-label="Help and keys (?)" title="Help, keys and glossary">?</button>
  </header>
  <dialog aria-label="Help">
    <form method="dialog"><button>Close</button></form>
    <p><b>Watch</b> steps through a run of POPMUSIC, and has a course of short lessons. <b>Tune</b> compares settings.
    <b>Label</b> labels a table of your own.</p>
    <h2>Keys in Watch</h2>
    <table id="keys"></table>
    <h2>Glossary</h2>
    <table id="glossary"></table>
    <p>Method: A. Alvim and É. Taillard, MIC 2005. Towns: GeoNames, CC BY 4.0. Outlines: Natural Earth.</p>
  </dialog>`

const row = (heading, text) => element("tr", {}, element("th", { scope: "row" }, heading), element("td", {}, text))

export function render({ model, el }) {
  el.innerHTML = MARKUP
  if (!document.querySelector("meta[name=viewport]")) {
    // Someone else's app that serves `explore` has Panel's plain page, which a phone would lay out 980 px wide.
    document.head.append(element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }))
  }
  el.querySelector("#keys").append(...KEYS.map(([key, action]) => row(key, action)))
  el.querySelector("#glossary").append(...glossaryRows())

  const tabs = TABS.map((title) => element("button", { role: "tab", value: title.toLowerCase() }, title))
  el.querySelector("[role=tablist]").append(...tabs)
  for (const tab of tabs) {
    tab.onclick = async () => {
      if (model.whole_page) await whenReady(model)
      model.tab = tab.value
    }
  }
  function showTab() {
    for (const tab of tabs) tab.ariaSelected = tab.value === model.tab
  }
  model.on("tab", showTab)
  showTab()

  const [undo, redo] = ["#undo", "#redo"].map((id) => el.querySelector(id))
  undo.onclick = () => model.send_msg({ do: "undo" })
  redo.onclick = () => model.send_msg({ do: "redo" })
  function showHistory() {
    undo.ariaDisabled = !model.to_undo
    undo.title = model.to_undo ? `Undo ${model.to_undo} (Ctrl-Z)` : "There is nothing to undo in this tab."
    if (!model.to_redo && redo.matches(":focus")) undo.focus()
    redo.hidden = !model.to_redo
    redo.title = `Redo ${model.to_redo} (Ctrl-Shift-Z)`
  }
  model.on("to_undo", showHistory)
  model.on("to_redo", showHistory)
  showHistory()

  const dialog = el.querySelector("dialog")
  el.querySelector("#help").onclick = () => dialog.showModal()
  function onKey(event) {
    const isTyping = event.composedPath()[0].matches("input, textarea")
    if (event.key === "?" && model.whole_page && !isTyping) dialog.showModal()
  }
  document.addEventListener("keydown", onKey)

  // In a notebook, only keys that are pressed inside the dashboard are ours.
  const isOurs = (event) => model.whole_page || event.composedPath().includes(el.getRootNode().host.getRootNode())
  const stopUndoKeys = bindUndoKeys(isOurs, { undo: undo.onclick, redo: redo.onclick })
  model.on("remove", () => {
    document.removeEventListener("keydown", onKey)
    stopUndoKeys()
  })
}
