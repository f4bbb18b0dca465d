"""Simulated annealing on a sub-problem, for f, for c, or for f with ties broken by c."""

from typing import NamedTuple

import numpy as np

from pflp.model.cost import OVERLAP
from pflp.model.jit import Array, Index, hot_kernel, kernel
from pflp.search.subproblem import Sub, score
from pflp.search.trace import record

# Each label's load packs three facts, so that a move updates them in one pass and most proposals need one look:
# the chosen labels that it overlaps, how many of those are free of conflicts, and whether it is chosen itself.
_HITS = (1 << 24) - 1
_FREE = 1 << 24
_CHOSEN = 1 << 48
# A move is accepted if it costs at most the temperature times one of these quantiles of the exponential distribution.
_LUCK = -np.log((np.arange(4096) + 0.5) / 4096).astype(np.float32)
F_FIRST = 1 << 40  # a rank that makes any change in f outweigh every change in c


class Schedule(NamedTuple):
    """Annealing minimises f_energy·f + c_energy·c, and returns what it saw with the least f_rank·f + c_rank·c."""

    sweeps: int
    hot: float
    cold: float
    f_energy: float
    c_energy: float
    f_rank: int
    c_rank: int


def schedule(sweeps: int, on_c: bool, ties: bool = True) -> Schedule:
    """The temperatures that suit each objective. An overlap costs 2 in f and in c, and c is held in tenths."""
    if on_c:
        return Schedule(sweeps, 0.8, 0.12, 0.0, 0.1, 0, 1)
    return Schedule(sweeps, 0.35, 0.13, 1.0, 0.002, F_FIRST, int(ties))


@hot_kernel
def mix(seed: int, stream: Index) -> np.uint64:
    """A random state for one of a seed's streams (SplitMix64's finaliser)."""
    x = np.uint64(seed) * np.uint64(0xD1342543DE82EF95) + np.uint64(stream + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@kernel
def anneal(sub: Sub, plan: Schedule, random: np.uint64, moves: Array, stop: Array) -> tuple[Array, int, int]:
    """The best labels seen (the last, among equals), the number of moves made, and the number proposed."""
    chosen, best = sub.chosen.copy(), sub.chosen.copy()
    load, burden = np.zeros(len(sub.weight), np.int64), np.zeros(len(sub.weight), np.int32)
    made, proposed = _anneal(sub, plan, random, moves, stop, chosen, best, load, burden)
    return best, made, proposed


@hot_kernel
def _anneal(
    sub: Sub, plan: Schedule, random: np.uint64, moves: Array, stop: Array,
    chosen: Array, best: Array, load: Array, burden: Array,
) -> tuple[int, int]:  # fmt: skip
    """`burden` is the weight of the chosen labels that each label overlaps."""
    weighted = False
    for weight in sub.weight:
        weighted |= weight > 0
    for i in range(len(chosen)):
        load[chosen[i]] += _CHOSEN + sub.outside[i]
        _spread(sub, load, chosen[i], 1)
        _spread(sub, burden, chosen[i], sub.weight[chosen[i]])
    for label in chosen:
        if not load[label] & _HITS:
            _spread(sub, load, label, _FREE)
    f, c = score(sub, chosen, len(chosen))
    df_all = dc_all = lowest = made = proposed = 0
    temperature, cooling = plan.hot, (plan.cold / plan.hot) ** (1 / max(1, plan.sweeps - 1))

    for sweep in range(plan.sweeps):
        if stop[0] or c + dc_all == 0:
            break
        proposed += sub.size
        for i in range(np.uint64(sub.size)):
            random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            first, old = np.uint64(sub.first[i]), np.uint64(chosen[i])
            others = np.uint64(sub.first[i + np.uint64(1)]) - first - np.uint64(1)
            new = first + ((random >> np.uint64(44)) * others >> np.uint64(20))
            new += np.uint64((new >= old) & (others > 0))
            allowance = temperature * _LUCK[(random >> np.uint64(32)) & np.uint64(4095)]

            was, will = load[old] & _HITS, load[new] & _HITS
            dc = 2 * OVERLAP * (will - was)
            if weighted:
                dc += sub.weight[new] * (1 + will) + burden[new] - sub.weight[old] * (1 + was) - burden[old]
            allowance -= plan.c_energy * dc
            df = int(will > 0) - int(was > 0) + (load[new] >> 24 & _HITS)
            if plan.f_energy * (df - was) > allowance or new == old:  # even if all that it overlaps were freed
                continue
            if was:
                df -= _freed(sub, load, old, new)
                if plan.f_energy * df > allowance:
                    continue

            _move(sub, load, old, new)
            chosen[i] = new
            if weighted:
                _spread(sub, burden, old, -sub.weight[old])
                _spread(sub, burden, new, sub.weight[new])
            df_all, dc_all = df_all + df, dc_all + dc
            if len(moves):
                before = sub.weight[old] + OVERLAP * was + burden[old]
                after = sub.weight[new] + OVERLAP * will + burden[new]
                facts = (sweep, before, after, f + df_all, c + dc_all, 0, 0, 0, round(temperature * 1000))
                record(moves, made, sub, old, new, facts)
            made += 1
            if plan.f_rank * df_all + plan.c_rank * dc_all < lowest:
                lowest = plan.f_rank * df_all + plan.c_rank * dc_all
                for j in range(sub.size):
                    best[j] = chosen[j]
        temperature *= cooling

    if plan.f_rank * df_all + plan.c_rank * dc_all == lowest:
        for j in range(sub.size):
            best[j] = chosen[j]
    return made, proposed


@hot_kernel
def _spread(sub: Sub, values: Array, label: Index, amount: int) -> None:
    """Add `amount` to every label that `label` overlaps."""
    for entry in range(sub.indptr[label], sub.indptr[label + np.uint32(1)]):
        values[sub.indices[entry]] += amount


@hot_kernel
def _freed(sub: Sub, load: Array, old: Index, new: Index) -> int:
    """How many chosen labels overlap `old` and nothing else, and would not overlap `new`."""
    freed = 0
    for entry in range(sub.indptr[old], sub.indptr[old + np.uint32(1)]):
        other = sub.indices[entry]
        if load[other] & (_CHOSEN | _HITS) == _CHOSEN + 1:
            freed += 1
            for again in range(sub.indptr[new], sub.indptr[new + np.uint32(1)]):
                freed -= sub.indices[again] == other
    return freed


@hot_kernel
def _move(sub: Sub, load: Array, old: Index, new: Index) -> None:
    load[old] -= _CHOSEN
    if load[old] & _HITS:
        for entry in range(sub.indptr[old], sub.indptr[old + np.uint32(1)]):
            other = sub.indices[entry]
            load[other] -= 1
            if load[other] & (_CHOSEN | _HITS) == _CHOSEN:
                _spread(sub, load, other, _FREE)
    else:
        _spread(sub, load, old, -1 - _FREE)
    load[new] += _CHOSEN
    if load[new] & _HITS:
        for entry in range(sub.indptr[new], sub.indptr[new + np.uint32(1)]):
            other = sub.indices[entry]
            if load[other] & (_CHOSEN | _HITS) == _CHOSEN:
                _spread(sub, load, other, -_FREE)
            load[other] += 1
    else:
        _spread(sub, load, new, 1 + _FREE)
