"""Where a label may lie by its point: at four corners, and sliding along four sides.

A track is one of those eight, numbered as the compass positions are. The box keeps to a band and starts anywhere in
an interval of the track's axis.
"""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.obstacles import Obstacles, free_range
from pflp.labelling.placing.shapes import X0, X1, X, Y
from pflp.model.geometry import COMPASS, DIRECTIONS
from pflp.model.jit import Array, kernel

TRACKS = len(DIRECTIONS)
LOW, HIGH, BOTTOM = range(3)  # the columns of a track: its interval, and the lower edge of its band
EAST = COMPASS.index("east")
WEST = COMPASS.index("west")


class LabelsToPlace(NamedTuple):
    """`reach` is the distance from each point to its box, and a higher `rank` is a higher priority."""

    points: Array
    sizes: Array
    reach: Array
    rank: Array


def subset(labels: LabelsToPlace, rows: Array) -> LabelsToPlace:
    return LabelsToPlace(*(values[rows] for values in labels))


def compass_boxes(labels: LabelsToPlace) -> Array:
    """The box at each compass position, shape (n, 8, 4)."""
    sizes = labels.sizes[:, None]
    away = DIRECTIONS / np.hypot(*DIRECTIONS.T)[:, None] * labels.reach[:, None, None]
    corners = labels.points[:, None] + away + sizes * (DIRECTIONS - 1) / 2
    return np.concatenate([corners, corners + sizes], axis=2)


def open_tracks(tracks: Array) -> Array:
    """Whether there is room on each track of each label, shape (n, 8)."""
    return tracks[:, :, LOW] <= tracks[:, :, HIGH]


@kernel
def axis_of(track: int) -> int:
    return Y if track in (EAST, WEST) else X


@kernel
def find_tracks(labels: LabelsToPlace, bounds: Array, obstacles: Obstacles) -> Array:
    """Each label's tracks, shape (n, 8, 3). A blocked track's interval is empty."""
    points, sizes, reach, _ = labels
    tracks = np.empty((len(points), TRACKS, 3))
    for i in range(len(points)):
        for track in range(TRACKS):
            axis = axis_of(track)
            across = 1 - axis
            length = sizes[i, axis]
            breadth = sizes[i, across]
            heading = DIRECTIONS[track, axis]  # -1 or 1 at a corner, and 0 on a side
            away = reach[i] * math.sqrt(0.5) if heading else reach[i]

            low = points[i, axis] + heading * away
            if heading <= 0:
                low -= length
            high = low if heading else points[i, axis]
            bottom = points[i, across] + (away if DIRECTIONS[track, across] > 0 else -away - breadth)
            top = bottom + breadth

            low = max(low, bounds[X0 + axis])
            high = min(high, bounds[X1 + axis] - length)
            if bottom < bounds[X0 + across] or top > bounds[X1 + across]:
                low = math.inf
            low, high = free_range(obstacles, axis, low, high, length, bottom, top)
            tracks[i, track, LOW] = low
            tracks[i, track, HIGH] = high
            tracks[i, track, BOTTOM] = bottom
    return tracks
