"""A sweep's charts as HoloViews elements. The Tune tab shows them with Bokeh, and `plot_sweep` with Matplotlib."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.palettes import Blues256
from pandas.api.types import is_any_real_numeric_dtype

from pflp.lab.findings import EFFORTS, MEASURES, MOST_CHOICES, SETTING, Findings, WorkCurves
from pflp.lab.statistics import mean_text
from pflp.plots import palette
from pflp.plots.front_names import PlotArea, front_names
from pflp.plots.scales import MARGIN, Scale, compact, stairs

Looks = dict[str, dict[str, Any]]  # options for HoloViews, by the kind of layer
Styles = Mapping[str, int]  # by a setting's name, its place among the series' colours and markers
_COLOURS = {  # by a layer's group. The lower-case words are its columns.
    "Means": palette.LABEL,
    "Front": palette.BEST,
    "Beaten": palette.MUTED,
    "Leaders": palette.MUTED,
    "Names": palette.INK,
    "Cells": "mean",
    "Numbers": "ink",
}
_LIGHT_TO_DARK = list(Blues256[235:20:-1])
_DARK_SHADE = 0.6  # of the way to the worst mean. Beyond it, a cell's text is white.
_LONGEST_MEAN = 10_000  # that a cell has room for in full
_MOST_NUMBERED_CELLS = 80
_MOST_NUMBERED_COLUMNS = 8
_MOST_CELL_TICKS = 10
_WIDE_RANGE = 10  # as a ratio. Beyond it, n is drawn as its logarithm.
_WIDE_PARAMETER = 100  # the same for a parameter
_LEAST_EFFORT = {"seconds": 1e-6, "work": 1}  # the axis is logarithmic
_ROOM_FOR_NAMES = 0.14  # round the Pareto chart's points, as a share of their spread
_LONGEST_NAME = 40
_LOWEST_BAND = 0.5  # of the least mean. An interval that reached 0 would squeeze the lines together.
_BUDGETS_PER_MARK = 3


class LayeredChart(NamedTuple):
    layers: list[hv.Element]
    x: Scale
    y: Scale
    heading: str  # on the page
    caption: str = ""  # on paper
    shading: dict[str, Any] | None = None  # the options that colour a heat map's cells
    shading_label: str = ""
    styles: Sequence[int] = range(len(palette.SERIES))  # each series' place among the colours and markers
    legend_title: str = ""
    legend_corner: str = ""  # which is free for a legend of the layers' labels, if they have any

    def for_each_series(self, looks: Sequence[str]) -> hv.Cycle:
        return hv.Cycle([looks[style] for style in self.styles])

    def colours(self) -> Looks:
        """The options that Bokeh and Matplotlib have in common."""
        colour_of = _COLOURS | {"Series": self.for_each_series(palette.SERIES)}
        return {kind_of(layer): {"color": colour_of[layer.group]} for layer in self.layers}


def kind_of(layer: hv.Element) -> str:
    """Its type and group, by which HoloViews chooses its options."""
    return f"{type(layer).__name__}.{layer.group}"


def effect(findings: Findings) -> LayeredChart:
    """The measure against what varies."""
    if len(findings.axes) == 2:
        return _heat_map(findings)
    return _curve(findings) if is_any_real_numeric_dtype(findings.settings["x"]) else _choices(findings)


def against_n(findings: Findings, table: pd.DataFrame, styles: Styles, legend_line: float = 0) -> LayeredChart:
    """A line for each of the best settings. A legend in the plot takes `legend_line` of its height for each line."""
    best = findings.best(len(palette.SERIES))
    rows = _with_intervals(table[table["name"].isin(best.index)])
    rows["tip"] = [f"{row.name}, n = {row.n:,}: {mean_text(row.mean, findings.measure)}" for row in rows.itertuples()]
    layers = []
    for name, short in best["short"].items():
        line = rows[rows["name"] == name]
        layers += [
            hv.Segments((line["n"], line["low"], line["n"], line["high"]), group="Series"),
            hv.Curve(line, "n", "mean", group="Series"),
            hv.Scatter(line, "n", ["mean", "tip"], group="Series", label=shortened(short)),
        ]

    is_wide = 0 < _WIDE_RANGE * rows["n"].min() < rows["n"].max()
    x = (Scale.logarithmic if is_wide else Scale.at_values)("points, n", rows["n"])
    legend_room = legend_line * (len(best) + 1) or MARGIN
    if MEASURES[findings.measure].more_is_better:  # the lines then start at the top
        corner, margins = "bottom_left", (legend_room, MARGIN)
    else:
        corner, margins = "top_left", (MARGIN, legend_room)
    y = Scale.linear(mean_label(findings.measure), rows[["low", "high"]], *margins)
    left_out = _left_out(best, findings)
    heading = left_out.capitalize() or "Against n"
    caption = _joined(left_out, _intervals(table))
    chart = LayeredChart(layers, x, y, heading, caption, legend_title=findings.key, legend_corner=corner)
    return _styled(chart, best.index, styles)


def against_work(findings: Findings, curves: WorkCurves, styles: Styles) -> LayeredChart:
    """The mean within each budget, in the band of its intervals. Each line ends in a mark that the legend names."""
    rows = _with_intervals(curves.table[curves.table["name"].isin(curves.names)])
    rows["tip"] = [f"{row.name}: {mean_text(row.mean)} within {compact(row.work)}" for row in rows.itertuples()]
    heights = ["mean", "low", "high"]
    rows[heights] = np.log1p(rows[heights].clip(lower=rows["mean"].min() * _LOWEST_BAND))
    layers = []
    for name in curves.names:
        line = rows[rows["name"] == name]
        short = shortened(findings.settings.loc[name, "short"])
        layers += [
            hv.Area(line, "work", ["low", "high"], group="Series"),
            hv.Curve(line, "work", "mean", group="Series"),
            hv.Scatter(line[::-_BUDGETS_PER_MARK], "work", ["mean", "tip"], group="Series", label=short),
        ]
    x = Scale.logarithmic(MEASURES["work"].axis_label, rows["work"], 0.02, 0.04)
    y = Scale.of_counts(mean_label(curves.measure), rows[heights])
    count = len(findings.settings)
    left_out = f"{len(curves.names)} of {count:,} settings" if len(curves.names) < count else ""
    heading = left_out or f"Mean {curves.measure} against work"
    caption = f"{_joined(findings.scope, _intervals(curves.table))}\n{left_out}".strip()
    chart = LayeredChart(layers, x, y, heading, caption, legend_title=findings.key, legend_corner="bottom_left")
    return _styled(chart, curves.names, styles)


def pareto(findings: Findings, area: PlotArea | None) -> LayeredChart:
    """Quality against effort. The points get their names once the plot's `area` is known."""
    rows = _with_tips(findings.settings)
    effort = rows[findings.effort].clip(lower=_LEAST_EFFORT[findings.effort])
    rows = rows.assign(effort=effort, quality=rows[findings.quality], text=rows["short"].map(shortened))
    rows = rows.sort_values("effort")
    quality = rows["quality"] if rows["quality"].any() else [0, 1]  # no measure is below 0
    x = Scale.logarithmic(mean_label(findings.effort), effort, _ROOM_FOR_NAMES, _ROOM_FOR_NAMES)
    y = Scale.linear(mean_label(findings.quality), quality, _ROOM_FOR_NAMES, _ROOM_FOR_NAMES)
    front = rows[rows["on_front"]]
    layers = [
        hv.Curve(stairs(front["effort"], front["quality"]), group="Front"),
        hv.Scatter(rows[~rows["on_front"]], "effort", ["quality", "tip"], group="Beaten"),
        hv.Scatter(front, "effort", ["quality", "tip"], group="Front"),
    ]
    if area:
        layers += front_names(rows, x, y, area)
    return LayeredChart(layers, x, y, "Pareto front (◆)", _joined(findings.scope, "◆ Pareto front"))


def mean_label(measure: str) -> str:
    return f"mean {MEASURES[measure].axis_label}"


def _styled(chart: LayeredChart, names: Iterable[str], styles: Styles) -> LayeredChart:
    return chart._replace(styles=[styles[name] for name in names]) if styles else chart


def _curve(findings: Findings) -> LayeredChart:
    """Means against a number, in the band of their intervals."""
    rows = _with_tips(_with_intervals(findings.settings)).sort_values("x")
    layers = [
        hv.Area(rows, "x", ["low", "high"], group="Means"),
        hv.Curve(rows, "x", "mean", group="Means"),
        hv.Scatter(rows, "x", ["mean", "tip"], group="Means"),
    ]
    is_wide = 0 < _WIDE_PARAMETER * rows["x"].min() <= rows["x"].max()
    x = (Scale.logarithmic if is_wide else Scale.at_values)(findings.axes[0], rows["x"])
    y = Scale.linear(mean_label(findings.measure), rows[["low", "high"]])
    heading = f"Mean {MEASURES[findings.measure].name}, with its 95 % interval"
    return LayeredChart(layers, x, y, heading, _joined(findings.scope, _intervals(findings.settings)))


def _choices(findings: Findings) -> LayeredChart:
    """A mean and its interval for each choice, the first at the top."""
    rows = _with_tips(_with_intervals(findings.best(MOST_CHOICES)))[::-1]
    rows = rows.assign(place=range(len(rows)))
    layers = [
        hv.Segments((rows["low"], rows["place"], rows["high"], rows["place"]), group="Means"),
        hv.Scatter(rows, "mean", ["place", "tip"], group="Means"),
    ]
    x = Scale.linear(mean_label(findings.measure), rows[["low", "high"]])
    label, names = ("", rows["short"]) if findings.axes == [SETTING] else (findings.axes[0], rows["x"])
    left_out = _left_out(rows, findings)
    heading = left_out.capitalize() or "Means, 95 % intervals"  # the names leave little room
    caption = f"{_joined(findings.scope, _intervals(findings.settings))}\n{left_out}".strip()
    return LayeredChart(layers, x, _named(label, names, MOST_CHOICES), heading, caption)


def _heat_map(findings: Findings) -> LayeredChart:
    """Means over two parameters."""
    measure = MEASURES[findings.measure]
    rows = _with_tips(findings.settings)
    columns, x_values = pd.factorize(rows["x"], sort=is_any_real_numeric_dtype(rows["x"]))
    heights, y_values = pd.factorize(rows["y"], sort=is_any_real_numeric_dtype(rows["y"]))
    corners = {"left": columns - 0.5, "bottom": heights - 0.5, "right": columns + 0.5, "top": heights + 0.5}
    layers = [hv.Rectangles(rows.assign(**corners), list(corners), ["mean", "tip"], group="Cells")]

    spread = rows["mean"].max() - rows["mean"].min() or 1
    if measure.more_is_better:
        best = rows["mean"].max()
        shading = {"cmap": _LIGHT_TO_DARK[::-1], "clim": (best - spread, best)}
    else:
        best = rows["mean"].min()
        shading = {"cmap": _LIGHT_TO_DARK, "clim": (best, best + spread)}
    if len(rows) <= _MOST_NUMBERED_CELLS and len(x_values) <= _MOST_NUMBERED_COLUMNS:
        texts = [_cell_text(mean, findings.measure) for mean in rows["mean"]]
        inks = np.where(abs(rows["mean"] - best) / spread > _DARK_SHADE, "white", "black")
        layers.append(hv.Labels((columns, heights, texts, inks), vdims=["text", "ink"], group="Numbers"))
    x = _named(findings.axes[0], x_values, _MOST_CELL_TICKS)
    y = _named(findings.axes[1], y_values, _MOST_CELL_TICKS)
    remark = f"lighter is {measure.lower if findings.measure in EFFORTS else 'better'}"
    heading, caption = f"Mean {measure.name}: {remark}", _joined(findings.scope, remark)
    return LayeredChart(layers, x, y, heading, caption, shading, mean_label(findings.measure))


def _cell_text(mean: float, measure: str) -> str:
    return compact(float(f"{mean:.3g}")) if mean >= _LONGEST_MEAN else mean_text(mean, measure)


def _named(label: str, names: Iterable[object], most_ticks: int) -> Scale:
    return Scale.of_names(label, [shortened(name) for name in names], most_ticks)


def shortened(name: object) -> str:
    """One line that a chart has room for, and that XML can hold."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(name))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def _with_intervals(rows: pd.DataFrame) -> pd.DataFrame:
    """A mean of one sample has an interval of no length."""
    return rows.fillna({"low": rows["mean"], "high": rows["mean"]})


def _with_tips(settings: pd.DataFrame) -> pd.DataFrame:
    measures = [measure for measure in ("f", "hidden", "c") if measure in settings]
    tips = [
        f"{name}: {', '.join(f'{each} {mean_text(row[each])}' for each in measures)}, {mean_text(row['seconds'])} s"
        for name, row in settings[[*measures, "seconds"]].to_dict("index").items()
    ]
    return settings.assign(tip=tips)


def _joined(*remarks: str) -> str:
    return "; ".join(filter(None, remarks))


def _intervals(rows: pd.DataFrame) -> str:
    return "95 % intervals" if rows["low"].notna().any() else ""


def _left_out(shown: pd.DataFrame, findings: Findings) -> str:
    count = len(findings.settings)
    return "" if len(shown) == count else f"the best {len(shown)} of {count:,} settings"
