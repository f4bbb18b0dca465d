"""The labels' texts in a Matplotlib style, and their sizes in points."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cbook import normalize_kwargs
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Annotation, Text

from pflp.labelling.fonts import SIDE_ROOM, Font
from pflp.model.errors import InputError
from pflp.model.jit import Array

POINTS_PER_INCH = 72
_FIXED_STYLE: dict[str, Any] = {
    "horizontalalignment": "center",
    "verticalalignment": "center",
    "parse_math": False,
    "usetex": False,
    "in_layout": False,
}
_MOST_MEASURED = 3000  # texts at a time; the rest are taken to outgrow their outlines as much as the worst of those


class StyledTexts:
    """Makes and measures the Text of each row. A text is measured when it first comes into view."""

    def __init__(self, figure: Any, texts: list[str], style: dict[str, Any]) -> None:
        try:
            style = normalize_kwargs(style, Text)
            sample = Text(**style)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"the labels' style is wrong: {error}") from None
        font = Font(get_font(findfont(sample.get_fontproperties())).family_name, texts)
        _, *fallbacks = font.families
        self.em = float(sample.get_fontsize())
        self.zorder = sample.get_zorder()
        self.notes = font.notes()
        self._figure = figure
        self._dpi = figure.dpi  # kept, so that saving at another changes no size
        self._style = style | _FIXED_STYLE
        self._families = [*sample.get_fontfamily(), *fallbacks]
        self._strings = [font.drawable(text) for text in texts]
        self._outline_sizes = font.sizes(texts, self.em)
        self._sizes = np.full((len(texts), 2), np.nan)

    def annotation(self, row: int, point: Array) -> Annotation:
        text = Annotation(self._strings[row], tuple(point), (0, 0), textcoords="offset points")
        text.set(**self._style)
        text.set(fontfamily=self._families, clip_on=False)
        return text

    def sizes(self, in_view: Array) -> Array:
        """Every text's width and height, or NaN if it is empty or has never been in view.

        A size is the larger of a text's outlines, as in a PDF, and its hinted form on the screen.
        """
        has_text = np.array([bool(string) for string in self._strings], bool)
        new = np.flatnonzero(in_view & has_text & np.isnan(self._sizes).any(axis=1))
        measured, estimated = new[:_MOST_MEASURED], new[_MOST_MEASURED:]
        self._sizes[measured] = np.maximum(self._screen_sizes(measured), self._outline_sizes[measured])
        growth = (self._sizes[measured] / self._outline_sizes[measured]).max(axis=0, initial=1)
        self._sizes[estimated] = self._outline_sizes[estimated] * growth
        return self._sizes

    def _screen_sizes(self, rows: Array) -> Array:
        sample = Text(**self._style)
        sample.set(fontfamily=self._families, figure=self._figure)
        border = 0.0
        if patch := sample.get_bbox_patch():
            border = 2 * self.em * getattr(patch.get_boxstyle(), "pad", 0) + patch.get_linewidth()
        screen = RendererAgg(1, 1, self._dpi)
        pixels = np.empty((len(rows), 2))
        for index, row in enumerate(rows):
            sample.set_text(self._strings[row])
            pixels[index] = sample.get_window_extent(screen, self._dpi).size
        side_room = np.array([2 * SIDE_ROOM * self.em, 0])
        return pixels * POINTS_PER_INCH / self._dpi + border + side_room
