"""Classes of rank, styles from columns, and what they mean for pins."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import pflp
from tests.support.data import ROOT
from tests.support.odd_texts import BOX, assert_ink_fills_the_boxes

TOWNS = pd.read_csv(ROOT / "assets" / "towns.csv")
SVG = "{http://www.w3.org/2000/svg}"
THREE = pd.DataFrame({"name": ["Alpha", "Beta", "Gamma"], "x": [20, 220, 420], "y": 40})
LOOK = ["rank_class", "font_size", "bold", "marker"]


def label_three(frame=THREE, **options):
    return pflp.label(frame, pixels=True, size=(700, 120), **options)


def test_greater_places_never_look_smaller():
    table = pflp.label(TOWNS, priority="population").table
    rising = table.loc[TOWNS["population"].sort_values().index]
    assert all(rising[column].is_monotonic_increasing for column in LOOK)
    assert len(table[LOOK].drop_duplicates()) == 4
    assert sorted(table["text"][table["rank_class"] == 3]) == ["Basel", "Geneva", "Zürich"]
    assert (table["font_size"] == 10).mean() > 0.7


@pytest.mark.parametrize("options", [{}, {"priority": "same"}, {"priority": "population", "classes": False}])
def test_with_no_rank_to_show_all_look_alike(options):
    table = pflp.label(TOWNS.assign(same=5), effort="fast", **options).table
    assert table[LOOK].drop_duplicates().to_numpy().tolist() == [[0, 10, False, 1.5]]


def test_given_boxes_keep_their_size_and_plain_type():
    table = pflp.label(TOWNS.assign(w=60, h=12), priority="population", box_width="w", box_height="h").table
    shown = table[table["shown"]]
    np.testing.assert_allclose(
        shown[["x1", "y1"]].to_numpy() - shown[["x0", "y0"]], [(60, 12)] * len(shown), atol=0.002
    )
    assert set(table["font_size"]) == {10} and not table["bold"].any()


def test_columns_set_size_weight_and_colour():
    frame = THREE.assign(px=[30, None, 14], weight=["Bold", "", False], ink=["navy", "#400", None], dot=[6, 2, None])
    result = label_three(frame, text_size="px", text_weight="weight", text_colour="ink", marker_size="dot")
    root = ElementTree.fromstring(result.to_bytes("svg"))
    looks = [[text.get(name) for name in ("font-size", "font-weight", "fill")] for text in root.iter(SVG + "text")]
    assert looks == [["30", "bold", "#000080"], ["10", None, "#440000"], ["14", None, None]]
    assert {dot.get("cx"): dot.get("r") for dot in root.iter(SVG + "circle")} == {
        "20.00": "6",
        "220.00": "2",
        "420.00": "1.5",
    }
    assert Image.open(io.BytesIO(result.to_bytes("png"))).getpixel((20, 80))[:3] == (0, 0, 128)
    assert b"DejaVuSans-Bold" in result.to_bytes("pdf")


def test_bold_and_large_type_fills_its_box():
    result = label_three(THREE.assign(px=[28, 20, 12], weight=[1, 0, 1]), text_size="px", text_weight="weight")
    assert_ink_fills_the_boxes(result.to_bytes("png", 2), result.table, 2)


def test_groups_get_a_colour_each():
    root = ElementTree.fromstring(label_three(THREE.assign(kind=["a", "b", "a"]), text_colour="kind").to_bytes("svg"))
    first, second, third = (text.get("fill") for text in root.iter(SVG + "text"))
    assert first == third != second


@pytest.mark.parametrize(
    ("role", "cells", "message"),
    [
        ("text_size", [10, 0, 10], "row 1: text_size must be from 1 to 500"),
        ("text_size", ["big"] * 3, "text_size needs numbers"),
        ("marker_size", [1, 1, np.inf], "row 2: marker_size must be from 0 to 500"),
        ("text_weight", ["bold", "fat", ""], "row 1: text_weight must be bold or normal, not 'fat'"),
        ("text_colour", ["red", "blue", "gren"], "row 2: text_colour needs colours .* not 'gren'"),
    ],
)
def test_a_wrong_cell_is_named(role, cells, message):
    with pytest.raises(pflp.InputError, match=message):
        label_three(THREE.assign(cells=cells), **{role: "cells"})


def test_a_pin_keeps_the_class_that_its_corner_was_chosen_for(tmp_path):
    ranked = pflp.label(TOWNS, priority="population")
    ranked.save(tmp_path / "ranked.csv")
    again = pflp.label(TOWNS, pins=tmp_path / "ranked.csv").table
    shown = ranked.table["shown"]
    pd.testing.assert_frame_equal(again[BOX + LOOK][shown], ranked.table[BOX + LOOK][shown], atol=0.002)

    plain = pflp.label(TOWNS).table
    plain = plain[plain["shown"]]
    first_version = plain[["row", "text", "shown", *BOX]]
    pinned = pflp.label(TOWNS, priority="population", pins=first_version).table
    pd.testing.assert_frame_equal(pinned.loc[plain.index, BOX], plain[BOX], atol=0.002)


def test_pins_of_a_later_version_or_an_unknown_class_are_refused():
    written = pd.read_csv(io.BytesIO(label_three().to_bytes("csv")))
    assert set(written["format_version"]) == {3}
    with pytest.raises(pflp.InputError, match="reads up to version 3"):
        label_three(pins=written.assign(format_version=4))
    with pytest.raises(pflp.InputError, match="row 1: rank_class must be"):
        label_three(pins=written.assign(rank_class=[0, 4, None]))
