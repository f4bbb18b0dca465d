"""The layers of the maps and curves at one place of a run."""

from dataclasses import dataclass

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots.layers import LayerMaker, PlotLayers
from pflp.replay import inspection
from pflp.replay.shown import ShownState
from pflp.replay.timeline import Timeline

_CURVE_POINTS = 400
_TRAIL = 400  # moves
_MOST_NUMBERS = 40
_NAMED = 3  # waiting points


@dataclass(frozen=True)
class CaptionedPlots:
    instance: Instance
    scenes: dict[str, PlotLayers]  # "map", "zoom", "f" and "c"
    status: str
    sentence: str


def map_scenes(shown: ShownState, maker: LayerMaker) -> tuple[PlotLayers, PlotLayers]:
    """The whole map, and the sub-problem magnified."""
    whole = maker.solution(shown.positions, shown.counts[0])
    whole["in_o"] = maker.all_marks[shown.in_o & (not shown.finished)]
    parts = _focus(shown)
    close = _magnified(shown, maker, parts)
    edit = shown.replayed.edit
    if shown.growth and not shown.finished:
        whole["parts"], whole["seed"] = maker.all_marks[parts[1:]], maker.all_marks[parts[:1]]
    elif edit and edit.kind == "seed":
        whole["seed"] = close["seed"] = maker.all_marks[parts[:1]]
    if len(parts) and not shown.finished:
        whole["window"] = np.hstack([close["extent"], [[0, 0]]]).astype(np.float32)
    return whole, close


def _focus(shown: ShownState) -> Array:
    """The parts; where there are none, the neighbourhood of the last move, the edit, or the first conflict."""
    edit, instance = shown.replayed.edit, shown.instance
    if shown.growth or not instance.n:
        return shown.parts
    if len(shown.moves):
        centre = shown.move.point
    elif edit and edit.kind in ("seed", "label", "drag", "add"):
        centre = instance.n - 1 if edit.kind == "add" else edit.values[0]
    else:
        centre = int(shown.counts[0].argmax())
    return inspection.neighbourhood(shown.replayed, centre)


def _magnified(shown: ShownState, maker: LayerMaker, parts: Array) -> PlotLayers:
    step, trial, p = shown.replayed.step, shown.trial, shown.instance.p
    extent = maker.extent(list(step.parts) if step and shown.growth else parts, 0.03)
    seen = trial.astype(np.int64)
    if shown.growth and getattr(shown.method, "border", "fixed") == "ignored":
        seen = np.full_like(seen, -1)
        seen[parts] = trial[parts]
    a, b = maker.clashes(parts, seen)
    centre, (width, height) = (extent[0, :2] + extent[0, 2:]) / 2, extent[0, 2:] - extent[0, :2]
    reach = 0.55 * np.array([max(width, 2 * height), max(height, width / 1.4)])  # what the panel may have in view
    around = (np.abs(maker.all_marks[:, :2] - centre) < reach).all(axis=1)
    around[parts] = False
    outside = np.flatnonzero(around)[:1500]
    scene = {
        "extent": extent,
        "candidates": maker.candidates(parts),
        "outside": maker.boxes(outside, trial[outside]),
        "labels": maker.boxes(parts, trial[parts]),
        "conflicts": maker.all_boxes[np.union1d(a, b)],
        "points": maker.all_marks[parts],
    }
    if maker.is_graph:
        scene["clashes"] = maker.lines(a, b)
    if shown.growth:
        scene["seed"] = maker.all_marks[parts[:1]]
    if shown.phase == "growth":
        points, costs = shown.waiting
        dearest = np.argsort(-costs, kind="stable")[:_MOST_NUMBERS]
        scene["parts"], scene["waiting"] = maker.all_marks[parts[1:]], maker.all_marks[points]
        scene["numbers"] = np.column_stack([maker.all_marks[points[dearest], :2], costs[dearest], points[dearest]])
        scene["numbers"][_NAMED:, 3] = -1
        scene["marked"] = scene["labels"][-1:]
    elif step:
        moves, (points, left) = shown.moves, shown.tabu
        moves = np.column_stack([moves["point"], moves["source"], moves["target"]])
        latest = moves[-1:, :3] if shown.phase == "move" else np.array(step.changes, np.int64).reshape(-1, 3)
        trail = np.unique(moves[-_TRAIL:, :3], axis=0)
        scene["trail"] = maker.lines(trail[:, 0] * p + trail[:, 1], trail[:, 0] * p + trail[:, 2])
        lines = maker.lines(latest[:, 0] * p + latest[:, 1], latest[:, 0] * p + latest[:, 2])
        scene["moves"] = _arrows(lines, 0.018 * max(width, height))
        scene["tabu"] = maker.all_marks[points]
        if shown.phase == "move":
            scene["left"], scene["marked"] = (maker.boxes(latest[:, 0], latest[:, end]) for end in (1, 2))
            scene["numbers"] = np.column_stack([maker.all_marks[points, :2], left, 0 * left - 1])[:_MOST_NUMBERS]
    return scene


def _arrows(lines: Array, head: float) -> Array:
    tips = lines[:, 2] + 1j * lines[:, 3]
    back = lines[:, 0] + 1j * lines[:, 1] - tips
    back *= np.minimum(0.5, head / np.maximum(np.abs(back), 1e-9))
    barbs = [tips + back * np.exp(turn) for turn in (0.5j, -0.5j)]
    return np.vstack([lines, *(np.column_stack([barb.real, barb.imag, lines[:, 2:]]) for barb in barbs)])


def curve_scenes(timeline: Timeline, index: int, levels: dict[str, float]) -> tuple[PlotLayers, PlotLayers]:
    """f(S) and c(S) over the steps: bold up to `index`, faint after it. `levels` are lines across f."""
    log = timeline.log
    # The right end grows in strides, so that the axis does not jitter while the run unfolds.
    right = max(1, timeline.known) if timeline.end is not None else 2 ** np.ceil(np.log2(timeline.known + 8))
    steps = np.unique(np.append(np.arange(0, len(log), 1 + len(log) // _CURVE_POINTS), [index, timeline.known]))
    past = steps <= index
    scenes = []
    for name, column, best, unit in (("f", "f", "best_f", 1), ("c", "c", "best_c", 10)):
        curve = np.column_stack([steps, log[column][steps] / unit])
        top = max(1.0, curve[:, 1].max()) * 1.08
        scene = {
            "extent": np.array([[-0.015 * right, -0.05 * top, 1.015 * right, top]]),
            "ahead": curve[steps >= index],
            name: curve[past],
            "now": np.array([[*curve[past][-1], 0]]),
            "edits": np.array([[at, 0, at, top] for at in timeline.edits if at <= timeline.known]).reshape(-1, 4),
        }
        if name == "f":
            scene["best"] = np.column_stack([steps[past], log[best][steps[past]]])
            scene |= {role: np.array([[0, y, right, y]]) for role, y in levels.items()}
        scenes.append(scene)
    return scenes[0], scenes[1]
