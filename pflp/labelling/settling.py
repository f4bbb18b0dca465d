"""What follows annealing: labels go to the best position that is free, and hidden ones claim room by rank."""

import math

import numpy as np

from pflp.labelling.board import FAR, HIDDEN, Board, gather, hide, show
from pflp.labelling.obstacles import Obstacles, cuts_obstacle, free_range
from pflp.labelling.shapes import LINE_CLEARANCE, Shape, covers, crosses, leader, narrow, shadow
from pflp.labelling.tracks import TRACKS, Labels, axis_of
from pflp.model.jit import Array, kernel

RINGS = (0.8, 1.3, 2.0, 3.0, 4.0, 5.5, 7.0)  # how much further out a label on a leader lies, in lines of text
_SPOKES = 24
_ANYONE = -1  # a rank below all others

# How many labels a spot evicts, its track, and its lower left corner.
Spot = tuple[int, int, float, float]
_NOWHERE = (1 << 30, HIDDEN, 0.0, 0.0)


@kernel
def settle(
    board: Board,
    labels: Labels,
    tracks: Array,
    order: Array,
    frame: Array,
    fixed: Obstacles,
    solid: Obstacles,
    line: float,
    moving: bool,
) -> int:
    """Give each label a turn in `order`, which falls in rank; shown ones only if `moving`. Counts changes of track.

    Leaders come in steps of `line`, or not at all if that is 0. They cross nothing `solid`, but may pass over markers,
    or none could leave a cluster.
    """
    near = np.empty(len(board.track) + 1, np.int32)
    changes = 0
    for i in order:
        was = board.track[i]
        if was != HIDDEN and not moving:
            continue
        spot = _near_spot(board, labels, tracks, i, _ANYONE, near)
        if spot[1] == HIDDEN and was == HIDDEN and labels.rank[i] > 0:
            spot = _near_spot(board, labels, tracks, i, labels.rank[i], near)
        if spot[1] == HIDDEN and (was == HIDDEN or was == FAR) and line:
            spot = _far_spot(
                board, labels, i, labels.rank[i] if was == HIDDEN else _ANYONE, frame, fixed, solid, line, near
            )
        _, track, x0, y0 = spot
        if track != HIDDEN:
            hide(board, i)
            show(board, labels, i, track, x0, y0)
            for k in range(_in_the_way(board, labels, i, track, x0, y0, near) if spot[0] else 0):
                hide(board, near[k])
            changes += track != was
    return changes


@kernel
def _shapes(board: Board, labels: Labels, j: int) -> tuple[Shape, Shape]:
    """A shown label's box and its leader, or its box again."""
    box = (board.boxes[j, 0], board.boxes[j, 1], board.boxes[j, 2], board.boxes[j, 3], 0.0)
    if board.track[j] != FAR:
        return box, box
    return box, leader(labels.points[j, 0], labels.points[j, 1], box[0], box[1], box[2], box[3])


@kernel
def _in_the_way(board: Board, labels: Labels, i: int, track: int, x0: float, y0: float, near: Array) -> int:
    """List in `near` the labels that label i would meet at a spot, and return how many."""
    x1, y1 = x0 + labels.sizes[i, 0], y0 + labels.sizes[i, 1]
    x, y = (labels.points[i, 0], labels.points[i, 1]) if track == FAR else (x0, y0)
    line, pad, hits = leader(x, y, x0, y0, x1, y1), LINE_CLEARANCE, 0
    for k in range(gather(board, i, min(x, x0) - pad, min(y, y0) - pad, max(x, x1) + pad, max(y, y1) + pad, near)):
        met = False
        for shape in _shapes(board, labels, near[k]):
            # A box that was slid against another may reach a rounding error into its clearance.
            met |= covers(x0 + 1e-6, y0 + 1e-6, x1 - 1e-6, y1 - 1e-6, shape) or (track == FAR and crosses(line, shape))
        near[hits] = near[k]
        hits += met
    return hits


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
                for shape in _shapes(board, labels, near[k]):
                    start, end = shadow(shape, axis, bottom, top)
                    low, high = narrow(low, high, length, start, end)
        if low > high:
            continue
        for at in (min(max(labels.points[i, axis] - length / 2, low), high), low, high):
            x0, y0 = (bottom, at) if axis else (at, bottom)
            evicted = 0 if rank == _ANYONE else _in_the_way(board, labels, i, track, x0, y0, near)
            if evicted < best[0]:
                best = (evicted, track, x0, y0)
            if not evicted:
                return best
    return best


@kernel
def _far_spot(
    board: Board,
    labels: Labels,
    i: int,
    rank: int,
    frame: Array,
    fixed: Obstacles,
    solid: Obstacles,
    line: float,
    near: Array,
) -> Spot:
    """The spot on a leader that evicts the fewest labels, all below `rank`. Shorter leaders win ties."""
    best = _NOWHERE
    x, y, width, height = labels.points[i, 0], labels.points[i, 1], labels.sizes[i, 0], labels.sizes[i, 1]
    for ring in RINGS:
        away = labels.reach[i] + ring * line
        for spoke in range(_SPOKES):
            angle = 2 * math.pi * (spoke / _SPOKES + 1 / 8)
            dx, dy = round(math.cos(angle), 9), round(math.sin(angle), 9)
            x0 = x + dx * away - (0 if dx > 0 else width if dx < 0 else width / 2)
            y0 = y + dy * away - (0 if dy > 0 else height if dy < 0 else height / 2)
            if x0 < frame[0] or y0 < frame[1] or x0 + width > frame[2] or y0 + height > frame[3]:
                continue
            low, high = free_range(fixed, 0, x0, x0, width, y0, y0 + height)
            if low > high:
                continue
            evicted = _in_the_way(board, labels, i, FAR, x0, y0, near)
            allowed = evicted < best[0]
            for k in range(evicted):
                allowed &= labels.rank[near[k]] < rank
            if allowed and not cuts_obstacle(solid, leader(x, y, x0, y0, x0 + width, y0 + height)):
                best = (evicted, FAR, x0, y0)
                if not evicted:
                    return best
    return best
