"""The labels' texts in a Matplotlib style, and their sizes in points."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import is_color_like
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Annotation, Text
from matplotlib.textpath import text_to_path

from pflp.labelling.fonts import SIDE_ROOM, Font
from pflp.model.errors import InputError
from pflp.model.jit import Array

POINTS_PER_INCH = 72
_DEFAULT_STYLE = {"parse_math": False, "usetex": False}
_FIXED_STYLE = {"horizontalalignment": "center", "verticalalignment": "center", "rotation_mode": "default"}
_COLOURS = ("color", "backgroundcolor")
_FOR_EACH_LABEL = (*_COLOURS, "alpha", "bbox", "fontsize", "fontstyle", "fontweight", "rotation")
_MOST_MEASURED = 3000  # texts at a time; the rest are taken to outgrow their outlines as much as the worst of those


class _LabelText(Annotation):
    """It may be taken off its Axes while that is being drawn, and so after it has been listed for drawing."""

    def draw(self, renderer: Any) -> None:
        if self.axes is not None:
            super().draw(renderer)


class Ruler(RendererAgg):
    """Measures a figure's texts alike at any `dpi`: as the larger of their outlines and their form at `screen_dpi`.

    An ordinary renderer rounds each letter to its pixels, so a legend would seem to change with every save.
    """

    def __init__(self, screen_dpi: float) -> None:
        super().__init__(1, 1, screen_dpi)
        self._screen = RendererAgg(1, 1, screen_dpi)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ruler, (self._screen.dpi,)

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        hinted = np.divide(self._screen.get_text_width_height_descent(s, prop, ismath), self._screen.dpi)
        outline = np.divide(text_to_path.get_text_width_height_descent(s, prop, ismath), POINTS_PER_INCH)
        width, height, descent = np.maximum(hinted, outline) * self.dpi
        return width, height, descent


class StyledTexts:
    """Makes and measures the Text of each row. A text is measured when it first comes into view, and after an edit.

    `made` holds those that were ever shown, so that what the user does to them lasts.
    """

    def __init__(self, figure: Any, texts: list[str], style: dict[str, Any]) -> None:
        try:
            style = normalize_kwargs(style, Text)
            self.alignment = style.get("multialignment", style.get("horizontalalignment"))  # of a text's lines
            style = _DEFAULT_STYLE | style | _FIXED_STYLE | {"multialignment": self.alignment or "center"}
            self._each = {name: list(style.pop(name)) for name in list(style) if _is_for_each(name, style[name])}
            sample = Text(**style)
            for name, values in self._each.items():
                if len(values) != len(texts):
                    raise ValueError(f"{name} has {len(values):,} values for {len(texts):,} labels")
                for value in {repr(value): value for value in values}.values():
                    Text(**{name: value})
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"the labels' style is wrong: {_last_line(error)}") from None
        font = Font(get_font(findfont(sample.get_fontproperties())).family_name, texts)
        _, *fallbacks = font.families
        ems = [FontProperties(size=size).get_size() for size in self._each.get("fontsize", [])]
        self.em = float(np.median(ems or [float(sample.get_fontsize())]))
        self.zorder = sample.get_zorder()
        self.notes = font.notes()
        self.made: dict[int, Annotation] = {}
        self._figure = figure
        self._dpi = figure.dpi  # kept, so that saving at another changes no size
        self._style = style | {"fontfamily": [*sample.get_fontfamily(), *fallbacks]}
        self._strings = [font.drawable(text) for text in texts]
        self._in_ems = font.sizes(texts, 1) - (2 * SIDE_ROOM, 0)
        self._ems = np.resize(ems or self.em, len(texts))
        self._sizes = np.full((len(texts), 2), np.nan)
        self._measured_as: dict[int, tuple[Any, ...]] = {}

    def annotation(self, row: int, coordinates: Any) -> Annotation:
        if row not in self.made:
            text = _LabelText(self._strings[row], (0, 0), (0, 0), coordinates, "offset points", annotation_clip=False)
            text.set(**self._style)
            text.set(**self._own_style(row), clip_on=False)
            self.made[row] = text
            self._measured_as[row] = _form(text)
        return self.made[row]

    def measure_edits(self) -> bool:
        """Measure those texts again whose form the user has changed, and say if there are any."""
        edited = [row for row, text in self.made.items() if _form(text) != self._measured_as[row]]
        screen = RendererAgg(1, 1, self._dpi)
        for row in edited:
            text = self.made[row]
            sample = Text(text=text.get_text(), figure=self._figure)
            sample.update_from(text)
            sample.set(visible=True, parse_math=text.get_parse_math())
            self._sizes[row] = self._screen_size(sample, screen) + _border(text)
            self._measured_as[row] = _form(text)
        return bool(edited)

    def sizes(self, in_view: Array) -> Array:
        """Every text's width and height, or NaN if it is empty or has never been in view.

        A size is the larger of a text's outlines, as in a PDF, and its hinted form on the screen.
        """
        has_text = np.array([bool(string) for string in self._strings], bool)
        new = np.flatnonzero(in_view & has_text & np.isnan(self._sizes).any(axis=1))
        measured, estimated = new[:_MOST_MEASURED], new[_MOST_MEASURED:]
        sample = Text(figure=self._figure)
        sample.set(**self._style)
        may_be_math = sample.get_parse_math() or sample.get_usetex()
        screen = RendererAgg(1, 1, self._dpi)
        for row, outline in zip(measured.tolist(), self._outlines(measured, sample), strict=True):
            sample.set(text=self._strings[row], **self._own_style(row))
            size = self._screen_size(sample, screen)
            is_math = may_be_math and "$" in self._strings[row]
            self._sizes[row] = np.maximum(size, 0 if is_math else outline) + _border(sample)
        growth = (self._sizes[measured] / self._outlines(measured, sample)).max(axis=0, initial=1)
        self._sizes[estimated] = self._outlines(estimated, sample) * growth
        return self._sizes

    def _own_style(self, row: int) -> dict[str, Any]:
        return {name: values[row] for name, values in self._each.items()}

    def _outlines(self, rows: Array, sample: Text) -> Array:
        """The size of the upright box round each text's outlines."""
        degrees = [self._each["rotation"][row] for row in rows] if "rotation" in self._each else [sample.get_rotation()]
        angles = np.radians([90 * (angle == "vertical") if isinstance(angle, str) else angle or 0 for angle in degrees])
        sizes = np.maximum(self._in_ems[rows], SIDE_ROOM) * self._ems[rows, None]
        return sizes * np.abs(np.cos(angles))[:, None] + sizes[:, ::-1] * np.abs(np.sin(angles))[:, None]

    def _screen_size(self, sample: Text, screen: RendererAgg) -> Array:
        try:
            return sample.get_window_extent(screen, self._dpi).size * POINTS_PER_INCH / self._dpi
        except ValueError as error:
            raise InputError(f"{sample.get_text()[:40]!r} is not valid mathtext: {_last_line(error)}") from None


def _is_for_each(name: str, value: Any) -> bool:
    if name not in _FOR_EACH_LABEL or isinstance(value, dict) or not pd.api.types.is_list_like(value):
        return False
    return not (name in _COLOURS and is_color_like(value))


def _form(text: Text) -> tuple[Any, ...]:
    """All that a text's size depends on."""
    font = text.get_fontproperties().copy()
    return text.get_text(), font, text.get_rotation(), text.get_parse_math(), _border(text)


def _border(text: Text) -> float:
    """What a box round a text adds to its width and height."""
    patch = text.get_bbox_patch()
    if patch is None:
        return 0.0
    return 2 * float(text.get_fontsize()) * getattr(patch.get_boxstyle(), "pad", 0) + patch.get_linewidth()


def _last_line(error: Exception) -> str:
    return str(error).strip().rpartition("\n")[2][:200]
