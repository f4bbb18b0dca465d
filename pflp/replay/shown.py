"""What is on show at one place of a timeline."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pflp.model.cost import HIDDEN, TENTHS, count, total_hidden
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay import inspection
from pflp.replay.timeline import Checkpoint, ReplayedStep
from pflp.search import trace
from pflp.search.methods import Method
from pflp.search.trace import Move, Step

Phase = Literal["start", "edit", "growth", "move", "outcome"]
_NO_MOVES = np.zeros(0, trace.MOVE_ROW)


class Score(NamedTuple):
    in_conflict: Array  # for each point, whether its label overlaps another
    f: int
    c: float
    hidden: float  # the number of hidden labels, or their priority


@dataclass(frozen=True)
class ShownState:
    """The end of a step, or with `tick` a place inside it: the parts join at ticks 0, 1, …, and then come the moves."""

    replayed: ReplayedStep
    tick: int | None = None

    @property
    def instance(self) -> Instance:
        return self.replayed.after.run.instance

    @property
    def method(self) -> Method:
        return self.replayed.after.run.method

    @property
    def objective(self) -> str:
        return getattr(self.method, "objective", "c")

    @property
    def step(self) -> Step:
        """The search's step. The start and an edit have none."""
        assert self.replayed.step
        return self.replayed.step

    @property
    def phase(self) -> Phase:
        if self.tick is not None:
            return "growth" if self.tick < self.growth else "move"
        if self.replayed.step:
            return "outcome"
        return "edit" if self.replayed.edit else "start"

    @property
    def finished(self) -> bool:
        return self.replayed.done and self.tick is None

    @property
    def is_cut_short(self) -> bool:
        """Whether the run has ended at its work limit."""
        return self.finished and bool(self.figures["cut"])

    @property
    def growth(self) -> int:
        """The number of ticks in which parts join. A search of the whole map has none."""
        if not self.replayed.step or not self.method.has_subproblems:
            return 0
        return len(self.step.parts)

    @cached_property
    def parts(self) -> Array:
        """The parts that have joined so far."""
        parts = np.array(self.step.parts if self.replayed.step else (), np.int64)
        if self.tick is not None and self.phase == "growth":
            return parts[: self.tick + 1]
        return parts

    @property
    def ignores_border(self) -> bool:
        return not getattr(self.method, "has_fixed_border", True)

    @property
    def ignores_outside(self) -> bool:
        """Whether there is a sub-problem whose optimiser cannot see the labels round it."""
        return bool(self.growth) and self.ignores_border

    @cached_property
    def waiting(self) -> tuple[Array, Array]:
        """The points that could join next, and their costs."""
        return inspection.waiting(self.replayed, int(self.parts[0]), len(self.parts))

    @property
    def all_moves(self) -> Array:
        return trace.move_table(self.step) if self.replayed.step else _NO_MOVES

    @property
    def moves(self) -> Array:
        """The moves made so far."""
        if self.tick is None:
            return self.all_moves
        return self.all_moves[: max(0, self.tick + 1 - self.growth)]

    @property
    def move(self) -> Move:
        """The latest move."""
        return self.move_at(len(self.moves) - 1)

    @property
    def next_move(self) -> Move | None:
        """That of the very next iteration of this step, if it makes one."""
        made = len(self.moves)
        if self.tick is None or made == len(self.all_moves):
            return None
        following = self.move_at(made)
        return following if following.iteration == (self.move.iteration + 1 if made else 0) else None

    def move_at(self, number: int) -> Move:
        return trace.as_move(self.all_moves[number].tolist(), trace.unit_of(self.step))

    @cached_property
    def positions(self) -> Array:
        """S. A sub-problem's moves reach it only at the end of the step, and a finished run shows its best S."""
        if self.phase == "move" and not self.growth:
            return self.working_copy
        return self._state.best if self.finished else self._state.positions

    @cached_property
    def working_copy(self) -> Array:
        """S as the optimiser has it."""
        if self.tick is None:
            return self.positions
        positions = self._state.positions.copy()
        positions[self.moves["point"]] = self.moves["target"]
        return positions

    def as_seen(self, positions: Array) -> Array:
        """`positions`, with each label hidden that the optimiser cannot see."""
        if not self.ignores_outside or self.finished:
            return positions
        seen = np.full(len(positions), HIDDEN, np.int8)
        seen[self.parts] = positions[self.parts]
        return seen

    @cached_property
    def score(self) -> Score:
        hits, f, tenths = count(self.instance, self.positions, self.method.preferences)
        return Score(hits > 0, f, tenths / TENTHS, total_hidden(self.instance, self.positions))

    @property
    def figures(self) -> np.void:
        """The latest row of the run's log."""
        return self._state.figures

    @property
    def in_o(self) -> Array:
        return self._state.in_o

    @cached_property
    def candidate_list(self) -> inspection.CandidateList | None:
        """The list that decides tabu search's next iteration, while it is at work or just about to be."""
        if inspection.optimiser(self.replayed) != "tabu" or not self.instance.n:
            return None
        if self.phase == "move":
            return inspection.candidate_list(self.replayed, self.move.iteration + 1)
        r_is_complete = self.phase == "growth" and len(self.parts) == self.growth
        if r_is_complete or (self.phase == "start" and not self.method.has_subproblems):
            return inspection.candidate_list(self.replayed, 0)
        return None

    @cached_property
    def tabu(self) -> dict[int, int]:
        """For how many more iterations each tabu point stays so. None is tabu once its search is over."""
        if self.phase != "move" or (listed := self.candidate_list) is None:
            return {}
        # On its own, tabu search goes on from step to step, so the list also knows of moves before these.
        left = dict(zip(listed.points.tolist(), listed.tenures.tolist(), strict=True))
        ends = self.moves["iteration"] + self.moves["tenure"]
        left.update(zip(self.moves["point"].tolist(), (ends - self.move.iteration).tolist(), strict=True))
        return {point: iterations for point, iterations in left.items() if iterations > 0}

    @property
    def _state(self) -> Checkpoint:
        return self.replayed.after if self.tick is None else self.replayed.before


def stops_of(shown: ShownState, by: str) -> range:
    """The ticks of this step at which Step halts, when it goes by "move", "part" or "sub-problem"."""
    if by == "move":
        return range(max(0, shown.growth - 1), shown.growth + len(shown.all_moves))
    return range(shown.growth if by == "part" else 0)
