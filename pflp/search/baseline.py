"""The paper's baseline: one tabu search over the whole map."""

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array, hot_kernel
from pflp.model.records import Record, array_of, new_record
from pflp.search.journal import Journal, is_full
from pflp.search.methods import Tabu
from pflp.search.paper import tabu
from pflp.search.run import Run
from pflp.search.subproblem import Solution, Sub, extract
from pflp.search.trace import MOVE_ROW, NEW_BEST, NO_SEED, UNCHANGED, WRITTEN, Step

_ITERATIONS = 50  # in a step


class TabuRun(Run):
    """It has no sub-problems. A step is 50 iterations; its parts are the points that moved, the first as its seed."""

    def __init__(self, instance: Instance, method: Tabu, start: Array | None = None, stop: Array | None = None) -> None:
        super().__init__(instance, method, start, stop)
        self.constants = tabu.constants_of(method)
        self.sub = extract(self.graph, self.solution, np.arange(instance.n, dtype=np.int32), False)
        self.counters = new_record(tabu.COUNTERS)
        self.search = tabu.start(self.sub, self.counters, self.constants)
        self.best = self.solution.positions.copy()
        self._end = method.iterations_per_point * instance.n
        self._moves = np.zeros(_ITERATIONS, MOVE_ROW)  # of the latest step, which needs them for its seed

    @property
    def done(self) -> bool:
        return bool(self.counters.iteration >= self._end or self.now.best_c == 0)

    @property
    def progress(self) -> float:
        return int(self.counters.iteration) / max(1, self._end)

    def arrays(self) -> list[Array]:
        tally, *others = self.search
        return [*super().arrays(), *tally, *others, array_of(self.counters)]

    def _search(self, journal: Journal) -> None:
        search = (self.sub, self.search, self.counters, self.constants, self._end, self._moves)
        _iterate(*search, self.solution, self.best, self.now, journal, self.stop)

    def _room(self) -> tuple[int, int]:
        return _ITERATIONS, _ITERATIONS

    def _described(self, journal: Journal) -> Step:
        notes = journal.notes
        moves = self._moves[: notes.moves]
        journal.moves[: len(moves)] = moves
        _, first_moves = np.unique(moves["point"], return_index=True)
        notes.parts = len(first_moves)
        journal.parts[: notes.parts] = moves[np.sort(first_moves)][["point", "source"]]
        return super()._described(journal)


@hot_kernel
def _iterate(
    sub: Sub, search: tabu.Search, counters: Record, constants: tabu.Constants, end: int, moves: Array,
    solution: Solution, best: Array, now: Record, journal: Journal, stop: Array,
) -> None:  # fmt: skip
    notes = journal.notes
    while counters.iteration < end and counters.best_c > 0:
        notes.f_before, notes.c_before = counters.f, counters.c
        tabu.tabu_search(sub, search, counters, constants, min(end, counters.iteration + _ITERATIONS), moves, stop)
        notes.f_after, notes.c_after = counters.f, counters.c
        notes.moves = counters.moves
        _fill_row(now, counters, moves)
        journal.log[notes.steps] = now
        notes.steps += 1
        notes.work += _ITERATIONS * sub.size  # each iteration reorders every point
        if is_full(journal) or stop[0]:
            break
    for point in range(sub.size):
        label = search.tally.chosen[point]
        solution.positions[point] = sub.position[label]
        solution.hits[point] = search.tally.hits[label]
        best[point] = sub.position[search.best[point]]


@hot_kernel
def _fill_row(now: Record, counters: Record, moves: Array) -> None:
    if counters.moves:
        now.seed = moves[0].point
        now.outcome = NEW_BEST if counters.best_c < now.best_c else WRITTEN
    else:
        now.seed = NO_SEED
        now.outcome = UNCHANGED
    now.f, now.c = counters.f, counters.c
    now.best_f, now.best_c = counters.best_f, counters.best_c
    now.work = counters.work
    now.quiet = counters.moves == 0
