// The bars above and below the labelled page.
import { element } from "../widgets/dom.js"

const HINT = matchMedia("(pointer: coarse)").matches
  ? "Tap a label, then drag it."
  : "Click a label or a dot; drag a label to pin it."
const GREY_HINT = " Grey dots have hidden labels."
const LEFT_OUT_HINT = " Find reaches the places left out."
const MARKING_HINT = "Drag over the area to keep clear, or zoom to it and press Enter."

function downloadButton(format) {
  const name = format === "geojson" ? "GeoJSON" : format.toUpperCase()
  return `<button data-format="${format}" aria-label="Download ${name}">${name}</button>`
}

export function sheetMarkup({ formats, choices }) {
  const options = choices.map((choice) => `<option>${choice}</option>`)
  return `
    <div class="sheet">
      <div class="bar">
        <span id="status" role="status"></span>
        <div>
          <button id="out" aria-label="Zoom out" title="Zoom out (−)">−</button>
          <button id="in" aria-label="Zoom in" title="Zoom in (+)">+</button>
          <button id="fit" title="Show the whole page (0)">Fit</button>
        </div>
        <div class="last"><span id="download">Download</span>${formats.map(downloadButton).join("")}</div>
      </div>
      <p id="advice" role="status"></p>
      <div class="over"><div id="error" hidden><p role="alert"></p><button id="dismiss">Dismiss</button></div></div>
      <div id="view" tabindex="0" role="application"
        aria-label="The labelled page. Arrow keys move the selected label, or else the view; plus and minus zoom."></div>
      <div class="bar below">
        <div><input id="find" type="search" placeholder="Find a label" aria-label="Find a label"
          title="Type part of a label's text and press Enter"></div>
        <span id="note" role="status"></span>
        <div><label for="choice">Position</label>
          <select id="choice" title="Where the selected label goes">
            <option value="" hidden>Position</option>${options.join("")}</select>
        </div>
        <div class="last">
          <button id="clear" aria-pressed="false"
            title="Mark an area that no label may enter, for a legend say">Keep clear</button>
          <button id="release" title="Remove every pin and area">Release all</button>
        </div>
      </div>
    </div>`
}

export function showStatus(sheet, { status, advice, error, busy }) {
  const busyText = status ? "Placing labels…" : "Placing labels… On a new installation, the first run compiles."
  sheet.querySelector("#status").textContent = busy ? busyText : status
  sheet.querySelector("#advice").textContent = advice
  sheet.querySelector("#error").hidden = !error
  sheet.querySelector("#error p").textContent = error
  sheet.querySelector("#view").ariaBusy = busy
}

export function showSelection(sheet, marks, isMarkingArea) {
  const { selected } = marks
  const choice = sheet.querySelector("#choice")
  choice.disabled = !selected
  choice.value = selected?.choice ?? ""
  sheet.querySelector("#clear").ariaPressed = isMarkingArea
  sheet.querySelector("#view").classList.toggle("marking", isMarkingArea)
  sheet.querySelector("#note").replaceChildren(...note(marks, isMarkingArea))
}

function note({ selected, has_grey_dots: hasGreyDots, has_left_out: hasLeftOut }, isMarkingArea) {
  if (isMarkingArea) return [MARKING_HINT]
  if (!selected) return [HINT, hasGreyDots ? GREY_HINT : "", hasLeftOut ? LEFT_OUT_HINT : ""]
  const name = element("b", {}, selected.text.slice(0, 40))
  if (selected.box) return [name, ": drag it, or use the arrow keys."]
  const remedy = selected.reason === "no room" ? " Choose a position to show it, or try Leaders." : ""
  return [name, ` is not shown: ${selected.reason}.${remedy}`]
}
