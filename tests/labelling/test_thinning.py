"""Leaving out lesser places, and saying when room is short."""

import warnings
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.cli import main
from tests.support.data import ROOT
from tests.support.legible import margin_to_others
from tests.support.odd_texts import BOX

TOWNS = ROOT / "assets" / "towns.csv"
SMALL = {"size": (500, 340), "effort": "fast"}


def ringed_city(suburbs=12, villages=0):
    """A city whose suburbs' dots leave no place for its name, and villages that have all the room they need."""
    angles = np.linspace(0, 2 * np.pi, suburbs, endpoint=False)
    ring = pd.DataFrame({"name": "S", "x": 100 + 7 * np.cos(angles), "y": 100 + 7 * np.sin(angles), "people": 1})
    city = pd.DataFrame({"name": ["City"], "x": 100, "y": 100, "people": 99})
    row = pd.DataFrame({"name": "V", "x": 200 + 50 * np.arange(villages), "y": 100, "people": 2})
    return pd.concat([city, ring, row], ignore_index=True)


@pytest.mark.parametrize(
    ("options", "is_thinned"),
    [
        ({"priority": "population"}, True),
        ({"priority": "population", "coordinates": "plane"}, True),
        ({"priority": "population", "thin": False}, False),
        ({"priority": "population", "coordinates": "chart"}, False),
        ({"priority": "population", "pixels": True}, False),
        ({"priority": "population", "coordinates": "chart", "thin": True}, True),
        ({}, False),
        ({"thin": np.True_}, True),
    ],
)
def test_a_map_with_a_priority_is_thinned_and_the_rest_only_if_asked(options, is_thinned):
    result = pflp.label(TOWNS, **SMALL, **options)
    table = result.table
    assert not table["shown"].all()
    assert (table["drawn"] == table["shown"]).all() if is_thinned else table["drawn"].all()
    dots = ElementTree.fromstring(result.to_bytes("svg")).iter("{http://www.w3.org/2000/svg}circle")
    assert sorted(float(dot.get("cx")) for dot in dots) == pytest.approx(sorted(table["x"][table["drawn"]]), abs=0.01)


def test_germany_has_its_great_cities_and_no_doubt_whose_label_is_whose(maps):
    towns = pd.read_csv(maps / "germany_1400x1797.csv")
    table = pflp.label(towns, priority="population").table
    assert table["shown"][towns["population"].nlargest(10).index].all()
    shown = table[table["shown"]]
    points = shown[["x", "y"]].to_numpy()
    assert (
        min(margin_to_others(point, box, points) for point, box in zip(points, shown[BOX].to_numpy(), strict=True)) >= 1
    )


@pytest.mark.parametrize(("flags", "is_thinned"), [([], True), (["--thin"], True), (["--no-thin"], False)])
def test_the_command_counts_what_it_leaves_out(flags, is_thinned, tmp_path, capsys):
    assert main(["label", str(TOWNS), "--priority", "population", *flags, "-o", str(tmp_path / "out.csv")]) == 0
    left_out = (~pd.read_csv(tmp_path / "out.csv")["drawn"]).sum()
    said = capsys.readouterr().err
    assert (left_out > 0) == is_thinned
    assert f"{left_out} markers left out" in said if is_thinned else "left out" not in said


def test_a_district_under_its_citys_dot_is_left_out_unless_it_is_pinned():
    towns = pd.DataFrame({"name": ["District", "City", "Town"], "x": [101, 100, 160], "y": 100, "people": [5, 9, 1]})
    options = {"priority": "people", "pixels": True, "thin": True}
    assert pflp.label(towns, **options).table["reason"].tolist() == ["no room", "", ""]
    assert pflp.label(towns, **options, pins={"District": True}).table["shown"][0]
    assert pflp.label(towns, **options, pins={"City": False}).table["shown"].tolist() == [True, False, True]
    assert pflp.label(towns, **options, marker=0).table["shown"].all()


@pytest.mark.parametrize(("city", "district"), [(8, 3), (3, 8)])
@pytest.mark.parametrize(("distance", "is_left_out"), [(10.5, True), (11.5, False)])
def test_a_place_is_left_out_just_if_the_two_dots_would_touch(city, district, distance, is_left_out):
    towns = pd.DataFrame({"name": ["City", "District"], "x": [100, 100 + distance], "y": 100, "people": [9, 5]})
    towns["radius"] = [city, district]
    table = pflp.label(towns, priority="people", pixels=True, size=(300, 200), thin=True, marker_size="radius").table
    assert table["marker"].tolist() == [city, district]
    assert table["drawn"].tolist() == [True, not is_left_out]


def test_a_thinned_map_comes_back_from_its_csv(tmp_path):
    first = pflp.label(TOWNS, priority="population", **SMALL)
    first.save(tmp_path / "pins.csv")
    again = pflp.label(TOWNS, priority="population", pins=tmp_path / "pins.csv", **SMALL)
    columns = ["shown", "drawn", "leader", *BOX]
    pd.testing.assert_frame_equal(again.table[columns], first.table[columns], atol=0.002)
    assert again.warnings == first.warnings


def test_a_hidden_city_is_named_with_the_option_that_shows_it():
    towns = ringed_city(villages=60)
    with pytest.warns(UserWarning, match="including 'City' of high priority; try thin=, leaders=,"):
        assert not pflp.label(towns, priority="people", pixels=True).table["shown"][0]
    with warnings.catch_warnings(action="error"):
        assert pflp.label(towns, priority="people", pixels=True, thin=True).table["shown"][0]


def test_many_hidden_labels_get_a_warning_that_names_only_options_not_in_use():
    with pytest.warns(UserWarning, match=r"no room for \d+ of 95 labels; try thin=, leaders=, .* with priority="):
        pflp.label(TOWNS, **SMALL)
    with pytest.warns(UserWarning, match="; try a larger size= or a smaller font_size=$"):
        pflp.label(TOWNS, priority="population", leaders=True, size=(250, 170), effort="fast")


def test_labels_that_are_switched_off_or_few_get_no_warning():
    assert pflp.label(ringed_city(0, 20), priority="people", pins=dict.fromkeys(range(15), False)).warnings == []
    few_hidden = pflp.label(TOWNS, size=(2000, 1400))
    assert few_hidden.hidden and few_hidden.warnings == []


def test_the_greatest_hidden_cities_are_named_first():
    cities = [
        ringed_city().eval(f"y = y + {50 * k}").replace({"name": {"City": f"City {k}"}, "people": {99: 50 + k}})
        for k in range(4)
    ]
    with pytest.warns(UserWarning, match="including 'City 3', 'City 2', 'City 1' and 1 more of high priority"):
        pflp.label(pd.concat(cities, ignore_index=True), priority="people", pixels=True)
