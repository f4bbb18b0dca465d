// The page's one tooltip, so that tooltips never pile up.
import { element } from "./dom.js"

const GAP = 8 // px from what it explains, and from the window's edge
const LOOK =
  "position: fixed; z-index: 10000; max-width: min(320px, 90vw); padding: 7px 10px; border-radius: 6px;" +
  "background: #1f2933; color: white; font: 13.5px/1.35 system-ui, sans-serif; pointer-events: none"
let tooltip = null

// Shows a bold title and a text next to `near`, a rectangle in the window.
export function showTooltip(title, text, near) {
  tooltip ??= document.body.appendChild(element("div", { id: "pflp-tooltip", role: "tooltip", style: LOOK }))
  tooltip.replaceChildren(element("b", {}, title), ` ${text}`)
  tooltip.hidden = false
  tooltip.style.left = "0"
  const { width, height } = tooltip.getBoundingClientRect()
  const fitsBelow = near.bottom + GAP + height <= innerHeight
  tooltip.style.left = `${Math.max(GAP, Math.min(near.left, innerWidth - width - GAP))}px`
  tooltip.style.top = `${fitsBelow ? near.bottom + GAP : near.top - GAP - height}px`
}

export function hideTooltip() {
  if (tooltip) tooltip.hidden = true
}

document.addEventListener("keydown", (event) => event.key === "Escape" && hideTooltip())
document.addEventListener("pointerdown", hideTooltip, true)

// A title shows only under the pointer, so this shows the same text to someone who arrives by the Tab key.
export function explainOnKeyboardFocus(control, text) {
  control.addEventListener("keyup", ({ key }) => {
    if (key === "Tab" && text) showTooltip("", text, control.getBoundingClientRect())
  })
  control.addEventListener("blur", hideTooltip)
}
