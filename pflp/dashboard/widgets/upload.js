// Sends a file in chunks, each after the server has taken the one before. The server counts the bytes.
// Several files go end to end as one, with a list of their names and sizes.
import { element } from "./dom.js"

const CHUNK_BYTES = 2 ** 20

function toBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onerror = reject
    reader.onload = () => {
      const [, data = ""] = reader.result.split(",")
      resolve(data)
    }
    reader.readAsDataURL(blob)
  })
}

export function render({ model }) {
  const caption = element("span", {}, model.caption)
  const input = element("input", { type: "file", multiple: model.several })
  const zone = element("label", { className: "drop", title: model.hint }, caption, input)
  let file = null
  let members = []

  async function sendChunk(offset) {
    const percent = Math.round((100 * offset) / (file.size || 1))
    caption.textContent = `Uploading… ${percent} %`
    try {
      const { name, size } = file
      const data = await toBase64(file.slice(offset, offset + CHUNK_BYTES))
      model.send_msg({ name, size, members, offset, data })
    } catch {
      caption.textContent = "That could not be read. If it is a folder, zip it first."
    }
  }

  function sendFiles(files) {
    if (!files.length) return
    file = files.length === 1 ? files[0] : new File(files, `${files.length} files`)
    members = files.map(({ name, size }) => [name, size])
    sendChunk(0)
  }

  model.on("msg:custom", ({ next }) => {
    if (next && file) sendChunk(next)
    else caption.textContent = model.caption
  })
  input.addEventListener("change", () => {
    sendFiles([...input.files])
    input.value = "" // so that the same file can be chosen again
  })
  if (model.files_event) addEventListener(model.files_event, ({ detail }) => zone.isConnected && sendFiles([...detail]))
  // Left to itself, an input for one file ignores a drop of several.
  input.addEventListener("dragover", (event) => event.preventDefault())
  input.addEventListener("drop", (event) => {
    event.preventDefault()
    sendFiles([...event.dataTransfer.files])
  })
  for (const type of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"))
  }
  return zone
}
