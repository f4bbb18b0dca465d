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

export function render({ model, el }) {
  const outbox = new Outbox(model, el)
  let fields = new Map()
  let builtLayout = null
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

  function build() {
    const focusedId = el.getRootNode().activeElement?.id
    const wasUnfolded = el.querySelector("details")?.open ?? false
    fields = new Map(model.fields.map((description) => [description.name, makeField(description, listener)]))
    const rowOf = ({ name }) => fields.get(name).row
    const shown = model.fields.filter(({ folded }) => !folded).map(rowOf)
    const folded = model.fields.filter(({ folded }) => folded).map(rowOf)

    const root = element("div", { className: model.inline ? "fields inline" : "fields" }, ...shown)
    if (folded.length) {
      const summary = element("summary", {}, model.more)
      root.append(element("details", { open: wasUnfolded }, summary, element("div", {}, ...folded)))
    }
    el.replaceChildren(root)
    writeValues()
    if (focusedId) el.querySelector(`#${focusedId}`)?.focus()
  }

  // New controls would end a drag and close an open list, so the old ones stay if only their options differ.
  function showFields() {
    const layout = JSON.stringify(model.fields.map((description) => ({ ...description, options: null })))
    if (layout !== builtLayout) {
      builtLayout = layout
      build()
      return
    }
    for (const { name, options } of model.fields) fields.get(name).setOptions?.(options)
    showValues()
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
  showFields()
}
