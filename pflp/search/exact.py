"""Proving an optimum: start from Auto's solution, reduce, and give each component to CP-SAT."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from pflp.model.cost import HIDDEN, TENTHS, total_hidden
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search.auto import AutoRun
from pflp.search.cpsat import objective, prove, require_ortools
from pflp.search.journal import Answer, Journal, note_step
from pflp.search.methods import Auto, Exact
from pflp.search.reduce import components, reduce
from pflp.search.run import Run
from pflp.search.subproblem import Sub, extract, write
from pflp.search.trace import NEW_BEST, UNCHANGED

_FIRST_TRY = 3.0  # CP-SAT's deterministic seconds: one hard component must not keep the easy ones waiting


class _ComponentAnswer(NamedTuple):
    component: int
    sub: Sub
    answer: Answer
    bound: int


class ExactRun(Run):
    """A step is one attempt at one component. `bound` counts every component's best bound so far."""

    method: Exact

    def __init__(
        self, instance: Instance, method: Exact, start: Array | None = None, stop: Array | None = None
    ) -> None:
        require_ortools()
        super().__init__(instance, method, start, stop)
        self._on_c = method.objective != "f"  # a sub-problem's own c counts what is hidden
        self._auto = Auto(**method.settings())
        self._anneal(ties_only=False)
        self._components: list[Array] = []
        if not self.stop[0]:
            heeds_weights = method.objective == "c"
            self.graph = reduce(self.graph, self.solution.positions, method.threads, self.stop, heeds_weights)
            self._recount()
        if not self.stop[0]:
            self._components = components(self.graph)
        # By how much each component might still improve. A run that is stopped by now has proven nothing.
        self._gaps = [self._cost_within(parts) for parts in self._components if not self.stop[0]]
        if self.stop[0]:
            self._gaps = [self._cost()]
        self._waiting = len(self._gaps)
        self._attempts = self._attempt_all()

    @property
    def bound(self) -> float:  # type: ignore[override]
        least = self._cost() - sum(self._gaps)
        if not self.method.hides:
            return least / TENTHS if self._on_c else least
        hidden = total_hidden(self.instance, self.solution.positions)
        gap = sum(self._gaps) * float(self.graph.priority.max(initial=0)) / self.graph.unit
        return type(hidden)(max(0, hidden - gap))

    @property
    def _is_finished(self) -> bool:
        return not self._waiting

    @property
    def progress(self) -> float:
        return 1 - self._waiting / max(1, len(self._gaps))

    @property
    def _went_beyond_its_parts(self) -> bool:
        return self.done  # the last step breaks ties on the whole map

    def _room(self) -> tuple[int, int]:
        return len(self._components[-1]), 0  # the largest comes last, and CP-SAT makes no moves

    def _search(self, journal: Journal) -> None:
        component, sub, answer, bound = next(self._attempts)
        cost = objective(sub, answer.chosen, self._on_c)
        gain = objective(sub, sub.chosen, self._on_c) - cost
        df, dc, hidden = write(self.graph, self.solution, sub, answer.chosen)
        self._gaps[component] = min(self._gaps[component] - gain, cost - bound)
        if self._gaps[component] == 0:
            self._waiting -= 1

        now = self.now
        now.seed = sub.points[0]
        now.outcome = NEW_BEST if gain else UNCHANGED
        now.f = now.best_f = now.f + df
        now.c = now.best_c = now.c + dc
        now.hidden = now.best_hidden = now.hidden + hidden
        now.work += answer.work
        now.quiet = cost == 0
        if self.done and self.method.objective != "c":
            self._anneal(ties_only=True)
        journal.log[0] = now
        note_step(journal, sub, answer, len(sub.points))

    def _attempt_all(self) -> Iterator[_ComponentAnswer]:
        todo = list(range(len(self._components)))
        for effort in (_FIRST_TRY, math.inf):
            attempt = partial(self._attempt, effort=effort)
            if self.method.threads == 1:
                yield from map(attempt, todo)
            else:
                with ThreadPoolExecutor(self.method.threads) as pool:
                    yield from pool.map(attempt, todo)
            todo = [component for component in todo if self._gaps[component]]

    def _attempt(self, component: int, effort: float) -> _ComponentAnswer:
        sub = self._extract(self._components[component])
        chosen, bound, work = prove(sub, sub.chosen, self._on_c, self.stop, effort)
        return _ComponentAnswer(component, sub, Answer(chosen, moves=0, work=work), bound)

    def _cost(self) -> int:
        if self.method.hides:
            return int(self.graph.hiding[self.solution.positions == HIDDEN].sum())
        return int(self.now[self.method.objective])

    def _extract(self, parts: Array) -> Sub:
        """A proof of what must be hidden leaves out the positions' weights, which only break ties."""
        graph = self.graph._replace(w=0 * self.graph.w) if self.method.hides else self.graph
        return extract(graph, self.solution, parts, True)

    def _cost_within(self, parts: Array) -> int:
        sub = self._extract(parts)
        return objective(sub, sub.chosen, self._on_c)

    def _anneal(self, ties_only: bool) -> None:
        """The warm start; and at the end, since the proof is about the objective alone, breaking its ties by c."""
        run = AutoRun(self.instance, self._auto, self.solution.positions, self.stop, ties_only)
        run.finish()
        self.now.work += run.now.work
        self.solution.positions[:] = run.best
        self._recount()
