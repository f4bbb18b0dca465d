"""f(S) and c(S), counted from scratch. Weights and costs are whole tenths, so that ties are exact."""

from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.model.instance import Instance, check_instance, conflict_pairs
from pflp.model.jit import Array, hot_kernel

HIDDEN = -1  # the position of a label that is not shown. It overlaps nothing, and adds nothing to f or c.
TENTHS = 10  # in one unit of c
OVERLAP = TENTHS  # what one overlap costs a label
# The paper's four corners, then east, north, west and south. Every weight stays below the cost of an overlap.
_WEIGHTS = (0, 4, 6, 9, 5, 7, 8, 9)


def weights(p: int, preferences: bool) -> Array:
    """w(k) for each position, in tenths."""
    return np.array([_WEIGHTS[min(k, len(_WEIGHTS) - 1)] * preferences for k in range(p)], np.int64)


def checked_positions(instance: Instance, positions: Any) -> Array:
    """A copy of a solution that is safe to hand to a kernel."""
    array = np.asarray(positions)
    fits = array.shape == (instance.n,)
    if fits and array.size:
        fits = array.dtype.kind in "iu" and array.min() >= HIDDEN and array.max() < instance.p
    if not fits:
        raise InputError(f"a solution must be {instance.n} whole numbers from 0 to {instance.p - 1}, or -1 to hide")
    return array.astype(np.int8)


def count(instance: Instance, positions: Any, preferences: bool = False) -> tuple[Array, int, int]:
    """How many chosen labels each chosen label overlaps, f(S), and c(S) in tenths."""
    w = weights(instance.p, preferences)
    hits = np.zeros(instance.n, np.int32)
    c = _count(instance.indptr, instance.indices, w, checked_positions(instance, positions), hits)
    return hits, int(np.count_nonzero(hits)), c


def priorities(instance: Instance) -> Array:
    """What it costs to hide each label, rounded in the sixteenth digit of the total so that every sum is exact."""
    if instance.priority is None:
        return np.ones(instance.n)
    last_digit = np.spacing(instance.priority.sum())
    return np.round(instance.priority / last_digit) * last_digit


def total_hidden(instance: Instance, positions: Array) -> float:
    """The number of hidden labels as an int, or with priorities their total."""
    is_hidden = positions == HIDDEN
    if instance.priority is None:
        return int(np.count_nonzero(is_hidden))
    return float(priorities(instance)[is_hidden].sum())


def without_overlaps(instance: Instance, positions: Array) -> Array:
    """A copy that hides each label which overlaps one of higher priority, or an equal one of an earlier point."""
    is_chosen = (positions[:, None] == np.arange(instance.p)).ravel()
    labels, others = conflict_pairs(instance.indptr, instance.indices)
    overlapping = (labels < others) & is_chosen[labels] & is_chosen[others]
    earlier, later = labels[overlapping] // instance.p, others[overlapping] // instance.p
    priority = priorities(instance)
    cleared = positions.copy()
    cleared[np.where(priority[earlier] < priority[later], earlier, later)] = HIDDEN
    return cleared


class Costs(tuple[int, float]):
    """The pair (f, c), with `hidden` beside it."""

    hidden: float


def evaluate(instance: Instance, positions: Any, preferences: bool = False) -> Costs:
    """f(S) and c(S) of a solution, counted from scratch.

    Parameters
    ----------
    instance : Instance
    positions : array of int
        Point x has its label at `positions[x]`, from 0 to p − 1, or `HIDDEN`.
    preferences : bool
        Whether c(S) counts the positions' weights.

    Returns
    -------
    f : int
        The number of chosen labels that overlap another.
    c : float
        The sum of Δ over the chosen labels. A hidden label counts in neither. The pair also has an attribute
        `hidden`, which is the number of those, or their total priority.

    Raises
    ------
    InputError
        If `positions` is not a solution of the instance.
    """
    check_instance(instance)
    _, f, c = count(instance, positions, preferences)
    costs = Costs((f, c / TENTHS))
    costs.hidden = total_hidden(instance, np.asarray(positions))
    return costs


@hot_kernel
def _count(indptr: Array, indices: Array, w: Array, positions: Array, hits: Array) -> int:
    """Returns c, and adds to `hits`."""
    p = len(w)
    c = 0
    for point in range(len(positions)):
        if positions[point] == HIDDEN:
            continue
        label = point * p + positions[point]
        c += w[positions[point]]
        for entry in range(indptr[label], indptr[label + 1]):
            other, k = divmod(indices[entry], p)
            if positions[other] == k:
                hits[point] += 1
                c += OVERLAP + w[k]
    return c
