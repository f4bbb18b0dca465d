"""What follows annealing: labels go to the best position that is free, and hidden ones claim room by rank."""

import numpy as np

from pflp.labelling.placing.board import FAR, HIDDEN, Board, gather, hide, in_the_way, shapes_of, show
from pflp.labelling.placing.leaders import RINGS, SPOKES, Ground, far_corner, is_open
from pflp.labelling.placing.shapes import LINE_CLEARANCE, narrow, shadow
from pflp.labelling.placing.tracks import TRACKS, Labels, axis_of
from pflp.model.jit import Array, kernel

# How many labels a spot evicts, its track, and its lower left corner.
Spot = tuple[int, int, float, float]
_NOWHERE = (1 << 30, HIDDEN, 0.0, 0.0)


@kernel
def settle(board: Board, labels: Labels, tracks: Array, order: Array, hidden: bool) -> int:
    """Give each hidden or each shown label a turn by its point. `order` falls in rank. Counts changes of track."""
    near = np.empty(len(board.track) + 1, np.int32)
    changes = 0
    for i in order:
        if (board.track[i] == HIDDEN) != hidden:
            continue
        changes += _take(board, labels, i, _near_spot(board, labels, tracks, i, _claim(board, labels, i), near), near)
    return changes


@kernel
def settle_with_leaders(board: Board, labels: Labels, tracks: Array, order: Array, hidden: bool, ground: Ground) -> int:
    """`settle`, where a label with no room by its point takes the shortest leader that it can."""
    near = np.empty(len(board.track) + 1, np.int32)
    changes = 0
    for i in order:
        if (board.track[i] == HIDDEN) != hidden:
            continue
        claim = _claim(board, labels, i)
        spot = _near_spot(board, labels, tracks, i, claim, near)
        if spot[0] and not 0 <= board.track[i] < FAR:
            far = _far_spot(board, labels, i, claim, ground, near)
            spot = far if far[0] < spot[0] else spot
        changes += _take(board, labels, i, spot, near)
    return changes


@kernel
def _claim(board: Board, labels: Labels, i: int) -> int:
    """The rank below which a label may evict others: its own if it is hidden, and otherwise the lowest."""
    return labels.rank[i] if board.track[i] == HIDDEN else 0


@kernel
def _take(board: Board, labels: Labels, i: int, spot: Spot, near: Array) -> bool:
    evicted, track, x0, y0 = spot
    if track == HIDDEN:
        return False
    for k in range(in_the_way(board, labels, i, track, x0, y0, near)[0] if evicted else 0):
        hide(board, near[k])
    changed = board.track[i] != track
    show(board, labels, i, track, x0, y0)
    return changed


@kernel
def _near_spot(board: Board, labels: Labels, tracks: Array, i: int, rank: int, near: Array) -> Spot:
    """The spot by the point that evicts the fewest labels, all below `rank`. Earlier tracks and middles win ties."""
    best = _NOWHERE
    for track in range(TRACKS):
        low, high, bottom = tracks[i, track, 0], tracks[i, track, 1], tracks[i, track, 2]
        if low > high:
            continue
        axis, pad = axis_of(track), LINE_CLEARANCE
        length, top = labels.sizes[i, axis], bottom + labels.sizes[i, 1 - axis]
        a0, b0, a1, b1 = low - pad, bottom - pad, high + length + pad, top + pad
        x0, y0, x1, y1 = (a0, b0, a1, b1) if axis == 0 else (b0, a0, b1, a1)
        for k in range(gather(board, i, x0, y0, x1, y1, near)):
            if labels.rank[near[k]] >= rank:
                for shape in shapes_of(board, labels, near[k]):
                    start, end = shadow(shape, axis, bottom, top)
                    low, high = narrow(low, high, length, start, end)
        if low > high:
            continue
        for at in (min(max(labels.points[i, axis] - length / 2, low), high), low, high):
            x0, y0 = (bottom, at) if axis else (at, bottom)
            evicted = in_the_way(board, labels, i, track, x0, y0, near)[0] if rank else 0
            if evicted < best[0]:
                best = (evicted, track, x0, y0)
            if not evicted:
                return best
    return best


@kernel
def _far_spot(board: Board, labels: Labels, i: int, rank: int, ground: Ground, near: Array) -> Spot:
    """The spot on a leader that evicts the fewest labels, all below `rank`; then crosses least; then is nearest."""
    best, fewest = _NOWHERE, 0
    for ring in RINGS:
        for spoke in range(SPOKES):
            x0, y0 = far_corner(labels, i, ring * ground.line, spoke)
            if not is_open(ground, labels, i, x0, y0):
                continue
            evicted, crossings = in_the_way(board, labels, i, FAR, x0, y0, near)
            allowed = evicted < best[0] or (evicted == best[0] and crossings < fewest)
            for k in range(evicted):
                allowed &= labels.rank[near[k]] < rank
            if allowed:
                best, fewest = (evicted, FAR, x0, y0), crossings
                if not evicted and not crossings:
                    return best
    return best
