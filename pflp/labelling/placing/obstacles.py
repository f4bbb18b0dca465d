"""What never moves: markers, rectangles to keep clear, and pinned labels with their leaders.

They are held in a tree of bounding boxes, which a pile of markers slows no more than an even spread does.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.placing.shapes import (
    CLEARANCE,
    LINE,
    LINE_CLEARANCE,
    RADIUS,
    X0,
    X1,
    Y0,
    Y1,
    Shape,
    leader_meets_box,
    narrow,
    stretch_in_band,
)
from pflp.model.jit import Array, hot_kernel

_SHAPES_IN_LEAF = 4
_ROOT = 1
_END = 0  # follows the last node of a walk through the tree


class Obstacles(NamedTuple):
    """Node k has the children 2k and 2k + 1. The later half of the nodes are leaves, over `shapes` in order."""

    shapes: Array
    node_boxes: Array


def index_obstacles(shapes: Array) -> Obstacles:
    shapes = np.unique(shapes, axis=0)
    if len(shapes):  # a k-d tree's order puts neighbours on the page in the same leaf
        twice_centres = shapes[:, [X0, Y0]] + shapes[:, [X1, Y1]]
        shapes = shapes[cKDTree(twice_centres, leafsize=_SHAPES_IN_LEAF).indices]
    starts, ends = shapes[:, [X0, Y0]], shapes[:, [X1, Y1]]
    radii = shapes[:, [RADIUS]]
    margin = np.where(radii == LINE, LINE_CLEARANCE, radii + CLEARANCE)

    # While the tree is built the upper edges are negated, so that one minimum merges all four.
    leaves = 1 << (len(shapes) // _SHAPES_IN_LEAF).bit_length()
    boxes = np.full((leaves * _SHAPES_IN_LEAF, 4), np.inf)
    boxes[: len(shapes)] = np.hstack([np.minimum(starts, ends), -np.maximum(starts, ends)]) - margin
    levels = [boxes.reshape(-1, _SHAPES_IN_LEAF, 4).min(axis=1)]
    while len(levels[-1]) > 1:
        levels.append(levels[-1].reshape(-1, 2, 4).min(axis=1))
    unused_node_0 = levels[-1]
    node_boxes = np.concatenate([unused_node_0, *reversed(levels)]) * (1, 1, -1, -1)
    return Obstacles(np.ascontiguousarray(shapes), node_boxes)


@hot_kernel
def free_range(
    obstacles: Obstacles, axis: int, low: float, high: float, length: float, bottom: float, top: float
) -> tuple[float, float]:
    """Where from `low` to `high` a box in a band may start and meet no obstacle. If nowhere, low exceeds high."""
    shapes, boxes = obstacles
    first_leaf = len(boxes) // 2
    across = 1 - axis
    node = _ROOT
    while node != _END and low <= high:
        is_in_range = boxes[node, X0 + axis] < high + length and boxes[node, X1 + axis] > low
        if is_in_range and boxes[node, X0 + across] < top and boxes[node, X1 + across] > bottom:
            if node < first_leaf:
                node *= 2
                continue
            first = (node - first_leaf) * _SHAPES_IN_LEAF
            for k in range(first, min(first + _SHAPES_IN_LEAF, len(shapes))):
                start, end = stretch_in_band(_shape(shapes, k), axis, bottom, top)
                low, high = narrow(low, high, length, start, end)
        node = _skip_subtree(node)
    return low, high


@hot_kernel
def leader_meets_obstacle(obstacles: Obstacles, line: Shape) -> bool:
    """Whether a leader crosses an obstacle that is a box."""
    shapes, boxes = obstacles
    first_leaf = len(boxes) // 2
    node = _ROOT
    while node != _END:
        if leader_meets_box(line, box_shape(boxes, node)):
            if node < first_leaf:
                node *= 2
                continue
            first = (node - first_leaf) * _SHAPES_IN_LEAF
            for k in range(first, min(first + _SHAPES_IN_LEAF, len(shapes))):
                if leader_meets_box(line, _shape(shapes, k)):
                    return True
        node = _skip_subtree(node)
    return False


@hot_kernel
def box_shape(boxes: Array, k: int) -> Shape:
    return boxes[k, X0], boxes[k, Y0], boxes[k, X1], boxes[k, Y1], 0.0


@hot_kernel
def _shape(shapes: Array, k: int) -> Shape:
    return shapes[k, X0], shapes[k, Y0], shapes[k, X1], shapes[k, Y1], shapes[k, RADIUS]


@hot_kernel
def _skip_subtree(node: int) -> int:
    """The node after all those below `node`."""
    while node & 1:  # climb while it is a second child
        node >>= 1
    return node + 1 if node else _END
