"""What is on show at one place of a timeline, and its scenes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay import inspection
from pflp.replay.timeline import Checkpoint, ReplayedStep
from pflp.search import trace
from pflp.search.methods import Method
from pflp.search.trace import Move


@dataclass(frozen=True)
class ShownState:
    """A replayed, or with `tick` a place inside its step: the parts join at ticks 0, 1, …, and then come the moves."""

    replayed: ReplayedStep
    tick: int | None = None

    @property
    def instance(self) -> Instance:
        return self.replayed.after.run.instance

    @property
    def method(self) -> Method:
        return self.replayed.after.run.method

    @property
    def growth(self) -> int:
        """The ticks in which parts join. Tabu search on its own has none."""
        return len(self.replayed.step.parts) if self.replayed.step and self.method.kind != "tabu" else 0

    @property
    def all_moves(self) -> Array:
        return trace.move_table(self.replayed.step) if self.replayed.step else np.zeros(0, trace.MOVE_ROW)

    @property
    def moves(self) -> Array:
        """The moves made so far."""
        return self.all_moves if self.tick is None else self.all_moves[: max(0, self.tick + 1 - self.growth)]

    @property
    def phase(self) -> str:
        if self.tick is not None:
            return "growth" if self.tick < self.growth else "move"
        return "outcome" if self.replayed.step else "edit" if self.replayed.edit else "start"

    @property
    def move(self) -> Move:
        return trace.as_move(self.moves[-1].tolist())

    @property
    def parts(self) -> Array:
        parts = np.array(self.replayed.step.parts if self.replayed.step else (), np.int64)
        return parts[: self.tick + 1] if self.tick is not None and self.phase == "growth" else parts

    @property
    def finished(self) -> bool:
        return self.replayed.done and self.tick is None

    @property
    def _state(self) -> Checkpoint:
        return self.replayed.after if self.tick is None else self.replayed.before

    @cached_property
    def positions(self) -> Array:
        """S. A sub-problem's moves reach it only at the end of the step, and a finished run shows its best S."""
        if self.phase == "move" and not self.growth:
            return self.trial
        return self._state.best if self.finished else self._state.positions

    @cached_property
    def trial(self) -> Array:
        """S as the optimiser has it."""
        if self.tick is None:
            return self.positions
        positions = self._state.positions.copy()
        positions[self.moves["point"]] = self.moves["target"]
        return positions

    @cached_property
    def counts(self) -> tuple[Array, int, float]:
        """Which labels of S are in conflict, f(S) and c(S)."""
        hits, f, c = count(self.instance, self.positions, self.method.preferences)
        return hits > 0, f, c / 10

    @property
    def now(self) -> np.void:
        return self._state.figures

    @property
    def in_o(self) -> Array:
        return self._state.in_o

    @cached_property
    def waiting(self) -> tuple[Array, Array]:
        return inspection.waiting(self.replayed, int(self.parts[0]), len(self.parts))

    @cached_property
    def tabu(self) -> tuple[Array, Array]:
        """The points that this step's moves have left tabu, and for how many more iterations."""
        latest = self.moves[::-1]
        points, rows = np.unique(latest["point"], return_index=True)
        if not len(points) or inspection.optimiser(self.replayed) != "tabu":
            return points[:0], points[:0]
        left = latest["iteration"][rows] + latest["tenure"][rows] - self.move.iteration
        return points[left > 0], left[left > 0]
