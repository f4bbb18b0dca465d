"""Keeping Δ, f and c up to date while a sub-problem's labels move: for tabu search, and for optimisers in Python."""

from typing import NamedTuple

import numpy as np

from pflp.model.jit import Array, Index, hot_kernel, kernel
from pflp.search.journal import note_move
from pflp.search.subproblem import Sub, score


class Tally(NamedTuple):
    chosen: Array  # each point's label
    delta: Array  # Δ of every label
    hits: Array  # how many chosen labels each label overlaps


@kernel
def new_tally(sub: Sub) -> Tally:
    delta = sub.weight.copy()
    hits = np.zeros(len(sub.weight), np.int32)
    for point in range(len(sub.chosen)):
        label = sub.chosen[point]
        hits[label] += sub.outside[point]
        for entry in range(sub.indptr[label], sub.indptr[label + 1]):
            delta[sub.indices[entry]] += sub.unit + sub.weight[label]
            hits[sub.indices[entry]] += 1
    return Tally(sub.chosen.copy(), delta, hits)


@hot_kernel
def full_cost(sub: Sub, tally: Tally, label: Index) -> int:
    """What a part's label adds to c. An overlap costs on both sides, and Δ is only the label's own."""
    return tally.delta[label] + tally.hits[label] * (sub.unit + sub.weight[label])


@hot_kernel
def move_label(sub: Sub, tally: Tally, old: Index, new: Index, counted: int) -> tuple[int, int]:
    """Move a part from label `old` to `new`. Returns the changes in f, over the first `counted` points, and c."""
    dc = full_cost(sub, tally, new) - full_cost(sub, tally, old)
    df = int(tally.hits[new] > 0) - int(tally.hits[old] > 0)
    tally.chosen[sub.owner[old]] = new
    df += _tell_neighbours(sub, tally, np.uint32(old), -1, counted)
    df += _tell_neighbours(sub, tally, np.uint32(new), +1, counted)
    return df, dc


@hot_kernel
def _tell_neighbours(sub: Sub, tally: Tally, label: Index, sign: int, counted: int) -> int:
    """Update the labels that overlap one that comes (sign +1) or goes (-1). Returns the change in their f."""
    df = 0
    turning_point = 1 if sign > 0 else 0  # the hits of a label that has just come into conflict, or out of it
    for entry in range(sub.indptr[label], sub.indptr[label + np.uint32(1)]):
        other = sub.indices[entry]
        tally.delta[other] += sign * (sub.unit + sub.weight[label])
        tally.hits[other] += sign
        # With & in place of `and` there is no branch here for the processor to guess wrong.
        counts = (tally.chosen[sub.owner[other]] == other) & (sub.owner[other] < counted)
        df += sign * (counts & (tally.hits[other] == turning_point))
    return df


@hot_kernel
def note_tallied_move(
    moves: Array, made: int, sub: Sub, tally: Tally, old: Index, new: Index, f: int, c: int, work: int
) -> None:
    """Fill in row `made` with the move that has just been made."""
    move = moves[made]
    note_move(move, sub, old, new, made, f, c)
    move.delta_before = tally.delta[old]
    move.delta_after = tally.delta[new]
    move.work = work


class Walk:
    """Moves that Python code makes on a sub-problem. They fill `moves` unless it is empty. f counts the border too."""

    def __init__(self, sub: Sub, moves: Array) -> None:
        self.sub = sub
        self.tally = new_tally(sub)
        self.f, self.c = score(sub, sub.chosen, len(sub.points))
        self.made = 0
        self.work = 0
        self._moves = moves

    def move(self, part: int, new: int) -> None:
        old = int(self.tally.chosen[part])
        df, dc = move_label(self.sub, self.tally, old, new, len(self.sub.points))
        self.f += df
        self.c += dc
        if len(self._moves):
            note_tallied_move(self._moves, self.made, self.sub, self.tally, old, new, self.f, self.c, self.work)
        self.made += 1

    def go_to(self, labels: Array) -> None:
        """Move each part that does not have its label yet."""
        for part in np.flatnonzero(labels != self.tally.chosen[: len(labels)]).tolist():
            self.move(part, int(labels[part]))
