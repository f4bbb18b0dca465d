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
from pflp.model.instance import Instance, conflict_pairs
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


def recover(instance: Instance, progress: Callable[[float], object] | None = None) -> Instance:
    """The instance with a geometry: its own, a reconstructed map, or a graph layout if no map fits.

    The conflicts stay the instance's own. `geometry.missing` and `geometry.extra` count where the drawing differs.
    """
    if instance.geometry is not None:
        return instance
    n, p = instance.n, instance.p
    if n == 0:
        return replace(instance, geometry=Geometry(np.zeros((0, 2)), np.zeros((0, 4))))
    a, b = conflict_pairs(instance.indptr, instance.indices)
    a, b = a[a < b], b[a < b]
    # For p = 4, each pair of points gets a bit for each of its 16 pairs of candidates.
    links = sparse.csr_array((1 << (a % p * 4 + b % p) if p == 4 else np.ones(len(a)), (a // p, b // p)), (n, n))
    with threadpool_limits(1):  # on such short vectors, BLAS threads make it ten times slower when the cores are busy
        geometry = _reconstruct(instance, links, progress or (lambda share: None)) if p == 4 else None
    return replace(instance, geometry=geometry or graph_layout(links.astype(float), p))


def _reconstruct(instance: Instance, links: sparse.csr_array, progress: Callable[[float], object]) -> Geometry | None:
    n, entries = instance.n, links.tocoo()
    corners = max(_CORNERS, key=lambda corners: np.isfinite(_intervals(corners)[entries.data, 0]).sum())
    intervals = _intervals(corners)[entries.data]
    known = np.isfinite(intervals[:, 0])
    if (~known).sum() > _MOST_WRONG * len(known):
        return None
    linked = np.column_stack([entries.row, entries.col]).astype(np.int64)
    pairs, intervals = linked[known], intervals[known]
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), (n, n))
    group = connected_components(graph, directed=False)[1]

    # Least squares on the intervals' midpoints. The small diagonal pins each component down.
    matrix = laplacian((graph + graph.T).tocsr()).tocsr() + 1e-9 * sparse.eye_array(n)
    middles = (intervals[:, ::2] + intervals[:, 1::2]).T / 2
    pulls = [np.bincount(pairs[:, 1], middle, n) - np.bincount(pairs[:, 0], middle, n) for middle in middles]
    points = np.column_stack([cg(matrix, pull, rtol=1e-6, maxiter=3000)[0] for pull in pulls])

    for done, (margin, repulsion) in enumerate(_ROUNDS):
        progress(done / len(_ROUNDS))
        points = pack(points, group, np.array([4.0, 4.0]))
        tree = KDTree(points)
        if tree.count_neighbors(tree, 2.6, p=np.inf) > 40 * (len(pairs) + n):
            return None  # a heap, which no map with these conflicts has
        near = tree.query_pairs(2.6, p=np.inf, output_type="ndarray").astype(np.int64)
        apart = near[~np.isin(near @ [n, 1], linked @ [n, 1])]
        arguments = (pairs, intervals, apart, margin, repulsion)
        options = {"maxiter": 150, "maxcor": 5, "ftol": 1e-7}
        points = minimize(_loss, points.ravel(), arguments, "L-BFGS-B", True, options=options).x.reshape(n, 2)

    size = _label_size(points, group)
    points = pack(points * size, group, 2.2 * size)
    boxes = candidate_boxes(points, size, 4).reshape(n, 4, 4)[:, corners].reshape(-1, 4)
    boxes += np.concatenate([size, -size]) * _SLACK
    try:
        drawn = conflict_pairs(*find_overlaps(boxes, 4, 2 * instance.conflicts))
    except InputError:
        return None
    given = conflict_pairs(instance.indptr, instance.indices)
    ours, theirs = (a.astype(np.int64) * 4 * n + b for a, b in (drawn, given))
    both = len(np.intersect1d(ours, theirs, assume_unique=True)) // 2
    missing, extra = instance.conflicts - both, len(drawn[0]) // 2 - both
    fits = missing + extra <= _MOST_WRONG * instance.conflicts
    return Geometry(points, boxes, "reconstructed", missing, extra) if fits else None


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
    shape = np.clip(PAGE_SHAPE * height / width, 1 / 12, 12)
    return np.sqrt(150 * np.array([shape, 1 / shape]))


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
