"""Simulated annealing on a sub-problem, for f, for c, or for f with ties broken by c."""

from typing import NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.chance import mix, next_random
from pflp.model.cost import OVERLAP
from pflp.model.jit import Array, Index, hot_kernel, uncompiled
from pflp.search.journal import Answer, note_move
from pflp.search.subproblem import Sub, score

# Each label's load packs three facts, so that a move updates them in one pass and most proposals need one look:
# the chosen labels that it overlaps, how many of those are free of conflicts, and whether it is chosen itself.
_BITS = 24  # for each count
_HITS = (1 << _BITS) - 1
_FREE = 1 << _BITS
_CHOSEN = 1 << 2 * _BITS
# A move is accepted if it costs at most the temperature times one of these quantiles of the exponential distribution.
_LUCK = -np.log((np.arange(4096) + 0.5) / 4096).astype(np.float32)
F_FIRST = 1 << 40  # a rank that makes any change in f outweigh every change in c
HOT, COLD = 0.35, 0.13  # the temperatures for f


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
    """The temperatures that suit f or c. An overlap costs 2 in both, and c is held in tenths."""
    if on_c:
        return Schedule(sweeps, hot=0.8, cold=0.12, f_energy=0.0, c_energy=0.1, f_rank=0, c_rank=1)
    return Schedule(sweeps, hot=HOT, cold=COLD, f_energy=1.0, c_energy=0.002, f_rank=F_FIRST, c_rank=int(ties))


@hot_kernel
def cooling(plan: Schedule) -> float:
    """The factor from one sweep's temperature to the next."""
    return (plan.cold / plan.hot) ** (1 / max(1, plan.sweeps - 1))


def stretch(plan: Schedule, first: int, sweeps: int) -> Schedule:
    """So many of the sweeps, from number `first`. It ranks nothing, so annealing returns its last labels."""
    factor = uncompiled(cooling)(plan)
    hot = plan.hot * factor**first
    return plan._replace(sweeps=sweeps, hot=hot, cold=hot * factor ** (sweeps - 1), f_rank=0, c_rank=0)


class Annealer(NamedTuple):
    """Annealing as an optimiser."""

    schedule: Schedule
    seed: int

    def most_moves(self, parts: int) -> int:
        return parts * self.schedule.sweeps

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        """The best labels seen: the first among equals, unless the last are as good."""
        labels = len(sub.weight)
        board = _Board(sub.chosen.copy(), sub.chosen.copy(), np.zeros(labels, np.int64), np.zeros(labels, np.int64))
        made, proposed = _cool(sub, board, self.schedule, np.uint64(mix(self.seed, step)), budget, moves, stop)
        return Answer(board.best, made, proposed)


class _Board(NamedTuple):
    chosen: Array  # each point's label
    best: Array
    load: Array  # of each label
    burden: Array  # the weight of the chosen labels that each label overlaps


@hot_kernel
def _cool(
    sub: Sub, board: _Board, plan: Schedule, random: np.uint64, budget: int, moves: Array, stop: Array
) -> tuple[int, int]:
    """Returns how many moves were made, and how many proposed."""
    sub, board = borrowed(sub), borrowed(board)
    weighted = _set_up(sub, board)
    f, c = score(sub, board.chosen, len(board.chosen))
    lowest = rank(plan, f, c)
    made = proposed = 0
    temperature, factor = plan.hot, cooling(plan)
    for sweep in range(plan.sweeps):
        if stop[0] or c == 0 or proposed > budget:
            break
        for part in range(np.uint64(sub.size)):
            random = next_random(random)
            old = np.uint64(board.chosen[part])
            new = _other_label(sub, part, old, random)
            dc = _change_in_c(sub, board, old, new, weighted)
            allowance = temperature * luck(random) - plan.c_energy * dc
            accepted, df = _weigh(sub, board.load, old, new, plan.f_energy, allowance)
            if not accepted:
                continue
            _move(sub, board, old, new, weighted)
            f += df
            c += dc
            if len(moves):
                note_move(moves[made], sub, old, new, sweep, f, c)
                moves[made].delta_before = _delta(sub, board, old)
                moves[made].delta_after = _delta(sub, board, new)
                moves[made].temperature = round(temperature * 1000)
                moves[made].work = proposed + np.int64(part) + 1
            made += 1
            if rank(plan, f, c) < lowest:
                lowest = rank(plan, f, c)
                _keep_as_best(sub, board)
        proposed += sub.size
        temperature *= factor
    if rank(plan, f, c) == lowest:  # drifting between equals may open a way for later sub-problems
        _keep_as_best(sub, board)
    return made, proposed


@hot_kernel
def rank(plan: Schedule, f: int, c: int) -> int:
    """Lower is better."""
    return plan.f_rank * f + plan.c_rank * c


@hot_kernel
def _set_up(sub: Sub, board: _Board) -> bool:
    """Count loads and burdens. Returns whether any label has a weight: if none has, burdens need no upkeep."""
    for point in range(len(board.chosen)):
        label = np.uint64(board.chosen[point])
        board.load[label] += _CHOSEN + sub.outside[point]
        _spread(sub, board.load, label, 1)
        _spread(sub, board.burden, label, np.int64(sub.weight[label]))
    for point in range(len(board.chosen)):
        label = np.uint64(board.chosen[point])
        if not board.load[label] & _HITS:
            _spread(sub, board.load, label, _FREE)
    weighted = False
    for weight in sub.weight:
        weighted |= weight > 0
    return weighted


@hot_kernel
def _other_label(sub: Sub, part: Index, old: np.uint64, random: np.uint64) -> np.uint64:
    """Another label of the part, drawn by the top 20 bits of `random` without a division; `old` if it has none."""
    first = np.uint64(sub.first[part])
    others = np.uint64(sub.first[part + np.uint64(1)]) - first - np.uint64(1)
    new = first + ((random >> np.uint64(44)) * others >> np.uint64(20))
    return new + np.uint64((new >= old) & (others > 0))


@hot_kernel
def luck(random: np.uint64) -> float:
    """An exponential variate, looked up by the next 12 bits of `random`, which spares a logarithm."""
    return _LUCK[(random >> np.uint64(32)) & np.uint64(4095)]


@hot_kernel
def _delta(sub: Sub, board: _Board, label: Index) -> int:
    return sub.weight[label] + OVERLAP * (board.load[label] & _HITS) + board.burden[label]


@hot_kernel
def _change_in_c(sub: Sub, board: _Board, old: Index, new: Index, weighted: bool) -> Index:
    old_hits = board.load[old] & _HITS
    new_hits = board.load[new] & _HITS
    dc = 2 * OVERLAP * (new_hits - old_hits)
    if weighted:
        dc += sub.weight[new] * (1 + new_hits) + board.burden[new]
        dc -= sub.weight[old] * (1 + old_hits) + board.burden[old]
    return dc


@hot_kernel
def _weigh(sub: Sub, load: Array, old: Index, new: Index, energy: float, allowance: float) -> tuple[bool, Index]:
    """Whether `energy` times the move's change in f is within the allowance, and if it is, that change.

    Most moves would fail even if they freed all that the old label overlaps, and those need no closer look.
    """
    old_hits = load[old] & _HITS
    new_hits = load[new] & _HITS
    spoilt = load[new] >> _BITS & _HITS  # free labels that the new one overlaps
    df = int(new_hits > 0) - int(old_hits > 0) + spoilt
    if energy * (df - old_hits) > allowance or new == old:
        return False, df
    if old_hits:
        df -= _freed(sub, load, old, new)
        if energy * df > allowance:
            return False, df
    return True, df


@hot_kernel
def _keep_as_best(sub: Sub, board: _Board) -> None:
    for part in range(sub.size):
        board.best[part] = board.chosen[part]


@hot_kernel
def _spread(sub: Sub, values: Array, label: Index, amount: Index) -> None:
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
def _move(sub: Sub, board: _Board, old: Index, new: Index, weighted: bool) -> None:
    _lift(sub, board.load, old)
    _put(sub, board.load, new)
    board.chosen[sub.owner[old]] = new
    if weighted:
        _spread(sub, board.burden, old, -np.int64(sub.weight[old]))
        _spread(sub, board.burden, new, np.int64(sub.weight[new]))


@hot_kernel
def _lift(sub: Sub, load: Array, label: Index) -> None:
    """Take a chosen label off the map."""
    load[label] -= _CHOSEN
    if not load[label] & _HITS:
        _spread(sub, load, label, -1 - _FREE)
        return
    for entry in range(sub.indptr[label], sub.indptr[label + np.uint32(1)]):
        other = np.uint64(sub.indices[entry])
        load[other] -= 1
        if load[other] & (_CHOSEN | _HITS) == _CHOSEN:  # it has just become free
            _spread(sub, load, other, _FREE)


@hot_kernel
def _put(sub: Sub, load: Array, label: Index) -> None:
    """Put a label on the map."""
    load[label] += _CHOSEN
    if not load[label] & _HITS:
        _spread(sub, load, label, 1 + _FREE)
        return
    for entry in range(sub.indptr[label], sub.indptr[label + np.uint32(1)]):
        other = np.uint64(sub.indices[entry])
        if load[other] & (_CHOSEN | _HITS) == _CHOSEN:  # it was free until now
            _spread(sub, load, other, -_FREE)
        load[other] += 1
