// One field of a form: its label and its native controls. forms.py writes the descriptions.
import { element } from "./dom.js"
import { keepDragSteady } from "./steady_drag.js"
import { withTerms } from "./terms.js"
import { explainOnKeyboardFocus } from "./tooltip.js"

// Returns the field's `row`, `write(value, refusedValue)`, `showRefusal(reason)`, and for a choice `setOptions(texts)`.
// The listener's `changed(name, value)` gets each new value, and its `dragged` those that a slider passes.
export function makeField(description, listener) {
  const { name, label, doc, type } = description
  const id = `field-${name}`
  const report = {
    changed: (value) => listener.changed(name, value),
    dragged: (value) => listener.dragged(name, value),
  }
  const { controls, ...methods } = MAKERS[type](id, description, report)
  const caption = element("label", { htmlFor: id }, ...withTerms(label, { focusable: false }))
  const row = element("div", { className: "field" }, caption, ...controls)
  for (const control of controls) {
    control.title = doc
    explainOnKeyboardFocus(control, doc)
  }
  const refusal = element("p", { id: `${id}-refusal`, className: "refusal", role: "alert" })
  controls[0].setAttribute("aria-describedby", refusal.id)

  function showRefusal(reason) {
    if (refusal.textContent === reason) return
    refusal.textContent = reason
    controls[0].ariaInvalid = String(Boolean(reason))
    if (!reason) return refusal.remove()
    controls[0].after(refusal)
    refusal.scrollIntoView({ block: "nearest" })
  }

  return { row, showRefusal, ...methods }
}

const MAKERS = {
  choice: makeChoice,
  switch: makeSwitch,
  text: makeText,
  number: makeNumber,
  slider: makeSlider,
  limit: makeLimit,
}
const IN_A_DECADE = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8] // the stops of a logarithmic slider

// Reports the control's changes, and returns a function that sets it unless it is being typed in or dragged.
function connect(control, property, report, read = () => control[property]) {
  let isEdited = false
  control.addEventListener("input", () => {
    isEdited = true
  })
  control.addEventListener("blur", () => {
    isEdited = false
  })
  control.addEventListener("change", () => {
    isEdited = false
    report.changed(read())
  })
  return (value, refusedValue) => {
    const shown = refusedValue ?? value
    if (!isEdited && !Object.is(control[property], shown)) control[property] = shown
  }
}

function makeChoice(id, description, report) {
  const select = element("select", { id })

  function setOptions(texts) {
    const chosen = select.value
    select.length = texts.length
    texts.forEach((text, index) => {
      const option = select.options[index]
      if (option.value !== text) Object.assign(option, { text, value: text })
    })
    if (select.value !== chosen && texts.includes(chosen)) select.value = chosen
  }

  return { controls: [select], write: connect(select, "value", report), setOptions }
}

function makeSwitch(id, description, report) {
  const box = element("input", { id, type: "checkbox" })
  return { controls: [box], write: connect(box, "checked", report) }
}

function makeText(id, description, report) {
  const box = element("input", { id, type: "text" })
  return { controls: [box], write: connect(box, "value", report) }
}

function makeNumber(id, { min, max, step }, report) {
  const box = element("input", { id, type: "number", min, max, step })
  return { controls: [box], write: connect(box, "valueAsNumber", report) }
}

function makeSlider(id, { label, min, max, step }, report) {
  const box = element("input", { id: `${id}-box`, type: "number", ariaLabel: `Value of ${label}`, min, max, step })
  const slider = element("input", { id, type: "range", min, max, step })
  const writeBox = connect(box, "valueAsNumber", report)
  const writeSlider = connect(slider, "valueAsNumber", report)
  keepDragSteady(slider)
  slider.addEventListener("input", () => {
    box.value = slider.value
    report.dragged(slider.valueAsNumber)
  })

  function write(value, refusedValue) {
    writeBox(value, refusedValue)
    writeSlider(value)
  }

  return { controls: [box, slider], write }
}

// A logarithmic slider whose last stop, like an empty box, is null: no limit.
function makeLimit(id, { label, min, max }, report) {
  const stopOf = (value) => Math.round(10 * Math.log10(value))
  const valueAt = (stop) =>
    stop > stopOf(max) ? null : Math.round(IN_A_DECADE[stop % 10] * 10 ** Math.floor(stop / 10))
  const textOf = (value) => value?.toLocaleString("en") ?? ""
  const box = element("input", { id: `${id}-box`, type: "text", ariaLabel: `Value of ${label}` })
  Object.assign(box, { className: "limit", placeholder: "no limit" })
  const slider = element("input", { id, type: "range", min: stopOf(min), max: stopOf(max) + 1 })

  function typed() {
    const text = box.value.replace(/[,_' ](?=\d{3})/g, "").trim()
    if (/^(none|no limit|)$/i.test(text)) return null
    return Number.isFinite(Number(text)) ? Number(text) : box.value // which the server refuses
  }

  const writeBox = connect(box, "value", report, typed)
  const writeSlider = connect(slider, "valueAsNumber", report, () => valueAt(slider.valueAsNumber))
  keepDragSteady(slider)
  slider.addEventListener("input", () => {
    box.value = textOf(valueAt(slider.valueAsNumber))
    report.dragged(valueAt(slider.valueAsNumber))
  })

  function write(value, refusedValue) {
    writeBox(textOf(value), refusedValue)
    writeSlider(value === null ? stopOf(max) + 1 : stopOf(value))
    slider.ariaValueText = textOf(value) || box.placeholder
  }

  return { controls: [box, slider], write }
}
