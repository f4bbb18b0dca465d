"""The labels that are shown, in a grid. They do not overlap, so a cell holds few however the points pile up."""

from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.shapes import LINE_CLEARANCE, Shape, covers, crosses, leader, strikes
from pflp.labelling.placing.tracks import Labels
from pflp.model.jit import Array, hot_kernel

HIDDEN = -1  # a label's `track`
FAR = 8  # the `track` of a label on a leader


class Board(NamedTuple):
    """A shown label is listed in the cell of its hull's lower left corner. The hull holds its box and its leader."""

    boxes: Array
    hulls: Array
    track: Array
    first: Array  # by row and column: a label, or -1
    following: Array
    origin: tuple[float, float]
    density: tuple[float, float]  # cells in a pixel
    largest: tuple[float, float]  # no hull is wider or higher


def empty_board(labels: Labels) -> Board:
    n = len(labels.points)
    largest = labels.sizes.max(axis=0)
    low, high = labels.points.min(axis=0) - largest, labels.points.max(axis=0)
    cell = np.maximum(np.median(labels.sizes, axis=0) * (2, 1.2), largest / 8)
    while ((high - low) / cell + 1).prod() > 8 * n + 1000:
        cell *= 1.3
    columns, rows = ((high - low) / cell + 1).astype(int)
    lists = np.full(n, HIDDEN, np.int8), np.full((rows, columns), -1, np.int32), np.full(n, -1, np.int32)
    return Board(np.zeros((n, 4)), np.zeros((n, 4)), *lists, _pair(low), _pair(1 / cell), _pair(largest))


def _pair(values: Array) -> tuple[float, float]:
    return float(values[0]), float(values[1])


@hot_kernel
def _cell(board: Board, x: float, y: float) -> tuple[int, int]:
    rows, columns = board.first.shape
    row = min(max((y - board.origin[1]) * board.density[1], 0.0), rows - 1.0)
    return int(row), int(min(max((x - board.origin[0]) * board.density[0], 0.0), columns - 1.0))


@hot_kernel
def show(board: Board, labels: Labels, i: int, track: int, x0: float, y0: float) -> None:
    """Show a label, or move it, with its box's lower left corner at (x0, y0)."""
    hide(board, i)
    for axis, edge in enumerate((x0, y0)):
        end = edge + labels.sizes[i, axis]
        inside = labels.points[i, axis] if track == FAR else edge
        board.boxes[i, axis], board.boxes[i, axis + 2] = edge, end
        board.hulls[i, axis], board.hulls[i, axis + 2] = min(edge, inside), max(end, inside)
    row, column = _cell(board, board.hulls[i, 0], board.hulls[i, 1])
    board.following[i], board.first[row, column], board.track[i] = board.first[row, column], i, track


@hot_kernel
def hide(board: Board, i: int) -> None:
    if board.track[i] != HIDDEN:
        row, column = _cell(board, board.hulls[i, 0], board.hulls[i, 1])
        before = board.first[row, column]
        if before == i:
            board.first[row, column] = board.following[i]
        else:
            while board.following[before] != i:
                before = board.following[before]
            board.following[before] = board.following[i]
        board.track[i] = HIDDEN


@hot_kernel
def gather(board: Board, i: int, x0: float, y0: float, x1: float, y1: float, found: Array) -> int:
    """List in `found` the shown labels other than i whose hulls meet a rectangle, and return how many."""
    low_row, low_column = _cell(board, x0 - board.largest[0], y0 - board.largest[1])
    high_row, high_column = _cell(board, x1, y1)
    hulls, count = board.hulls, 0
    for row in range(low_row, high_row + 1):
        for column in range(low_column, high_column + 1):
            j = board.first[row, column]
            while j >= 0:
                found[count] = j
                count += (hulls[j, 0] < x1) & (hulls[j, 2] > x0) & (hulls[j, 1] < y1) & (hulls[j, 3] > y0) & (j != i)
                j = board.following[j]
    return count


@hot_kernel
def shapes_of(board: Board, labels: Labels, j: int) -> tuple[Shape, Shape]:
    """A shown label's box and its leader, or its box again."""
    box = (board.boxes[j, 0], board.boxes[j, 1], board.boxes[j, 2], board.boxes[j, 3], 0.0)
    if board.track[j] != FAR:
        return box, box
    return box, leader(labels.points[j, 0], labels.points[j, 1], box[0], box[1], box[2], box[3])


@hot_kernel
def in_the_way(board: Board, labels: Labels, i: int, track: int, x0: float, y0: float, near: Array) -> tuple[int, int]:
    """List in `near` the labels that label i meets at a spot. Counts them, and the leaders that its own crosses."""
    x1, y1 = x0 + labels.sizes[i, 0], y0 + labels.sizes[i, 1]
    x, y = (labels.points[i, 0], labels.points[i, 1]) if track == FAR else (x0, y0)
    line, pad, hits, crossings = leader(x, y, x0, y0, x1, y1), LINE_CLEARANCE, 0, 0
    for k in range(gather(board, i, min(x, x0) - pad, min(y, y0) - pad, max(x, x1) + pad, max(y, y1) + pad, near)):
        met = False
        for shape in shapes_of(board, labels, near[k]):
            # A box that was slid against another may reach a rounding error into its clearance.
            met |= covers(x0 + 1e-6, y0 + 1e-6, x1 - 1e-6, y1 - 1e-6, shape) or (track == FAR and strikes(line, shape))
            crossings += track == FAR and crosses(line, shape)
        near[hits] = near[k]
        hits += met
    return hits, crossings
