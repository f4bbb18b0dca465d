"""A Bokeh figure that shows any of the Tune tab's charts. Lengths are in pixels.

It is built once and then takes the data of each chart's elements. A new figure from HoloViews for each change would
cost the server several times as much.
"""

import itertools
import json
from collections import defaultdict
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.plotting import figure

from pflp.plots import palette
from pflp.plots.sweep_charts import LayeredChart, Looks, kind_of

NAME_SIZE = 10
_NAME_FONT = f"{NAME_SIZE}px"
_MARKERS = ["circle", "square", "triangle", "diamond", "inverted_triangle", "star", "plus", "hex"]
_COMPACT_TICKS = "return tick.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 4})"
_CENTRED = {"text_align": "center", "text_baseline": "middle"}
# For each type of element, the figure's method that draws it, and the coordinates that its first dimensions are.
_GLYPHS = {
    "Area": ("patches", ("xs", "ys")),
    "Curve": ("multi_line", ("xs", "ys")),
    "Labels": ("text", ("x", "y")),
    "Rectangles": ("quad", ("left", "bottom", "right", "top")),
    "Scatter": ("scatter", ("x", "y")),
    "Segments": ("segment", ("x0", "y0", "x1", "y1")),
}
_ALONG_X = ("x", "xs", "x0", "x1", "left", "right")
_LEGEND: dict[str, Any] = {
    "title_text_font_size": _NAME_FONT,
    "title_text_font_style": "normal",
    "border_line_color": None,
    "background_fill_alpha": 0.6,
    "glyph_height": 12,
    "glyph_width": 12,
    "label_height": 12,
    "spacing": 0,
    "margin": 2,
    "padding": 2,
}
_LOOKS: Looks = {
    "Area.Means": {"alpha": 0.15, "line_width": 0},
    "Area.Series": {"alpha": 0.1, "line_width": 0},
    "Curve.Means": {"line_width": 2},
    "Scatter.Means": {"size": 8},
    "Segments.Means": {"line_width": 2},
    "Curve.Series": {"line_width": 2},
    "Scatter.Series": {"size": 8},
    "Curve.Front": {"line_width": 1.5},
    "Scatter.Front": {"size": 12, "marker": "diamond"},
    "Scatter.Beaten": {"size": 7, "fill_color": "white"},
    "Labels.Names": {"text_font": {"value": palette.FONT}, "text_font_size": _NAME_FONT} | _CENTRED,
    "Labels.Numbers": {"text_font_size": "11px"} | _CENTRED,
}


class ChartFigure:
    """Both axes run from 0 to 1, whatever the chart's scales. A renderer is named by its kind of layer."""

    def __init__(self, name: str) -> None:
        self.figure = figure(
            name=name,
            title="",
            x_range=(0, 1),
            y_range=(0, 1),
            tools="",
            toolbar_location=None,
            sizing_mode="stretch_both",
            outline_line_color=None,
            min_border_right=16,
        )
        self.figure.title.text_color = palette.INK
        self.figure.grid.grid_line_color = "#eef1f4"
        for axis in self.figure.axis:
            axis.update(
                ticker=models.FixedTicker(),
                formatter=models.CustomJSTickFormatter(),
                axis_line_color=palette.FAINT,
                major_tick_line_color=None,
                axis_label_text_font_style="normal",
                axis_label_text_color=palette.MUTED,
                major_label_text_color=palette.MUTED,
            )
        self._renderers: dict[str, Any] = {}  # all that it has needed so far
        self._tips = models.HoverTool(renderers=[], tooltips="@tip", limit=4)
        self.figure.add_tools(self._tips)
        self._shades = models.LinearColorMapper([palette.LABEL])
        ticks = models.CustomJSTickFormatter(code=_COMPACT_TICKS)
        self._colour_bar = models.ColorBar(color_mapper=self._shades, width=10, formatter=ticks, visible=False)
        self.figure.add_layout(self._colour_bar, "right")
        self._legend = models.Legend(visible=False, **_LEGEND)
        self.figure.add_layout(self._legend)

    def show(self, chart: LayeredChart, type_size: int = 11) -> None:
        plot = self.figure
        plot.title.text = chart.heading
        for axis, scale in ((plot.xaxis, chart.x), (plot.yaxis, chart.y)):
            axis.axis_label = scale.label
            axis.ticker.ticks = scale.share_of([value for value, _ in scale.ticks]).tolist()
            axis.formatter.code = f"return {json.dumps([text for _, text in scale.ticks])}[index] ?? ''"
        if chart.shading:
            low, high = chart.shading["clim"]
            self._shades.update(palette=chart.shading["cmap"], low=low, high=high)
        self._colour_bar.visible = [layer.group for layer in chart.layers] == ["Cells"]  # which have no numbers

        groups = defaultdict(list)
        for layer in chart.layers:
            groups[kind_of(layer)].append(layer)
        unused = [renderer for name, renderer in self._renderers.items() if name not in groups]
        for renderer in unused:  # they stay, since a browser would not take the data of one that comes back
            renderer.data_source.data = {column: [] for column in renderer.data_source.data}
        plot.renderers = unused + [self._filled(name, layers, chart) for name, layers in groups.items()]
        self._tips.renderers = [each for each in self._renderers.values() if "tip" in each.data_source.data]
        self._show_legend(chart, type_size)
        plot.title.text_font_size = f"{max(14, type_size + 2)}px"
        for axis in plot.axis:
            axis.update(major_label_text_font_size=f"{type_size}px", axis_label_text_font_size=f"{type_size + 2}px")

    def _filled(self, name: str, layers: list[hv.Element], chart: LayeredChart) -> Any:
        """The one renderer of a kind of layer. A look that cycles from layer to layer becomes a column."""
        method, coordinates = _GLYPHS[type(layers[0]).__name__]
        look = chart.colours()[name] | _LOOKS.get(name, {})
        if name == "Scatter.Series":
            look["marker"] = chart.for_each_series(_MARKERS)
        tables = [_columns(layer, coordinates, chart) for layer in layers]
        for option, cycle in look.items():
            if isinstance(cycle, hv.Cycle):
                look[option] = option
                for table, value in zip(tables, itertools.cycle(cycle.values)):
                    table[option] = [value] * len(table[coordinates[0]])
        data = {column: [value for table in tables for value in table[column]] for column in tables[0]}
        if name in self._renderers:
            self._renderers[name].data_source.data = data
            return self._renderers[name]
        if method == "quad":
            look = {"fill_color": {"field": "mean", "transform": self._shades}, "line_color": "white"}
        draw = getattr(self.figure, method)
        self._renderers[name] = draw(**{each: each for each in coordinates}, **look, source=data, name=name)
        return self._renderers[name]

    def _show_legend(self, chart: LayeredChart, type_size: int) -> None:
        legend = self._legend
        legend.visible = bool(chart.legend_corner)
        if not legend.visible:
            return
        legend.update(title=chart.legend_title, location=chart.legend_corner, label_text_font_size=f"{type_size}px")
        if not legend.items:
            legend.items = [models.LegendItem(label={"field": "label"}, renderers=[self._renderers["Scatter.Series"]])]


def _columns(layer: hv.Element, coordinates: tuple[str, ...], chart: LayeredChart) -> dict[str, list[Any]]:
    """A curve or a band is one row, and any other layer has a row for each of its own."""
    if isinstance(layer, hv.Area):
        x, low, high = layer.array().T
        layer = hv.Curve((np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])))
    columns = {dimension.name: np.asarray(layer.data[dimension.name]) for dimension in layer.dimensions()}
    places = {
        name: (chart.x if name in _ALONG_X else chart.y).share_of(columns.pop(dimension.name))
        for name, dimension in zip(coordinates, layer.dimensions(), strict=False)
    }
    if isinstance(layer, hv.Curve):
        return {name: [column.astype(np.float32)] for name, column in places.items()}
    columns |= places | {"label": np.full(len(layer), layer.label)}
    return {name: column.tolist() for name, column in columns.items()}
