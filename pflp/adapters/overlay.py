"""Labels over a HoloViews plot, placed again after each zoom or resize."""

import warnings
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import ColumnDataSource, FactorRange, LogScale
from bokeh.util.serialization import convert_datetime_type

from pflp.adapters.plot_points import PlotPoints, markers_in_view, read_plot_points
from pflp.labelling.boxes import centres, is_known
from pflp.labelling.fonts import LINE_SPACING, Font
from pflp.labelling.options import Options, with_option_help
from pflp.labelling.pins import rectangles
from pflp.labelling.placing.placer import Placement, PlacementProblem, place
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette

_AXES_ROOM = {"width": 110, "height": 70}  # pixels that a plot's axes are taken to need, until the browser has said
_BOKEH_SIDE = 600  # of a plot that is given no size


@with_option_help
def label_overlay(
    data: Any,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    pins: Any = None,
    keep_clear: Any = None,
    font: str = Options.font,
    font_size: float = 11,
    marker: float = 3,
    gap: float = Options.gap,
    leaders: bool = Options.leaders,
    keep_all: bool = Options.keep_all,
    effort: str = Options.effort,
) -> hv.DynamicMap:
    """Points with their labels, for HoloViews' Bokeh backend.

    Parameters
    ----------
    data
        A Points or Scatter element, or a table as for `pflp.label`.
    x, y, text, priority
        Columns of `data`, or sequences. An element gives its own x and y.
    pins
        As for `pflp.label`, with corners as offsets from the point.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter, in fractions of the plot's area.

    Returns
    -------
    holoviews.DynamicMap
        The points and their labels, which a live notebook or a server places again after a zoom or a resize.

    Raises
    ------
    InputError
        If `data` is another kind of element, a column is missing, or an option is wrong.

    Warns
    -----
    UserWarning
        If rows have no text or no place on the axes, or the font lacks glyphs.
    """
    options = Options.checked(
        font=font, font_size=font_size, marker=marker, gap=gap, leaders=leaders, keep_all=keep_all, effort=effort
    )
    if isinstance(data, hv.Element):
        element = data
        points = _read_element(element, text, priority, pins)
    else:
        points = read_plot_points(data, x, y, text, priority, pins)
        element = _as_element(points, options.marker)
    hook = _LabellingHook(points, options, rectangles(keep_clear))
    has_place = (points.x.notna() & points.y.notna()).to_numpy()
    for note in (*points.notes(has_place), *hook.font.notes()):
        warnings.warn(note, stacklevel=2)
    # Only the Bokeh figure knows its scales and its size, so an empty layer's hook does the work.
    layer = hv.Labels([], element.dimensions()[:2], "text").opts(hooks=[hook], apply_ranges=False, backend="bokeh")
    return hv.DynamicMap(lambda **_: element * layer, streams=[hv.streams.RangeXY(), hv.streams.PlotSize()])


def _read_element(element: hv.Element, text: Any, priority: Any, pins: Any) -> PlotPoints:
    if not isinstance(element, hv.Points | hv.Scatter) or len(element.dimensions()) < 2:
        raise InputError(f"data must be a table, or a Points or Scatter element, not a {type(element).__name__}")
    x, y, *_ = element.dimensions()
    table = element.data if isinstance(element.data, pd.DataFrame) else element.dframe()
    return read_plot_points(table, x.name, y.name, text, priority, pins)


def _as_element(points: PlotPoints, radius: float) -> hv.Points:
    x = hv.Dimension("x", label=str(points.x.name or "x"))
    y = hv.Dimension("y", label=str(points.y.name or "y"))
    element = hv.Points((points.x, points.y), [x, y])
    return element.opts(size=2 * radius, color=palette.LABEL, line_width=0, width=800, height=550, backend="bokeh")


class _OnAxis(NamedTuple):
    values: Array  # as Bokeh takes them
    shares: Array  # how far each lies from the start of the axis to its end


class _LabellingHook:
    """A plot hook. It adds a text and a leader glyph to the figure, and fills them for the present view."""

    def __init__(self, points: PlotPoints, options: Options, keep_clear: Array) -> None:
        self.points = points
        self.options = options
        self.keep_clear = keep_clear
        self.font = Font(options.font, points.texts)
        self.sizes = self.font.sizes(points.texts, options.font_size)
        self.sizes[[not text for text in points.texts]] = np.nan

    def __call__(self, plot: Any, _: Any) -> None:
        figure = plot.state
        if "labels" not in plot.handles:
            plot.handles["labels"] = self._add_glyphs(figure)
        across, up = self.points.x, self.points.y
        if plot.invert_axes:
            across, up = up, across
        x = _on_axis(across, figure.x_range, figure.x_scale)
        y = _on_axis(up, figure.y_range, figure.y_scale)
        size = np.array([_inner_length(figure, "width"), _inner_length(figure, "height")])
        pixels = np.column_stack([x.shares, y.shares]) * size
        if "placed_for" in plot.handles and np.array_equal(pixels, plot.handles["placed_for"], equal_nan=True):
            return
        plot.handles["placed_for"] = pixels
        placement = self._place(pixels, size)
        texts, leaders = plot.handles["labels"]
        texts.data = self._text_columns(x.values, y.values, placement.boxes, pixels)
        leaders.data = _leader_columns(x.values, y.values, placement.leaders)

    def _place(self, pixels: Array, size: Array) -> Placement:
        radii = np.full(len(pixels), float(self.options.marker))
        problem = PlacementProblem(
            points=pixels,
            sizes=self.sizes,
            radii=radii,
            markers=markers_in_view(np.column_stack([pixels, radii]), size),
            bounds=(0, 0, *size),
            keep_clear=self.keep_clear * np.tile(size, 2),
            priority=self.points.priority,
            pins=self.points.pins,
        )
        return place(problem, self.options)

    def _text_columns(self, x: Array, y: Array, boxes: Array, pixels: Array) -> dict[str, Any]:
        rows = np.flatnonzero(is_known(boxes))
        dx, dy = (centres(boxes) - pixels)[rows].T
        texts = [self.points.texts[row] for row in rows]
        return {"x": x[rows].tolist(), "y": y[rows].tolist(), "text": texts, "dx": dx, "dy": -dy}  # Bokeh's dy is down

    def _add_glyphs(self, figure: Any) -> tuple[ColumnDataSource, ColumnDataSource]:
        texts = ColumnDataSource({name: [] for name in ("x", "y", "text", "dx", "dy")}, name="labels")
        leaders = ColumnDataSource({name: [] for name in ("x", "y", "length", "angle")}, name="leaders")
        figure.ray(
            "x", "y", "length", "angle", source=leaders, length_units="screen", color=palette.MUTED, line_width=0.6
        )
        figure.text(
            source=texts,
            x_offset="dx",
            y_offset="dy",
            text_align="center",
            text_baseline="middle",
            text_color=palette.INK,
            text_font={"value": ", ".join([*self.font.families, "Verdana", "sans-serif"])},
            text_font_size=f"{self.options.font_size:g}px",
            text_line_height=LINE_SPACING / (self.font.ascent + self.font.descent),
        )
        return texts, leaders


def _leader_columns(x: Array, y: Array, leaders: Array) -> dict[str, Any]:
    rows = np.flatnonzero(is_known(leaders))
    x0, y0, x1, y1 = leaders[rows].T
    return {
        "x": x[rows].tolist(),
        "y": y[rows].tolist(),
        "length": np.hypot(x1 - x0, y1 - y0),
        "angle": np.arctan2(y1 - y0, x1 - x0),
    }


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


def _on_axis(values: pd.Series, axis_range: Any, scale: Any) -> _OnAxis:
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
        return _OnAxis(numbers, (scaled(numbers) - start) / (end - start))


def _on_categorical_axis(values: pd.Series, axis_range: FactorRange, start: Any, end: Any) -> _OnAxis:
    """Each category has a band of width 1, with padding between them, and its points lie in the middle."""
    middles = {factor: k + 0.5 + k * axis_range.factor_padding for k, factor in enumerate(axis_range.factors)}
    categories = values.astype(str).to_numpy(object)
    numbers = np.array([middles.get(category, np.nan) for category in categories])
    if start == end:  # the browser has not said yet
        start = 0
        end = max(middles.values(), default=0.5) + 0.5
    return _OnAxis(categories, (numbers - start) / (end - start))


def _number(value: Any) -> float:
    """A number, or a date in Bokeh's milliseconds."""
    if isinstance(value, int | float | np.number):
        return float(value)
    if isinstance(value, pd.Timestamp):
        value = value.tz_localize(None)
    return convert_datetime_type(value)
