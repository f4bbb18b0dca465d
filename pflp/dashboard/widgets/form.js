// Native controls for a list of fields. Each change goes to the server, which checks it and sends `values` back.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({ model, el }) {
  let sent = model.values._answered ?? 0
  let controls = []
  let [built, unfolded] = [null, false]
  const send = (name, value) => model.send_msg({ name, value, number: ++sent })

  function row({ name, label, doc, type, options, min, max, step, wide }) {
    const id = `field-${name}`
    const field = make("div", { className: wide ? "field wide" : "field", title: doc }, make("label", { htmlFor: id }, label))
    const add = (control, read, write) => {
      control.addEventListener("change", () => send(name, read(control)))
      // A reply to an earlier change must not overwrite what is being typed or dragged.
      let editing = false
      control.addEventListener("input", () => (editing = true))
      for (const type of ["change", "blur"]) control.addEventListener(type, () => (editing = false))
      controls.push({ name, write: (value) => editing || write(control, value) })
      field.append(control)
      return control
    }
    const setValue = (control, value) => (control.value = value)
    if (type === "choice") {
      const select = make("select", { id }, ...options.map((text) => make("option", {}, text)))
      add(select, (control) => control.selectedIndex, (control, index) => (control.selectedIndex = index))
    } else if (type === "switch") {
      add(make("input", { id, type: "checkbox" }), (control) => control.checked, (control, on) => (control.checked = on))
    } else {
      const box = add(make("input", { id, type: "number", min, max, step }), (control) => control.valueAsNumber, setValue)
      if (type === "slider") {
        const slider = add(make("input", { id, type: "range", min, max, step }), (control) => control.valueAsNumber, setValue)
        Object.assign(box, { id: "", ariaLabel: `Value of ${label}` })
        slider.addEventListener("input", () => {
          box.value = slider.value
          if (model.live) send(name, slider.valueAsNumber)
        })
      }
    }
    return field
  }

  function show() {
    if (model.values._answered < sent) return // a newer change is on its way
    for (const { name, write } of controls) write(model.values[name])
  }

  function build() {
    if (built === (built = JSON.stringify(model.fields))) return // new controls would end a drag
    const focused = el.getRootNode().activeElement?.id
    controls = []
    const root = make("div", { className: "fields" }, ...model.fields.filter((field) => !field.folded).map(row))
    const folded = model.fields.filter((field) => field.folded).map(row)
    if (folded.length) {
      const more = make("details", { open: unfolded }, make("summary", {}, model.more), make("div", {}, ...folded))
      more.addEventListener("toggle", () => (unfolded = more.open))
      root.append(more)
    }
    el.replaceChildren(root)
    for (const { name, write } of controls) write(model.values[name])
    if (focused) el.querySelector(`#${focused}`)?.focus()
  }

  model.on("fields", build)
  model.on("values", show)
  build()
}
