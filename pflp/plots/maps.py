"""Elements in Bokeh: their looks, and the hooks that hand the browser what depends on the view."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import holoviews as hv
from bokeh.models import ColumnDataSource, CustomJS, HoverTool, NumeralTickFormatter, PanTool, ResetTool, WheelZoomTool
from holoviews.plotting.bokeh import LabelsPlot, RectanglesPlot

from pflp.plots import palette
from pflp.plots.elements import Elements, Labels, Rectangles, WithOwnRanges, curve_elements, map_elements, map_options
from pflp.plots.styles import COLUMNS, CURVES, MAP, SHRINKING, SPOTLIGHT, Style

_VIEW_SCRIPT = Path(__file__).with_name("map_view.js").read_text(encoding="utf-8")
_NAMES_SCRIPT = Path(__file__).with_name("map_names.js").read_text(encoding="utf-8")
_SIZE = {"width": 700, "height": 500}
_BORDER = 2  # Bokeh's overlay never clears its outermost pixels


class _BoxesPlot(WithOwnRanges, RectanglesPlot):
    """Its source also has the boxes' words, for the names and the tooltips."""

    def get_data(self, element: Any, ranges: Any, style: Any) -> Any:
        data, mapping, style = super().get_data(element, ranges, style)
        words = {column: element[column].tolist() for column in ("name", "place") if column in element.vdims}
        return data | words, mapping, style


hv.Store.registry["bokeh"].update({Rectangles: _BoxesPlot, Labels: LabelsPlot})


def style_map(elements: Elements, for_watch: bool = False) -> None:
    """Give a map its looks in Bokeh. Each layer becomes a renderer with its role as its name."""
    for role, element in elements.items():
        level = "underlay" if MAP[role].kind == "areas" else "glyph"  # even if a later frame brings the land
        if for_watch and "veil" in elements and role in SPOTLIGHT:
            level = "overlay"  # a canvas of its own, so moving the spotlight need not repaint the map under it
        hooks: list[Callable[..., None]] = [partial(_name, role, level), _set_up_figure, partial(_follow, role)]
        if role == "labels" and not for_watch:
            hooks.append(_add_tooltips)
        options = map_options(role) | {"toolbar": "right", "autohide_toolbar": False, "border": _BORDER}
        _styled(element, MAP[role], hooks, **options)


def empty_map(roles: Sequence[str], for_watch: bool = False) -> hv.Overlay:
    """A map that takes all the room it has, for the page to fill."""
    elements = map_elements({}, roles)
    style_map(elements, for_watch)
    return hv.Overlay(list(elements.values())).opts(responsive=True, backend="bokeh")


def curve_overlay(title: str, styles: dict[str, Style] = CURVES) -> hv.Overlay:
    """Empty curves over the steps, for the page to fill."""
    empty = curve_elements({}, styles)
    elements = [_styled(empty[role], style, [partial(_name, role, "overlay")]) for role, style in styles.items()]
    return hv.Overlay(elements).opts(
        xlabel="sub-problem",
        ylabel=title,
        xlim=(0, 1),
        ylim=(0, 1),
        responsive=True,
        show_legend=False,
        show_frame=False,
        border=_BORDER,
        toolbar=None,
        show_grid=True,
        hooks=[_finish_curves],
        backend="bokeh",
    )


def _styled(element: Any, style: Style, hooks: Sequence[Callable[..., None]], **options: Any) -> Any:
    if style.kind == "names":
        options.update(text_color=style.colour, text_font={"value": palette.FONT})
    else:
        options.update(line_color=style.colour, line_width=style.width, line_dash="dashed" if style.dashed else "solid")
    if style.kind in ("lines", "curve"):
        options["line_alpha"] = style.alpha
    if style.kind in ("boxes", "marks", "areas"):
        options.update(fill_color=style.fill or "white", fill_alpha=style.alpha if style.fill else 0)
    if style.kind == "marks":
        options.update(marker=style.marker, size=style.size)
    return element.opts(**options, default_tools=[], hooks=list(hooks), backend="bokeh")


# HoloViews calls these hooks when it has made a layer's renderer, and again for each new frame.


def _name(role: str, level: str, plot: Any, _: Any) -> None:
    renderer = plot.handles["glyph_renderer"]
    renderer.update(name=role, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
    renderer.level = level


def _set_up_figure(plot: Any, _: Any) -> None:
    """The first layer gives the figure its size, its tools and its equal scales."""
    figure = plot.state
    if _fitting(figure):
        return
    figure.update(**{side: size for side, size in _SIZE.items() if _is_left_open(plot, side)})
    figure.update(output_backend="canvas", outline_line_color=None, lod_threshold=None)
    for shown in (figure.x_range, figure.y_range):  # Panel links the ranges of a page that have the same first tag
        shown.tags = [shown.id, *shown.tags[1:]]
    wheel = WheelZoomTool(zoom_on_axis=False, visible=False)
    buttons = ["zoom_in", "zoom_out"] if figure.select(ResetTool) else ["zoom_in", "zoom_out", "reset"]
    figure.add_tools(PanTool(visible=False), wheel, *buttons)
    figure.toolbar.update(active_scroll=wheel, logo=None)
    extent = ColumnDataSource({column: [] for column in COLUMNS["lines"]}, name="extent")
    arguments = {"plot": figure, "extent": extent}
    _on_change(CustomJS(name="fit", args=arguments | {"refit": False}, code=_VIEW_SCRIPT), figure, extent)
    figure.js_on_event("reset", CustomJS(args=arguments | {"refit": True}, code=_VIEW_SCRIPT))


def _fitting(figure: Any) -> CustomJS | None:
    """The script that fits the map to its figure, once it has one."""
    scripts = figure.js_property_callbacks.get("change:inner_width", [])
    return next((script for script in scripts if script.name == "fit"), None)


def _is_left_open(plot: Any, side: str) -> bool:
    """Whether the figure has HoloViews' default "width" or "height", and nobody asked for that.

    A size among the map's own options would rule out `responsive=True`.
    """
    if getattr(plot.state, side) != getattr(type(plot), side):
        return False
    wholes = [getattr(source, "last", source) for source in plot.stream_sources[plot.zorder]]
    parts = [part for whole in wholes if whole is not None for part in whole.traverse()]
    return not any(side in part.opts.get("plot", backend="bokeh", defaults=False).kwargs for part in parts)


def _follow(role: str, plot: Any, element: Any) -> None:
    """Hand the browser the layers whose looks depend on the zoom: see map_view.js and map_names.js."""
    figure, renderer, style = plot.state, plot.handles["glyph_renderer"], MAP[role]
    if role == "candidates" and renderer.visible:  # a user's options may hide it, or size marks by a column
        renderer.update(tags=["makes way"], syncable=False)
    if role in (*SHRINKING, "seed") and isinstance(renderer.glyph.size, int | float):
        renderer.tags = ["shrinks", renderer.glyph.size]
        renderer.glyph.syncable = False
    if role == "points" and not plot.drawn:
        renderer.data_source.js_on_change("data", _fitting(figure))
    boxes = [each.data_source for each in figure.renderers if each.name == style.names_of]
    if not boxes:
        return
    if not plot.drawn:
        plot.handles["in_view"] = ColumnDataSource({"x": [], "y": [], "text": [], "size": []}, syncable=False)
        arguments = {"plot": figure, "boxes": boxes[-1], "names": plot.handles["in_view"], "largest": style.size}
        _on_change(CustomJS(args=arguments, code=_NAMES_SCRIPT), figure, boxes[-1])
    renderer.data_source = plot.handles["in_view"]
    if "text_font_size" not in element.opts.get("style", backend="bokeh", defaults=False).kwargs:
        renderer.glyph.text_font_size = {"field": "size"}


def _add_tooltips(plot: Any, _: Any) -> None:
    if not plot.drawn:
        hovered = [plot.handles["glyph_renderer"]]
        plot.state.add_tools(HoverTool(renderers=hovered, tooltips="<b>@name</b> @place", limit=1, visible=False))


def _on_change(script: CustomJS, figure: Any, source: ColumnDataSource) -> None:
    """Run a script whenever the figure's size or view changes, or the data in this source."""
    for size in ("inner_width", "inner_height"):
        figure.js_on_change(size, script)
    for end in ("start", "end"):
        figure.x_range.js_on_change(end, script)
        figure.y_range.js_on_change(end, script)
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
