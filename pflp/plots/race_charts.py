"""The race between POPMUSIC and tabu search on the whole map, as two small charts."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pflp.plots import palette
from pflp.plots.printing import figure_bytes, quiet_axes
from pflp.replay.race import Race

_POPMUSIC: dict[str, Any] = {"color": palette.LABEL, "label": "POPMUSIC", "marker": "o"}
_TABU: dict[str, Any] = {"color": palette.TABU, "label": "tabu search alone", "marker": "s", "linestyle": "--"}


def descent_chart(race: Race) -> bytes:
    """Both methods' f against the work done, as SVG."""
    curves = [(runner.work / 1e6, runner.f) for runner in (race.popmusic, race.tabu)]
    titles = f"The race on {race.n:,} points", "work: moves weighed, in millions", "f of the best solution"
    return _chart(curves, *titles, markevery=[-1])


def work_chart(races: list[Race]) -> bytes:
    """The work of both methods' whole runs against n, as SVG."""
    sizes, *methods = zip(*races, strict=True)
    curves = [(sizes, [runner.work[-1] / 1e6 for runner in runners]) for runners in methods]
    return _chart(curves, "Work as the map grows", "points n", "moves weighed, in millions")


def _chart(curves: list[Any], title: str, x_title: str, y_title: str, **options: Any) -> bytes:
    """`curves` are the x and y of POPMUSIC, and then of tabu search."""
    figure = Figure((4.6, 3.2), layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(title, loc="left", size=12, color=palette.INK)
    quiet_axes(axes, x_title, y_title)
    for curve, look in zip(curves, (_POPMUSIC, _TABU), strict=True):
        axes.plot(*curve, **look, **options)
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.legend(frameon=False, fontsize=11)
    return figure_bytes(figure, "svg")
