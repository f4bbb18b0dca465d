"""A sweep as a figure for a paper."""

import math
import os
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure

from pflp.files.source import gunzip, read_bytes
from pflp.lab.findings import MEASURES, SETTING, Comparison, Size
from pflp.lab.runs import as_table, read_rows
from pflp.labelling.default_style import default_style
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.plots.paper import PaperFigure
from pflp.plots.sweep_charts import LayeredChart, Styles, against_n, against_work, effect, pareto
from pflp.plots.sweep_panels import area_of, draw_panel

CHARTS = ("effect", "pareto", "size", "work")
_PANEL = (3.4, 2.6)  # inches: one column of a paper
_WIDE_PANEL = (4.6, 2.6)  # with a legend or long names beside it
_PANELS_ACROSS = 2
_MOST_PANELS = 12
_LACKING = {
    "gap": "the gap needs every instance's optimum, and for {runs} some are not known; "
    "add pflp.Exact() to the sweep's methods",
    "work": "for {runs}, some runs' work is unknown; leave those out, or compare seconds",
}
_AS_WRITTEN = {"text.parse_math": False}  # a setting's name may hold dollar signs


def plot_sweep(
    runs: pd.DataFrame | str | os.PathLike[str],
    chart: Literal["effect", "pareto", "size", "work"] = "effect",
    measure: Literal["f", "hidden", "c", "percent_free", "gap", "work", "seconds"] | None = None,
    *,
    n: int | Literal["pooled"] | None = None,
) -> Figure:
    """Draw one of the Tune tab's charts of a sweep, at the size of a paper's column.

    Parameters
    ----------
    runs
        Rows from `sweep` with all their columns, or the path of a sweep's CSV file. Failed runs are left out. Settings
        are named by the parameters that vary, or by a column `setting` of your own.
    chart
        "effect" sets the measure against what varies: a curve, a dot for each choice, or a heat map for two
        parameters. Up to 16 settings that do not fill a grid get a dot each.
        "pareto" sets quality against time or work. "size" has a line for each setting, against n.
        "work" has a line for each setting too: its mean f, or what it hides, within each budget of work.
    measure
        By default "f", or "hidden" if all runs hide labels.
        "percent_free" is the share of labels without a conflict, and "gap" is f less the proven least f.
    n
        The instances of this size alone, or all sizes "pooled". By default each size gets a panel of its own,
        which maps of slightly different sizes share.
        The chart "size" always shows all; n says where its best eight settings are chosen, if there are more.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its `savefig` writes SVG, PDF or PNG.

    Raises
    ------
    InputError
        If `runs` is not a sweep's or holds no finished run, an argument is wrong, no run has this n, there are more
        than 12 sizes for panels, or the runs lack what is asked for, as when an optimum is not known for the gap.
    """
    comparison = Comparison(_checked_runs(runs))
    shown = comparison.goal if measure is None else measure
    for name, value, options in (("chart", chart, CHARTS), ("measure", shown, MEASURES)):
        if not isinstance(value, str) or value not in options:
            raise InputError(f"{name} must be one of {', '.join(options)}, not {repr(value)[:40]}")
    sizes = _chosen_sizes(comparison, n)
    if chart == "size":
        sizes = _one_for_each_p(comparison, sizes, shown)
    if len(sizes) > _MOST_PANELS:
        raise InputError(f'the runs have {len(sizes):,} sizes, too many for a panel each; give one n, or n="pooled"')
    for size in sizes:
        if shown not in comparison.measures(size):
            lack = _LACKING.get(shown, f"the objective leaves no {shown} to compare for {{runs}}")
            raise InputError(lack.format(runs=size or "these runs"))
    return sweep_figure(comparison, chart, shown, sizes, styles={})


@default_style(_AS_WRITTEN)
def chart_figure(chart: LayeredChart) -> PaperFigure:
    """One chart with a legend."""
    figure = PaperFigure(_WIDE_PANEL, layout="constrained")
    draw_panel(figure.add_subplot(), chart)
    return figure


@default_style(_AS_WRITTEN)
def sweep_figure(
    comparison: Comparison, chart: str, measure: str, sizes: list[Size | None], styles: Styles
) -> PaperFigure:
    """A panel for each size."""
    across = min(len(sizes), _PANELS_ACROSS)
    down = math.ceil(len(sizes) / across)
    is_wide = chart in ("size", "work") or comparison.axes == [SETTING]
    width, height = _WIDE_PANEL if is_wide else _PANEL
    figure = PaperFigure((across * width, down * height), layout="constrained")
    panels = [
        (figure.add_subplot(down, across, number), comparison.findings(measure, size))
        for number, size in enumerate(sizes, start=1)
    ]
    for axes, findings in panels:
        if chart == "effect":
            draw_panel(axes, effect(findings))
        elif chart == "pareto":
            draw_panel(axes, pareto(findings, None))
        elif chart == "size":
            draw_panel(axes, against_n(findings, comparison.against_n(measure, findings.size), styles))
        elif curves := comparison.against_work(findings):
            draw_panel(axes, against_work(findings, curves, styles))
        else:
            raise InputError(f"{findings.scope}: no run has a curve, since its work is unknown or its file is too old")
    if chart == "pareto":  # the names are placed for one layout, which must then stay
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for axes, findings in panels:
            axes.clear()
            draw_panel(axes, pareto(findings, area_of(axes)))
    return figure


def _checked_runs(runs: Any) -> pd.DataFrame:
    """A DataFrame is checked as its file would be, which also undoes what `read_csv` does to whole numbers."""
    if isinstance(runs, pd.DataFrame):
        table = as_table(read_rows(runs.to_csv(index=False).encode(errors="replace"), "runs"))
        if SETTING in runs and len(table) == len(runs):
            table[SETTING] = [str(name) for name in runs[SETTING]]
    elif isinstance(runs, str | os.PathLike):
        table = as_table(read_rows(gunzip(read_bytes(runs), str(runs), limits.UNPACKED_BYTES), str(runs)))
    else:
        raise InputError(f"runs must be a DataFrame from sweep, or a sweep's CSV file, not {type(runs).__name__}")
    if table["f"].isna().all():
        raise InputError("there is no finished run to draw")
    return table


def _chosen_sizes(comparison: Comparison, n: Any) -> list[Size | None]:
    if isinstance(n, str) and n == "pooled":
        return [None] if len(comparison.sizes) > 1 else [*comparison.sizes]
    if n is None:
        return [*comparison.sizes]
    runs = comparison.runs
    sizes: list[Size | None] = (
        [Size(n, p) for p in sorted(set(runs["p"][runs["n"] == n]))] if limits.is_whole(n) else []
    )
    if not sizes:
        known = ", ".join(dict.fromkeys(str(size.n) for size in comparison.sizes[:_MOST_PANELS]))
        raise InputError(f'n must be "pooled" or one of the runs\' sizes ({known}), not {repr(n)[:40]}')
    return sizes


def _one_for_each_p(comparison: Comparison, sizes: list[Size | None], measure: str) -> list[Size | None]:
    """Of those that have the measure, if any has, the largest."""
    usable = [size for size in sizes if measure in comparison.measures(size)] or sizes
    return list({size and size.p: size for size in usable}.values())
