"""The paper's tabu search (its Figure 2), on a sub-problem. It can stop after any iteration and go on later."""

from typing import NamedTuple

import numpy as np

from pflp.model.cost import OVERLAP
from pflp.model.jit import Array, Index, hot_kernel, kernel
from pflp.search.methods import TabuConstants
from pflp.search.subproblem import Sub, score
from pflp.search.trace import record

ITERATION, TENURE, COUNTED_F, F, C, BEST_F, BEST_C, WORK = range(8)
_NONE = 1 << 30  # above any Δ


class Constants(NamedTuple):
    min_tenure: int
    tenure_factor: float
    min_candidates: int
    candidate_factor: float
    growing_factor: float
    reduction_factor: float
    m: int


def constants(method: TabuConstants) -> Constants:
    return Constants(*(kind(getattr(method, name)) for name, kind in Constants.__annotations__.items()))


class Search(NamedTuple):
    chosen: Array
    best: Array
    delta: Array  # Δ of every label
    hits: Array  # how many chosen labels each label overlaps
    order: Array  # the parts' chosen labels by falling Δ; the candidate list is its head
    until: Array  # the first iteration in which each part is no longer tabu
    counters: Array
    factor: Array


@kernel
def start(sub: Sub, k: Constants) -> Search:
    delta, hits = sub.weight.copy(), np.zeros(len(sub.weight), np.int32)
    for label in sub.chosen:
        for entry in range(sub.indptr[label], sub.indptr[label + 1]):
            delta[sub.indices[entry]] += OVERLAP + sub.weight[label]
            hits[sub.indices[entry]] += 1

    # A counting sort by falling Δ, in which ties keep index order.
    highest = 0
    for i in range(sub.size):
        highest = max(highest, delta[sub.chosen[i]])
    place, order = np.zeros(highest + 2, np.int32), np.empty(sub.size, np.uint32)
    for i in range(sub.size):
        place[highest - delta[sub.chosen[i]] + 1] += 1
    for rank in range(highest):
        place[rank + 1] += place[rank]
    for i in range(sub.size):
        order[place[highest - delta[sub.chosen[i]]]] = sub.chosen[i]
        place[highest - delta[sub.chosen[i]]] += 1

    counters = np.zeros(8, np.int64)
    counters[F], counters[C] = counters[BEST_F], counters[BEST_C] = score(sub, sub.chosen, sub.size)
    factor = np.full(1, k.candidate_factor)
    return Search(
        sub.chosen.copy(), sub.chosen.copy(), delta, hits, order, np.zeros(sub.size, np.int64), counters, factor
    )


@hot_kernel
def list_length(size: int, f: int, factor: float, k: Constants) -> int:
    return int(min(size, k.min_candidates + factor * f))


@hot_kernel
def run(sub: Sub, s: Search, k: Constants, end: int, moves: Array, stop: Array) -> int:
    """Go on until iteration `end` or c = 0. Returns the number of moves, which fill `moves` unless it is empty."""
    iteration, tenure, counted_f = s.counters[ITERATION], s.counters[TENURE], s.counters[COUNTED_F]
    f, c, best_c, factor, made = s.counters[F], s.counters[C], s.counters[BEST_C], s.factor[0], 0
    recount = (iteration + k.m - 1) // k.m * k.m
    while iteration < end and best_c > 0 and not stop[0]:
        if iteration == recount:
            counted_f, tenure, recount = f, int(k.min_tenure + k.tenure_factor * f), recount + k.m
        length = list_length(sub.size, counted_f, factor, k)
        rank, new = _best_move(sub, s, length, iteration, best_c - c)
        if rank < 0:
            factor = min(factor * k.growing_factor, 1e300)
        else:
            old = s.order[rank]
            part = sub.owner[old]
            c += _cost(sub, s, new) - _cost(sub, s, old)
            f += _move(sub, s, old, new)
            if len(moves):
                tabu = int(s.until[part] > iteration)
                deltas = np.int64(s.delta[old]), np.int64(s.delta[new])
                record(moves, made, sub, old, new, (iteration, deltas[0], deltas[1], f, c, tabu, tenure, length, 0))
            made += 1
            s.until[part] = iteration + 1 + tenure
            s.order[rank] = new
            _reorder(s)
            factor = max(k.candidate_factor, factor / k.reduction_factor)
            if c < best_c:
                best_c, s.counters[BEST_F] = c, f
                for i in range(sub.size):
                    s.best[i] = s.chosen[i]
        s.counters[WORK] += length * (sub.first[1] - 1)
        iteration += 1
    s.counters[ITERATION], s.counters[TENURE], s.counters[COUNTED_F] = iteration, tenure, counted_f
    s.counters[F], s.counters[C], s.counters[BEST_C], s.factor[0] = f, c, best_c, factor
    return made


@hot_kernel
def _cost(sub: Sub, s: Search, label: int) -> int:
    """What a label adds to c from both sides of its overlaps."""
    return s.delta[label] + s.hits[label] * (OVERLAP + sub.weight[label])


@hot_kernel
def _best_move(sub: Sub, s: Search, length: int, iteration: int, aspiration: int) -> tuple[int, int]:
    """The allowed move to the lowest Δ, as a rank in the list and a label. A tabu one must change c by < aspiration."""
    lowest, best_rank = _NONE, -1
    best_label: Index = np.uint32(0)
    for rank in range(length):
        old = s.order[np.uint64(rank)]
        part = sub.owner[old]
        # The cost below which this point's new label is allowed. A label costs at least its Δ.
        ceiling = _cost(sub, s, old) + aspiration if s.until[part] > iteration else _NONE
        if ceiling <= 0:
            continue
        for label in range(sub.first[part], sub.first[part + np.uint32(1)]):
            if (s.delta[label] < lowest) & (label != old) & (_cost(sub, s, label) < ceiling):
                lowest, best_rank, best_label = s.delta[label], rank, label
        if lowest == 0:
            break
    return best_rank, best_label


@hot_kernel
def _move(sub: Sub, s: Search, old: int, new: int) -> int:
    """Update Δ for a move, and return the change in f."""
    df = int(s.hits[new] > 0) - int(s.hits[old] > 0)
    s.chosen[sub.owner[old]] = new
    for label, sign in ((np.uint32(old), -1), (np.uint32(new), 1)):
        for entry in range(sub.indptr[label], sub.indptr[label + np.uint32(1)]):
            other = sub.indices[entry]
            s.delta[other] += sign * (OVERLAP + sub.weight[label])
            s.hits[other] += sign
            counts = (s.chosen[sub.owner[other]] == other) & (sub.owner[other] < sub.size)
            df += sign * (counts & (s.hits[other] == (sign > 0)))
    return df


@hot_kernel
def _reorder(s: Search) -> None:
    """An insertion sort: it is stable, and a move changes few keys."""
    previous = s.delta[s.order[0]]
    for i in range(1, len(s.order)):
        label = s.order[np.uint64(i)]
        key = s.delta[label]
        if key <= previous:
            previous = key
            continue
        j = i
        while j > 0 and s.delta[s.order[np.uint64(j - 1)]] < key:
            s.order[np.uint64(j)] = s.order[np.uint64(j - 1)]
            j -= 1
        s.order[np.uint64(j)] = label
