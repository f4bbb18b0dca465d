"""`plot_sweep`, read back from its figures and files."""

import io
import itertools
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy import stats

import pflp

MAPS = [pflp.generate(n, seed, density=2) for n in (40, 120) for seed in range(3)]


@pytest.fixture(scope="module")
def runs():
    return pflp.sweep(MAPS, r=[2, 3, 4, 6, 8, 12], border=["ignored", "fixed"])


def saved(figure, kind):
    file = io.BytesIO()
    figure.savefig(file, format=kind)
    return file.getvalue()


def test_each_size_has_a_panel_with_its_means_and_intervals(runs):
    runs = runs.query("border == 'fixed'")
    figure = pflp.plot_sweep(runs)
    for axes, (n, own) in zip(figure.axes, runs.groupby("n"), strict=True):
        assert axes.get_title("right").startswith(f"n = {n}, 3 instances")
        means = own.groupby("r")["f"].mean().reset_index().to_numpy()
        assert axes.lines[0].get_xydata() == pytest.approx(means)
        band = axes.collections[0].get_paths()[0].vertices
        highest = stats.ttest_1samp(own.query("r == 4")["f"], 0).confidence_interval().high
        assert band[band[:, 0] == 4, 1].max() == pytest.approx(highest)
    assert pflp.plot_sweep(runs, n="pooled").axes[0].get_title("right").startswith("2 sizes pooled")


def test_two_parameters_make_a_heat_map_from_a_file_too(runs, tmp_path):
    runs.to_csv(tmp_path / "runs.csv.gz")
    means = runs.query("n == 120").pivot_table("c", "border", "r").loc[["ignored", "fixed"]]
    for source in (runs, tmp_path / "runs.csv.gz", pd.read_csv(tmp_path / "runs.csv.gz")):
        axes = pflp.plot_sweep(source, measure="c", n=120).axes[0]
        assert axes.collections[0].get_array().data == pytest.approx(means.to_numpy().ravel("F"))
        middles = [path.get_extents().get_points().mean(axis=0).tolist() for path in axes.collections[0].get_paths()]
        assert middles == [[column, row] for column in range(6) for row in range(2)]
        assert [label.get_text() for label in axes.get_yticklabels()] == ["ignored", "fixed"]


def test_the_chart_against_n_has_a_line_for_each_setting(runs):
    runs = runs.query("r == 4")
    (axes,) = pflp.plot_sweep(runs, "size", "work").axes
    legend = axes.get_legend()
    heights = {to_hex(line.get_color()): line.get_ydata().tolist() for line in axes.lines}
    keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
    lines = {text.get_text(): heights[to_hex(handle.get_facecolor())] for text, handle in keys}
    means = runs.groupby(["border", "n"])["work"].mean()
    assert lines == {f"border = {border}": pytest.approx(means[border].tolist()) for border in ("ignored", "fixed")}


def test_the_pareto_charts_names_cover_no_other_and_no_point(runs):
    figure = pflp.plot_sweep(runs, "pareto", "work", n=120)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    boxes = {text.get_text(): text.get_window_extent() for text in axes.texts if text.get_text()}
    means = runs.query("n == 120").groupby(["r", "border"])[["work", "f"]].mean()
    beaten = [((means <= row).all(axis=1) & (means < row).any(axis=1)).any() for _, row in means.iterrows()]
    assert {f"{r}, {border}" for r, border in means.index[~np.array(beaten)]} <= set(boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes.values(), 2))
    points = axes.transData.transform(means.to_numpy())
    assert not any(box.count_contains(points) for box in boxes.values())
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes.values())


@pytest.mark.parametrize("chart", ["effect", "pareto", "size"])
def test_files_hold_text_and_vectors_and_names_stay_text(runs, chart):
    names = {2: "<b>$\\x$ &", 12: "_bell\a"}
    runs = runs.query("border == 'fixed' and r in @names")
    figure = pflp.plot_sweep(runs.assign(setting=runs["r"].map(names)), chart, "work", n=120)
    texts = {text.strip() for text in ElementTree.fromstring(saved(figure, "svg")).itertext()}
    assert {"<b>$\\x$ &", "_bell"} <= texts
    pdf = saved(figure, "pdf")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf


@pytest.mark.parametrize("chart", ["effect", "pareto", "size"])
def test_one_run_on_no_points_can_be_drawn(chart):
    figure = pflp.plot_sweep(pflp.sweep(pflp.generate(0), pflp.Popmusic()), chart, "percent_free")
    assert any(100 in each.get_offsets() for each in figure.axes[0].collections)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_drawing_leaves_the_users_matplotlib_and_holoviews_as_they_were(runs, tmp_path):
    runs.to_csv(tmp_path / "runs.csv")
    script = """
import holoviews, matplotlib, pflp
from matplotlib import pyplot
matplotlib.use("svg")
pyplot.ion()
mine, settings = pyplot.figure(), dict(matplotlib.rcParams)
pflp.plot_sweep("runs.csv", n=40)
assert dict(matplotlib.rcParams) == settings and pyplot.get_fignums() == [mine.number] and not mine.axes
assert holoviews.Store.current_backend == "bokeh"
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda runs: pflp.plot_sweep(runs, "pie"), "chart must be one of effect, pareto, size"),
        (lambda runs: pflp.plot_sweep(runs, measure=["f"]), "measure must be one of f, hidden, c"),
        (lambda runs: pflp.plot_sweep(runs, n=50), r"sizes \(40, 120\), not 50"),
        (lambda runs: pflp.plot_sweep(runs, measure="gap"), "for n = 40 some are not known"),
        (lambda runs: pflp.plot_sweep(runs.drop(columns="work")), "a column 'work'"),
        (lambda runs: pflp.plot_sweep(runs[:0]), "no finished run"),
        (lambda runs: pflp.plot_sweep(runs.assign(n=120 * 2 ** (runs.index % 13))), "13 sizes, too many"),
        (lambda runs: pflp.plot_sweep(MAPS), "not list"),
    ],
)
def test_bad_input_is_named(runs, draw, message):
    with pytest.raises(pflp.InputError, match=message):
        draw(runs)
