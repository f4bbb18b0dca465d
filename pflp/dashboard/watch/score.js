// The score in practice. Only the first answer to a question counts, so neither Undo nor a reload changes it.
const KEY = "pflp.score.1"
const marks = load() // for each set, whether each question's first answer was right

function load() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {}
  } catch {
    return {}
  }
}

export function noteAnswer(set, question, isRight) {
  marks[set] ??= {}
  marks[set][question] ??= isRight
  try {
    sessionStorage.setItem(KEY, JSON.stringify(marks))
  } catch {
    // The browser allows no storage, so the score lasts until the page is left.
  }
}

export function scoreOf(set) {
  const each = Object.values(marks[set] ?? {})
  return { right: each.filter(Boolean).length, answered: each.length }
}
