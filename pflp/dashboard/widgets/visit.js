// What a served page knows of its earlier lives in the same tab of the browser.
const KEY = "pflp.visit"
const describers = new Map()
let remembered = {}

export let open
// Settles once the server has the stored work back, so that commands may be sent.
export const opening = new Promise((resolve) => {
  open = resolve
})

const randomName = () => crypto.getRandomValues(new Uint32Array(3)).join("-")

function load() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY)) ?? {}
  } catch {
    return {}
  }
}

function save(visit) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(visit))
  } catch {
    // The browser allows no storage, and browser_storage.js says so.
  }
}

// Returns the `id` under which this tab's work is stored, and whether the page was reloaded rather than opened.
// A duplicate of a tab inherits a visit that is still open. It gets an id of its own, and `copiedId` to start from.
export function beginVisit() {
  const earlier = load()
  const isReload = Boolean(earlier.entry) && history.state?.pflp === earlier.entry
  const visit = { id: (!earlier.isOpen && earlier.id) || randomName(), entry: isReload ? earlier.entry : randomName() }
  if (isReload) remembered = earlier.remembered ?? {}
  history.replaceState({ pflp: visit.entry }, "")
  save({ ...visit, isOpen: true })
  addEventListener("pagehide", () => {
    for (const [name, describe] of describers) remembered[name] = describe()
    save({ ...visit, remembered })
  })
  return { id: visit.id, copiedId: earlier.isOpen ? earlier.id : null, isReload }
}

// For what only the browser knows, such as a zoom. Returns what `describe()` gave as the page was last reloaded.
export function remember(name, describe) {
  describers.set(name, describe)
  return remembered[name]
}

// BokehJS takes each model that the server adds later for one of its own making. It would send that back whole in the
// first message that names it, and the server would log "reference already known". Making a patch settles the matter.
export function acceptServersModels({ document }) {
  document.on_change((event) => event.sync === false && document.create_json_patch([]))
}

// Until Bokeh has told the server that the page is ready, Panel drops some changes and sends others out of order.
export function whenReady({ document }) {
  return new Promise((resolve) => (document.is_idle ? resolve() : document.idle.connect(resolve)))
}
