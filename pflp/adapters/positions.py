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
_LEVEL = 0.4  # of its side; a name that is moved further along its stack is no longer level with its point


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


def stacked_boxes(points: Array, sizes: Array, reach: Array, axis: int, sign: int, wall: float) -> tuple[Array, Array]:
    """A box after (1) or before (-1) each point along an axis, and its leader or NaN.

    Boxes that overlap form a stack, in the order of their points and as near to them as can be. Stacks that then
    overlap are joined. Names that the frame's line would strike go beyond it: `wall` is its place, or NaN.
    """
    n = len(points)
    across = 1 - axis
    heights = sizes[:, Y]
    spaced = sizes + np.outer(heights, (WORD_GAP / 2 if across == X else 0, 0))
    sides = spaced[:, across]
    middles = points.copy()
    has_leader = np.zeros(n, bool)
    joined = csr_array((n, n), dtype=bool)
    to_wall = sign * (wall - points[:, axis])
    while True:
        start = reach + has_leader * heights
        is_struck = (to_wall > start - _OFF_WALL * heights) & (to_wall < start + sizes[:, axis])
        is_beyond = np.isin(points[:, axis], points[is_struck, axis])  # names whose points are in line stay in line
        start = np.where(is_beyond, np.maximum(start, to_wall + _OFF_WALL * heights), start)
        middles[:, axis] = points[:, axis] + sign * (start + sizes[:, axis] / 2)
        indptr, indices = find_overlaps(grown(np.hstack([middles - spaced / 2, middles + spaced / 2]), -CLEARANCE), 1)
        if not len(indices):
            break
        joined += csr_array((np.ones(len(indices), bool), indices, indptr), shape=(n, n))
        _, stack_of = connected_components(joined, directed=False)
        for stack in np.flatnonzero(np.bincount(stack_of) > 1):
            rows = np.flatnonzero(stack_of == stack)
            rows = rows[np.argsort(points[rows, across], kind="stable")]
            from_foot = sides[rows].cumsum() - sides[rows] / 2
            middles[rows, across] = isotonic_regression(points[rows, across] - from_foot).x + from_foot
            has_leader[rows] = (np.abs(middles - points)[rows, across] > _LEVEL * sides[rows]).any()
    ends = middles.copy()
    ends[:, axis] = points[:, axis] + sign * start
    leaders = np.where((has_leader | (start > reach + heights))[:, None], np.hstack([points, ends]), np.nan)
    return np.hstack([middles - sizes / 2, middles + sizes / 2]), leaders
