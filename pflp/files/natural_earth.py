"""Land, lakes and borders from Natural Earth. data/README.md gives their scales and how they are stored."""

import functools
from importlib import resources
from typing import Literal

import numpy as np

from pflp.model.jit import Array

Layer = Literal["land", "lakes", "borders", "switzerland", "germany"]
STEPS_PER_DEGREE = 1000
_SOUTH_POLE = -89.99


@functools.cache
def read_layer(layer: Layer) -> tuple[Array, ...]:
    """A layer's lines, each a read-only (m, 2) array of longitude and latitude.

    Borders are open lines. The others are closed rings: clockwise round an area, and anticlockwise round a hole in it.
    """
    path = resources.files("pflp.files") / "data" / "natural_earth.npz"
    with path.open("rb") as file, np.load(file) as arrays:
        degrees = arrays[f"{layer}_steps"].cumsum(axis=0) / STEPS_PER_DEGREE
        ends = arrays[f"{layer}_lengths"].cumsum()
    degrees.flags.writeable = False
    return tuple(np.split(degrees, ends[:-1]))


def read_unbroken(layer: Layer) -> list[Array]:
    """A layer's lines with no jump at the 180th meridian: their longitudes run on past it.

    Antarctica's ring then ends a full turn from its start, and is closed by way of the pole.
    """
    lines = []
    for line in read_layer(layer):
        if np.ptp(line[:, 0]) > 180:
            longitudes, latitudes = line.T
            longitudes = np.unwrap(longitudes, period=360)
            if latitudes.max() < _SOUTH_POLE:  # a ring on the pole itself, which only closes Antarctica on a sphere
                continue
            line = np.column_stack([longitudes, latitudes])
            if abs(longitudes[-1] - longitudes[0]) > 180:
                line = np.vstack([line, (longitudes[-1], -90), (longitudes[0], -90), line[0]])
        lines.append(line)
    return lines


def lakes_of(land: tuple[Array, ...]) -> list[Array]:
    """The lakes with some shore on this land. Islands in them are left out."""
    vertices = np.vstack(land)
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    lakes = read_layer("lakes")
    # No lake that touches a country starts more than a few degrees from it.
    starts = np.array([lake[0] for lake in lakes])
    nearby = np.flatnonzero(((starts > low - 10) & (starts < high + 10)).all(axis=1))
    found = []
    for lake in (lakes[index] for index in nearby):
        shore = lake[((lake >= low) & (lake <= high)).all(axis=1)]
        if len(shore) and _is_clockwise(lake) and _inside(shore, land).any():
            found.append(lake)
    return found


def _is_clockwise(ring: Array) -> bool:
    x, y = ring.T
    return bool(np.diff(x) @ (y[1:] + y[:-1]) > 0)


def _inside(points: Array, rings: tuple[Array, ...]) -> Array:
    """Whether each point lies in the rings: a ray from it to the east then crosses them an odd number of times."""
    starts = np.vstack([ring[:-1] for ring in rings])
    ends = np.vstack([ring[1:] for ring in rings])
    latitudes = points[:, 1:]
    point, edge = np.nonzero((starts[:, 1] > latitudes) != (ends[:, 1] > latitudes))
    x, y = points[point].T
    x0, y0 = starts[edge].T
    x1, y1 = ends[edge].T
    is_crossed = x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
    return np.bincount(point[is_crossed], minlength=len(points)) % 2 == 1
