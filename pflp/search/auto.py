"""Past the paper: reductions, then passes of POPMUSIC with annealing and a fixed border.

A pass is one POPMUSIC run, from an empty O to a full one. Its sub-problems are planned in batches whose members
share neither a part nor a neighbour. So a batch gives the same S in any order, and on any number of threads.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array, Index, kernel
from pflp.search import trace
from pflp.search.anneal import anneal, mix
from pflp.search.efforts import Pass, passes
from pflp.search.methods import Auto
from pflp.search.reduce import reduce
from pflp.search.run import CHUNK_WORK, Run
from pflp.search.subproblem import Graph, Solution, Sub, extract, grow, write
from pflp.search.threads import share
from pflp.search.trace import BEST_C, BEST_F, OUTCOME, WORK, C, F

_PASS, _TURN, _PLANNED, _SOLVED, _BATCH, _LOWEST, _FRUITLESS = range(7)
_SPARSE = 12  # a batch covers at most one in so many of the points with a choice, so that few of its seeds collide
_LARGEST_BATCH = 512


class Batch(NamedTuple):
    """Sub-problem i has the parts `parts[first[i] : first[i + 1]]`."""

    counters: Array
    first: Array
    parts: Array
    claimed: Array  # the latest batch in which each point was a part or a neighbour
    slot: Array  # scratch space, like `work`
    work: Array


class AutoRun(Run):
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
        n, p, positions = instance.n, instance.p, self.state.positions
        on_f = method.objective == "f"
        reduced = reduce(self.graph, positions, method.threads, self.stop, not on_f)
        self.passes, self._ties_from, self._patience = passes(method.effort, not on_f, method.preferences, p)
        # With preferences, the passes that break ties by c get back the candidates that were dropped for f.
        self.graphs = [self.graph if method.preferences and on_f and each.on_c else reduced for each in self.passes]
        self.fixed = reduced.alive.reshape(n, p).sum(axis=1, dtype=np.int8) == 1
        self.dropped = n * p - int(np.count_nonzero(reduced.alive))
        self._open = n - int(np.count_nonzero(self.fixed))
        self.state.hits[:], f, c = count(instance, positions, method.preferences)
        self.now[[F, C, BEST_F, BEST_C]] = f, c, f, c
        # Seeds take turns in strides of about n / φ, which scatters them even if the input is sorted by place.
        self._stride = next(s for s in range(int(n * 0.618) + 1, 2 * n + 2) if math.gcd(s, n) == 1)
        room = min(n, max(n // _SPARSE, *(each.r for each in self.passes)))
        counters, first = np.zeros(7, np.int64), np.zeros(_LARGEST_BATCH + 1, np.int64)
        counters[[_PASS, _LOWEST, _BATCH]] = self._ties_from * ties_only - 1, -1, 1
        scratch = self.state.slot.copy(), np.empty((2, n), np.int32)
        self.batch = Batch(counters, first, np.zeros(room, np.int32), np.zeros(n, np.int32), *scratch)
        self._next_pass()
        self._plan()

    @property
    def stage(self) -> int:
        """The number of the pass that the next step belongs to."""
        return int(self.batch.counters[_PASS])

    @property
    def done(self) -> bool:
        return self.stage == len(self.passes)

    @property
    def progress(self) -> float:
        fruitless = min(self.batch.counters[_FRUITLESS], self._patience) / (self._patience + 1)
        within = np.count_nonzero(self.in_o) / max(1, self.instance.n)
        return float(min(1.0, max(fruitless, (self.stage + within) / len(self.passes))))

    def choose_seed(self, point: int) -> None:
        self.batch.counters[_PASS] = min(self.stage, len(self.passes) - 1)
        parts, _ = grow(
            self.graphs[self.stage], point, self.passes[self.stage].r, False, self.state.slot, self.batch.work
        )
        self.batch.parts[: len(parts)], self.batch.first[1] = parts, len(parts)
        self.batch.counters[[_PLANNED, _SOLVED]] = 1, 0

    def arrays(self) -> list[Array]:
        return [*super().arrays(), *self.batch[:-2]]

    def advance(self, most: int) -> Array:
        each, counters = self.passes[self.stage], self.batch.counters
        log = np.zeros((min(most, _LARGEST_BATCH), trace.LOG_COLUMNS), np.int64)
        shared = (self.graphs[self.stage], self.state, self.batch, self.in_o, each, self.method.seed)
        made = int(counters[_PLANNED] - counters[_SOLVED])
        if self.method.threads == 1 or self._batch_size() == 1 or made > most:
            made = _advance(*shared, self.count[0], self._stride, self._batch_size(), log, trace.NO_MOVES, self.stop)
        else:  # one thread plans the next batch meanwhile, into copies
            ahead = Batch._make([*(array.copy() for array in self.batch[:3]), *self.batch[3:]])
            plan = partial(_plan, shared[0], self.state, ahead, self.in_o, each, self._stride, self._batch_size())
            solve = partial(_solve_range, *shared, self.count[0], log, trace.NO_MOVES, self.stop)
            share(solve, 0, made, self.method.threads, meanwhile=plan)
            for array, planned in zip(self.batch[:3], ahead[:3], strict=True):
                array[:] = planned
        return self._logged(log[:made])

    def step(self, recorded: bool = True) -> trace.Step:
        each, graph, log = self.passes[self.stage], self.graphs[self.stage], np.zeros((1, trace.LOG_COLUMNS), np.int64)
        parts = _parts(self.batch, self.batch.counters[_SOLVED])
        moves = trace.move_buffer(len(parts) * each.schedule.sweeps)
        random = np.uint64(mix(self.method.seed, self.count[0]))
        sub, chosen, made = _solve(graph, self.state, parts, self.in_o, each, random, log[0], moves, self.stop)
        self.batch.counters[_SOLVED] += 1
        self._logged(log)
        return self._described(sub, chosen, len(sub.points), moves[:made])

    def _logged(self, log: Array) -> Array:
        """Turn the steps' changes into running totals, and plan on. S never gets worse, so it is the best S."""
        totals = [F, C, WORK]
        log[:, totals] = self.now[totals] + log[:, totals].cumsum(axis=0)
        log[:, BEST_F], log[:, BEST_C] = log[:, F], log[:, C]
        if len(log):
            self.now[:] = log[-1]
        self.count += len(log)
        self._plan()
        return log

    def _batch_size(self) -> int:
        return max(1, min(_LARGEST_BATCH, self._open // (_SPARSE * self.passes[self.stage].r)))

    def _plan(self) -> None:
        while not self.done and self.batch.counters[_SOLVED] == self.batch.counters[_PLANNED]:
            graph, each = self.graphs[self.stage], self.passes[self.stage]
            before = self.batch.counters[_PLANNED]
            if not _plan(graph, self.state, self.batch, self.in_o, each, self._stride, self._batch_size()) + before:
                self._next_pass()

    def _next_pass(self) -> None:
        counters, cost = self.batch.counters, self.now[F if self.method.objective == "f" else C]
        counters[_FRUITLESS] = counters[_FRUITLESS] + 1 if cost == counters[_LOWEST] else 0
        counters[_PASS], counters[_LOWEST] = counters[_PASS] + 1, cost
        if counters[_FRUITLESS] >= self._patience:
            counters[_PASS] = max(counters[_PASS], self._ties_from)
        if self.done:
            self.in_o[:] = True
        else:
            self.in_o[:] = False if self.graphs[self.stage] is self.graph else self.fixed
            self.batch.counters[_TURN] = int(mix(self.method.seed, -1 - self.stage)) % max(1, self.instance.n)


@kernel
def _advance(
    graph: Graph, state: Solution, batch: Batch, in_o: Array, each: Pass, seed: int, number: int,
    stride: int, size: int, log: Array, moves: Array, stop: Array,
) -> Index:  # fmt: skip
    """Plan and solve on one thread until the pass ends or a chunk of work is done."""
    steps = work = np.int64(0)
    while steps < len(log) and work < CHUNK_WORK and not stop[0]:
        if batch.counters[_SOLVED] == batch.counters[_PLANNED] and not _plan(
            graph, state, batch, in_o, each, stride, size
        ):
            break
        parts = _parts(batch, batch.counters[_SOLVED])
        _solve(graph, state, parts, in_o, each, mix(seed, number + steps), log[steps], moves, stop)
        batch.counters[_SOLVED] += 1
        work += log[steps, WORK]
        steps += 1
    return steps


@kernel
def _solve_range(
    graph: Graph, state: Solution, batch: Batch, in_o: Array, each: Pass, seed: int, number: int,
    log: Array, moves: Array, stop: Array, start: int, end: int,
) -> None:  # fmt: skip
    for i in range(start, end):
        parts = _parts(batch, batch.counters[_SOLVED] + i)
        _solve(graph, state, parts, in_o, each, mix(seed, number + i), log[i], moves, stop)


@kernel
def _parts(batch: Batch, i: int) -> Array:
    return batch.parts[batch.first[i] : batch.first[i + 1]]


@kernel
def _plan(graph: Graph, state: Solution, batch: Batch, in_o: Array, each: Pass, stride: int, size: int) -> int:
    """Plan up to `size` sub-problems, in at most one lap of the seeds. Two empty batches in a row end a pass.

    It passes over the seeds that the batch before claims, so it does not matter whether that is solved yet.
    """
    n, counters = len(in_o), batch.counters
    planned = collisions = 0
    counters[_BATCH] += 1
    for _ in range(n):
        seed = counters[_TURN]
        counters[_TURN] = (seed + stride) % n
        if in_o[seed] or batch.claimed[seed] >= counters[_BATCH] - 1:
            continue
        if not state.hits[seed] and not (each.on_c and graph.w[state.positions[seed]]):
            in_o[seed] = True  # nothing to fix here
            continue
        parts, reached = grow(graph, seed, each.r, np.bool_(False), batch.slot, batch.work)
        touches = False
        for i in range(reached):
            touches |= batch.claimed[batch.work[0, i]] == counters[_BATCH]
        if touches:
            collisions += 1
        else:
            for i in range(reached):
                batch.claimed[batch.work[0, i]] = counters[_BATCH]
            for i in range(len(parts)):
                batch.parts[batch.first[planned] + i] = parts[i]
            batch.first[planned + 1] = batch.first[planned] + len(parts)
            planned += 1
        if planned == size or collisions > 2 + planned // 4:
            break
    counters[_PLANNED], counters[_SOLVED] = planned, 0
    return planned


@kernel
def _solve(
    graph: Graph, state: Solution, parts: Array, in_o: Array, each: Pass, random: np.uint64,
    row: Array, moves: Array, stop: Array,
) -> tuple[Sub, Array, int]:  # fmt: skip
    """Anneal one sub-problem and keep what comes out, which is never worse. `row` gets the changes in f and c."""
    sub = extract(graph, state, parts, np.bool_(True))
    chosen, made, proposed = anneal(sub, each.schedule, random, moves, stop)
    row[F], row[C] = write(graph, state, sub, chosen)
    row[trace.SEED], row[WORK], row[OUTCOME] = parts[0], proposed, trace.UNCHANGED
    for i in range(sub.size):
        if chosen[i] != sub.chosen[i]:
            row[OUTCOME] = trace.WRITTEN
    if each.schedule.f_rank * row[F] + each.schedule.c_rank * row[C] < 0:
        row[OUTCOME] = trace.NEW_BEST
    for point in parts[: each.core]:
        in_o[point] = True
    return sub, chosen, made
