// The stage: the page, joined to the server and to the address bar.
import { saveDownloads } from "../widgets/download.js"
import { opening } from "../widgets/visit.js"
import { bindControls } from "./controls.js"
import { WatchPage } from "./page.js"
import { rememberView } from "./remembered.js"

const SILENCE = 10_000 // ms after which a notebook's page says that Python does not answer
const PING_INTERVAL = 2000 // ms
const WHOLE_RACE = [0, 1e9]
const NO_KERNEL = `Python does not answer. If no other cell is running, run this one again.
VS Code and Colab need "pip install jupyter_bokeh", and then a new kernel.`

export function render({ model, el }) {
  el.innerHTML = model.markup
  const root = el.firstElementChild
  root.classList.toggle("bare", !model.upload)
  let isOpen = !model.whole_page
  opening.then(() => {
    isOpen = true
  })
  /** @param {Command} command It goes at once if it may, and so keeps its order with what the forms send. */
  const send = (command) => (isOpen ? model.send_msg(command) : opening.then(() => model.send_msg(command)))
  const page = new WatchPage(root, { send, lessons: model.lessons, onIdle })
  let isRemembered = !model.whole_page
  let silence = 0 // ms for which Python has owed an answer and said nothing

  function onIdle() {
    if (!isRemembered) {
      isRemembered = true
      rememberView(page)
    }
    showAddress()
  }

  // A served page learns from its socket that the server has gone. A notebook's has to ask.
  function checkKernel() {
    const isOwed = page.player.isOwedAReply || page.progress
    silence = isOwed ? silence + PING_INTERVAL : 0
    if (silence === SILENCE) {
      root.classList.add("unanswered")
      page.notices.complain(NO_KERNEL)
    } else if (isOwed && silence < SILENCE) send({ do: "ping" })
  }

  function receive(message) {
    silence = 0
    if (root.classList.contains("unanswered")) page.notices.clear()
    root.classList.remove("unanswered")
    page.receive(message)
  }

  function address() {
    const query = page.facts.link ? `?${page.facts.link}` : ""
    return `${location.origin}${location.pathname}${query}`
  }

  function showAddress() {
    const isStale = model.whole_page && model.active && location.href !== address()
    if (isStale) history.replaceState(history.state, "", address())
  }

  async function copyLink() {
    if (!model.whole_page || !page.facts.link) {
      return page.notices.complain("A link cannot hold this run. Use Save run instead.")
    }
    try {
      await navigator.clipboard.writeText(address())
      page.notices.say("The link is on the clipboard.")
    } catch {
      page.notices.say("The address bar holds the link: copy it from there.")
    }
  }

  function exportAs(kind) {
    const chosen = ["first", "last"].map((id) => page.find(id).valueAsNumber || 0)
    const [first, last] = page.facts.race ? WHOLE_RACE : chosen
    page.run({ do: "export", kind, view: page.plots.view("map"), first, last })
  }

  const children = ["method_form", "rival_form", ...(model.upload ? ["source_form", "upload"] : [])]
  for (const child of children) page.find(child).append(model.get_child(child))
  for (const button of root.querySelectorAll("[data-export]")) button.onclick = () => exportAs(button.dataset.export)
  page.find("copy").onclick = copyLink
  const menu = page.find("share")
  const closeMenu = () => menu.removeAttribute("open")
  root.addEventListener("pointerdown", (event) => menu.contains(event.target) || closeMenu(), true)
  root.addEventListener("keydown", (event) => event.key === "Escape" && closeMenu())
  const unbindKeys = bindControls(page, model.whole_page ? document : root, () => model.active)

  saveDownloads(model)
  model.on("msg:custom", receive)
  model.on("active", () => model.active || page.player.pause())
  const kernelTimer = model.whole_page ? null : setInterval(checkKernel, PING_INTERVAL)
  model.on("remove", () => {
    clearInterval(kernelTimer)
    unbindKeys()
    page.remove()
  })
  page.player.add({ do: "hello" })
  page.player.add({ do: "prepare" }) // apart from the greeting, so that the map shows while the search compiles
}
