// Says when the connection is lost, and reloads the page once the server is back. The stored work then returns.
//
// This is a plain script in the page's HTML, so it also runs when the WebSocket never opens and nothing is rendered.
// It watches the socket itself: Bokeh tells neither of one that has gone silent, nor of any after a "Stay on page".
{
  // All of these are seconds.
  const PING_AFTER = 2
  const DOUBT_AFTER = 5
  const PATIENCE = 3 // with a silent socket, once the server answers other requests
  const PROBE_TIMEOUT = 3
  const BETWEEN_LOADS = 5

  const SILENT_RELOADS = "pflp.silent-reloads"
  const banner = document.getElementById("connection-warning")

  let hasOpened = false
  let isClosed = false
  let quiet = 0 // beats since the last message. A page that is busy or asleep has no beats.
  let isPinged = false
  let reachable = 0 // beats in which the server has answered a probe, though not the socket
  let wasUnreachable = false
  let isProbing = false
  let isReloading = false
  let lastLoad = 0

  function say(text) {
    if (banner.textContent !== text) banner.textContent = text
    banner.hidden = !text
    document.body.classList.toggle("unanswered", Boolean(text))
  }

  function onMessage() {
    hasOpened = true
    quiet = 0
    reachable = 0
    isPinged = false
    wasUnreachable = false
    if (!banner.hidden) say("")
  }

  function onClose() {
    isClosed = true
    document.body.classList.add("closed")
    for (const root of document.querySelectorAll("[data-root-id]")) root.inert = true
    say(hasOpened ? banner.dataset.lost : banner.dataset.refused)
  }

  // browser_storage.js cancels the event if it has sent a message for the server to answer.
  function ping() {
    isPinged ||= !dispatchEvent(new Event("pflp-ping", { cancelable: true }))
  }

  function beat() {
    if (isClosed) return probe()
    if (isPinged || quiet < PING_AFTER) quiet += 1
    if (quiet >= PING_AFTER) ping()
    if (quiet < DOUBT_AFTER) return
    say(banner.dataset.silent)
    probe()
  }

  async function serverAnswers() {
    try {
      const signal = AbortSignal.timeout(1000 * PROBE_TIMEOUT)
      const options = { method: "HEAD", cache: "no-store", redirect: "manual", signal }
      const { status } = await fetch(banner.dataset.probe, options)
      return status < 500 && status !== 404 // a proxy gives these for a server that is away
    } catch {
      return false
    }
  }

  async function probe() {
    if (isProbing || isReloading) return
    isProbing = true
    const answers = await serverAnswers()
    isProbing = false
    reachable = answers ? reachable + 1 : 0
    wasUnreachable ||= !answers
    if (!answers || performance.now() - lastLoad < 1000 * BETWEEN_LOADS) return
    if (isClosed) reload()
    else if (quiet >= DOUBT_AFTER) giveUpOnSilence()
  }

  // If the server was in reach all along, the socket may only be busy with a large message on a slow line. The reload
  // would ask for the same again, so each time it waits twice as long.
  function giveUpOnSilence() {
    const earlier = wasUnreachable ? 0 : silentReloads()
    if (reachable <= PATIENCE * 2 ** earlier) return
    silentReloads(earlier + 1)
    reload()
  }

  function silentReloads(count) {
    try {
      if (count) sessionStorage.setItem(SILENT_RELOADS, count)
      return Number(sessionStorage.getItem(SILENT_RELOADS))
    } catch {
      return 0
    }
  }

  // Only once: where work would be lost, the browser asks first, and the visitor may choose to stay.
  function reload() {
    isReloading = true
    say(banner.dataset.back)
    location.reload()
  }

  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols)
      if (protocols?.[0] !== "bokeh") return
      this.addEventListener("message", onMessage)
      this.addEventListener("close", onClose)
      setInterval(beat, 1000)
    }
  }
  addEventListener("offline", () => {
    ping()
    if (isPinged) quiet = Math.max(quiet, DOUBT_AFTER - 2)
  })
  // Some browsers close the socket as the visitor sets out for another page, and a reload would call them back.
  addEventListener("beforeunload", () => {
    lastLoad = performance.now()
  })
}
