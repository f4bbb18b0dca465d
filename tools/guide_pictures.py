"""Rebuild the pictures of the README, the introduction and the guides. The screenshots need Chromium.

python -m tools.guide_pictures [maps] [examples] [screenshots]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import holoviews as hv
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import pflp
from pflp.plots.paper import plot_on
from tests.support import manual
from tests.support.data import ROOT
from tests.support.servers import chromium_path, pflp_serve, serving
from tests.support.watch_page import Tab

COLOURS = 96  # of a palette, which makes a file a third of its size
View = tuple[float, float, float, float]  # left, bottom, right and top


def maps(folder: Path) -> None:
    one = pflp.Instance.from_points([(0, 0)], [(40, 12)], names=["Alder"])
    figure = side_by_side({"": pflp.draw(one)}, (-44, -15, 44, 15), inches=3.2)
    for words, x, y in (("north-west", -20, 6), ("south-west", -20, -6), ("south-east", 20, -6)):
        figure.axes[0].text(x, y, words, ha="center", va="center", color="0.4")
    figure.savefig(folder / "intro-candidates.png")

    villages = pflp.example("villages")
    solutions = {
        "Every label to the north-east": np.zeros(villages.n, int),
        "A best solution": pflp.solve(villages).positions,
    }
    panels = {f"{title}: f(S) = {pflp.evaluate(villages, s)[0]}": plain(villages, s) for title, s in solutions.items()}
    side_by_side(panels, view_of(villages)).savefig(folder / "intro-solutions.png")

    before, after = list(pflp.steps(villages, pflp.Popmusic(r=4)))[7:9]
    panels = {
        f"Before: f(S) = {before.f}": plain(villages, before.positions),
        f"After one sub-problem: f(S) = {after.f}": without_candidates(pflp.draw(villages, after)),
    }
    side_by_side(panels, view_of(villages)).savefig(folder / "intro-sub-problem.png")

    towns = towns_round_zurich()
    result = pflp.solve(towns, pflp.Popmusic())
    panels = {
        f"Before: {result.history.f[0]} of {towns.n} names overlap": plain(towns, np.zeros(towns.n, int)),
        f"After POPMUSIC: {result.f or 'none'} do": plain(towns, result.positions),
    }
    side_by_side(panels, view_of(towns), inches=10).savefig(folder / "before-and-after.png")


def towns_round_zurich() -> pflp.Instance:
    swiss = pflp.example("swiss-towns")
    points, boxes = swiss.geometry.points, swiss.geometry.boxes[:: swiss.p]
    edges = points[[swiss.names.index(name) for name in ("Aarau", "Frauenfeld", "Wil", "Schwyz")]]
    (inside,) = np.nonzero(((edges.min(axis=0) <= points) & (points <= edges.max(axis=0))).all(axis=1))
    sizes = 0.85 * (boxes[inside, 2:] - boxes[inside, :2])
    return pflp.Instance.from_points(points[inside], sizes, names=[swiss.names[point] for point in inside])


def plain(instance: pflp.Instance, positions: np.ndarray) -> hv.Overlay:
    return without_candidates(pflp.draw(instance, positions))


def without_candidates(picture: hv.Overlay) -> hv.Overlay:
    return hv.Overlay([layer for layer in picture if layer.group != "Candidates"])


def view_of(instance: pflp.Instance, margin: float = 2) -> View:
    """The least view that holds every candidate."""
    boxes = instance.geometry.boxes
    return (*boxes[:, :2].min(axis=0) - margin, *boxes[:, 2:].max(axis=0) + margin)


def side_by_side(pictures: dict[str, hv.Overlay], view: View, inches: float = 8.5) -> Figure:
    left, bottom, right, top = view
    map_height = inches / len(pictures) * (top - bottom) / (right - left)
    figure = Figure((inches, map_height + 0.35 * any(pictures)), dpi=130)
    spacing = {
        "left": 0.005,
        "right": 0.995,
        "bottom": 0.01,
        "top": map_height / figure.get_figheight(),
        "wspace": 0.02,
    }
    (row,) = figure.subplots(1, len(pictures), squeeze=False, gridspec_kw=spacing)
    for axes, (title, picture) in zip(row, pictures.items(), strict=True):
        plot_on(axes, picture).initialize_plot()
        axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], xlabel="", ylabel="", title="")
        axes.set_aspect("equal", "box")
        axes.set_title(title, loc="left", size=12)
        axes.spines[:].set(color="0.8", visible=bool(title))
    return figure


def examples(folder: Path) -> None:
    """The pictures that the guides' own code saves."""
    scratch = folder / "scratch"
    scratch.mkdir()
    (scratch / "assets").symlink_to(ROOT / "assets")
    for page in ("guide-experiment.md", "guide-labelling.md"):
        code = "\n".join(manual.blocks(manual.DOCS / page, "python"))
        subprocess.run([sys.executable, "-c", code], cwd=scratch, check=True)
    for path in scratch.glob("*.png"):
        path.rename(folder / f"guide-{path.name}")


def screenshots(folder: Path) -> None:
    lesson = folder / "ruhr.html"
    subprocess.run([sys.executable, "-m", "pflp", "course", manual.save_the_lesson(folder), "-o", lesson], check=True)
    with serving(pflp_serve()) as (url, _), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path()).new_page()
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        page.set_viewport_size({"width": 1100, "height": 660})
        page.goto(f"{url}?{manual.demonstration()['Its labels move']}")
        tab = Tab(page, None)
        tab.shows("Sub-problem 2")
        tab.click("Present")
        for _ in range(2):
            tab.changing(lambda: tab.click("Step"))
        tab.painted()
        page.screenshot(path=folder / "guide-present.png")

        page.set_viewport_size({"width": 1100, "height": 480})
        page.goto(lesson.as_uri())
        page.get_by_role("button", name="Yes").wait_for()
        tab.painted()
        page.screenshot(path=folder / "guide-lesson.png")


if __name__ == "__main__":
    makers = {make.__name__: make for make in (maps, examples, screenshots)}
    with tempfile.TemporaryDirectory() as temporary:
        for name in sys.argv[1:] or makers:
            makers[name](Path(temporary))
        for path in Path(temporary).glob("*.png"):
            picture = Image.open(path).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3)
            picture.save(ROOT / "assets" / path.name, optimize=True)
