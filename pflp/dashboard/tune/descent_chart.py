"""The Live view's chart of f or c as runs go on."""

import holoviews as hv
import numpy as np

from pflp.dashboard.tune.solving import Solved
from pflp.dashboard.tune.work import X_AXES
from pflp.model.jit import Array
from pflp.plots.scales import Scale, compact, log_ticks, span, stairs
from pflp.plots.sweep_charts import LayeredChart

# The room that a run's name takes, as shares of the chart.
_NAME_WIDTH = 0.05
_NAME_HEIGHT = 0.09


def descent(runs: dict[str, Solved], colours: list[str], measure: str, against: str) -> LayeredChart:
    """Each curve ends in its run's name, so colour is not the only key.

    Heights are log(1 + value): the runs differ near the bottom, and may reach 0.
    """
    heading = f"{measure}(S) of the best solution so far"
    if not runs:
        return LayeredChart([], Scale(X_AXES[against], (0, 1), []), Scale("", (0, 1), []), heading)
    efforts = [run.curves[against] for run in runs.values()]
    heights = [np.log1p(run.curves[measure]) for run in runs.values()]
    x = Scale.logarithmic(X_AXES[against], np.concatenate(efforts), below=0.02, above=0.12)
    y = _height_scale(np.concatenate(heights))

    last_x = np.array([effort[-1] for effort in efforts])
    last_y = np.array([height[-1] for height in heights])
    tips = [f"{name}: {measure} = {run.curves[measure][-1]:,g}" for name, run in runs.items()]
    name_y = y.value_at(_pushed_apart(x.share_of(last_x), y.share_of(last_y)))
    layers = [
        *(hv.Curve(stairs(effort, height), group="Series") for effort, height in zip(efforts, heights, strict=True)),
        hv.Scatter((last_x, last_y, colours, tips), vdims=["y", "colour", "tip"], group="Ends"),
        hv.Labels((last_x, name_y, list(runs)), vdims="text", group="Runs"),
    ]
    return LayeredChart(layers, x, y, heading, series_colours=colours)


def _height_scale(heights: Array) -> Scale:
    ends = span(heights)
    low, high = np.expm1(ends)
    values = log_ticks(max(low, 1), max(high, 1)).round()
    if low <= 0:
        values = np.append(values, 0)
    return Scale("", ends, [(np.log1p(value), compact(value)) for value in np.unique(values)])


def _pushed_apart(across: Array, up: Array) -> Array:
    """The names of runs that end close together are pushed up, in their order."""
    up = up.copy()
    upwards = np.argsort(up, kind="stable")
    for rank, run in enumerate(upwards):
        for lower in upwards[:rank]:
            if abs(across[lower] - across[run]) < _NAME_WIDTH:
                up[run] = max(up[run], up[lower] + _NAME_HEIGHT)
    return up
