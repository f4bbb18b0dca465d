"""The Tune tab's charts. Each is built once and then given new data, which is far quicker than drawing it again."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.palettes import Blues256
from bokeh.plotting import figure

from pflp.model.jit import Array
from pflp.plots import palette

_MOST_TICKS, _MOST_NUMBERED_CELLS, _MOST_NAMED_POINTS = 12, 80, 8
_TICKS = "return tick.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 4})"
_ROUND = np.array([digit * 10.0**power for power in range(-7, 14) for digit in (1, 2, 5)])
_TEXT = {"text_font_size": "11px", "text_color": palette.INK}


class Trace(NamedTuple):
    """One run's curve."""

    name: str
    colour: str
    x: Array
    y: Array


class Chart:
    def __init__(self, name: str, log_x: bool = False) -> None:
        self.figure = plot = figure(
            name=name, x_axis_type="log" if log_x else "linear", tools="", toolbar_location=None, title="",
            sizing_mode="stretch_both", outline_line_color=None, min_border_right=16, x_range=(1, 10), y_range=(0, 1),
        )  # fmt: skip
        plot.title.update(text_font_size="0.85rem", text_color=palette.INK)
        plot.grid.grid_line_color = "#eef1f4"
        for axis in plot.axis:
            axis.update(axis_line_color=palette.FAINT, major_tick_line_color=None, minor_tick_line_color=None)
            axis.update(axis_label_text_font_style="normal", axis_label_text_color=palette.MUTED)
            axis.update(major_label_text_color=palette.MUTED, formatter=models.CustomJSTickFormatter(code=_TICKS))
            axis.ticker.desired_num_ticks = 5
        if log_x:
            plot.xaxis.ticker = models.FixedTicker()

    def _fit_log_x(self, values: Any, below: float, above: float) -> None:
        ends = np.exp(_span(np.log(values), below, above))
        _fit(self.figure.x_range, ends, 0, 0)
        self.figure.xaxis.ticker.ticks = _log_ticks(*ends).tolist()

    def _titled(self, title: str, x: str, y: str = "") -> None:
        self.figure.title.text, self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = title, x, y

    def _hover(self, *renderers: Any) -> None:
        self.figure.add_tools(models.HoverTool(renderers=list(renderers), tooltips="@tip", limit=4))


class Descent(Chart):
    """f or c as runs go on. Each curve ends in its run's name, so colour is not the only key.

    Heights are log(1 + value): the runs differ near the bottom, and may reach 0.
    """

    def __init__(self, measure: str) -> None:
        super().__init__(f"descent-{measure}", log_x=True)
        self._measure = measure
        self.figure.yaxis.ticker = models.FixedTicker()
        self.figure.yaxis.formatter.code = "return Math.round(Math.expm1(tick)).toLocaleString('en')"
        self._source = source = _source("xs", "ys", "x", "y", "name", "colour", "name_y")
        self.figure.multi_line("xs", "ys", color="colour", line_width=2, source=source)
        self._hover(self.figure.scatter("x", "y", color="colour", size=7, source=source))
        self.figure.text("x", "name_y", "name", x_offset=6, text_baseline="middle", source=source, **_TEXT)

    def show(self, traces: Sequence[Trace], against: str) -> None:
        self._titled(f"{self._measure}(S) of the best solution so far", against)
        plot, heights = self.figure, [np.log1p(trace.y) for trace in traces]
        if traces:
            self._fit_log_x(np.concatenate([trace.x for trace in traces]), 0.02, 0.12)
            _fit(plot.y_range, np.concatenate(heights), 0.08, 0.08)
        low, high = np.expm1([plot.y_range.start, plot.y_range.end])
        ticks = np.unique([*([0] if low <= 0 else []), *_log_ticks(max(low, 1), max(high, 1)).round()])
        plot.yaxis.ticker.ticks = np.log1p(ticks).tolist()
        ends = np.array([(trace.x[-1], height[-1]) for trace, height in zip(traces, heights, strict=True)]).reshape(
            -1, 2
        )
        self._source.data = {
            "xs": [np.repeat(trace.x, 2)[1:] for trace in traces],
            "ys": [np.repeat(height, 2)[:-1] for height in heights],
            "x": ends[:, 0],
            "y": ends[:, 1],
            "name": [trace.name for trace in traces],
            "colour": [trace.colour for trace in traces],
            "name_y": self._apart(ends),
            "tip": [f"{trace.name}: {self._measure} = {trace.y[-1]:,g}" for trace in traces],
        }

    def _apart(self, ends: Array) -> Array:
        """Heights for the names: those of runs that end close together are pushed up, in their order."""
        x, y = self.figure.x_range, self.figure.y_range
        places, heights = np.log(ends[:, 0]) / np.log(x.end / x.start), ends[:, 1].copy()
        order = np.argsort(heights, kind="stable")
        for rank, i in enumerate(order):
            below = [heights[j] for j in order[:rank] if abs(places[j] - places[i]) < 0.05]
            heights[i] = max([heights[i], *(height + 0.09 * (y.end - y.start) for height in below)])
        return heights


class Effect(Chart):
    """Means against one parameter, with their intervals. Rows have x, mean, low, high and tip."""

    def __init__(self) -> None:
        super().__init__("effect")
        plot, self._source = self.figure, _source("x", "mean", "low", "high")
        self._numbers = plot.xaxis.ticker
        self._band = _source("x", "low", "high")
        plot.varea("x", "low", "high", color=palette.LABEL, alpha=0.15, source=self._band)
        self._line = plot.line("x", "mean", color=palette.LABEL, line_width=2, source=self._source)
        self._bars = plot.segment("x", "low", "x", "high", color=palette.LABEL, line_width=2, source=self._source)
        self._hover(plot.scatter("x", "mean", color=palette.LABEL, size=8, source=self._source))

    def show(self, rows: pd.DataFrame, x: str, measure: str) -> None:
        rows = rows.fillna({"low": rows["mean"], "high": rows["mean"]})
        ordered = rows["x"].dtype.kind in "if"
        self._titled(f"Mean {measure}, with its 95 % interval", x, measure)
        if ordered:
            rows = rows.sort_values("x")
            self.figure.xaxis.ticker, self.figure.xaxis.formatter.code = self._numbers, _TICKS
            self._numbers.min_interval = int(rows["x"].dtype.kind == "i")
        else:
            rows = rows.assign(x=_places(self.figure.xaxis, rows["x"]))
        self._line.visible, self._bars.visible = ordered, not ordered
        self._source.data = _columns(rows, "x", "mean", "low", "high", "tip")
        _fit(self.figure.x_range, rows["x"], *(0.05, 0.05) if ordered else (0.3, 0.3))
        _fit(self.figure.y_range, rows[["low", "high"]], 0.08, 0.08)
        self._band.data = _columns(rows if ordered else rows[:0], "x", "low", "high")


class HeatMap(Chart):
    """Means over two parameters. Rows have x, y, mean and tip."""

    def __init__(self) -> None:
        super().__init__("heat")
        plot, self._source = self.figure, _source("x", "y", "mean", "text", "ink")
        self._colours = models.LinearColorMapper(Blues256[235:20:-1], low=0, high=1)
        fill = {"field": "mean", "transform": self._colours}
        self._hover(plot.rect("x", "y", 1, 1, fill_color=fill, line_color="white", source=self._source))
        centred = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
        plot.text("x", "y", "text", text_color="ink", source=self._source, **centred)
        plot.add_layout(models.ColorBar(color_mapper=self._colours, width=10), "right")
        plot.grid.visible = False

    def show(self, rows: pd.DataFrame, x: str, y: str, measure: str) -> None:
        self._titled(f"Mean {measure}: lighter is better", x, y)
        low, high = rows["mean"].min(), rows["mean"].max()
        high = high if high > low else low + 1
        self._colours.update(low=low, high=high)
        rows = rows.assign(
            x=_places(self.figure.xaxis, rows["x"]),
            y=_places(self.figure.yaxis, rows["y"]),
            text=[number(mean) if len(rows) <= _MOST_NUMBERED_CELLS else "" for mean in rows["mean"]],
            ink=np.where(rows["mean"] > low + 0.6 * (high - low), "white", "black"),
        )
        for span, column in ((self.figure.x_range, "x"), (self.figure.y_range, "y")):
            span.update(start=-0.5, end=rows[column].max() + 0.5)
        self._source.data = _columns(rows, "x", "y", "mean", "text", "ink", "tip")


class Front(Chart):
    """Quality against time. Rows have seconds, quality, on_front, name and tip."""

    def __init__(self) -> None:
        super().__init__("front", log_x=True)
        plot = self.figure
        self._others, self._front = _source("seconds", "quality"), _source("seconds", "quality", "name")
        plot.step("seconds", "quality", mode="after", color=palette.BEST, line_width=1.5, source=self._front)
        self._hover(
            plot.scatter("seconds", "quality", size=7, color=palette.MUTED, fill_color="white", source=self._others),
            plot.scatter("seconds", "quality", size=12, marker="diamond", color=palette.BEST, source=self._front),
        )
        plot.text(
            "seconds", "quality", "name", x_offset=-6, y_offset=16, text_align="right", source=self._front, **_TEXT
        )

    def show(self, rows: pd.DataFrame, measure: str) -> None:
        self._titled("Pareto front (◆)", "mean seconds a run", f"mean {measure}")
        rows = rows.assign(seconds=rows["seconds"].clip(lower=1e-6))
        front = rows[rows["on_front"]].sort_values("seconds")
        front = front if len(front) <= _MOST_NAMED_POINTS else front.assign(name="")
        self._fit_log_x(rows["seconds"], 0.22, 0.08)
        _fit(self.figure.y_range, rows["quality"], 0.12, 0.08)
        self._front.data = _columns(front, "seconds", "quality", "name", "tip")
        self._others.data = _columns(rows[~rows["on_front"]], "seconds", "quality", "tip")


def number(value: float) -> str:
    """A mean, to about three figures."""
    return (
        "" if np.isnan(value) else f"{value:,.{0 if value >= 1000 else 1 if value >= 10 else 2 if value >= 1 else 3}f}"
    )


def _span(values: Any, below: float, above: float) -> Array:
    """The ends of these values with margins, given as shares of their spread."""
    low, high = np.min(np.asarray(values, float)), np.max(np.asarray(values, float))
    spread = high - low or max(1, abs(low) / 10)
    return np.array([low - below * spread, high + above * spread])


def _fit(axis_range: Any, values: Any, below: float, above: float) -> None:
    """Bokeh's ranges that follow the data fill the console with warnings while there is none."""
    axis_range.start, axis_range.end = _span(values, below, above).tolist()


def _log_ticks(low: float, high: float) -> Array:
    """Round numbers, a handful of them, for a logarithmic axis."""
    for candidates in (_ROUND, _ROUND[::3], _ROUND[::6]):
        if len(ticks := candidates[(low <= candidates) & (candidates <= high)]) <= 7:
            break
    return ticks if len(ticks) > 1 else np.array([float(f"{x:.2g}") for x in np.geomspace(low, high, 5)[1:-1]])


def _source(*columns: str) -> Any:
    return models.ColumnDataSource({column: [] for column in (*columns, "tip")})


def _columns(rows: pd.DataFrame, *names: str) -> dict[str, list[Any]]:
    return {name: rows[name].tolist() for name in names}


def _places(axis: Any, values: pd.Series) -> Array:
    """Evenly spaced places for these values, which become the axis's ticks."""
    places, names = pd.factorize(values, sort=values.dtype.kind in "if")
    ticks = list(range(0, len(names), 1 + len(names) // _MOST_TICKS))
    if not isinstance(axis.ticker, models.FixedTicker):
        axis.ticker = models.FixedTicker()
    axis.ticker.ticks, axis.formatter.code = ticks, f"return {json.dumps(list(map(str, names)))}[tick] ?? ''"
    return places
