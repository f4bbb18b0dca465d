"""A record for each label, and the rule that makes a label clear: no other marker is as near to it as its own."""

from typing import Any

import numpy as np

from pflp.labelling.placing.shapes import CLEARANCE
from pflp.model.geometry import DIRECTIONS
from pflp.model.jit import Array, kernel

Records = Any  # a NumPy record array
Record = Any  # one of its rows

TRACKS = len(DIRECTIONS)
HIDDEN = -1  # the `track` of a label that is not shown
ON_LEADER = TRACKS  # the `track` of a label further out

CLEAR_MARGIN = 1.0  # pixels by which every other marker is further from a label than its own
SAME_SPOT = 2.0  # pixels; a marker so near a label's own is no other
LARGEST_DOT = 5.0  # up to this radius a reader goes by a marker's centre, and beyond it by its edge
_ZIPF = 0.8  # the k-th label by priority weighs 1 / k to this power, much as the k-th town by size does

_LABEL = np.dtype(
    [
        # While it is shown: the hull round its box and perhaps its point, and its place in a cell's list.
        *((edge, float) for edge in ("left", "bottom", "right", "top")),
        ("next_in_cell", np.int64),
        ("cell", np.int64),
        ("track", np.int64),
        *((edge, float) for edge in ("x0", "y0", "x1", "y1")),
        *((name, float) for name in ("x", "y", "width", "height")),
        ("radius", float),  # of its marker
        ("reach", float),  # from its point to its box
        ("rank", np.int64),  # higher for a higher priority
        ("weight", float),  # what showing it is worth, from 1 up
    ],
    align=True,
)


def make_labels(points: Array, sizes: Array, radii: Array, gap: float, priority: Array | None) -> Records:
    labels: Records = np.zeros(len(points), _LABEL).view(np.recarray)
    labels.track = HIDDEN
    labels.x, labels.y = points.T
    labels.width, labels.height = sizes.T
    labels.radius = radii
    labels.reach = radii + max(gap, 2 * CLEARANCE)
    labels.weight = 1
    if priority is not None:
        lowest_if_missing = np.where(np.isnan(priority), -np.inf, priority)
        _, ranks, counts = np.unique(lowest_if_missing, return_inverse=True, return_counts=True)
        as_high_or_higher = counts[::-1].cumsum()[::-1]
        labels.rank = ranks
        labels.weight = (len(points) / as_high_or_higher[ranks]) ** _ZIPF
    return labels


def points_of(labels: Records) -> Array:
    return np.column_stack([labels.x, labels.y])


def sizes_of(labels: Records) -> Array:
    return np.column_stack([labels.width, labels.height])


@kernel
def room_for_marker(label: Record, x: float, y: float, radius: float, margin: float) -> float:
    """How far a label's box must keep from a marker's centre, for its own marker to be nearer by `margin`."""
    dx = x - label.x
    dy = y - label.y
    if dx * dx + dy * dy < (SAME_SPOT - CLEARANCE) * (SAME_SPOT - CLEARANCE):
        return radius
    gap = label.reach - label.radius
    return max(radius, min(label.radius, LARGEST_DOT)) + gap + margin
