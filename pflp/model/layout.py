"""Laying out points that have no coordinates: side by side for components, and as a graph where no map fits."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from pflp.model.geometry import DIRECTIONS, Geometry
from pflp.model.jit import Array

PAGE_SHAPE = 1.3  # width over height
_SHELF_WASTE = 1.15  # the area that shelves take, over that of the groups on them

# The graph layout's measures, in the units of its drawing.
_GRID = 40.0
_GROUP_GAP = 50.0
_RING_RADIUS = 10.0
_LARGEST_BOX = 10.0
_RING_ROOM = 48.0  # that a point's boxes share


def pack(points: Array, group: Array, margin: Array) -> Array:
    """Move each group of points onto shelves, tallest first, with `margin` (x, y) between groups."""
    groups = np.arange(group.max() + 1)
    low = np.column_stack([ndimage.minimum(column, group, groups) for column in points.T])
    high = np.column_stack([ndimage.maximum(column, group, groups) for column in points.T])
    size = high - low + margin
    widths, heights = size.T
    page_width = max(widths.max(), np.sqrt((widths * heights).sum() * PAGE_SHAPE * _SHELF_WASTE))
    corner = np.empty_like(size)
    x = y = shelf_height = 0.0
    for i in np.argsort(-heights, kind="stable"):
        if x + widths[i] > page_width:
            y += shelf_height
            x = shelf_height = 0.0
        corner[i] = x, y
        x += widths[i]
        shelf_height = max(shelf_height, heights[i])
    return points + (corner - low)[group]


def graph_layout(links: sparse.csr_array, p: int) -> Geometry:
    """Points on a grid, near those that they conflict with, each ringed by p small boxes."""
    n = links.shape[0]
    group = connected_components(links, directed=False)[1]
    sizes = np.bincount(group)
    first = np.cumsum(sizes) - sizes

    def hops_from_farthest(distance: Array) -> Array:
        pivots = np.lexsort((-distance, group))[first]
        return dijkstra(links, directed=False, indices=pivots, unweighted=True, min_only=True)

    # Hops from two pairs of far-apart pivots serve as x and y. Their ranks then spread the points evenly.
    west = hops_from_farthest(hops_from_farthest(np.zeros(n)))
    east = hops_from_farthest(west)
    south = hops_from_farthest(np.minimum(west, east))
    north = hops_from_farthest(south)
    rows = np.ceil(np.sqrt(sizes / PAGE_SHAPE)).astype(int)[group]
    column = (np.argsort(np.lexsort((west - east, group))) - first[group]) // rows
    row = (np.argsort(np.lexsort((south - north, column, group))) - first[group]) % rows
    jitter = np.random.default_rng(0).uniform(-0.15, 0.15, (n, 2))  # or links along a row would hide each other
    points = pack((np.column_stack([column, row]) + jitter) * _GRID, group, np.full(2, _GROUP_GAP))

    dx, dy = DIRECTIONS[:p].T
    angles = np.arctan2(dy, dx) if p <= len(DIRECTIONS) else np.arange(p) * 2 * np.pi / p
    centres = points[:, None] + _RING_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    half = min(_LARGEST_BOX, _RING_ROOM / p) / 2
    return Geometry(points, np.concatenate([centres - half, centres + half], axis=2).reshape(-1, 4), "graph")
