"""What a solution has left to mend, in groups of points that cannot affect each other.

Dropping the dominated candidates parts a map into such groups. Any solution can give up its dominated candidates
without making an overlap, so in each group no solution does better than an optimum of the whole map.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pflp.model.cost import HIDDEN, count
from pflp.model.instance import Instance, conflict_pairs
from pflp.model.jit import Array
from pflp.replay.overlaps import clashes
from pflp.search.reduce import reduce
from pflp.search.subproblem import Graph, whole_graph

_WHOLE_UNITS = 2**40  # in all the priorities together, at most


class Goal(NamedTuple):
    """What a solution is judged by: its labels in conflict or, if it `hides`, its hidden labels."""

    instance: Instance
    hides: bool

    def is_lost(self, positions: Array) -> Array:
        """For each point, whether it lacks a free label."""
        hits, _, _ = count(self.instance, positions)
        return np.logical_or(hits > 0, positions == HIDDEN)

    @property
    def priority(self) -> Array | None:
        return self.instance.priority if self.hides else None

    @property
    def worth(self) -> Array:
        """Of each point's label, in whole units, so that ties are exact."""
        if self.priority is None or not self.priority.any():
            return np.full(self.instance.n, self.priority is None, np.int64)
        shares = np.ldexp(self.priority, -np.frexp(self.priority.sum())[1])  # a power of two rounds nothing
        return np.rint(shares * _WHOLE_UNITS).astype(np.int64)

    def losses(self, positions: Array) -> Array:
        return np.where(self.is_lost(positions), self.worth, 0)

    def value(self, positions: Array) -> float:
        """f, or the number of hidden labels, or their total priority."""
        is_lost = self.is_lost(positions)
        return float(is_lost.sum() if self.priority is None else self.priority[is_lost].sum())


class Reference(NamedTuple):
    """The best solution that another search found."""

    positions: Array
    bound: float | None  # None if it did not try to prove anything
    is_optimal: bool


class Group(NamedTuple):
    points: Array
    lost: Array  # those that lack a free label in S
    least: int  # how many do in the best solution known
    is_avoidable: bool  # whether that solution does better here


class Diagnosis:
    """`groups` are those in which S has lost a label, the most promising first. `best` is S with each one mended."""

    def __init__(self, goal: Goal, positions: Array, reference: Reference) -> None:
        self.goal = goal
        self.positions = positions
        self.reference = reference
        self._own, graph = _undominated(goal.instance, positions)
        theirs, _ = _undominated(goal.instance, reference.positions)
        group_of = _group_numbers(goal.instance, graph, positions)

        def losses(solution: Array) -> Array:
            return np.bincount(group_of, goal.losses(solution))

        self._mended = np.where((losses(theirs) < losses(self._own))[group_of], theirs, self._own)
        gains = losses(positions) - losses(self._mended)
        self.best = self.mended(gains[group_of] > 0)
        is_lost = goal.is_lost(positions)
        least = np.bincount(group_of, goal.is_lost(self.best))
        members = np.split(np.argsort(group_of, kind="stable"), np.bincount(group_of).cumsum())
        self.groups = []
        for number in sorted(np.unique(group_of[is_lost]), key=lambda number: -gains[number]):
            points = members[number]
            self.groups.append(Group(points, points[is_lost[points]], int(least[number]), bool(gains[number])))
        self.avoidable = sum(group.is_avoidable for group in self.groups)  # how many groups

    def mended(self, points: Array) -> Array:
        """S with these whole groups mended. A dominated label that is in the way moves too, which harms nothing."""
        instance = self.goal.instance
        positions = self.positions.copy()
        positions[points] = self._mended[points]
        moved = np.flatnonzero(positions != self.positions)
        has_moved = np.zeros(instance.n, bool)
        has_moved[points] = True
        while len(moved):
            hit = np.unique(clashes(instance, moved, positions)[1] // instance.p)
            moved = hit[~has_moved[hit]]
            has_moved[moved] = True
            positions[moved] = self._own[moved]
        return positions


def _undominated(instance: Instance, positions: Array) -> tuple[Array, Graph]:
    """The solution without its dominated candidates, and the graph without any."""
    positions = positions.astype(np.int8)
    return positions, reduce(whole_graph(instance, False), positions, 1, np.zeros(1, np.bool_), False)


def _group_numbers(instance: Instance, graph: Graph, positions: Array) -> Array:
    """Points are in one group if they have undominated candidates that overlap, or their labels in S do."""
    pairs = np.hstack(
        [conflict_pairs(graph.indptr, graph.indices), clashes(instance, np.arange(instance.n), positions)]
    )
    links = sparse.coo_array((np.ones(pairs.shape[1], bool), tuple(pairs // instance.p)), (instance.n, instance.n))
    return np.asarray(connected_components(links, directed=False)[1])
