"""Layers as HoloViews overlays."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, HoverTool, NumeralTickFormatter, PanTool, WheelZoomTool
from numpy.typing import ArrayLike

from pflp.model import limits
from pflp.model.cost import count
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.model.recovery import recover
from pflp.plots import palette
from pflp.plots.layers import LayerMaker, PlotLayers
from pflp.plots.styles import COLUMNS, CURVES, MAP, SPOTLIGHT, WHOLE_MAP, Style

_VIEW_SCRIPT = Path(__file__).with_name("map_view.js").read_text(encoding="utf-8")
_NAMES_SCRIPT = Path(__file__).with_name("map_names.js").read_text(encoding="utf-8")

_SHRINKING = ("points", "in_o", "parts", "parts_in_o", "seed")  # on a crowded map
_NAMED = {style.names_of for style in MAP.values()}


def draw(instance: Instance, positions: ArrayLike | None = None, *, marked: ArrayLike = ()) -> hv.Overlay:
    """Draw a solution.

    Parameters
    ----------
    instance
        The instance. One without coordinates gets a reconstructed map.
    positions
        Each point's position; by default 0 everywhere.
    marked
        The numbers of the points whose labels are outlined.

    Returns
    -------
    holoviews.Overlay
        The map, for the Bokeh backend.

    Raises
    ------
    InputError
        The positions are no solution of this instance, or a marked point does not exist.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance from read, example or generate, not {type(instance).__name__}")
    instance = recover(instance)
    chosen = np.zeros(instance.n, int) if positions is None else np.asarray(positions)
    hits, _, _ = count(instance, chosen)
    layers = LayerMaker(instance).solution(chosen, hits > 0)
    layers["marked"] = layers["labels"][_checked_points(marked, instance.n)]
    roles = [role for role in WHOLE_MAP if role in layers or role == "names"]
    return map_overlay(layers, roles, instance).opts(min_height=300, backend="bokeh")


def map_overlay(
    layers: PlotLayers, roles: Sequence[str], instance: Instance | None = None, tooltips: bool = True
) -> hv.Overlay:
    """The layers `roles` of a map, from the bottom up. In Bokeh each becomes a renderer with the role as its name."""
    extent = layers["extent"][0].tolist() if "extent" in layers else [0, 0, 1, 1]
    left, bottom, right, top = extent
    # Bokeh paints overlays on a canvas of their own, so moving the spotlight need not repaint the map under it.
    overlaid = SPOTLIGHT if "veil" in roles else ()
    elements = [_element(role, MAP[role], layers.get(role), instance, role in overlaid) for role in roles]
    return hv.Overlay(elements).opts(
        xaxis=None,
        yaxis=None,
        xlim=(left, right),
        ylim=(bottom, top),
        responsive=True,
        show_legend=False,
        show_frame=False,
        border=2,  # Bokeh's overlay never clears its outermost pixels
        toolbar="right",
        autohide_toolbar=False,
        hooks=[partial(_finish_map, extent, tooltips)],
        backend="bokeh",
    )


def curve_overlay(title: str) -> hv.Overlay:
    """Empty curves over the steps, for the page to fill."""
    return hv.Overlay([_element(role, style, None, None, True) for role, style in CURVES.items()]).opts(
        xlabel="sub-problem",
        ylabel=title,
        xlim=(0, 1),
        ylim=(0, 1),
        responsive=True,
        show_legend=False,
        show_frame=False,
        border=2,
        toolbar=None,
        show_grid=True,
        hooks=[_finish_curves],
        backend="bokeh",
    )


def rings_of(rows: Array) -> list[Array]:
    """The outlines in a layer of areas."""
    x, y, ring = rows.T
    return [np.column_stack([x, y])[ring == number] for number in np.unique(ring)]


def _checked_points(points: Any, n: int) -> list[int]:
    """Negative numbers count from the end, as in NumPy."""
    try:
        numbers = np.asarray(points, int).ravel()
    except (TypeError, ValueError, OverflowError):
        raise InputError("marked must be a list of points' numbers") from None
    return [limits.whole(point, "a marked point", -n, n - 1) for point in numbers]


def _element(role: str, style: Style, rows: Array | None, instance: Instance | None, is_overlaid: bool) -> Any:
    if rows is None:
        rows = np.zeros((0, len(COLUMNS[style.kind])))
    columns = dict(zip(COLUMNS[style.kind], rows.T, strict=True))
    line = {"line_color": style.colour, "line_width": style.width, "line_dash": "dashed" if style.dashed else "solid"}
    area = line | {"fill_color": style.fill or "white", "fill_alpha": style.alpha if style.fill else 0}
    if style.kind == "boxes":
        element, options = hv.Rectangles(rows[:, :4]), area
    elif style.kind == "marks":
        element, options = hv.Points((columns["x"], columns["y"])), area | {"marker": style.marker, "size": style.size}
    elif style.kind == "lines":
        element, options = hv.Segments(rows), line | {"line_alpha": style.alpha}
    elif style.kind == "curve":
        element, options = hv.Curve(rows), line | {"line_alpha": style.alpha}
    elif style.kind == "areas":
        element, options = hv.Polygons(rings_of(rows)), area
    else:
        element, options = hv.Labels([], ["x", "y"], "text"), {"text_color": style.colour}
    words = _words(columns, instance) if role in _NAMED else {}
    finish = partial(_finish_layer, role, style, words, is_overlaid)
    return element.opts(**options, default_tools=[], hooks=[finish], backend="bokeh")


def _words(columns: dict[str, Array], instance: Instance | None) -> dict[str, list[str]]:
    """Each row's point and position by name."""
    if instance is None:
        return {"name": [], "place": []}
    names = [point_name(instance, int(point)) for point in columns["point"]]
    if "position" not in columns:
        return {"name": names, "place": [""] * len(names)}
    places = position_names(instance)
    return {"name": names, "place": [places[int(position)] for position in columns["position"]]}


def _finish_layer(role: str, style: Style, words: dict[str, Any], is_overlaid: bool, plot: Any, _: Any) -> None:
    renderer, source = plot.handles["glyph_renderer"], plot.handles["source"]
    renderer.update(name=role, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
    renderer.level = "overlay" if is_overlaid else "glyph"
    source.data.update(words)
    if style.kind == "names":  # filled and sized in the browser
        source.update(data={"x": [], "y": [], "text": [], "size": []}, syncable=False)
        renderer.glyph.update(text_font={"value": palette.FONT}, text_font_size={"field": "size"})


def _finish_map(extent: list[float], tooltips: bool, plot: Any, _: Any) -> None:
    figure = plot.state
    corners = {column: [value] for column, value in zip(COLUMNS["lines"], extent, strict=True)}
    if "extent" in plot.handles:  # a redraw
        plot.handles["extent"].data = corners
        return
    plot.handles["extent"] = ColumnDataSource(corners, name="extent")
    layers = {renderer.name: renderer for renderer in figure.renderers}
    wheel = WheelZoomTool(zoom_on_axis=False, visible=False)
    figure.add_tools(PanTool(visible=False), wheel, "zoom_in", "zoom_out", "reset")
    if tooltips:
        hovered = [layers["labels"]]
        figure.add_tools(HoverTool(renderers=hovered, tooltips="<b>@name</b> @place", limit=1, visible=False))
    figure.toolbar.update(active_scroll=wheel, logo=None)
    figure.update(output_backend="canvas", outline_line_color=None, lod_threshold=None)

    full_sizes = {role: MAP[role].size for role in _SHRINKING if role in layers}
    arguments = {"plot": figure, "layers": layers, "extent": plot.handles["extent"], "fullSizes": full_sizes}
    fit = CustomJS(args=arguments | {"refit": False}, code=_VIEW_SCRIPT)
    _on_change(fit, figure, plot.handles["extent"], layers["points"].data_source)
    figure.js_on_event("reset", CustomJS(args=arguments | {"refit": True}, code=_VIEW_SCRIPT))
    for role, names in layers.items():
        if MAP[role].kind == "names":
            boxes = layers[MAP[role].names_of].data_source
            arguments = {"plot": figure, "boxes": boxes, "names": names.data_source, "largest": MAP[role].size}
            _on_change(CustomJS(args=arguments, code=_NAMES_SCRIPT), figure, boxes)


def _on_change(script: CustomJS, figure: Any, *sources: ColumnDataSource) -> None:
    """Run a script whenever the figure's size or view changes, or the data in these sources."""
    for size in ("inner_width", "inner_height"):
        figure.js_on_change(size, script)
    for end in ("start", "end"):
        figure.x_range.js_on_change(end, script)
        figure.y_range.js_on_change(end, script)
    for source in sources:
        source.js_on_change("data", script)


def _finish_curves(plot: Any, _: Any) -> None:
    figure = plot.state
    figure.update(output_backend="canvas", outline_line_color=None, min_border_left=56, min_border_right=14)
    figure.grid.grid_line_color = "#eef1f4"
    for axis, ticks in ((figure.xaxis, 5), (figure.yaxis, 3)):
        axis.update(
            axis_label_text_font_size="11px",
            axis_label_text_font_style="normal",
            axis_label_text_color=palette.MUTED,
            axis_label_standoff=1,
            axis_line_color=palette.FAINT,
            major_label_text_font_size="11px",
            major_label_text_color=palette.MUTED,
            major_label_standoff=3,
            major_tick_out=0,
            major_tick_line_color=None,
            minor_tick_out=0,
            minor_tick_line_color=None,
            formatter=NumeralTickFormatter(format="0.[0]a"),
        )
        axis.ticker.update(desired_num_ticks=ticks, min_interval=1)
