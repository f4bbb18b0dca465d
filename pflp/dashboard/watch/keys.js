// The keyboard. A key that the focused control needs for itself is left to it, unless that was only clicked.
const TAKES_SPACE = "button, summary, select, input:not([type=range])"
const TAKES_OTHER_KEYS = "select, input:not([type=checkbox], [type=file])"
const LEAVES_KEYS_AFTER_A_CLICK = "select, input:is([type=range], [type=checkbox])"
const SCROLLS = "[role=group], #card"

// `actions` maps keys to functions, which get the event. Returns a function that stops listening.
export function bindKeys(target, actions, isActive) {
  const listening = new AbortController()
  let clickedId = null // a form may make its controls again, under the same ids

  function onPointer(event) {
    const [clicked] = event.composedPath()
    const control = clicked.closest?.("label")?.control ?? clicked
    clickedId = control.matches?.(LEAVES_KEYS_AFTER_A_CLICK) ? control.id : null
  }

  function onKey(event) {
    if (event.key === "Tab") clickedId = null
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key]
    if (!action || !isActive() || event.ctrlKey || event.metaKey || event.altKey) return
    if (event.composedPath()[0].id !== clickedId && belongsElsewhere(event)) return
    event.preventDefault()
    event.stopPropagation()
    action(event)
  }

  target.addEventListener("pointerdown", onPointer, { capture: true, signal: listening.signal })
  target.addEventListener("keydown", onKey, { signal: listening.signal })
  return () => listening.abort()
}

function belongsElsewhere(event) {
  const path = event.composedPath()
  const [focused] = path
  if (path.some((node) => node.localName === "dialog" && node.open)) return true
  if (["ArrowUp", "ArrowDown"].includes(event.key) && focused.matches(SCROLLS)) return true
  return focused.matches(event.key === " " ? TAKES_SPACE : TAKES_OTHER_KEYS)
}
