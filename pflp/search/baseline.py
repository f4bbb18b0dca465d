"""The paper's baseline: one tabu search over the whole map."""

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search import trace
from pflp.search.methods import Tabu
from pflp.search.paper import tabu
from pflp.search.run import Run
from pflp.search.subproblem import extract
from pflp.search.trace import Step

_ITERATIONS = 50  # in a step


class TabuRun(Run):
    """It has no sub-problems. A step is 50 iterations; its parts are the points that moved, the first as its seed."""

    def __init__(self, instance: Instance, method: Tabu, start: Array | None = None, stop: Array | None = None) -> None:
        super().__init__(instance, method, start, stop)
        self.constants = tabu.constants(method)
        self.sub = extract(self.graph, self.state, np.arange(instance.n, dtype=np.int32), False)
        self.search = tabu.start(self.sub, self.constants)
        self.best = self.state.positions.copy()
        self._end = method.iterations_per_point * instance.n
        self._moves = trace.move_buffer(_ITERATIONS)

    @property
    def done(self) -> bool:
        return bool(self.search.counters[tabu.ITERATION] >= self._end or self.now[trace.BEST_C] == 0)

    @property
    def progress(self) -> float:
        return float(self.search.counters[tabu.ITERATION] / max(1, self._end))

    def arrays(self) -> list[Array]:
        return [*super().arrays(), *self.search]

    def advance(self, most: int) -> Array:
        self._iterate()
        return self.now[None].copy()

    def step(self, recorded: bool = True) -> Step:
        before, local = self.state.positions.copy(), tuple(self.now[[trace.F, trace.C]].tolist())
        moves = self._iterate()
        parts = np.array(list(dict.fromkeys(moves[:, 0].tolist())), np.int32)
        return self._step(parts, before[parts], [local, tuple(self.now[[trace.F, trace.C]].tolist())], moves)

    def _iterate(self) -> Array:
        counters = self.search.counters
        end = min(self._end, counters[tabu.ITERATION] + _ITERATIONS)
        made = tabu.run(self.sub, self.search, self.constants, end, self._moves, self.stop)
        self.state.positions[:] = self.sub.position[self.search.chosen]
        self.state.hits[:] = self.search.hits[self.search.chosen]
        outcome = trace.WRITTEN if made else trace.UNCHANGED
        if counters[tabu.BEST_C] < self.now[trace.BEST_C]:
            outcome, self.best[:] = trace.NEW_BEST, self.sub.position[self.search.best]
        self.now[:] = self._moves[0, 0] if made else -1, outcome, *counters[tabu.F :], not made
        self.count += 1
        return self._moves[:made]
