// The keyboard. A key that the focused control needs for itself is left to it.
const TAKES_SPACE = "button, summary, select, input:not([type=range])"
const TAKES_OTHER_KEYS = "select, input:not([type=checkbox], [type=file])"
const SCROLLS = "[role=group], #card"

// `actions` maps keys to functions, which get the event. Returns a function that stops listening.
export function bindKeys(target, actions, isActive) {
  function onKey(event) {
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key]
    if (!action || !isActive() || event.ctrlKey || event.metaKey || event.altKey || belongsElsewhere(event)) return
    event.preventDefault()
    event.stopPropagation()
    action(event)
  }
  target.addEventListener("keydown", onKey)
  return () => target.removeEventListener("keydown", onKey)
}

function belongsElsewhere(event) {
  const path = event.composedPath()
  const [focused] = path
  if (path.some((node) => node.localName === "dialog" && node.open)) return true
  if (["ArrowUp", "ArrowDown"].includes(event.key) && focused.matches(SCROLLS)) return true
  return focused.matches(event.key === " " ? TAKES_SPACE : TAKES_OTHER_KEYS)
}
