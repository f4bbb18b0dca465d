// A file that is dropped on the page goes to the sidebar's drop zone, which lies in another shadow root.

function findFileInput(root) {
  const input = root.querySelector("input[type=file]")
  if (input) return input
  for (const { shadowRoot } of root.querySelectorAll("*")) {
    const found = shadowRoot && findFileInput(shadowRoot)
    if (found) return found
  }
  return null
}

export function forwardDroppedFiles(view, sheet) {
  view.addEventListener("dragover", (event) => event.preventDefault())
  view.addEventListener("drop", (event) => {
    event.preventDefault()
    const wholeTab = sheet.getRootNode().host.getRootNode()
    const input = findFileInput(wholeTab)
    input.files = event.dataTransfer.files
    input.dispatchEvent(new Event("change"))
  })
}
