"""The paper's POPMUSIC (its Figure 3), with a choice of optimiser for the sub-problems."""

from typing import NamedTuple

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array, kernel
from pflp.search import trace
from pflp.search.anneal import Schedule, anneal, mix, schedule
from pflp.search.cpsat import optimise_exactly, require_ortools
from pflp.search.methods import Popmusic
from pflp.search.paper import tabu
from pflp.search.run import CHUNK_WORK, Run
from pflp.search.subproblem import Graph, Solution, Sub, extract, grow, score, write
from pflp.search.trace import BEST_C, BEST_F, OUTCOME, WORK, C, F

_TURN, _IN_O, _STALE, _CHOSEN_SEED = range(4)
_SWEEPS_PER_ITERATION = 10


class Options(NamedTuple):
    r: int
    iterations: int
    is_tabu: bool
    with_border: bool
    on_c: bool
    seed: int
    constants: tabu.Constants
    schedule: Schedule


class Frame(NamedTuple):
    """POPMUSIC's own state. `stale` lists where the best S may differ from S, so a new best costs no O(n)."""

    now: Array
    steps: Array
    in_o: Array
    best: Array
    is_stale: Array
    stale: Array
    counters: Array
    order: Array
    work: Array


class PopmusicRun(Run):
    method: Popmusic

    def __init__(
        self, instance: Instance, method: Popmusic, start: Array | None = None, stop: Array | None = None
    ) -> None:
        super().__init__(instance, method, start, stop)
        if method.optimiser == "exact":
            require_ortools()
        n, on_c = instance.n, method.objective == "c"
        sweeps = _SWEEPS_PER_ITERATION * method.iterations_per_point
        self.options = Options(
            method.r, method.iterations_per_point * method.r, method.optimiser == "tabu", method.border == "fixed",
            on_c, method.seed, tabu.constants(method), schedule(sweeps, on_c),
        )  # fmt: skip
        order = np.arange(n, dtype=np.int32)
        if method.order != "index":
            order = order[::-1].copy() if method.order == "reverse" else _shuffled(order, method.seed)
        self.best = self.state.positions.copy()
        self.frame = Frame(
            self.now, self.count, self.in_o, self.best, np.zeros(n, np.bool_), np.zeros(n, np.int32),
            np.array([0, 0, 0, -1]), order, np.empty((2, n), np.int32),
        )  # fmt: skip

    @property
    def done(self) -> bool:
        return bool(_done(self.frame, self.options.on_c))

    @property
    def progress(self) -> float:
        return float(self.frame.counters[_IN_O] / max(1, self.instance.n))

    def choose_seed(self, point: int) -> None:
        self.frame.counters[_IN_O] -= self.in_o[point]
        self.in_o[point] = False
        self.frame.counters[_CHOSEN_SEED] = point

    def arrays(self) -> list[Array]:
        return [*super().arrays(), self.frame.is_stale, self.frame.stale, self.frame.counters]

    def advance(self, most: int) -> Array:
        if self.method.optimiser == "exact":
            return super().advance(most)
        log = np.empty((min(most, 4096), trace.LOG_COLUMNS), np.int64)
        return log[: _advance(self.graph, self.state, self.frame, self.options, log, trace.NO_MOVES, self.stop)]

    def step(self, recorded: bool = True) -> trace.Step:
        options = self.options
        sub = _next_subproblem(self.graph, self.state, self.frame, options)
        if self.method.optimiser == "exact":
            chosen, moves, work = optimise_exactly(sub, options.on_c, self.stop)
        else:
            moves = trace.move_buffer(options.iterations if options.is_tabu else sub.size * options.schedule.sweeps)
            chosen, made, work = _optimise(sub, options, self.count[0], moves, self.stop)
            moves = moves[:made]
        _conclude(self.graph, self.state, self.frame, options, sub, chosen, work)
        return self._described(sub, chosen, _counted(sub, options), moves)


@kernel
def _advance(
    graph: Graph, state: Solution, frame: Frame, options: Options, log: Array, moves: Array, stop: Array
) -> int:
    steps, enough = 0, frame.now[WORK] + CHUNK_WORK
    while steps < len(log) and frame.now[WORK] < enough and not (_done(frame, options.on_c) or stop[0]):
        sub = _next_subproblem(graph, state, frame, options)
        chosen, _, work = _optimise(sub, options, frame.steps[0], moves, stop)
        _conclude(graph, state, frame, options, sub, chosen, work)
        for column in range(trace.LOG_COLUMNS):
            log[steps, column] = frame.now[column]
        steps += 1
    return steps


@kernel
def _done(frame: Frame, on_c: bool) -> bool:
    finished = frame.counters[_IN_O] == len(frame.order) or frame.now[BEST_C if on_c else BEST_F] == 0
    return finished and frame.counters[_CHOSEN_SEED] < 0


@kernel
def _next_subproblem(graph: Graph, state: Solution, frame: Frame, options: Options) -> Sub:
    seed, frame.counters[_CHOSEN_SEED] = frame.counters[_CHOSEN_SEED], -1
    while seed < 0 or frame.in_o[seed]:
        seed = frame.order[frame.counters[_TURN]]
        frame.counters[_TURN] = (frame.counters[_TURN] + 1) % len(frame.order)
    parts, _ = grow(graph, np.int64(seed), options.r, np.bool_(True), state.slot, frame.work)
    return extract(graph, state, parts, options.with_border)


@kernel
def _optimise(sub: Sub, options: Options, number: int, moves: Array, stop: Array) -> tuple[Array, int, int]:
    if not options.is_tabu:
        return anneal(sub, options.schedule, mix(options.seed, number), moves, stop)
    search = tabu.start(sub, options.constants)
    made = tabu.run(sub, search, options.constants, options.iterations, moves, stop)
    return search.best, made, search.counters[tabu.WORK]


@kernel
def _counted(sub: Sub, options: Options) -> int:
    """Tabu search counts f on the parts, as the paper does. The others count the border's labels too."""
    return sub.size if options.is_tabu else len(sub.points)


@kernel
def _conclude(
    graph: Graph, state: Solution, frame: Frame, options: Options, sub: Sub, chosen: Array, work: int
) -> None:
    now, counters, objective = frame.now, frame.counters, int(options.on_c)
    before = score(sub, sub.chosen, _counted(sub, options))[objective]
    now[trace.SEED], now[OUTCOME], now[trace.QUIET] = sub.points[0], trace.UNCHANGED, before == 0
    now[WORK] += work
    frame.steps[0] += 1
    if before and score(sub, chosen, _counted(sub, options))[objective] < before:
        df, dc = write(graph, state, sub, chosen)
        now[F], now[C] = now[F] + df, now[C] + dc
        now[OUTCOME] = trace.NEW_BEST if now[F + objective] < now[BEST_F + objective] else trace.WRITTEN
        for point in sub.points[: sub.size]:
            if not frame.is_stale[point]:
                frame.is_stale[point], frame.stale[counters[_STALE]] = True, point
                counters[_STALE] += 1
    if now[OUTCOME] == trace.NEW_BEST:
        for point in frame.stale[: counters[_STALE]]:
            frame.best[point], frame.is_stale[point] = state.positions[point], False
        now[BEST_F], now[BEST_C], counters[_STALE] = now[F], now[C], 0
        for point in sub.points[: sub.size]:
            counters[_IN_O] -= frame.in_o[point]
            frame.in_o[point] = False
    else:
        frame.in_o[sub.points[0]] = True
        counters[_IN_O] += 1


@kernel
def _shuffled(order: Array, seed: int) -> Array:
    """Fisher-Yates on our own generator: NumPy may change its streams, and saved runs must replay."""
    for i in range(1, len(order)):
        j = mix(seed, -i) % np.uint64(i + 1)
        order[i], order[j] = order[j], order[i]
    return order
