"""Sub-problems: growing one from a seed, copying it into small arrays, and writing its solution back.

The cost of each depends on the sub-problem alone, never on n.
"""

from typing import NamedTuple

import numpy as np

from pflp.model.cost import OVERLAP, count, weights
from pflp.model.instance import Instance
from pflp.model.jit import Array, Index, hot_kernel, kernel


class Graph(NamedTuple):
    """The conflicts between the labels that are `alive`, and each position's weight."""

    indptr: Array
    indices: Array
    alive: Array
    w: Array


class Solution(NamedTuple):
    """S, how many chosen labels each chosen label overlaps, and scratch space that holds -1 between uses."""

    positions: Array
    hits: Array
    slot: Array


class Sub(NamedTuple):
    """A sub-problem with labels numbered from 0. Its first `size` points are the parts; the rest are the border.

    Point i owns labels first[i] to first[i + 1]. A border point has only the label that it has chosen.
    """

    size: int
    points: Array  # each point's number in the instance
    first: Array
    chosen: Array  # each point's label at the start
    outside: Array  # how many chosen labels beyond the sub-problem each point's label overlaps
    owner: Array
    position: Array
    weight: Array
    indptr: Array
    indices: Array


def whole_graph(instance: Instance, preferences: bool) -> Graph:
    alive = np.ones(instance.n * instance.p, np.bool_)
    return Graph(instance.indptr, instance.indices, alive, weights(instance.p, preferences))


def solution(instance: Instance, positions: Array, preferences: bool) -> tuple[Solution, int, int]:
    """A copy of `positions` ready for the kernels, with its f and its c in tenths."""
    hits, f, c = count(instance, positions, preferences)
    return Solution(np.array(positions, np.int8), hits, np.full(instance.n, -1, np.int32)), f, c


@hot_kernel
def point_of(label: int, p: int) -> int:
    return label >> 2 if p == 4 else label // p  # a division costs as much as the rest of a scan


@hot_kernel
def choices(graph: Graph, point: int) -> int:
    """How many of a point's candidates are alive."""
    total = 0
    for label in range(point * len(graph.w), (point + 1) * len(graph.w)):
        total += graph.alive[label]
    return total


@kernel
def grow(graph: Graph, seed: Index, r: int, by_cost: bool | np.bool_, slot: Array, work: Array) -> tuple[Array, int]:
    """The parts of the seed's sub-problem in joining order, and the number of points that it reached.

    Afterwards work[0] lists those points in order of arrival, and work[1] their costs: -1 for a part, otherwise
    the overlapping pairs of candidates that the point has with the parts. The highest cost joins next if `by_cost`;
    otherwise the longest wait does, and points with no choice left never do.
    """
    p, reached, cost = len(graph.w), work[0], work[1]
    parts = np.empty(min(r, len(slot)), np.int32)
    reached[0], slot[seed] = seed, 0
    arrivals, size, oldest, pick = 1, 0, 0, 0
    while pick >= 0:
        point = reached[pick]
        parts[size], cost[pick] = point, -1
        size += 1
        for entry in range(graph.indptr[point * p], graph.indptr[point * p + p]):
            other = point_of(graph.indices[entry], p)
            if slot[other] < 0:
                reached[arrivals], cost[arrivals], slot[other] = other, 0, arrivals
                arrivals += 1
            cost[slot[other]] += cost[slot[other]] >= 0
        while oldest < arrivals and (cost[oldest] < 0 or not (by_cost or choices(graph, reached[oldest]) > 1)):
            oldest += 1
        pick = oldest if oldest < arrivals and size < r else -1
        if by_cost and pick >= 0:
            highest = cost[pick]
            for i in range(oldest + 1, arrivals):
                if cost[i] > highest:
                    pick, highest = i, cost[i]
    for i in range(arrivals):
        slot[reached[i]] = -1
    return parts[:size], arrivals


@kernel
def extract(graph: Graph, state: Solution, parts: Array, with_border: bool | np.bool_) -> Sub:
    """The sub-problem on `parts`. With a border, it holds the chosen labels outside that a candidate overlaps."""
    p, size, slot = len(graph.w), len(parts), state.slot
    entries = 0
    for i in range(size):
        slot[parts[i]] = i
        entries += graph.indptr[parts[i] * p + p] - graph.indptr[parts[i] * p]
    spare = min(entries, len(slot) - size) if with_border else 0
    points, first = np.empty(size + spare, np.int32), np.empty(size + spare + 1, np.uint32)
    chosen, outside = np.empty(size + spare, np.uint32), np.zeros(size + spare, np.int32)
    owner, position = np.empty(size * p + spare, np.uint32), np.empty(size * p + spare, np.int8)
    indptr, indices = np.zeros(size * p + spare + 2, np.uint32), np.empty(entries * (1 + with_border), np.uint32)
    local = np.empty(size * p, np.uint32)

    labels = 0
    for i in range(size):
        points[i], first[i] = parts[i], labels
        for k in range(p):
            if graph.alive[parts[i] * p + k]:
                local[i * p + k], owner[labels], position[labels] = labels, i, k
                labels += 1
        chosen[i] = local[i * p + state.positions[parts[i]]]

    inner, total, filled = labels, size, 0
    for label in range(inner):
        original = points[owner[label]] * p + position[label]
        for entry in range(graph.indptr[original], graph.indptr[original + 1]):
            other = point_of(graph.indices[entry], p)
            k, i = graph.indices[entry] - other * p, slot[other]
            if 0 <= i < size:
                indices[filled] = local[i * p + k]
                filled += 1
            elif with_border and state.positions[other] == k:
                if i < 0:
                    i = slot[other] = total
                    points[i], first[i], chosen[i], outside[i] = other, labels, labels, state.hits[other]
                    owner[labels], position[labels] = i, k
                    total, labels = total + 1, labels + 1
                outside[i] -= chosen[owner[label]] == label
                indices[filled] = chosen[i]
                indptr[chosen[i] + 2] += 1
                filled += 1
        indptr[label + 1] = filled
    first[total] = labels

    # The border's lists mirror the entries above. indptr[label + 1] serves as each one's cursor.
    indptr[inner + 1] = filled
    for label in range(inner + 1, labels):
        indptr[label + 1] += indptr[label]
    for label in range(inner if labels > inner else 0):
        for entry in range(indptr[label], indptr[label + 1]):
            if indices[entry] >= inner:
                indices[indptr[indices[entry] + 1]] = label
                indptr[indices[entry] + 1] += 1

    weight = np.empty(labels, np.int32)
    for label in range(labels):
        weight[label] = graph.w[position[label]]
    for i in range(total):
        slot[points[i]] = -1
    return Sub(
        size, points[:total], first[: total + 1], chosen[:total], outside[:total],
        owner[:labels], position[:labels], weight, indptr[: labels + 1], indices[: indptr[labels]],
    )  # fmt: skip


@hot_kernel
def score(sub: Sub, chosen: Array, counted: int) -> tuple[int, int]:
    """f over the first `counted` points, and the part of c(S) that the sub-problem can change."""
    f = c = 0
    for i in range(len(chosen)):
        label, hits = chosen[i], sub.outside[i]
        c += sub.weight[label] * (i < sub.size)
        for entry in range(sub.indptr[label], sub.indptr[label + 1]):
            other = sub.indices[entry]
            overlaps = chosen[sub.owner[other]] == other
            hits += overlaps
            c += overlaps * (OVERLAP + sub.weight[other])
        f += hits > 0 and i < counted
    return f, c


@hot_kernel
def write(graph: Graph, state: Solution, sub: Sub, chosen: Array) -> tuple[int, int]:
    """Put the sub-problem's solution into S. Returns the changes in f(S) and c(S)."""
    p, df, dc = len(graph.w), 0, 0
    for i in range(sub.size):
        if chosen[i] == sub.chosen[i]:
            continue
        point = sub.points[i]
        for sign in (-1, 1):
            k = sub.position[chosen[i] if sign > 0 else sub.chosen[i]]
            state.positions[point] = k
            df -= state.hits[point] > 0
            dc += sign * graph.w[k]
            for entry in range(graph.indptr[point * p + k], graph.indptr[point * p + k + 1]):
                other = point_of(graph.indices[entry], p)
                if other * p + state.positions[other] == graph.indices[entry]:
                    df += int(state.hits[other] + sign > 0) - int(state.hits[other] > 0)
                    dc += sign * (2 * OVERLAP + graph.w[k] + graph.w[state.positions[other]])
                    state.hits[other] += sign
                    state.hits[point] += sign
            df += state.hits[point] > 0
    return df, dc
