"""Labels where the caller wants them: centred on their points, or stacked beside them as at the ends of lines."""

import itertools
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pflp.labelling.boxes import grown
from pflp.labelling.placing.shapes import CLEARANCE, X, Y
from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps

CENTRE = "center"
WORD_GAP = 0.7  # between names side by side, in lines of text
_SIDEWAYS_COST = 3  # a box is about so many times wider than high
_SHIFTS = itertools.product((0, 0.25, -0.25, 0.5, -0.5), np.linspace(1, -1, 9))  # in a box's own width and height
_NUDGES = np.array(sorted(_SHIFTS, key=lambda by: np.hypot(_SIDEWAYS_COST * by[X], by[Y])))
_OFF_WALL = 0.3  # of its height, between a name and the frame's line
_LEVEL = 0.4  # of its height; a name that is moved further up or down is no longer level with its point


def overlap_graph(boxes: Array) -> csr_array:
    """Which boxes overlap by more than rounding explains."""
    indptr, indices = find_overlaps(grown(boxes, -CLEARANCE), 1)
    return csr_array((np.ones(len(indices), bool), indices, indptr), shape=(len(boxes), len(boxes)))


def centred_boxes(points: Array, sizes: Array, frame: Array, taken: Array) -> Array:
    """A box on each point in turn, within the frame and nudged off earlier ones and `taken`, or NaN if it cannot be."""
    boxes = np.full((len(points), 4), np.nan)
    for row, (point, size) in enumerate(zip(points, sizes, strict=True)):
        corners = np.maximum(np.minimum(point + (_NUDGES - 0.5) * size, frame - size), 0)
        near = taken[_overlap(np.hstack([corners.min(axis=0), corners.max(axis=0) + size]), taken)]
        choices = np.hstack([corners, corners + size])
        is_free = ~_overlap(choices[:, None], near).any(axis=1)
        if is_free.any():
            boxes[row] = choices[is_free.argmax()]
            taken = np.vstack([taken, boxes[row] + np.array([-1, 0, 1, 0]) * size[Y] * WORD_GAP])
    return boxes


def _overlap(one: Array, other: Array) -> Any:
    starts_before = one[..., :2] < other[..., 2:] - CLEARANCE
    ends_after = one[..., 2:] > other[..., :2] + CLEARANCE
    return np.all(starts_before & ends_after, axis=-1)


def stacked_boxes(points: Array, sizes: Array, reach: Array, side: int, wall: float) -> tuple[Array, Array]:
    """A box to the east (1) or west (-1) of each point, and whether it needs a leader.

    Boxes that overlap form a stack, in the order of their points and as near to them as can be. Stacks that then
    overlap are joined. Names that the frame's line would strike go beyond it: `wall` is its x, or NaN.
    """
    n = len(points)
    widths, heights = sizes.T
    levels = points[:, Y].copy()
    has_leader = np.zeros(n, bool)
    joined = csr_array((n, n), dtype=bool)
    to_wall = side * (wall - points[:, X])
    while True:
        start = reach + has_leader * heights
        is_struck = (to_wall > start - _OFF_WALL * heights) & (to_wall < start + widths)
        is_beyond = np.isin(points[:, X], points[is_struck, X])  # names whose points are in line stay in line
        start = np.where(is_beyond, np.maximum(start, to_wall + _OFF_WALL * heights), start)
        away = start + widths / 2
        centres = np.column_stack([points[:, X] + side * away, levels])
        boxes = np.hstack([centres - sizes / 2, centres + sizes / 2])
        overlaps = overlap_graph(boxes)
        if not overlaps.nnz:
            return boxes, has_leader | (start > reach + heights)
        joined += overlaps
        _, stack_of = connected_components(joined, directed=False)
        for stack in np.flatnonzero(np.bincount(stack_of) > 1):
            rows = np.flatnonzero(stack_of == stack)
            rows = rows[np.argsort(points[rows, Y], kind="stable")]
            above_foot = heights[rows].cumsum() - heights[rows] / 2
            levels[rows] = isotonic_regression(points[rows, Y] - above_foot).x + above_foot
            has_leader[rows] = (np.abs(levels[rows] - points[rows, Y]) > _LEVEL * heights[rows]).any()
