import io

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import ColumnDataSource
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath

import pflp
from tests.support.data import ROOT
from tests.support.legible import legible

pytestmark = pytest.mark.filterwarnings("ignore:.*no room")

TOWNS = ROOT / "assets" / "towns.csv"
# x, y, and the options that make the axes so in Matplotlib and in HoloViews
AXES = {
    "linear": ("longitude", "latitude", {}, {}),
    "log": ("longitude", "population", {"yscale": "log"}, {"logy": True}),
    "date": ("day", "latitude", {}, {}),
    "categorical": ("letter", "latitude", {}, {}),
    "inverted": ("longitude", "latitude", {"ylim": (48, 45.8)}, {"invert_yaxis": True}),
}


@pytest.fixture
def towns():
    table = pd.read_csv(TOWNS)
    days = pd.Timestamp("2024") + pd.to_timedelta(table.longitude * 100, "D")
    return table.assign(day=days, letter=[list("EBADC")[row % 5] for row in table.index])


def axes():
    return FigureCanvasAgg(Figure()).figure.subplots()


def drawn(ax, labels, dots):
    """The rows that are shown, after checking that each is legible as Matplotlib draws it."""
    ax.figure.canvas.draw()
    corner, pixels = ax.bbox.min, ax.figure.dpi / 72
    points = ax.transData.transform(dots.get_offsets()) - corner
    boxes = np.full((len(points), 4), np.nan)
    for row, text in labels.texts.items():
        boxes[row] = (text.get_window_extent().get_points() - corner).ravel()
    assert set(np.flatnonzero(legible(points, boxes, ax.bbox.size, np.inf, 3 * pixels))) == set(labels.texts)
    by_points = labels.table.eval("shown and not leader")
    assert legible(points, boxes, ax.bbox.size, 9 * pixels)[by_points].all()
    assert set(ax.texts) == set(labels.texts.values())
    return set(labels.texts)


@pytest.mark.slow
@pytest.mark.parametrize("kind", AXES)
def test_labels_are_legible_on_any_axes(towns, kind):
    (x, y, scales, _), ax = AXES[kind], axes()
    dots = ax.scatter(towns[x], towns[y])
    labels = pflp.label_axes(ax, x, y, data=towns, effort="fast")
    ax.set(**scales)
    assert len(drawn(ax, labels, dots)) > 20


def test_zooming_and_resizing_reveal_labels(towns):
    ax = axes()
    dots = ax.scatter(towns.longitude, towns.latitude)
    labels = pflp.label_axes(ax, text=towns.name, priority=towns.population, leaders=False, effort="fast")
    small = drawn(ax, labels, dots)
    ax.figure.set_size_inches(12, 9)
    assert len(large := drawn(ax, labels, dots)) > len(small)
    ax.set(xlim=(8.4, 8.7), ylim=(47.3, 47.45))
    ax.figure.canvas.draw()
    first_picture = bytes(ax.figure.canvas.buffer_rgba())
    assert len(drawn(ax, labels, dots) - large) > 10
    assert np.abs(np.frombuffer(first_picture, "u1").mean() - np.mean(ax.figure.canvas.buffer_rgba())) < 0.01
    labels.remove()
    assert not ax.texts and not ax.artists


def test_the_legend_stays_clear_and_exports_move_nothing(towns):
    ax = axes()
    ax.scatter(towns.longitude, towns.latitude, label="towns of Switzerland")
    labels = pflp.label_axes(ax, text=[r"$\oops$", *towns.name[1:]], pins={0: True}, effort="fast")
    legend = ax.legend(loc="center")
    ax.figure.canvas.draw()
    assert not legend.get_window_extent().count_overlaps([text.get_window_extent() for text in labels.texts.values()])
    before = {row: text.xyann for row, text in labels.texts.items()}
    for kind, options in (("png", {"dpi": 200}), ("pdf", {}), ("svg", {"bbox_inches": "tight"})):
        ax.figure.savefig(io.BytesIO(), format=kind, **options)
        assert {row: text.xyann for row, text in labels.texts.items()} == before


def test_a_style_is_measured_and_may_use_any_alias(towns):
    ax = axes()
    dots = ax.scatter(towns.longitude, towns.latitude)
    style = {"family": "serif", "weight": "bold", "size": 13, "ha": "left", "verticalalignment": "top"}
    labels = pflp.label_axes(ax, text=towns.name, effort="fast", **style)
    assert len(drawn(ax, labels, dots)) > 15


def test_sequences_must_match():
    with pytest.raises(pflp.InputError, match="x has 2, y has 1"):
        pflp.label_axes(axes(), [1, 2], [1], ["A", "B"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", AXES)
def test_overlay_labels_are_legible_on_any_axes(towns, kind):
    x, y, _, scales = AXES[kind]
    overlay = pflp.label_overlay(hv.Points(towns, [x, y]), leaders=False, effort="fast")
    figure = hv.render(overlay.opts(frame_width=500, frame_height=400, **scales), backend="bokeh")
    ends = [(span.start, span.end) for span in (figure.x_range, figure.y_range)]
    across, up = towns[x], towns[y]
    if kind == "categorical":
        across, ends[0] = across.map(list(figure.x_range.factors).index) + 0.5, (0, 5)
    if kind == "log":
        up, ends[1] = np.log(up), np.log(ends[1])
    assert (ends[1][0] > ends[1][1]) == (kind == "inverted")
    points = np.column_stack([(v - a) / (b - a) for v, (a, b) in zip((across, up), ends, strict=True)]) * (500, 400)
    labels, boxes = figure.select_one({"type": ColumnDataSource, "name": "labels"}).data, np.full((95, 4), np.nan)
    for text, dx, dy in zip(labels["text"], labels["dx"], labels["dy"], strict=True):
        row = towns.name.tolist().index(text)
        half = np.array([TextPath((0, 0), text, 11, FontProperties("DejaVu Sans")).get_extents().width / 2, 6])
        boxes[row] = (points[row] + (dx, -dy) + [-half, half]).ravel()
    assert legible(points, boxes, (500, 400), 9, 3).sum() == len(labels["text"]) > 20


@pytest.mark.parametrize("label", [lambda **given: pflp.label_axes(axes(), **given), pflp.label_overlay])
def test_the_readers_warnings_are_passed_on_and_advise_no_missing_option(label, tmp_path):
    path = tmp_path / "towns.csv"
    path.write_bytes("name,a,b\nZürich,0.2,0.7\nGenève,0.6,0.3\n".encode("cp1252"))
    with pytest.warns(UserWarning) as caught:
        label(data=path)
    encoding, guess = (str(warning.message) for warning in caught)
    assert "read as Windows-1252" in encoding and "encoding=" not in encoding
    assert "x is 'a' and y is 'b'" in guess
    assert {warning.filename for warning in caught} == {__file__}

    with pytest.warns(UserWarning) as caught:
        label(data=path, x=[0.1, 0.5], y=[0.5, 0.1])
    assert [str(warning.message) for warning in caught] == [encoding]
