"""What is on show at one place of a timeline, and its scenes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots.layers import Drawer, Scene
from pflp.search import inspection, trace
from pflp.search.methods import Method
from pflp.search.timeline import Moment, Timeline
from pflp.search.trace import Move

_CURVE_POINTS = 400
_TRAIL = 400  # moves
_MOST_NUMBERS = 40
_NAMED = 3  # waiting points


@dataclass(frozen=True)
class Situation:
    """A moment, or with `tick` a place inside its step: the parts join at ticks 0, 1, …, and then come the moves."""

    moment: Moment
    tick: int | None = None

    @property
    def instance(self) -> Instance:
        return self.moment.after.run.instance

    @property
    def method(self) -> Method:
        return self.moment.after.run.method

    @property
    def growth(self) -> int:
        """The ticks in which parts join. Tabu search on its own has none."""
        return len(self.moment.step.parts) if self.moment.step and self.method.kind != "tabu" else 0

    @property
    def all_moves(self) -> Array:
        return trace.move_table(self.moment.step) if self.moment.step else trace.NO_MOVES

    @property
    def moves(self) -> Array:
        """The moves made so far."""
        return self.all_moves if self.tick is None else self.all_moves[: max(0, self.tick + 1 - self.growth)]

    @property
    def phase(self) -> str:
        if self.tick is not None:
            return "growth" if self.tick < self.growth else "move"
        return "outcome" if self.moment.step else "edit" if self.moment.edit else "start"

    @property
    def move(self) -> Move:
        return trace.as_move(self.moves[-1].tolist())

    @property
    def parts(self) -> Array:
        parts = np.array(self.moment.step.parts if self.moment.step else (), np.int64)
        return parts[: self.tick + 1] if self.tick is not None and self.phase == "growth" else parts

    @property
    def finished(self) -> bool:
        return self.moment.done and self.tick is None

    def _saved(self, array: Array) -> Array:
        return (self.moment.after if self.tick is None else self.moment.before).saved(array)

    @cached_property
    def positions(self) -> Array:
        """S. A sub-problem's moves reach it only at the end of the step, and a finished run shows its best S."""
        run = self.moment.after.run
        if self.phase == "move" and not self.growth:
            return self.trial
        return self._saved(run.best if self.finished else run.state.positions)

    @cached_property
    def trial(self) -> Array:
        """S as the optimiser has it."""
        if self.tick is None:
            return self.positions
        positions = self._saved(self.moment.after.run.state.positions).copy()
        positions[self.moves[:, 0]] = self.moves[:, 2]
        return positions

    @cached_property
    def counts(self) -> tuple[Array, int, float]:
        """Which labels of S are in conflict, f(S) and c(S)."""
        hits, f, c = count(self.instance, self.positions, self.method.preferences)
        return hits > 0, f, c / 10

    @property
    def now(self) -> Array:
        return self._saved(self.moment.after.run.now)

    @property
    def in_o(self) -> Array:
        return self._saved(self.moment.after.run.in_o)

    @cached_property
    def waiting(self) -> tuple[Array, Array]:
        return inspection.waiting(self.moment, int(self.parts[0]), len(self.parts))

    @cached_property
    def tabu(self) -> tuple[Array, Array]:
        """The points that this step's moves have left tabu, and for how many more iterations."""
        latest = self.moves[::-1]
        points, rows = np.unique(latest[:, 0], return_index=True)
        if not len(points) or inspection.optimiser(self.moment) != "tabu":
            return points[:0], points[:0]
        left = latest[rows, 3] + latest[rows, 9] - self.move.iteration
        return points[left > 0], left[left > 0]


@dataclass(frozen=True)
class Picture:
    instance: Instance
    scenes: dict[str, Scene]  # "map", "zoom", "f" and "c"
    status: str
    sentence: str


def map_scenes(situation: Situation, drawer: Drawer) -> tuple[Scene, Scene]:
    """The whole map, and the sub-problem magnified."""
    whole = drawer.solution(situation.positions, situation.counts[0])
    whole["in_o"] = drawer.all_marks[situation.in_o & (not situation.finished)]
    parts = _focus(situation)
    close = _magnified(situation, drawer, parts)
    edit = situation.moment.edit
    if situation.growth and not situation.finished:
        whole["parts"], whole["seed"] = drawer.all_marks[parts[1:]], drawer.all_marks[parts[:1]]
    elif edit and edit.kind == "seed":
        whole["seed"] = close["seed"] = drawer.all_marks[parts[:1]]
    if len(parts) and not situation.finished:
        whole["window"] = np.hstack([close["extent"], [[0, 0]]]).astype(np.float32)
    return whole, close


def _focus(situation: Situation) -> Array:
    """The parts; where there are none, the neighbourhood of the last move, the edit, or the first conflict."""
    edit, instance = situation.moment.edit, situation.instance
    if situation.growth or not instance.n:
        return situation.parts
    if len(situation.moves):
        centre = situation.move.point
    elif edit and edit.kind in ("seed", "label", "drag", "add"):
        centre = instance.n - 1 if edit.kind == "add" else edit.values[0]
    else:
        centre = int(situation.counts[0].argmax())
    return inspection.neighbourhood(situation.moment, centre)


def _magnified(situation: Situation, drawer: Drawer, parts: Array) -> Scene:
    step, trial, p = situation.moment.step, situation.trial, situation.instance.p
    extent = drawer.extent(list(step.parts) if step and situation.growth else parts, 0.03)
    seen = trial.astype(np.int64)
    if situation.growth and getattr(situation.method, "border", "fixed") == "ignored":
        seen = np.full_like(seen, -1)
        seen[parts] = trial[parts]
    a, b = drawer.clashes(parts, seen)
    centre, (width, height) = (extent[0, :2] + extent[0, 2:]) / 2, extent[0, 2:] - extent[0, :2]
    reach = 0.55 * np.array([max(width, 2 * height), max(height, width / 1.4)])  # what the panel may have in view
    around = (np.abs(drawer.all_marks[:, :2] - centre) < reach).all(axis=1)
    around[parts] = False
    outside = np.flatnonzero(around)[:1500]
    scene = {
        "extent": extent,
        "candidates": drawer.candidates(parts),
        "outside": drawer.boxes(outside, trial[outside]),
        "labels": drawer.boxes(parts, trial[parts]),
        "conflicts": drawer.all_boxes[np.union1d(a, b)],
        "points": drawer.all_marks[parts],
    }
    if drawer.is_graph:
        scene["clashes"] = drawer.lines(a, b)
    if situation.growth:
        scene["seed"] = drawer.all_marks[parts[:1]]
    if situation.phase == "growth":
        points, costs = situation.waiting
        dearest = np.argsort(-costs, kind="stable")[:_MOST_NUMBERS]
        scene["parts"], scene["waiting"] = drawer.all_marks[parts[1:]], drawer.all_marks[points]
        scene["numbers"] = np.column_stack([drawer.all_marks[points[dearest], :2], costs[dearest], points[dearest]])
        scene["numbers"][_NAMED:, 3] = -1
        scene["marked"] = scene["labels"][-1:]
    elif step:
        moves, (points, left) = situation.moves, situation.tabu
        latest = moves[-1:, :3] if situation.phase == "move" else np.array(step.changes, np.int64).reshape(-1, 3)
        trail = np.unique(moves[-_TRAIL:, :3], axis=0)
        scene["trail"] = drawer.lines(trail[:, 0] * p + trail[:, 1], trail[:, 0] * p + trail[:, 2])
        lines = drawer.lines(latest[:, 0] * p + latest[:, 1], latest[:, 0] * p + latest[:, 2])
        scene["moves"] = _arrows(lines, 0.018 * max(width, height))
        scene["tabu"] = drawer.all_marks[points]
        if situation.phase == "move":
            scene["left"], scene["marked"] = (drawer.boxes(latest[:, 0], latest[:, end]) for end in (1, 2))
            scene["numbers"] = np.column_stack([drawer.all_marks[points, :2], left, 0 * left - 1])[:_MOST_NUMBERS]
    return scene


def _arrows(lines: Array, head: float) -> Array:
    tips = lines[:, 2] + 1j * lines[:, 3]
    back = lines[:, 0] + 1j * lines[:, 1] - tips
    back *= np.minimum(0.5, head / np.maximum(np.abs(back), 1e-9))
    barbs = [tips + back * np.exp(turn) for turn in (0.5j, -0.5j)]
    return np.vstack([lines, *(np.column_stack([barb.real, barb.imag, lines[:, 2:]]) for barb in barbs)])


def curve_scenes(timeline: Timeline, index: int, levels: dict[str, float]) -> tuple[Scene, Scene]:
    """f(S) and c(S) over the steps: bold up to `index`, faint after it. `levels` are lines across f."""
    log = timeline.log
    # The right end grows in strides, so that the axis does not jitter while the run unfolds.
    right = max(1, timeline.known) if timeline.end is not None else 2 ** np.ceil(np.log2(timeline.known + 8))
    steps = np.unique(np.append(np.arange(0, len(log), 1 + len(log) // _CURVE_POINTS), [index, timeline.known]))
    past = steps <= index
    scenes = []
    for name, column, best, unit in (("f", trace.F, trace.BEST_F, 1), ("c", trace.C, trace.BEST_C, 10)):
        curve = np.column_stack([steps, log[steps, column] / unit])
        top = max(1.0, curve[:, 1].max()) * 1.08
        scene = {
            "extent": np.array([[-0.015 * right, -0.05 * top, 1.015 * right, top]]),
            "ahead": curve[steps >= index],
            name: curve[past],
            "now": np.array([[*curve[past][-1], 0]]),
            "edits": np.array([[at, 0, at, top] for at in timeline.edits if at <= timeline.known]).reshape(-1, 4),
        }
        if name == "f":
            scene["best"] = np.column_stack([steps[past], log[steps[past], best]])
            scene |= {role: np.array([[0, y, right, y]]) for role, y in levels.items()}
        scenes.append(scene)
    return scenes[0], scenes[1]
