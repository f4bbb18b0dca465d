"""The Live view's chart of f or c as runs go on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh import models

from pflp.dashboard.tune.charts import TEXT_STYLE, BokehChart, empty_source
from pflp.model.jit import Array
from pflp.plots.numbers import log_ticks

# The room that a run's name takes, as shares of the chart.
_NAME_WIDTH = 0.05
_NAME_HEIGHT = 0.09


class Curve(NamedTuple):
    name: str
    colour: str
    x: Array
    y: Array


class DescentChart(BokehChart):
    """Each curve ends in its run's name, so colour is not the only key.

    Heights are log(1 + value): the runs differ near the bottom, and may reach 0.
    """

    def __init__(self, measure: str) -> None:
        super().__init__(f"descent-{measure}", log_x=True)
        self.measure = measure
        plot = self.figure
        plot.yaxis.ticker = models.FixedTicker()
        plot.yaxis.formatter.code = "return Math.round(Math.expm1(tick)).toLocaleString('en')"
        self._source = empty_source("xs", "ys", "x", "y", "name", "colour", "name_y")
        plot.multi_line("xs", "ys", color="colour", line_width=2, source=self._source)
        self._add_tips(plot.scatter("x", "y", color="colour", size=7, source=self._source))
        plot.text("x", "name_y", "name", x_offset=6, text_baseline="middle", source=self._source, **TEXT_STYLE)

    def show(self, curves: Sequence[Curve], x_label: str) -> None:
        self._set_titles(f"{self.measure}(S) of the best solution so far", x_label)
        heights = [np.log1p(curve.y) for curve in curves]
        if curves:
            self._fit_log_x(np.concatenate([curve.x for curve in curves]), below=0.02, above=0.12)
            self._fit_y(np.concatenate(heights))
        self._set_y_ticks()
        last_x = np.array([curve.x[-1] for curve in curves])
        last_height = np.array([height[-1] for height in heights])
        self._source.data = {
            # Each corner stands twice, which makes stairs.
            "xs": [np.repeat(curve.x, 2)[1:] for curve in curves],
            "ys": [np.repeat(height, 2)[:-1] for height in heights],
            "x": last_x,
            "y": last_height,
            "name": [curve.name for curve in curves],
            "colour": [curve.colour for curve in curves],
            "name_y": self._name_heights(last_x, last_height),
            "tip": [f"{curve.name}: {self.measure} = {curve.y[-1]:,g}" for curve in curves],
        }

    def _set_y_ticks(self) -> None:
        low, high = np.expm1([self.figure.y_range.start, self.figure.y_range.end])
        ticks = log_ticks(max(low, 1), max(high, 1)).round()
        if low <= 0:
            ticks = np.append(ticks, 0)
        self.figure.yaxis.ticker.ticks = np.log1p(np.unique(ticks)).tolist()

    def _name_heights(self, last_x: Array, last_height: Array) -> Array:
        """The names of runs that end close together are pushed up, in their order."""
        x_range, y_range = self.figure.x_range, self.figure.y_range
        across = np.log(last_x) / np.log(x_range.end / x_range.start)
        name_height = _NAME_HEIGHT * (y_range.end - y_range.start)
        heights = last_height.copy()
        upwards = np.argsort(heights, kind="stable")
        for rank, run in enumerate(upwards):
            for lower in upwards[:rank]:
                if abs(across[lower] - across[run]) < _NAME_WIDTH:
                    heights[run] = max(heights[run], heights[lower] + name_height)
        return heights
