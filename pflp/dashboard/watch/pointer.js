// The pointer on the plots and tables, and its stand-in for the keyboard: choosing a point by name.
import { hideTooltip, showTooltip } from "../widgets/tooltip.js"
import { CURVES, isDisplayed, MAPS } from "./plots.js"

const CLICK_SLACK = { mouse: 4, touch: 12 } // px that a click may wander
const POINT_REACH = { pick: 5, drag: 10, delete: 10 } // px
const NOTHING = { point: null, label: null }

const isPrimary = (event) => event.button === 0 && !event.ctrlKey // on a Mac, that is a right-click

// `actions` has edit(kind, ...values), go(step), explain(label, where), complain(text) and canChooseSeeds().
export function bindPointer(find, plots, actions) {
  for (const plot of MAPS) bindMap(plot, find, plots, actions)
  for (const plot of CURVES) bindCurve(plot, find(plot), plots, actions)
  bindTables(find, plots, actions)
  bindNames(find, plots, actions)
}

function bindCurve(plot, holder, plots, actions) {
  let isPressed = false
  holder.onpointerdown = (event) => {
    isPressed = isPrimary(event)
  }
  holder.onpointerup = (event) => {
    const at = isPressed && plots.locate(plot, event)
    isPressed = false
    if (at) actions.go(Math.max(0, Math.round(at.x)))
  }
}

function bindMap(plot, find, plots, actions) {
  const holder = find(plot)
  const tool = () => (isDisplayed(find("tool")) ? find("tool").value : "pick")
  const p = () => plots.names.positions.length
  const candidatesOf = (point) => Array.from({ length: p() }, (_, position) => point * p() + position)
  const rounded = ({ x, y }) => [x, y].map((value) => Number(value.toPrecision(7)))
  let press = null

  function targetAt(at) {
    if (tool() === "add") return NOTHING
    const pointsCount = tool() !== "pick" || actions.canChooseSeeds()
    const point = pointsCount ? plots.pointAt(plot, at, POINT_REACH[tool()]) : null
    return { point, label: point === null && tool() === "pick" ? plots.labelAt(plot, at) : null }
  }

  function hover({ point, label }, event) {
    const near = { left: event.clientX + 8, top: event.clientY - 8, bottom: event.clientY + 14 }
    if (point !== null) {
      plots.outline(candidatesOf(point))
      showTooltip(plots.pointName(point), "", near)
    } else if (label !== null) {
      plots.outline([label])
      showTooltip(plots.pointName(Math.floor(label / p())), plots.names.positions[label % p()], near)
    } else {
      plots.outline([])
      hideTooltip()
    }
    actions.explain(label, plot)
    for (const cell of find("matrix").querySelectorAll("[data-labels]")) {
      const isInItsRow = cell.dataset.labels.split(" ")[0] === `${label}`
      cell.classList.toggle("pointed", isInItsRow && cell.textContent !== "")
    }
  }

  function click({ point, label }, at) {
    if (tool() === "add") actions.edit("add", ...rounded(at))
    else if (tool() === "pick" && point !== null) actions.edit("seed", point)
    else if (tool() === "delete" && point !== null) actions.edit("delete", point)
    else if (label !== null) actions.edit("label", Math.floor(label / p()), label % p())
  }

  function onDown(event) {
    const at = isPrimary(event) && !event.target.matches(".term") && plots.locate(plot, event)
    press = at ? { at, event, isDrag: false, ...targetAt(at) } : null
    if (!press || tool() !== "drag" || press.point === null) return
    press.isDrag = true
    holder.setPointerCapture(event.pointerId)
    event.stopPropagation()
  }

  function onMove(event) {
    const at = plots.locate(plot, event)
    if (!at || event.target.matches(".term")) return
    if (press?.isDrag) plots.outline(candidatesOf(press.point), at.x - press.at.x, at.y - press.at.y)
    else if (!event.buttons) hover(targetAt(at), event)
  }

  function onUp(event) {
    const start = press
    const at = plots.locate(plot, event)
    press = null
    if (!start || !at) return
    const way = Math.hypot(event.clientX - start.event.clientX, event.clientY - start.event.clientY)
    if (way <= (CLICK_SLACK[event.pointerType] ?? CLICK_SLACK.touch)) click(start, at)
    else if (start.isDrag) actions.edit("drag", start.point, ...rounded(at))
    plots.outline([])
  }

  // These listen before Bokeh does, so that dragging a point does not pan the map.
  holder.addEventListener("pointerdown", onDown, true)
  holder.addEventListener("pointermove", onMove, true)
  holder.addEventListener("pointerup", onUp, true)
  holder.addEventListener("mouseleave", (event) => hover(NOTHING, event))
}

function bindTables(find, plots, actions) {
  const labelsOf = ({ target }) => target.dataset.labels?.split(" ").map(Number) ?? []
  find("matrix").addEventListener("mouseover", (event) => plots.outline(labelsOf(event)))
  find("matrix").addEventListener("mouseleave", () => plots.outline([]))
  for (const type of ["mouseover", "focusin"]) {
    find("inspector").addEventListener(type, (event) => actions.explain(labelsOf(event)[0] ?? null, "list"))
  }
  for (const type of ["mouseleave", "focusout"]) {
    find("inspector").addEventListener(type, () => actions.explain(null, "list"))
  }
}

function bindNames(find, plots, actions) {
  const withNamedPoint = (action) => () => {
    const typed = find("who").value.trim()
    const named = plots.names.points?.findIndex((name) => name.toLowerCase() === typed.toLowerCase()) ?? -1
    if (named >= 0) action(named)
    else if (/^\d+$/.test(typed)) action(Number(typed))
    else actions.complain(`No point is named “${typed}”.`)
  }
  find("as-seed").onclick = withNamedPoint((point) => actions.edit("seed", point))
  find("as-label").onclick = withNamedPoint((point) => actions.edit("label", point, find("where").selectedIndex))
  find("as-gone").onclick = withNamedPoint((point) => actions.edit("delete", point))
}
