"""What a user sees of a search: steps, their moves and their outcomes."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pflp.model.cost import TENTHS
from pflp.model.jit import Array
from pflp.model.records import record_type

UNCHANGED, WRITTEN, NEW_BEST = range(3)  # Outcome's values, for kernels
NO_SEED = -1


class Outcome(enum.IntEnum):
    """How a step ends: S is UNCHANGED, or the sub-problem was WRITTEN into it, or that also gave a NEW_BEST."""

    UNCHANGED = 0
    WRITTEN = 1
    NEW_BEST = 2


class Move(NamedTuple):
    """One label changing position, as listed in `Step.moves`.

    Attributes
    ----------
    point : int
        The point's number in the instance.
    source, target : int
        The label's position before and after.
    iteration : int
        The iteration of tabu search or the sweep of annealing; otherwise the number of the move. From 0.
    delta_before, delta_after : float
        Δ of the old label and of the new.
    f : int
    c : float
        The sub-problem's own f and c after the move.
    aspiration : bool
        Tabu search only: the point was tabu, and moved because that gave the lowest c so far.
    tenure, candidates : int
        Tabu search only: the tenure, and the length of the candidate list.
    temperature : float
        Annealing only.
    """

    point: int
    source: int
    target: int
    iteration: int
    delta_before: float
    delta_after: float
    f: int
    c: float
    aspiration: bool
    tenure: int
    candidates: int
    temperature: float


# As kernels hold them, in whole numbers: costs are in tenths, and temperatures in thousandths.
MOVE_ROW = record_type(*Move._fields)
# A run's log has a row for each step. Work is moves weighed, and a step is quiet if it had nothing to fix.
LOG_ROW = record_type("seed", "outcome", "f", "c", "best_f", "best_c", "work", "quiet")


@dataclass(frozen=True, eq=False)
class Step:
    """One sub-problem, as `steps` yields it.

    Attributes
    ----------
    number : int
        From 1.
    seed : int
    parts : tuple of int
        The seed, and all the sub-problem's points in the order in which they joined.
    outcome : Outcome
    f : int
    c : float
    best_f : int
        f(S), c(S) and the best solution's f, over the whole map and after the step.
    changes : tuple of (point, source, target)
        What was written into S. An optimiser returns the best solution that it saw, so this is in general not the
        sum of the moves.
    local_before, local_after : (f, c)
        The sub-problem's own, at the start and in the optimiser's answer.
    moves : list of Move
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
    """A step's moves as an array of MOVE_ROW."""
    return step._moves


def as_move(row: Sequence[int]) -> Move:
    point, source, target, iteration, before, after, f, c, aspiration, tenure, candidates, heat = row
    return Move(
        point, source, target, iteration, before / TENTHS, after / TENTHS, f, c / TENTHS, bool(aspiration), tenure,
        candidates, heat / 1000,
    )  # fmt: skip
