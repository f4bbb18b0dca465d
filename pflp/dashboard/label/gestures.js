// What the pointer and the keys do on the labelled page: select, move a label, move the view, mark an area.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }
const WHEEL_ZOOM = 1.2 // for a notch of a mouse's wheel
const NOTCH = [100, 3, 1] // in each of the units of a wheel event: pixels, lines and pages
const PINCH_GAIN = 5 // a pinch on a trackpad comes as small wheel events, with Ctrl
const KEY_REST_MILLISECONDS = 350

// In pixels of the screen.
const LEAST_DRAG = { mouse: 3, other: 8 }
const CLICK_REACH = 10
const PAN_PER_STEP = 20

// Of an arrow key, in pixels of the page.
const STEP = 2
const LONG_STEP = 10

export class Gestures {
  isMarkingArea = false
  #sheet
  #press = null // the pointer's press in hand
  #fingers = new Map() // the last event of each finger on the page
  #labelMove = null // `{row, dx, dy}`: the label follows at once, and the server hears of it when the hand rests
  #restTimer = null

  // `sheet` has the `view`, its `page` and `camera`, `send(action, details)`, `selected()` and `showMarks()`.
  constructor(sheet) {
    this.#sheet = sheet
    const { view } = sheet
    view.addEventListener("pointerdown", (event) => this.#onPointerDown(event))
    view.addEventListener("pointermove", (event) => this.#onPointerMove(event))
    view.addEventListener("pointerup", (event) => this.#onPointerUp(event))
    view.addEventListener("pointercancel", (event) => this.#onPointerCancel(event))
    view.addEventListener("blur", () => this.#sendLabelMove())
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
    this.#sendLabelMove()
    const isFinger = event.pointerType === "touch"
    if (isFinger) this.#fingers.set(event.pointerId, event)
    if (this.#fingers.size > 1) {
      this.#dropPress()
      return
    }
    const isOnLabel = !this.isMarkingArea && event.target.dataset.row !== undefined
    const row = isOnLabel ? Number(event.target.dataset.row) : null
    // A finger can hardly miss the labels of a full map, so it moves only one that is selected already.
    const holdsLabel = isOnLabel && (!isFinger || row === this.#sheet.selected()?.row)
    this.#press = {
      row,
      holdsLabel,
      point: page.pointUnder(event),
      clientX: event.clientX,
      clientY: event.clientY,
      camera: camera.position,
      isDrag: false,
    }
    if (holdsLabel) send("select", { row })
  }

  #onPointerMove(event) {
    const { page, camera, showMarks } = this.#sheet
    const press = this.#press
    if (this.#fingers.has(event.pointerId)) this.#followFinger(event)
    if (!press || !page.svg) return
    const { x, y, zoom } = press.camera
    const dx = (event.clientX - press.clientX) / zoom
    const dy = (event.clientY - press.clientY) / zoom
    if (Math.hypot(dx, dy) * zoom > (LEAST_DRAG[event.pointerType] ?? LEAST_DRAG.other)) press.isDrag = true
    if (!press.isDrag) return

    if (press.holdsLabel) {
      this.#labelMove = { row: press.row, dx, dy }
      showMarks()
    } else if (this.isMarkingArea) {
      showMarks()
      page.outline(press.point, page.pointUnder(event), "clear")
    } else {
      camera.moveTo({ x: x - dx, y: y - dy, zoom })
    }
  }

  // Two fingers zoom, about the one that rests.
  #followFinger(event) {
    const { page, camera } = this.#sheet
    const before = this.#fingers.get(event.pointerId)
    const other = [...this.#fingers.values()].find((finger) => finger !== before)
    this.#fingers.set(event.pointerId, event)
    if (!other) return
    const gapOf = ({ clientX, clientY }) => Math.max(Math.hypot(clientX - other.clientX, clientY - other.clientY), 1)
    camera.zoomBy(gapOf(event) / gapOf(before), page.pointUnder(other))
  }

  #onPointerUp(event) {
    const { page, camera, send } = this.#sheet
    this.#fingers.delete(event.pointerId)
    if (!this.#press || !page.svg) return
    const { row, holdsLabel, point, isDrag } = this.#press
    this.#press = null
    if (holdsLabel) {
      this.#sendLabelMove()
    } else if (!isDrag && row !== null) {
      send("select", { row })
    } else if (!isDrag) {
      const [x, y] = page.toServer(point)
      send("pick", { x, y, within: CLICK_REACH / camera.position.zoom })
    } else if (this.isMarkingArea) {
      this.#keepClear(point, page.pointUnder(event))
    }
  }

  #onPointerCancel(event) {
    this.#fingers.delete(event.pointerId)
    this.#dropPress()
  }

  #dropPress() {
    this.#press = null
    this.#labelMove = null
    this.#sheet.page.clearShifts()
    this.#sheet.showMarks()
  }

  #onWheel(event) {
    const { page, camera } = this.#sheet
    event.preventDefault()
    const notches = (event.deltaY / NOTCH[event.deltaMode]) * (event.ctrlKey ? PINCH_GAIN : 1)
    const atMostOne = Math.max(-1, Math.min(notches, 1))
    if (page.svg) camera.zoomBy(WHEEL_ZOOM ** -atMostOne, page.pointUnder(event))
  }

  #onKeyDown(event) {
    const { page, camera, send, showMarks } = this.#sheet
    if (!(event.key in ARROWS) && event.key !== "Shift") this.#sendLabelMove() // it must come before an Undo
    if (!page.svg || event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key in ARROWS) {
      this.#onArrow(ARROWS[event.key], event.shiftKey ? LONG_STEP : STEP)
    } else if (event.key in KEY_ZOOMS) {
      camera.zoomBy(KEY_ZOOMS[event.key])
    } else if (event.key === "0") {
      camera.fit()
    } else if (event.key === "Enter" && this.isMarkingArea) {
      const { x, y, width, height } = page.svg.viewBox.baseVal
      this.#keepClear({ x, y }, { x: x + width, y: y + height })
    } else if (event.key === "Escape") {
      this.isMarkingArea = false
      send("select", { row: null })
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
