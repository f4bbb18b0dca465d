"""What a Bokeh figure shows, in pixels from the lower left corner of its frame."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import FactorRange, GlyphRenderer, Line, LogScale, Scatter
from bokeh.util.serialization import convert_datetime_type

from pflp.labelling.placing.obstacles import line_boxes
from pflp.model.jit import Array

_AXES_ROOM = {"width": 110, "height": 70}  # pixels that a plot's axes are taken to need, until the browser has said
_BOKEH_SIDE = 600  # of a plot that is given no size


class OnAxis(NamedTuple):
    values: Array  # as Bokeh takes them
    shares: Array  # how far each lies from the start of the axis to its end


class Frame:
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

    def ink(self) -> Array:
        """Boxes over every curve."""
        pieces = [np.zeros((0, 4))]
        for renderer in self._renderers(Line):
            pixels = self._vertices(renderer)
            starts, ends = pixels[:-1], pixels[1:]
            is_in_view = (np.maximum(starts, ends) >= 0) & (np.minimum(starts, ends) <= self.size)
            is_drawn = is_in_view & np.isfinite(starts + ends)
            pieces.append(np.hstack([starts, ends])[is_drawn.all(axis=1)])
        return line_boxes(np.vstack(pieces))

    def _renderers(self, glyph: type) -> list[GlyphRenderer]:
        """Those that draw this kind of glyph against the figure's main axes."""
        return [
            renderer
            for renderer in self.figure.renderers
            if isinstance(getattr(renderer, "glyph", None), glyph)
            and renderer.visible
            and renderer.x_range_name == renderer.y_range_name == "default"
        ]

    def _vertices(self, renderer: GlyphRenderer) -> Array:
        return self.pixels(*self.on_axes(_values(renderer, "x"), _values(renderer, "y")))


def _values(renderer: GlyphRenderer, name: str) -> Any:
    """A glyph's property: a column of its source, or one value for all."""
    spec = getattr(renderer.glyph, name)
    if isinstance(spec, dict):
        spec = spec.get("field", spec.get("value"))
    spec = getattr(spec, "field", getattr(spec, "value", spec))
    return renderer.data_source.data[spec] if isinstance(spec, str) else spec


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


def _on_axis(values: pd.Series, axis_range: Any, scale: Any) -> OnAxis:
    start, end = _from_browser(axis_range, "start"), _from_browser(axis_range, "end")
    if isinstance(axis_range, FactorRange):
        return _on_categorical_axis(values, axis_range, start, end)
    if values.dtype.kind in "biuf":
        numbers = values.to_numpy(float, na_value=np.nan)
    else:
        numbers = np.array([np.nan if pd.isna(value) else _number(value) for value in values], float)
    with np.errstate(all="ignore"):
        scaled = np.log if isinstance(scale, LogScale) else np.asarray
        start, end = scaled([_number(start), _number(end)])
        return OnAxis(numbers, (scaled(numbers) - start) / (end - start))


def _on_categorical_axis(values: pd.Series, axis_range: FactorRange, start: Any, end: Any) -> OnAxis:
    """Each category has a band of width 1, with padding between them, and its points lie in the middle."""
    middles = {factor: k + 0.5 + k * axis_range.factor_padding for k, factor in enumerate(axis_range.factors)}
    categories = values.astype(str).to_numpy(object)
    numbers = np.array([middles.get(category, np.nan) for category in categories])
    if start == end:  # the browser has not said yet
        start = 0
        end = max(middles.values(), default=0.5) + 0.5
    return OnAxis(categories, (numbers - start) / (end - start))


def _number(value: Any) -> float:
    """A number, or a date in Bokeh's milliseconds."""
    if isinstance(value, int | float | np.number):
        return float(value)
    if isinstance(value, pd.Timestamp):
        value = value.tz_localize(None)
    return convert_datetime_type(value)
