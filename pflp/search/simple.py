"""The two simplest optimisers, which the literature compares with: greedy construction, and descent."""

from typing import Any, NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.instance import Instance
from pflp.model.jit import Array, Index, hot_kernel, kernel
from pflp.search.journal import Answer
from pflp.search.subproblem import Sub, score
from pflp.search.tally import Tally, move_label, new_tally, note_tallied_move

_MOST_MOVES_A_PART = 10  # room for a descent, which makes about one


class Greedy(NamedTuple):
    """It places each part once, where it adds least to c, and sees only the parts before it and the border."""

    @classmethod
    def of(cls, method: Any, instance: Instance) -> "Greedy":
        return cls()

    def most_moves(self, parts: int) -> int:
        return parts

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        tally = new_tally(sub)
        made, work = _place_each(sub, tally, _in_turn(sub), np.arange(len(sub.points)) >= sub.size, moves)
        return Answer(tally.chosen, made, work)


@kernel
def _in_turn(sub: Sub) -> Array:
    """The parts in their own order; but where labels may be hidden, those of highest priority first."""
    keys = np.zeros(sub.size, np.int64)
    for part in range(sub.size if sub.hides else 0):
        keys[part] = -sub.weight[sub.first[part + 1] - 1]
    return np.argsort(keys, kind="mergesort")


@hot_kernel
def _place_each(sub: Sub, tally: Tally, parts: Array, is_placed: Array, moves: Array) -> tuple[int, int]:
    """Returns how many moves were made, and the work."""
    sub, tally, is_placed = borrowed(sub), borrowed(tally), borrowed(is_placed)
    f, c = score(sub, sub.chosen, len(sub.points))
    made = work = 0
    for part in parts:
        old: Index = np.int64(tally.chosen[part])
        new = old
        lowest = _cost_among_placed(sub, tally, is_placed, old)
        for label in range(np.int64(sub.first[part]), np.int64(sub.first[part + 1])):
            cost = _cost_among_placed(sub, tally, is_placed, label)
            if cost < lowest:
                new, lowest = label, cost
        is_placed[part] = True
        work += int(sub.first[1]) - 1
        if new != old:
            df, dc = move_label(sub, tally, old, new, len(sub.points))
            f += df
            c += dc
            if len(moves):
                note_tallied_move(moves, made, sub, tally, old, new, f, c, work)
            made += 1
    return made, work


@hot_kernel
def _cost_among_placed(sub: Sub, tally: Tally, is_placed: Array, label: Index) -> int:
    cost = sub.weight[label]
    for entry in range(sub.indptr[label], sub.indptr[label + 1]):
        other = sub.indices[entry]
        if is_placed[sub.owner[other]] and tally.chosen[sub.owner[other]] == other:
            cost += 2 * sub.unit + sub.weight[label] + sub.weight[other]
    return int(cost)


class Descent(NamedTuple):
    """It gives each part in turn its best position, until no single move lowers the objective or breaks a tie."""

    on_c: bool

    @classmethod
    def of(cls, method: Any, instance: Instance) -> "Descent":
        return cls(method.objective == "c")

    def most_moves(self, parts: int) -> int:
        return _MOST_MOVES_A_PART * parts

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        tally = new_tally(sub)
        made, work = _descend(sub, tally, _in_turn(sub), self.on_c, moves, stop)
        return Answer(tally.chosen, made, work)


@hot_kernel
def _descend(sub: Sub, tally: Tally, parts: Array, on_c: bool, moves: Array, stop: Array) -> tuple[int, int]:
    """Returns how many moves were made, and the work."""
    sub, tally = borrowed(sub), borrowed(tally)
    f, c = score(sub, sub.chosen, len(sub.points))
    made = work = visits = in_vain = 0
    while in_vain < sub.size and made < _MOST_MOVES_A_PART * sub.size and c > 0 and not stop[0]:
        part = parts[visits % sub.size]
        visits += 1
        in_vain += 1
        work += int(sub.first[1]) - 1
        old: Index = np.int64(tally.chosen[part])
        new, df, dc = _move_to_the_best(sub, tally, part, on_c)
        if new != old:
            f += df
            c += dc
            if len(moves):
                note_tallied_move(moves, made, sub, tally, old, new, f, c, work)
            made += 1
            in_vain = 1
    return made, work


@hot_kernel
def _move_to_the_best(sub: Sub, tally: Tally, part: Index, on_c: bool) -> tuple[int, int, int]:
    """Try each of a part's labels, and leave it at the best. Returns that label, and the changes in f and c."""
    at: Index = np.int64(tally.chosen[part])
    best = at
    f = c = best_f = best_c = 0
    for label in range(np.int64(sub.first[part]), np.int64(sub.first[part + 1])):
        df, dc = move_label(sub, tally, at, label, len(sub.points))
        at = label
        f += df
        c += dc
        if ((c, f) < (best_c, best_f)) if on_c else ((f, c) < (best_f, best_c)):
            best, best_f, best_c = label, f, c
    move_label(sub, tally, at, best, len(sub.points))
    return best, best_f, best_c
