// Sends a file in chunks, each after the server has taken the one before. The server counts the bytes.
const CHUNK = 1 << 20

const encoded = (blob) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject })
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.readAsDataURL(blob)
  })

export function render({ model, el }) {
  el.innerHTML = `<label class="drop"><span></span><input type="file"></label>`
  const [zone, caption, input] = ["label", "span", "input"].map((tag) => el.querySelector(tag))
  const rest = () => (caption.textContent = model.caption)
  let file = null

  async function send(offset) {
    caption.textContent = `Uploading… ${Math.round((100 * offset) / (file.size || 1))} %`
    try {
      model.send_msg({ name: file.name, size: file.size, offset, data: await encoded(file.slice(offset, offset + CHUNK)) })
    } catch {
      caption.textContent = "That could not be read. If it is a folder, zip it first."
    }
  }

  model.on("msg:custom", ({ next }) => (next && file ? send(next) : rest()))
  input.addEventListener("change", () => {
    file = input.files[0]
    input.value = "" // so that the same file can be chosen again
    if (file) send(0)
  })
  for (const type of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"))
  }
  zone.title = model.hint
  rest()
}
