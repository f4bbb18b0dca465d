"""Methods with no sub-problems: one optimiser on the whole map, whose moves are dealt out as steps."""

from abc import ABC
from typing import Any, NamedTuple

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array, uncompiled
from pflp.model.records import array_of, new_record, record_type
from pflp.search.anneal import stretch
from pflp.search.journal import NO_MOVES, Journal, add_work, call_optimiser, new_moves, optimise
from pflp.search.methods import Method, Whole
from pflp.search.optimisers import SWEEPS_PER_ITERATION, optimiser_of
from pflp.search.run import Run
from pflp.search.subproblem import Sub, extract, score
from pflp.search.trace import NEW_BEST, NO_SEED, UNCHANGED, UNKNOWN_WORK, WRITTEN, Step

_LEAST_MOVES = 5  # in a step
_GROWTH = 20  # a step has one move for so many points, or for so many moves before it
_COUNTERS = record_type(
    "round",
    "moves", "work",  # of that round, as far as its steps have come
    "f", "c", "best_f", "best_c",  # as the optimiser counts them
)  # fmt: skip


class WholeMapRun(Run, ABC):
    """A step is a stretch of moves. Its parts are the points that moved, and the first of them is its seed."""

    def __init__(self, instance: Instance, method: Method, start: Array | None, stop: Array | None) -> None:
        super().__init__(instance, method, start, stop)
        self.best = self.solution.positions.copy()
        self._moves = NO_MOVES  # it begins with those of the latest step

    def _whole_map(self) -> Sub:
        return extract(self.graph, self.solution, np.arange(self.instance.n, dtype=np.int32), False)

    def _room(self) -> tuple[int, int]:
        return 0, 0

    def _described(self, journal: Journal) -> Step:
        moves = self._moves[: journal.notes.moves]
        _, first_moves = np.unique(moves["point"], return_index=True)
        journal.notes.parts = len(first_moves)
        return super()._described(journal._replace(parts=moves[np.sort(first_moves)], moves=moves))


class _Round(NamedTuple):
    """What one call of the optimiser did within the budget."""

    moves: Array
    work: int
    is_cut: bool


class WholeRun(WholeMapRun):
    """Annealing is called for each step, a little colder each time, since all its moves would not fit in memory.

    Any other optimiser cannot pause. So it is called once, in the first step, and the steps then follow its moves.
    """

    method: Whole

    def __init__(self, instance: Instance, method: Whole, start: Array | None, stop: Array | None) -> None:
        super().__init__(instance, method, start, stop)
        entry = optimiser_of(method)
        self.optimiser: Any = entry.prepare(method, instance)
        self._call = call_optimiser if entry.is_compiled else optimise
        self._anneals = method.optimiser == "annealing"
        self._rounds = method.iterations_per_point if self._anneals else 1
        self._round = _Round(NO_MOVES, 0, False)
        self.counters = counters = new_record(_COUNTERS)
        sub = self._whole_map()
        counters.f, counters.c = counters.best_f, counters.best_c = score(sub, sub.chosen, sub.size)

    @property
    def _is_finished(self) -> bool:
        return bool(self.counters["round"] == self._rounds or self.counters.best_c == 0)

    @property
    def progress(self) -> float:
        return (int(self.counters["round"]) + int(self.counters.moves) / max(1, len(self._round.moves))) / self._rounds

    def arrays(self) -> list[Array]:
        return [*super().arrays(), array_of(self.counters)]

    def _search(self, journal: Journal) -> None:
        counters, notes = self.counters, journal.notes
        if counters.moves == 0:
            self._round = self._call_the_optimiser()
        self._moves = moves = self._next_moves()
        notes.moves = len(moves)
        notes.f_before, notes.c_before = counters.f, counters.c
        self._follow(moves)
        notes.f_after, notes.c_after = counters.f, counters.c
        self._count_work(moves)
        journal.log[0] = self.now
        notes.steps = 1

    def _call_the_optimiser(self) -> _Round:
        optimiser, number, budget = self.optimiser, int(self.counters["round"]), self._work_left()
        if self._anneals:
            first = number * SWEEPS_PER_ITERATION
            optimiser = optimiser._replace(schedule=stretch(optimiser.schedule, first, SWEEPS_PER_ITERATION))
        moves = new_moves(optimiser.most_moves(self.instance.n))
        answer = self._call(optimiser, self._whole_map(), number, budget, moves, self.stop)
        afforded = np.searchsorted(moves["work"][: answer.moves], budget, side="right")
        return _Round(moves[:afforded], min(answer.work, budget), is_cut=answer.work > budget)

    def _next_moves(self) -> Array:
        made = int(self.counters.moves)
        if self._anneals or self._round.work == UNKNOWN_WORK or self.stop[0]:
            return self._round.moves[made:]
        return self._round.moves[made : made + max(_LEAST_MOVES, max(self.instance.n, made) // _GROWTH)]

    def _follow(self, moves: Array) -> None:
        """Make the moves in S, and keep the best solution that they pass."""
        counters, now = self.counters, self.now
        now.quiet = not len(moves)
        if now.quiet:
            now.seed, now.outcome = NO_SEED, UNCHANGED
            return
        now.seed, now.outcome = moves[0]["point"], WRITTEN
        first, second = ("c", "f") if self.method.objective == "c" else ("f", "c")
        leaders = np.flatnonzero(moves[first] == moves[first].min())[::-1]  # the latest wins a tie
        best = leaders[moves[second][leaders].argmin()]
        if (moves[best][first], moves[best][second]) < (counters[f"best_{first}"], counters[f"best_{second}"]):
            now.outcome = NEW_BEST
            counters.best_f, counters.best_c = moves[best]["f"], moves[best]["c"]
            self.best[:] = self.solution.positions
            _make(moves[: best + 1], self.best)
        _make(moves, self.solution.positions)
        counters.f, counters.c = moves[-1]["f"], moves[-1]["c"]
        self._recount()

    def _count_work(self, moves: Array) -> None:
        counters, whole_round = self.counters, self._round
        counters.moves += len(moves)
        is_last = counters.moves == len(whole_round.moves)
        work = whole_round.work if is_last else moves[-1]["work"]
        uncompiled(add_work)(self.now, work - counters.work)
        counters.work = work
        if is_last:
            self.now.cut = whole_round.is_cut
            counters["round"] += 1
            counters.moves = counters.work = 0


def _make(moves: Array, positions: Array) -> None:
    positions[moves["point"]] = moves["target"]  # where a point moves twice, NumPy keeps the last value
