"""`label_overlay` on the plots of hvplot and HoloViews, measured on what Bokeh is given."""

import geopandas as gpd
import holoviews as hv
import hvplot.pandas  # noqa: F401 (it adds DataFrame.hvplot)
import numpy as np
import pandas as pd
import pytest
from bokeh.models import Ray

import pflp

TABLE = pd.DataFrame(
    {"x": [0.0, 1, 2], "y": [0.0, 1, 0], "name": ["Alba", "Brin", "Cora"], "kind": list("uvu"), "s": [1600, 100, 2500]}
)
FRAME = {"frame_width": 500, "frame_height": 300, "padding": 0.3}


def placed(overlay, name="labels"):
    return pd.DataFrame(hv.render(overlay, backend="bokeh").select_one({"name": name}).data)


@pytest.mark.parametrize("by", [None, "kind"])
@pytest.mark.parametrize("text", ["name", ["Alba", "Brin", "Cora"]])
def test_labels_lie_just_outside_bubbles_in_any_group(by, text):
    labels = placed(pflp.label_overlay(TABLE.hvplot.scatter("x", "y", s="s", by=by, **FRAME), text=text))
    assert labels[["x", "text"]].to_numpy().tolist() == TABLE[["x", "name"]].to_numpy().tolist()
    away = np.hypot(np.maximum(labels.dx.abs() - 14, 0), np.maximum(labels.dy.abs() - 6.5, 0))
    np.testing.assert_allclose(away, np.sqrt(TABLE.s) / 2 + 2, atol=2)


def test_labels_avoid_a_curve():
    points = hv.Points(TABLE[:1], ["x", "y"]).opts(xlim=(-1, 1), ylim=(-1, 1), **FRAME)
    assert placed(pflp.label_overlay(points, text="name")).dx[0] > 0
    assert placed(pflp.label_overlay(points * hv.Curve([(0, 0), (1, 0.6)]), text="name")).dx[0] < 0


@pytest.mark.parametrize(
    "mark",
    [
        hv.Segments([(0, 0, 1, 0.6)]),
        hv.ErrorBars([(0.08, 0, 0.5)]),
        hv.Rectangles([(0.02, -0.5, 0.5, 0.5)]),
        hv.Histogram(([0.02, 0.5], [0.5])),
    ],
    ids=lambda mark: type(mark).__name__,
)
def test_labels_avoid_other_marks_on_their_right(mark):
    points = hv.Points(TABLE[:1], ["x", "y"]).opts(xlim=(-1, 1), ylim=(-1, 1), **FRAME)
    label = placed(pflp.label_overlay(points * mark, text="name"))
    assert label.dx[0] < 0 or (isinstance(mark, hv.Histogram) and label.dy[0] > 0)


def test_a_label_may_lie_on_the_area_that_holds_its_point():
    points = hv.Points(TABLE[:1], ["x", "y"]).opts(xlim=(-1, 1), ylim=(-1, 1), **FRAME)
    assert placed(pflp.label_overlay(hv.Rectangles([(-0.9, -0.9, 0.9, 0.9)]) * points, text="name"), "leaders").empty


@pytest.mark.parametrize("is_inverted", [False, True])
def test_a_label_keeps_off_a_taller_bar(is_inverted):
    bars = hv.Bars([("a", 1), ("b", 5), ("c", 1)], "x", "y")
    point = hv.Scatter([("b", 4.99, "Alba")], "x", ["y", "name"])
    plot = (bars * point).opts(invert_axes=is_inverted, ylim=(0, 5.1), frame_width=300, frame_height=300)
    assert hv.render(pflp.label_overlay(plot, text="name")).frame_width == 300
    label = placed(pflp.label_overlay(plot, text="name"))
    across, size = (label.dy[0], 6) if is_inverted else (label.dx[0], 12)
    assert abs(across) >= 40 + size  # the bar is 80 px wide, and there is no room beyond its end


def test_a_crowd_gets_styled_leaders_or_a_warning():
    x, y = np.random.default_rng(0).normal(size=(2, 2000))
    crowd = hv.Points((x, y)).opts(size=4, **FRAME)
    texts = [f"Item {k}" if k < 10 else "" for k in range(2000)]
    with pytest.warns(UserWarning, match="no text"):
        overlay = pflp.label_overlay(crowd, text=texts, leader_style={"line_color": "red"})
        without = pflp.label_overlay(crowd, text=texts, leaders=False)
    assert len(placed(overlay)) == 10 and len(placed(overlay, "leaders")) > 5
    assert {ray.line_color for ray in hv.render(overlay).select({"type": Ray})} == {"red"}
    with pytest.warns(UserWarning, match=r"^(\d|10) rows not shown: no room"):
        placed(without)


def test_labels_can_be_centred():
    labels = placed(pflp.label_overlay(TABLE, position="center"))
    assert len(labels) == 3 and np.allclose(labels[["dx", "dy"]], 0)


def test_what_cannot_be_labelled_gets_its_cause():
    with pytest.raises(pflp.InputError, match="not this Curve"):
        pflp.label_overlay(hv.Curve([1, 2]))
    with pytest.raises(pflp.InputError, match="leader_style is wrong"):
        pflp.label_overlay(TABLE, leader_style={"colour": "red"})


@pytest.mark.parametrize("kind", ["GeoDataFrame", "projected"])
def test_labels_lie_at_the_markers_of_a_map(kind):
    if kind == "GeoDataFrame":
        places = gpd.GeoDataFrame(TABLE[["name"]], geometry=gpd.points_from_xy(TABLE.x, TABLE.y))
        plot = places.hvplot(hover_cols=["name"])
    else:
        plot = TABLE.hvplot.points("x", "y", geo=True)
    figure = hv.render(pflp.label_overlay(plot, text="name"), backend="bokeh")
    labels, markers = figure.select_one({"name": "labels"}).data, figure.renderers[0].data_source.data
    assert labels["text"] == TABLE.name.tolist()
    np.testing.assert_allclose([labels["x"], labels["y"]], [markers["x"], markers["y"]], atol=1e-6)


@pytest.mark.parametrize("grouping", [{"by": "half", "subplots": True}, {"col": "half"}])
def test_each_subplot_has_the_labels_of_its_group(grouping):
    table = TABLE.assign(half=TABLE.index % 2)
    plots = table.hvplot.scatter("x", "y", hover_cols=["name"], frame_width=400, frame_height=300, **grouping)
    layout = hv.render(pflp.label_overlay(plots, text="name"), backend="bokeh")
    texts = [source.data["text"] for source in layout.select({"name": "labels"})]
    assert sorted(texts) == sorted(table.groupby("half").name.agg(list))


@pytest.mark.parametrize("dynamic", [True, False])
def test_the_labels_follow_the_group_that_a_widget_chooses(dynamic):
    table = TABLE.assign(half=TABLE.index % 2)
    frames = table.hvplot.scatter("x", "y", groupby="half", hover_cols=["name"], dynamic=dynamic)
    plot = hv.renderer("bokeh").get_plot(pflp.label_overlay(frames, text="name"))
    for half in (1, 0):
        plot.update((half,))
        assert plot.state.select_one({"name": "labels"}).data["text"] == table.name[table.half == half].tolist()


def test_a_label_crosses_pale_lines_and_aligns_towards_its_dot():
    points = hv.Points(TABLE[:1], ["x", "y"]).opts(xlim=(-1, 1), ylim=(-1, 1), **FRAME)
    fence = hv.Segments([(x, -0.5, x, 0.5) for x in np.arange(-0.5, 0.5, 0.05)])
    assert len(placed(pflp.label_overlay(points * fence.opts(color="black"), text="name"), "leaders")) == 1
    overlay = pflp.label_overlay(points * fence.opts(color="lightgray"), text=["A long line\n(7)"])
    [label] = placed(overlay).itertuples()
    assert label.align == "left" and 0 < label.dx < 10
