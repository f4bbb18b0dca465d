"""The race between POPMUSIC and tabu search on the whole map, as two small charts."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pflp.plots import palette
from pflp.plots.printing import figure_bytes, quiet_axes
from pflp.replay.race import Race

_POPMUSIC: dict[str, Any] = {"color": palette.LABEL, "label": "POPMUSIC", "marker": "o"}
_TABU: dict[str, Any] = {"color": palette.TABU, "label": "tabu search alone", "marker": "s", "linestyle": "--"}


def descent_chart(race: Race) -> bytes:
    """Both methods' f against the work done, as SVG."""
    figure, axes = _chart(
        f"The race on {race.n:,} points", "work: moves weighed, in millions", "f of the best solution"
    )
    for runner, look in ((race.popmusic, _POPMUSIC), (race.tabu, _TABU)):
        axes.plot(runner.work / 1e6, runner.f, markevery=[-1], **look)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False, fontsize=11)
    return figure_bytes(figure, "svg")


def work_chart(races: list[Race]) -> bytes:
    """The work of both methods' whole runs against n, as SVG."""
    figure, axes = _chart("Work as the map grows", "points n", "moves weighed, in millions")
    sizes = [race.n for race in races]
    axes.plot(sizes, [race.popmusic.work[-1] / 1e6 for race in races], **_POPMUSIC)
    axes.plot(sizes, [race.tabu.work[-1] / 1e6 for race in races], **_TABU)
    axes.set_xlim(0, 1.04 * max(sizes))
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda n, _: f"{n:,.0f}"))
    axes.legend(frameon=False, fontsize=11)
    return figure_bytes(figure, "svg")


def _chart(title: str, x_title: str, y_title: str) -> tuple[Figure, Axes]:
    figure = Figure((4.6, 3.2), layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(title, loc="left", size=12, color=palette.INK)
    quiet_axes(axes, x_title, y_title)
    return figure, axes
