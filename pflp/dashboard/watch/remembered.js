// The part of the view that only the browser knows, which a reload keeps too.
import { remember } from "../widgets/visit.js"

// To be called once the first frame is on show.
export function rememberView(page) {
  const { root, commands, layout, plots } = page
  const earlier = remember("watch", () => ({
    speed: commands.speed,
    isPresenting: root.classList.contains("present"),
    isWelcoming: layout.isWelcoming,
    status: page.facts.status,
    map: plots.isVisible("map") ? plots.view("map") : null,
  }))
  if (!earlier) return
  page.setSpeed(earlier.speed)
  if (earlier.isPresenting) layout.togglePresent()
  layout.update({ isWelcoming: earlier.isWelcoming })
  const isSameRun = earlier.status === page.facts.status
  if (earlier.map && isSameRun) requestAnimationFrame(() => plots.setView("map", earlier.map))
}
