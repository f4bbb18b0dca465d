// Shows the server's markup, and reports what is done to its named controls.

// Changes only what differs, so that focus, scrolling and a click in progress survive an update.
function mend(shown, wanted) {
  const fresh = [...wanted.childNodes]
  while (shown.childNodes.length > fresh.length) shown.lastChild.remove()
  fresh.forEach((node, i) => {
    const old = shown.childNodes[i]
    if (!old) return shown.append(node)
    if (old.nodeName !== node.nodeName) return old.replaceWith(node)
    if (node.nodeType === Node.TEXT_NODE) return old.data === node.data || (old.data = node.data)
    const value = node.getAttribute("value")
    if (old.matches("input") && value !== old.getAttribute("value")) old.value = value
    for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name)
    for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value)
    if (!node.matches("select")) return mend(old, node)
    // A choice that is still on its way to the server stays, unless the server has made another.
    const chosen = node.value === old.querySelector("[selected]")?.value ? old.value : node.value
    mend(old, node)
    if (old.value !== chosen) old.value = chosen
  })
}

export function render({ model, el }) {
  const root = Object.assign(document.createElement("div"), { className: "root" })
  const show = () => mend(root, Object.assign(document.createElement("div"), { innerHTML: model.markup }))
  const report = (control) => control && model.send_msg({ name: control.name, value: control.value })
  root.addEventListener("click", ({ target }) => report(target.closest("button:not([aria-disabled=true])")))
  root.addEventListener("change", ({ target }) => report(target))

  model.on("msg:custom", ({ name, text }) => {
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }))
    Object.assign(document.createElement("a"), { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  })
  if (model.report_shown) {
    const observer = new IntersectionObserver((seen) => seen.at(-1).isIntersecting && report({ name: "shown", value: "" }))
    observer.observe(root)
    model.on("remove", () => observer.disconnect())
  }
  model.on("markup", show)
  show()
  return root
}
