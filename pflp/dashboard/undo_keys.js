// Ctrl-Z, and Ctrl-Shift-Z or Ctrl-Y. In a box whose text is being typed, they are left to the browser.
const TAKES_TEXT = "textarea, input:is([type=text], [type=search], [type=number])"

// `isOurs(event)` says whether a key was meant for this page. Returns a function that stops listening.
export function bindUndoKeys(isOurs, { undo, redo }) {
  const listening = new AbortController()
  const options = { capture: true, signal: listening.signal } // before a notebook's own shortcuts
  let typedIn = null

  function endTyping() {
    typedIn = null
  }

  function onInput(event) {
    const [control] = event.composedPath()
    if (!control.matches(TAKES_TEXT)) return
    typedIn = control
    for (const type of ["change", "blur"]) control.addEventListener(type, endTyping, { once: true })
  }

  function onKey(event) {
    const key = event.key?.toLowerCase()
    const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey && ["y", "z"].includes(key)
    if (!isShortcut || !isOurs(event) || event.composedPath()[0] === typedIn) return
    event.preventDefault()
    event.stopPropagation()
    if (key === "y" || event.shiftKey) redo()
    else undo()
  }

  window.addEventListener("input", onInput, options)
  window.addEventListener("keydown", onKey, options)
  return () => listening.abort()
}
