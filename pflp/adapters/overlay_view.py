"""What a Bokeh figure shows, in pixels from the lower left corner of its frame."""

from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import FactorRange, GlyphRenderer, HBar, Line, LogScale, Quad, Scatter, Segment, VBar, Whisker
from bokeh.util.serialization import convert_datetime_type
from matplotlib.colors import is_color_like, to_rgba

from pflp.adapters.chart import is_faint
from pflp.labelling.boxes import grown, holds
from pflp.labelling.placing.obstacles import line_boxes
from pflp.labelling.placing.shapes import X, Y
from pflp.model.jit import Array

_AXES_ROOM = {"width": 110, "height": 70}  # pixels that a plot's axes are taken to need, until the browser has said
_RIM = 2  # pixels within an area's edge, where a point stands on that edge
_BOKEH_SIDE = 600  # of a plot that is given no size


class OnAxis(NamedTuple):
    values: Array  # as Bokeh takes them
    shares: Array  # how far each lies from the start of the axis to its end


class PlotFrame:
    """The area within a figure's axes."""

    def __init__(self, figure: Any) -> None:
        self.figure = figure
        self.size = np.array([_inner_length(figure, "width"), _inner_length(figure, "height")])

    def on_axes(self, across: Any, up: Any) -> tuple[OnAxis, OnAxis]:
        figure = self.figure
        x = _on_axis(pd.Series(across), figure.x_range, figure.x_scale)
        y = _on_axis(pd.Series(up), figure.y_range, figure.y_scale)
        return x, y

    def pixels(self, x: OnAxis, y: OnAxis) -> Array:
        return np.column_stack([x.shares, y.shares]) * self.size

    def markers(self) -> Array:
        """x, y and radius of every marker."""
        markers = [np.zeros((0, 3))]
        for renderer in self._renderers(Scatter):
            reach = 0.5 if renderer.glyph.marker == "circle" else np.sqrt(0.5)  # others as far as a square's corner
            pixels = self._vertices(renderer)
            sizes = np.asarray(_values(renderer, "size"), float)
            markers.append(np.column_stack([pixels, np.resize(reach * sizes, len(pixels))]))
        return np.vstack(markers)

    def ink(self, standing: Array) -> tuple[Array, Array]:
        """Boxes over bars and lines, and over faint lines. An area with a `standing` point well inside is ground."""
        one, other = np.hsplit(np.vstack([np.zeros((0, 4)), *self._areas()]), 2)
        areas = np.hstack([np.minimum(one, other), np.maximum(one, other)]).clip(0, np.tile(self.size, 2))
        areas = areas[np.isfinite(areas).all(axis=1)]
        strong = [areas[[not holds(inside, standing).any() for inside in grown(areas, -_RIM)]]]
        faint = [np.zeros((0, 4))]
        for model, lines in self._lines():
            starts, ends = np.hsplit(lines, 2)
            is_in_view = (np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) <= self.size)
            is_drawn = (is_in_view & np.isfinite(starts + ends)).all(axis=1)
            (faint if _is_faint(model) else strong).append(line_boxes(lines[is_drawn]))
        return np.vstack(strong), np.vstack(faint)

    def _lines(self) -> Iterator[tuple[Any, Array]]:
        """What draws some lines, and their rows of x0, y0, x1, y1."""
        for renderer in self._renderers(Line):
            pixels = self._vertices(renderer)
            yield renderer.glyph, np.hstack([pixels[:-1], pixels[1:]])
        for renderer in self._renderers(Segment):
            yield (
                renderer.glyph,
                np.hstack([self._vertices(renderer, "x0", "y0"), self._vertices(renderer, "x1", "y1")]),
            )
        for whisker in self.figure.select({"type": Whisker}):
            base, lower, upper = (_column(whisker, whisker.source, name) for name in ("base", "lower", "upper"))
            order = 1 if whisker.dimension == "height" else -1
            yield whisker, np.hstack([self.pixels(*self.on_axes(*(base, end)[::order])) for end in (lower, upper)])

    def _areas(self) -> Iterator[Array]:
        """Rows of two opposite corners."""
        for renderer in self._renderers(Quad):
            yield np.hstack([self._vertices(renderer, "left", "bottom"), self._vertices(renderer, "right", "top")])
        for renderer in self._renderers(VBar):
            half = np.outer(_values(renderer, "width") / 2, (self._pixels_per_unit()[X], 0))
            foot, head = (self._vertices(renderer, "x", end) for end in ("bottom", "top"))
            yield np.hstack([foot - half, head + half])
        for renderer in self._renderers(HBar):
            half = np.outer(_values(renderer, "height") / 2, (0, self._pixels_per_unit()[Y]))
            foot, head = (self._vertices(renderer, end, "y") for end in ("left", "right"))
            yield np.hstack([foot - half, head + half])

    def _pixels_per_unit(self) -> Array:
        """Along each axis, if it is linear or categorical."""
        spans = [end - start for start, end in map(_ends, (self.figure.x_range, self.figure.y_range))]
        return self.size / spans

    def _renderers(self, glyph: type) -> list[GlyphRenderer]:
        """Those that draw this kind of glyph against the figure's main axes."""
        return [
            renderer
            for renderer in self.figure.renderers
            if isinstance(getattr(renderer, "glyph", None), glyph)
            and renderer.visible
            and renderer.x_range_name == renderer.y_range_name == "default"
        ]

    def _vertices(self, renderer: GlyphRenderer, x: str = "x", y: str = "y") -> Array:
        return self.pixels(*self.on_axes(_values(renderer, x), _values(renderer, y)))


def _is_faint(model: Any) -> bool:
    """Lines whose look comes from their data are not."""
    colour, alpha, width = model.line_color, model.line_alpha, model.line_width
    is_uniform = is_color_like(colour) and isinstance(alpha, Real) and isinstance(width, Real)
    return is_uniform and is_faint(to_rgba(colour, float(alpha)), to_rgba("white"), float(width))


def _values(renderer: GlyphRenderer, name: str) -> pd.Series:
    return _column(renderer.glyph, renderer.data_source, name)


def _column(model: Any, source: Any, name: str) -> pd.Series:
    """A property for each row of its source: a column of that, or one value for all."""
    spec = getattr(model, name)
    if isinstance(spec, dict):
        spec = spec.get("field", spec.get("value"))
    spec = getattr(spec, "field", getattr(spec, "value", spec))
    if isinstance(spec, str) and spec in source.data:
        return pd.Series(source.data[spec])
    return pd.Series([spec] * max(map(len, source.data.values()), default=0))


def _from_browser(model: Any, name: str) -> Any:
    """A property that the browser works out, or None until it has."""
    try:
        return getattr(model, name)
    except UnsetValueError:
        return None


def _inner_length(figure: Any, side: str) -> float:
    """The "width" or "height" in pixels of the area within a figure's axes."""
    known = _from_browser(figure, f"inner_{side}") or getattr(figure, f"frame_{side}")
    if known:
        return float(known)
    outer = getattr(figure, side) or _BOKEH_SIDE
    return float(max(outer - _AXES_ROOM[side], 10))


def _ends(axis_range: Any) -> tuple[float, float]:
    """An axis's start and end, as numbers. Each category has a band of width 1, with padding between them."""
    start, end = _from_browser(axis_range, "start"), _from_browser(axis_range, "end")
    if isinstance(axis_range, FactorRange) and start == end:  # the browser has not said yet
        count = max(len(axis_range.factors), 1)
        return 0, count + (count - 1) * axis_range.factor_padding
    return _number(start), _number(end)


def _on_axis(values: pd.Series, axis_range: Any, scale: Any) -> OnAxis:
    if isinstance(axis_range, FactorRange):
        return _on_categorical_axis(values, axis_range)
    if values.dtype.kind in "biuf":
        numbers = values.to_numpy(float, na_value=np.nan)
    else:
        numbers = np.array([np.nan if pd.isna(value) else _number(value) for value in values], float)
    with np.errstate(all="ignore"):
        scaled = np.log if isinstance(scale, LogScale) else np.asarray
        start, end = scaled(_ends(axis_range))
        return OnAxis(numbers, (scaled(numbers) - start) / (end - start))


def _on_categorical_axis(values: pd.Series, axis_range: FactorRange) -> OnAxis:
    """A category's points lie in the middle of its band."""
    middles = {factor: k + 0.5 + k * axis_range.factor_padding for k, factor in enumerate(axis_range.factors)}
    categories = values.astype(str).to_numpy(object)
    numbers = np.array([middles.get(category, np.nan) for category in categories])
    start, end = _ends(axis_range)
    return OnAxis(categories, (numbers - start) / (end - start))


def _number(value: Any) -> float:
    """A number, or a date in Bokeh's milliseconds."""
    if isinstance(value, int | float | np.number):
        return float(value)
    if isinstance(value, pd.Timestamp):
        value = value.tz_localize(None)
    return convert_datetime_type(value)
