"""A map that is right with no options, or says which would mend it."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.cli import main
from pflp.labelling.placing.labels import make_labels
from pflp.labelling.placing.obstacles import index_obstacles, marker_shapes
from pflp.labelling.placing.tracks import find_tracks, open_tracks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FAST = {"effort": "fast"}


def towns(n, west=6):
    lon, lat = np.random.default_rng(0).uniform((west, 46), (west + 4, 48), (n, 2)).T
    return pd.DataFrame({"lon": (lon + 180) % 360 - 180, "lat": lat, "name": [f"Town {k}" for k in range(n)]})


def texts_in(result):
    return list(ElementTree.fromstring(result.to_bytes("svg")).iter("{http://www.w3.org/2000/svg}text"))


def test_a_dense_map_is_named_all_over_and_its_likely_priority_is_offered():
    dense = towns(1500).assign(Einwohner=range(1500))
    options = {"size": (500, 380), **FAST}
    result = pflp.label(dense, **options)
    is_inland = dense.lon.between(7, 9) & dense.lat.between(46.5, 47.5)
    assert result.table.shown[is_inland].sum() > result.shown / 6
    assert (
        "markers left out" in str(result)
        and "priority= which matter most, perhaps by 'Einwohner'" in result.warnings[0]
    )
    assert pflp.label(dense, pins=result, **options).table.drawn.equals(result.table.drawn)

    every_dot = pflp.label(dense, thin=False, **options)
    assert every_dot.table.drawn.all() and every_dot.shown < result.shown / 2
    assert pflp.label(dense, pins=every_dot.table, **options).table.drawn.all()  # as from a released CSV
    assert pflp.label(dense, coordinates="chart", **options).table.drawn.all()


@pytest.mark.parametrize("west", [6, 178])
def test_a_stray_row_is_named_with_an_extent_that_mends_the_map(west):
    table = towns(100, west)
    clean = pflp.label(table, **FAST)
    assert clean.warnings == []
    table.loc[100] = [0, 0, "Not geocoded"]
    [warning] = pflp.label(table, **FAST).warnings
    assert "'Not geocoded' (first in the table, row 100)" in warning and "room" not in warning
    mended = pflp.label(table, extent=warning.rpartition(" ")[2], **FAST)
    assert mended.shown >= clean.shown - 1
    assert mended.table.reason[100] == "outside the frame" and not mended.table.drawn[100]


def test_far_islands_are_all_left_out_of_the_extent_and_are_no_fault_while_every_label_fits():
    table = towns(200)
    table.loc[:9, "lon"] = np.linspace(-25, -5, 10)
    [warning] = pflp.label(table, **FAST).warnings
    assert "and 7 more" in warning and float(warning.rpartition(" ")[2].split(",")[0]) > 5
    assert pflp.label(table[9:20], size=(3000, 1000), **FAST).warnings == []


@pytest.mark.parametrize("coordinates", ["degrees", "plane", "chart"])
def test_an_extent_sets_the_view_and_comes_back_from_the_csv(coordinates, tmp_path):
    table = towns(60)
    result = pflp.label(table, extent=(7, 46.5, 9, 50), coordinates=coordinates, **FAST)
    is_within = table.lon.between(7, 9) & (table.lat >= 46.5)
    assert ((result.table.reason != "outside the frame") == is_within).all()
    assert result.table.y.max() < 0.55 * result.size[1]  # the upper half has no towns, but is in view
    result.save(tmp_path / "labels.csv")
    assert pflp.label(table, pins=tmp_path / "labels.csv").to_bytes("svg") == result.to_bytes("svg")


def test_an_extent_may_cross_the_180th_meridian_or_hold_the_world(tmp_path, capsys):
    towns(20, 178).to_csv(tmp_path / "t.csv", index=False)
    for extent in ("177,45,-177,49", "-180,-90,180,90"):
        assert main(["label", str(tmp_path / "t.csv"), "--extent", extent, "-o", str(tmp_path / "out.csv")]) == 0
        assert "outside" not in capsys.readouterr().err


@pytest.mark.parametrize("extent", [(1, 2, 3), "a,b,c,d", (6, 48, 10, 46), (0, 0, np.inf, 1), 5, (0, 0, 2e6, 1e6)])
def test_a_wrong_extent_is_refused(extent):
    with pytest.raises(pflp.InputError, match="extent must"):
        pflp.label(towns(3), extent=extent)


def test_a_great_place_without_a_name_is_said_to_be_one():
    table = towns(3).assign(name=[None, "B", "C"], people=[9e6, 2e3, 1e3])
    assert pflp.label(table, priority="people").warnings[0].endswith("including 1 of high priority")
    assert "priority" not in pflp.label(table.assign(people=[1, 2, 3]), priority="people").warnings[0]


@pytest.mark.parametrize(("position", "edge"), [("east", -1), ("north", 0), ("south-west", 1)])
def test_lines_align_towards_their_dot(position, edge):
    table = {"name": ["A rather long line\n(7)"], "x": [200], "y": [100]}
    lines = texts_in(pflp.label(table, pixels=True, size=(400, 200), pins={0: position}))
    first, second = (float(line.get("x")) + edge * float(line.get("textLength")) / 2 for line in lines)
    assert first == pytest.approx(second, abs=0.02)


@pytest.mark.parametrize(("high", "tick"), [(3e8, "100M"), (4e9, "1B"), (5e5, "200000"), (3e-5, "0.00001")])
def test_ticks_have_no_exponent(high, tick):
    ticks = [text.text for text in texts_in(pflp.label({"name": ["A", "B"], "x": [0, high], "y": [0, 1]}))]
    assert tick in ticks and not any(re.search(r"\de", text) for text in ticks)


def test_a_pdf_has_truetype_fonts():
    pdf = pflp.label({"name": ["Łódź"], "x": [1], "y": [1]}).to_bytes("pdf")
    assert b"/CIDFontType2" in pdf and b"/ToUnicode" in pdf and b"/Type3" not in pdf


@pytest.mark.parametrize("deviation", [0.4, 1.5, 12])
def test_the_tree_of_a_pile_passes_over_no_marker_that_matters(deviation):
    rng = np.random.default_rng(0)
    markers = np.column_stack(
        [rng.normal(100, deviation, (60, 2)), rng.choice([0, 0.5, 1.5, 7], 60, p=[0.4, 0.3, 0.28, 0.02])]
    )
    labels = make_labels(markers[:, :2], np.tile((12.0, 5.0), (60, 1)), markers[:, 2], 2, None)
    bounds = np.array([0, 0, 200, 200.0])
    tracks = find_tracks(labels, bounds, index_obstacles(marker_shapes(markers)))
    singly = [find_tracks(labels, bounds, index_obstacles(marker_shapes(marker[None]))) for marker in markers]
    low, high = np.max([each.low for each in singly], axis=0), np.min([each.high for each in singly], axis=0)
    is_open = open_tracks(tracks)
    assert is_open.any() and (is_open == (low <= high)).all()
    np.testing.assert_allclose([tracks.low[is_open], tracks.high[is_open]], [low[is_open], high[is_open]])
