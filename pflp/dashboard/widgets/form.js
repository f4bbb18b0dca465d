// Native controls for a list of fields. Each change goes to the server, which checks it and sends `values` back.
import { element, SENDING } from "./dom.js"
import { makeField } from "./form_fields.js"

// The changes on their way to the server, which numbers its answers.
//
// A drag or a held key makes values faster than a busy server or browser deals with them. So such passing values go
// one at a time, and only the latest waits for the answer. A value that is settled on goes at once, so that a click
// on a button elsewhere cannot overtake it. The values of one drag or held key share the number of their `gesture`.
class Outbox {
  #model
  #element
  #sent
  #waiting = null
  #gesture = 0

  constructor(model, el) {
    this.#model = model
    this.#element = el
    this.#sent = this.#answered
  }

  get #answered() {
    return this.#model.values._answered ?? 0
  }

  get isAnswered() {
    return this.#answered >= this.#sent
  }

  send(name, value) {
    if (this.#waiting?.name === name) this.#waiting = null
    this.#sent += 1
    this.#element.dispatchEvent(new Event(SENDING, { bubbles: true, composed: true }))
    this.#model.send_msg({ name, value, number: this.#sent, gesture: this.#gesture })
  }

  sendPassing(name, value) {
    if (this.isAnswered) this.send(name, value)
    else this.#waiting = { name, value }
  }

  sendWaiting() {
    if (this.#waiting) this.send(this.#waiting.name, this.#waiting.value)
  }

  endGesture() {
    this.sendWaiting()
    this.#gesture += 1
  }
}

// A line that comes or goes moves the buttons under it, and one that moves while it is pressed gets no click.
function afterAnyPress(action) {
  if (document.documentElement.matches(":active")) requestAnimationFrame(() => afterAnyPress(action))
  else action()
}

// Unlike `replaceChildren`, it leaves those that are in order where they are.
function arrange(parent, children) {
  for (const child of [...parent.children]) {
    if (!children.includes(child)) child.remove()
  }
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null)
  })
}

export function render({ model, el }) {
  const outbox = new Outbox(model, el)
  const root = element("div", { className: model.inline ? "fields inline" : "fields" })
  const foldedRows = element("div")
  const details = element("details", {}, element("summary", {}, model.more), foldedRows)
  let fields = new Map()
  let keyIsDown = false
  let keyRepeats = false

  const listener = {
    dragged(name, value) {
      if (model.live) outbox.sendPassing(name, value)
    },
    changed(name, value) {
      if (keyRepeats) outbox.sendPassing(name, value)
      else outbox.send(name, value)
      if (!keyIsDown) outbox.endGesture()
    },
  }

  function releaseKey() {
    keyIsDown = false
    keyRepeats = false
    outbox.endGesture()
  }

  function writeValues() {
    for (const [name, field] of fields) field.write(model.values[name], model.refused[name]?.typed)
    afterAnyPress(() => {
      for (const [name, field] of fields) field.showRefusal(model.refused[name]?.reason ?? "")
    })
  }

  function showValues() {
    if (outbox.isAnswered) outbox.sendWaiting()
    if (outbox.isAnswered) writeValues() // otherwise they are out of date already
  }

  // A new control would lose a click, a drag, an open list or a change on its way. So the old one stays if it can.
  function fieldFor(description) {
    const { name, options, wide, ...rest } = description
    const make = JSON.stringify(rest)
    const isNew = fields.get(name)?.make !== make
    const field = isNew ? { ...makeField(description, listener), make } : fields.get(name)
    field.row.classList.toggle("wide", Boolean(wide))
    field.setOptions?.(options)
    if (isNew) field.write(model.values[name], model.refused[name]?.typed)
    return field
  }

  function showFields() {
    const focusedId = el.getRootNode().activeElement?.id
    fields = new Map(model.fields.map((description) => [description.name, fieldFor(description)]))
    const rowOf = ({ name }) => fields.get(name).row
    const shown = model.fields.filter(({ folded }) => !folded).map(rowOf)
    const folded = model.fields.filter(({ folded }) => folded).map(rowOf)
    arrange(foldedRows, folded)
    arrange(root, folded.length ? [...shown, details] : shown)
    showValues()
    if (focusedId) el.querySelector(`#${focusedId}`)?.focus({ preventScroll: true })
  }

  el.addEventListener("keydown", (event) => {
    keyIsDown = true
    keyRepeats = event.repeat
  })
  el.addEventListener("keyup", releaseKey)
  el.addEventListener("focusout", releaseKey)
  model.on("fields", showFields)
  model.on("values", showValues)
  model.on("refused", showValues)
  el.replaceChildren(root)
  showFields()
}
