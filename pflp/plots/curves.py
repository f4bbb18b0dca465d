"""f(S) and c(S) over the steps of a run."""

import numpy as np

from pflp.model.jit import Array
from pflp.plots.layers import PlotLayers
from pflp.replay.player import Player

_CURVE_POINTS = 400


def step_title(player: Player) -> str:
    """The title of the horizontal axis."""
    return "step of 50 iterations" if player.shown.method.kind == "tabu" else "sub-problem"


def curve_layers(player: Player, name: str, levels: dict[str, float]) -> PlotLayers:
    """The curve of "f" or "c": bold up to the step on show, and faint after it. `levels` are lines across it."""
    timeline = player.timeline
    now = player.place.step if player.place.tick is None else player.place.step - 1
    curve = _curve(timeline.log, name, now)
    is_past = curve[:, 0] <= now
    ghost = _curve(player.ghost.log, name, 0) if player.ghost else curve[:0]

    right = max(1, timeline.known)
    if timeline.end is None:  # the axis grows in strides, so that it does not jitter while the run unfolds
        right = 2 ** int(np.ceil(np.log2(timeline.known + 8)))
    widest, highest = np.vstack([curve, ghost, [right, 1]]).max(axis=0)
    top = 1.08 * highest
    layers = {
        "extent": np.array([[-0.015 * widest, -0.05 * top, 1.015 * widest, top]]),
        "ghost": ghost,
        "ahead": curve[curve[:, 0] >= now],
        name: curve[is_past],
        "now": np.array([[*curve[is_past][-1], 0]]),
        "edits": np.array([[step, 0, step, top] for step in timeline.edits if step <= timeline.known]).reshape(-1, 4),
    }
    if name == "f":
        layers["best"] = _curve(timeline.log, "best_f", now)[is_past]
    return layers | {role: np.array([[0, level, widest, level]]) for role, level in levels.items()}


def _curve(log: Array, name: str, also: int) -> Array:
    """Rows of (step, value) for an even sample of the steps, the last one, and `also`."""
    sample = np.arange(0, len(log), 1 + len(log) // _CURVE_POINTS)
    steps = np.union1d(sample, [also, len(log) - 1])
    values = log[name][steps]
    return np.column_stack([steps, values / 10 if name == "c" else values])
