"""pflp, adjustText and textalloc label the same Matplotlib figure, where a point of type is a pixel."""

import contextlib
import functools
import io
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import pflp
from benchmarks.harness import Targets, peer_module, timed
from benchmarks.towns import BOX, TownMap, read_map
from tests.support.legible import crossed_by_leaders, legible

Tool = Callable[[Axes, pd.DataFrame], list[Text | None]]  # gives each town's text, or None if it is hidden
POINTS_PER_INCH = 72
ANY_DISTANCE = np.inf  # a label counts as legible however far it is from its point
SHORTEST_LEADER = 8


class Labelled(NamedTuple):
    legible: int
    image: np.ndarray


def with_adjust_text(ax: Axes, towns: pd.DataFrame) -> list[Text | None]:
    adjust_text = peer_module("adjustText").adjust_text
    texts = [ax.text(town.x, town.y, town.name, fontsize=10) for town in towns.itertuples()]
    with contextlib.redirect_stdout(io.StringIO()):
        adjust_text(texts, ax=ax, arrowprops={"arrowstyle": "-", "color": "grey", "lw": 0.6})
    return texts


def with_textalloc(ax: Axes, towns: pd.DataFrame) -> list[Text | None]:
    allocate = peer_module("textalloc").allocate
    _positions, _lines, texts, _line_artists = allocate(
        ax, towns.x, towns.y, list(towns.name), x_scatter=towns.x, y_scatter=towns.y
    )
    return texts


def with_pflp(ax: Axes, towns: pd.DataFrame, leaders: bool) -> list[Text | None]:
    texts = pflp.label_axes(ax, towns.x, towns.y, towns.name, fontsize=10, leaders=leaders).texts
    return [texts.get(row) for row in range(len(towns))]


TOOLS: dict[str, Tool] = {
    "adjustText": with_adjust_text,
    "textalloc": with_textalloc,
    "pflp": functools.partial(with_pflp, leaders=False),
    "pflp with leaders": functools.partial(with_pflp, leaders=True),
}


def label_figure(targets: Targets, town_map: TownMap, tool: str) -> Labelled:
    width, height = town_map.size
    towns = town_map.towns
    figure = Figure((width / POINTS_PER_INCH, height / POINTS_PER_INCH), dpi=POINTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height), xticks=[], yticks=[])
    ax.scatter(towns.x, towns.y, s=6, linewidths=0)
    texts, seconds = timed(TOOLS[tool], ax, towns)
    canvas.draw()

    shown = {row: text for row, text in enumerate(texts) if text is not None}
    boxes = np.full((len(towns), len(BOX)), np.nan)
    for row, text in shown.items():
        boxes[row] = text.get_window_extent().extents
    is_legible = legible(town_map.points, boxes, town_map.size, near=ANY_DISTANCE)
    is_uncrossed = is_legible & ~crossed_by_leaders(town_map.points, boxes, near=SHORTEST_LEADER)
    counts = f"{len(shown)} shown, {is_legible.sum()} legible, {is_uncrossed.sum()} under no leader"
    targets.note(f"{town_map.name}, {tool}: {counts}, {seconds:.1f} s")
    return Labelled(is_legible.sum(), np.array(canvas.buffer_rgba()))


def label_with_each(targets: Targets, town_map: TownMap, tools: list[str]) -> dict[str, Labelled]:
    results = {}
    for tool in tools:
        with targets.section(f"{town_map.name}, {tool}"):
            results[tool] = label_figure(targets, town_map, tool)
    return results


def save_side_by_side(results: dict[str, Labelled], path: Path) -> None:
    """The crowded north-east of each tool's Switzerland, two by two. Lengths are in pixels."""
    north_east = np.s_[1:351, 335:895]
    cell_width = 567
    cell_height = 384
    margin = 7
    figure = Figure((11.4, 7.7), dpi=100, facecolor="#e4e7eb")
    for number, (tool, result) in enumerate(results.items()):
        row, column = divmod(number, 2)
        left = margin + column * cell_width
        bottom = margin + (1 - row) * cell_height
        figure.figimage(result.image[north_east], left, bottom)
        x, y = figure.transFigure.inverted().transform((left + 4, bottom + 358))
        figure.text(x, y, f"{tool}: {result.legible} legible on the whole map", size=11)
    figure.savefig(path)


def measure(targets: Targets, pictures: Path | None) -> None:
    switzerland = read_map("switzerland")
    own_boxes = switzerland.label(leaders=True)[BOX]  # this also loads the kernels
    results = label_with_each(targets, switzerland, list(TOOLS))
    if "textalloc" in results:
        theirs = results["textalloc"].legible
        targets.at_least(
            "switzerland, leaders: legible, against textalloc", results["pflp with leaders"].legible, theirs
        )
        ours = legible(switzerland.points, own_boxes, switzerland.size, near=ANY_DISTANCE).sum()
        targets.at_least("the same with the file's boxes", ours, theirs)
    if pictures:
        save_side_by_side(results, pictures / "label-peers.png")

    quick_tools = [tool for tool in TOOLS if tool != "adjustText"]  # it would take minutes
    label_with_each(targets, read_map("germany"), quick_tools)
