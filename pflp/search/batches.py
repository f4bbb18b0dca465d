"""Auto's kernels: planning batches of sub-problems, and annealing them.

The members of a batch share neither a part nor a neighbour. So a batch gives the same S in any order, and on any
number of threads.
"""

from typing import Any, NamedTuple

import numpy as np

from pflp.model.cost import HIDDEN
from pflp.model.jit import Array, hot_kernel, kernel
from pflp.model.records import Record, array_of, new_record, record_type
from pflp.search.anneal import rank
from pflp.search.efforts import Pass
from pflp.search.growth import Frontier, grow_outwards
from pflp.search.journal import Answer, Journal, is_full, note_step, optimise, within_budget, work_left
from pflp.search.subproblem import Graph, Solution, Sub, extract, write
from pflp.search.trace import NEW_BEST, UNCHANGED, WRITTEN

# Planning gives up when the seeds that it tries collide too often with the sub-problems that it has.
_FREE_COLLISIONS = 2
_PLANNED_PER_COLLISION = 4
_COUNTERS = record_type(
    "number",
    "planned",  # sub-problems
    "solved",
    "turn",  # the next point to try as a seed
)


class Batch(NamedTuple):
    """Sub-problem i has the parts `parts[first[i] : first[i + 1]]`."""

    counters: Record
    first: Array
    parts: Array

    def arrays(self) -> list[Array]:
        return [array_of(self.counters), self.first, self.parts]

    def copy(self) -> "Batch":
        return Batch(array_of(self.counters).copy()[0], self.first.copy(), self.parts.copy())


def new_batch(most_subproblems: int, most_parts: int) -> Batch:
    counters = new_record(_COUNTERS)
    counters.number = 1  # so that no point counts as claimed by the batch before the first
    return Batch(counters, np.zeros(most_subproblems + 1, np.int64), np.zeros(most_parts, np.int32))


class Planner(NamedTuple):
    stride: int  # from one seed to the next
    claimed: Array  # the latest batch in which each point was a part or a neighbour
    frontier: Frontier


class PassJob(NamedTuple):
    """What the sub-problems of one pass have in common."""

    graph: Graph
    solution: Solution
    in_o: Array
    rules: Pass
    batch_size: int


@hot_kernel
def plan_batch(job: PassJob, planner: Planner, batch: Batch) -> int:
    """Plan the next batch, in at most one lap of the seeds, and return its size. Two empty ones in a row end a pass.

    It passes over the seeds that the batch before claims, so it does not matter whether that is solved yet.
    """
    counters = batch.counters
    counters.number += 1
    counters.planned = counters.solved = 0
    collisions = 0
    for _ in range(len(job.in_o)):
        seed = counters.turn
        counters.turn = (seed + planner.stride) % len(job.in_o)
        if job.in_o[seed] or planner.claimed[seed] >= counters.number - 1:
            continue
        if not _has_something_to_fix(job, seed):
            job.in_o[seed] = True
            continue
        size, arrived = grow_outwards(job.graph, planner.frontier, seed, job.rules.r)
        if _claim(planner, arrived, counters.number):
            _append(batch, planner.frontier.parts, size)
        else:
            collisions += 1
        is_crowded = collisions > _FREE_COLLISIONS + counters.planned // _PLANNED_PER_COLLISION
        if counters.planned == job.batch_size or is_crowded:
            break
    return counters.planned


@hot_kernel
def _has_something_to_fix(job: PassJob, point: int) -> bool:
    position = job.solution.positions[point]
    return position == HIDDEN or job.solution.hits[point] > 0 or (job.rules.on_c and job.graph.w[position] > 0)


@hot_kernel
def _claim(planner: Planner, arrived: int, batch_number: int) -> bool:
    """Claim the sub-problem just grown and its neighbours for the batch, unless it has one of them already."""
    for place in range(arrived):
        if planner.claimed[planner.frontier.points[place]] == batch_number:
            return False
    for place in range(arrived):
        planner.claimed[planner.frontier.points[place]] = batch_number
    return True


@hot_kernel
def _append(batch: Batch, parts: Array, size: int) -> None:
    start = batch.first[batch.counters.planned]
    for part in range(size):
        batch.parts[start + part] = parts[part]
    batch.counters.planned += 1
    batch.first[batch.counters.planned] = start + size


@kernel
def plan_and_solve(
    job: PassJob, annealer: Any, planner: Planner, batch: Batch, step: int, journal: Journal, stop: Array
) -> None:
    """On one thread, from a batch with something left to solve, until the journal is full or a batch is empty."""
    counters = batch.counters
    while counters.solved < counters.planned or plan_batch(job, planner, batch):
        row = journal.log[journal.notes.steps]
        sub, answer = _solve(job, annealer, batch, counters.solved, step, row, journal, stop)
        note_step(journal, sub, answer, len(sub.points))
        counters.solved += 1
        step += 1
        if is_full(journal) or stop[0]:
            break


@kernel
def solve_range(
    job: PassJob, annealer: Any, batch: Batch, step: int, journal: Journal, stop: Array, start: int, end: int
) -> None:
    """One thread's share of what is left of the batch. It fills in those rows of the log."""
    for i in range(start, end):
        _solve(job, annealer, batch, batch.counters.solved + i, step + i, journal.log[i], journal, stop)


@kernel
def _solve(
    job: PassJob, annealer: Any, batch: Batch, member: int, step: int, row: Record, journal: Journal, stop: Array
) -> tuple[Sub, Answer]:
    """Anneal one sub-problem and keep what comes out, which is never worse. `row` gets changes, not totals."""
    parts = batch.parts[batch.first[member] : batch.first[member + 1]]
    sub = extract(job.graph, job.solution, parts, True)
    answer = optimise(annealer, sub, step, work_left(journal), journal.moves, stop)
    answer = within_budget(sub, answer, work_left(journal), row)
    row.f, row.c, row.hidden = write(job.graph, job.solution, sub, answer.chosen)
    row.seed = parts[0]
    row.work = answer.work
    if row.hidden < 0 or rank(job.rules.schedule, row.f, row.c) < 0:
        row.outcome = NEW_BEST
    else:
        row.outcome = WRITTEN if _has_moved(sub, answer.chosen) else UNCHANGED
    for part in range(min(job.rules.core, sub.size)):
        job.in_o[parts[part]] = True
    return sub, answer


@hot_kernel
def _has_moved(sub: Sub, chosen: Array) -> bool:
    moved = False
    for part in range(sub.size):
        moved |= chosen[part] != sub.chosen[part]
    return moved
