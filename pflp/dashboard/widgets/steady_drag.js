// Keeps a native slider in the hand while Bokeh lays the page out again.
//
// Bokeh does that whenever a plot arrives or changes shape. It empties each container's style sheet, measures the
// plots, and fills the sheets again. For that moment the containers' `display` is another, so the browser makes new
// boxes for all that they hold, and Chromium lets go of a slider whose box has gone. During a drag, therefore, the
// slider's ancestors carry their `display` in their own style, which Bokeh leaves alone.
export function keepDragSteady(slider) {
  slider.addEventListener("pointerdown", (event) => {
    const ancestors = event.composedPath().filter((node) => node instanceof HTMLElement && !node.style.display)
    const displays = ancestors.map((ancestor) => getComputedStyle(ancestor).display)
    ancestors.forEach((ancestor, index) => ancestor.style.setProperty("display", displays[index]))

    const drag = new AbortController()
    function release() {
      for (const ancestor of ancestors) ancestor.style.removeProperty("display")
      drag.abort()
    }
    for (const type of ["pointerup", "pointercancel", "contextmenu"]) {
      window.addEventListener(type, release, { capture: true, signal: drag.signal })
    }
  })
}
