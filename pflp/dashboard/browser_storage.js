// The browser's side of browser_storage.py. It stores each part of a tab's state as text, and never looks inside.
import { PageStore } from "./indexed_db.js"
import { element } from "./widgets/dom.js"
import { acceptServersModels, beginVisit, open, whenReady } from "./widgets/visit.js"

const PIECE = 2 ** 18 // characters in a message
const LOSS = "so a reload or a lost connection would lose it. Download what you need."

const titled = (name) => name[0].toUpperCase() + name.slice(1)

export function render({ model }) {
  const words = element("span", {})
  const dismiss = element("button", { ariaLabel: "Dismiss this warning" }, "×")
  const notice = element("div", { role: "alert", hidden: true }, words, dismiss)
  const arriving = new Map() // for each tab, the texts of a change that has more pieces to come
  const unstored = new Set() // the tabs whose latest state is not in the store
  const { id, copiedId, isReload } = beginVisit()
  const store = new PageStore(id, model.version)
  let hasStoreFailed = false

  function warn(text) {
    words.textContent = text
    notice.hidden = false
  }

  async function sendBack() {
    const nothing = { version: model.version, parts: [] }
    const [{ version, parts }] = await Promise.all([store.read(copiedId).catch(() => nothing), whenReady(model)])
    const wanted = parts.filter(({ tab }) => isReload || !model.linked.includes(tab))
    for (const { tab, part, text } of wanted) {
      for (let start = 0; start < text.length; start += PIECE) {
        model.send_msg({ do: "piece", tab, part, text: text.slice(start, start + PIECE) })
      }
    }
    model.send_msg({ do: "return", version })
    if (!wanted.some(({ tab }) => tab === "watch")) open() // there is nothing to wait for
    addEventListener("pflp-ping", (event) => {
      event.preventDefault()
      model.send_msg({ do: "ping" })
    })
  }

  async function receive({ tab, texts, parts, too_large: isTooLarge, wants_receipt: wantsReceipt }) {
    const change = arriving.get(tab) ?? new Map()
    for (const [part, text] of texts) change.set(part, (change.get(part) ?? "") + text)
    arriving.set(tab, change)
    if (parts) {
      arriving.delete(tab)
      if (isTooLarge) warn(`Your work in ${titled(tab)} is too large to keep in this browser, ${LOSS}`)
      await write(tab, change, parts, isTooLarge)
    }
    if (wantsReceipt) model.send_msg({ do: "more", tab })
  }

  async function write(tab, change, parts, isTooLarge) {
    try {
      await store.write(tab, change, parts)
      if (isTooLarge) unstored.add(tab)
      else unstored.delete(tab)
    } catch {
      if (!hasStoreFailed) warn(`This browser has no room or no permission to keep your work, ${LOSS}`)
      hasStoreFailed = true
      unstored.add(tab)
    }
  }

  dismiss.onclick = () => {
    notice.hidden = true
  }
  model.on("msg:custom", (message) => {
    if (message.tab) receive(message)
    if (message.error) warn(message.error)
    if (message.restored) open()
  })
  addEventListener("beforeunload", (event) => {
    if (unstored.size || arriving.size || store.isWritingMuch) event.preventDefault()
  })
  acceptServersModels(model)
  sendBack()
  return notice
}
