"""The paper's Figure 2: tabu search on a sub-problem. Numbers in comments are the figure's lines.

`start` is lines 1 to 4, and `tabu_search` the rest. They are apart so that a search can pause after any iteration.
"""

from typing import Any, NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.cost import HIDDEN
from pflp.model.instance import Instance
from pflp.model.jit import Array, Index, hot_kernel, kernel
from pflp.model.records import Record, new_record, record_type
from pflp.search.journal import NO_LIMIT, Answer, note_move
from pflp.search.subproblem import Sub, score
from pflp.search.tally import Tally, full_cost, move_label, new_tally

_NO_MOVE = -1
_INFINITE = 1 << 62  # above any Δ
COUNTERS = record_type(
    "iteration", "f", "c", "best_f", "best_c", "tenure", "moves", "work", "budget",
    "counted_f",  # f at the latest recount
    "lowest_c",  # that it has met: best_c, unless that solution was not acceptable
    "listed",  # the length of the candidate list
    real=("candidate_factor",),
)  # fmt: skip


class Constants(NamedTuple):
    min_tenure: int
    tenure_factor: float
    min_candidates: int
    candidate_factor: float
    growing_factor: float
    reduction_factor: float
    m: int


class Search(NamedTuple):
    tally: Tally  # the solution in hand, with Δ of every label
    best: Array
    order: Array  # the parts' chosen labels by falling Δ; the candidate list is its head
    free_from: Array  # the first iteration in which each part is no longer tabu


@kernel
def start(sub: Sub, now: Record, constants: Constants) -> Search:
    """A new search. Its numbers are in `now`, a record of COUNTERS."""
    now.budget = NO_LIMIT
    now.iteration = now.work = 0  # 1
    free_from = np.zeros(sub.size, np.int64)  # 1
    tally = new_tally(sub)  # 2
    order = by_falling_delta(tally, sub.size)  # 3
    best = sub.chosen.copy()  # 4
    now.f, now.c = score(sub, sub.chosen, sub.size)
    now.best_f, now.best_c = now.f, now.c
    now.lowest_c = now.c
    now.candidate_factor = constants.candidate_factor
    return Search(tally, best, order, free_from)


@hot_kernel
def tabu_search(
    sub: Sub, search: Search, now: Record, constants: Constants, end: int, moves: Array, stop: Array
) -> None:
    """Go on until iteration `end`, or until the work passes the budget.

    The moves of this call fill `moves`, unless that is empty.
    """
    sub, search, moves = borrowed(sub), borrowed(search), borrowed(moves)
    now.moves = 0
    while now.iteration < end and now.best_c > 0 and not stop[0]:  # 5
        if now.iteration % constants.m == 0:  # 6
            recount(now, in_trouble(sub, search, now), constants)  # 7
        now.listed = list_length(sub.size, now.counted_f, now.candidate_factor, constants)
        now.work += now.listed * (sub.first[1] - 1)  # the other positions of each listed part
        if now.work > now.budget:
            break
        rank, new = best_allowed_move(sub, search, now)  # 9 to 24
        now.iteration += 1  # 25
        if rank == _NO_MOVE:
            lengthen_list(now, constants)  # 26
        else:
            make_move(sub, search, now, rank, new, moves)  # 29, 31
            search.free_from[sub.owner[new]] = now.iteration + now.tenure  # 28
            reorder(search.order, search.tally.delta)  # 30
            shorten_list(now, constants)
            now.lowest_c = min(now.lowest_c, now.c)
            if now.c < now.best_c and is_acceptable(sub, now):  # 32
                keep_as_best(sub, search, now)  # 33


@hot_kernel
def is_acceptable(sub: Sub, now: Record) -> bool:
    """Where labels may be hidden, the search passes through overlaps, but its answer has none."""
    return not sub.hides or now.f == 0


@hot_kernel
def recount(now: Record, f: int, constants: Constants) -> None:
    """The tenure and the length of the list follow f, but only as it was at these moments."""
    now.counted_f = f
    now.tenure = int(constants.min_tenure + constants.tenure_factor * f)


@hot_kernel
def in_trouble(sub: Sub, search: Search, now: Record) -> int:
    """f, and the hidden labels too, which need room in the list just as those in conflict do."""
    hidden = 0
    for part in range(sub.size if sub.hides else 0):
        hidden += sub.position[search.tally.chosen[part]] == HIDDEN
    return now.f + hidden


@hot_kernel
def list_length(size: int, f: int, factor: float, constants: Constants) -> int:
    return int(min(size, constants.min_candidates + factor * f))


@hot_kernel
def lengthen_list(now: Record, constants: Constants) -> None:
    now.candidate_factor = min(now.candidate_factor * constants.growing_factor, 1e300)  # short of infinity


@hot_kernel
def shorten_list(now: Record, constants: Constants) -> None:
    now.candidate_factor = max(constants.candidate_factor, now.candidate_factor / constants.reduction_factor)


@hot_kernel
def best_allowed_move(sub: Sub, search: Search, now: Record) -> tuple[int, Index]:
    """The first allowed move to the lowest Δ, as the part's rank in the list and its new label."""
    tally = search.tally
    lowest = _INFINITE  # 9
    best_rank = _NO_MOVE
    best_label: Index = np.uint32(0)
    for rank in range(now.listed):  # 10
        old = search.order[np.uint64(rank)]
        part = sub.owner[old]
        ceiling = _INFINITE  # the new label must cost less than this
        if search.free_from[part] > now.iteration:  # 12
            ceiling = full_cost(sub, tally, old) + now.lowest_c - now.c  # 14 to 17: a tabu move must give a best c
        if ceiling <= 0:
            continue
        for new in range(sub.first[part], sub.first[part + np.uint32(1)]):  # 11
            if (tally.delta[new] < lowest) & (new != old) & (full_cost(sub, tally, new) < ceiling):  # 13, 18
                best_rank, best_label = rank, new  # 19
                lowest = tally.delta[new]  # 20
        if lowest == 0:  # nothing later can beat it
            break
    return best_rank, best_label


@hot_kernel
def make_move(sub: Sub, search: Search, now: Record, rank: int, new: Index, moves: Array) -> None:
    old = search.order[np.uint64(rank)]
    search.order[np.uint64(rank)] = new
    df, dc = move_label(sub, search.tally, old, new, sub.size)
    now.f += df
    now.c += dc
    if len(moves):
        iteration = now.iteration - 1  # line 25 has counted it already
        move = moves[now.moves]
        note_move(move, sub, old, new, iteration, now.f, now.c)
        move.delta_before = search.tally.delta[old]
        move.delta_after = search.tally.delta[new]
        move.aspiration = search.free_from[sub.owner[old]] > iteration
        move.tenure = now.tenure
        move.candidates = now.listed
    now.moves += 1


@hot_kernel
def keep_as_best(sub: Sub, search: Search, now: Record) -> None:
    now.best_f, now.best_c = now.f, now.c
    for part in range(sub.size):
        search.best[part] = search.tally.chosen[part]


@kernel
def by_falling_delta(tally: Tally, size: int) -> Array:
    """The parts' labels. Ties keep the parts' order."""
    keys = np.empty(size, np.int64)
    for part in range(size):
        keys[part] = -tally.delta[tally.chosen[part]]
    parts = np.argsort(keys, kind="mergesort")
    order = np.empty(size, np.uint32)
    for rank in range(size):
        order[rank] = tally.chosen[parts[rank]]
    return order


@hot_kernel
def reorder(order: Array, delta: Array) -> None:
    """An insertion sort: ties keep their order, and a move changes few keys."""
    previous = delta[order[0]]
    for rank in range(1, len(order)):
        label = order[np.uint64(rank)]
        key = delta[label]
        if key <= previous:
            previous = key
            continue
        place = rank
        while place > 0 and delta[order[np.uint64(place - 1)]] < key:
            order[np.uint64(place)] = order[np.uint64(place - 1)]
            place -= 1
        order[np.uint64(place)] = label


def constants_of(method: Any) -> Constants:
    """Each with its declared type, or a whole number given for a factor would compile the kernels again."""
    return Constants(*(kind(getattr(method, name)) for name, kind in Constants.__annotations__.items()))


class TabuOptimiser(NamedTuple):
    """Tabu search as POPMUSIC's optimiser."""

    iterations: int
    constants: Constants
    now: Record  # of the search in hand

    @classmethod
    def of(cls, method: Any, instance: Instance) -> "TabuOptimiser":
        return cls(method.iterations_per_point * method.r, constants_of(method), new_record(COUNTERS))

    def most_moves(self, parts: int) -> int:
        return self.iterations

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        search = start(sub, self.now, self.constants)
        self.now.budget = budget
        tabu_search(sub, search, self.now, self.constants, self.iterations, moves, stop)
        return Answer(search.best, self.now.moves, self.now.work)  # 37
