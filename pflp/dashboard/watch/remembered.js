// The part of the view that only the browser knows, which a reload keeps too.
import { remember } from "../widgets/visit.js"

// To be called once the first frame is on show.
export function rememberView(page) {
  const { root, player, layout, plots } = page
  const earlier = remember("watch", () => ({
    speed: player.speed,
    isPresenting: root.classList.contains("present"),
    isWelcoming: layout.isWelcoming,
    extent: extentOf(plots),
    place: page.facts.place,
    map: plots.isVisible("map") ? plots.view("map") : null,
  }))
  if (!earlier) return
  page.setSpeed(earlier.speed)
  if (earlier.isPresenting) layout.togglePresent()
  layout.update({ isWelcoming: earlier.isWelcoming })
  if (earlier.extent !== extentOf(plots)) return // it is another instance
  const hadSteppedOn = String(earlier.place) !== String(page.facts.place) // and the server had yet to hear of it
  if (hadSteppedOn) player.add({ do: "draw", passed: [earlier.place] })
  if (earlier.map) requestAnimationFrame(() => plots.setView("map", earlier.map))
}

const extentOf = (plots) => Object.values(plots.source("map", "extent").data).join()
