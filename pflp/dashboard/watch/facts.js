// How each fact of a frame shows on the page. Each is called when its fact has changed.
import { element } from "../widgets/dom.js"
import { markTerms, setText, withTerms } from "../widgets/terms.js"

const ROOM_UNDER_THE_MOVE = 40 // px, in the inspector

/**
 * @param {import("./page.js").WatchPage} page
 * @returns {{ [Name in keyof Frame]: (fact: Frame[Name]) => void }}
 */
export function factViews(page) {
  const { root, find, plots, layout, player, card, notices } = page
  // The server escapes the names in what it sends as markup.
  const markupIn = (id) => (markup) => {
    find(id).innerHTML = markup
    markTerms(find(id))
  }

  function lightLines() {
    page.facts.lit.forEach((lit, listing) => {
      const lines = find("code").children[listing].querySelectorAll("p")
      lines.forEach((line, number) => {
        line.className = lit.includes(number) ? "lit" : ""
        line.ariaCurrent = lit.includes(number) ? "step" : null
      })
    })
  }

  return {
    status: (text) => setText(find("status"), text),
    sentence: (text) => setText(find("sentence"), text),
    caption: (text) => find("caption").replaceChildren(text),
    matrix: markupIn("matrix"),
    cut_off: (text) => page.facts.lesson || notices.say(text),

    titles(titles) {
      const [, first, second] = titles
      plots.setTitles(titles)
      const hides = first !== "f(S)"
      setText(find("f-title"), hides ? "hidden" : first)
      setText(find("best-title"), hides ? "best" : "best f")
      setText(find("c-title"), second)
    },

    result(result) {
      const hadFocus = find("result").matches(":focus-within")
      markupIn("result")(result?.card ?? "")
      if (hadFocus) find("result").focus({ preventScroll: true })
      layout.update({ result })
      plots.showCandidates(!result)
    },

    race(race) {
      if (layout.isRace !== Boolean(race)) layout.update({ isRace: Boolean(race) })
      find("is-race").checked = Boolean(race)
      find("second-caption").textContent = race?.second_caption ?? ""
    },

    closeup([state, text]) {
      find("closeup").className = state
      setText(find("closeup"), text)
    },

    in_o(counts) {
      if (layout.hasO !== Boolean(counts)) layout.update({ hasO: Boolean(counts) })
      if (!counts) return
      const [count, of] = counts
      const [, words, bar] = find("o-count").children
      words.textContent = `${count.toLocaleString("en")} of ${of.toLocaleString("en")}`
      Object.assign(bar, { max: Math.max(1, of), value: count })
    },

    panel(name) {
      for (const button of root.querySelectorAll("[data-panel]")) {
        find(button.dataset.panel).hidden = button.dataset.panel !== name
        button.ariaPressed = button.dataset.panel === name
      }
    },

    code(listings) {
      const line = (text) => element("p", {}, ...withTerms(text))
      const listing = ([title, lines]) => element("div", {}, element("h2", {}, ...withTerms(title)), ...lines.map(line))
      find("code").replaceChildren(...listings.map(listing))
      lightLines()
    },

    lit: lightLines,

    inspector(markup) {
      markupIn("inspector")(markup)
      const row = !page.facts.lesson && find("inspector").querySelector(".winner")
      find("inspector").scrollTop = row ? row.offsetTop - find("inspector").clientHeight + ROOM_UNDER_THE_MOVE : 0
    },

    timeline([step, last, first]) {
      Object.assign(find("timeline"), { min: first, max: last })
      if (!player.isQueued("go")) find("timeline").value = step
    },

    ends([atStart, atEnd]) {
      find("back").ariaDisabled = atStart
      for (const id of ["step", "finish", "next"]) find(id).ariaDisabled = atEnd
    },

    options([by, skip]) {
      find("by").value = by
      find("skip").checked = skip
      layout.update({ by })
    },

    levels(levels) {
      const key = (role) => element("i", { className: `key ${role}` })
      const entry = ([role, text]) => [element("span", {}, key(role), ...withTerms(text)), " "]
      find("levels").replaceChildren(...Object.entries(levels).flatMap(entry))
    },

    names(names) {
      plots.names = names
      find("where").replaceChildren(
        ...names.positions.map((name, k) => new Option(name, `${k}`)),
        new Option("hidden", "-1"),
      )
    },

    lesson(lesson) {
      layout.update({ lesson })
      card.show(lesson)
      plots.resetMaps()
      find("inspector").classList.toggle("before-tabu", Boolean(lesson?.hides.includes("tabu")))
      find("inspector").classList.toggle("asking", card.isAsking || Boolean(lesson?.hides.includes("next")))
    },
  }
}
