"""Handing a sub-problem to an outside solver, and checking what comes back."""

from dataclasses import replace
from typing import Any

import numpy as np

from pflp.model import limits
from pflp.model.cost import HIDDEN
from pflp.model.errors import InputError
from pflp.model.instance import Instance, adjacency, conflict_pairs
from pflp.model.jit import Array
from pflp.search.subproblem import Sub


def as_instance(sub: Sub, whole: Instance) -> Instance:
    """The parts, and then the border. A border point's candidates are all its one label, so no solver can move it."""
    n, p = len(sub.points), whole.p
    positions = np.tile(np.arange(p), (n, 1))
    positions[sub.size :] = sub.position[sub.chosen[sub.size :], None]

    labels, others = conflict_pairs(sub.indptr.astype(np.int64), sub.indices)
    is_of_a_part = sub.owner[labels] < sub.size
    labels, others = labels[is_of_a_part], others[is_of_a_part]
    conflicts, other_positions = np.nonzero(positions[sub.owner[others]] == sub.position[others, None])
    first_label = sub.owner.astype(np.int64) * p
    a = (first_label + sub.position)[labels[conflicts]]
    b = first_label[others[conflicts]] + other_positions

    geometry = whole.geometry
    if geometry:
        boxes = geometry.boxes[(sub.points[:, None] * p + positions).ravel()]
        geometry = replace(geometry, points=geometry.points[sub.points], boxes=boxes)
    names = None if whole.names is None else tuple(whole.names[point] for point in sub.points)
    return Instance(n, p, *adjacency(a, b, n, p), whole.name, geometry, names, _priority(sub, whole))


def _priority(sub: Sub, whole: Instance) -> Array | None:
    """No solver should hide a label of the border either, so that outweighs all the parts."""
    if whole.priority is None and not (sub.hides and len(sub.points) > sub.size):
        return None
    priority = np.ones(len(sub.points)) if whole.priority is None else whole.priority[sub.points]
    if sub.hides:
        priority[sub.size :] = 2 * priority[: sub.size].sum() or 1
    return priority


def returned_positions(returned: Any, sub: Sub, p: int) -> Array:
    """The parts' positions, from those of the parts or of all the points of `as_instance`."""
    positions = np.asarray(returned, None if hasattr(returned, "dtype") else object)
    if positions.shape not in ((sub.size,), (len(sub.points),)):
        found = f"{len(positions):,} positions" if positions.ndim == 1 else f"an array of the shape {positions.shape}"
        raise InputError(f"it returned {found}, and the sub-problem has {sub.size:,} parts")
    lowest = HIDDEN if sub.hides else 0
    each = positions[: sub.size].tolist()
    return np.array([limits.whole(position, "a position that it returns", lowest, p - 1) for position in each])
