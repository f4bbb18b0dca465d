"""Hiding labels as a maximum-weight independent set, solved by the local search of CHILS on one thread."""

import itertools

import numpy as np
from chils import CHILS


def most_shown(p: int, indptr: np.ndarray, indices: np.ndarray, priority: list[int], seconds: float) -> int:
    """The total priority of the labels that it shows after so many seconds. Building its graph is not counted."""
    solver = CHILS()
    for weight in np.repeat(priority, p).tolist():
        solver.add_vertex(weight)
    for point in range(len(priority)):
        for label, other in itertools.combinations(range(point * p, point * p + p), 2):
            solver.add_edge(label, other)
    for label in range(len(priority) * p):
        for other in indices[indptr[label] : indptr[label + 1]].tolist():
            if label < other:
                solver.add_edge(label, other)
    solver.run_local_search_only(seconds, 1)
    return solver.get_solution_weight()
