// Shows the server's markup, and reports the clicks on its buttons.
import { element } from "./dom.js"
import { saveDownloads } from "./download.js"

// These change only what differs, so that focus, scrolling and a click in progress survive an update.
function updateChildren(shown, wanted) {
  const wantedChildren = [...wanted.childNodes]
  while (shown.childNodes.length > wantedChildren.length) shown.lastChild.remove()
  wantedChildren.forEach((child, index) => {
    const shownChild = shown.childNodes[index]
    if (shownChild) updateNode(shownChild, child)
    else shown.append(child)
  })
}

function updateNode(shown, wanted) {
  if (shown.nodeName !== wanted.nodeName) {
    shown.replaceWith(wanted)
  } else if (wanted.nodeType === Node.TEXT_NODE) {
    if (shown.data !== wanted.data) shown.data = wanted.data
  } else {
    updateAttributes(shown, wanted)
    updateChildren(shown, wanted)
  }
}

function updateAttributes(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) shown.removeAttribute(name)
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value)
  }
}

function reportWhenShown(model, root) {
  const observer = new IntersectionObserver((entries) => {
    if (entries.at(-1).isIntersecting) model.send_msg({ name: "shown", value: "" })
  })
  observer.observe(root)
  model.on("remove", () => observer.disconnect())
}

// The button named "link" asks the server for a query, and then says where the link has gone.
async function copyLink(root, query) {
  const address = new URL(`?${query}`, location.href).href
  const button = root.querySelector("[name=link]")
  button.dataset.text ??= button.textContent
  try {
    await navigator.clipboard.writeText(address)
    button.textContent = "Copied"
  } catch {
    history.replaceState(history.state, "", address)
    button.textContent = "In address bar"
  }
  setTimeout(() => {
    button.textContent = button.dataset.text
  }, 3000)
}

export function render({ model }) {
  const root = element("div", { className: "root" })
  const alert = () => root.querySelector("[role=alert]:not(:empty)")

  function show() {
    const earlierAlert = alert()?.textContent
    updateChildren(root, element("div", { innerHTML: model.markup }))
    if (alert()?.textContent !== earlierAlert) alert()?.scrollIntoView({ block: "nearest" })
  }

  root.addEventListener("click", ({ target }) => {
    const button = target.closest("button:not([aria-disabled=true])")
    if (button) model.send_msg({ name: button.name, value: button.value })
  })
  if (model.report_shown) reportWhenShown(model, root)
  saveDownloads(model)
  model.on("msg:custom", ({ link }) => link && copyLink(root, link))
  model.on("markup", show)
  show()
  return root
}
