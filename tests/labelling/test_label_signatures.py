"""The labelling calls as an editor shows them, and with NumPy's numbers for arguments."""

import inspect
import io

import holoviews as hv
import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from PIL import Image

import pflp
from pflp.labelling.options import Options

POINTS = {"name": ["Alpha", "Beta", "Gamma"], "x": [10, 14, 90], "y": [10, 12, 60]}
NUMPY_TYPES = [np.int64, np.uint8, np.float32, np.float64]


def test_label_shows_every_option_with_its_default():
    keywords = inspect.signature(pflp.label).parameters
    assert {name: keywords[name].default for name in Options().settings()} == Options().settings()
    assert all(keyword.kind != keyword.VAR_KEYWORD for keyword in keywords.values())


@pytest.mark.parametrize("name", ["label", "label_axes", "label_overlay", "read", "read_all", "read_table", "example"])
def test_the_help_gives_every_parameter_the_result_and_the_errors(name):
    function = getattr(pflp, name)
    parameters, rest = inspect.getdoc(function).split("Parameters\n----------\n")[1].split("\n\nReturns\n")
    headings = [line.partition(" : ")[0] for line in parameters.splitlines() if not line.startswith(" ")]
    described = ", ".join(headings).replace("*", "").split(", ")
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    assert "Raises\n------\nInputError" in rest


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="no text") as caught:
        pflp.label(POINTS | {"name": ["A", "", "C"]})
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("number", NUMPY_TYPES)
def test_label_takes_numpy_numbers(number):
    def svg(number, row, truth):
        result = pflp.label(
            POINTS,
            size=(number(250), number(200)),
            font_size=number(120),
            marker=number(2),
            gap=number(3),
            leaders=truth(True),
            pins={row(0): (number(5), number(50)), row(1): truth(False)},
            keep_clear=[tuple(map(number, (0, 0, 30, 30)))],
        )
        return result.to_bytes("svg")

    with pytest.warns(UserWarning, match="pinned"):
        assert svg(number, np.int32, np.bool_) == svg(int, int, bool)


@pytest.mark.parametrize("number", NUMPY_TYPES)
def test_scale_takes_numpy_numbers(number, tmp_path):
    result = pflp.label(POINTS, size=(200, 100))
    result.save(tmp_path / "out.png", scale=number(2))
    assert Image.open(io.BytesIO((tmp_path / "out.png").read_bytes())).size == (400, 200)


@pytest.mark.parametrize("scale", [0, 21, np.nan, np.float32(0.01), "2", None])
def test_a_wrong_scale_gets_its_bounds(scale):
    with pytest.raises(pflp.InputError, match=r"scale must be a number from 0\.1 to 20"):
        pflp.label(POINTS).to_bytes("png", scale)


@pytest.mark.slow
@pytest.mark.parametrize("number", NUMPY_TYPES)
def test_the_adapters_take_numpy_numbers(number):
    def on_axes(number):
        ax = Figure().subplots()
        ax.scatter(POINTS["x"], POINTS["y"])
        labels = pflp.label_axes(ax, text=POINTS["name"], gap=number(4), marker=number(5), fontsize=number(9))
        return {row: text.xyann for row, text in labels.texts.items()}

    def as_overlay(number):
        overlay = pflp.label_overlay(POINTS, gap=number(4), marker=number(5), font_size=number(9))
        return list(hv.render(overlay, backend="bokeh").select_one({"name": "labels"}).data["dx"])

    assert on_axes(number) == on_axes(int) != {}
    assert as_overlay(number) == as_overlay(int) != []


def test_the_readers_take_numpy_numbers(tmp_path):
    book = openpyxl.Workbook()
    second = book.create_sheet()
    second.append(["name", "x", "y"])
    second.append(["A", 1, 2])
    book.save(tmp_path / "book.xlsx")
    assert pflp.read_table(tmp_path / "book.xlsx", sheet=np.int64(2))["name"].tolist() == ["A"]
    assert pflp.example("germany", p=np.uint8(8)).conflicts == pflp.example("germany", p=8).conflicts
