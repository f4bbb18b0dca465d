"""f(S) and c(S), counted from scratch. Weights and costs are whole tenths, so that ties are exact."""

from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array, kernel

OVERLAP = 10
# The paper's four corners, then east, north, west and south. Every weight stays below the cost of an overlap.
_WEIGHTS = (0, 4, 6, 9, 5, 7, 8, 9)


def weights(p: int, preferences: bool) -> Array:
    """w(k) for each position, in tenths."""
    return np.array([_WEIGHTS[min(k, 7)] * preferences for k in range(p)], np.int64)


def checked_positions(instance: Instance, positions: Any) -> Array:
    """A copy of a solution that is safe to hand to a kernel."""
    array = np.asarray(positions)
    if array.shape != (instance.n,) or (
        array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= instance.p)
    ):
        raise InputError(f"a solution must be {instance.n} whole numbers from 0 to {instance.p - 1}")
    return array.astype(np.int8)


def count(instance: Instance, positions: Any, preferences: bool = False) -> tuple[Array, int, int]:
    """How many chosen labels each chosen label overlaps, f(S), and c(S) in tenths."""
    w = weights(instance.p, preferences)
    hits, c = _count(instance.indptr, instance.indices, w, checked_positions(instance, positions))
    return hits, int(np.count_nonzero(hits)), c


def evaluate(instance: Instance, positions: Any, preferences: bool = False) -> tuple[int, float]:
    """f(S) and c(S) of the solution that gives point x the position `positions[x]`."""
    _, f, c = count(instance, positions, preferences)
    return f, c / 10


@kernel
def _count(indptr: Array, indices: Array, w: Array, positions: Array) -> tuple[Array, int]:
    p = len(w)
    hits = np.zeros(len(positions), np.int32)
    c = 0
    for point in range(len(positions)):
        label = point * p + positions[point]
        c += w[positions[point]]
        for entry in range(indptr[label], indptr[label + 1]):
            other, k = divmod(indices[entry], p)
            if positions[other] == k:
                hits[point] += 1
                c += OVERLAP + w[k]
    return hits, c
