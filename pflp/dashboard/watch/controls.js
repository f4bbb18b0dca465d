// What the buttons, the keys and the pointer do.
import { SENDING } from "../widgets/dom.js"
import { bindKeys } from "./keys.js"
import { bindPointer } from "./pointer.js"

// Buttons whose id is their command.
const END_PLAY = /** @type {const} */ (["reset", "back", "step", "finish", "next"])
const GO_BESIDE_PLAY = /** @type {const} */ (["optimum", "compare"])

/**
 * Returns a function that lets go of `keyboard`, the element whose keys count while `isActive()`.
 * @param {import("./page.js").WatchPage} page
 */
export function bindControls(page, keyboard, isActive) {
  const { root, find, player, layout } = page

  function playOrPause() {
    if (player.running) return player.pause()
    if (page.facts.ends?.[1]) page.run({ do: "go", step: 0 })
    player.play()
  }

  const setOptions = () => player.add({ do: "options", by: find("by").value, skip: find("skip").checked })
  for (const id of END_PLAY) find(id).onclick = () => page.run({ do: id })
  for (const id of GO_BESIDE_PLAY) find(id).onclick = () => player.add({ do: id })
  for (const button of root.querySelectorAll("[data-panel]")) {
    button.onclick = () => player.add({ do: "panel", name: button.dataset.panel })
  }
  find("result").onclick = ({ target }) => target.name && page.run({ do: target.name, name: target.value })
  find("play").onclick = playOrPause
  find("speed").oninput = () => page.setSpeed(find("speed").valueAsNumber)
  find("timeline").oninput = () => page.run({ do: "go", step: find("timeline").valueAsNumber })
  find("by").onchange = setOptions
  find("skip").onchange = setOptions
  find("is-race").onchange = () => page.run({ do: "race", values: find("is-race").checked ? [] : null })
  find("present").onclick = () => layout.togglePresent()
  find("settings").onclick = () => layout.setSettingsOpen(find("settings").ariaExpanded !== "true")
  root.querySelector(".views").addEventListener("pointerdown", () => layout.setSettingsOpen(false))
  find("settings-close").onclick = () => layout.setSettingsOpen(false)
  find("welcome-close").onclick = () => layout.update({ isWelcoming: false })
  // After a click, Space should mean Play, not the same button again.
  root.addEventListener("click", (event) => {
    if (event.detail && event.target.matches("button")) root.focus({ preventScroll: true })
  })
  root.addEventListener("input", () => page.notices.clear()) // it was about a value that is now being changed
  // A form has a way of its own to the server, which must first learn what is on show.
  root.addEventListener(SENDING, () => player.add({ do: "draw" }))
  bindPointer(page)

  /** @param {Command} command */
  const unlessBehind = (command) => (event) => {
    const isBehind = event.repeat && player.waiting
    if (layout.shows("steps") && !isBehind) page.run(command)
  }
  const keys = {
    " ": () => layout.shows("steps") && playOrPause(),
    ArrowRight: unlessBehind({ do: "step" }),
    ArrowLeft: unlessBehind({ do: "back" }),
    ArrowUp: () => page.setSpeed(player.speed + 1),
    ArrowDown: () => page.setSpeed(player.speed - 1),
    Home: unlessBehind({ do: "go", step: 0 }),
    End: unlessBehind({ do: "finish" }),
    n: unlessBehind({ do: "next" }),
    p: () => layout.togglePresent(),
  }
  return bindKeys(keyboard, keys, isActive)
}
