"""Labels over a HoloViews plot, placed again after each zoom or resize."""

import warnings
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import ColumnDataSource, FactorRange, LogScale
from bokeh.util.serialization import convert_datetime_type

from pflp.adapters.rows import Rows, read_rows
from pflp.labelling.fonts import DEFAULT_FONT, LINE, Font
from pflp.labelling.options import Options
from pflp.labelling.pins import rectangles
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette

_AXES_ROOM = (110, 70)  # pixels of a plot that its frame is taken to lack, until the browser has said


def label_overlay(
    data: Any,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    pins: Any = None,
    keep_clear: Any = None,
    font: str = DEFAULT_FONT,
    font_size: float = 11,
    marker: float = 3,
    gap: float = 2,
    leaders: bool = False,
    keep_all: bool = False,
    effort: str = "normal",
) -> hv.DynamicMap:
    """Points with their labels, for Bokeh. `data` is a Points or Scatter element, or a table as for `pflp.label`.

    `keep_clear` holds rectangles (x0, y0, x1, y1) in fractions of the frame. `pins` is as in `pflp.label`, with
    corners as offsets from the point. Lengths are in pixels; `marker` is the radius to keep clear round each point.
    """
    options = Options.checked(
        font=font, font_size=font_size, marker=marker, gap=gap, leaders=leaders, keep_all=keep_all, effort=effort
    )
    if isinstance(data, hv.Element):
        if not isinstance(data, hv.Points | hv.Scatter) or len(data.dimensions()) < 2:
            raise InputError(f"data must be a table, or a Points or Scatter element, not a {type(data).__name__}")
        across, up = (dimension.name for dimension in data.dimensions()[:2])
        frame = data.data if isinstance(data.data, pd.DataFrame) else data.dframe()
        points, rows = data, read_rows(frame, across, up, text, priority, pins)
    else:
        rows = read_rows(data, x, y, text, priority, pins)
        x_title, y_title = (str(name or axis) for name, axis in ((rows.x.name, "x"), (rows.y.name, "y")))
        points = hv.Points((rows.x, rows.y), [hv.Dimension("x", label=x_title), hv.Dimension("y", label=y_title)])
        look = {"size": 2 * marker, "color": palette.LABEL, "line_width": 0, "width": 800, "height": 550}
        points = points.opts(**look, backend="bokeh")
    painter = _Painter(rows, options, rectangles(keep_clear))
    for note in (*rows.notes((rows.x.notna() & rows.y.notna()).to_numpy()), *painter.font.notes()):
        warnings.warn(note, stacklevel=2)
    # Only the Bokeh figure knows its scales and its frame, so an empty layer's hook does the work.
    layer = hv.Labels([], points.dimensions()[:2], "text").opts(hooks=[painter], apply_ranges=False, backend="bokeh")
    return hv.DynamicMap(lambda **_: points * layer, streams=[hv.streams.RangeXY(), hv.streams.PlotSize()])


class _Painter:
    """A plot hook. It adds a text and a leader glyph to the figure, and fills them for the present view."""

    def __init__(self, rows: Rows, options: Options, keep_clear: Array) -> None:
        self.rows, self.options, self.keep_clear = rows, options, keep_clear
        self.font = Font(options.font, rows.texts)
        self.sizes = self.font.sizes(rows.texts, options.font_size)
        self.sizes[[not text for text in rows.texts]] = np.nan

    def __call__(self, plot: Any, _: Any) -> None:
        figure, rows = plot.state, self.rows
        if "labels" not in plot.handles:
            plot.handles["labels"] = self._add_glyphs(figure)
        size = np.array(
            [_frame_length(figure, side, room) for side, room in zip(("width", "height"), _AXES_ROOM, strict=True)]
        )
        columns = (rows.y, rows.x) if plot.invert_axes else (rows.x, rows.y)
        xs, across = _on_axis(columns[0], figure.x_range, figure.x_scale)
        ys, up = _on_axis(columns[1], figure.y_range, figure.y_scale)
        points = np.column_stack([across, up]) * size
        if np.array_equal(points, plot.handles.get("placed_for"), equal_nan="placed_for" in plot.handles):
            return
        plot.handles["placed_for"] = points
        radii = np.full(len(points), float(self.options.marker))
        markers = np.column_stack([points, radii])[(np.abs(points - size / 2) <= size / 2 + radii[:, None]).all(axis=1)]
        clear = self.keep_clear * np.tile(size, 2)
        scene = PlacementProblem(points, self.sizes, radii, markers, (0, 0, *size), clear, rows.priority, rows.pins)
        boxes, leaders, _ = place(scene, self.options)
        texts, lines = plot.handles["labels"]
        shown, far = ~np.isnan(boxes[:, 0]), ~np.isnan(leaders[:, 0])
        dx, dy = ((boxes[:, :2] + boxes[:, 2:]) / 2 - points)[shown].T
        words = [rows.texts[row] for row in np.flatnonzero(shown)]
        texts.data = {"x": xs[shown].tolist(), "y": ys[shown].tolist(), "text": words, "dx": dx, "dy": -dy}
        dx, dy = (leaders[far, 2:] - leaders[far, :2]).T
        lines.data = {
            "x": xs[far].tolist(),
            "y": ys[far].tolist(),
            "length": np.hypot(dx, dy),
            "angle": np.arctan2(dy, dx),
        }

    def _add_glyphs(self, figure: Any) -> tuple[ColumnDataSource, ColumnDataSource]:
        texts = ColumnDataSource({name: [] for name in ("x", "y", "text", "dx", "dy")}, name="labels")
        lines = ColumnDataSource({name: [] for name in ("x", "y", "length", "angle")}, name="leaders")
        figure.ray(
            "x", "y", "length", "angle", source=lines, length_units="screen", color=palette.MUTED, line_width=0.6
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
            text_line_height=LINE / (self.font.ascent + self.font.descent),
        )
        return texts, lines


def _from_browser(model: Any, name: str) -> Any:
    """A property that the browser works out, or None until it has."""
    try:
        return getattr(model, name)
    except UnsetValueError:
        return None


def _frame_length(figure: Any, side: str, room: int) -> float:
    known = _from_browser(figure, f"inner_{side}") or getattr(figure, f"frame_{side}")
    return float(known or max((getattr(figure, side) or 600) - room, 10))


def _on_axis(values: pd.Series, span: Any, scale: Any) -> tuple[Array, Array]:
    """Values as Bokeh takes them, and how far each lies from the start of a range to its end."""
    start, end = _from_browser(span, "start"), _from_browser(span, "end")
    if isinstance(span, FactorRange):
        places = {factor: (k + 0.5) + k * span.factor_padding for k, factor in enumerate(span.factors)}
        drawn = values.astype(str).to_numpy(object)
        numbers = np.array([places.get(value, np.nan) for value in drawn])
        if start == end:
            start, end = 0, max(places.values(), default=0.5) + 0.5
        return drawn, (numbers - start) / (end - start)
    if values.dtype.kind in "biuf":
        numbers = values.to_numpy(float, na_value=np.nan)
    else:
        numbers = np.array([np.nan if pd.isna(value) else _number(value) for value in values], float)
    with np.errstate(all="ignore"):
        along = np.array([_number(start), _number(end), *numbers])
        along = np.log(along) if isinstance(scale, LogScale) else along
        return numbers, (along[2:] - along[0]) / (along[1] - along[0])


def _number(value: Any) -> float:
    """A number, or a date in Bokeh's milliseconds."""
    if isinstance(value, int | float | np.number):
        return float(value)
    return convert_datetime_type(value.tz_localize(None) if isinstance(value, pd.Timestamp) else value)
