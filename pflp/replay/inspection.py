"""A look inside a step of a timeline, found by running its kernels again up to a given point."""

from typing import NamedTuple

import numpy as np

from pflp.model.jit import Array
from pflp.replay.timeline import ReplayedStep
from pflp.search.auto import AutoRun
from pflp.search.baseline import TabuRun
from pflp.search.optimisers import optimiser_of
from pflp.search.paper import tabu
from pflp.search.paper.popmusic import PopmusicRun
from pflp.search.subproblem import Solution, extract, grow
from pflp.search.trace import NO_MOVES


class CandidateList(NamedTuple):
    """The list that one iteration of tabu search scans, in its order."""

    points: Array
    positions: Array
    deltas: Array  # a row for each point, with the Δ of each position
    tenures: Array  # for how many more iterations each point is tabu, this one included


def optimiser(replayed: ReplayedStep) -> str:
    return optimiser_of(replayed.after.run.method).name


def stage(replayed: ReplayedStep) -> int:
    """The pass of Auto that a step belongs to."""
    run = replayed.before.run
    assert isinstance(run, AutoRun)
    return int(replayed.before.saved(run.batch.counters)[0])


def passes(replayed: ReplayedStep) -> int:
    """How many passes Auto makes at most."""
    run = replayed.after.run
    assert isinstance(run, AutoRun)
    return len(run.passes)


def reductions(replayed: ReplayedStep) -> tuple[int, int]:
    """How many candidates Auto dropped before its search, and how many points that settled."""
    run = replayed.after.run
    assert isinstance(run, AutoRun)
    return run.dropped, int(run.fixed.sum())


def waiting(replayed: ReplayedStep, seed: int, size: int) -> tuple[Array, Array]:
    """The waiting points and their costs, in order of arrival, when the seed's sub-problem has `size` parts."""
    run = replayed.before.run
    graph = run.graphs[stage(replayed)] if isinstance(run, AutoRun) else run.graph
    slot, work = _scratch(run.instance.n)
    reached = grow(graph, seed, size, not isinstance(run, AutoRun), slot, work)[1]
    points, costs = work[:, :reached]
    return points[costs >= 0], costs[costs >= 0]


def neighbourhood(replayed: ReplayedStep, point: int) -> Array:
    """A point, and up to eleven that are most related to it."""
    run = replayed.after.run
    return grow(run.graph, int(point), 12, True, *_scratch(run.instance.n))[0].astype(np.int64)


def _scratch(n: int) -> tuple[Array, Array]:
    return np.full(n, -1, np.int32), np.empty((2, n), np.int32)


def candidate_list(replayed: ReplayedStep, iteration: int) -> CandidateList:
    """The candidate list of a tabu search, as it stands before `iteration`."""
    run, saved = replayed.before.run, replayed.before.saved
    if isinstance(run, TabuRun):
        sub, constants = run.sub, run.constants
        search = tabu.Search(*(saved(array).copy() for array in run.search))
    else:
        assert isinstance(run, PopmusicRun) and replayed.step
        state = Solution(saved(run.state.positions), saved(run.state.hits), np.full(run.instance.n, -1, np.int32))
        sub = extract(run.graph, state, np.array(replayed.step.parts, np.int32), run.options.with_border)
        constants = run.options.constants
        search = tabu.start(sub, constants)
    tabu.run(sub, search, constants, iteration, NO_MOVES, np.zeros(1, np.bool_))
    f = search.counters[tabu.COUNTED_F if iteration % constants.m else tabu.F]
    labels = search.order[: tabu.list_length(sub.size, f, search.factor[0], constants)]
    parts = sub.owner[labels]
    deltas = search.delta[sub.first[parts, None] + np.arange(run.instance.p)] / 10
    return CandidateList(
        sub.points[parts], sub.position[labels], deltas, np.maximum(0, search.until[parts] - iteration)
    )
