"""Sea, land, lakes and borders on a page whose points are in degrees."""

import functools

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from pflp.files.natural_earth import Layer, read_unbroken
from pflp.labelling.output.drawing import Shape
from pflp.labelling.page import AZIMUTHAL, Page
from pflp.model.jit import Array

CLOSEST = 200  # metres to a pixel. The coasts are a few kilometres off, which shows in a closer view.
_LONGEST_STEP = 0.25  # degrees; a longer line is divided, so that it bends with the projection
_ROUND_ANTIPODE = 3.0  # degrees that are left out there
_TOLERANCE = 0.5  # pixels by which a simplified line may stray
_SMALLEST_ISLAND = 1.0  # pixels across
_SMALLEST_LAKE = 5.0
_WATER = "#d3e4f0"
_LAND = "#fbfaf6"
_BORDER = "#c9c1b8"
_BORDER_WIDTH = 0.8

# The globe, cut open opposite the map's middle, from which its longitudes count. It stops just short of the cut and
# the poles, where a place would have two images.
_GLOBE = Bbox.from_extents(-179.9999, -89.99, 179.9999, 89.99)
_TURNS = (-360, 0, 360)


@functools.lru_cache(8)  # the Label tab draws the same one after each edit
def base_map(page: Page) -> list[Shape]:
    """The layers of a page's base map: none if it is not in degrees, or shows more detail than the data has."""
    if page.projection is None or max(page.scale) > 1 / CLOSEST:
        return []
    lower_left, upper_left, lower_right, upper_right = _GLOBE.corners()
    globe = np.array([lower_left, upper_left, upper_right, lower_right, lower_left])
    longitude = page.projection.longitude
    shapes = [
        Shape(_areas([globe], page, smallest=0), _WATER),
        Shape(_areas(_clipped(_copies("land", longitude), _GLOBE), page, _SMALLEST_ISLAND), _LAND),
        Shape(_areas(_clipped(_copies("lakes", longitude), _GLOBE), page, _SMALLEST_LAKE), _WATER),
        Shape(_borders(_copies("borders", longitude), page), _BORDER, _BORDER_WIDTH),
    ]
    return [shape for shape in shapes if shape.lines]


def _copies(layer: Layer, middle: float) -> Path:
    """A layer with longitudes from the map's middle, and again a turn to the west and to the east."""
    path = _joined(read_unbroken(layer), closed=layer != "borders")
    shifts = (Affine2D().translate(turn - middle, 0) for turn in _TURNS)
    return Path.make_compound_path(*map(path.transformed, shifts))


def _areas(rings: list[Array], page: Page, smallest: float) -> list[Array]:
    """The parts of some rings that lie on the page, and are at least `smallest` pixels across."""
    degrees = _joined([_divided(ring) for ring in rings], closed=True)
    on_page = _clipped(_projected(degrees, page), Bbox.from_bounds(0, 0, *page.size))
    return _simplified([ring for ring in on_page if np.ptp(ring, axis=0).max() >= smallest])


def _borders(copies: Path, page: Page) -> list[Array]:
    vertices = np.array(copies.vertices)
    vertices[np.abs(vertices[:, 0]) > _GLOBE.x1] = np.nan
    degrees = _joined(_pieces(Path(vertices, copies.codes)))
    width, height = page.size
    on_page = _projected(degrees, page).cleaned(clip=(1, 1, width - 1, height - 1))  # it allows a pixel more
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


def _projected(degrees: Path, page: Page) -> Path:
    projection = page.projection
    assert projection
    longitudes, latitudes = np.transpose(degrees.vertices)
    if projection.name == AZIMUTHAL:
        # The antipode becomes the whole rim of the map, so a line that passed close to it would jump across the page.
        dent = np.maximum(_ROUND_ANTIPODE - np.abs(latitudes + projection.latitude), 0)
        longitudes = np.clip(longitudes, _GLOBE.x0 + dent, _GLOBE.x1 - dent)
    plane = projection.apply(np.column_stack([longitudes + projection.longitude, latitudes]))
    return Path(plane * page.scale + page.offset, degrees.codes)


def _simplified(lines: list[Array]) -> list[Array]:
    if not lines:
        return []
    return [line.round(1) for line in _pieces(_joined(lines), simplify=True)]  # more digits would only swell a PDF


def _joined(lines: list[Array], closed: bool = False) -> Path:
    vertices = np.vstack(lines)
    lengths = np.array([len(line) for line in lines])
    codes = np.full(len(vertices), Path.LINETO)
    codes[lengths.cumsum() - lengths] = Path.MOVETO
    if closed:
        codes[lengths.cumsum() - 1] = Path.CLOSEPOLY
    return Path(vertices, codes)


def _pieces(path: Path, simplify: bool = False) -> list[Array]:
    """A path's lines, broken where it has NaN. A closed one ends with its first vertex."""
    path.should_simplify = simplify
    path.simplify_threshold = _TOLERANCE
    return [line for line in map(np.asarray, path.to_polygons(closed_only=False)) if len(line) > 1]
