"""Situations that users of labelling tools report, with synthetic data, measured on what Matplotlib draws."""

import io
import itertools
import pickle
import subprocess
import sys
import warnings

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.path import Path

import pflp
from tests.support.legible import margin_to_others

pytestmark = pytest.mark.filterwarnings("error")
BOX = ["x0", "y0", "x1", "y1"]


def axes(figsize=None, layout=None, **options):
    return FigureCanvasAgg(Figure(figsize, layout=layout)).figure.subplots(subplot_kw=options)


def names(n):
    return [f"Item {k}" for k in range(n)]


def extents(labels):
    labels.figure.canvas.draw()
    return [text.get_window_extent() for text in labels.texts.values()]


def any_overlap(boxes):
    return any(one.padded(-0.01).overlaps(other) for one, other in itertools.combinations(boxes, 2))


def leader_paths(labels):
    return [Path(labels.axes.transAxes.transform(line)) for line in labels.leaders.get_segments()]


def ink_under(labels):
    """How many pixels within the labels' boxes are not white when the figure is drawn without them."""
    boxes = extents(labels)
    labels.set_visible(False)
    labels.figure.canvas.draw()
    is_inked = (np.asarray(labels.figure.canvas.buffer_rgba())[::-1] < 250).any(axis=2)
    labels.set_visible(True)
    corners = [box.padded(-1).extents.round().astype(int) for box in boxes]
    return sum(is_inked[y0:y1, x0:x1].sum() for x0, y0, x1, y1 in corners)


def volcano(rng):
    x = rng.standard_t(5, 20000) * 0.7
    y = np.abs(x) ** 1.5 * rng.gamma(2, 1.2, 20000) + rng.exponential(0.3, 20000)
    return x, y, np.flatnonzero((np.abs(x) > 1) & (y > 4) & (y < 14))[:25]


def cloud(rng):
    return *rng.normal(size=(2, 5000)), np.arange(25)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("crowd", [volcano, cloud])
def test_points_deep_in_a_crowd_all_get_leaders_that_cross_nothing(crowd, seed):
    x, y, chosen = crowd(np.random.default_rng(seed))
    ax = axes()
    ax.scatter(x, y, s=6, c="0.8")
    ax.scatter(x[chosen], y[chosen], s=10, c="r")
    labels = pflp.label_axes(ax, x[chosen], y[chosen], names(25), fontsize=8)
    boxes, lines = extents(labels), leader_paths(labels)
    assert len(boxes) == 25 and len(lines) > 15
    assert not any_overlap(boxes) and not ink_under(labels)
    assert not any(one.intersects_path(other, filled=False) for one, other in itertools.combinations(lines, 2))
    assert all(sum(line.intersects_bbox(box, filled=False) for box in boxes) <= 1 for line in lines)


def test_labels_without_room_are_counted_in_a_warning_at_the_call_and_in_a_save():
    x, y, chosen = cloud(np.random.default_rng(0))
    ax = axes()
    ax.scatter(x, y)
    with pytest.warns(UserWarning, match="no room; leaders=True would help") as caught:
        labels = pflp.label_axes(ax, x[chosen], y[chosen], names(25), leaders=False)
    assert str(caught[0].message).startswith(f"{25 - len(labels.texts)} rows") and caught[0].filename == __file__
    assert not labels.leaders.get_segments()

    ax = axes()
    pflp.label_axes(ax, [0.4, 0.6], [0.5, 0.5], ["A long name", "Another long name"])
    ax.figure.set_size_inches(0.6, 0.6)
    ax.figure.canvas.draw()
    with pytest.warns(UserWarning, match="2 rows not shown: no room"):
        ax.figure.savefig(io.BytesIO())


def test_a_warning_says_when_no_point_is_in_view_or_pins_overlap():
    with pytest.warns(UserWarning, match="1 row not shown: outside the frame"):
        pflp.label_axes(axes(), [5], [5], ["A"])
    with pytest.warns(UserWarning, match="pinned or forced labels that overlap: 2"):
        pflp.label_axes(axes(), [0.5, 0.501], [0.5, 0.5], names(2), position="north-east")


@pytest.mark.parametrize("seed", range(5))
def test_a_label_without_a_leader_is_nearest_to_its_own_dot(seed):
    xy = np.random.default_rng(seed).normal(size=(2, 30))
    ax = axes()
    ax.scatter(*xy)
    labels = pflp.label_axes(ax, *xy, names(30))
    dots = ax.transData.transform(xy.T)
    assert len(extents(labels)) == 30
    for row in np.flatnonzero(~labels.table.leader):
        assert margin_to_others(dots[row], labels.texts[row].get_window_extent().extents, dots) > 0


X = np.arange(8.0)
Y = np.array([1.0, 3, 2, 4, 3, 5, 4, 6])
MARKS = {
    "line": lambda ax: ax.plot(X, Y, "o-"),
    "bare line": lambda ax: ax.plot(X, Y, linewidth=3),
    "bars": lambda ax: ax.bar(X, Y),
    "error bars": lambda ax: ax.errorbar(X, Y, xerr=0.2, yerr=0.25, fmt="o", capsize=3),
    "bubbles": lambda ax: ax.scatter(X, Y, s=Y * 400),
    "band": lambda ax: ax.fill_between(X, Y + 0.1, Y + 1),
    "arrow": lambda ax: ax.annotate("Look", (7, 6.2), (0, 1.2), arrowprops={"arrowstyle": "->"}),
    "twin": lambda ax: ax.twinx().plot(X + 0.3, Y, "s-", scalex=False),
    "inset": lambda ax: ax.inset_axes((0.5, 0.6, 0.1, 0.2), facecolor="grey", xticks=[], yticks=[]),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", MARKS)
def test_labels_avoid_marks_of_every_kind_even_if_drawn_later(kind):
    ax = axes(xlim=(-1, 8), ylim=(0, 7))
    labels = pflp.label_axes(ax, X, Y, names(8))
    MARKS[kind](ax)
    assert len(extents(labels)) == 8 and not ink_under(labels)


def test_an_arrow_does_not_block_its_whole_rectangle():
    ax = axes(xlim=(0, 1), ylim=(0, 1))
    ax.annotate("Look", (0.95, 0.95), (0.05, 0.05), arrowprops={"arrowstyle": "->"})
    assert pflp.label_axes(ax, [0.3, 0.7], [0.7, 0.3], names(2), leaders=False).table.shown.all()


def test_the_labels_of_twin_axes_avoid_each_other():
    ax = axes(xlim=(-1, 8), ylim=(0, 7))
    twin = ax.twinx()
    twin.set_ylim(0, 7)
    calls = [pflp.label_axes(layer, X, Y, names(8)) for layer in (twin, ax)]
    ax.figure.set_size_inches(5, 4)
    boxes = [box for labels in calls for box in extents(labels)]
    assert len(boxes) == 16 and not any_overlap(boxes)


def test_labels_lie_on_the_ground_that_their_points_stand_on_but_not_over_its_rim():
    ax = axes()
    ax.imshow(np.random.default_rng(0).random((9, 9)))
    (line,) = ax.plot(X, Y)
    labels = pflp.label_axes(ax, X, Y, names(8))
    path = line.get_transform().transform_path(line.get_path())
    assert [path.intersects_bbox(box.padded(-1), filled=False) for box in extents(labels)] == [False] * 8

    ax = axes(aspect=1)
    ax.add_patch(Circle((0.5, 0.5), 0.06))
    labels = pflp.label_axes(ax, [0.5], [0.5], ["A small bubble"])
    assert labels.table.leader[0] and not ink_under(labels)


def test_a_polar_frame_holds_the_labels_and_its_tick_labels_stay_clear():
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    ax = axes(projection="polar")
    ax.scatter([*angles, np.pi * 1.25], [0.95] * 16 + [1.2])
    ax.set_ylim(0, 1)
    boxes = extents(pflp.label_axes(ax, text=names(17)))
    ticks = [text.get_window_extent() for text in ax.get_xticklabels() + ax.get_yticklabels()]
    assert len(boxes) == 16 and not any(box.count_overlaps(ticks) for box in boxes)
    centre = ax.transAxes.transform((0.5, 0.5))
    assert max(np.hypot(*(box.corners() - centre).T).max() for box in boxes) < ax.bbox.width / 2 + 1


def test_the_caller_chooses_which_marks_count():
    x, y, _ = cloud(np.random.default_rng(0))
    ax = axes()
    ax.scatter(x, y, s=5)
    lines = ax.plot([-3, 3], [0.1, 0.1])
    labels = pflp.label_axes(ax, [0], [0], ["Middle"], avoid=lines)
    assert not labels.table.leader[0] and labels.texts[0].xyann[1] < 0 and ink_under(labels)


def test_cluster_names_are_centred_unless_they_would_collide():
    ax = axes()
    ax.scatter(*np.random.default_rng(0).normal(size=(2, 5000)), s=3)
    labels = pflp.label_axes(ax, [0, 0.1, 1.5], [0, 0, 1.5], names(3), [1, 2, 1], position="center")
    assert [np.hypot(*labels.texts[row].xyann) < 0.01 for row in range(3)] == [False, True, True]
    assert not any_overlap(extents(labels)) and not labels.table.leader.any()


@pytest.mark.parametrize("how", [{"position": "east"}, {"pins": dict.fromkeys(range(4), "east")}])
def test_names_at_line_ends_are_stacked_in_order_and_inside_a_tight_save(how):
    ends = [1.01, 1, 1.02, 0.4]
    ax = axes()
    ax.plot([[0, 0.3, 0.6, 0.9], ends])
    labels = pflp.label_axes(ax, [1] * 4, ends, [f"A rather long name {k}" for k in range(4)], **how)
    boxes = extents(labels)
    assert not any_overlap(boxes) and np.argsort([box.y0 for box in boxes]).tolist() == [3, 1, 0, 2]
    assert min(box.x0 for box in boxes) > ax.bbox.x1 and labels.table.leader.all()
    ax.spines.right.set_visible(False)
    assert labels.table.leader.tolist() == [True, True, True, False]
    boxes = extents(labels)
    assert ax.figure.bbox.x1 < max(box.x1 for box in boxes) <= ax.figure.get_tightbbox().x1 * ax.figure.dpi + 0.01


def test_each_label_has_its_own_colour_size_and_rotation():
    ax = axes()
    ax.scatter([0, 0.02, 0.04, 1], [0, 0, 0, 1])
    style = {"color": ["r", "g", "b", "k"], "fontsize": [8, 20, 30, 9], "rotation": [0, 45, 90, 0]}
    labels = pflp.label_axes(ax, text=names(4), leader_style={"color": "r", "lw": 2}, **style)
    assert not any_overlap(extents(labels)) and not ink_under(labels)
    assert {name: [getattr(labels.texts[row], f"get_{name}")() for row in range(4)] for name in style} == style
    assert labels.leaders.get_color().tolist() == [[1, 0, 0, 1]] and list(labels.leaders.get_linewidth()) == [2]
    one_colour = pflp.label_axes(axes(), [0.2, 0.5, 0.8], [0.5] * 3, names(3), color=(1, 0, 0))
    assert one_colour.texts[2].get_color() == (1, 0, 0)


def test_mathtext_is_drawn_only_when_asked_for():
    def width(**style):
        table = pflp.label_axes(axes(), [0.5], [0.5], [r"$\mathrm{CO_2}$"], **style).table
        return table.x1[0] - table.x0[0]

    as_math = axes().text(0, 0, r"$\mathrm{CO_2}$").get_window_extent().width
    assert width(parse_math=True) == pytest.approx(as_math, abs=1) and width() > 3 * as_math


@pytest.mark.parametrize("from_scatter", [True, False])
def test_labels_follow_a_cartopy_transform(from_scatter):
    degrees = np.array([(-5, 40), (2, 58), (20, 42), (25, 60)])
    ax = axes(projection=ccrs.LambertConformal(10, 50))
    ax.set_extent([-12, 32, 35, 65], ccrs.PlateCarree())
    dots = ax.scatter(*degrees.T, transform=ccrs.PlateCarree())
    given = {} if from_scatter else {"x": degrees[:, 0], "y": degrees[:, 1], "transform": ccrs.PlateCarree()}
    boxes = extents(pflp.label_axes(ax, text=names(4), **given))
    pixels = dots.get_offset_transform().transform(degrees)
    assert all(box.padded(10).contains(*dot) for box, dot in zip(boxes, pixels, strict=True))


def test_points_on_the_limits_are_labelled():
    ax = axes(xlim=(0.1, 0.7), ylim=(0.3, 30), yscale="log")
    labels = pflp.label_axes(ax, [0.1, 0.7, 0.7], [0.3, 30, 3], names(3))
    assert len(extents(labels)) == 3 and all(box.width > 20 for box in extents(labels))


def test_numbers_find_the_categories_that_they_name():
    ax = axes()
    ax.scatter(["10", "20", "50"], [1, 2, 3])  # as seaborn draws the categories 10, 20 and 50
    assert [text.xy for text in pflp.label_axes(ax, [50, 10], [3, 1], names(2)).texts.values()] == [(2, 3), (0, 1)]


def test_edits_to_the_texts_last():
    ax = axes()
    ax.scatter(*np.random.default_rng(1).normal(size=(2, 20)))
    labels = pflp.label_axes(ax, text=names(20))
    for text in labels.texts.values():
        text.set_color("r")
    labels.texts[0].set_visible(False)
    labels.texts[1].set(text="A much longer name", fontsize=16)
    labels.texts[2].xyann = (70, 90)
    labels.texts[3].remove()
    limits = ax.get_xlim()
    for view in ((0, 1), limits):
        ax.set_xlim(view)
        ax.figure.canvas.draw()
    assert {text.get_color() for text in labels.texts.values()} == {"r"}
    assert np.flatnonzero(~labels.table.shown).tolist() == [0, 3]
    assert labels.texts[2].xyann == pytest.approx((70, 90)) and labels.table.leader[2]
    assert not any_overlap([text.get_window_extent() for text in labels.texts.values() if text.get_visible()])


def test_labels_follow_their_scatter():
    ax = axes(xlim=(0, 5), ylim=(0, 5))
    dots = ax.scatter([1, 2], [1, 2])
    labels = pflp.label_axes(ax, text=names(2))
    dots.set_offsets([[3, 1]])
    ax.figure.canvas.draw()
    assert {row: text.xy for row, text in labels.texts.items()} == {0: (3, 1)}


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["tight", "constrained"])
def test_a_file_has_the_arrangement_of_the_screen(layout):
    figure = FigureCanvasAgg(Figure((8, 6), layout=layout)).figure
    x, y = np.random.default_rng(5).normal(size=(2, 20))
    calls = []
    for ax in figure.subplots(2, 2).flat:
        ax.scatter(x, y, s=12, label="Some synthetic points, with a long legend")
        ax.plot(np.sort(x), np.sort(y), "--")
        ax.set(xlabel="x", title="Panel")
        ax.legend(fontsize=7)
        calls.append(pflp.label_axes(ax, text=names(20), fontsize=7, effort="fast"))

    def arrangement():
        return [{row: text.xyann for row, text in labels.texts.items()} for labels in calls]

    figure.canvas.draw()
    on_screen = arrangement()
    for options in ({"dpi": 300}, {"format": "pdf"}, {"format": "svg", "bbox_inches": "tight"}):
        figure.savefig(io.BytesIO(), **options)
        assert arrangement() == on_screen


def test_the_table_gives_the_figures_pixels():
    ax = axes(xlim=(-1, 8), ylim=(0, 5.5))
    labels = pflp.label_axes(ax, X, Y, names(8))
    ax.figure.set_dpi(150)
    table = labels.table
    assert table.reason.tolist() == [""] * 7 + ["outside the frame"]
    np.testing.assert_allclose(table[["x", "y"]], ax.transData.transform(np.column_stack([X, Y])))
    np.testing.assert_allclose(table[BOX][:7], [box.extents for box in extents(labels)], atol=3)


def test_labels_can_be_removed_after_the_axes_is_cleared_and_twice():
    ax = axes()
    labels = pflp.label_axes(ax, [0.5], [0.5], ["A"])
    ax.clear()
    labels.remove()
    labels.remove()
    assert not labels.texts


def test_a_labelled_figure_and_a_result_can_be_pickled():
    ax = axes()
    ax.scatter(X, Y)
    copy = pickle.loads(pickle.dumps(pflp.label_axes(ax, text=names(8))))
    FigureCanvasAgg(copy.figure)
    copy.axes.set_xlim(-0.5, 2.5)
    assert len(extents(copy)) == 3
    assert pickle.loads(pickle.dumps(pflp.label({"x": X, "y": Y, "name": names(8)}))).shown == 8


@pytest.mark.slow
def test_a_polars_table_needs_no_pyarrow():
    script = """
import sys; sys.modules["pyarrow"] = None
import polars, pflp
assert pflp.label(polars.DataFrame({"x": [0.0, 1], "y": [0.0, 1], "name": ["a", "b"]})).shown == 2
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"position": "up"}, "position must be one of center"),
        ({"avoid": ["line"]}, "avoid must hold artists"),
        ({"transform": "degrees"}, "transform must be"),
        ({"leader_style": {"colour": "r"}}, "leader_style is wrong"),
        ({"color": ["r", "g", "b"]}, "color has 3 values for 2 labels"),
        ({"fontsize": [8, "vast"]}, "style is wrong"),
        ({"parse_math": True}, "is not valid mathtext"),
    ],
)
def test_bad_options_get_their_cause_and_leave_the_axes_as_it_was(options, message):
    ax = axes()
    children = ax.get_children()
    with pytest.raises(pflp.InputError, match=message):
        pflp.label_axes(ax, [0.2, 0.8], [0.5, 0.5], ["A", r"$\oops$"], **options)
    assert ax.get_children() == children


def test_centred_names_side_by_side_do_not_run_together():
    ax = axes()
    ax.set(xlim=(0, 1), ylim=(0, 1))
    (name,) = extents(alone := pflp.label_axes(ax, [0.3], [0.5], ["Cluster"], position="center"))
    alone.remove()
    apart = (name.width + 4) / ax.bbox.width  # which would leave a space's width between the two
    labels = pflp.label_axes(ax, [0.3, 0.3 + apart], [0.5, 0.5], ["Cluster", "Cluster"], [2, 1], position="center")
    left, right = extents(labels)
    assert right.x0 - left.x1 > left.height / 2 or abs(right.y0 - left.y0) >= left.height


GROUPS = pd.DataFrame({"group": list("BABABAAB"), "sex": list("ffmmffmm"), "value": np.arange(8) / 50 + 1})


@pytest.mark.parametrize("is_upright", [True, False])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("stripplot", {"jitter": 0.3}),
        ("stripplot", {"hue": "sex", "dodge": True, "log_scale": True}),
        ("swarmplot", {"size": 25}),
    ],
)
def test_labels_belong_to_the_dots_that_seaborn_has_moved(kind, options, is_upright):
    ax = axes(**{"ylim" if is_upright else "xlim": (0.5, 2)})
    x, y = ("group", "value") if is_upright else ("value", "group")
    with warnings.catch_warnings(action="ignore"):  # seaborn's own
        getattr(sns, kind)(GROUPS, x=x, y=y, ax=ax, **options)
    labels = pflp.label_axes(ax, x, y, names(8), data=GROUPS)
    ax.figure.set_size_inches(7, 6)  # a swarm is then laid out again
    ax.figure.canvas.draw()
    dots = np.vstack([each.get_offsets() for each in ax.collections if each is not labels.leaders])
    in_order_of_rows = dots[dots[:, int(is_upright)].argsort()]
    np.testing.assert_allclose(labels.table[["x", "y"]], ax.transData.transform(in_order_of_rows))


def test_a_warning_says_when_a_label_may_not_be_on_its_dot():
    ax = axes(xlim=(0, 3), ylim=(0, 9))
    ax.scatter([1.1, 1.9], [5, 6])
    with pytest.warns(UserWarning, match="2 of the labels are level with a dot but not on it"):
        pflp.label_axes(ax, [1, 2], [5, 6], names(2))
    ax = axes()
    with warnings.catch_warnings(action="ignore"):
        sns.stripplot(GROUPS.assign(value=1), x="group", y="value", hue="sex", dodge=True, ax=ax)
    with pytest.warns(UserWarning, match="8 of the labels may be on another group's dot"):
        pflp.label_axes(ax, GROUPS.group, [1] * 8, names(8))
    with pytest.raises(pflp.InputError, match="pass x and y too"):
        pflp.label_axes(ax, text=names(8))


@pytest.mark.parametrize("kind", ["lines", "patches", "contours"])
def test_a_label_would_rather_cross_a_faint_line_than_leave_its_point(kind):
    ax = axes(xlim=(-3, 13), ylim=(-3, 13))
    for k in range(11):
        if kind == "lines":
            ax.plot([k, k], [0, 10], [0, 10], [k, k], color="0.8", lw=0.5)
        elif kind == "patches":
            ax.add_collection(PatchCollection([Circle((5, 5), k * 0.7)], facecolor="none", edgecolor="0.8"))
    if kind == "contours":
        ax.contour([0, 10], [0, 10], [[0, 1], [1, 2]], levels=20)
    faint = [*ax.lines, *ax.collections]
    dots = ax.scatter(*np.random.default_rng(0).uniform(1, 9, (2, 12)))
    labels = pflp.label_axes(ax, text=names(12), fontsize=8)
    assert labels.table.shown.all() and not labels.table.leader.any()
    labels.remove()
    assert pflp.label_axes(ax, text=names(12), fontsize=8, avoid=[dots, faint]).table.leader.any()


def test_a_label_keeps_off_a_faint_line_if_it_can():
    ax = axes(xlim=(-1, 1), ylim=(-1, 1))
    ax.plot([0.06, 0.06], [-1, 1], color="0.8")
    ax.scatter([0], [0])
    assert ink_under(pflp.label_axes(ax, text=["Item"])) == 0


@pytest.mark.parametrize(("position", "sign"), [("north", 1), ("south", -1)])
def test_names_above_or_below_close_peaks_are_spread_in_order(position, sign):
    ax = axes(xlim=(80, 320), ylim=(0, 100))
    masses = [100, 200, 203, 206, 300]
    labels = pflp.label_axes(ax, masses, [40, 50, 51, 49, 70], [f"{mass:.2f}" for mass in masses], position=position)
    table = labels.table
    assert not any_overlap(extents(labels)) and table.x0.is_monotonic_increasing
    assert (sign * (table[["y0", "y1"]].sub(table.y, axis=0)) > 0).all(axis=None)
    assert table.leader.tolist() == [False, True, True, True, False]


@pytest.mark.parametrize(
    ("options", "alignment"),
    [({"position": "east"}, "left"), ({"position": "west"}, "right"), ({"position": "east", "ha": "center"}, "center")],
)
def test_lines_align_towards_their_dot(options, alignment):
    def picture(**more):
        ax = axes()
        ax.scatter([0], [0])
        pflp.label_axes(ax, text=["A rather long first line\n(7)"], **options, **more)
        ax.figure.canvas.draw()
        return bytes(ax.figure.canvas.buffer_rgba())

    by_default = picture()
    assert [each for each in ("left", "center", "right") if picture(multialignment=each) == by_default] == [alignment]


def test_first_calls_work_or_say_what_to_pass():
    ax = axes()
    with pytest.raises(pflp.InputError, match="no markers to label; pass x and y"):
        pflp.label_axes(ax, text=names(3))
    ax.plot([1, 2, 3], [2, 1, 3], "o")
    assert [text.xy for text in pflp.label_axes(ax, text=names(3)).texts.values()] == [(1, 2), (2, 1), (3, 3)]
    with pytest.raises(pflp.InputError, match=r"makes its own Texts.*label_axes\(ax, x, y, names\)"):
        pflp.label_axes(ax, [ax.text(1, 2, "A")])
