"""From a table's coordinates to pixels on a page, y up."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pflp.labelling.boxes import holds
from pflp.model.errors import InputError, named
from pflp.model.jit import Array

AZIMUTHAL, _EQUAL_EARTH = "laea", "eqearth"  # as PROJ calls them
_LONGEST_SIDE = 1000  # of a page whose size is not given
_NARROWEST = 0.3  # its other side, as a share of that
_CHART_SIZE = (1000.0, 700.0)
_SMALLEST_WITH_AXES = 200  # pixels on a chart's shorter side
_AXES_ROOM = (70.0, 42.0, 14.0, 10.0)  # left of, below, right of and above a chart's bounds
_MOST_MARGIN = 1 / 8  # of a page's side
_PIXEL_SIDES = (100, 1e9)  # the least and the most of a page that is made for points in pixels
_PIXEL_MARGINS = 4  # beyond the last of those points
_ROUNDING = 1e-13  # a span below this share of its coordinates is noise
_LEAST_SPAN = 1e-290  # by which a page's side can be divided
_GRID = 37  # points along each side of an extent, which a projection bends
_POLAR = 45  # degrees of latitude; points all round the globe beyond this are seen from the pole
_OCEAN = 90  # degrees of longitude without points, at which a map may be cut
_CONTINENT = 100  # degrees of longitude or latitude; a wider map is shown as a world map


class Projection(NamedTuple):
    """From degrees to metres, by PROJ's name for the projection and the map's middle."""

    name: str
    longitude: float
    latitude: float

    def apply(self, points: Array, inverse: bool = False) -> Array:
        columns = points.T.tolist() if len(points) == 1 else points.T  # pyproj takes an array of one for a number
        return np.column_stack(_proj(self)(*columns, inverse=inverse))


@dataclass(frozen=True)
class Page:
    """A page, the box on it that labels stay in, and the way from its pixels back to the table's coordinates."""

    size: tuple[float, float]
    bounds: tuple[float, float, float, float]
    scale: tuple[float, ...]
    offset: tuple[float, ...]
    projection: Projection | None = None
    axis_titles: tuple[str, str] | None = None  # if it shows a chart's axes

    def to_data(self, pixels: Array) -> Array:
        plane = (pixels - self.offset) / self.scale
        if self.projection is None:
            return plane
        return self.projection.apply(plane, inverse=True)


def lay_out(
    coordinates: Array,
    kind: str,
    size: tuple[float, float] | None,
    margin: float,
    titles: tuple[str, str],
    extent: tuple[float, ...] | None = None,
) -> tuple[Page, Array]:
    """The page, and each point on it, at least `margin` from its bounds. Those beyond `extent` become NaN."""
    framed = coordinates[np.isfinite(coordinates).all(axis=1)]
    if extent:
        coordinates, framed = _cut_to(extent, coordinates, kind == "degrees")
    projection = _choose_projection(framed) if kind == "degrees" and len(framed) else None
    plane = coordinates
    if projection:
        plane = np.where(np.isnan(coordinates), np.nan, projection.apply(coordinates))
        framed = projection.apply(framed)
    spanned = framed if len(framed) else np.eye(2)  # without points, the unit square
    low, high = spanned.min(axis=0), spanned.max(axis=0)

    if kind == "pixels":
        size = size or tuple(np.ceil(np.clip(high + _PIXEL_MARGINS * margin, *_PIXEL_SIDES)).tolist())
        return Page(size, (0, 0, *size), scale=(1, 1), offset=(0, 0)), plane

    is_lost_in_rounding = high - low <= _ROUNDING * np.abs(high) + _LEAST_SPAN
    span = np.where(is_lost_in_rounding, 0, high - low)
    size = size or _default_size(kind, span)
    width, height = size
    has_axes = kind == "chart" and min(size) >= _SMALLEST_WITH_AXES
    left, below, right, above = _AXES_ROOM if has_axes else (0, 0, 0, 0)
    inner_size = np.array([width - (left + right), height - (below + above)])
    room = inner_size - 2 * np.minimum(margin, _MOST_MARGIN * inner_size)

    scale = room / np.where(span > 0, span, np.maximum(np.abs(high), 1))
    if kind != "chart":  # both axes have one scale
        scale = np.full(2, scale[span > 0].min() if span.any() else 1.0)
    middle = np.array([left, below]) + inner_size / 2
    offset = middle - (low + high) / 2 * scale
    bounds = (left, below, width - right, height - above)
    page = Page(size, bounds, tuple(scale), tuple(offset), projection, titles if has_axes else None)
    return page, plane * scale + offset


def _cut_to(extent: tuple[float, ...], coordinates: Array, are_degrees: bool) -> tuple[Array, Array]:
    """The coordinates within an extent, and a grid that fills it. Degrees may run east across the 180th meridian."""
    x0, y0, x1, y1 = extent
    comparable = coordinates.copy()
    if are_degrees:
        x1 += 360 * (x1 < x0)
        comparable[:, 0] = x0 + (coordinates[:, 0] - x0) % 360
    if x1 <= x0 or (are_degrees and (max(-y0, y1) > 90 or max(-x0, x0, x1 - x0) > 360)):
        raise InputError(f"{named('extent')} must run from left to right, in the table's own coordinates")
    grid = np.stack(np.meshgrid(np.linspace(x0, x1, _GRID), np.linspace(y0, y1, _GRID)), axis=-1)
    is_within = holds((x0, y0, x1 + _ROUNDING * abs(x1 - x0), y1), comparable)
    return np.where(is_within[:, None], coordinates, np.nan), grid.reshape(-1, 2)


def _default_size(kind: str, span: Array) -> tuple[float, float]:
    if kind == "chart":
        return _CHART_SIZE
    shares = np.maximum(span / (span.max() or 1), _NARROWEST)
    width, height = (shares * _LONGEST_SIDE).round().tolist()
    return width, height


def _choose_projection(degrees: Array) -> Projection:
    """Equal Earth for the world, and Lambert's azimuthal projection for a region. Both keep areas."""
    longitudes, latitudes = degrees.T
    longitudes = np.sort(longitudes % 360)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    widest_gap = gaps.max()
    south, north = latitudes.min(), latitudes.max()

    goes_round = widest_gap < 180
    if goes_round and south > _POLAR:
        return Projection(AZIMUTHAL, 0.0, 90.0)
    if goes_round and north < -_POLAR:
        return Projection(AZIMUTHAL, 0.0, -90.0)

    # The map's middle lies opposite the widest gap, unless the points leave no ocean free.
    opposite_gap = (longitudes[gaps.argmax()] + widest_gap / 2) % 360 - 180
    longitude = 0.0 if widest_gap < _OCEAN else round(opposite_gap, 6)
    latitude = (south + north) / 2
    width = (360 - widest_gap) * np.cos(np.radians(latitude))
    is_world = goes_round or max(width, north - south) > _CONTINENT
    return Projection(_EQUAL_EARTH if is_world else AZIMUTHAL, longitude, round(latitude, 6))


@functools.lru_cache(16)
def _proj(projection: Projection) -> Any:
    import pyproj

    return pyproj.Proj(proj=projection.name, lon_0=projection.longitude, lat_0=projection.latitude, ellps="WGS84")
