"""The paper's baseline: one tabu search over the whole map."""

from pflp.model.instance import Instance
from pflp.model.jit import Array, hot_kernel
from pflp.model.records import Record, array_of, new_record
from pflp.search.journal import Journal, is_full, new_moves
from pflp.search.methods import Tabu, Whole
from pflp.search.paper import tabu
from pflp.search.run import MOST_STEPS
from pflp.search.subproblem import Solution, Sub
from pflp.search.trace import NEW_BEST, NO_SEED, UNCHANGED, WRITTEN
from pflp.search.whole import WholeMapRun

_ITERATIONS = 50  # in a step


class TabuRun(WholeMapRun):
    def __init__(self, instance: Instance, method: Tabu | Whole, start: Array | None, stop: Array | None) -> None:
        super().__init__(instance, method, start, stop)
        self.constants = tabu.constants_of(method)
        self.sub = self._whole_map()
        self.counters = new_record(tabu.COUNTERS)
        self.search = tabu.start(self.sub, self.counters, self.constants)
        self._end = method.iterations_per_point * instance.n
        self._moves = new_moves(_ITERATIONS)

    @property
    def _is_finished(self) -> bool:
        return bool(self.counters.iteration >= self._end or self.counters.best_c == 0)

    @property
    def progress(self) -> float:
        return int(self.counters.iteration) / max(1, self._end)

    def arrays(self) -> list[Array]:
        tally, *others = self.search
        return [*super().arrays(), *tally, *others, array_of(self.counters)]

    def advance(self, most: int = MOST_STEPS) -> Array:
        return super().advance(1 if self.method.hides else most)

    def _search(self, journal: Journal) -> None:
        self.counters.budget = self.counters.work + journal.notes.budget
        search = (self.sub, self.search, self.counters, self.constants, self._end, self._moves)
        _iterate(*search, self.solution, self.best, self.now, journal, self.stop)
        if self.method.hides:  # the search's own c is then not c(S), but also counts what is hidden
            self._recount()
            journal.log[0] = self.now


@hot_kernel
def _iterate(
    sub: Sub, search: tabu.Search, counters: Record, constants: tabu.Constants, end: int, moves: Array,
    solution: Solution, best: Array, now: Record, journal: Journal, stop: Array,
) -> None:  # fmt: skip
    notes = journal.notes
    while counters.iteration < end and counters.best_c > 0:
        notes.f_before, notes.c_before = counters.f, counters.c
        best_before, work_before = counters.best_c, counters.work
        tabu.tabu_search(sub, search, counters, constants, min(end, counters.iteration + _ITERATIONS), moves, stop)
        notes.f_after, notes.c_after = counters.f, counters.c
        notes.moves = counters.moves
        _fill_row(now, counters, moves, best_before)
        now.work += min(counters.work, counters.budget) - work_before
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
def _fill_row(now: Record, counters: Record, moves: Array, best_before: int) -> None:
    if counters.moves:
        now.seed = moves[0].point
        now.outcome = NEW_BEST if counters.best_c < best_before else WRITTEN
    else:
        now.seed = NO_SEED
        now.outcome = UNCHANGED
    now.f, now.c = counters.f, counters.c
    now.best_f, now.best_c = counters.best_f, counters.best_c
    now.cut = counters.work > counters.budget
    now.quiet = counters.moves == 0
