"""f(S) and c(S) over the steps of a run, and f(S) over the work of a race."""

import numpy as np

from pflp.model.cost import TENTHS
from pflp.model.jit import Array
from pflp.plots.layers import PlotLayers
from pflp.replay.narration.wording import measure_name
from pflp.replay.player import Player
from pflp.replay.race import Race

_CURVE_POINTS = 400
_SIDE_MARGIN, _BOTTOM_MARGIN, _TOP_MARGIN = 0.015, 0.05, 0.08  # as shares of the axes
_LEAST_ROOM_AHEAD = 8  # steps
_WORK_UNITS = {10**9: ", in billions", 10**6: ", in millions", 10**3: ", in thousands", 1: ""}


def curve_titles(player: Player) -> tuple[str, str, str]:
    """Of the horizontal axis, and of the two upright ones."""
    method = player.shown.method
    across = "sub-problem" if method.has_subproblems else "step of 50 iterations" if method.kind == "tabu" else "step"
    return across, measure_name(player.shown.instance, method.hides), "f(S)" if method.hides else "c(S)"


def curve_layers(player: Player, plot: str, levels: dict[str, float]) -> PlotLayers:
    """The plot "f" or "c": bold up to the S on show, and faint after it. `levels` are lines across it.

    The horizontal axis counts sub-problems, so an edit is an upright jump. A method that hides has what is hidden in
    the first plot, and f in the second.
    """
    timeline, shown = player.timeline, player.shown
    name = {"f": "hidden", "c": "f"}[plot] if shown.method.hides else plot
    log = timeline.shown_log()
    now = player.place.step if shown.tick is None else player.place.step - 1
    edits = np.array(sorted(at for at in timeline.edits if at <= timeline.known), int)
    steps = np.union1d(_sample(log), [now, *edits, *(edits - 1)])
    numbers = steps - np.searchsorted(edits, steps, side="right")
    curve = _curve(log, name, steps, numbers)
    past = curve[steps <= now]
    if shown.phase == "move" and not shown.growth:  # a search of the whole map changes S with every move
        share = len(shown.moves) / len(shown.all_moves)
        past = np.vstack([past, [past[-1, 0] + share, getattr(shown.score, name)]])
    earlier = curve[:0]
    if player.earlier_run and player.earlier_run.method.hides == shown.method.hides:
        sample = _sample(player.earlier_run.log)
        earlier = _curve(player.earlier_run.log, name, sample, sample)

    widest, highest = np.vstack([curve, past, earlier, [_last_on_the_axis(player), 1]]).max(axis=0)
    top = (1 + _TOP_MARGIN) * highest
    layers = {
        "extent": _extent(widest, top),
        "earlier": earlier,
        "ahead": curve[steps >= now],
        plot: past,
        "now": np.array([[*past[-1], 0]]),
        "edits": np.array([[x, 0, x, top] for x in numbers[np.isin(steps, edits)]]).reshape(-1, 4),
    }
    if plot == "f":
        layers["best"] = _curve(log, f"best_{name}", steps, numbers)[steps <= now]
    return layers | {role: np.array([[0, level, widest, level]]) for role, level in levels.items()}


def work_unit(race: Race) -> tuple[int, str]:
    """How much work one unit of a race's horizontal axis is, and the axis's title."""
    widest = _last_on_the_axis(race) * race.work_in_a_step
    unit = next(unit for unit in _WORK_UNITS if 2 * unit <= widest)
    return unit, f"work{_WORK_UNITS[unit]}"


def race_curve_layers(race: Race) -> PlotLayers:
    """Each runner's f(S) against its work, up to the S on show."""
    unit, _ = work_unit(race)
    curves = []
    for runner in race.runners:
        log = runner.timeline.shown_log()[race.start : runner.place.step + 1]
        steps = _sample(log)
        curves.append(_curve(log, "hidden" if race.hides else "f", steps, log["work"][steps] / unit))
    first, second = curves
    top = (1 + _TOP_MARGIN) * max(1, np.vstack(curves)[:, 1].max())
    return {
        "extent": _extent(_last_on_the_axis(race) * race.work_in_a_step / unit, top),
        "f": first,
        "second_f": second,
        "now": np.array([[*curve[-1], 0] for curve in curves]),
    }


def _last_on_the_axis(played: Player | Race) -> int:
    last = played.number_of(played.known)
    if played.end is None:  # the axis grows in strides, so that it does not jitter while the run unfolds
        return int(2 ** np.ceil(np.log2(last + _LEAST_ROOM_AHEAD)))
    return max(1, last)


def _extent(widest: float, top: float) -> Array:
    return np.array([[-_SIDE_MARGIN * widest, -_BOTTOM_MARGIN * top, (1 + _SIDE_MARGIN) * widest, top]])


def _sample(log: Array) -> Array:
    """Evenly spread steps, and the last one."""
    return np.union1d(np.arange(0, len(log), 1 + len(log) // _CURVE_POINTS), [len(log) - 1])


def _curve(log: Array, name: str, steps: Array, numbers: Array) -> Array:
    values = log[name][steps]
    return np.column_stack([numbers, values / TENTHS if name == "c" else values])
