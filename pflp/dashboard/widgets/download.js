// The browser's side of `Component.download`.
import { fromBase64 } from "./dom.js"

export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content]))
  Object.assign(document.createElement("a"), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

export function saveDownloads(model) {
  model.on("msg:custom", ({ download }) => {
    if (!download) return
    const [name, data] = download
    saveFile(name, fromBase64(data))
  })
}
