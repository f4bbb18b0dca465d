"""Sub-problems: copying one into small arrays, scoring it, and writing its solution back.

The cost of each depends on the sub-problem alone, never on n.

Where labels may be hidden, each part has one more label, its last, at the position HIDDEN. That overlaps nothing, and
weighs the point's priority over the greatest, which is at most half of what an overlap costs its two labels. So an
optimiser that lowers the sub-problem's c hides as little as it can, and need not know that it does.
"""

import math
from typing import NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.cost import HIDDEN, OVERLAP, TENTHS, priorities, weights
from pflp.model.instance import Instance
from pflp.model.jit import Array, hot_kernel, kernel

NO_SLOT = -1
_PRIORITY_BITS = 36  # of the greatest priority as a weight, which leaves room to add up millions of them


class Graph(NamedTuple):
    """The conflicts between the labels that are `alive`, and each position's weight."""

    indptr: Array
    indices: Array
    alive: Array
    w: Array
    priority: Array  # of each point; empty unless labels may be hidden
    hiding: Array  # the same as whole weights
    unit: int  # the weight that counts as 1, and what an overlap costs a label


class Change(NamedTuple):
    """What writing a sub-problem did to S."""

    f: int
    c: int
    hidden: float


class Solution(NamedTuple):
    """S, and scratch space."""

    positions: Array
    hits: Array  # how many chosen labels each point's label overlaps
    slot: Array  # each point's number in the sub-problem that is being copied; NO_SLOT between uses


class Sub(NamedTuple):
    """A sub-problem with labels numbered from 0. Its first `size` points are the parts; the rest are the border.

    Point i owns labels first[i] to first[i + 1]. A border point has only the label that it has chosen.
    """

    size: int
    hides: bool
    unit: int
    points: Array  # each point's number in the instance
    first: Array
    chosen: Array  # each point's label at the start
    outside: Array  # how many chosen labels beyond the sub-problem each point's label overlaps
    owner: Array  # each label's point
    position: Array
    weight: Array
    indptr: Array  # a label overlaps indices[indptr[label] : indptr[label + 1]]
    indices: Array


def whole_graph(instance: Instance, preferences: bool, hides: bool = False) -> Graph:
    alive = np.ones(instance.n * instance.p, np.bool_)
    priority = priorities(instance) if hides else np.zeros(0)
    hiding = _as_weights(priority)
    unit = int(hiding.max(initial=TENTHS))
    return Graph(instance.indptr, instance.indices, alive, weights(instance.p, preferences), priority, hiding, unit)


def _as_weights(priority: Array) -> Array:
    """Scaled by a power of two, which keeps whole numbers in proportion, until the positions' weights only break ties.

    A priority of 0 still weighs more than any position, so that its label is shown if there is room.
    """
    _, bits = math.frexp(priority.max(initial=0))
    return np.maximum(np.round(np.ldexp(priority, _PRIORITY_BITS - bits)), TENTHS).astype(np.int64)


def new_solution(positions: Array, hits: Array) -> Solution:
    """Copies of `positions` and `hits`, ready for the kernels."""
    return Solution(np.array(positions, np.int8), np.array(hits, np.int32), np.full(len(positions), NO_SLOT, np.int32))


@hot_kernel
def point_of(label: int, p: int) -> int:
    return label >> 2 if p == 4 else label // p  # a division costs as much as the rest of a scan


@kernel
def extract(graph: Graph, solution: Solution, parts: Array, with_border: bool) -> Sub:
    """The sub-problem on `parts`. With a border, it holds the chosen labels outside that a candidate overlaps."""
    p = len(graph.w)
    size = len(parts)
    hides = len(graph.hiding) > 0
    own = size * (p + hides)  # the most labels that the parts can have
    conflicts = 0
    for i in range(size):
        conflicts += graph.indptr[parts[i] * p + p] - graph.indptr[parts[i] * p]
    mirrored = conflicts if with_border else 0  # the most conflicts that the border can list from its side
    border = min(mirrored, len(solution.positions) - size)  # and the most points that it can have
    roomy = Sub(
        size=size,
        hides=hides,
        unit=graph.unit,
        points=np.empty(size + border, np.int32),
        first=np.empty(size + border + 1, np.uint32),
        chosen=np.empty(size + border, np.uint32),
        outside=np.zeros(size + border, np.int32),
        owner=np.empty(own + border, np.uint32),
        position=np.empty(own + border, np.int32),
        weight=np.empty(own + border, np.int64),
        indptr=np.zeros(own + border + 2, np.uint32),
        indices=np.empty(conflicts + mirrored, np.uint32),
    )
    label_at = np.empty(size * p, np.uint32)  # the label of each part and position

    _add_parts(graph, solution, parts, roomy, label_at)
    points = _add_conflicts(graph, solution, roomy, label_at, with_border)
    _mirror_border(roomy, points)
    for i in range(points):
        solution.slot[roomy.points[i]] = NO_SLOT

    labels = np.int64(roomy.first[points])
    return Sub(
        size=size,
        hides=hides,
        unit=graph.unit,
        points=roomy.points[:points],
        first=roomy.first[: points + 1],
        chosen=roomy.chosen[:points],
        outside=roomy.outside[:points],
        owner=roomy.owner[:labels],
        position=roomy.position[:labels],
        weight=roomy.weight[:labels],
        indptr=roomy.indptr[: labels + 1],
        indices=roomy.indices[: np.int64(roomy.indptr[labels])],
    )


@hot_kernel
def _add_parts(graph: Graph, solution: Solution, parts: Array, sub: Sub, label_at: Array) -> None:
    """Number the parts, and their living labels."""
    p = len(graph.w)
    label = 0
    sub.first[0] = 0
    for part in range(sub.size):
        point = parts[part]
        sub.points[part] = point
        solution.slot[point] = part
        for position in range(p):
            if graph.alive[point * p + position]:
                label_at[part * p + position] = label
                sub.owner[label] = part
                sub.position[label] = position
                sub.weight[label] = graph.w[position]
                label += 1
        if sub.hides:
            sub.owner[label] = part
            sub.position[label] = HIDDEN
            sub.weight[label] = graph.hiding[point]
            label += 1
        sub.first[part + 1] = label
        if solution.positions[point] == HIDDEN:
            sub.chosen[part] = label - 1
        else:
            sub.chosen[part] = label_at[part * p + solution.positions[point]]


@hot_kernel
def _add_conflicts(graph: Graph, solution: Solution, sub: Sub, label_at: Array, with_border: bool) -> int:
    """List what the parts' labels overlap, adding the border's points as they are met. Returns how many points."""
    graph, solution, sub = borrowed(graph), borrowed(solution), borrowed(sub)
    p = len(graph.w)
    points = sub.size
    filled = 0
    for label in range(sub.first[sub.size]):
        if sub.position[label] == HIDDEN:
            sub.indptr[label + 1] = filled
            continue
        original = sub.points[sub.owner[label]] * p + sub.position[label]
        for entry in range(graph.indptr[original], graph.indptr[original + 1]):
            point = point_of(graph.indices[entry], p)
            position = graph.indices[entry] - point * p
            slot = solution.slot[point]
            if 0 <= slot < sub.size:
                sub.indices[filled] = label_at[slot * p + position]
                filled += 1
            elif with_border and solution.positions[point] == position:
                if slot == NO_SLOT:
                    slot = points
                    _add_border_point(graph, solution, sub, point, slot)
                    points += 1
                sub.outside[slot] -= sub.chosen[sub.owner[label]] == label  # that overlap is not outside
                sub.indices[filled] = sub.chosen[slot]
                sub.indptr[sub.chosen[slot] + 2] += 1  # a count for _mirror_border
                filled += 1
        sub.indptr[label + 1] = filled
    return points


@hot_kernel
def _add_border_point(graph: Graph, solution: Solution, sub: Sub, point: int, slot: int) -> None:
    label = sub.first[slot]
    solution.slot[point] = slot
    sub.points[slot] = point
    sub.first[slot + 1] = label + 1
    sub.chosen[slot] = label
    sub.outside[slot] = solution.hits[point]
    sub.owner[label] = slot
    sub.position[label] = solution.positions[point]
    sub.weight[label] = graph.w[solution.positions[point]]


@hot_kernel
def _mirror_border(sub: Sub, points: int) -> None:
    """List the border's conflicts from its own side too.

    indptr[label + 2] holds how many a border label has. Summing them up leaves the start of its list in
    indptr[label + 1], which then serves as a cursor, and so finishes at the list's end.
    """
    if points == sub.size:
        return
    first_border = np.int64(sub.first[sub.size])
    sub.indptr[first_border + 1] = sub.indptr[first_border]
    for label in range(first_border + 1, sub.first[points]):
        sub.indptr[label + 1] += sub.indptr[label]
    for label in range(first_border):
        for entry in range(sub.indptr[label], sub.indptr[label + 1]):
            other = sub.indices[entry]
            if other >= first_border:
                sub.indices[sub.indptr[other + 1]] = label
                sub.indptr[other + 1] += 1


@hot_kernel
def score(sub: Sub, chosen: Array, counted: int) -> tuple[int, int]:
    """f over the first `counted` points, and the part of c(S) that the sub-problem can change."""
    f = c = 0
    for i in range(len(chosen)):
        label = chosen[i]
        hits = sub.outside[i]
        c += sub.weight[label] * (i < sub.size)
        for entry in range(sub.indptr[label], sub.indptr[label + 1]):
            other = sub.indices[entry]
            overlaps = chosen[sub.owner[other]] == other
            hits += overlaps
            c += overlaps * (sub.unit + sub.weight[other])
        f += hits > 0 and i < counted
    return f, c


@hot_kernel
def write(graph: Graph, solution: Solution, sub: Sub, chosen: Array) -> Change:
    """Put the sub-problem's solution into S."""
    df = dc = 0
    hidden = 0.0
    for part in range(sub.size):
        if chosen[part] != sub.chosen[part]:
            point = sub.points[part]
            off = _count_label(graph, solution, point, -1)
            solution.positions[point] = sub.position[chosen[part]]
            on = _count_label(graph, solution, point, +1)
            df += off.f + on.f
            dc += off.c + on.c
            hidden += off.hidden + on.hidden
    return Change(df, dc, hidden)


@hot_kernel
def _count_label(graph: Graph, solution: Solution, point: int, sign: int) -> Change:
    """Count a point's label into `hits` (sign +1) or out of it (-1)."""
    p = len(graph.w)
    positions, hits = solution.positions, solution.hits
    if positions[point] == HIDDEN:
        return Change(0, 0, sign * graph.priority[point])
    label = point * p + positions[point]
    weight = graph.w[positions[point]]
    df = 0
    df -= hits[point] > 0
    dc = sign * weight
    for entry in range(graph.indptr[label], graph.indptr[label + 1]):
        other = point_of(graph.indices[entry], p)
        if other * p + positions[other] == graph.indices[entry]:
            df -= hits[other] > 0
            hits[other] += sign
            hits[point] += sign
            df += hits[other] > 0
            dc += sign * (2 * OVERLAP + weight + graph.w[positions[other]])
    df += hits[point] > 0
    return Change(df, dc, 0.0)
