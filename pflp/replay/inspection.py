"""A look inside a step of a timeline, found by running its kernels again up to a given point."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pflp.model.jit import Array, uncompiled
from pflp.model.records import Record, array_of, new_record
from pflp.replay.timeline import ReplayedStep
from pflp.search.auto import AutoRun
from pflp.search.baseline import TabuRun
from pflp.search.growth import JOINED, grow_by_cost, grow_outwards, new_frontier
from pflp.search.journal import NO_MOVES
from pflp.search.optimisers import optimiser_of
from pflp.search.paper import tabu
from pflp.search.popmusic_run import PopmusicRun
from pflp.search.subproblem import Sub, extract, new_solution
from pflp.search.tally import Tally

_NEIGHBOURHOOD = 12


class CandidateList(NamedTuple):
    """The list that one iteration of tabu search scans, in its order."""

    points: Array
    positions: Array
    deltas: Array  # a row for each point, with the Δ of each position, and last that of hiding if it may
    tenures: Array  # for how many more iterations each point is tabu, this one included


def optimiser(replayed: ReplayedStep) -> str:
    return optimiser_of(replayed.after.run.method).name


def auto_run(replayed: ReplayedStep) -> AutoRun:
    run = replayed.before.run
    assert isinstance(run, AutoRun)
    return run


def stage(replayed: ReplayedStep) -> int:
    """The pass of Auto that a step belongs to."""
    return int(replayed.before.saved(array_of(auto_run(replayed).counters))[0].stage)


def waiting(replayed: ReplayedStep, seed: int, size: int) -> tuple[Array, Array]:
    """The waiting points and their costs, in order of arrival, when the seed's sub-problem has `size` parts.

    A user's rule of growth has none.
    """
    run = replayed.before.run
    if "related" in run.method.functions():
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
    frontier = new_frontier(run.instance.n)
    if isinstance(run, AutoRun):
        _, arrived = grow_outwards(run.graphs[stage(replayed)], frontier, seed, size)
    else:
        _, arrived = grow_by_cost(run.graph, frontier, seed, size)
    points, costs = frontier.points[:arrived], frontier.costs[:arrived]
    return points[costs != JOINED], costs[costs != JOINED]


def neighbourhood(replayed: ReplayedStep, point: int) -> Array:
    """A point, and up to eleven that are most related to it."""
    run = replayed.after.run
    frontier = new_frontier(run.instance.n)
    size, _ = grow_by_cost(run.graph, frontier, int(point), _NEIGHBOURHOOD)
    return frontier.parts[:size].astype(np.int64)


def subproblems(replayed: ReplayedStep) -> Iterator[Array]:
    """The parts of each seed's sub-problem in POPMUSIC, by the paper's rule. Each array holds until the next."""
    run = replayed.after.run
    frontier, r = new_frontier(run.instance.n), run.method.settings()["r"]
    for seed in range(run.instance.n):
        size, _ = grow_by_cost(run.graph, frontier, seed, r)
        yield frontier.parts[:size]


def candidate_list(replayed: ReplayedStep, iteration: int) -> CandidateList:
    """The candidate list of a tabu search, as it stands before `iteration`."""
    constants = tabu.constants_of(replayed.before.run.method)
    sub, search, now = _tabu_search_before(replayed, constants)
    tabu.tabu_search(sub, search, now, constants, iteration, NO_MOVES, np.zeros(1, np.bool_))
    f = now.f if iteration % constants.m == 0 else now.counted_f
    labels = search.order[: uncompiled(tabu.list_length)(sub.size, f, now.candidate_factor, constants)]
    parts = sub.owner[labels]
    all_labels = sub.first[parts, None] + np.arange(replayed.before.run.instance.p + sub.hides)
    return CandidateList(
        points=sub.points[parts],
        positions=sub.position[labels],
        deltas=search.tally.delta[all_labels] / sub.unit,
        tenures=np.maximum(0, search.free_from[parts] - iteration),
    )


def _tabu_search_before(replayed: ReplayedStep, constants: tabu.Constants) -> tuple[Sub, tabu.Search, Record]:
    """A copy of the step's tabu search, before the step's first iteration."""
    run, saved = replayed.before.run, replayed.before.saved
    if isinstance(run, TabuRun):
        tally, *others = run.search
        copied_tally = Tally(*(saved(array).copy() for array in tally))
        search = tabu.Search(copied_tally, *(saved(array).copy() for array in others))
        return run.sub, search, saved(array_of(run.counters)).copy()[0]
    assert isinstance(run, PopmusicRun) and replayed.step
    solution = new_solution(saved(run.solution.positions), saved(run.solution.hits))
    sub = extract(run.graph, solution, np.array(replayed.step.parts, np.int32), run.rules.with_border)
    now = new_record(tabu.COUNTERS)
    return sub, tabu.start(sub, now, constants), now
