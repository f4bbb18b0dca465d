"""From a table's coordinates to pixels on a page, y up."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from pflp.model.jit import Array

_LONGEST_SIDE = 1000  # of a page whose size is not given
_CHART = (1000.0, 700.0)
_AXES_ROOM = (70.0, 42.0, 14.0, 10.0)  # left of, below, right of and above a chart's frame
_CONTINENT = 100  # degrees of longitude or latitude; a wider map is drawn as a world map


@dataclass(frozen=True, eq=False)
class Page:
    """A page, the frame on it that labels stay in, and the way from its pixels back to the table's coordinates."""

    size: tuple[float, float]
    frame: tuple[float, float, float, float]
    scale: Array
    offset: Array
    projection: Any = None
    axes: tuple[str, str] | None = None  # a chart's titles

    def to_data(self, pixels: Array) -> Array:
        plane = (pixels - self.offset) / self.scale
        return np.column_stack(self.projection(*plane.T.tolist(), inverse=True)) if self.projection else plane


def lay_out(
    data: Array, kind: str, size: tuple[float, float] | None, margin: float, titles: tuple[str, str]
) -> tuple[Page, Array]:
    """The page, and each point on it. Rows of `data` that are NaN stay so."""
    known = np.isfinite(data).all(axis=1)
    projection, plane = None, data
    if kind == "degrees" and known.any():
        projection = _projection(*_centre(data[known]))
        plane = np.full_like(data, np.nan)
        plane[known] = np.column_stack(projection(*data[known].T.tolist()))
    low, high = (plane[known].min(axis=0), plane[known].max(axis=0)) if known.any() else (np.zeros(2), np.ones(2))
    if kind == "pixels":
        size = size or tuple(np.ceil(np.clip(high + 4 * margin, 100, 1e9)).tolist())
        return Page(size, (0, 0, *size), np.ones(2), np.zeros(2)), plane
    # A span that is lost in rounding counts as none.
    span = np.where(high - low > 1e-13 * np.abs(high) + 1e-290, high - low, 0)
    if size is None:
        shape = np.maximum(span / (span.max() or 1), 0.3) * _LONGEST_SIDE
        size = _CHART if kind == "chart" else tuple(shape.round().tolist())
    has_axes = kind == "chart" and min(size) >= 200
    left, below, right, above = _AXES_ROOM if has_axes else (0, 0, 0, 0)
    corner, inner = np.array([left, below]), np.array(size) - (left + right, below + above)
    room = inner - 2 * np.minimum(margin, inner / 8)
    scale = room / np.where(span > 0, span, np.maximum(np.abs(high), 1))
    if kind != "chart":
        scale = np.full(2, scale[span > 0].min() if span.any() else 1.0)
    offset = corner + inner / 2 - (low + high) / 2 * scale
    frame = (left, below, size[0] - right, size[1] - above)
    return Page(size, frame, scale, offset, projection, titles if has_axes else None), plane * scale + offset


def _centre(degrees: Array) -> tuple[float, float, bool]:
    """The middle of the points, opposite their widest gap in longitude, and whether they need a world map."""
    longitudes = np.sort(degrees[:, 0] % 360)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    widest = gaps.argmax()
    middle = (longitudes[widest] + gaps[widest] / 2) % 360 - 180
    south, north = degrees[:, 1].min(), degrees[:, 1].max()
    if gaps[widest] < 180 and (south > 45 or north < -45):  # round a pole
        return 0.0, 90.0 if south > 0 else -90.0, False
    world = max((360 - gaps[widest]) * np.cos(np.radians((south + north) / 2)), north - south) > _CONTINENT
    world |= gaps[widest] < 180
    return 0.0 if gaps[widest] < 90 else round(middle, 6), round((south + north) / 2, 6), bool(world)


@functools.lru_cache(16)
def _projection(longitude: float, latitude: float, world: bool) -> Any:
    """Equal Earth for the world, and Lambert's azimuthal projection for a region. Both keep areas."""
    import pyproj

    return pyproj.Proj(proj="eqearth" if world else "laea", lon_0=longitude, lat_0=latitude, ellps="WGS84")
