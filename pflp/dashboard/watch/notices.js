// The messages over the map: one line of news or an error, and the progress of long work.
export class Notices {
  #notice
  #progress

  constructor(find) {
    this.#notice = find("notice")
    this.#progress = find("progress")
    this.#notice.querySelector("button").onclick = () => this.clear()
  }

  say(text) {
    Object.assign(this.#notice, { hidden: !text, className: "", role: null })
    this.#notice.querySelector("span").textContent = text
  }

  complain(text) {
    this.say(text)
    Object.assign(this.#notice, { className: "error", role: "alert" })
  }

  clear() {
    this.say("")
  }

  // `progress` is null, or a title and the share done, which is null if it is not known.
  showProgress(progress) {
    this.#progress.hidden = !progress
    if (!progress) return
    const [title, share] = progress
    const [text, bar] = this.#progress.children
    text.textContent = `${title}…`
    bar.ariaLabel = title
    if (share === null) bar.removeAttribute("value")
    else bar.value = share
  }
}
