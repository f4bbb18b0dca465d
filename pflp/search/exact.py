"""Proving an optimum: start from Auto's solution, reduce, and give each component to CP-SAT."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search import trace
from pflp.search.auto import AutoRun
from pflp.search.cpsat import prove, require_ortools
from pflp.search.methods import Auto, Exact
from pflp.search.reduce import components, reduce
from pflp.search.run import Run
from pflp.search.subproblem import Sub, extract, score, write
from pflp.search.trace import Step

_FIRST_TRY = 3.0  # CP-SAT's deterministic seconds: one hard component must not keep the easy ones waiting


class ExactRun(Run):
    """A step is one attempt at one component. `bound` counts every component's best bound so far."""

    method: Exact

    def __init__(
        self, instance: Instance, method: Exact, start: Array | None = None, stop: Array | None = None
    ) -> None:
        require_ortools()
        super().__init__(instance, method, start, stop)
        self._on_c = method.objective == "c"
        self._auto = Auto(**method.settings())
        self._anneal(ties_only=False)
        self._components: list[Array] = []
        if not self.stop[0]:
            self.graph = reduce(self.graph, self.state.positions, method.threads, self.stop, self._on_c)
            self._adopt(self.state.positions)
        if not self.stop[0]:
            self._components = components(self.graph)
        # By how much each component might still improve. A run that is stopped by now has proven nothing.
        self._gaps = [self._cost(parts) for parts in self._components if not self.stop[0]]
        if self.stop[0]:
            self._gaps = [int(self.now[trace.F + self._on_c])]
        self._waiting = len(self._gaps)
        self._attempts = self._attempt_all()

    @property
    def bound(self) -> float:  # type: ignore[override]
        least = int(self.now[trace.F + self._on_c]) - sum(self._gaps)
        return least / 10 if self._on_c else least

    @property
    def done(self) -> bool:
        return not self._waiting

    @property
    def progress(self) -> float:
        return 1 - self._waiting / max(1, len(self._gaps))

    def step(self, recorded: bool = True) -> Step:
        index, sub, chosen, bound, work = next(self._attempts)
        cost = score(sub, chosen, len(chosen))[self._on_c]
        df, dc = write(self.graph, self.state, sub, chosen)
        gain = -(dc if self._on_c else df)
        self._gaps[index] = min(self._gaps[index] - gain, cost - bound)
        self._waiting -= self._gaps[index] == 0
        f, c = self.now[trace.F] + df, self.now[trace.C] + dc
        outcome = trace.NEW_BEST if gain else trace.UNCHANGED
        self.now[:] = sub.points[0], outcome, f, c, f, c, self.now[trace.WORK] + work, cost == 0
        self.count += 1
        if self.done and not self._on_c:
            self._anneal(ties_only=True)
        return self._described(sub, chosen, len(chosen), trace.NO_MOVES)

    def _attempt_all(self) -> Iterator[tuple[int, Sub, Array, int, int]]:
        todo = list(range(len(self._components)))
        for effort in (_FIRST_TRY, math.inf):

            def attempt(index: int, effort: float = effort) -> tuple[int, Sub, Array, int, int]:
                sub = extract(self.graph, self.state, self._components[index], True)
                return index, sub, *prove(sub, sub.chosen, self._on_c, self.stop, effort)

            if self.method.threads == 1:
                yield from map(attempt, todo)
            else:
                with ThreadPoolExecutor(self.method.threads) as pool:
                    yield from pool.map(attempt, todo)
            todo = [index for index in todo if self._gaps[index]]

    def _cost(self, parts: Array) -> int:
        sub = extract(self.graph, self.state, parts, True)
        return score(sub, sub.chosen, len(sub.chosen))[self._on_c]

    def _anneal(self, ties_only: bool) -> None:
        """The warm start; and at the end, since the proof is about f alone, breaking its ties by c."""
        run = AutoRun(self.instance, self._auto, self.state.positions, self.stop, ties_only)
        while not (run.done or self.stop[0]):
            run.advance(1 << 30)
        self.now[trace.WORK] += run.now[trace.WORK]
        self._adopt(run.best)

    def _adopt(self, positions: Array) -> None:
        self.state.positions[:] = positions
        self.state.hits[:], f, c = count(self.instance, positions, self.method.preferences)
        self.now[[trace.F, trace.C, trace.BEST_F, trace.BEST_C]] = f, c, f, c
