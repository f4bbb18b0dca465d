"""What a user sees of a search: steps, their moves and their outcomes."""

import enum
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pflp.model.cost import TENTHS
from pflp.model.jit import Array
from pflp.model.records import record_type

UNCHANGED, WRITTEN, NEW_BEST = range(3)  # Outcome's values, for kernels
NO_SEED = -1
UNKNOWN_WORK = -1  # that of an outside solver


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
        The label's position before and after. Either may be `HIDDEN`.
    iteration : int
        The iteration of tabu search or the sweep of annealing; otherwise the number of the move. From 0.
    delta_before, delta_after : float
        Δ of the old label and of the new.
    f : int
    c : float
        The sub-problem's own f and c after the move. In this c and in Δ, a hidden label weighs its priority over
        the greatest, or 1 without priorities.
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


# As kernels hold them, in whole numbers: costs are in the sub-problem's units, and temperatures in thousandths.
# `work` is the optimiser's up to the move. Tabu search leaves it out.
MOVE_ROW = record_type(*Move._fields, "work")
# A run's log has a row for each step. Work is moves weighed. A step is quiet if it had nothing to fix, and cut if the
# work limit ran out in it.
LOG_ROW = record_type(
    "seed", "outcome", "f", "c", "best_f", "best_c", "work", "quiet", "cut", real=("hidden", "best_hidden")
)


class Trail:
    """S and O after every step of a run, kept as the start and the few numbers that each step changed.

    A change is the bits that flipped in a cell of S or O, so the same changes lead to a later step and back.
    """

    def __init__(self, positions: Array, in_o: Array, has_subproblems: bool) -> None:
        self.has_subproblems = has_subproblems
        self._positions = positions.copy()
        self._in_o = in_o.copy()
        self._changes = array("i")  # of each: 0 for S or 1 for O, the point, and the flipped bits
        self._ends = array("q", [0])  # the length of `_changes` after each step
        self._last_read = 0, np.array([positions, in_o], np.int8)

    def __deepcopy__(self, _: object) -> "Trail":
        return self  # or a DataFrame of steps would copy the whole run for each row

    def note(self, step: "Step", in_o: Array) -> None:
        """Add a step that changed S and O at its parts alone."""
        for point, source, target in step.changes:
            self._positions[point] = target
            self._changes.extend((0, point, source ^ target))
        now, before = in_o.data, self._in_o.data  # far quicker than NumPy for a few cells
        for point in step.parts:
            if now[point] != before[point]:
                before[point] = now[point]
                self._changes.extend((1, point, 1))
        self._ends.append(len(self._changes))

    def note_all(self, positions: Array, in_o: Array) -> None:
        """Add a step that may have changed them anywhere."""
        for row, (now, before) in enumerate([(positions, self._positions), (in_o, self._in_o)]):
            points = np.flatnonzero(now != before)
            changes = np.column_stack([np.full(len(points), row), points, now[points] ^ before[points]])
            self._changes.frombytes(changes.astype(np.intc).tobytes())
            before[points] = now[points]
        self._ends.append(len(self._changes))

    def after(self, number: int) -> tuple[Array, Array]:
        """S, and whether each point is in O. It goes on from the step last read, so reading in turn is quick."""
        last_number, state = self._last_read
        first, last = sorted((self._ends[last_number], self._ends[number]))
        rows, points, flips = np.reshape(self._changes[first:last], (-1, 3)).T
        state = state.copy()  # another thread may be reading
        np.bitwise_xor.at(state, (rows, points), flips.astype(np.int8))
        self._last_read = number, state
        positions, in_o = state
        return positions.astype(np.int64), in_o.astype(bool)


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
    hidden, best_hidden : float
        The number of labels that S and the best solution hide, or their total priority.
    changes : tuple of (point, source, target)
        What was written into S. An optimiser returns the best solution that it saw, so this is in general not the
        sum of the moves.
    local_before, local_after : (f, c)
        The sub-problem's own, at the start and in the optimiser's answer.
    moves : list of Move
    positions : array of int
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
    hidden: float = field(default=0, repr=False)
    best_hidden: float = field(default=0, repr=False)
    _unit: int = field(default=TENTHS, repr=False)  # of the costs in `_moves`
    _trail: Trail | None = field(default=None, repr=False)

    @property
    def positions(self) -> Array:
        """S after the step, as a new array with each point's position. It need not be the best solution so far."""
        positions, _ = trail_of(self).after(self.number)
        return positions

    @cached_property
    def moves(self) -> list[Move]:
        """Every move of the optimiser, in order."""
        return [as_move(row, self._unit) for row in self._moves.tolist()]


def trail_of(step: Step) -> Trail:
    """That of a step from `steps`. A timeline has checkpoints instead."""
    assert step._trail
    return step._trail


def move_table(step: Step) -> Array:
    """A step's moves as an array of MOVE_ROW."""
    return step._moves


def unit_of(step: Step) -> int:
    """What counts as 1 in the costs of `move_table`."""
    return step._unit


def as_move(row: Sequence[int], unit: int = TENTHS) -> Move:
    point, source, target, iteration, before, after, f, c, aspiration, tenure, candidates, heat, _ = row
    return Move(
        point, source, target, iteration, before / unit, after / unit, f, c / unit, bool(aspiration), tenure,
        candidates, heat / 1000,
    )  # fmt: skip
