"""Which candidate labels overlap, found with a spatial grid."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array, kernel

_ROW = 1 << 31  # a cell's key is row * _ROW + column
_MOST_CELLS = 1e9  # along one side, so that a cell's key fits
_ROUNDING = 1.000001  # cells are this much larger, so that rounding never puts two that meet further apart
_MOST_THREADS = 8
_POINTS_PER_THREAD = 50_000


def find_overlaps(boxes: Array, p: int, limit: int = limits.CONFLICTS) -> tuple[Array, Array]:
    """Sorted adjacency arrays (indptr, indices) of overlapping boxes of different points. Touching is no overlap."""
    n = len(boxes) // p
    indptr = np.zeros(n * p + 1, np.int64)
    if n == 0:
        return indptr, np.zeros(0, np.int32)
    boxes = np.ascontiguousarray(boxes, np.float64).view()
    boxes.flags.writeable = False  # every caller's array is now of one type, so that the kernels compile once
    hulls = _hulls(boxes, p)
    # Cells are as large as the largest hull, so that only neighbouring cells can meet. Empty cells take no memory.
    low, high = hulls[:, :2], hulls[:, 2:]
    origin = low.min(axis=0)
    largest = (high - low).max(axis=0)
    extent = high.max(axis=0) - origin
    cell = np.maximum(largest, extent / _MOST_CELLS) * _ROUNDING
    column, row = ((low - origin) / np.where(cell > 0, cell, 1)).astype(np.int64).T
    keys = row * _ROW + column + 1
    order = np.argsort(keys)
    grid = (keys[order], order, hulls[order], boxes.reshape(n, p, 4)[order])
    threads = min(os.cpu_count() or 1, _MOST_THREADS, 1 + n // _POINTS_PER_THREAD)
    cuts = np.linspace(0, n, 1 + threads).astype(np.int64)

    def scan(indices: Array) -> int:
        def scan_piece(start: int, end: int) -> int:
            return _scan(*grid, start, end, indptr, indices, 2 * limit)

        if threads == 1:
            return scan_piece(0, n)
        with ThreadPoolExecutor(threads) as pool:
            return sum(pool.map(scan_piece, cuts[:-1], cuts[1:]))

    total = scan(np.zeros(0, np.int32))
    if total > 2 * limit:
        raise InputError(f"the labels have more than {limit:,} conflicts, which is the limit")
    np.cumsum(indptr, out=indptr)
    indices = np.empty(total, np.int32)
    if total:
        scan(indices)
    return indptr, indices


@kernel
def _hulls(boxes: Array, p: int) -> Array:
    hulls = boxes[::p].copy()
    for label in range(len(boxes)):
        for axis in range(2):
            hulls[label // p, axis] = min(hulls[label // p, axis], boxes[label, axis])
            hulls[label // p, axis + 2] = max(hulls[label // p, axis + 2], boxes[label, axis + 2])
    return hulls


@kernel
def _scan(
    keys: Array, order: Array, hulls: Array, boxes: Array, start: int, end: int, indptr: Array, out: Array, most: int
) -> int:
    """Count each label's overlaps into `indptr` if `out` is empty; otherwise list them in `out`."""
    n, p = boxes.shape[0], boxes.shape[1]
    near = np.empty(n, np.int64)  # point * n + its place in the grid, so that sorting orders by point
    first = np.zeros(3, np.int64)
    total = 0
    for i in range(start, end):
        count = 0
        for row in range(3):
            key = keys[i] + (row - 1) * _ROW
            while first[row] < n and keys[first[row]] < key - 1:
                first[row] += 1
            j = first[row]
            while j < n and keys[j] <= key + 1:
                across = (hulls[i, 0] < hulls[j, 2]) & (hulls[j, 0] < hulls[i, 2])
                near[count] = order[j] * n + j
                count += across & (hulls[i, 1] < hulls[j, 3]) & (hulls[j, 1] < hulls[i, 3]) & (i != j)
                j += 1
        if len(out):
            near[:count].sort()
        for k in range(p):
            x0, y0, x1, y1 = boxes[i, k, 0], boxes[i, k, 1], boxes[i, k, 2], boxes[i, k, 3]
            label, found = order[i] * p + k, 0
            for entry in range(count):
                other, j = divmod(near[entry], n)
                for m in range(p):
                    if (x0 < boxes[j, m, 2]) & (boxes[j, m, 0] < x1) & (y0 < boxes[j, m, 3]) & (boxes[j, m, 1] < y1):
                        if len(out):
                            out[indptr[label] + found] = other * p + m
                        found += 1
            if not len(out):
                indptr[label + 1] = found
            total += found
        if total > most:
            break
    return total
