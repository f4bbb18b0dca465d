"""The Sweep view's charts. Their rows are those of `Findings.settings`, each with a `tip`."""

import json
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.palettes import Blues256
from pandas.api.types import is_any_real_numeric_dtype, is_integer_dtype

from pflp.dashboard.tune.charts import COMPACT_TICKS, TEXT_STYLE, Chart, empty_source, mean_text
from pflp.model.jit import Array
from pflp.plots import palette

_MOST_TICKS = 12
_MOST_NUMBERED_CELLS = 80
_MOST_NAMED_POINTS = 8
_LIGHT_TO_DARK = Blues256[235:20:-1]


class EffectChart(Chart):
    """Means against one parameter, with their intervals: a line in a band for numbers, and bars for choices."""

    def __init__(self) -> None:
        super().__init__("effect")
        plot = self.figure
        self._number_ticker = plot.xaxis.ticker
        self._source = empty_source("x", "mean", "low", "high")
        self._band = empty_source("x", "low", "high")
        plot.varea("x", "low", "high", color=palette.LABEL, alpha=0.15, source=self._band)
        self._line = plot.line("x", "mean", color=palette.LABEL, line_width=2, source=self._source)
        self._bars = plot.segment("x", "low", "x", "high", color=palette.LABEL, line_width=2, source=self._source)
        self._add_tips(plot.scatter("x", "mean", color=palette.LABEL, size=8, source=self._source))

    def show(self, rows: pd.DataFrame, x_label: str, measure: str) -> None:
        self._set_titles(f"Mean {measure}, with its 95 % interval", x_label, measure)
        rows = rows.fillna({"low": rows["mean"], "high": rows["mean"]})
        is_numeric = is_any_real_numeric_dtype(rows["x"])
        if is_numeric:
            rows = rows.sort_values("x")
            self._number_ticker.min_interval = 1 if is_integer_dtype(rows["x"]) else 0
            self.figure.xaxis.ticker = self._number_ticker
            self.figure.xaxis.formatter.code = COMPACT_TICKS
            self._fit_x(rows["x"], margin=0.05)
            band = rows
        else:
            rows = rows.assign(x=_space_evenly(self.figure.xaxis, rows["x"]))
            self._fit_x(rows["x"], margin=0.3)
            band = rows.head(0)
        self._line.visible = is_numeric
        self._bars.visible = not is_numeric
        self._fit_y(rows[["low", "high"]])
        self._source.data = _columns(rows, "x", "mean", "low", "high", "tip")
        self._band.data = _columns(band, "x", "low", "high")


class HeatMap(Chart):
    """Means over two parameters."""

    def __init__(self) -> None:
        super().__init__("heat")
        plot = self.figure
        self._source = empty_source("x", "y", "mean", "text", "ink")
        self._colours = models.LinearColorMapper(_LIGHT_TO_DARK, low=0, high=1)
        fill = {"field": "mean", "transform": self._colours}
        self._add_tips(plot.rect("x", "y", 1, 1, fill_color=fill, line_color="white", source=self._source))
        centred = {"text_align": "center", "text_baseline": "middle", "text_font_size": "11px"}
        plot.text("x", "y", "text", text_color="ink", source=self._source, **centred)
        plot.add_layout(models.ColorBar(color_mapper=self._colours, width=10), "right")
        plot.grid.visible = False

    def show(self, rows: pd.DataFrame, x_label: str, y_label: str, measure: str) -> None:
        self._set_titles(f"Mean {measure}: lighter is better", x_label, y_label)
        low, high = rows["mean"].min(), rows["mean"].max()
        if high == low:
            high = low + 1
        self._colours.update(low=low, high=high)
        is_dark = rows["mean"] > low + 0.6 * (high - low)
        rows = rows.assign(
            x=_space_evenly(self.figure.xaxis, rows["x"]),
            y=_space_evenly(self.figure.yaxis, rows["y"]),
            text=rows["mean"].map(mean_text) if len(rows) <= _MOST_NUMBERED_CELLS else "",
            ink=np.where(is_dark, "white", "black"),
        )
        self.figure.x_range.update(start=-0.5, end=rows["x"].max() + 0.5)
        self.figure.y_range.update(start=-0.5, end=rows["y"].max() + 0.5)
        self._source.data = _columns(rows, "x", "y", "mean", "text", "ink", "tip")


class ParetoChart(Chart):
    """Quality against time."""

    def __init__(self) -> None:
        super().__init__("front", log_x=True)
        plot = self.figure
        self._others = empty_source("seconds", "quality")
        self._front = empty_source("seconds", "quality", "name")
        plot.step("seconds", "quality", mode="after", color=palette.BEST, line_width=1.5, source=self._front)
        self._add_tips(
            plot.scatter("seconds", "quality", size=7, color=palette.MUTED, fill_color="white", source=self._others),
            plot.scatter("seconds", "quality", size=12, marker="diamond", color=palette.BEST, source=self._front),
        )
        below_left = {"x_offset": -6, "y_offset": 16, "text_align": "right"}
        plot.text("seconds", "quality", "name", source=self._front, **below_left, **TEXT_STYLE)

    def show(self, rows: pd.DataFrame, measure: str) -> None:
        self._set_titles("Pareto front (◆)", "mean seconds a run", f"mean {measure}")
        rows = rows.assign(seconds=rows["seconds"].clip(lower=1e-6))  # the axis is logarithmic
        front = rows[rows["on_front"]].sort_values("seconds")
        if len(front) > _MOST_NAMED_POINTS:
            front = front.assign(name="")
        self._fit_log_x(rows["seconds"], below=0.22, above=0.08)
        self._fit_y(rows["quality"], below=0.12)
        self._front.data = _columns(front, "seconds", "quality", "name", "tip")
        self._others.data = _columns(rows[~rows["on_front"]], "seconds", "quality", "tip")


def _columns(rows: pd.DataFrame, *names: str) -> dict[str, list[Any]]:
    return {name: rows[name].tolist() for name in names}


def _space_evenly(axis: Any, values: pd.Series) -> Array:
    """Make the distinct values the axis's ticks, at 0, 1, 2 and so on. Returns each value's place."""
    places, distinct = pd.factorize(values, sort=is_any_real_numeric_dtype(values))
    if not isinstance(axis.ticker, models.FixedTicker):
        axis.ticker = models.FixedTicker()
    stride = 1 + len(distinct) // _MOST_TICKS
    axis.ticker.ticks = list(range(0, len(distinct), stride))
    texts = json.dumps([str(value) for value in distinct])
    axis.formatter.code = f"return {texts}[tick] ?? ''"
    return places
