"""What the Tune tab's charts share. Each is built once and then given new data, which is far quicker than a new one."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from pflp.model.jit import Array
from pflp.plots import palette

TEXT_STYLE = {"text_font_size": "11px", "text_color": palette.INK}
COMPACT_TICKS = "return tick.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 4})"
_ONES_TWOS_AND_FIVES = np.array([digit * 10.0**power for power in range(-7, 14) for digit in (1, 2, 5)])
_POWERS_OF_TEN = _ONES_TWOS_AND_FIVES[::3]
_MOST_LOG_TICKS = 7


class Chart:
    """Its ranges are set by hand: those that follow the data fill the console with warnings while there is none."""

    def __init__(self, name: str, log_x: bool = False) -> None:
        self.figure = figure(
            name=name,
            title="",
            x_axis_type="log" if log_x else "linear",
            x_range=(1, 10),
            y_range=(0, 1),
            tools="",
            toolbar_location=None,
            sizing_mode="stretch_both",
            outline_line_color=None,
            min_border_right=16,
        )
        self.figure.title.update(text_font_size="0.85rem", text_color=palette.INK)
        self.figure.grid.grid_line_color = "#eef1f4"
        for axis in self.figure.axis:
            axis.update(
                axis_line_color=palette.FAINT,
                major_tick_line_color=None,
                minor_tick_line_color=None,
                axis_label_text_font_style="normal",
                axis_label_text_color=palette.MUTED,
                major_label_text_color=palette.MUTED,
                formatter=models.CustomJSTickFormatter(code=COMPACT_TICKS),
            )
            axis.ticker.desired_num_ticks = 5
        if log_x:
            self.figure.xaxis.ticker = models.FixedTicker()

    def _fit_x(self, values: Any, margin: float) -> None:
        start, end = _span(values, margin, margin)
        self.figure.x_range.update(start=start, end=end)

    def _fit_log_x(self, values: Any, below: float, above: float) -> None:
        start, end = np.exp(_span(np.log(values), below, above)).tolist()
        self.figure.x_range.update(start=start, end=end)
        self.figure.xaxis.ticker.ticks = log_ticks(start, end).tolist()

    def _fit_y(self, values: Any, below: float = 0.08, above: float = 0.08) -> None:
        start, end = _span(values, below, above)
        self.figure.y_range.update(start=start, end=end)

    def _set_titles(self, title: str, x_label: str, y_label: str = "") -> None:
        self.figure.title.text = title
        self.figure.xaxis.axis_label = x_label
        self.figure.yaxis.axis_label = y_label

    def _add_tips(self, *renderers: Any) -> None:
        self.figure.add_tools(models.HoverTool(renderers=list(renderers), tooltips="@tip", limit=4))


def empty_source(*columns: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in (*columns, "tip")})


def mean_text(value: float) -> str:
    """A mean, to about three figures."""
    if np.isnan(value):
        return ""
    for least, decimals in ((1000, 0), (10, 1), (1, 2)):
        if value >= least:
            return f"{value:,.{decimals}f}"
    return f"{value:.3f}"


def log_ticks(low: float, high: float) -> Array:
    """Round numbers, a handful of them, for a logarithmic axis."""
    for candidates in (_ONES_TWOS_AND_FIVES, _POWERS_OF_TEN, _POWERS_OF_TEN[::2]):
        ticks = candidates[(low <= candidates) & (candidates <= high)]
        if len(ticks) <= _MOST_LOG_TICKS:
            break
    if len(ticks) > 1:
        return ticks
    three_between = np.geomspace(low, high, 5)[1:-1]
    return np.array([float(f"{tick:.2g}") for tick in three_between])


def _span(values: Any, below: float, above: float) -> tuple[float, float]:
    """The ends of these values with margins, given as shares of their spread."""
    values = np.asarray(values, float)
    low, high = float(values.min()), float(values.max())
    spread = high - low or max(1, abs(low) / 10)
    return low - below * spread, high + above * spread
