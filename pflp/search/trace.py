"""What a search records: steps, their moves and their outcomes."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pflp.model import limits
from pflp.model.jit import Array, Index, hot_kernel
from pflp.search.subproblem import Sub

# Columns of a run's log, which has a row for each step. Costs are in tenths. A step is quiet if it had nothing to fix.
SEED, OUTCOME, F, C, BEST_F, BEST_C, WORK, QUIET, LOG_COLUMNS = range(9)
UNCHANGED, WRITTEN, NEW_BEST = range(3)
_MOST_MOVES = 20_000_000


class Outcome(enum.IntEnum):
    """How a step ends."""

    UNCHANGED = 0
    WRITTEN = 1  # S changed, without a new best
    NEW_BEST = 2


class Move(NamedTuple):
    """One label changing position. f and c are the sub-problem's own, after the move."""

    point: int
    source: int
    target: int
    iteration: int
    delta_before: float
    delta_after: float
    f: int
    c: float
    aspiration: bool  # the point was tabu, and moved because that gave the lowest c so far
    tenure: int
    candidates: int  # the length of the candidate list
    temperature: float  # annealing only


LOG_ROW = np.dtype([(name, np.int64) for name in ("seed", "outcome", "f", "c", "best_f", "best_c", "work", "quiet")])
MOVE_ROW = np.dtype([(name, np.int64) for name in Move._fields])
NO_MOVES = np.zeros((0, len(Move._fields)), np.int64)


def move_buffer(most: int) -> Array:
    limits.check(most, _MOST_MOVES, "possible moves in one step to record")
    return np.empty((most, len(Move._fields)), np.int64)


@hot_kernel
def record(moves: Array, row: int, sub: Sub, old: Index, new: Index, facts: tuple[Index, ...]) -> None:
    """Note a move from label `old` to `new`. `facts` are the fields of Move after `target`, as whole numbers."""
    moves[row, 0], moves[row, 1], moves[row, 2] = sub.points[sub.owner[old]], sub.position[old], sub.position[new]
    for i in range(len(facts)):
        moves[row, 3 + i] = facts[i]


@dataclass(frozen=True, eq=False)
class Step:
    """One sub-problem. f, c and best_f are over the whole map, after the step; `local_*` are the sub-problem's own.

    The optimiser returns the best solution that it saw, so `changes`, what was written into S as
    (point, source, target), is in general not the sum of the moves.
    """

    number: int
    seed: int
    parts: tuple[int, ...] = field(repr=False)
    outcome: Outcome
    f: int
    c: float
    best_f: int
    changes: tuple[tuple[int, int, int], ...] = field(repr=False)
    local_before: tuple[int, float] = field(repr=False)
    local_after: tuple[int, float] = field(repr=False)
    _moves: Array = field(repr=False)

    @cached_property
    def moves(self) -> list[Move]:
        """Every move of the optimiser, in order."""
        return [as_move(row) for row in self._moves.tolist()]


def move_table(step: Step) -> Array:
    """A step's moves as records with the fields of Move. All are whole numbers, so costs are in tenths."""
    return step._moves.view(MOVE_ROW)[:, 0]


def as_move(row: Sequence[int]) -> Move:
    point, source, target, iteration, before, after, f, c, aspiration, tenure, candidates, heat = row
    return Move(
        point, source, target, iteration, before / 10, after / 10, f, c / 10, bool(aspiration), tenure, candidates,
        heat / 1000,
    )  # fmt: skip
