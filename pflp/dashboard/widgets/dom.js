// Small helpers that several scripts need.

// An element with these properties. Children that are strings stay text.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export function fromBase64(text) {
  return Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))
}

// The event by which a form tells all that holds it that it is about to send a change.
export const SENDING = "pflp-sending"
