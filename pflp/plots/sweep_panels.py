"""A sweep's charts on Matplotlib Axes. Lengths are in points, and a mark's `s` is its area."""

from typing import Any

import holoviews as hv
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.ticker import MaxNLocator

from pflp.plots import palette
from pflp.plots.built_once import HOLOVIEWS_LOCK
from pflp.plots.front_names import PlotArea
from pflp.plots.paper import POINTS_PER_INCH, plot_on
from pflp.plots.scales import compact
from pflp.plots.sweep_charts import LayeredChart, Looks

_FONT_SIZE = 8
_SMALL = 7
_CELL_TEXT_ROOM = 38  # the size of type that would fit a heat map of one column
_MARKERS = "os^Dv*Ph"
_LEGEND_BESIDE: dict[str, Any] = {
    "loc": "upper left",
    "bbox_to_anchor": (1, 1),
    "frameon": False,
    "alignment": "left",
    "fontsize": _SMALL,
    "title_fontsize": _SMALL,
}
_LOOKS: Looks = {
    "Overlay": {"show_legend": False, "show_title": False},
    "Area.Means": {"facecolor": palette.LABEL, "alpha": 0.15, "linewidth": 0},
    "Curve.Means": {"linewidth": 1.2},
    "Scatter.Means": {"s": 16},
    "Segments.Means": {"linewidth": 1.2},
    "Area.Series": {"alpha": 0.12, "linewidth": 0},
    "Curve.Series": {"linewidth": 1},
    "Scatter.Series": {"s": 12},
    "Segments.Series": {"linewidth": 0.7},
    "Curve.Front": {"linewidth": 0.9},
    "Scatter.Front": {"s": 19, "marker": "D", "linewidth": 0},
    "Scatter.Beaten": {"s": 13, "color": "white", "edgecolors": palette.MUTED, "linewidth": 0.7},
    "Segments.Leaders": {"linewidth": 0.5},
    "Labels.Names": {"size": _SMALL},
    "Rectangles.Cells": {"edgecolor": "face", "linewidth": 0.2},
}


def area_of(axes: Axes) -> PlotArea:
    width, height = (pixels * POINTS_PER_INCH / axes.figure.dpi for pixels in axes.bbox.size)
    return PlotArea(width, height, _SMALL)


def draw_panel(axes: Axes, chart: LayeredChart) -> None:
    with HOLOVIEWS_LOCK:
        overlay = hv.Overlay(chart.layers)
        own = {"Overlay": chart.x.options("x") | chart.y.options("y"), "Rectangles.Cells": chart.shading or {}}
        own["Area.Series"] = {"facecolor": chart.for_each_series(palette.SERIES)}
        own["Scatter.Series"] = {"marker": chart.for_each_series(_MARKERS)}
        for looks in (chart.colours(), _LOOKS, own):
            overlay = overlay.opts(looks, backend="matplotlib")
        plot_on(axes, overlay)
    axes.set_title(chart.caption, loc="right", size=_SMALL, color=palette.MUTED)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(size=_FONT_SIZE, color=palette.INK)
        axis.set_zorder(-1)  # HoloViews starts its layers at 0
    axes.set_aspect("auto")
    axes.spines[:].set_linewidth(0.6)
    axes.minorticks_off()
    axes.tick_params(labelsize=_SMALL, length=2.5, width=0.6)
    if chart.shading:
        _finish_heat_map(axes, chart)
    else:
        axes.grid(color="#e6e9ed", linewidth=0.4)
    if chart.legend_corner:
        handles = [each for each in axes.collections if isinstance(each, PathCollection)]
        names = [layer.label for layer in chart.layers if isinstance(layer, hv.Scatter)]
        axes.legend(handles, names, title=chart.legend_title, **_LEGEND_BESIDE)


def _finish_heat_map(axes: Axes, chart: LayeredChart) -> None:
    for text in axes.texts:
        text.set_fontsize(min(_SMALL, _CELL_TEXT_ROOM / len(chart.x.ticks)))
    axes.spines[:].set_visible(False)
    bar = axes.figure.colorbar(axes.collections[0], ax=axes, aspect=28, pad=0.03, ticks=MaxNLocator(5))
    bar.set_label(chart.shading_label, size=_FONT_SIZE, color=palette.INK)
    bar.ax.spines[:].set_visible(False)
    bar.ax.tick_params(labelsize=_SMALL, length=2, width=0.6)
    bar.ax.yaxis.set_major_formatter(lambda value, _: compact(value))
    if bar.solids:  # Matplotlib would put a bitmap into the file
        bar.solids.set(rasterized=False, edgecolor="face")
