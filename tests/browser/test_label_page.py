import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import pflp
from pflp.dashboard.label.state import LabelState
from pflp.dashboard.label.tab import LabelTab
from tests.support.servers import ROOT

TOWNS = ROOT / "assets" / "towns.csv"
BOX = ["x0", "y0", "x1", "y1"]


def labelled(state):
    state.finish(state.job()(lambda _: None))
    return state.result.table


@pytest.fixture
def state():
    state = LabelState()
    state.open(state.reader("towns.csv", TOWNS.read_bytes())())
    labelled(state)
    return state


def test_the_tab_places_as_the_function_does(state):
    expected = pflp.label(TOWNS, priority="population", size=(1000, 620), font_size=11, marker=2)
    pd.testing.assert_frame_equal(state.result.table, expected.table)


def test_an_edit_moves_only_its_neighbours_and_can_be_undone(state):
    before = state.result.table
    state.find("geneva")
    state.move(row := state.selected, 25, 10)
    after = labelled(state)
    np.testing.assert_allclose(
        after.loc[row, BOX].tolist(), (before.loc[row, BOX] + [25, 10, 25, 10]).tolist(), atol=0.002
    )
    far = np.hypot(before.x - before.x[row], before.y - before.y[row]) > 300
    pd.testing.assert_frame_equal(after[far], before[far], atol=0.002)
    state.undo()
    pd.testing.assert_frame_equal(labelled(state), before)


def test_the_downloaded_csv_comes_back_as_pins(state):
    edited = state.result.table.assign(shown=lambda table: table.shown & (table.text != "Bern"))
    state.open(state.reader("pins.csv", edited.to_csv(index=False).encode())())
    assert labelled(state).shown.equals(edited.shown) and state.table.name == "towns.csv"


@pytest.mark.parametrize(
    "message",
    [
        None,
        {"action": "open"},
        {"action": "move", "row": 10**9, "numbers": [1, 1]},
        {"action": "clear", "numbers": [1]},
    ],
)
def test_a_wrong_message_changes_nothing(state, message):
    tab = LabelTab()
    tab.state = state
    tab._act(message)
    assert tab._message.text and not state.history


def upload(page, name, data):
    page.get_by_label("Open or drop a table").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})


def download(page, kind):
    with page.expect_download() as arriving:
        page.get_by_role("button", name=f"Download {kind}").press("Enter")
    return arriving.value.path().read_bytes()


def test_a_visitor_labels_a_file_pins_a_label_and_downloads(server, page):
    page.goto(f"{server}?tab=label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    upload(page, "<i>.csv", "name,x,y\nМосква,1,2\n<b>&amp;,3,1\n".encode("cp1251"))
    expect(page.get_by_role("alert")).to_contain_text("<i>.csv, line 2")
    page.get_by_text("Encoding, decimal, sheet").click()
    page.get_by_label("Encoding", exact=True).select_option("Cyrillic")
    expect(page.locator("text[data-row]")).to_have_text(["Москва", "<b>&amp;"])

    carry = "text => { const load = new DataTransfer(); load.items.add(new File([text], 'towns.csv')); return load }"
    dropped = page.evaluate_handle(carry, TOWNS.read_text("utf-8"))
    page.get_by_role("application").dispatch_event("drop", {"dataTransfer": dropped})
    expect(page.get_by_text(re.compile("towns.csv: .. of 95"))).to_be_visible()
    before = pd.read_csv(io.BytesIO(download(page, "CSV")), index_col="text")
    box = page.locator("text[data-row]", has_text="Chur").bounding_box()
    page.mouse.move(box["x"] + 9, box["y"] + 6)
    page.mouse.down()
    page.mouse.move(box["x"] - 51, box["y"] + 46, steps=4)
    page.mouse.up()
    expect(page.locator("rect.pinned")).to_have_count(1)

    page.get_by_label("Find a label").fill("bulle")
    page.keyboard.press("Enter")
    expect(page.get_by_role("application")).to_be_focused()
    expect(page.locator("#note b")).to_have_text("Bulle")
    page.keyboard.press("Shift+ArrowUp")
    expect(page.locator("rect.pinned")).to_have_count(2)

    after = pd.read_csv(io.BytesIO(download(page, "CSV")), index_col="text")
    moves = (after[["x0", "y0"]] - before[["x0", "y0"]]).loc[["Chur", "Bulle"]]
    np.testing.assert_allclose(moves, [(-60, -40), (0, 10)], atol=1.5)
    on_page = page.locator("text[data-row]").evaluate_all("texts => texts.map(text => text.getAttribute('x'))")
    assert on_page == re.findall(r'<text x="([\d.]+)"', download(page, "SVG").decode())
    page.locator("#choice").select_option("hidden")
    expect(page.get_by_text("is not shown: switched off")).to_be_visible()
