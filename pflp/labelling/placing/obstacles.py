"""What never moves: markers, the rest of a chart, rectangles to keep clear, and pinned labels with their leaders.

Each is a box, grown by a radius. They are held in a tree of bounding boxes, since a grid would put a whole pile of
markers in one cell.
"""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.boxes import centres, grown, is_known
from pflp.labelling.placing.labels import LARGEST_DOT, SAME_SPOT, Record, Records, room_for_marker
from pflp.labelling.placing.shapes import (
    CLEARANCE,
    LINE_CLEARANCE,
    Band,
    Box,
    Stretch,
    X,
    box_in_band,
    line_meets_box,
    narrow,
    part_of_band,
)
from pflp.model.jit import Array, kernel

_EDGES = [(edge, float) for edge in ("x0", "y0", "x1", "y1")]
_SHAPE = np.dtype([*_EDGES, ("radius", float), ("is_marker", float)], align=True)
_NODE = np.dtype([*_EDGES, ("least_radius", float)], align=True)
_SHAPES_IN_LEAF = 4  # at most
_ROOT = 1
_END = 0  # follows the last node of a walk through the tree
_PIECE = 2.0  # pixels of a fixed line that one box stands for
_MOST_PIECES = 300


class Obstacles(NamedTuple):
    """Node k has the children 2k and 2k + 1. The later half of the nodes are leaves, over `shapes` in order."""

    shapes: Records
    nodes: Records


def box_shapes(boxes: Array, radius: float = 0) -> Array:
    """A shape for each box that is known."""
    known = boxes[is_known(boxes)]
    return np.column_stack([known, np.full(len(known), radius), np.zeros(len(known))])


def marker_shapes(markers: Array, are_rivals: bool = True) -> Array:
    """A shape for each x, y and radius. A label keeps further from a rival than from its own marker."""
    x, y, radius = markers.T
    return np.column_stack([x, y, x, y, radius, np.full(len(markers), are_rivals)])


def line_shapes(lines: Array) -> Array:
    return box_shapes(line_boxes(lines), LINE_CLEARANCE / 2)


def line_boxes(lines: Array) -> Array:
    """A chain of small boxes along each line that is known."""
    starts, ends = np.hsplit(lines[is_known(lines)], 2)
    counts = np.clip(np.hypot(*(ends - starts).T) // _PIECE, 1, _MOST_PIECES).astype(int)
    line = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(line)) - (counts.cumsum() - counts)[line]
    steps = ((ends - starts) / counts[:, None])[line]
    near = starts[line] + steps * piece[:, None]
    far = near + steps
    return np.hstack([np.minimum(near, far), np.maximum(near, far)])


def index_obstacles(*groups: Array) -> Obstacles:
    """The tree over some groups of shapes."""
    shapes = np.unique(np.vstack(groups), axis=0)
    depth = (len(shapes) // _SHAPES_IN_LEAF).bit_length()
    leaves = 1 << depth
    in_leaf = math.ceil(len(shapes) / leaves)
    shapes = shapes.take(np.arange(leaves * in_leaf), axis=0, mode="wrap")  # a few twice, so that all leaves are full
    for level in range(depth):
        shapes = _halved(shapes, 1 << level)

    # While the tree is built the upper edges are negated, so that one minimum merges every field.
    negate_upper = (1, 1, -1, -1, 1)
    corners, radii, _ = np.hsplit(shapes, [4, 5])
    boxes = np.hstack([grown(corners, radii + CLEARANCE), radii]) * negate_upper
    fields = len(negate_upper)
    levels = [boxes.reshape(leaves, in_leaf, fields).min(axis=1, initial=np.inf)]
    while len(levels[-1]) > 1:
        levels.append(levels[-1].reshape(-1, 2, fields).min(axis=1))
    unused_node_0 = levels[-1]
    nodes = np.concatenate([unused_node_0, *reversed(levels)]) * negate_upper
    return Obstacles(_as_records(shapes, _SHAPE), _as_records(nodes, _NODE))


def _halved(shapes: Array, count: int) -> Array:
    """The shapes, with each of `count` equal runs split at its median along its longer side."""
    middles = centres(shapes[:, :4]).T.reshape(2, count, -1)
    along = middles[np.ptp(middles, axis=2).argmax(axis=0), np.arange(count)]
    run = len(shapes) // count
    order = along.argpartition(run // 2, axis=1) + run * np.arange(count)[:, None]
    return shapes[order.ravel()]


def _as_records(rows: Array, fields: np.dtype) -> Records:
    return rows.ravel().view(fields).view(np.recarray)


@kernel
def free_range(obstacles: Obstacles, label: Record, band: Band, low: float, high: float, margin: float) -> Stretch:
    """Where from `low` to `high` a label may start in a band, clear by `margin`. If nowhere, low exceeds high."""
    shapes, nodes = obstacles
    first_leaf = len(nodes) // 2
    in_leaf = len(shapes) // first_leaf
    length = label.width if band.axis == X else label.height
    pad = label.reach - max(label.radius - LARGEST_DOT, 0.0) + margin
    box = part_of_band(band, low, high + length)
    node = turns = _ROOT
    while node != _END and low <= high:
        gap = _gap(nodes[node], box)
        if gap < pad and (gap < 0 or _may_hold_a_rival(nodes[node], label, box, pad)):
            if node < first_leaf:  # the nearer child goes first, or a pile would take the range away bit by bit
                node = 2 * node + (_gap(nodes[2 * node + 1], box) < _gap(nodes[2 * node], box))
                turns *= 2
                continue
            first = (node - first_leaf) * in_leaf
            for k in range(first, first + in_leaf):
                shape = shapes[k]
                radius = shape.radius
                if shape.is_marker:
                    radius = room_for_marker(label, shape.x0, shape.y0, radius, margin)
                start, end = box_in_band((shape.x0, shape.y0, shape.x1, shape.y1), radius, band)
                low, high = narrow(low, high, start - length, end)
            box = part_of_band(band, low, high + length)
        node, turns = _skip_subtree(node, turns)
    return low, high


@kernel
def _gap(hull: Record, box: Box) -> float:
    """The wider of the gaps along x and along y. It is negative if the two overlap."""
    x0, y0, x1, y1 = box
    return max(max(hull.x0 - x1, x0 - hull.x1), max(hull.y0 - y1, y0 - hull.y1))


@kernel
def _may_hold_a_rival(hull: Record, label: Record, box: Box, pad: float) -> bool:
    """Whether a marker in a node may be near a box, and not on the label's own spot. Most of a pile is not."""
    x0, y0, x1, y1 = box
    inset = hull.least_radius
    left, bottom, right, top = hull.x0 + inset, hull.y0 + inset, hull.x1 - inset, hull.y1 - inset
    from_box = math.hypot(max(left - x1, x0 - right, 0.0), max(bottom - y1, y0 - top, 0.0))
    furthest = math.hypot(max(right - label.x, label.x - left), max(top - label.y, label.y - bottom))
    return from_box < pad + max(inset - min(label.radius, LARGEST_DOT), 0.0) and furthest >= SAME_SPOT - CLEARANCE


@kernel
def line_meets_obstacle(obstacles: Obstacles, line: Box) -> bool:
    shapes, nodes = obstacles
    first_leaf = len(nodes) // 2
    in_leaf = len(shapes) // first_leaf
    node = _ROOT
    while node != _END:
        hull = nodes[node]
        if line_meets_box(line, (hull.x0, hull.y0, hull.x1, hull.y1)):
            if node < first_leaf:
                node *= 2
                continue
            first = (node - first_leaf) * in_leaf
            for k in range(first, first + in_leaf):
                shape = shapes[k]
                if line_meets_box(line, (shape.x0, shape.y0, shape.x1, shape.y1)):
                    return True
        node, _ = _skip_subtree(node, node)
    return False


@kernel
def _skip_subtree(node: int, turns: int) -> tuple[int, int]:
    """The node after all those below `node`. `turns` has a bit for each level, set once its second child is visited."""
    while turns & 1:
        node >>= 1
        turns >>= 1
    return node ^ 1 if node else _END, turns + 1
