"""The work that a release stored in a browser comes back whole. released/README.md says what the visitor had done."""

from urllib.parse import urljoin

import pandas as pd
from playwright.sync_api import expect

from tests.support.page_reading import control, downloaded_table, expect_values, open_tab, press
from tests.support.released import SECOND_RELEASE, read_json

STORE_AS_RELEASED = """async ({ pages, parts, visit }) => {
    const request = indexedDB.open("pflp", 1)
    request.onupgradeneeded = () => {
        const pageStore = request.result.createObjectStore("pages", { keyPath: "page" })
        const partStore = request.result.createObjectStore("parts", { keyPath: ["page", "tab", "part"] })
        for (const page of pages) pageStore.put({ ...page, seen: Date.now() })
        for (const part of parts) partStore.put(part)
    }
    await new Promise((resolve) => (request.onsuccess = resolve))
    request.result.close()
    sessionStorage.setItem("pflp.visit", JSON.stringify(visit))
}"""


def come_back(page, server, visit):
    """Open the page in a browser that holds this visit's records. Returns what the release showed."""
    blank = urljoin(server, "blank")
    page.route(blank, lambda route: route.fulfill(content_type="text/html", body=""))
    page.goto(blank)
    page.evaluate(STORE_AS_RELEASED, read_json(SECOND_RELEASE / f"browser-{visit}.json"))
    page.goto(server)
    return read_json(SECOND_RELEASE / f"browser-{visit}-shown.json")


def assert_download_holds(page, button, columns):
    """A later version may add columns, and then has another `format`."""
    released = pd.DataFrame(columns).drop(columns="format", errors="ignore")
    found = downloaded_table(page, button)[released.columns]
    filled = released.columns[released.notna().any()]
    pd.testing.assert_frame_equal(found[filled], released[filled], check_dtype=False, atol=0.002)
    assert found.drop(columns=filled).isna().all(axis=None)


def assert_watch_shows(page, shown):
    expect(page.locator("p#status")).to_contain_text(shown["scores"])
    page.get_by_text("Save and share").click()
    assert_download_holds(page, "Solution", shown["solution"])
    outcomes = downloaded_table(page, "CSV")["outcome"]
    assert [outcome for outcome in outcomes if outcome.startswith("edit")] == shown["edits"]


def assert_label_shows(page, shown):
    expect(page.locator("rect.pinned")).to_have_count(shown["pinned"])
    expect(page.locator("rect.clear")).to_have_count(shown["areas"])
    assert_download_holds(page, "Download CSV", shown["labels"])


def test_uploads_edits_pins_areas_and_finished_sweeps_come_back(page, server):
    shown = come_back(page, server, "uploads")
    expect(page.locator("#card-verdict")).to_contain_text("That is only its two overlaps.")
    expect(page.locator("p#status")).to_contain_text(shown["lesson"]["scores"])
    press(page, "Leave the lessons")
    assert_watch_shows(page, shown["watch"])
    expect(page.locator("#caption")).to_contain_text("mine")
    expect(page.locator("#matrix")).to_be_visible()
    expect(page.locator("#levels")).to_contain_text("before")
    expect_values(page, {"Value of Sub-problem size r": "4"})

    open_tab(page, "Tune")
    expect(page.get_by_text("two.zip: 2 instances")).to_be_visible()
    expect(page.get_by_text("Done: 12 of 12 runs").locator("visible=true")).to_be_visible()
    expect_values(page, {"Values of r": "2, 4, 8", "And": "Border", "Measure": "work"})
    assert_download_holds(page, "Save CSV", shown["sweep"])
    press(page, "Table 1")
    expect(page.get_by_text("table.zip: 1 instance")).to_be_visible()
    assert_download_holds(page, "Save table", shown["table1"])
    press(page, "Live")
    for row in ("Now Popmusic 5 41 294.0", "A Popmusic 30 41 156.0", "B Popmusic 9 39 306.0"):
        expect(page.get_by_role("row", name=row)).to_be_visible()

    open_tab(page, "Label")
    assert_label_shows(page, shown["label"])
    expect_values(page, {"Base map": False, "Leaders": True, "Priority": "population"})
    expect(page.locator("#note b")).to_have_text("Bulle")
    for town, choice in {"Bern": "south", "Chur": "hidden", "Zug": "always shown"}.items():
        control(page, "Find a label").fill(town)
        page.keyboard.press("Enter")
        expect(page.locator("#choice")).to_have_value(choice)


def test_an_edited_example_a_cancelled_sweep_and_an_encoding_come_back(page, server):
    shown = come_back(page, server, "examples")
    expect(page.get_by_role("tab", name="Tune")).to_have_attribute("aria-selected", "true")
    expect(page.get_by_text("6 of 200 runs").first).to_be_visible()
    expect_values(page, {"Values of r": "2, 70", "Points in each": "1000", "How many": "100"})
    assert_download_holds(page, "Save CSV", shown["sweep"])

    open_tab(page, "Watch")
    assert_watch_shows(page, shown["watch"])
    expect(page.locator("p#status")).to_contain_text("move")
    expect(page.locator("#levels")).to_contain_text("optimum 6")
    expect_values(page, {"by": "move", "Value of Sub-problem size r": "8"})

    open_tab(page, "Label")
    assert_label_shows(page, shown["label"])
    expect(page.get_by_text("города.csv").first).to_be_visible()
