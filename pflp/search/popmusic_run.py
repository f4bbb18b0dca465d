"""A run of POPMUSIC: it fills the slots of Figure 3 as the method says."""

import numpy as np

from pflp.model.chance import shuffle
from pflp.model.instance import Instance
from pflp.model.jit import Array, uncompiled
from pflp.model.records import array_of
from pflp.search.growth import ByCost, new_frontier
from pflp.search.journal import Journal
from pflp.search.methods import Popmusic
from pflp.search.optimisers import optimiser_of
from pflp.search.own import OwnGrowth
from pflp.search.paper import popmusic
from pflp.search.run import MOST_STEPS, Run


class PopmusicRun(Run):
    method: Popmusic

    def __init__(
        self, instance: Instance, method: Popmusic, start: Array | None = None, stop: Array | None = None
    ) -> None:
        super().__init__(instance, method, start, stop)
        entry = optimiser_of(method)
        self.optimiser = entry.prepare(method, instance)
        self.growth: ByCost | OwnGrowth
        if method.related is None:
            self.growth = ByCost(method.r, new_frontier(instance.n))
        else:
            self.growth = OwnGrowth(method.related, instance, method.r)
        self._is_compiled = entry.is_compiled and method.related is None
        self.rules = popmusic.Rules(
            on_c=method.objective != "f",
            hides=method.hides,
            perfect=0 if self.graph.priority.all() else -1,
            with_border=method.has_fixed_border,
            counts_border=entry.counts_border,
        )
        self.state = popmusic.start(self.solution, self.now, _order_of_seeds(instance.n, method))
        self.best = self.state.best
        self.in_o = self.state.in_o

    @property
    def _is_finished(self) -> bool:
        return bool(uncompiled(popmusic.is_finished)(self.state, self.rules))

    @property
    def progress(self) -> float:
        return int(self.state.counters.size_of_o) / max(1, self.instance.n)

    def choose_seed(self, point: int) -> None:
        uncompiled(popmusic.take_out_of_o)(self.state, np.array([point]))
        self.state.counters.chosen_seed = point

    def arrays(self) -> list[Array]:
        return [*super().arrays(), self.state.stale, self.state.is_stale, array_of(self.state.counters)]

    def advance(self, most: int = MOST_STEPS) -> Array:
        return super().advance(most if self._is_compiled else 1)  # a step in Python may take any time

    def _search(self, journal: Journal) -> None:
        loop = popmusic.popmusic if self._is_compiled else uncompiled(popmusic.popmusic)
        loop(self.graph, self.state, self.rules, self.growth, self.optimiser, journal, self.stop)

    def _room(self) -> tuple[int, int]:
        parts = min(self.method.r, self.instance.n)
        return parts, self.optimiser.most_moves(parts)


def _order_of_seeds(n: int, method: Popmusic) -> Array:
    order = np.arange(n, dtype=np.int32)
    if method.order == "reverse":
        return order[::-1].copy()
    if method.order == "random":
        shuffle(order, method.seed)
    return order
