"""Past the paper: reductions, then passes of POPMUSIC with annealing and a fixed border.

A pass is one POPMUSIC run, from an empty O to a full one. Its sub-problems come in batches: see batches.py.
"""

import itertools
import math
from functools import partial

import numpy as np

from pflp.model.chance import mix
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.records import array_of, new_record, record_type
from pflp.search.anneal import Annealer
from pflp.search.batches import PassJob, Planner, new_batch, plan_and_solve, plan_batch, solve_range
from pflp.search.efforts import hiding_passes, passes
from pflp.search.evict import Evictor
from pflp.search.growth import grow_outwards, new_frontier
from pflp.search.journal import Journal
from pflp.search.methods import Auto
from pflp.search.reduce import has_choice, reduce
from pflp.search.run import MOST_STEPS, Run
from pflp.search.threads import share

_SPARSE = 12  # a batch covers at most one in so many of the points with a choice, so that few of its seeds collide
_LARGEST_BATCH = 512
_GOLDEN = 0.618  # 1 / φ
_COUNTERS = record_type(
    "stage",  # the number of the pass that the next step belongs to
    "fruitless",  # passes in a row without a gain
    real=("cost",),  # the objective when that pass began
)
assert _LARGEST_BATCH <= MOST_STEPS  # or threads would never get a whole batch


class AutoRun(Run):
    """S never gets worse, so it is also the best S. Between steps there is always a sub-problem planned."""

    method: Auto

    def __init__(
        self,
        instance: Instance,
        method: Auto,
        start: Array | None = None,
        stop: Array | None = None,
        ties_only: bool = False,
    ) -> None:
        super().__init__(instance, method, start, stop)
        n, p = instance.n, instance.p
        on_c = method.objective == "c"
        reduced = reduce(self.graph, self.solution.positions, method.threads, self.stop, on_c)
        self._recount()
        self.fixed = ~has_choice(reduced)
        self.dropped = n * p - int(np.count_nonzero(reduced.alive))
        self._open = n - int(np.count_nonzero(self.fixed))

        if method.hides:
            plan = hiding_passes(method.effort, instance.priority is not None, method.preferences, p)
        else:
            plan = passes(method.effort, on_c, method.preferences, p)
        self.passes, self._ties_from, self._patience = plan
        # With preferences, the passes that break ties by c get back the candidates that were dropped for f.
        gives_back = method.preferences and not on_c
        self.graphs = [self.graph if gives_back and each.on_c else reduced for each in self.passes]

        largest = max(each.r for each in self.passes)
        self.batch = new_batch(_LARGEST_BATCH, most_parts=min(n, max(n // _SPARSE, largest)))
        self._planner = Planner(_scattering_stride(n), np.zeros(n, np.int32), new_frontier(n))
        self.counters = new_record(_COUNTERS)
        self.counters.cost = self._cost()
        self._begin_pass(self._ties_from if ties_only else 0)
        self._plan()

    @property
    def stage(self) -> int:
        return int(self.counters["stage"])

    @property
    def _is_finished(self) -> bool:
        return self.stage == len(self.passes)

    @property
    def progress(self) -> float:
        fruitless = min(self.counters.fruitless, self._patience) / (self._patience + 1)
        within = np.count_nonzero(self.in_o) / max(1, self.instance.n)
        return float(min(1.0, max(fruitless, (self.stage + within) / len(self.passes))))

    def choose_seed(self, point: int) -> None:
        self.counters.stage = min(self.stage, len(self.passes) - 1)
        frontier = self._planner.frontier
        size, _ = grow_outwards(self.graphs[self.stage], frontier, point, self.passes[self.stage].r)
        self.batch.parts[:size] = frontier.parts[:size]
        self.batch.first[1] = size
        self.batch.counters.planned = 1
        self.batch.counters.solved = 0

    def arrays(self) -> list[Array]:
        return [*super().arrays(), *self.batch.arrays(), self._planner.claimed, array_of(self.counters)]

    @property
    def _went_beyond_its_parts(self) -> bool:
        return self.done or not self.batch.counters.solved  # planning a batch, or a new pass, changes O anywhere

    def _room(self) -> tuple[int, int]:
        r = self.passes[self.stage].r
        return r, self._annealer().most_moves(r)

    def _search(self, journal: Journal) -> None:
        job = self._job()
        left = self._left_in_batch()
        is_recorded = len(journal.parts) > 0
        fits = left <= len(journal.log) and left * job.rules.r * job.rules.schedule.sweeps <= journal.notes.budget
        if self.method.threads > 1 and job.batch_size > 1 and fits and not is_recorded:
            self._solve_on_threads(job, left, journal)
        else:
            plan_and_solve(job, self._annealer(), self._planner, self.batch, self.steps_made, journal, self.stop)
        self._add_up(journal.log[: journal.notes.steps])
        self._plan()

    def _solve_on_threads(self, job: PassJob, left: int, journal: Journal) -> None:
        """Solve the rest of the batch, while one thread plans the next into a copy."""
        ahead = self.batch.copy()
        solve = partial(solve_range, job, self._annealer(), self.batch, self.steps_made, journal, self.stop)
        share(solve, 0, left, self.method.threads, meanwhile=partial(plan_batch, job, self._planner, ahead))
        journal.notes.steps = left
        for array, planned in zip(self.batch.arrays(), ahead.arrays(), strict=True):
            array[:] = planned

    def _add_up(self, log: Array) -> None:
        """Turn the steps' changes into running totals."""
        for name in ("f", "c", "hidden", "work"):
            log[name] = self.now[name] + log[name].cumsum()
        for name in ("f", "c", "hidden"):
            log[f"best_{name}"] = log[name]
        array_of(self.now)[:] = log[-1]

    def _job(self) -> PassJob:
        rules = self.passes[self.stage]
        batch_size = max(1, min(_LARGEST_BATCH, self._open // (_SPARSE * rules.r)))
        return PassJob(self.graphs[self.stage], self.solution, self.in_o, rules, batch_size)

    def _annealer(self) -> Annealer | Evictor:
        rules = self.passes[self.stage]
        if self.method.hides:
            return Evictor(rules.schedule, self.method.seed, ties_only=rules.on_c)
        return Annealer(rules.schedule, self.method.seed)

    def _left_in_batch(self) -> int:
        return int(self.batch.counters.planned - self.batch.counters.solved)

    def _plan(self) -> None:
        """Plan until there is a sub-problem to solve, or no pass is left."""
        while not self._left_in_batch() and not self.done:
            was_empty = self.batch.counters.planned == 0
            is_empty = plan_batch(self._job(), self._planner, self.batch) == 0
            if was_empty and is_empty:
                self._end_pass()

    def _cost(self) -> float:
        return self.now[self.method.objective]

    def _end_pass(self) -> None:
        counters = self.counters
        counters.fruitless = counters.fruitless + 1 if self._cost() == counters.cost else 0
        counters.cost = self._cost()
        stage = self.stage + 1
        if counters.fruitless >= self._patience:
            stage = max(stage, self._ties_from)
        self._begin_pass(stage)

    def _begin_pass(self, stage: int) -> None:
        self.counters.stage = stage
        if self.done:
            self.in_o[:] = True
            return
        is_reduced = self.graphs[stage] is not self.graph
        self.in_o[:] = self.fixed if is_reduced else False
        self.batch.counters.turn = int(mix(self.method.seed, -1 - stage)) % max(1, self.instance.n)


def _scattering_stride(n: int) -> int:
    """About n / φ, which scatters the seeds even if the input is sorted by place, and meets each point once a lap."""
    return next(stride for stride in itertools.count(int(n * _GOLDEN) + 1) if math.gcd(stride, n) == 1)
