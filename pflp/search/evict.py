"""Simulated annealing that hides labels. Its one move places a label and hides what that hits, so none overlap."""

import math
from typing import NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.chance import mix, next_random
from pflp.model.cost import TENTHS
from pflp.model.jit import Array, Index, hot_kernel
from pflp.search.anneal import Schedule, cooling, luck
from pflp.search.journal import Answer, note_move
from pflp.search.subproblem import Sub, score

_BLOCKED = 1 << 60  # the price of a label that would overlap the border, which cannot give way


def eviction_schedule(sweeps: int, has_priorities: bool) -> Schedule:
    """Temperatures in typical priorities. Where those differ, the great need more heat and the small more cold."""
    hot, cold = (0.6, 0.05) if has_priorities else (0.2, 0.08)
    return Schedule(sweeps, hot=hot, cold=cold, f_energy=0.0, c_energy=1.0, f_rank=0, c_rank=1)


class Evictor(NamedTuple):
    """That annealing as an optimiser."""

    schedule: Schedule
    seed: int
    ties_only: bool = False  # temperatures are in the positions' weights, so it never hides more than before

    def most_moves(self, parts: int) -> int:
        return parts * (2 * self.schedule.sweeps + 1)  # a label is hidden at most once for each time that it is shown

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        """The best labels seen: the first among equals, unless the last are as good."""
        board = _Board(sub.chosen.copy(), sub.chosen.copy(), sub.weight.copy(), moves)
        scale = float(TENTHS) if self.ties_only else _typical_priority(sub)
        made, proposed = _cool(sub, board, self.schedule, scale, np.uint64(mix(self.seed, step)), budget, stop)
        return Answer(board.best, made, proposed)


class _Board(NamedTuple):
    chosen: Array  # each point's label
    best: Array
    price: Array  # of each label: its weight, and what it would cost to hide the chosen labels that it overlaps
    moves: Array


@hot_kernel
def _cool(
    sub: Sub, board: _Board, plan: Schedule, scale: float, random: np.uint64, budget: int, stop: Array
) -> tuple[int, int]:
    """Returns how many moves were made, and how many proposed."""
    sub, board = borrowed(sub), borrowed(board)
    _set_prices(sub, board)
    _, c = score(sub, board.chosen, 0)
    lowest = plan.c_rank * c
    made = proposed = 0
    temperature, factor = plan.hot, cooling(plan)
    for sweep in range(plan.sweeps):
        if stop[0] or c == 0 or proposed > budget:
            break
        for part in range(np.uint64(sub.size)):
            random = next_random(random)
            old = np.uint64(board.chosen[part])
            new = _other_label(sub, part, old, random)
            if board.price[new] - sub.weight[old] > scale * temperature * luck(random) or new == old:
                continue
            work: Index = proposed + np.int64(part) + 1
            for entry in range(sub.indptr[new], sub.indptr[new + np.uint64(1)]):
                if board.price[new] == sub.weight[new]:
                    break
                other = np.uint64(sub.indices[entry])
                if board.chosen[sub.owner[other]] == other:
                    hidden = _hidden_label(sub, sub.owner[other])
                    c += _move(sub, board, other, hidden)
                    _note(sub, board, made, other, hidden, sweep, c, temperature, work)
                    made += 1
            c += _move(sub, board, old, new)
            _note(sub, board, made, old, new, sweep, c, temperature, work)
            made += 1
            if plan.c_rank * c < lowest:
                lowest = plan.c_rank * c
                _keep_as_best(sub, board)
        proposed += sub.size
        temperature *= factor
    if plan.c_rank * c == lowest:  # drifting between equals may open a way for later sub-problems
        _keep_as_best(sub, board)
    return made, proposed


@hot_kernel
def _typical_priority(sub: Sub) -> float:
    """The geometric mean of the parts' priorities as weights, which one great city hardly raises."""
    logarithms = 0.0
    counted = 0
    for part in range(sub.size):
        weight = sub.weight[_hidden_label(sub, part)]
        if weight > TENTHS:  # or the priority is 0
            logarithms += math.log(weight)
            counted += 1
    return math.exp(logarithms / counted) if counted else float(TENTHS)


@hot_kernel
def _hidden_label(sub: Sub, part: Index) -> np.uint64:
    return np.uint64(sub.first[part + np.uint32(1)] - np.uint32(1))


@hot_kernel
def _other_label(sub: Sub, part: Index, old: np.uint64, random: np.uint64) -> np.uint64:
    """Another label of the part that is not the hidden one, by the top 20 bits of `random`; `old` if it has none."""
    first = np.uint64(sub.first[part])
    hidden = _hidden_label(sub, part)
    others = hidden - first - np.uint64(old != hidden)
    new = first + ((random >> np.uint64(44)) * others >> np.uint64(20))
    return new + np.uint64((new >= old) & (others > 0))


@hot_kernel
def _set_prices(sub: Sub, board: _Board) -> None:
    for part in range(sub.size):
        _charge(sub, board, np.uint64(board.chosen[part]), +1)
    first_border = sub.first[sub.size]
    for entry in range(sub.indptr[first_border], len(sub.indices)):
        board.price[sub.indices[entry]] = _BLOCKED


@hot_kernel
def _charge(sub: Sub, board: _Board, label: np.uint64, sign: int) -> None:
    """Change the price of all that a part's label overlaps, as it comes (sign +1) or goes (-1)."""
    amount = sign * (sub.weight[_hidden_label(sub, sub.owner[label])] - sub.weight[label])
    for entry in range(sub.indptr[label], sub.indptr[label + np.uint64(1)]):
        board.price[sub.indices[entry]] += amount


@hot_kernel
def _move(sub: Sub, board: _Board, old: np.uint64, new: np.uint64) -> int:
    """Move a part to a label that overlaps none. Returns the change in c."""
    _charge(sub, board, old, -1)
    _charge(sub, board, new, +1)
    board.chosen[sub.owner[old]] = new
    return sub.weight[new] - sub.weight[old]


@hot_kernel
def _note(
    sub: Sub, board: _Board, made: int, old: Index, new: Index, sweep: int, c: int, temperature: float, work: int
) -> None:
    if len(board.moves):
        move = board.moves[made]
        note_move(move, sub, old, new, sweep, 0, c)
        move.delta_before = sub.weight[old]
        move.delta_after = sub.weight[new]
        move.temperature = round(temperature * 1000)
        move.work = work


@hot_kernel
def _keep_as_best(sub: Sub, board: _Board) -> None:
    for part in range(sub.size):
        board.best[part] = board.chosen[part]
