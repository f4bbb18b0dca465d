"""Where a label may lie by its point: at four corners, and sliding along four sides.

A track is one of those eight, numbered as the compass positions are. The box keeps to a band and starts anywhere in
an interval of the track's axis.
"""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.obstacles import Obstacles, free_range
from pflp.model.geometry import DIRECTIONS
from pflp.model.jit import Array, kernel

TRACKS = len(DIRECTIONS)


class Labels(NamedTuple):
    """The labels to place. `reach` is from each point to its box, and a higher `rank` is a higher priority."""

    points: Array
    sizes: Array
    reach: Array
    rank: Array


def compass_boxes(points: Array, sizes: Array, reach: Array) -> Array:
    """The box at each compass position, shape (n, 8, 4)."""
    away = DIRECTIONS / np.hypot(*DIRECTIONS.T)[:, None] * reach[:, None, None]
    corners = points[:, None] + away + sizes[:, None] * (DIRECTIONS - 1) / 2
    return np.concatenate([corners, corners + sizes[:, None]], axis=2)


@kernel
def axis_of(track: int) -> int:
    return 1 if track == 4 or track == 6 else 0


@kernel
def find_tracks(labels: Labels, frame: Array, obstacles: Obstacles) -> Array:
    """Each track's interval and the lower edge of its band, shape (n, 8, 3). A blocked track's interval is empty."""
    points, sizes, reach, _ = labels
    tracks = np.empty((len(points), TRACKS, 3))
    for i in range(len(points)):
        for track in range(TRACKS):
            axis = axis_of(track)
            along, across = DIRECTIONS[track, axis], DIRECTIONS[track, 1 - axis]
            length, breadth = sizes[i, axis], sizes[i, 1 - axis]
            away = reach[i] * math.sqrt(0.5) if along else reach[i]
            bottom = points[i, 1 - axis] + (away if across > 0 else -away - breadth)
            low = points[i, axis] + along * away - (length if along <= 0 else 0)
            high = low if along else points[i, axis]
            low, high = max(low, frame[axis]), min(high, frame[axis + 2] - length)
            if bottom < frame[1 - axis] or bottom + breadth > frame[3 - axis]:
                low = math.inf
            low, high = free_range(obstacles, axis, low, high, length, bottom, bottom + breadth)
            tracks[i, track, 0], tracks[i, track, 1], tracks[i, track, 2] = low, high, bottom
    return tracks
