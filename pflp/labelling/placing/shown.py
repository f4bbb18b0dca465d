"""The labels that are shown, in a grid. They do not overlap, so a cell holds few however the points pile up."""

from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.obstacles import box_shape
from pflp.labelling.placing.shapes import (
    LINE_CLEARANCE,
    X0,
    X1,
    Y0,
    Y1,
    Shape,
    X,
    Y,
    as_xy,
    box_meets,
    clamp,
    leader,
    leader_meets_box,
    leaders_cross,
)
from pflp.labelling.placing.tracks import TRACKS, LabelsToPlace
from pflp.model.jit import Array, hot_kernel

HIDDEN = -1  # the `track` of a label that is not shown
ON_LEADER = TRACKS  # the `track` of a label further out
_NO_LABEL = -1  # ends a cell's list
_ROUNDING = 1e-6  # a box that was slid against another may reach this far into its clearance


class ShownLabels(NamedTuple):
    """A shown label is listed in the cell of its hull's lower left corner. The hull holds its box and its leader."""

    boxes: Array
    hulls: Array
    track: Array
    first_in_cell: Array  # by row and column
    next_in_cell: Array  # by label
    origin: tuple[float, float]
    cells_per_pixel: tuple[float, float]
    largest: tuple[float, float]  # no hull is wider or higher


def none_shown(labels: LabelsToPlace) -> ShownLabels:
    """An empty grid. Its cells are about two labels large, or larger if there would be many more cells than labels."""
    n = len(labels.points)
    largest = labels.sizes.max(axis=0)
    origin = labels.points.min(axis=0) - largest
    extent = labels.points.max(axis=0) - origin
    cell = np.maximum(np.median(labels.sizes, axis=0) * (2, 1.2), largest / 8)
    while (extent / cell + 1).prod() > 8 * n + 1000:
        cell *= 1.3
    columns, rows = (extent / cell + 1).astype(int)
    return ShownLabels(
        boxes=np.zeros((n, 4)),
        hulls=np.zeros((n, 4)),
        track=np.full(n, HIDDEN, np.int8),
        first_in_cell=np.full((rows, columns), _NO_LABEL, np.int32),
        next_in_cell=np.full(n, _NO_LABEL, np.int32),
        origin=_pair(origin),
        cells_per_pixel=_pair(1 / cell),
        largest=_pair(largest),
    )


def _pair(values: Array) -> tuple[float, float]:
    return float(values[X]), float(values[Y])


@hot_kernel
def _cell(shown: ShownLabels, x: float, y: float) -> tuple[int, int]:
    rows, columns = shown.first_in_cell.shape
    row = clamp((y - shown.origin[Y]) * shown.cells_per_pixel[Y], 0.0, rows - 1.0)
    column = clamp((x - shown.origin[X]) * shown.cells_per_pixel[X], 0.0, columns - 1.0)
    return int(row), int(column)


@hot_kernel
def show(shown: ShownLabels, labels: LabelsToPlace, i: int, track: int, x0: float, y0: float) -> None:
    """Show a label, or move it, with its box's lower left corner at (x0, y0)."""
    hide(shown, i)
    for axis, start in enumerate((x0, y0)):
        end = start + labels.sizes[i, axis]
        shown.boxes[i, X0 + axis] = start
        shown.boxes[i, X1 + axis] = end
        anchor = labels.points[i, axis] if track == ON_LEADER else start
        shown.hulls[i, X0 + axis] = min(start, anchor)
        shown.hulls[i, X1 + axis] = max(end, anchor)
    row, column = _cell(shown, shown.hulls[i, X0], shown.hulls[i, Y0])
    shown.next_in_cell[i] = shown.first_in_cell[row, column]
    shown.first_in_cell[row, column] = i
    shown.track[i] = track


@hot_kernel
def hide(shown: ShownLabels, i: int) -> None:
    if shown.track[i] == HIDDEN:
        return
    row, column = _cell(shown, shown.hulls[i, X0], shown.hulls[i, Y0])
    before = shown.first_in_cell[row, column]
    if before == i:
        shown.first_in_cell[row, column] = shown.next_in_cell[i]
    else:
        while shown.next_in_cell[before] != i:
            before = shown.next_in_cell[before]
        shown.next_in_cell[before] = shown.next_in_cell[i]
    shown.track[i] = HIDDEN


@hot_kernel
def list_in_box(shown: ShownLabels, i: int, x0: float, y0: float, x1: float, y1: float, found: Array) -> int:
    """List in `found` the shown labels other than i whose hulls meet a box, and return how many."""
    low_row, low_column = _cell(shown, x0 - shown.largest[X], y0 - shown.largest[Y])
    high_row, high_column = _cell(shown, x1, y1)
    hulls = shown.hulls
    count = 0
    for row in range(low_row, high_row + 1):
        for column in range(low_column, high_column + 1):
            j = shown.first_in_cell[row, column]
            while j >= 0:
                # Every label is written, and only those that meet the box are counted, which spares a branch.
                meets = (hulls[j, X0] < x1) & (hulls[j, X1] > x0) & (hulls[j, Y0] < y1) & (hulls[j, Y1] > y0)
                found[count] = j
                count += meets & (j != i)
                j = shown.next_in_cell[j]
    return count


@hot_kernel
def list_in_band(
    shown: ShownLabels, i: int, axis: int, start: float, end: float, bottom: float, top: float, pad: float, found: Array
) -> int:
    """`list_in_box`, for the part of a band from `start` to `end`, with `pad` more on each side."""
    x0, y0 = as_xy(axis, start - pad, bottom - pad)
    x1, y1 = as_xy(axis, end + pad, top + pad)
    return list_in_box(shown, i, x0, y0, x1, y1, found)


@hot_kernel
def shapes_of(shown: ShownLabels, labels: LabelsToPlace, j: int) -> tuple[Shape, Shape]:
    """A shown label's box and its leader, or its box again."""
    box = box_shape(shown.boxes, j)
    if shown.track[j] != ON_LEADER:
        return box, box
    return box, leader(labels.points[j, X], labels.points[j, Y], box[X0], box[Y0], box[X1], box[Y1])


@hot_kernel
def list_in_the_way(
    shown: ShownLabels, labels: LabelsToPlace, i: int, track: int, x0: float, y0: float, found: Array
) -> tuple[int, int]:
    """List in `found` the labels that label i meets at a spot. Counts them, and the leaders that its own crosses."""
    x1 = x0 + labels.sizes[i, X]
    y1 = y0 + labels.sizes[i, Y]
    has_leader = track == ON_LEADER
    x, y = (labels.points[i, X], labels.points[i, Y]) if has_leader else (x0, y0)
    line = leader(x, y, x0, y0, x1, y1)
    pad = LINE_CLEARANCE
    nearby = list_in_box(shown, i, min(x, x0) - pad, min(y, y0) - pad, max(x, x1) + pad, max(y, y1) + pad, found)
    hits = 0
    crossings = 0
    for k in range(nearby):
        is_hit = False
        for shape in shapes_of(shown, labels, found[k]):
            is_covered = box_meets(x0 + _ROUNDING, y0 + _ROUNDING, x1 - _ROUNDING, y1 - _ROUNDING, shape)
            is_hit |= is_covered or (has_leader and leader_meets_box(line, shape))
            crossings += has_leader and leaders_cross(line, shape)
        found[hits] = found[k]
        hits += is_hit
    return hits, crossings
