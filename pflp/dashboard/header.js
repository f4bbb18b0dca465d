const TABS = ["Watch", "Tune", "Label"]
const KEYS = [
  ["Space", "Play or pause"],
  ["→ and ←", "Step and Back"],
  ["↑ and ↓", "Faster and slower"],
  ["Home and End", "Go to the start, and finish"],
  ["N", "Next improvement"],
  ["S", "Make a point the seed, or move its label, by name"],
  ["?", "This help"],
]

export function render({ model, el }) {
  el.innerHTML = `
    <header>
      <h1>pflp</h1>
      <nav role="tablist" aria-label="Tabs">${TABS.map((tab) => `<button role="tab">${tab}</button>`).join("")}</nav>
      <span>POPMUSIC for point-feature label placement</span>
      <button id="help" aria-label="Help and keys (?)" title="Help and keys">?</button>
    </header>
    <dialog aria-label="Help">
      <p>Every point needs a label, at one of p candidate positions. <b>f(S)</b> counts the labels that overlap another,
      and <b>c(S)</b> adds up the overlaps and the positions' weights. POPMUSIC lowers them by improving one small
      <b>sub-problem</b> at a time: a <b>seed</b> point and its r most related <b>parts</b>. Seeds that brought no new
      best go into the set <b>O</b>, and the run ends when O is full.</p>
      <p><b>Watch</b> steps through a run; its lessons take two minutes each. <b>Tune</b> compares settings.
      <b>Label</b> labels a table of your own.</p>
      <h2>Keys in Watch</h2>
      <table>${KEYS.map(([key, action]) => `<tr><th>${key}</th><td>${action}</td></tr>`).join("")}</table>
      <p>Method: A. Alvim and É. Taillard, MIC 2005. Towns: GeoNames, CC BY 4.0.</p>
      <form method="dialog"><button>Close</button></form>
    </dialog>`
  const tabs = [...el.querySelectorAll("[role=tab]")]
  const dialog = el.querySelector("dialog")
  const show = () => tabs.forEach((tab) => (tab.ariaSelected = tab.textContent.toLowerCase() === model.tab))
  tabs.forEach((tab) => tab.addEventListener("click", () => (model.tab = tab.textContent.toLowerCase())))
  el.querySelector("#help").addEventListener("click", () => dialog.showModal())
  const onKey = (event) => {
    if (event.key === "?" && model.whole_page && !event.composedPath()[0].matches("input, textarea")) dialog.showModal()
  }
  document.addEventListener("keydown", onKey)
  model.on("remove", () => document.removeEventListener("keydown", onKey))
  model.on("tab", show)
  show()
}
