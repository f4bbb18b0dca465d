import codecs
import csv
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import pflp
from pflp.cli import main
from tests.support.data import ROOT
from tests.support.odd_texts import BOX, ODD_TEXTS, assert_ink_fills_the_boxes, label_odd_texts

TOWNS = ROOT / "assets" / "towns.csv"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def odd():
    return label_odd_texts()


def test_the_png_has_its_text_in_the_measured_boxes(odd):
    assert Image.open(io.BytesIO(odd.to_bytes("png"))).size == (600, 260)
    assert_ink_fills_the_boxes(odd.to_bytes("png", 2), odd.table, 2)


def test_text_stays_text_in_svg(odd):
    texts = ElementTree.fromstring(odd.to_bytes("svg")).iter(f"{SVG}text")
    assert [text.text for text in texts] == "\n".join(ODD_TEXTS).split("\n")


def test_each_dot_lies_on_its_point_with_its_radius_in_svg_and_png():
    towns = pd.DataFrame({"name": ["A", "B", "C"], "x": [30, 120, 260], "y": [20, 170, 60], "radius": [3, 5, 8]})
    result = pflp.label(towns, pixels=True, size=(300, 200), marker_size="radius")
    from_the_top = [(30, 180, 3), (120, 30, 5), (260, 140, 8)]
    circles = ElementTree.fromstring(result.to_bytes("svg")).iter(f"{SVG}circle")
    assert sorted(tuple(float(circle.get(name)) for name in ("cx", "cy", "r")) for circle in circles) == from_the_top

    red, _, blue = np.asarray(Image.open(io.BytesIO(result.to_bytes("png", 4))).convert("RGB"), int).T
    blue_pixels = (np.argwhere(blue - red > 90) + 0.5) / 4
    for x, y, radius in from_the_top:
        dot = blue_pixels[np.hypot(*(blue_pixels - (x, y)).T) < 20]
        assert dot.mean(axis=0) == pytest.approx((x, y), abs=0.3)
        assert np.ptp(dot, axis=0) == pytest.approx([2 * radius] * 2, abs=0.6)


def test_a_leader_in_svg_runs_from_its_point_to_its_box():
    town = {"name": ["A"], "x": [30], "y": [20]}
    result = pflp.label(town, pixels=True, size=(300, 200), leaders=True, pins={"A": (90, 70)})
    (path,) = ElementTree.fromstring(result.to_bytes("svg")).iter(f"{SVG}path")
    assert [float(number) for number in re.findall(r"[\d.]+", path.get("d"))] == [30, 180, 90, 130]


def test_the_csv_runs_no_formula_and_reads_back(odd, tmp_path):
    for name in ("out.csv", "out.geojson"):
        odd.save(tmp_path / name)
        assert pflp.read_table(tmp_path / name)["text"].tolist() == ODD_TEXTS
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert not any(row["text"].startswith(tuple("=+-@")) for row in csv.DictReader(file))


def test_geojson_is_in_degrees():
    towns = pd.read_csv(TOWNS)
    towns.loc[0, "latitude"] = None
    with pytest.warns(UserWarning, match="missing coordinate"):
        lost, zug, *_ = json.loads(pflp.label(towns).to_bytes("geojson"), parse_constant=pytest.fail)["features"]
    assert lost["geometry"] is None and lost["properties"]["x0"] is None
    assert zug["geometry"]["coordinates"] == [8.51745, 47.17242]
    assert [zug["properties"][f"label_{axis}"] for axis in "xy"] == pytest.approx([8.517, 47.172], abs=0.08)


def test_missing_glyphs_are_warned_of_once():
    with pytest.warns(UserWarning, match="lacks 1 glyph .U.10FFFD") as caught:
        result = pflp.label({"name": ["a\U0010fffd\x07b"], "x": [1], "y": [1]})
        assert result.to_bytes("pdf").startswith(b"%PDF") and result.to_bytes("png")
    assert len(caught) == 1
    assert ElementTree.fromstring(result.to_bytes("svg")) is not None


@pytest.mark.filterwarnings("default:no room for")
def test_the_command_prints_what_the_function_gives(capsys):
    assert main(["label", str(TOWNS), "--priority", "POPULATION", "--size", "700x500", "--gap", "3", "-o", "-"]) == 0
    out, err = capsys.readouterr()
    expected = pflp.label(TOWNS, priority="population", size=(700, 500), gap=3)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out))[["shown", *BOX]], expected.table[["shown", *BOX]])
    (crowded,) = expected.warnings
    crowded = crowded.replace("font_size=", "--font-size").replace("size=", "--size")
    assert err == f"pflp: warning: {crowded}\npflp: {expected}; guessed --x 'longitude' --y 'latitude' --text 'name'\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "in.csv"], "this is the input file"),
        (["-o", "out.gif"], "must end in one of"),
        (["-o", "out.png", "--size", "90000x90000"], "the limit is"),
        (["-o", "out.csv", "--keep-clear", "1,2"], "invalid rectangle"),
    ],
)
def test_the_command_refuses_in_one_line_and_writes_nothing(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("name,x,y\nA,1,2\n")
    assert main(["label", "in.csv", *words]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert [file.read_text() for file in tmp_path.iterdir()] == ["name,x,y\nA,1,2\n"]


@pytest.mark.parametrize(("name", "has_mark"), [("Genève", True), ("Geneva", False)])
def test_the_csv_has_the_byte_order_mark_where_excel_needs_it(name, has_mark):
    data = pflp.label({"name": [name], "x": [1], "y": [1]}).to_bytes("csv")
    assert data.startswith(codecs.BOM_UTF8) == has_mark
    assert name in data.decode()
