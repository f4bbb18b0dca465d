"""A search in progress. Solving, stepping and the dashboard's timeline all drive one of these."""

from abc import ABC, abstractmethod

import numpy as np

from pflp.model.cost import checked_positions
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search import trace
from pflp.search.methods import Method
from pflp.search.subproblem import Sub, score, solution, whole_graph
from pflp.search.trace import Outcome, Step

CHUNK_WORK = 4_000_000  # moves weighed in one call of `advance`: some tens of milliseconds


class Run(ABC):
    """Deterministic: the same state always leads to the same steps. Setting stop[0] ends the step in hand early."""

    bound: float | None = None

    def __init__(
        self, instance: Instance, method: Method, start: Array | None = None, stop: Array | None = None
    ) -> None:
        self.instance, self.method = instance, method
        self.stop = np.zeros(1, np.bool_) if stop is None else stop
        self.graph = whole_graph(instance, method.preferences)
        start = np.zeros(instance.n, np.int8) if start is None else checked_positions(instance, start)
        self.state, f, c = solution(instance, start, method.preferences)
        self.best = self.state.positions  # a search that can get worse keeps an array of its own
        self.in_o = np.zeros(instance.n, np.bool_)
        self.now = np.zeros(trace.LOG_COLUMNS, np.int64)  # the latest row of the log
        self.now[[trace.SEED, trace.F, trace.C, trace.BEST_F, trace.BEST_C]] = -1, f, c, f, c
        self.count = np.zeros(1, np.int64)  # steps made

    @property
    @abstractmethod
    def done(self) -> bool: ...

    @property
    @abstractmethod
    def progress(self) -> float:
        """A rough share of the run that is over."""

    @abstractmethod
    def step(self, recorded: bool = True) -> Step:
        """Make one step."""

    def advance(self, most: int) -> Array:
        """Make from one to `most` steps without recording their moves, and return their log."""
        self.step(recorded=False)
        return self.now[None].copy()

    def choose_seed(self, point: int) -> None:
        """Make `point` the next seed."""
        raise InputError(f"{type(self.method).__name__} has no seeds: it works on the whole map")

    def arrays(self) -> list[Array]:
        """Everything that changes as the run goes on. Copies of these are a checkpoint."""
        return [self.state.positions, self.state.hits, self.best, self.in_o, self.now, self.count]

    def _described(self, sub: Sub, chosen: Array, counted: int, moves: Array) -> Step:
        """The step that has just ended with `chosen` as the optimiser's answer."""
        parts, before = sub.points[: sub.size], sub.position[sub.chosen[: sub.size]]
        local = [score(sub, labels, counted) for labels in (sub.chosen, chosen)]
        return self._step(parts, before, local, moves)

    def _step(self, parts: Array, before: Array, local: list[tuple[int, int]], moves: Array) -> Step:
        seed, outcome, f, c, best_f = self.now[: trace.BEST_C].tolist()
        changes = np.column_stack([parts, before, self.state.positions[parts]])
        return Step(
            int(self.count[0]), seed, tuple(parts.tolist()), Outcome(outcome), f, c / 10, best_f,
            tuple(map(tuple, changes[changes[:, 1] != changes[:, 2]].tolist())),
            (local[0][0], local[0][1] / 10), (local[1][0], local[1][1] / 10), moves.copy(),
        )  # fmt: skip
