"""Sea, land, lakes and borders on a page whose points are in degrees."""

import functools
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from pflp.files.natural_earth import Layer, read_unbroken
from pflp.labelling.page import Page, Projection
from pflp.model.jit import Array

CLOSEST = 200  # metres to a pixel. The coasts are a few kilometres off, which shows in a closer view.
_LONGEST_STEP = 0.25  # degrees; a longer line is divided, so that it bends with the projection
_ROUND_ANTIPODE = 3.0  # degrees that are left out there
_TOLERANCE = 0.5  # pixels by which a simplified line may stray
_SMALLEST_ISLAND = 1.0  # pixels across
_SMALLEST_LAKE = 5.0

# The globe, cut open opposite the map's middle, from which its longitudes count. It stops just short of the cut and
# the poles, where a place would have two images.
_GLOBE = Bbox.from_extents(-179.9999, -89.99, 179.9999, 89.99)
_TURNS = (-360, 0, 360)


class BaseMap(NamedTuple):
    """Lists of (m, 2) arrays of pixels. A hole in an area runs the other way round."""

    sea: list[Array]
    land: list[Array]
    lakes: list[Array]
    borders: list[Array]


class _View(NamedTuple):
    """What a base map depends on, as the key of a cache: the Label tab draws the same one after each edit."""

    projection: Projection
    scale: float
    offset: tuple[float, ...]
    size: tuple[float, float]


def base_map(page: Page) -> BaseMap | None:
    """The base map of a page, or None if it is not in degrees or shows more detail than the data has."""
    scale = float(page.scale[0])
    if page.projection is None or scale > 1 / CLOSEST:
        return None
    return _base_map(_View(page.projection, scale, tuple(page.offset), page.size))


@functools.lru_cache(8)
def _base_map(view: _View) -> BaseMap:
    lower_left, upper_left, lower_right, upper_right = _GLOBE.corners()
    globe = np.array([lower_left, upper_left, upper_right, lower_right, lower_left])
    return BaseMap(
        sea=_areas([globe], view, smallest=0),
        land=_areas(_clipped(_copies("land", view), _GLOBE), view, _SMALLEST_ISLAND),
        lakes=_areas(_clipped(_copies("lakes", view), _GLOBE), view, _SMALLEST_LAKE),
        borders=_borders(view),
    )


def _copies(layer: Layer, view: _View) -> Path:
    """A layer with longitudes from the map's middle, and again a turn to the west and to the east."""
    path = _joined(read_unbroken(layer), closed=layer != "borders")
    shifts = (Affine2D().translate(turn - view.projection.longitude, 0) for turn in _TURNS)
    return Path.make_compound_path(*map(path.transformed, shifts))


def _areas(rings: list[Array], view: _View, smallest: float) -> list[Array]:
    """The parts of some rings that lie on the page, and are at least `smallest` pixels across."""
    degrees = _joined([_divided(ring) for ring in rings], closed=True)
    on_page = _clipped(_projected(degrees, view), Bbox.from_bounds(0, 0, *view.size))
    return _simplified([ring for ring in on_page if np.ptp(ring, axis=0).max() >= smallest])


def _borders(view: _View) -> list[Array]:
    copies = _copies("borders", view)
    vertices = np.array(copies.vertices)
    vertices[np.abs(vertices[:, 0]) > _GLOBE.x1] = np.nan
    degrees = _joined(_pieces(Path(vertices, copies.codes).cleaned(remove_nans=True)))
    width, height = view.size
    on_page = _projected(degrees, view).cleaned(clip=(1, 1, width - 1, height - 1))  # it allows a pixel more
    return _simplified(_pieces(on_page))


def _clipped(rings: Path, box: Bbox) -> list[Array]:
    return _pieces(rings.clip_to_bbox(box))


def _divided(ring: Array) -> Array:
    """The same ring, with more vertices along its long edges."""
    steps = np.ceil(np.abs(np.diff(ring, axis=0)).max(axis=1) / _LONGEST_STEP)
    if steps.max() <= 1:
        return ring
    old_places = np.append(0, np.maximum(steps, 1).cumsum())
    new_places = np.arange(old_places[-1] + 1)
    return np.column_stack([np.interp(new_places, old_places, values) for values in ring.T])


def _projected(degrees: Path, view: _View) -> Path:
    projection = view.projection
    longitudes, latitudes = np.transpose(degrees.vertices)
    if projection.is_azimuthal:
        # The antipode becomes the whole rim of the map, so a line that passed close to it would jump across the page.
        dent = np.maximum(_ROUND_ANTIPODE - np.abs(latitudes + projection.latitude), 0)
        longitudes = np.clip(longitudes, _GLOBE.x0 + dent, _GLOBE.x1 - dent)
    plane = projection.to_plane(np.column_stack([longitudes + projection.longitude, latitudes]))
    return Path(plane * view.scale + view.offset, degrees.codes)


def _simplified(lines: list[Array]) -> list[Array]:
    if not lines:
        return []
    path = _joined(lines)
    path.simplify_threshold = _TOLERANCE
    return [line.round(1) for line in _pieces(path.cleaned(simplify=True))]  # more digits would only swell a PDF


def _joined(lines: list[Array], closed: bool = False) -> Path:
    vertices = np.vstack(lines)
    lengths = np.array([len(line) for line in lines])
    codes = np.full(len(vertices), Path.LINETO)
    codes[lengths.cumsum() - lengths] = Path.MOVETO
    if closed:
        codes[lengths.cumsum() - 1] = Path.CLOSEPOLY
    return Path(vertices, codes)


def _pieces(path: Path) -> list[Array]:
    """A path's lines. A closed one ends with its first vertex."""
    if path.codes is None:  # it is empty
        return []
    is_drawn = path.codes != Path.STOP
    vertices = np.asarray(path.vertices)[is_drawn]
    codes = np.asarray(path.codes)[is_drawn]
    is_start = codes == Path.MOVETO
    starts = np.flatnonzero(is_start)
    closes = codes == Path.CLOSEPOLY
    vertices[closes] = vertices[starts[is_start.cumsum()[closes] - 1]]
    return [line for line in np.split(vertices, starts[1:]) if len(line) > 1]
