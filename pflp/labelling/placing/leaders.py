"""Labels further out, on a line. Annealing opens lanes for those lines between the labels that lie near."""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.annealing import draw
from pflp.labelling.placing.board import FAR, HIDDEN, Board, hide, in_the_way, show
from pflp.labelling.placing.obstacles import Obstacles, cuts_obstacle, free_range
from pflp.labelling.placing.shapes import leader
from pflp.labelling.placing.tracks import TRACKS, Labels, axis_of
from pflp.model.jit import Array, hot_kernel, kernel

RINGS = np.array([0.8, 1.3, 2, 2.7, 3.5, 4.3, 5.2, 6.1, 7, 8, 9, 10])  # how much further out, in lines of text
SPOKES = 48
_ANGLES = 2 * np.pi * (np.arange(SPOKES) / SPOKES + 1 / 8)
_SPOKE_X, _SPOKE_Y = np.cos(_ANGLES).round(9), np.sin(_ANGLES).round(9)
_WORTH = 0.68  # of a label on the shortest leader, where one by its point is worth 1
_LOSS = 0.006  # of worth, for each line of a leader's length


class Ground(NamedTuple):
    """Boxes keep in `frame` and off all that is `fixed`. Leaders keep off what is `solid`, and grow by a `line`.

    Markers are not solid, or no leader could leave a cluster.
    """

    frame: Array
    fixed: Obstacles
    solid: Obstacles
    line: float


@hot_kernel
def far_corner(labels: Labels, i: int, further: float, spoke: int) -> tuple[float, float]:
    """The lower left corner of a box at the end of a leader."""
    dx, dy, away = _SPOKE_X[spoke], _SPOKE_Y[spoke], labels.reach[i] + further
    x0 = labels.points[i, 0] + dx * away + labels.sizes[i, 0] * (np.sign(dx) - 1) / 2
    return x0, labels.points[i, 1] + dy * away + labels.sizes[i, 1] * (np.sign(dy) - 1) / 2


@kernel
def is_open(ground: Ground, labels: Labels, i: int, x0: float, y0: float) -> bool:
    """Whether a box and its leader are in the frame and clear of all that never moves."""
    frame, x1, y1 = ground.frame, x0 + labels.sizes[i, 0], y0 + labels.sizes[i, 1]
    if x0 < frame[0] or y0 < frame[1] or x1 > frame[2] or y1 > frame[3]:
        return False
    low, high = free_range(ground.fixed, 0, x0, x0, x1 - x0, y0, y1)
    return low <= high and not cuts_obstacle(
        ground.solid, leader(labels.points[i, 0], labels.points[i, 1], x0, y0, x1, y1)
    )


@hot_kernel
def _worth(labels: Labels, i: int, track: int, x0: float, y0: float, line: float) -> float:
    if track != FAR:
        return 0.0 if track == HIDDEN else 1.0
    x, y = labels.points[i, 0], labels.points[i, 1]
    _, _, end_x, end_y, _ = leader(x, y, x0, y0, x0 + labels.sizes[i, 0], y0 + labels.sizes[i, 1])
    return _WORTH - _LOSS * (math.sqrt((end_x - x) ** 2 + (end_y - y) ** 2) - labels.reach[i]) / line


@kernel
def anneal_leaders(
    board: Board, labels: Labels, tracks: Array, ground: Ground, chosen: Array, temperatures: Array, state: Array
) -> None:
    """At each temperature, try each chosen label on a track or a leader. It evicts no label of higher rank."""
    near, boxes = np.empty(len(board.track) + 1, np.int32), board.boxes
    for temperature in temperatures:
        for i in chosen:
            track = int(draw(state) * TRACKS)
            low, high, bottom = tracks[i, track, 0], tracks[i, track, 1], tracks[i, track, 2]
            if low <= high and draw(state) < 0.7:
                at = min(max(low + (high - low) * (1.5 * draw(state) - 0.25), low), high)
                x0, y0 = (bottom, at) if axis_of(track) else (at, bottom)
            else:
                track, further = FAR, RINGS[int(draw(state) * len(RINGS))] * ground.line
                x0, y0 = far_corner(labels, i, further, int(draw(state) * SPOKES))
            # What the move may cost in evicted labels. Drawing it first rejects most moves before any search.
            spare = _worth(labels, i, track, x0, y0, ground.line) - temperature * math.log(1 - draw(state))
            spare -= _worth(labels, i, board.track[i], boxes[i, 0], boxes[i, 1], ground.line)
            if spare < 0 or (track == FAR and not is_open(ground, labels, i, x0, y0)):
                continue
            hits, _ = in_the_way(board, labels, i, track, x0, y0, near)
            for k in range(hits):
                j = near[k]
                worth = _worth(labels, j, board.track[j], boxes[j, 0], boxes[j, 1], ground.line)
                spare -= math.inf if labels.rank[j] > labels.rank[i] else worth
            if spare >= 0:
                for k in range(hits):
                    hide(board, near[k])
                show(board, labels, i, track, x0, y0)
