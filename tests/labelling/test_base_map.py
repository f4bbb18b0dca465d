"""The base map, judged by the colour that it gives to places whose nature is known."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import pflp
from pflp.cli import main
from tests.support.data import ROOT
from tests.support.known_places import PACIFIC, VIEWS, label_unseen, what_lies_at

TOWNS = ROOT / "assets" / "towns.csv"


def has_base_map(svg):
    return ElementTree.fromstring(svg).find("*[@id='basemap']") is not None


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_land_and_water_lie_where_they_should(view):
    result = label_unseen(VIEWS[view])
    assert what_lies_at(result.to_bytes("png"), result.table) == [kind for kind, _, _ in VIEWS[view]]


def test_longitudes_from_0_to_360_give_the_same_map():
    turned = [(kind, longitude % 360, latitude) for kind, longitude, latitude in PACIFIC]
    assert label_unseen(turned).to_bytes("png") == label_unseen(PACIFIC).to_bytes("png")


@pytest.mark.parametrize("longitude", [170.8, 171.6, 172.4, 173.2])
def test_a_coast_on_the_far_side_of_the_globe_stays_off_the_page(longitude):
    """The middle of these maps, in the Tasman Sea or New Zealand, lies opposite the coast of Galicia."""
    places = [("water", longitude - 9, -48), ("water", longitude + 9, -37.5), ("water", longitude - 9, -37.5)]
    picture = Image.open(io.BytesIO(label_unseen(places).to_bytes("png"))).convert("RGB")
    red, _, blue = np.asarray(picture, int).T
    assert 0.04 < (red > blue).mean() < 0.2  # New Zealand, and no more


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, True),
        ({"basemap": False}, False),
        ({"size": (4000, 3000)}, False),
        ({"coordinates": "chart"}, False),
        ({"coordinates": "plane"}, False),
    ],
)
def test_only_degrees_seen_from_far_enough_get_one(options, expected):
    assert has_base_map(pflp.label(TOWNS, effort="fast", **options).to_bytes("svg")) == expected


def test_a_town_plan_and_a_single_point_get_none():
    plan = pd.DataFrame({"name": ["Zoo", "Opera"], "lon": [8.574, 8.547], "lat": [47.387, 47.365]})
    assert not has_base_map(pflp.label(plan).to_bytes("svg"))
    assert not has_base_map(pflp.label(plan[:1]).to_bytes("svg"))


def test_the_switch_moves_no_label(tmp_path):
    assert main(["label", str(TOWNS), "--no-basemap", "-o", str(tmp_path / "bare.svg")]) == 0
    bare = (tmp_path / "bare.svg").read_text(encoding="utf-8")
    full = pflp.label(TOWNS).to_bytes("svg").decode()
    assert not has_base_map(bare)
    assert bare[bare.index("<circle") :] == full[full.index("<circle") :]


def test_a_map_of_the_world_stays_small():
    result = label_unseen(VIEWS["world"])
    assert 20_000 < len(result.to_bytes("svg")) < 150_000
    assert 20_000 < len(result.to_bytes("pdf")) < 150_000
