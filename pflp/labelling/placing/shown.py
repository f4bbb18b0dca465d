"""The labels that are shown, in a grid. They do not overlap, so a cell holds few however the points pile up."""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.labels import (
    CLEAR_MARGIN,
    HIDDEN,
    ON_LEADER,
    Record,
    Records,
    points_of,
    room_for_marker,
    sizes_of,
)
from pflp.labelling.placing.shapes import (
    CLEARANCE,
    LINE_CLEARANCE,
    Band,
    Box,
    Stretch,
    box_in_band,
    clamp,
    leader,
    length_of,
    line_in_band,
    part_of_band,
    spanning,
)
from pflp.labelling.placing.tracks import band_of
from pflp.model.jit import Array, kernel

_NO_LABEL = -1  # ends a cell's list
_OVERSIZE = 0  # the cell of hulls that are larger than the grid allows for; every search goes through it
_CELL_IN_LABELS = (2, 1.2)  # its usual width and height
_MOST_CELLS_ACROSS_LABEL = 8
_MOST_CELLS_PER_LABEL, _SPARE_CELLS = 8, 20
_CELL_GROWTH = 1.3
_FOUND = np.dtype([("label", np.int64), ("after", float), ("before", float)])


class Layout(NamedTuple):
    """The numbers that hold for all labels."""

    thin: bool  # whether a label's marker comes and goes with it
    line_height: float
    word_gap: float
    pad_x: float  # how far from a box the hull of a label that is in its way may be
    pad_y: float
    widest: float  # of the hulls in the grid
    highest: float
    left: float
    bottom: float
    columns_per_pixel: float
    rows_per_pixel: float
    columns: int
    rows: int


class Shown(NamedTuple):
    """A shown label is listed in the cell of its hull's lower left corner. Searches leave their results in `found`."""

    labels: Records
    first_in_cell: Array
    found: Records
    layout: Record


_LAYOUT = np.dtype(list(Layout.__annotations__.items()), align=True)


def none_shown(labels: Records, line_height: float, word_gap: float, thin: bool) -> Shown:
    """An empty grid. Its cells are about two labels large, or larger if there would be many more cells than labels."""
    points = points_of(labels)
    sizes = sizes_of(labels)
    reach = labels.reach.max()
    largest = sizes.max(axis=0) + thin * reach + CLEARANCE
    origin = points.min(axis=0) - largest
    extent = points.max(axis=0) - origin
    cell = np.maximum(np.median(sizes, axis=0) * _CELL_IN_LABELS, largest / _MOST_CELLS_ACROSS_LABEL)
    while (extent / cell + 1).prod() > _MOST_CELLS_PER_LABEL * len(labels) + _SPARE_CELLS:
        cell *= _CELL_GROWTH
    columns, rows = (extent / cell + 1).astype(int)
    pad = max(LINE_CLEARANCE, thin * (2 * reach + CLEAR_MARGIN)) + CLEARANCE
    pads = (max(pad, word_gap + CLEARANCE), pad)
    layout = Layout._make([thin, line_height, word_gap, *pads, *largest, *origin, *1 / cell, columns, rows])
    return Shown(
        labels=labels,
        first_in_cell=np.full(1 + rows * columns, _NO_LABEL, np.int64),
        found=np.recarray(len(labels) + 1, _FOUND),
        layout=np.rec.array([tuple(layout)], _LAYOUT)[0],
    )


def whiskers(boxes: Array, line_height: float, word_gap: float) -> Array:
    """What keeps a name from lying close beside each box, in line with it. `blocked_by` has the same for one box."""
    x0, y0, x1, y1 = boxes.T
    half_line = np.minimum(line_height, y1 - y0) / 2
    return np.column_stack([x0 - word_gap, y0 + half_line, x1 + word_gap, y1 - half_line])


@kernel
def _row_and_column(layout: Record, x: float, y: float) -> tuple[int, int]:
    row = clamp((y - layout.bottom) * layout.rows_per_pixel, 0.0, layout.rows - 1.0)
    column = clamp((x - layout.left) * layout.columns_per_pixel, 0.0, layout.columns - 1.0)
    return int(row), int(column)


@kernel
def box_of(label: Record) -> Box:
    return label.x0, label.y0, label.x1, label.y1


@kernel
def with_point(label: Record, box: Box) -> Box:
    """The hull round a box and a label's point."""
    x0, y0, x1, y1 = box
    return min(x0, label.x), min(y0, label.y), max(x1, label.x), max(y1, label.y)


@kernel
def show(shown: Shown, i: int, track: int, box: Box) -> None:
    """Show a label, or move it."""
    hide(shown, i)
    label = shown.labels[i]
    layout = shown.layout
    label.track = track
    label.x0, label.y0, label.x1, label.y1 = box
    hull = with_point(label, box) if layout.thin or track == ON_LEADER else box
    label.left, label.bottom, label.right, label.top = hull
    row, column = _row_and_column(layout, label.left, label.bottom)
    label.cell = 1 + row * layout.columns + column
    if label.right - label.left > layout.widest or label.top - label.bottom > layout.highest:
        label.cell = _OVERSIZE
    label.next_in_cell = shown.first_in_cell[label.cell]
    shown.first_in_cell[label.cell] = i


@kernel
def hide(shown: Shown, i: int) -> None:
    labels = shown.labels
    label = labels[i]
    if label.track == HIDDEN:
        return
    before = shown.first_in_cell[label.cell]
    if before == i:
        shown.first_in_cell[label.cell] = label.next_in_cell
    else:
        while labels[before].next_in_cell != i:
            before = labels[before].next_in_cell
        labels[before].next_in_cell = label.next_in_cell
    label.track = HIDDEN


@kernel
def list_near(shown: Shown, i: int, box: Box, margin: float) -> int:
    """List the shown labels other than i that may be in the way of a box, and return how many."""
    labels, first_in_cell, found, layout = shown
    x0, y0, x1, y1 = box
    pad_x = layout.pad_x + margin - CLEAR_MARGIN
    pad_y = layout.pad_y + margin - CLEAR_MARGIN
    x0 -= pad_x
    x1 += pad_x
    y0 -= pad_y
    y1 += pad_y
    row, first_column = _row_and_column(layout, x0 - layout.widest, y0 - layout.highest)
    last_row, last_column = _row_and_column(layout, x1, y1)
    column = first_column
    count = 0
    j = first_in_cell[_OVERSIZE]
    while True:
        while j != _NO_LABEL:
            # Every label is written, and only those that meet the box are counted, which spares a branch.
            other = labels[j]
            found[count].label = j
            count += (other.left < x1) & (other.right > x0) & (other.bottom < y1) & (other.top > y0) & (j != i)
            j = other.next_in_cell
        if row > last_row:
            return count
        j = first_in_cell[1 + row * layout.columns + column]
        column += 1
        if column > last_column:
            column = first_column
            row += 1


@kernel
def blocked_by(other: Record, label: Record, band: Band, margin: float, layout: Record) -> Stretch:
    """The stretch of a band in which `label` would clash with a shown one, its leader, or the marker that it brings."""
    box = box_of(other)
    stretch = box_in_band(box, 0.0, band)

    # A whisker stands out on both sides, from the middle of the first line of text to that of the last.
    word_gap = layout.word_gap + margin - CLEAR_MARGIN
    half_line = min(layout.line_height, other.height) / 2
    whisker = (other.x0 - word_gap, other.y0 + half_line, other.x1 + word_gap, other.y1 - half_line)
    stretch = spanning(stretch, box_in_band(whisker, 0.0, band))

    if other.track == ON_LEADER:
        stretch = spanning(stretch, line_in_band(leader(other.x, other.y, box), band))
    if layout.thin:
        room = room_for_marker(label, other.x, other.y, other.radius, margin)
        stretch = spanning(stretch, box_in_band((other.x, other.y, other.x, other.y), room, band))
        if label.track == HIDDEN:  # its own marker would appear, wherever its box lay
            room = room_for_marker(other, label.x, label.y, label.radius, CLEAR_MARGIN)
            if length_of(leader(label.x, label.y, box)) < room + CLEARANCE:
                return -math.inf, math.inf
    return stretch


@kernel
def list_on_track(shown: Shown, i: int, track: Record, margin: float) -> int:
    """List the labels that block part of a track: label i may not start after `after` and before `before`."""
    labels, _, found, layout = shown
    band = band_of(track)
    count = 0
    for k in range(list_near(shown, i, part_of_band(band, track.low, track.high + track.length), margin)):
        j = found[k].label
        start, end = blocked_by(labels[j], labels[i], band, margin, layout)
        blocker = found[count]
        blocker.label = j
        blocker.after = start - track.length
        blocker.before = end
        count += (blocker.after < track.high) & (blocker.before > track.low)
    return count


@kernel
def weight_in_the_way(shown: Shown, blockers: int, at: float) -> float:
    """The weight of those labels from `list_on_track` that a box would hit if it started `at`."""
    weight = 0.0
    for k in range(blockers):
        blocker = shown.found[k]
        if blocker.after < at < blocker.before:
            weight += shown.labels[blocker.label].weight
    return weight


@kernel
def take_track(shown: Shown, i: int, number: int, track: Record, blockers: int, at: float) -> None:
    """Show a label on a track, and hide those labels from `list_on_track` that it hits."""
    for k in range(blockers):
        blocker = shown.found[k]
        if blocker.after < at < blocker.before:
            hide(shown, blocker.label)
    show(shown, i, number, part_of_band(band_of(track), at, at + track.length))
