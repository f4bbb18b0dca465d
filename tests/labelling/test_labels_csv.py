"""The labels' CSV as pins, in Python and in the command."""

import io

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.cli import main
from tests.support.data import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:no room for")

TOWNS = pflp.read_table(ROOT / "assets" / "towns.csv")
BOX = ["x0", "y0", "x1", "y1"]
PINS = {"Bern": (150, 250), "Chur": False, "Basel": "south", "Wil": True}
AREA = [400, 300, 470, 340]
SETTINGS = {"priority": "population", "size": (700, 450), "font_size": 11, "leaders": True, "effort": "fast"}


@pytest.fixture(scope="module")
def first():
    return pflp.label(TOWNS, pins=PINS, keep_clear=[AREA], **SETTINGS)


def as_read(result):
    return pd.read_csv(io.BytesIO(result.to_bytes("csv"))).set_index("text", drop=False).rename_axis(None)


def choices(result):
    return as_read(result).query("pin != 'automatic'")["pin"].to_dict()


def test_it_tells_her_edits_from_the_placer_s_choices(first):
    assert choices(first) == {"Bern": "pinned", "Chur": "hidden", "Basel": "south", "Wil": "always shown"}


def test_it_gives_the_same_picture_and_the_same_file_again(first, tmp_path, capsys):
    first.save(tmp_path / "labels.csv")
    again = pflp.label(TOWNS, pins=tmp_path / "labels.csv")
    found, expected = (as_read(result).drop(columns="as_saved") for result in (again, first))
    pd.testing.assert_frame_equal(found, expected, atol=0.002)
    assert main(["label", str(ROOT / "assets" / "towns.csv"), "--pins", str(tmp_path / "labels.csv"), "-o", "-"]) == 0
    assert capsys.readouterr().out == again.to_bytes("csv").decode("utf-8-sig")


def test_on_another_page_pins_follow_their_points_areas_the_page_and_the_rest_is_placed_again(first):
    before = as_read(first)
    larger = pflp.label(TOWNS, pins=before, size=(1400, 900))
    after = as_read(larger)
    assert choices(larger) == choices(first) and larger.shown > first.shown
    assert (after.x0 - after.x)["Bern"] == pytest.approx((before.x0 - before.x)["Bern"], abs=0.002)
    x0, y0, x1, y1 = 2 * np.array(AREA)
    assert not ((after.x0 < x1) & (after.x1 > x0) & (after.y0 < y1) & (after.y1 > y0)).any()
    assert larger.edits.areas.tolist() == [[x0, y0, x1, y1]]


def test_what_is_given_overrules_what_was_saved_even_if_it_is_the_default(first, tmp_path, capsys):
    result = pflp.label(TOWNS, priority=None, pins=as_read(first), font_size=10, leaders=False, keep_clear=[])
    free = result.table[result.table.text != "Bern"]
    assert set(free.font_size) == {10} and not free.leader.any() and not len(result.edits.areas)
    first.save(tmp_path / "labels.csv")
    words = ["label", str(ROOT / "assets" / "towns.csv"), "--pins", str(tmp_path / "labels.csv"), "-o", "-"]
    assert main([*words, "--no-leaders", "--font-size", "10"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out)).query("text != 'Bern'")
    assert table.font_size.min() == 10 and not table.leader.any()


@pytest.mark.parametrize(
    ("cells", "choice"),
    [
        ({"x0": 100.0, "y0": 130.0}, "pinned"),
        ({"shown": False}, "hidden"),
        ({"x0": np.nan, "y0": np.nan}, "always shown"),
        ({"pin": "pinned"}, "pinned"),
        ({"pin": "North-West "}, "north-west"),
    ],
)
def test_a_cell_that_is_changed_by_hand_is_an_edit_and_far_labels_stay(first, cells, choice):
    before = as_read(first)
    edited = before.copy()
    edited.loc["Lausanne", list(cells)] = list(cells.values())
    result = pflp.label(TOWNS, pins=edited[::-1])
    after = as_read(result)
    assert choices(result) == choices(first) | {"Lausanne": choice} and "overlap" not in " ".join(result.warnings)
    assert after.x0["Lausanne"] == edited.x0["Lausanne"] or choice != "pinned"
    pd.testing.assert_frame_equal(after[BOX][before.x > 400], before[BOX][before.x > 400], atol=0.002)


@pytest.mark.filterwarnings("ignore:pinned or forced")
def test_rounding_is_no_edit_and_emptying_a_pin_releases_it(first):
    edited = as_read(first).round(1)
    edited.loc["Chur", "pin"] = None
    result = pflp.label(TOWNS, pins=edited)
    assert choices(result).keys() == {"Bern", "Basel", "Wil"} and as_read(result).shown["Chur"]


def test_rows_without_the_settings_are_plain_pins(first):
    result = pflp.label(TOWNS, pins=as_read(first).loc[["Lausanne", "Lugano"]])
    assert choices(result) == {"Lausanne": "pinned", "Lugano": "pinned"}


def test_a_corner_beside_the_data_s_own_x_and_y_is_on_the_page():
    points = pd.DataFrame({"text": ["A", "B"], "x": [1, 2], "y": [1, 2], "x0": [300, None], "y0": [200, None]})
    assert pflp.label(points, pins=points).table.loc[0, ["x0", "y0"]].tolist() == [300, 200]


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("pin", "left", "row 0: pin must be one of automatic, pinned"),
        ("settings", '{"size": ', "row 0: the cell under settings is damaged"),
        ("settings", "[1]", "damaged"),
        ("settings", "{}", "it lacks 'coordinates'"),
    ],
)
def test_a_wrong_cell_gets_its_place_and_cause(first, column, cell, message):
    edited = as_read(first)
    edited.loc["Zürich", column] = cell
    with pytest.raises(pflp.InputError, match=message):
        pflp.label(TOWNS, pins=edited)


def test_headings_in_words_and_accents_apart_from_their_letters_change_nothing(first):
    edited = as_read(first)
    edited["text"] = edited["text"].str.normalize("NFD")
    result = pflp.label(TOWNS, pins=edited.rename(columns=lambda heading: heading.replace("_", " ").title()))
    assert choices(result) == choices(first)
    pd.testing.assert_frame_equal(result.table, first.table, atol=0.002)


@pytest.mark.parametrize("xs", [[], [5], [5, 500_000]])
def test_it_comes_back_with_no_rows_or_a_page_that_no_size_could_give(xs, tmp_path):
    points = pd.DataFrame({"name": ["A", "B"][: len(xs)], "x": xs, "y": xs})
    first = pflp.label(points, pixels=True)
    first.save(tmp_path / "labels.csv")
    pd.testing.assert_frame_equal(pflp.label(points, pins=tmp_path / "labels.csv").table, first.table, atol=0.002)
