"""The paper's Figure 3: POPMUSIC. Numbers in comments are the figure's lines.

Two of its steps are slots: the rule of growth and the optimiser. With ours in them `popmusic` is compiled, and with a
user's function in either the same lines run as plain Python.
"""

from typing import Any, NamedTuple

import numpy as np

from pflp.model.borrowing import borrowed
from pflp.model.jit import Array, hot_kernel, kernel, method_caller
from pflp.model.records import Record, new_record, record_type
from pflp.search.journal import Answer, Journal, add_work, is_full, note_step, optimise, within_budget, work_left
from pflp.search.subproblem import Graph, Solution, Sub, extract, score, write
from pflp.search.trace import NEW_BEST, NO_SEED, UNCHANGED, WRITTEN

grow = method_caller("grow")

_COUNTERS = record_type(
    "step",
    "turn",  # the place in `order` of the next seed
    "chosen_seed",  # a seed that the user has put before it, or NO_SEED
    "size_of_o",
    "stale",  # how many points that list holds
)


class Rules(NamedTuple):
    on_c: bool  # c takes the place of f
    hides: bool  # what is hidden does, which a sub-problem's own c counts
    perfect: int  # the best cost at which nothing is left to gain: 0, or -1 if some labels cost nothing to hide
    with_border: bool
    counts_border: bool  # the border's labels count in a sub-problem's f


class State(NamedTuple):
    solution: Solution  # S
    best: Array
    in_o: Array
    order: Array  # in which the parts take turns as the seed
    stale: Array  # the points at which the best S may differ from S
    is_stale: Array
    now: Record  # f and c of S and of the best S: the latest row of the log
    counters: Record


def start(solution: Solution, now: Record, order: Array) -> State:
    n = len(solution.positions)  # 1: each point is a part
    in_o = np.zeros(n, np.bool_)  # 2
    best = solution.positions.copy()  # 3
    counters = new_record(_COUNTERS)
    counters.chosen_seed = NO_SEED
    return State(solution, best, in_o, order, np.zeros(n, np.int32), np.zeros(n, np.bool_), now, counters)


@kernel
def popmusic(
    graph: Graph, state: State, rules: Rules, growth: Any, optimiser: Any, journal: Journal, stop: Array
) -> None:
    """Go on until the journal is full: after one step when stepping, after many when solving."""
    while not is_finished(state, rules):  # 4
        seed = next_seed(state)  # 5
        parts = grow(growth, graph, seed)  # 6
        sub = extract(graph, state.solution, parts, rules.with_border)  # 7, 8
        answer = optimise(optimiser, sub, state.counters.step, work_left(journal), journal.moves, stop)  # 9
        answer = within_budget(sub, answer, work_left(journal), state.now)
        before = cost_within(sub, sub.chosen, rules)
        if cost_within(sub, answer.chosen, rules) < before:  # 10
            write_into_s(graph, state, sub, answer.chosen)  # 11
        if is_new_best(state, rules):  # 12
            keep_as_best(state)  # 13
            take_out_of_o(state, parts)  # 14
        else:
            put_in_o(state, seed)  # 15, and also if line 10 fails, or the loop would never end
        log_step(journal, state, rules, sub, answer, before)
        if is_full(journal) or stop[0]:
            break


@hot_kernel
def is_finished(state: State, rules: Rules) -> bool:
    if state.counters.chosen_seed != NO_SEED:
        return False
    now = state.now
    best = now.best_hidden + now.best_c if rules.on_c else now.best_f
    return state.counters.size_of_o == len(state.in_o) or best == rules.perfect


@hot_kernel
def next_seed(state: State) -> int:
    """The user's choice if there is one, or the next part in turn that is not in O. It begins the step's row."""
    counters = state.counters
    seed = counters.chosen_seed
    counters.chosen_seed = NO_SEED
    while seed == NO_SEED or state.in_o[seed]:
        seed = state.order[counters.turn]
        counters.turn = (counters.turn + 1) % len(state.order)
    state.now.seed = seed
    state.now.outcome = UNCHANGED
    return seed


@hot_kernel
def cost_within(sub: Sub, chosen: Array, rules: Rules) -> int:
    sub = borrowed(sub)
    f, c = score(sub, chosen, _counted(sub, rules))
    return c if rules.on_c else f


@hot_kernel
def _counted(sub: Sub, rules: Rules) -> int:
    return len(sub.points) if rules.counts_border else sub.size


@hot_kernel
def write_into_s(graph: Graph, state: State, sub: Sub, chosen: Array) -> None:
    change = write(graph, state.solution, sub, chosen)
    state.now.f += change.f
    state.now.c += change.c
    state.now.hidden += change.hidden
    state.now.outcome = WRITTEN
    for part in range(sub.size):
        point = sub.points[part]
        if not state.is_stale[point]:
            state.is_stale[point] = True
            state.stale[state.counters.stale] = point
            state.counters.stale += 1


@hot_kernel
def is_new_best(state: State, rules: Rules) -> bool:
    now = state.now
    if rules.hides:  # the border is then fixed, so what is better within R is better on the whole map
        return now.outcome == WRITTEN
    return now.c < now.best_c if rules.on_c else now.f < now.best_f


@hot_kernel
def keep_as_best(state: State) -> None:
    """Only the points written since the last best are copied, so that a step's cost does not grow with n."""
    for i in range(state.counters.stale):
        point = state.stale[i]
        state.best[point] = state.solution.positions[point]
        state.is_stale[point] = False
    state.counters.stale = 0
    state.now.best_f = state.now.f
    state.now.best_c = state.now.c
    state.now.best_hidden = state.now.hidden
    state.now.outcome = NEW_BEST


@hot_kernel
def take_out_of_o(state: State, parts: Array) -> None:
    for point in parts:
        if state.in_o[point]:
            state.in_o[point] = False
            state.counters.size_of_o -= 1


@hot_kernel
def put_in_o(state: State, seed: int) -> None:
    state.in_o[seed] = True
    state.counters.size_of_o += 1


@hot_kernel
def log_step(journal: Journal, state: State, rules: Rules, sub: Sub, answer: Answer, cost_before: int) -> None:
    sub = borrowed(sub)
    state.counters.step += 1
    add_work(state.now, answer.work)
    state.now.quiet = cost_before == 0
    journal.log[journal.notes.steps] = state.now
    note_step(journal, sub, answer, _counted(sub, rules))
