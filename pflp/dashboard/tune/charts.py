"""What the Tune tab's charts share. Each is built once and then given new data, which is far quicker than a new one."""

from typing import Any

from bokeh import models
from bokeh.plotting import figure

from pflp.plots import palette
from pflp.plots.numbers import log_span, log_ticks, span

TEXT_STYLE = {"text_font_size": "11px", "text_color": palette.INK}
COMPACT_TICKS = "return tick.toLocaleString('en', {notation: 'compact', maximumSignificantDigits: 4})"


class BokehChart:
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
        start, end = span(values, margin, margin)
        self.figure.x_range.update(start=start, end=end)

    def _fit_log_x(self, values: Any, below: float, above: float) -> None:
        start, end = log_span(values, below, above)
        self.figure.x_range.update(start=start, end=end)
        self.figure.xaxis.ticker.ticks = log_ticks(start, end).tolist()

    def _fit_y(self, values: Any, below: float = 0.08, above: float = 0.08) -> None:
        start, end = span(values, below, above)
        self.figure.y_range.update(start=start, end=end)

    def _set_titles(self, title: str, x_label: str, y_label: str = "") -> None:
        self.figure.title.text = title
        self.figure.xaxis.axis_label = x_label
        self.figure.yaxis.axis_label = y_label

    def _add_tips(self, *renderers: Any) -> None:
        self.figure.add_tools(models.HoverTool(renderers=list(renderers), tooltips="@tip", limit=4))


def empty_source(*columns: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in (*columns, "tip")})
