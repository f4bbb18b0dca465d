// The pointer on the plots and tables, and its stand-in for the keyboard: choosing a point by name.
export function bindPointer($, plots, command, notify) {
  const edit = (kind, ...values) => command({ do: "edit", kind, values })
  const p = () => plots.names.positions.length
  const round = (value) => Number(value.toPrecision(7))
  const own = (point) => Array.from({ length: p() }, (_, k) => point * p() + k)

  for (const plot of ["map", "zoom", "f", "c"]) {
    const holder = $(plot)
    let pressed = null
    const tool = () => (plot.length === 1 ? "jump" : $("tool").value)
    const target = (at) => {
      const point = plots.pointAt(plot, at, tool() === "pick" ? 5 : 10)
      return { point, label: point === null && tool() === "pick" ? plots.labelAt(plot, at) : null }
    }

    // These listen before Bokeh does, so that dragging a point does not pan the map.
    holder.addEventListener("pointerdown", (event) => {
      const at = event.button === 0 && plots.locate(plot, event)
      pressed = at && { at, x: event.clientX, y: event.clientY, ...(tool() === "jump" ? {} : target(at)) }
      if (pressed && tool() === "drag" && pressed.point !== null) {
        pressed.dragging = true
        holder.setPointerCapture(event.pointerId)
        event.stopPropagation()
      }
    }, true)

    holder.addEventListener("pointermove", (event) => {
      const at = tool() !== "jump" && plots.locate(plot, event)
      if (!at) return
      if (pressed?.dragging) return plots.outline(own(pressed.point), at.x - pressed.at.x, at.y - pressed.at.y)
      if (event.buttons) return
      const { point, label } = tool() === "add" ? { point: null, label: null } : target(at)
      plots.outline(point !== null ? own(point) : label !== null ? [label] : [])
      for (const cell of $("matrix").querySelectorAll("[data-labels]")) {
        const wanted = cell.dataset.labels.split(" ")[0] === `${label}` && cell.textContent !== ""
        cell.classList.toggle("pointed", wanted)
      }
    }, true)

    holder.addEventListener("pointerup", (event) => {
      const [start, at] = [pressed, plots.locate(plot, event)]
      pressed = null
      if (!start || !at) return
      const moved = Math.hypot(event.clientX - start.x, event.clientY - start.y) > 4
      if (start.dragging && moved) edit("drag", start.point, round(at.x), round(at.y))
      else if (moved) return
      else if (tool() === "jump") command({ do: "go", step: Math.max(0, Math.round(at.x)) })
      else if (tool() === "add") edit("add", round(at.x), round(at.y))
      else if (start.point !== null && tool() !== "drag") edit(tool() === "pick" ? "seed" : "delete", start.point)
      else if (start.label !== null) edit("label", Math.floor(start.label / p()), start.label % p())
      plots.outline([])
    }, true)
    holder.addEventListener("pointerleave", () => plots.views.c && plots.outline([]))
  }

  for (const table of [$("matrix"), $("inspector")]) {
    table.addEventListener("pointerover", (event) => plots.outline(event.target.dataset.labels?.split(" ") ?? []))
    table.addEventListener("pointerleave", () => plots.outline([]))
  }

  const named = (action) => () => {
    const typed = $("who").value.trim()
    const found = plots.names.points?.findIndex((name) => name.toLowerCase() === typed.toLowerCase()) ?? -1
    if (found >= 0 || /^\d+$/.test(typed)) action(found >= 0 ? found : Number(typed))
    else notify(`No point is named “${typed}”.`, true)
  }
  $("as-seed").onclick = named((point) => edit("seed", point))
  $("as-label").onclick = named((point) => edit("label", point, $("where").selectedIndex))
  $("as-gone").onclick = named((point) => edit("delete", point))
}
