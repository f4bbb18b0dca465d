"""The Live view's chart of f, c or what is hidden, as runs go on."""

import holoviews as hv
import numpy as np

from pflp.dashboard.tune.methods import NAMES, NOW, captions
from pflp.dashboard.tune.work import X_AXES, TuneWork
from pflp.lab.findings import MEASURES
from pflp.plots import palette
from pflp.plots.scales import Scale, stairs
from pflp.plots.sweep_charts import LayeredChart, shortened
from pflp.search.methods import Method

COLOURS = dict(zip(NAMES, palette.SERIES, strict=True))


def plotted_measures(work: TuneWork) -> list[str]:
    """The two that get a chart."""
    goals = {_goal(method) for method in work.methods.values()}
    return [*sorted(goals), "c"][:2]


def descent(work: TuneWork, measure: str) -> LayeredChart:
    """Each curve ends in a mark of its own shape, which the legend names by what sets that run apart."""
    against = work.choices["live"]["against"]
    names = [name for name in [*work.pins, NOW] if measure in ("c", _goal(work.methods[name]))]  # Now lies on top
    curves = {name: run.curves for name in names if (run := work.result(name))}
    unknown = [name for name, curve in curves.items() if against not in curve]
    curves = {name: curve for name, curve in curves.items() if name not in unknown}
    remark = f"work is unknown for {', '.join(unknown)}" if unknown else ""
    heading = f"{measure}(S) of the best solution so far" if measure != "hidden" else "Least hidden so far"
    heading = f"{heading}; {remark}" if remark else heading
    if not curves:
        return LayeredChart([], Scale(X_AXES[against], (0, 1), []), Scale("", (0, 1), []), heading, remark)

    caption_of = captions(work.methods)
    layers = []
    for name, curve in curves.items():
        efforts, heights = curve[against], np.log1p(curve[measure])
        end = (efforts[-1:], heights[-1:], [f"{caption_of[name]}; {measure} = {curve[measure][-1]:,.10g}"])
        layers += [
            hv.Curve(stairs(efforts, heights), group="Series"),
            hv.Scatter(end, vdims=["y", "tip"], group="Series", label=shortened(caption_of[name])),
        ]
    x = Scale.logarithmic(X_AXES[against], np.concatenate([curve[against] for curve in curves.values()]), 0.02, 0.04)
    values = np.concatenate([curve[measure] for curve in curves.values()])
    y = Scale.of_counts(MEASURES[measure].axis_label, np.log1p(values))
    styles = [NAMES.index(name) for name in curves]
    return LayeredChart(layers, x, y, heading, remark, styles=styles, legend_corner="bottom_left")


def _goal(method: Method) -> str:
    return "hidden" if method.hides else "f"
