"""Labels further out, on a line. Annealing opens lanes for those lines between the labels that lie near."""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.annealing import uniform
from pflp.labelling.placing.obstacles import Obstacles, free_range, leader_meets_obstacle
from pflp.labelling.placing.shapes import X0, X1, Y0, Y1, X, Y, as_xy, clamp, leader
from pflp.labelling.placing.shown import HIDDEN, ON_LEADER, ShownLabels, hide, list_in_the_way, show
from pflp.labelling.placing.tracks import BOTTOM, HIGH, LOW, TRACKS, LabelsToPlace, axis_of
from pflp.model.jit import Array, hot_kernel, kernel

RINGS = np.array([0.8, 1.3, 2, 2.7, 3.5, 4.3, 5.2, 6.1, 7, 8, 9, 10])  # how much further out, in lines of text
SPOKES = 48
_ANGLES = 2 * np.pi * (np.arange(SPOKES) / SPOKES + 1 / 8)  # from north-east
_SPOKE_X = np.cos(_ANGLES).round(9)
_SPOKE_Y = np.sin(_ANGLES).round(9)
_WORTH = 0.68  # of a label on the shortest leader, where one by its point is worth 1
_LOSS = 0.006  # of worth, for each line of a leader's length
_NEAR_SHARE = 0.7  # of the moves that pick an open track, those that stay on it


class Surroundings(NamedTuple):
    """Boxes keep within `bounds` and off `box_obstacles`. Leaders keep off `leader_obstacles`.

    Markers are no obstacles to leaders, or none could leave a cluster.
    """

    bounds: Array
    box_obstacles: Obstacles
    leader_obstacles: Obstacles
    line_height: float  # the unit of a leader's length


@hot_kernel
def corner_on_leader(labels: LabelsToPlace, i: int, further: float, spoke: int) -> tuple[float, float]:
    """The lower left corner of a box at the end of a leader."""
    dx, dy = _SPOKE_X[spoke], _SPOKE_Y[spoke]
    away = labels.reach[i] + further
    x0 = labels.points[i, X] + dx * away + labels.sizes[i, X] * (np.sign(dx) - 1) / 2
    y0 = labels.points[i, Y] + dy * away + labels.sizes[i, Y] * (np.sign(dy) - 1) / 2
    return x0, y0


@kernel
def is_open(surroundings: Surroundings, labels: LabelsToPlace, i: int, x0: float, y0: float) -> bool:
    """Whether a box and its leader are within bounds and clear of all that never moves."""
    bounds = surroundings.bounds
    x1 = x0 + labels.sizes[i, X]
    y1 = y0 + labels.sizes[i, Y]
    if x0 < bounds[X0] or y0 < bounds[Y0] or x1 > bounds[X1] or y1 > bounds[Y1]:
        return False
    low, high = free_range(surroundings.box_obstacles, X, x0, x0, x1 - x0, y0, y1)
    if low > high:
        return False
    line = leader(labels.points[i, X], labels.points[i, Y], x0, y0, x1, y1)
    return not leader_meets_obstacle(surroundings.leader_obstacles, line)


@hot_kernel
def _worth(labels: LabelsToPlace, i: int, track: int, x0: float, y0: float, line_height: float) -> float:
    if track == HIDDEN:
        return 0.0
    if track != ON_LEADER:
        return 1.0
    x, y = labels.points[i, X], labels.points[i, Y]
    line = leader(x, y, x0, y0, x0 + labels.sizes[i, X], y0 + labels.sizes[i, Y])
    length = math.sqrt((line[X1] - x) ** 2 + (line[Y1] - y) ** 2)
    return _WORTH - _LOSS * (length - labels.reach[i]) / line_height


@hot_kernel
def _present_worth(shown: ShownLabels, labels: LabelsToPlace, i: int, line_height: float) -> float:
    return _worth(labels, i, shown.track[i], shown.boxes[i, X0], shown.boxes[i, Y0], line_height)


@hot_kernel
def _random_spot(
    labels: LabelsToPlace, tracks: Array, i: int, line_height: float, rng: Array
) -> tuple[int, float, float]:
    """A track, or ON_LEADER, and a lower left corner there."""
    track = int(uniform(rng) * TRACKS)
    low, high = tracks[i, track, LOW], tracks[i, track, HIGH]
    if low <= high and uniform(rng) < _NEAR_SHARE:
        at = clamp(low + (high - low) * (1.5 * uniform(rng) - 0.25), low, high)  # a third fall on an end
        x0, y0 = as_xy(axis_of(track), at, tracks[i, track, BOTTOM])
        return track, x0, y0
    further = RINGS[int(uniform(rng) * len(RINGS))] * line_height
    x0, y0 = corner_on_leader(labels, i, further, int(uniform(rng) * SPOKES))
    return ON_LEADER, x0, y0


@kernel
def anneal_leaders(
    shown: ShownLabels,
    labels: LabelsToPlace,
    tracks: Array,
    surroundings: Surroundings,
    chosen: Array,
    temperatures: Array,
    rng: Array,
) -> None:
    """At each temperature, try each chosen label on a track or a leader. It evicts no label of higher rank."""
    found = np.empty(len(shown.track) + 1, np.int32)
    line_height = surroundings.line_height
    for temperature in temperatures:
        for i in chosen:
            track, x0, y0 = _random_spot(labels, tracks, i, line_height, rng)
            # What the move may cost in evicted labels. Settling that first rejects most moves before any search.
            budget = _worth(labels, i, track, x0, y0, line_height) - temperature * math.log(1 - uniform(rng))
            budget -= _present_worth(shown, labels, i, line_height)
            if budget < 0 or (track == ON_LEADER and not is_open(surroundings, labels, i, x0, y0)):
                continue
            hits, _ = list_in_the_way(shown, labels, i, track, x0, y0, found)
            for k in range(hits):
                j = found[k]
                budget -= math.inf if labels.rank[j] > labels.rank[i] else _present_worth(shown, labels, j, line_height)
            if budget >= 0:
                for k in range(hits):
                    hide(shown, found[k])
                show(shown, labels, i, track, x0, y0)
