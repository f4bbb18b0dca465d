// The pointer on the plots and tables, and its stand-in for the keyboard: choosing a point by name.
import { hideTooltip, showTooltip } from "../widgets/tooltip.js"
import { CURVES, isDisplayed, MAPS } from "./plots.js"

const CLICK_SLACK = { mouse: 4, touch: 12 } // px that a click may wander
const POINT_REACH = { pick: 5, drag: 10, delete: 10, answer: 14 } // px
const ARROW = { right: 8, above: 8, below: 14 } // px round the pointer that a tooltip leaves free
const NOTHING = { point: null, label: null, group: null }

const isPrimary = (event) => event.button === 0 && !event.ctrlKey // on a Mac, that is a right-click

// What a tap has shown stays. "mouseleave" would follow the tap, whenever a mouse rests elsewhere.
function onLeaving(element, action) {
  element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || action(event))
}

/** @param {import("./page.js").WatchPage} page */
export function bindPointer(page) {
  const { player, layout } = page
  const edit = (kind, ...values) => page.isLive && !layout.isRace && page.run({ do: "edit", kind, values })
  let explained = null

  // Asks for the sum behind this label's Δ, or with null for none.
  function explain(label, where) {
    const wanted = page.isLive && layout.shows("deltas") && !player.running ? label : null
    if (wanted !== explained) player.add({ do: "explain", label: wanted, where })
    explained = wanted
  }

  for (const plot of MAPS) bindMap(plot, page, edit, explain)
  for (const plot of CURVES) bindCurve(plot, page)
  bindTables(page, explain)
  bindNames(page, edit)
}

// A click event would have its place in whole pixels, and a sub-problem may be narrower than that.
function bindCurve(plot, page) {
  let isPressed = false
  page.find(plot).onpointerdown = (event) => {
    isPressed = isPrimary(event)
  }
  page.find(plot).onpointerup = (event) => {
    const at = isPressed && page.plots.locate(plot, event)
    isPressed = false
    const stepsInAUnit = page.facts.race?.steps_in_a_unit ?? 1
    if (at && page.layout.shows("steps")) page.run({ do: "go", step: Math.max(0, Math.round(at.x * stepsInAUnit)) })
  }
}

function bindMap(plot, page, edit, explain) {
  const { find, plots, layout, card } = page
  const isOfAnotherSolution = () => layout.result && plot === "zoom"
  const holder = find(plot)
  const tool = () => (isDisplayed(find("tool")) ? find("tool").value : "pick")
  const p = () => plots.names.positions.length
  const candidatesOf = (point) => Array.from({ length: p() }, (_, position) => point * p() + position)
  const rounded = ({ x, y }) => [x, y].map((value) => Number(value.toPrecision(7)))
  let press = null

  // What a click would answer with. A choice's own box wins over all others, however many lie there.
  function answerAt(at) {
    const isAChoice = (point, position) => card.choiceAt(point, position) !== null
    const candidate = plots.boxAt("map", "candidates", at, isAChoice)
    if (candidate) return { ...NOTHING, label: candidate.point * p() + candidate.position }
    const near = plots.pointAt("map", at, POINT_REACH.answer)
    const point = isAChoice(near, null) ? near : plots.boxAt("map", "labels", at, (its) => isAChoice(its, null))?.point
    return point === undefined ? null : { ...NOTHING, point }
  }

  function targetAt(at) {
    const answer = card.hasQuestion && answerAt(at)
    if (answer) return answer
    if (tool() === "add" || layout.isRace || isOfAnotherSolution()) return NOTHING
    const frame = layout.result && page.isLive && tool() === "pick" && plots.boxAt(plot, "avoidable", at)
    if (frame) return { ...NOTHING, group: frame.point }
    const pointsCount = tool() !== "pick" || layout.hasO
    const point = pointsCount ? plots.pointAt(plot, at, POINT_REACH[tool()]) : null
    return { ...NOTHING, point, label: point === null && tool() === "pick" ? plots.labelAt(plot, at) : null }
  }

  function hover({ point, label, group }, event) {
    const { clientX: x, clientY: y } = event
    const near = { left: x + ARROW.right, top: y - ARROW.above, bottom: y + ARROW.below }
    if (group !== null) {
      plots.outline([])
      showTooltip("Avoidable:", "click for the moves that would mend this group", near)
    } else if (point !== null) {
      plots.outline(candidatesOf(point))
      showTooltip(plots.pointName(point), "", near)
    } else if (label !== null) {
      plots.outline([label])
      showTooltip(plots.pointName(Math.floor(label / p())), plots.names.positions[label % p()], near)
    } else {
      plots.outline([])
      hideTooltip()
    }
    explain(label, plot)
    for (const cell of find("matrix").querySelectorAll("[data-labels]")) {
      const isInItsRow = cell.dataset.labels.split(" ")[0] === `${label}`
      cell.classList.toggle("pointed", isInItsRow && cell.textContent !== "")
    }
  }

  function click({ point, label, group }, at) {
    if (isOfAnotherSolution()) return
    if (card.hasQuestion) clickInALesson(point, label)
    else if (group !== null) page.run({ do: "look", name: String(group) })
    else if (tool() === "add") edit("add", ...rounded(at))
    else if (tool() === "pick" && point !== null) edit("seed", point)
    else if (tool() === "delete" && point !== null) edit("delete", point)
    else if (label !== null) edit("label", Math.floor(label / p()), label % p())
  }

  // An edit would spoil the question, so a click answers it, or does what pointing does.
  function clickInALesson(point, label) {
    const choice = label === null ? card.choiceAt(point, null) : card.choiceAt(Math.floor(label / p()), label % p())
    if (choice !== null) card.answer(choice)
    else if (page.isLive && layout.shows("deltas") && label !== null) explain(label, plot)
    else if (card.isAsking) card.sayHowToAnswer()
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
    else if (start.isDrag) edit("drag", start.point, ...rounded(at))
    plots.outline([])
  }

  // These listen before Bokeh does, so that dragging a point does not pan the map.
  holder.addEventListener("pointerdown", onDown, true)
  holder.addEventListener("pointermove", onMove, true)
  holder.addEventListener("pointerup", onUp, true)
  onLeaving(holder, (event) => hover(NOTHING, event))
}

function bindTables({ find, plots, card }, explain) {
  const labelsOf = ({ target }) => target.dataset.labels?.split(" ").map(Number) ?? []
  find("matrix").addEventListener("mouseover", (event) => plots.outline(labelsOf(event)))
  onLeaving(find("matrix"), () => plots.outline([]))
  for (const type of ["mouseover", "focusin"]) {
    find("inspector").addEventListener(type, (event) => explain(labelsOf(event)[0] ?? null, "list"))
  }
  find("inspector").addEventListener("click", (event) => {
    const [label] = labelsOf(event)
    const p = plots.names.positions.length
    const choice = card.choiceAt(Math.floor(label / p), label % p)
    if (choice !== null) card.answer(choice)
  })
  onLeaving(find("inspector"), () => explain(null, "list"))
  find("inspector").addEventListener("focusout", () => explain(null, "list"))
}

function bindNames({ find, plots, notices }, edit) {
  const withNamedPoint = (action) => () => {
    const typed = find("who").value.trim()
    const named = plots.names.points?.findIndex((name) => name.toLowerCase() === typed.toLowerCase()) ?? -1
    if (named >= 0) action(named)
    else if (/^\d+$/.test(typed)) action(Number(typed))
    else notices.complain(`No point is named “${typed}”.`)
  }
  find("as-seed").onclick = withNamedPoint((point) => edit("seed", point))
  find("as-label").onclick = withNamedPoint((point) => edit("label", point, Number(find("where").value)))
  find("as-gone").onclick = withNamedPoint((point) => edit("delete", point))
}
