// The labelled page with its tools. What the visitor does goes to the server as `{action, ...}`: see tab.py.
import { saveDownloads } from "../widgets/download.js"
import { remember } from "../widgets/visit.js"
import { Camera } from "./camera.js"
import { Gestures } from "./gestures.js"
import { PageView } from "./page_view.js"
import { sheetMarkup, showSelection, showStatus } from "./toolbars.js"

const BUTTON_ZOOM = 1.5
const LEAST_ROOM = 60 // pixels of height: with less, the tab is hidden or not laid out yet

export function render({ model, el }) {
  el.innerHTML = sheetMarkup(model)
  const byId = (id) => el.querySelector(`#${id}`)
  const send = (action, details = {}) => model.send_msg({ action, ...details })
  const view = byId("view")
  const page = new PageView(view)
  const camera = new Camera(view, page)
  const gestures = new Gestures({ view, page, camera, send, selected: () => model.marks.selected, showMarks })
  let earlierPosition = remember("label", () => camera.chosen ?? earlierPosition)

  function showMarks() {
    showSelection(el, model.marks, gestures.isMarkingArea)
    page.showMarks(model.marks)
    gestures.showInProgress()
  }

  function showPage() {
    const hasSameSize = page.show(model.svg)
    if (hasSameSize) camera.apply()
    else camera.moveTo(earlierPosition)
    if (page.svg) earlierPosition = null
    showMarks()
  }

  // A move that was refused or undone brings no new picture.
  function endWork() {
    if (model.busy) return
    page.clearShifts()
    showMarks()
  }

  function onResize() {
    if (!page.svg && view.clientHeight > LEAST_ROOM) send("room", camera.room())
    camera.apply()
  }

  function onMessage({ fit, centre }) {
    if (fit) camera.fit()
    if (centre) {
      camera.reveal(page.fromServer(centre))
      view.focus()
    }
  }

  byId("in").onclick = () => camera.zoomBy(BUTTON_ZOOM)
  byId("out").onclick = () => camera.zoomBy(1 / BUTTON_ZOOM)
  byId("fit").onclick = () => camera.fit()
  byId("dismiss").onclick = () => send("dismiss")
  byId("release").onclick = () => send("release")
  byId("clear").onclick = () => gestures.toggleMarkingArea()
  byId("choice").onchange = ({ target }) => send("choose", { row: model.marks.selected.row, choice: target.value })
  byId("find").onkeydown = ({ key, target }) => {
    if (key === "Enter" && target.value) send("find", { words: target.value })
  }
  for (const button of el.querySelectorAll("[data-format]")) {
    button.onclick = () => send("download", { format: button.dataset.format })
  }
  view.ondragover = (event) => event.preventDefault()
  view.ondrop = (event) => {
    event.preventDefault()
    dispatchEvent(new CustomEvent(model.files_event, { detail: event.dataTransfer.files }))
  }
  saveDownloads(model)

  const resizes = new ResizeObserver(onResize)
  resizes.observe(view)
  model.on("remove", () => resizes.disconnect())
  model.on("msg:custom", onMessage)
  model.on(["status", "advice", "error", "busy"], () => showStatus(el, model))
  model.on("busy", endWork)
  model.on("svg", showPage)
  model.on("marks", showMarks)
  showStatus(el, model)
  showPage()
}
