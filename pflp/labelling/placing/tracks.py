"""Where a label may lie by its point: at four corners, and sliding along four sides.

A track is one of those eight, numbered as the compass positions are. The box keeps to a band and starts anywhere from
`low` to `high` on the band's axis.
"""

import numpy as np

from pflp.labelling.placing.labels import CLEAR_MARGIN, TRACKS, Record, Records, points_of, sizes_of
from pflp.labelling.placing.obstacles import Obstacles, free_range
from pflp.labelling.placing.shapes import Band, X, Y
from pflp.model.geometry import COMPASS, DIRECTIONS
from pflp.model.jit import Array, kernel

AXES = np.array([Y if name in ("east", "west") else X for name in COMPASS])  # along which each track runs
_TRACK = np.dtype([(name, float) for name in ("low", "high", "bottom", "top", "length")] + [("axis", np.int64)])


def compass_boxes(labels: Records) -> Array:
    """The box at each compass position, shape (n, 8, 4)."""
    sizes = sizes_of(labels)[:, None]
    away = DIRECTIONS / np.hypot(*DIRECTIONS.T)[:, None] * labels.reach[:, None, None]
    corners = points_of(labels)[:, None] + away + sizes * (DIRECTIONS - 1) / 2
    return np.concatenate([corners, corners + sizes], axis=2)


def find_tracks(labels: Records, bounds: Array, obstacles: Obstacles, margin: float = CLEAR_MARGIN) -> Records:
    """Each label's tracks, shape (n, 8), on which it is clear by `margin`. A blocked track's interval is empty."""
    tracks: Records = np.recarray((len(labels), TRACKS), _TRACK)
    points = points_of(labels)
    sizes = sizes_of(labels)
    lowest, highest = bounds.reshape(2, 2)
    for number, (axis, direction) in enumerate(zip(AXES, DIRECTIONS, strict=True)):
        across = 1 - axis
        corners = points + direction / np.hypot(*direction) * labels.reach[:, None] + sizes * (direction - 1) / 2
        length = sizes[:, axis]
        slide = 0 if direction.all() else length / 2
        bottom = corners[:, across]
        top = bottom + sizes[:, across]
        is_in_bounds = (bottom >= lowest[across]) & (top <= highest[across])

        track = tracks[:, number]
        track.low = np.where(is_in_bounds, np.maximum(corners[:, axis] - slide, lowest[axis]), np.inf)
        track.high = np.minimum(corners[:, axis] + slide, highest[axis] - length)
        track.bottom = bottom
        track.top = top
        track.length = length
        track.axis = axis
    _shorten(tracks, labels, obstacles, margin)
    return tracks


def open_tracks(tracks: Records) -> Array:
    """Whether there is room on each track of each label, shape (n, 8)."""
    return tracks.low <= tracks.high


@kernel
def band_of(track: Record) -> Band:
    return Band(track.axis, track.bottom, track.top)


@kernel
def _shorten(tracks: Records, labels: Records, obstacles: Obstacles, margin: float) -> None:
    for i in range(len(labels)):
        for number in range(TRACKS):
            track = tracks[i, number]
            track.low, track.high = free_range(obstacles, labels[i], band_of(track), track.low, track.high, margin)
