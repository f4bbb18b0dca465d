"""What a search writes down as it goes. Solving and stepping differ only in the journal that they hand to it."""

from typing import Any, NamedTuple

import numpy as np

from pflp.model import limits
from pflp.model.jit import Array, Index, hot_kernel, kernel, method_caller
from pflp.model.records import Record, new_record, record_type
from pflp.search.subproblem import Sub, score
from pflp.search.trace import LOG_ROW, MOVE_ROW, UNKNOWN_WORK

NO_LIMIT = 1 << 62  # a budget of work that never runs out
NO_MOVES = np.zeros(0, MOVE_ROW)
_MOST_MOVES = 20_000_000
_MOST_WORK = 4_000_000  # moves weighed for one journal: some tens of milliseconds
_PART = record_type("point", "source")
_NOTES = record_type("steps", "work", "budget", "parts", "moves", "f_before", "c_before", "f_after", "c_after")

optimise = method_caller("optimise")


class Answer(NamedTuple):
    """What an optimiser returns."""

    chosen: Array  # the label of each of the sub-problem's points
    moves: int  # how many it made
    work: int  # how many it weighed, or UNKNOWN_WORK. One that runs out of its budget gives more than that.


class Journal(NamedTuple):
    """Room for some steps' rows of the log. For stepping there is one row, and room for that step's details."""

    log: Array
    parts: Array  # each with its position before the step
    moves: Array
    notes: Record  # how much of that is filled, the work spent and allowed, and the sub-problem's own f and c


def new_journal(steps: int, budget: int, parts: int = 0, moves: int = 0) -> Journal:
    limits.check(moves, _MOST_MOVES, "possible moves in one step to record")
    notes = new_record(_NOTES)
    notes.budget = budget
    return Journal(np.zeros(steps, LOG_ROW), np.zeros(parts, _PART), new_moves(moves), notes)


def new_moves(room: int) -> Array:
    return np.zeros(room, MOVE_ROW)  # memory is taken only as it fills


@kernel
def call_optimiser(optimiser: Any, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
    """For Python to call an optimiser that can be compiled."""
    return optimise(optimiser, sub, step, budget, moves, stop)


@hot_kernel
def work_left(journal: Journal) -> int:
    return journal.notes.budget - journal.notes.work


@hot_kernel
def within_budget(sub: Sub, answer: Answer, budget: int, row: Record) -> Answer:
    """The answer; or if it took more than the budget, none. The step's row then says that the run is cut off."""
    if answer.work <= budget:
        return answer
    row.cut = True
    return Answer(sub.chosen, 0, budget)


@hot_kernel
def add_work(now: Record, work: int) -> None:
    """Once some of the work is unknown, so is the total."""
    is_known = now.work != UNKNOWN_WORK and work != UNKNOWN_WORK
    now.work = now.work + work if is_known else UNKNOWN_WORK


@hot_kernel
def is_full(journal: Journal) -> bool:
    """Whether the search should hand back to Python, which looks at the clock and reports progress."""
    notes = journal.notes
    return notes.steps == len(journal.log) or notes.work >= _MOST_WORK or journal.log[notes.steps - 1].cut != 0


@hot_kernel
def note_step(journal: Journal, sub: Sub, answer: Answer, counted: int) -> None:
    """Count a step whose row is filled in, and keep its details if there is room. f is over `counted` points."""
    notes = journal.notes
    notes.steps += 1
    notes.work += answer.work
    if len(journal.parts):
        notes.parts = sub.size
        notes.moves = answer.moves
        notes.f_before, notes.c_before = score(sub, sub.chosen, counted)
        notes.f_after, notes.c_after = score(sub, answer.chosen, counted)
        for part in range(sub.size):
            journal.parts[part].point = sub.points[part]
            journal.parts[part].source = sub.position[sub.chosen[part]]


@hot_kernel
def note_move(move: Record, sub: Sub, old: Index, new: Index, iteration: int, f: int, c: int) -> None:
    """Fill in a move from label `old` to `new`. The optimiser adds both Δ, and any fields of its own."""
    move.point = sub.points[sub.owner[old]]
    move.source = sub.position[old]
    move.target = sub.position[new]
    move.iteration = iteration
    move.f = f
    move.c = c
