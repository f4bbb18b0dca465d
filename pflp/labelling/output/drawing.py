"""What a labelled page shows: dots, lines and texts. Every picture is painted from this, so they all agree."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from pflp.labelling.fonts import LINE, SIDE, Font
from pflp.labelling.options import Options
from pflp.labelling.page import Page
from pflp.model.jit import Array
from pflp.tables.table import BOX_COLUMNS

_AXIS_FONT = 11
_TICK = 4
_SMALLEST_DOT = 0.8


class Line(NamedTuple):
    """A line of text, by the middle of its baseline. An upright one reads upwards."""

    text: str
    x: float
    y: float
    width: float
    size: float
    upright: bool = False


@dataclass(frozen=True, eq=False)
class Drawing:
    """In page pixels, y up. `labels` has the lines of each shown row, and `captions` those of the axes."""

    size: tuple[float, float]
    font: Font
    radius: float
    labelled: Array
    unlabelled: Array
    strokes: Array
    labels: dict[int, list[Line]]
    captions: list[Line]


def draw(table: pd.DataFrame, page: Page, font: Font, options: Options) -> Drawing:
    points, boxes, shown = table[["x", "y"]].to_numpy(), table[list(BOX_COLUMNS)].to_numpy(), table["shown"].to_numpy()
    inside = ((points >= 0) & (points <= page.size)).all(axis=1)
    leaders = np.hstack([points, np.clip(points, boxes[:, :2], boxes[:, 2:])])[table["leader"].to_numpy()]
    texts = table["text"].tolist()
    labels = {row: _lines(texts[row], boxes[row], font, options.font_size) for row in np.flatnonzero(shown).tolist()}
    strokes, captions = _axes(page, font)
    dots = points[inside & shown], points[inside & ~shown]
    return Drawing(
        page.size, font, max(options.marker, _SMALLEST_DOT), *dots, np.vstack([strokes, leaders]), labels, captions
    )


def _lines(text: str, box: Array, font: Font, size: float) -> list[Line]:
    """A text in the middle of its box. It shrinks if the user's own box is too small for it."""
    x0, y0, x1, y1 = box.tolist()
    width, height, top = font.extent(text)
    fit = min((x1 - x0) / max(width - 2 * SIDE, SIDE), (y1 - y0) / height)
    size = size if fit > 0.98 * size else fit
    baseline = (y0 + y1) / 2 + (height / 2 - top) * size
    return [
        Line(line, (x0 + x1) / 2, baseline - k * LINE * size, min(font.width(line) * size, x1 - x0), size)
        for k, line in enumerate(text.split("\n"))
    ]


def _axes(page: Page, font: Font) -> tuple[Array, list[Line]]:
    """A chart's two axes, with ticks and titles."""
    if not page.axes:
        return np.zeros((0, 4)), []
    x0, y0, x1, y1 = page.frame
    strokes, captions = [(x0, y0, x1, y0), (x0, y0, x0, y1)], []

    def write(text: str, x: float, y: float, upright: bool = False, shift: float = 0) -> None:
        width = font.width(text) * _AXIS_FONT
        captions.append(Line(text, x + shift * width, y, width, _AXIS_FONT, upright))

    for axis, (low, high) in enumerate(page.to_data(np.reshape(page.frame, (2, 2))).T):
        ticks = MaxNLocator(max(2, min(int(page.size[axis] / (110, 70)[axis]), 12)), steps=[1, 2, 5, 10]).tick_values(
            low, high
        )
        for value in ticks[(ticks >= low) & (ticks <= high)]:
            at = value * page.scale[axis] + page.offset[axis]
            text = f"{value if abs(value) > 1e-9 * (high - low) else 0:.6g}"
            if axis == 0:
                strokes.append((at, y0, at, y0 - _TICK))
                write(text, at, y0 - _TICK - _AXIS_FONT - 1)
            else:
                strokes.append((x0, at, x0 - _TICK, at))
                write(text, x0 - _TICK - 2, at - 0.35 * _AXIS_FONT, shift=-0.5)
    write(page.axes[0], (x0 + x1) / 2, 0.6 * _AXIS_FONT)
    write(page.axes[1], 1.2 * _AXIS_FONT, (y0 + y1) / 2, upright=True)
    return np.array(strokes), captions
