"""A map for an instance that has only conflicts.

With four corner labels of one size, the overlaps between two points' candidates confine the points' offset to an
interval in x and one in y, measured in label widths and heights. So the labels' shape plays no part in the fit.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import cg
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

from pflp.model.errors import InputError
from pflp.model.geometry import DIRECTIONS, Geometry, candidate_boxes
from pflp.model.instance import Instance, check_instance, conflict_pairs
from pflp.model.jit import Array, kernel
from pflp.model.layout import PAGE_SHAPE, graph_layout, pack
from pflp.model.overlaps import find_overlaps

# Files differ in which corner each position stands for. Up to turning and mirroring the map, there are three ways.
_CORNERS = ((0, 1, 2, 3), (0, 1, 3, 2), (0, 2, 1, 3))
_INTERVALS = ((-2, -1), (-1, 0), (0, 0), (0, 1), (1, 2))  # (0, 0) happens with whole-number coordinates
_SLACK = 0.004  # labels are drawn this much too small on each side, so that an offset of 0 need not be met exactly
# Each round's margin inside the intervals, and how hard it pushes points without conflicts apart. Wide margins and
# gentle pushes at first keep such points from settling on the wrong side of each other.
_ROUNDS = ((0.3, 0.3), (0.2, 0.3), (0.1, 0.3), (0.05, 0.1), (0.02, 0.1), (0.012, 0.3))
_MOST_WRONG = 0.1  # of the conflicts; a worse map misleads more than a graph does
_NEAR = 2.6  # label sizes. Points 2 apart cannot conflict, and the rest is room to move in one round.
_HEAP = 40  # times as many near pairs as the conflicts account for
_GROUP_GAP = 2.2  # label sizes
_LABEL_AREA = 150.0
_MOST_OBLONG = 12.0  # a label's longer side over its shorter


def recover(instance: Instance, progress: Callable[[float], object] | None = None) -> Instance:
    """The instance with a geometry: its own, a reconstructed map, or a graph layout if no map fits.

    Parameters
    ----------
    instance : Instance
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    Instance
        With the same conflicts. `geometry.missing` and `geometry.extra` count where the drawing differs from them.

    Raises
    ------
    InputError
        If `instance` is not one.
    """
    check_instance(instance)
    if instance.geometry is not None:
        return instance
    n, p = instance.n, instance.p
    if n == 0:
        return replace(instance, geometry=Geometry(np.zeros((0, 2)), np.zeros((0, 4))))
    a, b = conflict_pairs(instance.indptr, instance.indices)
    a, b = a[a < b], b[a < b]
    # For p = 4, each pair of points gets a bit for each of its 16 pairs of candidates.
    bits = 1 << (a % p * 4 + b % p) if p == 4 else np.ones(len(a))
    links = sparse.csr_array((bits, (a // p, b // p)), (n, n))
    with threadpool_limits(1):  # on such short vectors, BLAS threads make it ten times slower when the cores are busy
        geometry = _reconstruct(instance, links, progress or (lambda share: None)) if p == 4 else None
    return replace(instance, geometry=geometry or graph_layout(links.astype(float), p))


def _reconstruct(instance: Instance, links: sparse.csr_array, progress: Callable[[float], object]) -> Geometry | None:
    n = instance.n
    entries = links.tocoo()
    corners = max(_CORNERS, key=lambda corners: _is_known(_intervals(corners)[entries.data]).sum())
    intervals = _intervals(corners)[entries.data]
    known = _is_known(intervals)
    if (~known).sum() > _MOST_WRONG * len(known):
        return None
    linked = np.column_stack([entries.row, entries.col]).astype(np.int64)
    pairs, intervals = linked[known], intervals[known]
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), (n, n))
    _, group = connected_components(graph, directed=False)

    points = _fit_midpoints(graph, pairs, intervals)
    for done, (margin, repulsion) in enumerate(_ROUNDS):
        progress(done / len(_ROUNDS))
        points = pack(points, group, np.array([4.0, 4.0]))
        tree = KDTree(points)
        if tree.count_neighbors(tree, _NEAR, p=np.inf) > _HEAP * (len(pairs) + n):
            return None  # a heap, which no map with these conflicts has
        near = tree.query_pairs(_NEAR, p=np.inf, output_type="ndarray").astype(np.int64)
        apart = near[~np.isin(near @ [n, 1], linked @ [n, 1])]
        arguments = (pairs, intervals, apart, margin, repulsion)
        options = {"maxiter": 150, "maxcor": 5, "ftol": 1e-7}
        fitted = minimize(_loss, points.ravel(), arguments, method="L-BFGS-B", jac=True, options=options)
        points = fitted.x.reshape(n, 2)

    size = _label_size(points, group)
    points = pack(points * size, group, _GROUP_GAP * size)
    boxes = candidate_boxes(points, size, 4).reshape(n, 4, 4)[:, corners].reshape(-1, 4)
    boxes += np.concatenate([size, -size]) * _SLACK
    return _if_faithful(instance, points, boxes)


def _is_known(intervals: Array) -> Array:
    return np.asarray(np.isfinite(intervals).all(axis=1))


def _fit_midpoints(graph: sparse.csr_array, pairs: Array, intervals: Array) -> Array:
    """Points whose offsets are nearest to the intervals' midpoints, by least squares."""
    n = graph.shape[0]
    matrix = laplacian((graph + graph.T).tocsr()).tocsr() + 1e-9 * sparse.eye_array(n)  # that pins each component down
    x_low, x_high, y_low, y_high = intervals.T
    firsts, seconds = pairs.T
    columns = []
    for middle in ((x_low + x_high) / 2, (y_low + y_high) / 2):
        pull = np.bincount(seconds, middle, n) - np.bincount(firsts, middle, n)
        column, _ = cg(matrix, pull, rtol=1e-6, maxiter=3000)
        columns.append(column)
    return np.column_stack(columns)


def _if_faithful(instance: Instance, points: Array, boxes: Array) -> Geometry | None:
    """The map, unless its overlaps differ too much from the instance's conflicts."""
    try:
        drawn = _conflict_keys(*find_overlaps(boxes, 4, 2 * instance.conflicts))
    except InputError:
        return None
    given = _conflict_keys(instance.indptr, instance.indices)
    both = len(np.intersect1d(drawn, given, assume_unique=True)) // 2
    missing = instance.conflicts - both
    extra = len(drawn) // 2 - both
    if missing + extra > _MOST_WRONG * instance.conflicts:
        return None
    return Geometry(points, boxes, "reconstructed", missing, extra)


def _conflict_keys(indptr: Array, indices: Array) -> Array:
    """One number for each conflict, in each direction."""
    a, b = conflict_pairs(indptr, indices)
    return a.astype(np.int64) * len(indptr) + b


def _intervals(corners: tuple[int, ...]) -> Array:
    """For each pattern of overlaps, the offset as (x low, x high, y low, y high); NaN if none gives it."""
    table = np.full((1 << 16, 4), np.nan)
    centres = DIRECTIONS[list(corners)] / 2
    for x, y in itertools.product(_INTERVALS, repeat=2):
        distances = np.abs(centres[None, :] + (np.mean(x), np.mean(y)) - centres[:, None]).max(axis=2).ravel()
        for overlapping in (distances < 1, distances <= 1):  # a file may count touching as overlapping
            table[overlapping @ (1 << np.arange(16))] = (*x, *y)
    return table


def _label_size(points: Array, group: Array) -> Array:
    """Conflicts do not tell the labels' shape. Choose the one that gives a connected map the shape of a page."""
    largest = points[group == np.bincount(group).argmax()]
    if len(largest) < max(100, len(points) / 2):
        return np.array([30.0, 5.0])
    width, height = np.ptp(largest, axis=0) + 2
    shape = np.clip(PAGE_SHAPE * height / width, 1 / _MOST_OBLONG, _MOST_OBLONG)
    return np.sqrt(_LABEL_AREA * np.array([shape, 1 / shape]))


@kernel
def _loss(
    xy: Array, pairs: Array, intervals: Array, apart: Array, margin: float, repulsion: float
) -> tuple[float, Array]:
    """Squared hinges: `pairs` want their offsets inside their intervals, and `apart` want to be 2 apart on an axis."""
    loss, gradient = 0.0, np.zeros(len(xy))
    for row in range(len(pairs)):
        for axis in range(2):
            i, j = 2 * pairs[row, 0] + axis, 2 * pairs[row, 1] + axis
            low, high = intervals[row, 2 * axis], intervals[row, 2 * axis + 1]
            inset, offset = margin * (high - low), xy[j] - xy[i]
            excess = offset - min(max(offset, low + inset), high - inset)
            loss += excess * excess
            gradient[j] += 2 * excess
            gradient[i] -= 2 * excess
    for row in range(len(apart)):
        i, j = 2 * apart[row, 0], 2 * apart[row, 1]
        if abs(xy[j + 1] - xy[i + 1]) > abs(xy[j] - xy[i]):
            i, j = i + 1, j + 1
        lack = max(0.0, 2 + margin - abs(xy[j] - xy[i]))
        push = repulsion * (2 * lack if xy[j] > xy[i] else -2 * lack)
        loss += repulsion * lack * lack
        gradient[j] -= push
        gradient[i] += push
    return loss, gradient
