// Shows the exported SVG itself, with marks over it. The server's coordinates have y up, and the SVG's y down.
const HINT = "Click a label or a dot; drag a label to pin it. Grey dots have hidden labels."
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const PADDING = 6

export function render({ model, el }) {
  const downloads = model.formats.map((format) => {
    const name = format === "geojson" ? "GeoJSON" : format.toUpperCase()
    return `<button data-format="${format}" aria-label="Download ${name}">${name}</button>`
  })
  el.innerHTML = `
    <div class="sheet">
      <div class="bar">
        <span id="status" role="status"></span>
        <div>
          <button id="out" aria-label="Zoom out" title="Zoom out (−)">−</button>
          <button id="in" aria-label="Zoom in" title="Zoom in (+)">+</button>
          <button id="fit" title="Show the whole page (0)">Fit</button>
        </div>
        <div class="last">Download ${downloads.join("")}</div>
      </div>
      <div id="view" tabindex="0" role="application"
        aria-label="The labelled page. Arrow keys move the selected label, or else the view; plus and minus zoom."></div>
      <div class="bar below">
        <div><input id="find" type="search" placeholder="Find a label" aria-label="Find a label"
          title="Type part of a label's text and press Enter"></div>
        <span id="note" role="status"></span>
        <div><label for="choice">Position</label>
          <select id="choice" title="Where the selected label goes">${model.choices.map((c) => `<option>${c}</option>`).join("")}</select>
        </div>
        <div class="last">
          <button id="clear" aria-pressed="false" title="Mark an area that no label may enter, for a legend say">Keep clear</button>
          <button id="undo" title="Take back the last pin or area">Undo</button>
          <button id="release" title="Remove every pin and area">Release all</button>
        </div>
      </div>
    </div>`
  const $ = (id) => el.querySelector(`#${id}`)
  const view = $("view")
  const send = (action, more = {}) => model.send_msg({ action, ...more })
  let svg, layer, page, camera, gesture, drawing, nudge, timer

  const element = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag)
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
    return made
  }
  const rectangle = ([x0, y0, x1, y1], kind) =>
    element("rect", { class: kind, x: Math.min(x0, x1), y: page.height - Math.max(y0, y1), width: Math.abs(x1 - x0), height: Math.abs(y1 - y0) })

  // The camera is the page's point in the middle of the view, and the magnification. Without one, the page is fitted.
  const fitted = () => ({
    x: page.width / 2,
    y: page.height / 2,
    zoom: Math.min((view.clientWidth - 2 * PADDING) / page.width, (view.clientHeight - 2 * PADDING) / page.height),
  })
  const current = () => camera ?? fitted()
  function look(next) {
    camera = next
    if (!svg || !view.clientWidth) return
    const { x, y, zoom } = current()
    const [width, height] = [view.clientWidth / zoom, view.clientHeight / zoom]
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`)
  }
  function zoomBy(factor, about) {
    if (!svg) return
    const now = current()
    const zoom = Math.min(now.zoom * factor, 12)
    const { x, y } = about ?? now
    look(zoom <= fitted().zoom ? null : { x: x + ((now.x - x) * now.zoom) / zoom, y: y + ((now.y - y) * now.zoom) / zoom, zoom })
  }
  const onPage = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse())

  function showPage() {
    const parsed = model.svg && new DOMParser().parseFromString(model.svg, "image/svg+xml").documentElement
    const before = page
    view.replaceChildren(...(parsed ? [parsed] : []))
    svg = parsed || null
    if (!svg) return
    page = { width: +svg.getAttribute("width"), height: +svg.getAttribute("height") }
    svg.style.fontFamily = svg.getAttribute("font-family") // the page's styles would override the attribute
    layer = svg.appendChild(element("g", { id: "marks" }))
    look(JSON.stringify(before) === JSON.stringify(page) ? camera : null)
    showMarks()
  }

  function showMarks() {
    const { selected, pinned = [], clear = [], undo } = model.marks
    $("choice").disabled = !selected
    $("choice").value = selected?.choice ?? ""
    $("undo").ariaDisabled = !undo
    $("clear").ariaPressed = !!drawing
    view.classList.toggle("drawing", !!drawing)
    if (drawing || !selected) {
      $("note").textContent = drawing ? "Drag over the area to keep clear, or zoom to it and press Enter." : HINT
    } else {
      const name = Object.assign(document.createElement("b"), { textContent: selected.text.slice(0, 40) })
      const remedy = selected.reason === "no room" ? " Try Leaders, or choose a position." : ""
      $("note").replaceChildren(name, selected.box ? ": drag it, or use the arrow keys." : ` is not shown: ${selected.reason}.${remedy}`)
    }
    if (!svg) return
    layer.replaceChildren(...clear.map((box) => rectangle(box, "clear")), ...pinned.map((box) => rectangle(box, "pinned")))
    if (selected?.point) layer.append(element("circle", { class: "selected", cx: selected.point[0], cy: page.height - selected.point[1], r: 5 }))
    if (selected?.box) layer.append(rectangle(selected.box, "selected"))
    if (nudge) shift(nudge.row, nudge.dx, nudge.dy)
  }

  // A moved label follows at once, and the server hears of it when the hand rests.
  function shift(row, dx, dy) {
    const moved = [...svg.querySelectorAll(`[data-row="${row}"]`), ...layer.querySelectorAll("rect.selected")]
    for (const part of moved) part.setAttribute("transform", `translate(${dx} ${dy})`)
  }
  function drop() {
    send("move", { row: nudge.row, numbers: [nudge.dx, -nudge.dy] })
    nudge = null
  }
  function keepClear(a, b) {
    send("clear", { numbers: [a.x, page.height - a.y, b.x, page.height - b.y] })
    drawing = false
  }

  view.addEventListener("pointerdown", (event) => {
    if (!svg || event.button) return
    view.setPointerCapture(event.pointerId)
    const row = drawing ? undefined : event.target.dataset.row
    gesture = { row, start: onPage(event), x: event.clientX, y: event.clientY, camera: current() }
    if (row) send("select", { row: +row })
  })
  view.addEventListener("pointermove", (event) => {
    if (!gesture || !svg) return
    const { row, start, camera: from } = gesture
    const [dx, dy] = [(event.clientX - gesture.x) / from.zoom, (event.clientY - gesture.y) / from.zoom]
    gesture.moved ||= Math.hypot(dx, dy) * from.zoom > 3
    if (!gesture.moved) return
    if (row) nudge = { row: +row, dx, dy }
    else if (!drawing) return look({ ...from, x: from.x - dx, y: from.y - dy })
    showMarks()
    if (drawing) layer.append(rectangle([start.x, page.height - start.y, start.x + dx, page.height - start.y - dy], "clear"))
  })
  view.addEventListener("pointerup", (event) => {
    if (!gesture || !svg) return
    const { row, start, moved } = gesture
    gesture = null
    if (row && nudge) drop()
    else if (drawing && moved) keepClear(start, onPage(event))
    else if (!row && !moved) send("pick", { numbers: [start.x, page.height - start.y, 10 / current().zoom] })
  })
  view.addEventListener("pointercancel", () => (gesture = nudge = null))
  view.addEventListener("wheel", (event) => {
    event.preventDefault()
    if (svg) zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, onPage(event))
  }, { passive: false })

  view.addEventListener("keydown", (event) => {
    if (!svg || event.ctrlKey || event.metaKey || event.altKey) return
    const { selected } = model.marks
    const [dx, dy] = (ARROWS[event.key] ?? []).map((step) => step * (event.shiftKey ? 10 : 2))
    if (dx !== undefined && selected?.box && !drawing) {
      nudge = { row: selected.row, dx: (nudge?.dx ?? 0) + dx, dy: (nudge?.dy ?? 0) + dy }
      clearTimeout(timer)
      timer = setTimeout(() => nudge && drop(), 350)
      shift(nudge.row, nudge.dx, nudge.dy)
    } else if (dx !== undefined) {
      const { x, y, zoom } = current()
      look({ x: x + (20 * dx) / zoom, y: y + (20 * dy) / zoom, zoom })
    } else if (event.key === "Enter" && drawing) {
      const { x, y, width, height } = svg.viewBox.baseVal
      keepClear({ x, y }, { x: x + width, y: y + height })
    } else if (event.key === "Escape") {
      drawing = false
      send("select")
      showMarks()
    } else {
      const button = { "+": "in", "=": "in", "-": "out", 0: "fit" }[event.key]
      if (!button) return
      $(button).click()
    }
    event.preventDefault()
  })

  // A file that is dropped on the page goes to the sidebar's drop zone, which lies in another shadow root.
  const fileInput = (root) =>
    root.querySelector("input[type=file]") ??
    [...root.querySelectorAll("*")].map((child) => child.shadowRoot && fileInput(child.shadowRoot)).find(Boolean)
  view.addEventListener("dragover", (event) => event.preventDefault())
  view.addEventListener("drop", (event) => {
    event.preventDefault()
    const input = fileInput(el.getRootNode().host.getRootNode())
    input.files = event.dataTransfer.files
    input.dispatchEvent(new Event("change"))
  })

  $("in").onclick = () => zoomBy(1.5)
  $("out").onclick = () => zoomBy(1 / 1.5)
  $("fit").onclick = () => look(null)
  for (const action of ["undo", "release"]) $(action).onclick = () => send(action)
  $("clear").onclick = () => {
    drawing = !drawing
    showMarks()
    if (drawing) view.focus()
  }
  $("choice").onchange = () => send("choose", { row: model.marks.selected.row, choice: $("choice").value })
  $("find").onkeydown = ({ key, target }) => void (key === "Enter" && target.value && send("find", { words: target.value }))
  for (const button of el.querySelectorAll("[data-format]")) button.onclick = () => send("download", { format: button.dataset.format })

  model.on("msg:custom", ({ name, data, centre, fit }) => {
    if (fit) return look(null)
    if (centre) {
      if (svg && (camera || fitted().zoom < 0.8)) look({ x: centre[0], y: page.height - centre[1], zoom: Math.max(current().zoom, 1) })
      return view.focus()
    }
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))]))
    Object.assign(document.createElement("a"), { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  })
  const showStatus = () => {
    $("status").textContent = model.busy ? `Placing labels…${model.status ? "" : " On a new installation, the first run compiles."}` : model.status
    view.ariaBusy = model.busy
  }
  model.on(["status", "busy"], showStatus)
  model.on("svg", showPage)
  model.on("marks", showMarks)
  const observer = new ResizeObserver(() => {
    if (!svg && view.clientHeight > 100) send("room", { numbers: [view.clientWidth - 2 * PADDING, view.clientHeight - 2 * PADDING] })
    look(camera)
  })
  observer.observe(view)
  model.on("remove", () => observer.disconnect())
  showStatus()
  showPage()
  showMarks()
}
