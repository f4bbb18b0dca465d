"""The Sweep view's charts in Bokeh. `plots/sweep_charts.py` says what they hold."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.palettes import Blues256
from pandas.api.types import is_integer_dtype

from pflp.dashboard.tune.charts import COMPACT_TICKS, TEXT_STYLE, BokehChart, empty_source
from pflp.lab.findings import MEASURES, Findings
from pflp.plots import palette
from pflp.plots.numbers import log_ticks, mean_text
from pflp.plots.sweep_charts import (
    Front,
    Names,
    cells,
    choices,
    lighter_is,
    lines_against_n,
    mean_label,
    n_is_logarithmic,
    own_ticks,
    shortened,
    with_intervals,
)

_MOST_TICKS = 12
_LIGHT_TO_DARK = Blues256[235:20:-1]
_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "star", "plus", "hex")
_CENTRED = {"text_align": "center", "text_baseline": "middle"}
_NAME_SIZE = 10
_LEGEND_LINE = 0.05  # of the height that the lines take
_FRONT_RADIUS = 5


class CurveChart(BokehChart):
    """Means against a number, in the band of their intervals."""

    def __init__(self) -> None:
        super().__init__("effect")
        plot = self.figure
        self._source = empty_source("x", "mean", "low", "high")
        plot.varea("x", "low", "high", color=palette.LABEL, alpha=0.15, source=self._source)
        plot.line("x", "mean", color=palette.LABEL, line_width=2, source=self._source)
        self._add_tips(plot.scatter("x", "mean", color=palette.LABEL, size=8, source=self._source))

    def show(self, findings: Findings) -> None:
        title = f"Mean {MEASURES[findings.measure].name}, with its 95 % interval"
        self._set_titles(title, findings.axes[0], mean_label(findings.measure))
        rows = with_intervals(findings.settings).sort_values("x")
        self.figure.xaxis.ticker.min_interval = 1 if is_integer_dtype(rows["x"]) else 0
        self._fit_x(rows["x"], margin=0.05)
        self._fit_y(rows[["low", "high"]])
        self._source.data = _columns(rows, "x", "mean", "low", "high")


class ChoiceChart(BokehChart):
    """A mean and its interval for each choice, one under another."""

    def __init__(self) -> None:
        super().__init__("choices")
        plot = self.figure
        plot.yaxis.ticker = models.FixedTicker()
        self._source = empty_source("place", "mean", "low", "high")
        plot.segment("low", "place", "high", "place", color=palette.LABEL, line_width=2, source=self._source)
        self._add_tips(plot.scatter("mean", "place", color=palette.LABEL, size=8, source=self._source))

    def show(self, findings: Findings) -> None:
        rows, remark = choices(findings)
        title = remark.capitalize() or "Means, 95 % intervals"  # the names leave little room
        self._set_titles(title, mean_label(findings.measure), findings.choices_label)
        _name_ticks(self.figure.yaxis, rows["tick"].tolist(), most=len(rows))
        self.figure.y_range.update(start=len(rows) - 0.5, end=-0.5)
        self._fit_x(rows[["low", "high"]], margin=0.08)
        self._source.data = _columns(rows.assign(place=range(len(rows))), "place", "mean", "low", "high")


class HeatMap(BokehChart):
    """Means over two parameters."""

    def __init__(self) -> None:
        super().__init__("heat")
        plot = self.figure
        plot.xaxis.ticker, plot.yaxis.ticker = models.FixedTicker(), models.FixedTicker()
        self._source = empty_source("column", "row", "mean", "text", "ink")
        self._colours = models.LinearColorMapper(_LIGHT_TO_DARK, low=0, high=1)
        fill = {"field": "mean", "transform": self._colours}
        self._add_tips(plot.rect("column", "row", 1, 1, fill_color=fill, line_color="white", source=self._source))
        plot.text("column", "row", "text", text_color="ink", text_font_size="11px", source=self._source, **_CENTRED)
        ticks = models.CustomJSTickFormatter(code=COMPACT_TICKS)
        plot.add_layout(models.ColorBar(color_mapper=self._colours, width=10, formatter=ticks), "right")
        plot.grid.visible = False

    def show(self, findings: Findings) -> None:
        measure = findings.measure
        self._set_titles(f"Mean {MEASURES[measure].name}: {lighter_is(measure)}", *findings.axes)
        chart = cells(findings)
        low, high = sorted([chart.best, chart.worst])
        self._colours.update(low=low, high=high, palette=_LIGHT_TO_DARK[:: 1 if chart.best == low else -1])
        _name_ticks(self.figure.xaxis, chart.x_ticks, _MOST_TICKS)
        _name_ticks(self.figure.yaxis, chart.y_ticks, _MOST_TICKS)
        self.figure.x_range.update(start=-0.5, end=len(chart.x_ticks) - 0.5)
        self.figure.y_range.update(start=-0.5, end=len(chart.y_ticks) - 0.5)
        self._source.data = _columns(chart.rows, "column", "row", "mean", "text", "ink")


class SizeChart(BokehChart):
    """Means against n, with a line for each setting. A wide range of n is drawn as its logarithm."""

    def __init__(self) -> None:
        super().__init__("size")
        plot = self.figure
        plot.xaxis.ticker = models.FixedTicker()
        self._lines = models.ColumnDataSource({"xs": [], "ys": [], "colour": []})
        self._points = empty_source("x", "mean", "low", "high", "colour", "marker", "short")
        plot.multi_line("xs", "ys", color="colour", line_width=1.5, source=self._lines)
        plot.segment("x", "low", "x", "high", color="colour", source=self._points)
        marks = plot.scatter("x", "mean", color="colour", marker="marker", size=7, source=self._points)
        self._add_tips(marks)
        self._legend = models.Legend(
            items=[models.LegendItem(label={"field": "short"}, renderers=[marks])],
            label_text_font_size=f"{_NAME_SIZE}px",
            title_text_font_size=f"{_NAME_SIZE}px",
            title_text_font_style="normal",
            border_line_color=None,
            background_fill_alpha=0.6,
            glyph_height=12,
            glyph_width=12,
            label_height=12,
            spacing=0,
            margin=2,
            padding=2,
        )
        plot.add_layout(self._legend)

    def show(self, findings: Findings, table: pd.DataFrame) -> None:
        measure = findings.measure
        lines, remark = lines_against_n(findings, table)
        self._set_titles(remark.capitalize() or "Against n", "points, n", mean_label(measure))
        scale: Callable[[Any], Any] = np.log if n_is_logarithmic(table) else np.asarray
        parts = [
            rows.assign(x=scale(rows["n"]), colour=colour, marker=marker)
            for rows, colour, marker in zip(lines.values(), palette.SERIES, _MARKERS, strict=False)
        ]
        rows = pd.concat(parts)
        rows["short"] = rows["name"].map(findings.settings["short"]).map(shortened)
        rows["tip"] = [f"{row.name}, n = {row.n:,}: {mean_text(row.mean, measure)}" for row in rows.itertuples()]
        self._fit_x(rows["x"], margin=0.06)
        self._set_n_ticks(table["n"], n_is_logarithmic(table))
        legend_room = _LEGEND_LINE * (len(parts) + 1)
        if MEASURES[measure].more_is_better:  # the lines then start at the top
            self._fit_y(rows[["low", "high"]], below=legend_room)
            self._legend.update(title=findings.key, location="bottom_left")
        else:
            self._fit_y(rows[["low", "high"]], above=legend_room)
            self._legend.update(title=findings.key, location="top_left")
        self._lines.data = {
            "xs": [part["x"].tolist() for part in parts],
            "ys": [part["mean"].tolist() for part in parts],
            "colour": list(palette.SERIES[: len(parts)]),
        }
        names = ("x", "mean", "low", "high", "colour", "marker", "short", "tip")
        self._points.data = {name: rows[name].tolist() for name in names}

    def _set_n_ticks(self, n: pd.Series, is_logarithmic: bool) -> None:
        axis = self.figure.xaxis
        if is_logarithmic:
            axis.ticker.ticks = np.log(log_ticks(0.9 * n.min(), 1.1 * n.max())).tolist()
            axis.formatter.code = "return Math.round(Math.exp(tick)).toLocaleString('en')"
        else:
            axis.ticker.ticks = own_ticks(n) or np.linspace(n.min(), n.max(), 4).round().tolist()
            axis.formatter.code = "return tick.toLocaleString('en')"


class ParetoChart(BokehChart):
    """Quality against effort. `on_resize()` is called when the names need placing again."""

    def __init__(self, on_resize: Callable[[], object]) -> None:
        super().__init__("front", log_x=True)
        plot = self.figure
        self._others = empty_source("effort", "quality")
        self._front = empty_source("effort", "quality")
        self._names = models.ColumnDataSource(name="front-names")
        self._leaders = models.ColumnDataSource()
        self._clear_names()
        self._shown: Front | None = None
        self._area = {"inner_width": 0, "inner_height": 0}
        at = ("effort", "quality")
        plot.step(*at, mode="after", color=palette.BEST, line_width=1.5, source=self._front)
        plot.ray(*at, "length", "angle", length_units="screen", color=palette.MUTED, source=self._leaders)
        self._add_tips(
            plot.scatter(*at, size=7, color=palette.MUTED, fill_color="white", source=self._others),
            plot.scatter(*at, size=12, marker="diamond", color=palette.BEST, source=self._front),
        )
        look = TEXT_STYLE | _CENTRED | {"text_font": {"value": palette.FONT}, "text_font_size": f"{_NAME_SIZE}px"}
        plot.text(*at, "text", x_offset="dx", y_offset="dy", source=self._names, **look)

        def note_area(side: str, _old: int, new: int) -> None:
            self._area[side] = new
            self._clear_names()  # they were placed for another size
            on_resize()

        for side in self._area:
            plot.on_change(side, note_area)

    def show(self, findings: Findings) -> None:
        self._set_titles("Pareto front (◆)", mean_label(findings.effort), mean_label(findings.quality))
        front = self._shown = Front.of(findings)
        (left, right), (bottom, top) = front.x_limits, front.y_limits
        self.figure.x_range.update(start=left, end=right)
        self.figure.y_range.update(start=bottom, end=top)
        self.figure.xaxis.ticker.ticks = log_ticks(left, right).tolist()
        self._front.data = _columns(front.rows[front.rows["on_front"]], "effort", "quality")
        self._others.data = _columns(front.rows[~front.rows["on_front"]], "effort", "quality")
        self._clear_names()

    def placing(self) -> Callable[[], tuple[Front, Names]] | None:
        """A function for a thread, whose result goes to `show_names`. None until the browser has told the size."""
        front = self._shown
        width, height = self._area.values()
        if front is None or min(width, height) <= 0:
            return None
        return lambda: (front, front.names(width, height, _NAME_SIZE, _FRONT_RADIUS))

    def show_names(self, front: Front, names: Names) -> None:
        if front is not self._shown:
            return
        points = front.rows[["effort", "quality"]].iloc[names.rows]
        dx, dy = names.offsets.T
        self._names.data = points.assign(text=names.texts, dx=dx, dy=-dy).to_dict("list")  # Bokeh's dy is down
        dx, dy = names.leaders.T
        self._leaders.data = points.assign(length=np.hypot(dx, dy), angle=np.arctan2(dy, dx)).dropna().to_dict("list")

    def _clear_names(self) -> None:
        self._names.data = {name: [] for name in ("effort", "quality", "text", "dx", "dy")}
        self._leaders.data = {name: [] for name in ("effort", "quality", "length", "angle")}


def _columns(rows: pd.DataFrame, *names: str) -> dict[str, list[Any]]:
    """These columns of some of `Findings.settings`, and a tip for each."""
    tips = [
        f"{row.name}: f {mean_text(row.f)}, c {mean_text(row.c)}, {mean_text(row.seconds)} s"
        for row in rows.itertuples()
    ]
    return {name: rows[name].tolist() for name in names} | {"tip": tips}


def _name_ticks(axis: Any, texts: Sequence[str], most: int) -> None:
    """Put the texts at 0, 1, 2 and so on."""
    stride = 1 + (len(texts) - 1) // most
    axis.ticker.ticks = list(range(0, len(texts), stride))
    axis.formatter.code = f"return {json.dumps(list(texts))}[tick] ?? ''"
