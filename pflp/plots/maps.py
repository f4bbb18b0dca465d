"""Scenes as HoloViews overlays."""

from functools import partial
from pathlib import Path
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, HoverTool, NumeralTickFormatter, PanTool, WheelZoomTool

from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.model.recovery import recover
from pflp.plots import palette
from pflp.plots.layers import COLUMNS, CURVES, MAP, Layer, LayerMaker, PlotLayers

_VIEW = (Path(__file__).parent / "map_view.js").read_text(encoding="utf-8")
_HOVERED = ("candidates", "labels", "points")
# Bokeh paints overlays on a canvas of their own, so a step need not repaint the candidates or the axes.
_OVERLAID = {*list(MAP)[list(MAP).index("outside") :], *CURVES}


def draw(instance: Instance, positions: Any = None, *, marked: Any = ()) -> hv.Overlay:
    """A solution (by default position 0 everywhere) as a HoloViews overlay, with the labels of `marked` outlined."""
    instance = recover(instance)
    positions = np.zeros(instance.n, int) if positions is None else np.asarray(positions)
    drawer = LayerMaker(instance)
    scene = drawer.solution(positions, count(instance, positions)[0] > 0)
    scene["marked"] = scene["labels"][np.asarray(marked, int)]
    roles = [role for role in MAP if role in scene or role in ("names", "in_o")]
    return map_overlay(scene, roles, instance).opts(min_height=300, backend="bokeh")


def map_overlay(scene: PlotLayers, roles: list[str], instance: Instance | None = None) -> hv.Overlay:
    """The layers `roles` of a map. In Bokeh each becomes a renderer with the role as its name."""
    x0, y0, x1, y1 = extent = scene.get("extent", np.array([[0, 0, 1, 1]]))[0].tolist()
    layers = [_element(role, MAP[role], scene.get(role), instance) for role in roles]
    return hv.Overlay(layers).opts(
        xaxis=None, yaxis=None, xlim=(x0, x1), ylim=(y0, y1), responsive=True, show_legend=False, show_frame=False,
        border=0, toolbar="right", autohide_toolbar=False, hooks=[partial(_finish_map, extent)], backend="bokeh",
    )  # fmt: skip


def curve_overlay() -> hv.Overlay:
    """Empty curves of f or c over the steps, for the page to fill."""
    return hv.Overlay([_element(role, layer, None, None) for role, layer in CURVES.items()]).opts(
        xlabel="", ylabel="", xlim=(0, 1), ylim=(0, 1), responsive=True, show_legend=False, show_frame=False, border=6,
        toolbar=None, show_grid=True, hooks=[_finish_curves], backend="bokeh",
    )  # fmt: skip


def _element(role: str, layer: Layer, rows: Array | None, instance: Instance | None) -> Any:
    columns = COLUMNS[layer.kind]
    table = dict(zip(columns, (np.zeros((0, len(columns))) if rows is None else rows).T, strict=True))
    hover: dict[str, Any] = {}
    if role in _HOVERED:
        hover["name"] = [point_name(instance, int(point)) for point in table["point"]] if instance else []
        places = position_names(instance) if instance else []
        hover["place"] = [places[int(k)] for k in table["position"]] if "position" in table else [""] * len(table["x"])
    line = {"line_color": layer.colour, "line_width": layer.width, "line_dash": "dashed" if layer.dashed else "solid"}
    area = line | {"fill_color": layer.fill or "white", "fill_alpha": layer.alpha if layer.fill else 0}
    numbers = tuple(table.values())
    if layer.kind == "boxes":
        element = hv.Rectangles(numbers[:4]).opts(**area, backend="bokeh")
    elif layer.kind == "marks":
        element = hv.Points(numbers[:2]).opts(**area, marker=layer.marker, size=layer.size, backend="bokeh")
    elif layer.kind == "lines":
        element = hv.Segments(numbers).opts(**line, line_alpha=layer.alpha, backend="bokeh")
    elif layer.kind == "curve":
        element = hv.Curve(numbers).opts(**line, backend="bokeh")
    else:
        text = {"text_color": layer.colour, "text_font_size": f"{layer.size}px"}
        element = hv.Labels([], ["x", "y"], "text").opts(**text, backend="bokeh")
    return element.opts(default_tools=[], hooks=[partial(_finish_layer, role, hover)], backend="bokeh")


def _finish_layer(role: str, hover: dict[str, Any], plot: Any, _: Any) -> None:
    renderer, source = plot.handles["glyph_renderer"], plot.handles["source"]
    renderer.update(name=role, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
    renderer.level = "overlay" if role in _OVERLAID else "glyph"
    source.data.update(hover)
    if role in ("names", "numbers"):
        renderer.glyph.text_font = {"value": palette.FONT}
    if role == "names":  # filled and sized in the browser
        source.update(data={"x": [], "y": [], "text": [], "size": []}, syncable=False)
        renderer.glyph.text_font_size = {"field": "size"}
    elif role == "numbers":
        renderer.glyph.update(x_offset=7, y_offset=-7, text_align="left", text_font_style="bold")
        renderer.glyph.update(background_fill_color="white", background_fill_alpha=0.8)


def _finish_map(extent: list[float], plot: Any, _: Any) -> None:
    figure = plot.state
    corners = {column: [value] for column, value in zip(COLUMNS["lines"], extent, strict=True)}
    if "extent" in plot.handles:  # a redraw
        plot.handles["extent"].data = corners
        return
    source = plot.handles["extent"] = ColumnDataSource(corners, name="extent")
    layers = {renderer.name: renderer for renderer in figure.renderers}
    wheel = WheelZoomTool(zoom_on_axis=False, visible=False)
    hover = HoverTool(
        renderers=[layers[role] for role in _HOVERED], tooltips="<b>@name</b> @place", limit=3, visible=False
    )
    figure.add_tools(PanTool(visible=False), wheel, "zoom_in", "zoom_out", "reset", hover)
    figure.toolbar.update(active_scroll=wheel, logo=None)
    figure.update(output_backend="canvas", outline_line_color=None, lod_threshold=None)

    args = {"plot": figure, "layers": layers, "extent": source}
    redraw = CustomJS(args=args | {"refit": False}, code=_VIEW)
    for model, names in (
        (figure, ("inner_width", "inner_height")),
        (figure.x_range, ("start", "end")),
        (figure.y_range, ("start", "end")),
        (layers["labels"].data_source, ("data",)),
        (source, ("data",)),
    ):
        for name in names:
            model.js_on_change(name, redraw)
    figure.js_on_event("reset", CustomJS(args=args | {"refit": True}, code=_VIEW))


def _finish_curves(plot: Any, _: Any) -> None:
    figure = plot.state
    figure.update(output_backend="canvas", outline_line_color=None, min_border_left=44, min_border_right=14)
    figure.grid.grid_line_color = "#eef1f4"
    for axis, ticks in ((figure.xaxis, 5), (figure.yaxis, 3)):
        axis.update(major_label_text_font_size="11px", major_label_text_color=palette.MUTED, minor_tick_line_color=None)
        axis.update(
            axis_line_color=palette.FAINT, major_tick_line_color=None, formatter=NumeralTickFormatter(format="0.[0]a")
        )
        axis.ticker.update(desired_num_ticks=ticks, min_interval=1)
