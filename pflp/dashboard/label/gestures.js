// What the pointer and the keys do on the labelled page: select, move a label, move the view, mark an area.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }
const WHEEL_ZOOM = 1.2
const KEY_REST_MILLISECONDS = 350

// In pixels of the screen.
const LEAST_DRAG = 3
const CLICK_REACH = 10
const PAN_PER_STEP = 20

export class Gestures {
  isMarkingArea = false
  #sheet
  #press = null // the pointer's press in hand
  #labelMove = null // `{row, dx, dy}`: the label follows at once, and the server hears of it when the hand rests
  #restTimer = null

  // `sheet` has the `view`, its `page` and `camera`, `send(action, details)`, `selected()` and `showMarks()`.
  constructor(sheet) {
    this.#sheet = sheet
    const { view } = sheet
    view.addEventListener("pointerdown", (event) => this.#onPointerDown(event))
    view.addEventListener("pointermove", (event) => this.#onPointerMove(event))
    view.addEventListener("pointerup", (event) => this.#onPointerUp(event))
    view.addEventListener("pointercancel", () => this.#onPointerCancel())
    view.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false })
    view.addEventListener("keydown", (event) => this.#onKeyDown(event))
  }

  toggleMarkingArea() {
    this.isMarkingArea = !this.isMarkingArea
    this.#sheet.showMarks()
    if (this.isMarkingArea) this.#sheet.view.focus()
  }

  // Shows again what the server does not know yet.
  showInProgress() {
    const { page } = this.#sheet
    if (page.svg && this.#labelMove) page.shiftLabel(this.#labelMove)
  }

  #onPointerDown(event) {
    const { view, page, camera, send } = this.#sheet
    if (!page.svg || event.button !== 0) return
    view.setPointerCapture(event.pointerId)
    const isOnLabel = !this.isMarkingArea && event.target.dataset.row !== undefined
    this.#press = {
      row: isOnLabel ? Number(event.target.dataset.row) : null,
      point: page.pointUnder(event),
      clientX: event.clientX,
      clientY: event.clientY,
      camera: camera.position,
      isDrag: false,
    }
    if (isOnLabel) send("select", { row: this.#press.row })
  }

  #onPointerMove(event) {
    const { page, camera, showMarks } = this.#sheet
    const press = this.#press
    if (!press || !page.svg) return
    const { x, y, zoom } = press.camera
    const dx = (event.clientX - press.clientX) / zoom
    const dy = (event.clientY - press.clientY) / zoom
    if (Math.hypot(dx, dy) * zoom > LEAST_DRAG) press.isDrag = true
    if (!press.isDrag) return

    if (press.row !== null) {
      this.#labelMove = { row: press.row, dx, dy }
      showMarks()
    } else if (this.isMarkingArea) {
      showMarks()
      page.outline(press.point, page.pointUnder(event), "clear")
    } else {
      camera.moveTo({ x: x - dx, y: y - dy, zoom })
    }
  }

  #onPointerUp(event) {
    const { page, camera, send } = this.#sheet
    if (!this.#press || !page.svg) return
    const { row, point, isDrag } = this.#press
    this.#press = null
    if (row !== null) {
      this.#sendLabelMove()
    } else if (!isDrag) {
      const [x, y] = page.toServer(point)
      send("pick", { x, y, within: CLICK_REACH / camera.position.zoom })
    } else if (this.isMarkingArea) {
      this.#keepClear(point, page.pointUnder(event))
    }
  }

  #onPointerCancel() {
    this.#press = null
    this.#labelMove = null
  }

  #onWheel(event) {
    const { page, camera } = this.#sheet
    event.preventDefault()
    if (page.svg) camera.zoomBy(event.deltaY < 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM, page.pointUnder(event))
  }

  #onKeyDown(event) {
    const { page, camera, send, showMarks } = this.#sheet
    if (!page.svg || event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key in ARROWS) {
      this.#onArrow(ARROWS[event.key], event.shiftKey ? 10 : 2)
    } else if (event.key in KEY_ZOOMS) {
      camera.zoomBy(KEY_ZOOMS[event.key])
    } else if (event.key === "0") {
      camera.fit()
    } else if (event.key === "Enter" && this.isMarkingArea) {
      const { x, y, width, height } = page.svg.viewBox.baseVal
      this.#keepClear({ x, y }, { x: x + width, y: y + height })
    } else if (event.key === "Escape") {
      this.isMarkingArea = false
      send("deselect")
      showMarks()
    } else {
      return
    }
    event.preventDefault()
  }

  #onArrow([right, down], steps) {
    const { page, camera } = this.#sheet
    const selected = this.#sheet.selected()
    if (selected?.box && !this.isMarkingArea) {
      const { dx, dy } = this.#labelMove ?? { dx: 0, dy: 0 }
      this.#labelMove = { row: selected.row, dx: dx + right * steps, dy: dy + down * steps }
      page.shiftLabel(this.#labelMove)
      clearTimeout(this.#restTimer)
      this.#restTimer = setTimeout(() => this.#sendLabelMove(), KEY_REST_MILLISECONDS)
    } else {
      const { x, y, zoom } = camera.position
      const distance = (PAN_PER_STEP * steps) / zoom
      camera.moveTo({ x: x + right * distance, y: y + down * distance, zoom })
    }
  }

  #sendLabelMove() {
    if (!this.#labelMove) return
    const { row, dx, dy } = this.#labelMove
    this.#labelMove = null
    this.#sheet.send("move", { row, dx, dy: -dy })
  }

  #keepClear(corner, opposite) {
    const { page, send } = this.#sheet
    send("keep clear", { rectangle: [...page.toServer(corner), ...page.toServer(opposite)] })
    this.isMarkingArea = false
  }
}
