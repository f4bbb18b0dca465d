// One page's stored work, in IndexedDB. docs/stored-formats.md describes the records.
const DATABASE = "pflp"
const HOUR = 3_600_000
const LIFETIME = 7 * 24 * HOUR // after a page was last open
const RETRY = 5000 // ms after a write has failed, in which no large one is tried
const MUCH = 2 ** 18 // characters. A write of more may not end if the page is left.

// All keys that begin with these values. An array sorts after every string.
const under = (...start) => IDBKeyRange.bound(start, [...start, []])

function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}

function endOf(transaction) {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve
    transaction.onabort = () => reject(transaction.error)
  })
}

function openDatabase() {
  const request = indexedDB.open(DATABASE, 1)
  request.onupgradeneeded = () => {
    request.result.createObjectStore("pages", { keyPath: "page" })
    request.result.createObjectStore("parts", { keyPath: ["page", "tab", "part"] })
  }
  return resultOf(request)
}

function transactionOn(database) {
  const transaction = database.transaction(["pages", "parts"], "readwrite", { durability: "relaxed" })
  const [pages, parts] = ["pages", "parts"].map((name) => transaction.objectStore(name))
  return { pages, parts, transaction }
}

export class PageStore {
  #page
  #version
  #database = null
  #stored = new Map() // for each tab, the names of its parts in the database
  #unstored = new Map() // for each tab, the texts that are not known to be there yet
  #largeWrites = 0
  #failedAt = -Infinity

  constructor(page, version) {
    this.#page = page
    this.#version = version
  }

  get isWritingMuch() {
    return this.#largeWrites > 0
  }

  // The version and the parts that this page has stored. A new page may start with a copy of the page `original`.
  async read(original) {
    this.#database = await openDatabase()
    const { pages, parts, transaction } = await this.#begin()
    const page = this.#page
    const [all, found] = await Promise.all([pages.getAll(), parts.getAll(under(original ?? page))].map(resultOf))
    const version = all.find((each) => each.page === (original ?? page))?.version ?? this.#version
    for (const old of all.filter((each) => each.page !== page && Date.now() - each.seen > LIFETIME)) {
      pages.delete(old.page)
      parts.delete(under(old.page))
    }
    if (version !== this.#version) {
      parts.delete(under(page))
    } else {
      for (const { tab, part, text } of found) {
        this.#stored.set(tab, [...(this.#stored.get(tab) ?? []), part])
        if (original) parts.put({ page, tab, part, text })
      }
    }
    this.#noteOpen(pages)
    await endOf(transaction)
    setInterval(async () => this.#noteOpen((await this.#begin()).pages), HOUR)
    return { version, parts: found }
  }

  // Stores the changed `texts` of a tab that now has the parts `names`: all of them or none.
  // What could not be stored is tried again with the tab's next change.
  async write(tab, texts, names) {
    const wanted = [...(this.#unstored.get(tab) ?? []), ...texts].filter(([part]) => names.includes(part))
    const unstored = new Map(wanted)
    const before = this.#stored.get(tab) ?? []
    const isLarge = wanted.some(([, text]) => text.length > MUCH)
    this.#unstored.set(tab, unstored)
    this.#stored.set(tab, [...new Set([...before, ...names])])
    if (isLarge && performance.now() - this.#failedAt < RETRY) throw new Error("The store has just failed.")
    this.#largeWrites += isLarge
    try {
      const { parts, transaction } = await this.#begin()
      const page = this.#page
      for (const part of before.filter((each) => !names.includes(each))) parts.delete([page, tab, part])
      for (const [part, text] of unstored) parts.put({ page, tab, part, text })
      transaction.commit() // at once, so that it outlives a reload
      await endOf(transaction)
    } catch (error) {
      this.#failedAt = performance.now()
      throw error
    } finally {
      this.#largeWrites -= isLarge
    }
    if (this.#unstored.get(tab) !== unstored) return // a later write has taken these over
    this.#unstored.delete(tab)
    this.#stored.set(tab, names)
  }

  #noteOpen(pages) {
    pages.put({ page: this.#page, version: this.#version, seen: Date.now() })
  }

  // A browser may close the connection, as Safari does in a tab that is not on show.
  async #begin() {
    try {
      return transactionOn(this.#database)
    } catch (error) {
      if (error.name !== "InvalidStateError") throw error
      const database = await openDatabase()
      const isStillThere = await resultOf(transactionOn(database).pages.get(this.#page))
      if (!isStillThere) throw error // the site's data was cleared, and changes alone would restore nothing
      this.#database = database
      return transactionOn(database)
    }
  }
}
