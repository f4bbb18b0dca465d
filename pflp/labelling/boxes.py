"""Arrays of boxes, with a row of x0, y0, x1, y1 for each. The row of a label that is hidden is NaN."""

import numpy as np
from numpy.typing import ArrayLike

from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps

_ROUNDING = 0.002  # pixels


def is_known(boxes: Array) -> Array:
    return ~np.isnan(boxes[:, 0])


def lower_left(boxes: Array) -> Array:
    return boxes[..., :2]


def upper_right(boxes: Array) -> Array:
    return boxes[..., 2:]


def centres(boxes: Array) -> Array:
    return (lower_left(boxes) + upper_right(boxes)) / 2


def holds(box: ArrayLike, points: Array) -> Array:
    """Whether each point lies in one box, or on its edge."""
    low, high = np.reshape(box, (2, 2))
    return np.all((points >= low) & (points <= high), axis=1)


def grown(boxes: Array, margin: float | Array) -> Array:
    """The boxes with `margin` more on each side."""
    return np.hstack([lower_left(boxes) - margin, upper_right(boxes) + margin])


def leader_lines(points: Array, boxes: Array) -> Array:
    """The line from each point to the nearest place on its box, as x0, y0, x1, y1."""
    return np.hstack([points, np.clip(points, lower_left(boxes), upper_right(boxes))])


def leanings(points: Array, boxes: Array) -> Array:
    """Whether each point lies towards its box's left (-1), middle (0) or right (1). Lines of text align to there."""
    x0, _, x1, _ = boxes.T
    thirds = np.nan_to_num(3 * (points[:, 0] - x0) / (x1 - x0))
    return np.clip(np.floor(thirds), 0, 2).astype(int) - 1


def count_in_conflict(boxes: Array, bounds: ArrayLike = (-np.inf, -np.inf, np.inf, np.inf)) -> int:
    """How many of the known boxes overlap another or leave the bounds, by more than rounding explains."""
    shrunk = grown(boxes[is_known(boxes)], -_ROUNDING)
    is_within = holds(bounds, lower_left(shrunk)) & holds(bounds, upper_right(shrunk))
    indptr, _ = find_overlaps(shrunk, 1)
    return int(((np.diff(indptr) > 0) | ~is_within).sum())


def enclosing(*corners: Array) -> Array:
    """For each row, the box round these points. Those that are NaN do not count."""
    return np.hstack([np.fmin.reduce(corners), np.fmax.reduce(corners)])
