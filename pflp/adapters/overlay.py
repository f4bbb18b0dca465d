"""Labels over a HoloViews plot, placed again after each zoom or resize."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, Ray

from pflp.adapters.chart import ALIGNMENTS, ChartLabeller, ChartView, own_radii
from pflp.adapters.overlay_view import PlotFrame
from pflp.adapters.plot_points import PlotPoints, read_plot_points
from pflp.adapters.positions import CENTRE
from pflp.labelling.boxes import centres, grown, leanings
from pflp.labelling.fonts import LINE_SPACING, SIDE_ROOM, Font, count_lines
from pflp.labelling.options import Options, with_option_help
from pflp.labelling.placing.shapes import X0, X1, Y0, Y1
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette

_LEADER_STYLE = {"line_color": palette.MUTED, "line_width": 0.6}
_HALF_CURVE = 1.0  # pixels on each side of a curve that count as its ink


@with_option_help
def label_overlay(
    data: Any,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    position: str | None = None,
    pins: Any = None,
    keep_clear: Any = None,
    leader_style: dict[str, Any] | None = None,
    font: str = Options.font,
    font_size: float = 11,
    marker: float = 3,
    gap: float = Options.gap,
    leaders: bool = True,
    keep_all: bool = Options.keep_all,
    effort: str = Options.effort,
) -> Any:
    """Points with their labels, for HoloViews' Bokeh backend.

    Labels keep clear of the plot's markers, lines and bars. One with no clear place by its point gets a leader,
    as long as it needs. Lengths are in pixels, and `marker` is the least radius that markers count as having.

    Parameters
    ----------
    data
        A Points or Scatter element, an overlay with such elements as from hvplot's `by=`, or a table as for
        `pflp.label`. Or several such plots, as from hvplot's `groupby=`, `subplots=True` or `col=`. hvplot's
        `geo=True` and a GeoDataFrame's `hvplot()` work too.
    x, y, text, priority
        Columns of `data`, or sequences. An element gives its own x and y.
    position
        As for `pflp.label_axes`.
    pins
        As for `pflp.label`, with corners as offsets from the point. Bokeh cuts off a pinned label at the frame.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter, in fractions of the plot's area.
    leader_style
        Bokeh's line properties, such as `line_color` and `line_width`.

    Returns
    -------
    holoviews.DynamicMap
        The points and their labels, which a live notebook or a server places again after a zoom or a resize.
        Subplots keep their layout, with one of these for each.

    Raises
    ------
    InputError
        If `data` holds no points, a column is missing, or an option is wrong.

    Warns
    -----
    UserWarning
        If labels have no room, pins overlap, rows have no text or no place on the axes, or the font lacks glyphs;
        and for the table reader's guesses, as in `label`.
    """
    options = {"gap": gap, "marker": marker, "leaders": leaders, "keep_all": keep_all, "effort": effort}
    options |= {"font": font, "font_size": font_size}
    leader_style = _checked_leader_style(leader_style)

    def with_layer(plot: Any) -> tuple[Any, hv.Labels]:
        """Only the Bokeh figure knows its scales and its size, so an empty layer's hook does the work."""
        is_plot = isinstance(plot, hv.core.Dimensioned)
        points = (
            _read_plot(plot, text, priority, pins) if is_plot else read_plot_points(plot, x, y, text, priority, pins)
        )
        labeller = ChartLabeller(points, keep_clear, position, **options)
        if not is_plot:
            plot = _as_element(points, labeller.options.marker)
        typeface = Font(font, points.texts)
        has_place = (points.x.notna() & points.y.notna()).to_numpy()
        for note in (*points.notes(has_place), *typeface.notes()):
            warnings.warn(note, stacklevel=4)  # past `_labelled`
        layer = hv.Labels([], _elements_with_points(plot)[0].dimensions()[:2], "text")
        hook = _LabellingHook(labeller, typeface, leader_style)
        return plot, layer.opts(hooks=[hook], apply_ranges=False, backend="bokeh")

    return _labelled(data, with_layer)


def _labelled(data: Any, with_layer: Callable[[Any], tuple[Any, hv.Labels]]) -> Any:
    """A plot with its labels, or each of the subplots or frames that hvplot makes of a table's groups."""
    if isinstance(data, hv.NdLayout | hv.GridSpace):
        return data.clone([(key, _labelled(plot, with_layer)) for key, plot in data.items()])
    streams = [hv.streams.RangeXY(), hv.streams.PlotSize()]
    if isinstance(data, hv.HoloMap):
        return data.apply(lambda frame, **_view: _overlaid(*with_layer(frame)), streams=streams, dynamic=True)
    return hv.DynamicMap(hv.core.spaces.Callable(partial(_overlaid, *with_layer(data))), streams=streams)


def _overlaid(plot: Any, layer: hv.Labels, **_view: Any) -> hv.Overlay:
    if not isinstance(plot, hv.Overlay):
        return plot * layer
    options = plot.opts.get("plot", backend="bokeh", defaults=False).kwargs  # which `*` would drop
    return (plot * layer).opts(**options, backend="bokeh")


def _elements_with_points(plot: Any) -> list[hv.Element]:
    elements = []
    if isinstance(plot, hv.Element | hv.Overlay | hv.NdOverlay):
        elements = plot.traverse(specs=[hv.Points, hv.Scatter])
    if not elements or any(len(element.dimensions()) < 2 for element in elements):
        kinds = "a table, a Points or Scatter element, or an overlay with one"
        raise InputError(f"data must be {kinds}, not this {type(plot).__name__}")
    return elements


def _read_plot(plot: Any, text: Any, priority: Any, pins: Any) -> PlotPoints:
    elements = _elements_with_points(plot)
    x, y = (dimension.name for dimension in elements[0].dimensions()[:2])
    tables: list[pd.DataFrame] = []
    for element in elements:
        table = pd.DataFrame(element.data) if isinstance(element.data, pd.DataFrame) else element.dframe()
        tables.append(table.assign(**dict(zip((x, y), _drawn_at(element), strict=True))))
    table = pd.concat(tables)
    if len(tables) > 1 and table.index.is_unique and table.index.dtype.kind == "i":
        table = table.sort_index()  # groups of one table, whose order a sequence of texts has
    return read_plot_points(table, x, y, text, priority, pins)


def _drawn_at(element: Any) -> list[Any]:
    """An element's x and y on the figure's axes. GeoViews projects them, by default to Web Mercator."""
    columns = element.dframe(element.dimensions()[:2])
    x, y = (columns[name].array for name in columns)
    if getattr(element, "crs", None) is None:
        return [x, y]
    from cartopy.crs import GOOGLE_MERCATOR

    projection = element.opts.get("plot", backend="bokeh").kwargs.get("projection") or GOOGLE_MERCATOR
    return list(projection.transform_points(element.crs, np.asarray(x, float), np.asarray(y, float)).T[:2])


def _checked_leader_style(style: dict[str, Any] | None) -> dict[str, Any]:
    try:
        style = _LEADER_STYLE | dict(style or {})
        Ray(**style)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"leader_style is wrong: {str(error)[:200]}") from None
    return style


def _as_element(points: PlotPoints, radius: float) -> hv.Points:
    x = hv.Dimension("x", label=str(points.x.name or "x"))
    y = hv.Dimension("y", label=str(points.y.name or "y"))
    element = hv.Points((points.x, points.y), [x, y])
    return element.opts(size=2 * radius, color=palette.LABEL, line_width=0, width=800, height=550, backend="bokeh")


class _LabellingHook:
    """A plot hook. It adds a text and a leader glyph to the figure, and fills them for the present view."""

    def __init__(self, labeller: ChartLabeller, font: Font, leader_style: dict[str, Any]) -> None:
        self.labeller = labeller
        self.leader_style = leader_style
        self.text_style = {
            "text_font": {"value": ", ".join([*font.families, "Verdana", "sans-serif"])},
            "text_font_size": f"{labeller.options.font_size:g}px",
            "text_line_height": LINE_SPACING / (font.ascent + font.descent),
        }
        self.sizes = font.sizes(labeller.points.texts, labeller.options.font_size)
        self.sizes[[not text for text in labeller.points.texts]] = np.nan

    def __call__(self, plot: Any, _: Any) -> None:
        is_first_view = "labels" not in plot.handles
        if is_first_view:
            plot.handles["labels"] = self._add_glyphs(plot.state)
        points = self.labeller.points
        frame = PlotFrame(plot.state)
        x, y = frame.on_axes(points.y, points.x) if plot.invert_axes else frame.on_axes(points.x, points.y)
        pixels = frame.pixels(x, y)
        view = points.texts, pixels.tobytes()
        if view == plot.handles.get("placed_for"):
            return
        plot.handles["placed_for"] = view
        placement = self.labeller.place(self._chart(frame, pixels), self.sizes, points.pins)
        texts, leaders = plot.handles["labels"]
        dx, dy = (centres(placement.boxes) - pixels).T
        leaning = leanings(pixels, placement.boxes) * (count_lines(points.texts) > 1)
        dx += leaning * (self.sizes[:, 0] / 2 - SIDE_ROOM * self.labeller.options.font_size)  # Bokeh aligns to there
        across, up = (placement.leaders[:, [X1, Y1]] - placement.leaders[:, [X0, Y0]]).T
        labels = pd.DataFrame({"x": x.values, "y": y.values, "align": [ALIGNMENTS[side] for side in leaning]})
        texts.data = labels.assign(text=points.texts, dx=dx, dy=-dy).dropna().to_dict("list")  # Bokeh's dy is down
        leaders.data = labels.assign(length=np.hypot(across, up), angle=np.arctan2(up, across)).dropna().to_dict("list")
        if is_first_view:
            for note in self.labeller.notes(placement, points.pins):
                warnings.warn(note, stacklevel=1)

    def _chart(self, frame: PlotFrame, pixels: Array) -> ChartView:
        markers = frame.markers()
        radii = np.maximum(own_radii(pixels, markers), self.labeller.options.marker)
        ink, faint_ink = (grown(boxes, _HALF_CURVE) for boxes in frame.ink(standing=pixels))
        if self.labeller.position == CENTRE:  # such names are meant to lie over the marks
            markers = markers[:0]
            ink = ink[:0]
        return ChartView(frame.size, pixels, radii, markers, ink, faint_ink, words=np.zeros((0, 4)), walls={})

    def _add_glyphs(self, figure: Any) -> tuple[ColumnDataSource, ColumnDataSource]:
        texts = ColumnDataSource({name: [] for name in ("x", "y", "text", "dx", "dy", "align")}, name="labels")
        leaders = ColumnDataSource({name: [] for name in ("x", "y", "length", "angle")}, name="leaders")
        figure.ray("x", "y", "length", "angle", source=leaders, length_units="screen", **self.leader_style)
        figure.text(
            source=texts,
            x_offset="dx",
            y_offset="dy",
            text_align="align",
            text_baseline="middle",
            text_color=palette.INK,
            **self.text_style,
        )
        return texts, leaders
