// The Watch tab. One command is in flight at a time, and Play asks for a frame only when the last one is drawn.
import { saveDownloads } from "../widgets/download.js"
import { Plots, legendEntry } from "./plots.js"
import { bindPointer } from "./pointer.js"

const SPEEDS = [1, 2, 3, 5, 10, 30, 100, 300, 1000] // steps a second

export function render({ model, el }) {
  el.innerHTML = model.markup
  const root = el.firstElementChild
  const $ = (id) => el.querySelector(`#${id}`)
  const all = (selector) => el.querySelectorAll(selector)
  const plots = new Plots()
  const client = Math.random()
  const queue = []
  const facts = {}
  let [flying, sent, playing, busy, gone] = [null, 0, false, false, false]
  let [lastStep, notBefore, timer, slow, job] = [0, 0, null, null, null]
  let drawing = Promise.resolve()

  // Commands

  function pump() {
    clearTimeout(timer)
    if (flying || gone) return
    const now = performance.now()
    let next = queue.shift()
    if (!next && (busy || playing)) {
      const interval = 1000 / SPEEDS[$("speed").value]
      const due = Math.max(notBefore, busy ? 0 : lastStep + interval)
      if (now < due) return (timer = setTimeout(pump, due - now))
      next = busy ? { do: "more" } : { do: "step", count: Math.max(1, Math.floor(Math.min(now - lastStep, 400) / interval)) }
      if (!busy) lastStep = now
    }
    if (!next) return showLink()
    flying = `${client} ${++sent}`
    slow = setTimeout(() => showProgress(job ?? ["Working (a first run compiles the search)", null]), 700)
    model.send_msg({ ...next, id: flying })
  }

  function command(next, keepPlaying = false) {
    if (!keepPlaying) setPlaying(false)
    if (next.do === "go" && queue.at(-1)?.do === "go") queue.pop()
    if (!keepPlaying) notify("")
    if (queue.length < 50) queue.push(next)
    pump()
  }

  function setPlaying(on) {
    playing = on
    $("play").textContent = playing || busy ? "Pause" : "Play"
    $("status").ariaLive = $("sentence").ariaLive = playing ? "off" : "polite"
  }

  function playOrPause() {
    if (playing || busy) return command({ do: "pause" })
    if (facts.ends?.[1]) command({ do: "go", step: 0 })
    lastStep = performance.now() - 1000 / SPEEDS[$("speed").value]
    setPlaying(true)
    pump()
  }

  function setSpeed(level) {
    $("speed").value = level
    $("speed").ariaValueText = $("rate").textContent = `${SPEEDS[$("speed").value]}/s`
    if (playing) pump()
  }

  // Frames

  const show = {
    status: (text) => ($("status").textContent = text),
    sentence: (text) => ($("sentence").textContent = text),
    caption: (text) => ($("caption").textContent = text),
    closeup: (text) => ($("closeup").textContent = text),
    matrix: (html) => ($("matrix").innerHTML = html),
    inspector(html) {
      $("inspector").innerHTML = html
      const winner = $("inspector").querySelector(".winner")
      $("inspector").scrollTop = winner ? winner.offsetTop - $("inspector").clientHeight + 40 : 0
    },
    code(listings) {
      const line = ([text, lit]) => `<p ${lit ? 'class="lit" aria-current="step"' : ""}>${text}</p>`
      $("code").innerHTML = listings.map(([title, lines]) => `<div><h2>${title}</h2>${lines.map(line).join("")}</div>`).join("")
    },
    timeline([step, known]) {
      $("timeline").max = known
      if (!queue.some((next) => next.do === "go")) $("timeline").value = step
    },
    ends([start, end]) {
      $("back").ariaDisabled = start
      for (const id of ["step", "finish", "next"]) $(id).ariaDisabled = end
    },
    options: ([by, skip]) => ([$("by").value, $("skip").checked] = [by, skip]),
    levels(levels) {
      $("levels").innerHTML = Object.entries(levels).map(([role, text]) => `<i class="key ${role}"></i>${text}`).join(" ")
    },
    names(names) {
      plots.names = names
      $("where").replaceChildren(...names.positions.map((name) => new Option(name)))
    },
    layers: (changes) => plots.update(changes, playing),
    progress: (progress) => showProgress((job = progress)),
    loaded(lesson) {
      setPlaying(false)
      notify("")
      showLesson(lesson)
    },
    error: (text) => notify(text, true),
    note: (text) => notify(text),
  }

  async function receive(frame) {
    if (frame.plots && !plots.columns) {
      await plots.embed(frame.plots, $)
      $("legend").innerHTML = frame.plots.legend.map(legendEntry).join("")
    }
    if (frame.layers && !plots.columns) return // meant for another view; ours starts with a full frame
    const fresh = !facts.status || "loaded" in frame
    for (const name in show) if (name in frame) show[name](frame[name])
    Object.assign(facts, frame)
    if (!frame.layers) return
    if (fresh) setSpeed(plots.source("map", "points").get_length() > 200 ? 5 : 1)
    busy = frame.busy
    notBefore = performance.now() + frame.wait
    setPlaying(playing && !(facts.ends[1] && !queue.length))
    if (frame.id === flying) {
      clearTimeout(slow)
      showProgress(job)
      flying = null
    }
    pump()
    // The server works on the next frame while Bokeh paints this one. A hidden page gets no animation frames.
    if (!document.hidden) await new Promise(requestAnimationFrame)
  }

  function notify(text, error = false) {
    Object.assign($("notice"), { hidden: !text, className: error ? "error" : "", role: error ? "alert" : null })
    $("notice").firstElementChild.textContent = text
  }

  function showProgress(progress) {
    $("progress").hidden = !progress
    if (!progress) return
    const [text, bar] = $("progress").children
    bar.ariaLabel = text.textContent = `${progress[0]}…`
    if (progress[1] === null) bar.removeAttribute("value")
    else bar.value = progress[1]
  }

  const address = () => `${location.origin}${location.pathname}${facts.link ? `?${facts.link}` : ""}`
  function showLink() {
    if (model.whole_page && model.active && facts.status && location.href !== address()) history.replaceState(null, "", address())
  }

  function showLesson(number) {
    const lesson = model.lessons[number]
    $("card").hidden = !lesson
    $("lesson").value = lesson ? number : ""
    if (!lesson) return
    $("card-title").textContent = `${number + 1}. ${lesson.title}.`
    $("card-text").textContent = lesson.text
    $("card-task").textContent = lesson.task
    $("card-next").hidden = number + 1 === model.lessons.length
    showPanel(lesson.panel)
  }

  function showPanel(name) {
    for (const button of all("[data-panel]")) {
      button.ariaPressed = button.dataset.panel === name
      $(button.dataset.panel).hidden = button.dataset.panel !== name
    }
    command({ do: "panel", name }, true)
  }

  // Controls

  for (const child of ["source_form", "upload", "method_form"]) $(child).append(model.get_child(child))
  for (const id of ["reset", "back", "step", "finish", "next"]) $(id).onclick = () => command({ do: id })
  for (const id of ["optimum", "compare"]) $(id).onclick = () => command({ do: id }, true)
  for (const button of all("[data-panel]")) button.onclick = () => showPanel(button.dataset.panel)
  for (const button of all("[data-export]")) {
    button.onclick = () => {
      const stretch = { first: $("first").valueAsNumber || 0, last: $("last").valueAsNumber || 0 }
      command({ do: "export", kind: button.dataset.export, view: plots.view(), ...stretch })
    }
  }
  $("play").onclick = playOrPause
  $("speed").oninput = () => setSpeed($("speed").value)
  $("timeline").oninput = () => command({ do: "go", step: $("timeline").valueAsNumber })
  $("by").onchange = $("skip").onchange = () => command({ do: "options", by: $("by").value, skip: $("skip").checked }, true)
  $("notice").lastElementChild.onclick = () => notify("")
  $("lesson").append(...model.lessons.map(({ title }, number) => new Option(`${number + 1}. ${title}`, number)))
  $("lesson").onchange = () => ($("lesson").value ? command({ do: "lesson", number: +$("lesson").value }) : showLesson())
  $("card-next").onclick = () => command({ do: "lesson", number: +$("lesson").value + 1 })
  $("card-close").onclick = () => showLesson()
  $("copy").onclick = async () => {
    if (!model.whole_page || !facts.link) return notify("A link cannot hold this run. Use Save run instead.", true)
    const copied = await navigator.clipboard?.writeText(address()).then(() => true, () => false)
    notify(copied ? "The link is on the clipboard." : "The address bar holds the link: copy it from there.")
  }
  bindPointer($, plots, command, notify)

  const keys = {
    " ": playOrPause,
    ArrowRight: () => command({ do: "step" }),
    ArrowLeft: () => command({ do: "back" }),
    ArrowUp: () => setSpeed(+$("speed").value + 1),
    ArrowDown: () => setSpeed($("speed").value - 1),
    Home: () => command({ do: "go", step: 0 }),
    End: () => command({ do: "finish" }),
    n: () => command({ do: "next" }),
  }
  function onKey(event) {
    const path = event.composedPath()
    const own = event.key === " " ? "button, summary, select, input:not([type=range])" : "select, input:not([type=checkbox], [type=file])"
    const scrolling = /Up|Down/.test(event.key) && path[0].tabIndex === 0 && path[0].matches("div")
    if (!model.active || !keys[event.key] || event.ctrlKey || event.metaKey || event.altKey || scrolling) return
    if (path[0].matches(own) || path.some((node) => node.open && node.localName === "dialog")) return
    event.preventDefault()
    event.stopPropagation()
    if (!(event.repeat && flying)) keys[event.key]()
  }
  const keyboard = model.whole_page ? document : root
  keyboard.addEventListener("keydown", onKey)
  // After a click, Space should mean Play, not the same button again.
  root.addEventListener("click", (event) => event.detail && event.target.matches("button") && root.focus({ preventScroll: true }))

  model.on("msg:custom", (frame) => (drawing = drawing.then(() => receive(frame)).catch(console.error)))
  model.on("active", () => model.active || setPlaying(false))
  model.on("remove", () => {
    gone = true
    keyboard.removeEventListener("keydown", onKey)
    plots.remove()
  })
  saveDownloads(model)
  setSpeed(2)
  command({ do: "hello" })
  command({ do: "prepare" }, true) // apart from the greeting, so that the map shows while the search compiles
}
