"""The Label tab without a browser."""

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.dashboard.label.state import CHOICES, LabelState
from pflp.dashboard.label.tab import LabelTab
from tests.support.servers import ROOT

TOWNS = ROOT / "assets" / "towns.csv"
BOX = ["x0", "y0", "x1", "y1"]


def labelled(state):
    state.finish(state.labeller()())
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
        {"action": "move", "row": 10**9, "dx": 1, "dy": 1},
        {"action": "move", "row": 0, "dx": float("nan"), "dy": 1},
        {"action": "move", "row": 0, "dx": 10**400, "dy": 1},
        {"action": "choose", "row": 0, "choice": "sideways"},
        {"action": "download", "format": ["svg"]},
        {"action": "select", "row": "0"},
        {"action": "keep clear", "rectangle": [1]},
    ],
)
def test_a_wrong_message_changes_nothing(state, message):
    tab = LabelTab()
    tab.state = state
    tab._act(message)
    assert tab._message.text and not state.history


def test_find_goes_round_the_labels_that_match_and_prefers_a_whole_name(state):
    texts = state.result.table["text"]
    containing = [row for row, text in enumerate(texts) if "ll" in text]
    found = []
    for _ in range(len(containing) + 1):
        state.find("LL")
        found.append(state.selected)
    assert found == [*containing, containing[0]]
    state.find("zurich")
    state.find("zurich")
    assert texts[state.selected] == "Zürich"


@pytest.mark.parametrize("choice", CHOICES)
def test_a_choice_holds_for_its_label(state, choice):
    state.find("bern")
    state.choose(state.selected, choice)
    assert labelled(state)["shown"][state.selected] == (choice != "hidden")
    assert state.choice(state.selected) == choice


def test_a_pinned_label_keeps_its_side_as_the_font_grows(state):
    state.find("bern")
    state.move(state.selected, -60, 0)
    before = labelled(state).loc[state.selected]
    state.set("font_size", 22)
    after = labelled(state).loc[state.selected]
    assert after.x0 - after.x == pytest.approx(2 * (before.x0 - before.x), abs=0.01)


@pytest.mark.parametrize("choice", ["pinned", "always shown", "south"])
def test_a_place_that_is_left_out_can_be_found_and_pinned(state, choice):
    before = state.result.table
    row = before.index[~before["drawn"]][0]
    state.select_at(before.x[row], before.y[row], within=50)
    assert before["drawn"][state.selected]
    state.find(before.text[row])
    assert state.selected == row
    state.choose(row, choice)
    assert labelled(state).loc[row, ["shown", "drawn"]].all()


def test_a_pinned_label_keeps_its_type_when_the_priority_changes(state):
    state.find("bern")
    state.move(state.selected, -60, 0)
    before = labelled(state).loc[state.selected, BOX].tolist()
    state.set("priority", "latitude")
    assert labelled(state).loc[state.selected, BOX].tolist() == before
