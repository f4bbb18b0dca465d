"""Reductions that keep an optimum of f, of c, of f with ties broken by c, and of what is hidden.

A candidate is dominated if another of the same point weighs no more and overlaps only labels that it overlaps too:
moving from the first to the second can raise neither f nor c. A conflict-free candidate dominates all that weigh
as much or more, which fixes its point. Dropping a candidate shortens its neighbours' lists, so the rule is repeated.
"""

from functools import partial

import numpy as np

from pflp.model.cost import HIDDEN
from pflp.model.jit import Array, hot_kernel
from pflp.search.subproblem import Graph, point_of
from pflp.search.threads import share

_PIECE = 20_000  # points: fewer are not worth a thread
_ROUNDS = 200  # a chain could free one point a round, and each round looks at every point's flag


def reduce(graph: Graph, positions: Array, threads: int, stop: Array, on_c: bool = True) -> Graph:
    """The graph without its dominated candidates. Points that had chosen one are moved, in `positions`.

    Weights forbid most reductions and do not change f, so they are heeded only `on_c`.
    """
    n = len(positions)
    heeded = graph._replace(w=graph.w * on_c)
    alive = graph.alive.copy()
    waiting = np.ones(n, np.bool_)
    for _ in range(_ROUNDS):
        if stop[0] or not waiting.any():
            break
        # A round reads only the round before, so its result does not depend on the threads.
        before = heeded._replace(alive=alive.copy())
        unsettled = np.zeros(n, np.bool_)
        share(partial(_drop_dominated, before, waiting, alive, unsettled, positions, stop), 0, n, threads, _PIECE)
        waiting = unsettled
    reduced = _without_the_dead(graph._replace(alive=alive), threads)
    if len(graph.hiding):
        has_room = np.flatnonzero((positions == HIDDEN) & ~has_choice(reduced))
        positions[has_room] = alive.reshape(n, -1)[has_room].argmax(axis=1)
    return reduced


def has_choice(graph: Graph) -> Array:
    """Whether each point has several candidates left, or one that might have to be hidden."""
    p = len(graph.w)
    choice = graph.alive.reshape(-1, p).sum(axis=1, dtype=np.int8) > 1
    return choice | (np.diff(graph.indptr[::p]) > 0) if len(graph.hiding) else choice


def _without_the_dead(graph: Graph, threads: int) -> Graph:
    labels = len(graph.alive)
    indptr = np.zeros(labels + 1, np.int64)
    share(partial(_keep_alive, graph, indptr, np.zeros(0, np.int32)), 0, labels, threads, _PIECE)
    np.cumsum(indptr, out=indptr)
    indices = np.empty(indptr[-1], np.int32)
    if len(indices):
        share(partial(_keep_alive, graph, indptr, indices), 0, labels, threads, _PIECE)
    indptr.flags.writeable = indices.flags.writeable = False  # as in an instance, or every kernel compiles twice
    return graph._replace(indptr=indptr, indices=indices)


def components(graph: Graph) -> list[Array]:
    """The points with a choice left, in groups that cannot affect each other, smallest first."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    p = len(graph.w)
    n = len(graph.alive) // p
    indptr = graph.indptr[::p].copy()  # SciPy needs it contiguous
    links = sparse.csr_array((np.ones(len(graph.indices), np.bool_), graph.indices // p, indptr), (n, n))
    points = np.flatnonzero(has_choice(graph)).astype(np.int32)
    if not len(points):
        return []
    _, group_of = connected_components(links, directed=False)
    points = points[np.argsort(group_of[points], kind="stable")]
    boundaries = np.flatnonzero(np.diff(group_of[points])) + 1
    return sorted(np.split(points, boundaries), key=len)


@hot_kernel
def _drop_dominated(
    graph: Graph, waiting: Array, alive: Array, unsettled: Array, positions: Array, stop: Array, start: int, end: int
) -> None:
    p = len(graph.w)
    for point in range(start, end):
        if not waiting[point] or stop[0]:
            continue
        for k in range(p - 1, -1, -1):
            worse = point * p + k
            for m in range(p if alive[worse] else 0):
                if (
                    m != k
                    and alive[point * p + m]
                    and graph.w[m] <= graph.w[k]
                    and _within(graph, point * p + m, worse)
                ):
                    alive[worse] = False
                    if positions[point] == k:
                        positions[point] = m
                    for entry in range(graph.indptr[worse], graph.indptr[worse + 1]):
                        if graph.alive[graph.indices[entry]]:
                            unsettled[point_of(graph.indices[entry], p)] = True
                    break


@hot_kernel
def _within(graph: Graph, a: int, b: int) -> bool:
    """Whether b overlaps every living label that a overlaps."""
    at, end = graph.indptr[b], graph.indptr[b + 1]
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        other = graph.indices[entry]
        if graph.alive[other]:
            while at < end and graph.indices[at] < other:
                at += 1
            if at == end or graph.indices[at] != other:
                return False
    return True


@hot_kernel
def _keep_alive(graph: Graph, indptr: Array, indices: Array, start: int, end: int) -> None:
    """Count each living label's living conflicts into `indptr` if `indices` is empty; otherwise list them."""
    for label in range(start, end):
        found = 0
        for entry in range(graph.indptr[label], graph.indptr[label + 1] if graph.alive[label] else 0):
            if graph.alive[graph.indices[entry]]:
                if len(indices):
                    indices[indptr[label] + found] = graph.indices[entry]
                found += 1
        if not len(indices):
            indptr[label + 1] = found
