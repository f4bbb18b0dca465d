// The Watch tab: the page, joined to the server and to the address bar.
import { saveDownloads } from "../widgets/download.js"
import { bindControls } from "./controls.js"
import { WatchPage } from "./page.js"

export function render({ model, el }) {
  el.innerHTML = model.markup
  const root = el.firstElementChild
  const send = (command) => model.send_msg(command)
  const page = new WatchPage(root, { send, lessons: model.lessons, onIdle: showAddress })

  function address() {
    const query = page.facts.link ? `?${page.facts.link}` : ""
    return `${location.origin}${location.pathname}${query}`
  }

  function showAddress() {
    if (model.whole_page && model.active && location.href !== address()) history.replaceState(null, "", address())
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
    const [first, last] = ["first", "last"].map((id) => page.find(id).valueAsNumber || 0)
    page.run({ do: "export", kind, view: page.plots.view("map"), first, last })
  }

  for (const child of ["source_form", "upload", "method_form"]) page.find(child).append(model.get_child(child))
  for (const button of root.querySelectorAll("[data-export]")) button.onclick = () => exportAs(button.dataset.export)
  page.find("copy").onclick = copyLink
  const unbindKeys = bindControls(page, model.whole_page ? document : root, () => model.active)

  saveDownloads(model)
  model.on("msg:custom", (message) => page.receive(message))
  model.on("active", () => model.active || page.commands.pause())
  model.on("remove", () => {
    unbindKeys()
    page.remove()
  })
  page.commands.add({ do: "hello" })
  page.commands.add({ do: "prepare" }) // apart from the greeting, so that the map shows while the search compiles
}
