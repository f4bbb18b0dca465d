"""What never moves: markers, rectangles to keep clear, and pinned labels with their leaders.

They are held in a tree of bounding boxes, which a pile of markers slows no more than an even spread does.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.placing.shapes import CLEARANCE, LINE, LINE_CLEARANCE, Shape, narrow, shadow, strikes
from pflp.model.jit import Array, hot_kernel

_LEAF = 4  # shapes


class Obstacles(NamedTuple):
    """Node k has the children 2k and 2k + 1. The later half of the nodes are leaves, over `shapes` in order."""

    shapes: Array
    bounds: Array


def index_obstacles(shapes: Array) -> Obstacles:
    shapes = np.unique(shapes, axis=0)
    shapes = shapes[cKDTree(shapes[:, :2] + shapes[:, 2:4], leafsize=_LEAF).indices] if len(shapes) else shapes
    leaves = 1 << (len(shapes) // _LEAF).bit_length()
    reach = np.where(shapes[:, 4:] == LINE, LINE_CLEARANCE, shapes[:, 4:] + CLEARANCE)
    # The upper edges are negated, so that one minimum merges all four.
    level = np.full((leaves * _LEAF, 4), np.inf)
    level[: len(shapes), :2] = np.minimum(shapes[:, :2], shapes[:, 2:4]) - reach
    level[: len(shapes), 2:] = -np.maximum(shapes[:, :2], shapes[:, 2:4]) - reach
    levels = [level.reshape(-1, _LEAF, 4).min(axis=1)]
    while len(levels[-1]) > 1:
        levels.append(levels[-1].reshape(-1, 2, 4).min(axis=1))
    return Obstacles(np.ascontiguousarray(shapes), np.concatenate([levels[-1], *levels[::-1]]) * (1, 1, -1, -1))


@hot_kernel
def free_range(
    obstacles: Obstacles, axis: int, low: float, high: float, length: float, bottom: float, top: float
) -> tuple[float, float]:
    """Where from `low` to `high` a box in a band may start and meet no obstacle. If nowhere, low exceeds high."""
    shapes, bounds = obstacles
    leaves, node = len(bounds) // 2, 1
    while node and low <= high:
        along = bounds[node, axis] < high + length and bounds[node, axis + 2] > low
        if along and bounds[node, 1 - axis] < top and bounds[node, 3 - axis] > bottom:
            if node < leaves:
                node *= 2
                continue
            for k in range((node - leaves) * _LEAF, min((node - leaves + 1) * _LEAF, len(shapes))):
                start, end = shadow(_shape(shapes, k), axis, bottom, top)
                low, high = narrow(low, high, length, start, end)
        node = _next(node)
    return low, high


@hot_kernel
def cuts_obstacle(obstacles: Obstacles, line: Shape) -> bool:
    """Whether a leader crosses an obstacle that is a box."""
    shapes, bounds = obstacles
    leaves, node = len(bounds) // 2, 1
    while node:
        if strikes(line, (bounds[node, 0], bounds[node, 1], bounds[node, 2], bounds[node, 3], 0.0)):
            if node < leaves:
                node *= 2
                continue
            for k in range((node - leaves) * _LEAF, min((node - leaves + 1) * _LEAF, len(shapes))):
                if strikes(line, _shape(shapes, k)):
                    return True
        node = _next(node)
    return False


@hot_kernel
def _shape(shapes: Array, k: int) -> Shape:
    return shapes[k, 0], shapes[k, 1], shapes[k, 2], shapes[k, 3], shapes[k, 4]


@hot_kernel
def _next(node: int) -> int:
    """The node after all those below `node`, or 0 at the end."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0
