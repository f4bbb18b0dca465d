"""What a labelled page shows: base map, dots, lines and texts. Every picture is painted from this, so they agree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from pflp.labelling.boxes import leader_lines, leanings
from pflp.labelling.fonts import LINE_SPACING, SIDE_ROOM, Font
from pflp.labelling.page import Page
from pflp.labelling.styles import Styles
from pflp.model.jit import Array
from pflp.tables.table import BOX_COLUMNS

TEXT = "#1f2933"
STROKE = "#5f6b7a"
_LABELLED = "#0072b2"
_UNLABELLED = "#9aa5b1"
_STROKE_WIDTH = 0.6
_AXIS_FONT = 11
_TICK_LENGTH = 4
_TICK_SPACING = (110, 70)  # pixels along x and along y, roughly
_TICK_INTERVALS = (2, 12)  # the fewest and the most on an axis
_TICK_GAPS = (1, 2)  # pixels from a tick to its number, along x and along y
_TITLE_BASELINES = (0.6, 1.2)  # in ems from the page's lower and left edge
_HALF_A_DIGIT = 0.35  # of its height, in ems
_UNITS = {1e12: "T", 1e9: "B", 1e6: "M"}
_SMALLEST_DOT = 0.8
_NEARLY = 0.98  # a text that fits at this share of its size keeps its size


class TextLine(NamedTuple):
    """A line of text, by the middle of its baseline. An upright one reads upwards."""

    text: str
    x: float
    y: float
    width: float
    size: float
    font: Font
    colour: str
    upright: bool = False


class Shape(NamedTuple):
    """Lines, each an (m, 2) array. With no width they are rings, and filled; a hole runs the other way."""

    lines: list[Array]
    colour: str
    width: float = 0


class Dots(NamedTuple):
    points: Array
    radius: float
    colour: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawing:
    """In page pixels, y up, and from the bottom layer to the top."""

    size: tuple[float, float]
    font: Font
    base: list[Shape]
    strokes: Shape  # axes, ticks and leaders
    dots: list[Dots]
    captions: list[TextLine]  # of the axes
    labels: dict[int, list[TextLine]]  # by row


def compose(table: pd.DataFrame, page: Page, styles: Styles, base: list[Shape]) -> Drawing:
    """The drawing of a result's table."""
    points = table[["x", "y"]].to_numpy()
    boxes = table[list(BOX_COLUMNS)].to_numpy()
    shown_rows = np.flatnonzero(table["shown"]).tolist()
    texts = table["text"].tolist()
    leaders = leader_lines(points, boxes)[table["leader"].to_numpy()]
    leaning = leanings(points, boxes).tolist()
    axis_strokes, captions = _axes(page, styles.regular_font)
    strokes = np.vstack([axis_strokes, leaders]).reshape(-1, 2, 2)
    return Drawing(
        size=page.size,
        font=styles.regular_font,
        base=base,
        strokes=Shape(list(strokes), STROKE, _STROKE_WIDTH),
        dots=_dots(table, styles),
        captions=captions,
        labels={row: _lines(texts[row], boxes[row], leaning[row], styles, row) for row in shown_rows},
    )


def _dots(table: pd.DataFrame, styles: Styles) -> list[Dots]:
    """The markers in groups that look alike. Those with a label lie on top, and of those the larger."""
    colours = np.where(styles.colours == "", _LABELLED, styles.colours)
    dots = table[["x", "y", "shown"]].assign(
        radius=np.maximum(styles.radii, _SMALLEST_DOT), colour=np.where(table["shown"], colours, _UNLABELLED)
    )
    groups = dots[table["drawn"].to_numpy()].groupby(["shown", "radius", "colour"])
    return [Dots(group[["x", "y"]].to_numpy(), radius, colour) for (_, radius, colour), group in groups]


def _lines(text: str, box: Array, leaning: int, styles: Styles, row: int) -> list[TextLine]:
    """A text in the middle of its box, with its lines aligned to its dot. It shrinks if the box is too small."""
    x0, y0, x1, y1 = box.tolist()
    font = styles.font(row)
    size = float(styles.font_sizes[row])
    extent = font.extent(text)
    ink_width = max(extent.width - 2 * SIDE_ROOM, SIDE_ROOM)
    size_that_fits = min((x1 - x0) / ink_width, (y1 - y0) / extent.height)
    if size_that_fits <= _NEARLY * size:
        size = size_that_fits
    first_baseline = (y0 + y1) / 2 + (extent.height / 2 - extent.ascent) * size
    lines = []
    for lines_above, line in enumerate(text.split("\n")):
        baseline = first_baseline - lines_above * LINE_SPACING * size
        width = min(font.width(line) * size, x1 - x0)
        middle = (x0 + x1) / 2 + leaning * max((extent.width - 2 * SIDE_ROOM) * size - width, 0) / 2
        lines.append(TextLine(line, middle, baseline, width, size, font, styles.colours[row] or TEXT))
    return lines


def _axes(page: Page, font: Font) -> tuple[Array, list[TextLine]]:
    """The strokes and captions of a chart's two axes, with ticks and titles."""
    if not page.axis_titles:
        return np.zeros((0, 4)), []

    def caption(text: str, x: float, y: float, upright: bool = False) -> TextLine:
        return TextLine(text, x, y, font.width(text) * _AXIS_FONT, _AXIS_FONT, font, STROKE, upright)

    left, bottom, right, top = page.bounds
    strokes = [(left, bottom, right, bottom), (left, bottom, left, top)]
    captions = []
    gap_below, gap_beside = _TICK_GAPS
    x_baseline, y_baseline = np.multiply(_TITLE_BASELINES, _AXIS_FONT).tolist()
    for x, text in _ticks(page, axis=0):
        strokes.append((x, bottom, x, bottom - _TICK_LENGTH))
        captions.append(caption(text, x, bottom - _TICK_LENGTH - _AXIS_FONT - gap_below))
    for y, text in _ticks(page, axis=1):
        strokes.append((left, y, left - _TICK_LENGTH, y))
        half_width = font.width(text) * _AXIS_FONT / 2
        captions.append(caption(text, left - _TICK_LENGTH - gap_beside - half_width, y - _HALF_A_DIGIT * _AXIS_FONT))
    x_title, y_title = page.axis_titles
    captions.append(caption(x_title, (left + right) / 2, x_baseline))
    captions.append(caption(y_title, y_baseline, (bottom + top) / 2, upright=True))
    return np.array(strokes), captions


def _ticks(page: Page, axis: int) -> Iterator[tuple[float, str]]:
    """Each tick's place along an axis of the page, and its text."""
    low, high = page.to_data(np.reshape(page.bounds, (2, 2)))[:, axis]
    intervals = int(np.clip(page.size[axis] / _TICK_SPACING[axis], *_TICK_INTERVALS))
    for value in MaxNLocator(intervals, steps=[1, 2, 5, 10]).tick_values(low, high):
        if low <= value <= high:
            is_zero = abs(value) <= 1e-9 * (high - low)
            yield value * page.scale[axis] + page.offset[axis], "0" if is_zero else _tick_text(value)


def _tick_text(value: float) -> str:
    """Such as 0.00002, 250000 and 2.5M. Only a number that would not fit otherwise has an exponent."""
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.6g}"
    unit, letter = next(((unit, letter) for unit, letter in _UNITS.items() if abs(value) >= unit), (1, ""))
    return np.format_float_positional(value / unit, precision=10, fractional=False, trim="-") + letter
