// Text in which the glossary's terms give their meaning on hover, focus or tap.
import { element } from "./dom.js"
import { GLOSSARY } from "./glossary.js"
import { hideTooltip, showTooltip } from "./tooltip.js"

const ALTERNATIVES = GLOSSARY.map(({ pattern }) => `(${pattern})`).join("|")
const TERM = new RegExp(`(?<![\\p{L}\\p{N}_'’-])(?:${ALTERNATIVES})(?![\\p{L}\\p{N}_-])`, "gu")
const NOT_LINKED = "a, code, button, select, svg, .term, .name"

// The nodes for a text. Each term is marked the first time that it occurs.
export function withTerms(text, { focusable = true, seen = new Set() } = {}) {
  const nodes = []
  let done = 0
  for (const match of text.matchAll(TERM)) {
    const entry = GLOSSARY[match.slice(1).findIndex(Boolean)]
    if (seen.has(entry)) continue
    seen.add(entry)
    nodes.push(text.slice(done, match.index), termElement(match[0], entry, focusable))
    done = match.index + match[0].length
  }
  return [...nodes, text.slice(done)]
}

export function setText(target, text) {
  if (target.querySelector(".term:hover, .term:focus")) hideTooltip()
  target.replaceChildren(...withTerms(text))
}

// Marks the terms in markup that is already there. Elements of the class "name" hold a user's text, and stay plain.
// With `seen`, each term is marked only once.
export function markTerms(root, seen = undefined) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT)
  const texts = []
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode))
  for (const text of texts.filter((each) => !each.parentElement.closest(NOT_LINKED))) {
    text.replaceWith(...withTerms(text.data, { seen }))
  }
}

// The whole glossary, as the rows of a table.
export function glossaryRows() {
  const row = ({ term, meaning }) =>
    element("tr", {}, element("th", { scope: "row" }, term), element("td", {}, meaning))
  return GLOSSARY.toSorted((a, b) => a.term.localeCompare(b.term, "en")).map(row)
}

function termElement(text, { term, meaning }, focusable) {
  const marked = element("span", { className: "term", ariaDescription: meaning }, text)
  if (focusable) marked.tabIndex = 0
  const show = () => showTooltip(`${term}:`, meaning, marked.getBoundingClientRect())
  for (const type of ["mouseenter", "focus", "click"]) marked.addEventListener(type, show)
  // Unlike "mouseleave", "pointerleave" does not follow a tap when a mouse rests elsewhere.
  for (const type of ["pointerleave", "blur"]) marked.addEventListener(type, hideTooltip)
  return marked
}
