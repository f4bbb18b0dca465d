"""Growing a sub-problem from its seed. A point waits as soon as a candidate of its own overlaps one of a part."""

from typing import NamedTuple

import numpy as np

from pflp.model.jit import Array, Index, hot_kernel
from pflp.search.subproblem import NO_SLOT, Graph, point_of

JOINED = -1  # in place of a cost
_NOBODY = -1


class Frontier(NamedTuple):
    """Room to grow in. It holds the latest sub-problem until the next is grown."""

    parts: Array  # in the order in which they joined
    points: Array  # the parts and the waiting points, in order of arrival
    costs: Array  # for each of those: JOINED, or how many overlaps its candidates have with the parts'
    slot: Array  # each point's place in `points`; NO_SLOT between uses


def new_frontier(n: int) -> Frontier:
    return Frontier(np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32), np.full(n, NO_SLOT, np.int32))


class ByCost(NamedTuple):
    """The paper's rule of growth, as POPMUSIC takes it."""

    r: int
    frontier: Frontier

    def grow(self, graph: Graph, seed: int) -> Array:
        size, _ = grow_by_cost(graph, self.frontier, seed, self.r)
        return self.frontier.parts[:size]


@hot_kernel
def grow_by_cost(graph: Graph, frontier: Frontier, seed: Index, r: int) -> tuple[int, int]:
    """The waiting point of highest cost joins next. Returns how many parts there are, and how many points arrived."""
    frontier.points[0] = seed
    frontier.slot[seed] = 0
    arrived = 1
    size = place = 0
    while place != _NOBODY and size < r:
        arrived = _join(graph, frontier, place, size, arrived)
        size += 1
        place = _highest_cost(frontier, arrived)
    _clear_slots(frontier, arrived)
    return size, arrived


@hot_kernel
def grow_outwards(graph: Graph, frontier: Frontier, seed: Index, r: int) -> tuple[int, int]:
    """Auto's rule: the longest wait joins next, unless the point has no choice left. Returns the same."""
    frontier.points[0] = seed
    frontier.slot[seed] = 0
    arrived = 1
    size = place = 0
    while place < arrived and size < r:
        if place == 0 or _has_a_choice(graph, frontier.points[place]):
            arrived = _join(graph, frontier, place, size, arrived)
            size += 1
        place += 1
    _clear_slots(frontier, arrived)
    return size, arrived


@hot_kernel
def _join(graph: Graph, frontier: Frontier, place: int, part: int, arrived: int) -> int:
    """Make the point at `place` a part, and raise its neighbours' costs. Returns how many points have now arrived."""
    p = len(graph.w)
    point = frontier.points[place]
    frontier.parts[part] = point
    frontier.costs[place] = JOINED
    for entry in range(graph.indptr[point * p], graph.indptr[point * p + p]):
        other = point_of(graph.indices[entry], p)
        if frontier.slot[other] == NO_SLOT:
            frontier.slot[other] = arrived
            frontier.points[arrived] = other
            frontier.costs[arrived] = 0
            arrived += 1
        slot = frontier.slot[other]
        frontier.costs[slot] += frontier.costs[slot] != JOINED
    return arrived


@hot_kernel
def _highest_cost(frontier: Frontier, arrived: int) -> int:
    """The place of the waiting point of highest cost, and of the longest wait among equals."""
    found = _NOBODY
    highest = JOINED
    for place in range(arrived):
        if frontier.costs[place] > highest:
            found = place
            highest = frontier.costs[place]
    return found


@hot_kernel
def _has_a_choice(graph: Graph, point: int) -> bool:
    p = len(graph.w)
    living = 0
    for label in range(point * p, point * p + p):
        living += graph.alive[label]
    return living > 1 or len(graph.hiding) > 0  # a label that is in the way can always be hidden


@hot_kernel
def _clear_slots(frontier: Frontier, arrived: int) -> None:
    for place in range(arrived):
        frontier.slot[frontier.points[place]] = NO_SLOT
