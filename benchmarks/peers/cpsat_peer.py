"""What a user would do instead: the whole instance as one CP-SAT model, on one worker. Needs ortools and networkx."""

import itertools
import time
from collections import defaultdict
from typing import NamedTuple

import networkx as nx
import numpy as np
from ortools.sat.python import cp_model


class Answer(NamedTuple):
    f: int  # the least f(S) found
    proven: bool
    seconds: float


def solve(n: int, p: int, indptr: np.ndarray, indices: np.ndarray, time_limit: float = 60) -> Answer:
    """`indptr` and `indices` are the conflicts between labels of different points, as symmetric CSR arrays."""
    began = time.perf_counter()
    model = cp_model.CpModel()
    chosen = [model.NewBoolVar("") for _ in range(n * p)]
    free = [model.NewBoolVar("") for _ in range(n * p)]  # chosen, and in no conflict

    for point in range(n):
        model.AddExactlyOne(chosen[point * p : point * p + p])

    for label in range(n * p):
        model.AddImplication(free[label], chosen[label])
        rivals_of_point = defaultdict(list)
        for rival in indices[indptr[label] : indptr[label + 1]].tolist():
            rivals_of_point[rival // p].append(chosen[rival])
        for rivals in rivals_of_point.values():
            model.AddAtMostOne([free[label], *rivals])

    _maximise_free_labels(model, free, p, indptr, indices)
    solver = _one_worker()
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.Solve(model)
    return Answer(n - round(solver.ObjectiveValue()), status == cp_model.OPTIMAL, time.perf_counter() - began)


def seconds_to_prove_most_shown(n: int, p: int, indptr: np.ndarray, indices: np.ndarray) -> float:
    """How long it takes to prove the most labels that fit with no overlap, with a constraint for each clique."""
    began = time.perf_counter()
    model = cp_model.CpModel()
    shown = [model.NewBoolVar("") for _ in range(n * p)]
    _maximise_free_labels(model, shown, p, indptr, indices)
    _one_worker().Solve(model)
    return time.perf_counter() - began


def _maximise_free_labels(
    model: cp_model.CpModel, free: list[cp_model.IntVar], p: int, indptr: np.ndarray, indices: np.ndarray
) -> None:
    """At most one label is free in each maximal clique of labels that overlap or share a point."""
    never_both = nx.Graph()
    for first in range(0, len(free), p):
        never_both.add_edges_from(itertools.combinations(range(first, first + p), 2))
    for label in range(len(free)):
        never_both.add_edges_from((label, rival) for rival in indices[indptr[label] : indptr[label + 1]].tolist())
    for clique in nx.find_cliques(never_both):
        model.AddAtMostOne(free[label] for label in clique)
    model.Maximize(sum(free))


def _one_worker() -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    return solver
