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
    never_both_free = nx.Graph()

    for point in range(n):
        own_labels = range(point * p, point * p + p)
        model.AddExactlyOne(chosen[label] for label in own_labels)
        never_both_free.add_edges_from(itertools.combinations(own_labels, 2))

    for label in range(n * p):
        model.AddImplication(free[label], chosen[label])
        rivals_of_point = defaultdict(list)
        for rival in indices[indptr[label] : indptr[label + 1]].tolist():
            rivals_of_point[rival // p].append(chosen[rival])
            never_both_free.add_edge(label, rival)
        for rivals in rivals_of_point.values():
            model.AddAtMostOne([free[label], *rivals])

    for clique in nx.find_cliques(never_both_free):
        model.AddAtMostOne(free[label] for label in clique)
    model.Maximize(sum(free))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.Solve(model)
    return Answer(n - round(solver.ObjectiveValue()), status == cp_model.OPTIMAL, time.perf_counter() - began)


def seconds_to_prove_most_shown(n: int, p: int, indptr: np.ndarray, indices: np.ndarray) -> float:
    """How long it takes to prove the most labels that fit with no overlap, with a constraint for each clique."""
    began = time.perf_counter()
    never_both = nx.Graph()
    for point in range(n):
        never_both.add_edges_from(itertools.combinations(range(point * p, point * p + p), 2))
    for label in range(n * p):
        never_both.add_edges_from((label, rival) for rival in indices[indptr[label] : indptr[label + 1]].tolist())

    model = cp_model.CpModel()
    shown = [model.NewBoolVar("") for _ in range(n * p)]
    for clique in nx.find_cliques(never_both):
        model.AddAtMostOne(shown[label] for label in clique)
    model.Maximize(sum(shown))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.Solve(model)
    return time.perf_counter() - began
