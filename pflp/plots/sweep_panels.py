"""A sweep's charts on Matplotlib Axes. Lengths are in points."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from pandas.api.types import is_integer_dtype

from pflp.lab.findings import Findings
from pflp.plots import palette
from pflp.plots.numbers import compact, log_ticks
from pflp.plots.sweep_charts import (
    Front,
    cells,
    choices,
    effect_kind,
    lighter_is,
    lines_against_n,
    mean_label,
    n_is_logarithmic,
    own_ticks,
    shortened,
    with_intervals,
)

_FONT_SIZE = 8
_SMALL = 7
_MOST_TICKS = 10
_CELL_TEXT_ROOM = 38  # the size of type that would fit a heat map of one column
_MARKERS = "os^Dv*Ph"
_FRONT_RADIUS = 3.2
_TEXT: dict[str, Any] = {"size": _FONT_SIZE, "color": palette.INK, "parse_math": False}
_LIGHT_TO_DARK = ListedColormap(colormaps["Blues"](np.linspace(0.08, 0.92, 216)))


def effect(axes: Axes, findings: Findings) -> None:
    {"curve": _curve, "choices": _choices, "heat map": _heat_map}[effect_kind(findings)](axes, findings)


def front(axes: Axes, findings: Findings) -> None:
    chart = Front.of(findings)
    best = chart.rows[chart.rows["on_front"]]
    others = chart.rows[~chart.rows["on_front"]]
    axes.step(best["effort"], best["quality"], where="post", color=palette.BEST, linewidth=0.9)
    axes.plot(others["effort"], others["quality"], "o", color=palette.MUTED, mfc="white", markersize=3.6, mew=0.7)
    axes.plot(best["effort"], best["quality"], "D", color=palette.BEST, markersize=4.4, mew=0)
    axes.set(xscale="log", xlim=chart.x_limits, ylim=chart.y_limits)
    _finish(axes, f"{findings.scope}; ◆ Pareto front", mean_label(findings.effort), mean_label(findings.quality))
    _log_ticks(axes.xaxis)
    _number_ticks(axes.yaxis)


def name_the_front(axes: Axes, findings: Findings) -> None:
    """Call it once the Axes have their final size."""
    chart = Front.of(findings)
    width, height = np.array(axes.bbox.size) * 72 / axes.figure.dpi
    names = chart.names(width, height, _SMALL, _FRONT_RADIUS)
    points = chart.rows[["effort", "quality"]].to_numpy()[names.rows]
    line = {"arrowstyle": "-", "color": palette.MUTED, "linewidth": 0.5, "shrinkA": 0, "shrinkB": _FRONT_RADIUS}
    look: dict[str, Any] = _TEXT | {"size": _SMALL, "ha": "center", "va": "center"}
    for point, text, offset, leader in zip(points, names.texts, names.offsets, names.leaders, strict=True):
        axes.annotate(text, tuple(point), tuple(offset), textcoords="offset points", **look)
        if np.isfinite(leader).all():
            axes.annotate("", tuple(point), tuple(leader), textcoords="offset points", arrowprops=line)


def against_n(axes: Axes, findings: Findings, table: pd.DataFrame) -> None:
    lines, remark = lines_against_n(findings, table)
    for (name, rows), colour, marker in zip(lines.items(), palette.SERIES, _MARKERS, strict=False):
        label = shortened(findings.settings.at[name, "short"])
        axes.vlines(rows["n"], rows["low"], rows["high"], color=colour, linewidth=0.7)
        axes.plot(rows["n"], rows["mean"], color=colour, marker=marker, markersize=3.4, linewidth=1, label=label)
    title = "; ".join(filter(None, [remark, "95 % intervals" if table["low"].notna().any() else ""]))
    _finish(axes, title, "points, n", mean_label(findings.measure))
    _number_ticks(axes.yaxis)
    if n_is_logarithmic(table):
        axes.set_xscale("log")
        _log_ticks(axes.xaxis)
    else:
        _number_ticks(axes.xaxis, table["n"])
    legend = axes.legend(
        handles=axes.lines,
        labels=[str(line.get_label()) for line in axes.lines],
        title=findings.key,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        alignment="left",
        fontsize=_SMALL,
        title_fontsize=_SMALL,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _curve(axes: Axes, findings: Findings) -> None:
    rows = with_intervals(findings.settings).sort_values("x")
    axes.fill_between(rows["x"], rows["low"], rows["high"], color=palette.LABEL, alpha=0.15, linewidth=0)
    axes.plot(rows["x"], rows["mean"], "o-", color=palette.LABEL, markersize=3.6, linewidth=1.2)
    _finish(axes, _title(findings), findings.axes[0], mean_label(findings.measure))
    _number_ticks(axes.xaxis, rows["x"])
    _number_ticks(axes.yaxis)


def _choices(axes: Axes, findings: Findings) -> None:
    rows, remark = choices(findings)
    places = np.arange(len(rows))
    axes.hlines(places, rows["low"], rows["high"], color=palette.LABEL, linewidth=1.2)
    axes.plot(rows["mean"], places, "o", color=palette.LABEL, markersize=4)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    title = "\n".join(filter(None, [_title(findings), remark]))
    _finish(axes, title, mean_label(findings.measure), findings.choices_label)
    axes.set_yticks(places, rows["tick"], parse_math=False)
    _number_ticks(axes.xaxis)


def _heat_map(axes: Axes, findings: Findings) -> None:
    chart = cells(findings)
    means = np.full((len(chart.y_ticks), len(chart.x_ticks)), np.nan)
    means[chart.rows["row"], chart.rows["column"]] = chart.rows["mean"]
    colours = _LIGHT_TO_DARK if chart.best < chart.worst else _LIGHT_TO_DARK.reversed()
    low, high = sorted([chart.best, chart.worst])
    edges = (np.arange(count + 1) - 0.5 for count in reversed(means.shape))
    mesh = axes.pcolormesh(*edges, means, cmap=colours, vmin=low, vmax=high, edgecolor="face", linewidth=0.2)
    for cell in chart.rows[chart.rows["text"] != ""].itertuples():
        size = min(_SMALL, _CELL_TEXT_ROOM / len(chart.x_ticks))
        axes.text(cell.column, cell.row, cell.text, ha="center", va="center", size=size, color=cell.ink)
    _finish(axes, f"{findings.scope}; {lighter_is(findings.measure)}", *findings.axes)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    for axis, ticks in ((axes.xaxis, chart.x_ticks), (axes.yaxis, chart.y_ticks)):
        stride = 1 + (len(ticks) - 1) // _MOST_TICKS
        axis.set_ticks(range(0, len(ticks), stride), ticks[::stride], parse_math=False)

    bar = axes.figure.colorbar(mesh, ax=axes, aspect=28, pad=0.03)
    bar.set_label(mean_label(findings.measure), **_TEXT)
    bar.ax.spines[:].set_visible(False)
    bar.ax.tick_params(labelsize=_SMALL, length=2, width=0.6)
    _number_ticks(bar.ax.yaxis)
    if bar.solids:  # Matplotlib would put a bitmap into the file
        bar.solids.set(rasterized=False, edgecolor="face")


def _title(findings: Findings) -> str:
    has_intervals = findings.settings["low"].notna().any()
    return f"{findings.scope}; 95 % intervals" if has_intervals else findings.scope


def _finish(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    axes.set_title(title, loc="right", size=_SMALL, color=palette.MUTED)
    axes.set_xlabel(x_label, **_TEXT)
    axes.set_ylabel(y_label, **_TEXT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_linewidth(0.6)
    axes.tick_params(labelsize=_SMALL, length=2.5, width=0.6)
    axes.grid(color="#e6e9ed", linewidth=0.4)
    axes.set_axisbelow(True)


def _number_ticks(axis: Axis, values: pd.Series | None = None) -> None:
    """At the `values` themselves, if they are few and far enough apart."""
    if values is not None and (ticks := own_ticks(values)):
        axis.set_ticks(ticks)
    else:
        is_whole = values is not None and is_integer_dtype(values)
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=is_whole))
    axis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))


def _log_ticks(axis: Axis) -> None:
    axis.set_ticks(log_ticks(*axis.get_view_interval()).tolist())
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))
