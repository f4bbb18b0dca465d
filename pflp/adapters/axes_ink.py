"""Where a Matplotlib Axes has ink. Its artists draw themselves into a bitmap, so that one way serves every kind."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import Collection, LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, PathPatch, Rectangle
from matplotlib.spines import Spine
from PIL import Image
from scipy import ndimage

from pflp.adapters.chart import is_faint
from pflp.model.jit import Array

_STROKES = (Line2D, LineCollection, Spine, FancyArrowPatch)  # all other marks may be filled areas
_CELLS_PER_POINT = 2  # at most
_FAINTEST = 8  # the opacity, out of 255, that ink must exceed
_RIM = 5  # cells across the square that must fit into an area, for its middle to be inside
_UNNOTICED = 5  # points across the square within which ink may shift, as it does with the dpi


class Bitmaps:
    """Makes bitmaps of the box round an Axes, with the first row at the bottom. `size` is that box's, in points."""

    def __init__(self, ax: Axes, size: Array) -> None:
        self._ax = ax
        self._box = ax.bbox.frozen()
        self._size = size
        cells = np.minimum(np.abs(self._box.size), size * _CELLS_PER_POINT)
        self._columns, self._rows = np.maximum(cells.round(), 1).astype(int).tolist()
        width, height = (max(math.ceil(edge), 1) for edge in self._box.max)
        self._renderer = RendererAgg(width, height, ax.figure.dpi)

    def ink(self, marks: Sequence[Artist], standing: Array) -> Array:
        """Where marks are drawn. A filled area that holds a `standing` point is ground, and only its rim counts."""
        strokes = self.drawn([mark for mark in marks if isinstance(mark, _STROKES)])
        areas = self.drawn([mark for mark in marks if not isinstance(mark, _STROKES)])
        if areas.any() and len(standing):
            insides, _ = ndimage.label(ndimage.minimum_filter(areas, _RIM))
            grounds = np.unique(self.at(insides, standing))
            areas &= ~np.isin(insides, grounds[grounds > 0])
        return strokes | areas

    def outside_frame(self) -> Array:
        """What lies beyond a frame that is no rectangle, such as a polar Axes' or a map's."""
        patch = self._ax.patch
        if isinstance(patch, Rectangle):
            return self.drawn([])
        patch.draw(self._renderer)  # which is when Cartopy works out its outline
        return ~self.drawn([PathPatch(patch.get_path(), transform=patch.get_transform(), linewidth=1)])

    def at(self, bitmap: Array, points: Array) -> Array:
        """The cell under each point, or 0 for a point that is not in the box."""
        shares = np.nan_to_num(points / self._size, nan=-1)
        is_inside = ((shares >= 0) & (shares <= 1)).all(axis=1)
        cells = np.array([self._columns, self._rows])
        columns, rows = np.minimum(shares.clip(0, 1) * cells, cells - 1).astype(int).T
        return bitmap[rows, columns] * is_inside

    def drawn(self, artists: Sequence[Artist]) -> Array:
        if not artists:
            return np.zeros((self._rows, self._columns), bool)
        self._renderer.clear()
        for artist in artists:
            artist.draw(self._renderer)
        is_inked = np.asarray(self._renderer.buffer_rgba())[::-1, :, 3] > _FAINTEST
        left, bottom, right, top = np.round([*self._box.min, *self._box.max]).tolist()
        within_box = Image.fromarray(is_inked).crop((left, bottom, max(right, left + 1), max(top, bottom + 1)))
        return _resized(np.asarray(within_box), self._columns, self._rows)


def is_background(mark: Any, ax: Axes) -> bool:
    """Whether a mark is only contours, or lines that are pale or very thin, as borders are."""
    if isinstance(mark, Line2D):
        return is_faint(to_rgba_array(mark.get_color(), mark.get_alpha()), ax.get_facecolor(), mark.get_linewidth())
    if not isinstance(mark, Collection | Patch) or isinstance(mark, Spine):
        return False
    if isinstance(mark, ContourSet):
        return not mark.filled
    if isinstance(mark, Collection):
        mark.update_scalarmappable()  # which gives it the colours of its values
    is_filled = to_rgba_array(mark.get_facecolor())[:, 3].any()
    return not is_filled and is_faint(mark.get_edgecolor(), ax.get_facecolor(), np.max(mark.get_linewidth(), initial=0))


def without_markers(line: Line2D) -> Line2D:
    bare = copy.copy(line)
    bare.stale_callback = None
    bare.set_marker("none")
    return bare


def ink_boxes(bitmap: Array, size: Array) -> Array:
    """Boxes that cover exactly a bitmap's ink: its runs along each row, joined with equal ones above."""
    rows, edges = np.nonzero(np.diff(bitmap, axis=1, prepend=False, append=False))
    runs = np.column_stack([edges[::2], rows[::2], edges[1::2], rows[::2] + 1])
    left, bottom, right, _ = runs.T
    runs = runs[np.lexsort((bottom, right, left))]
    continues = (np.diff(runs, axis=0) == (0, 1, 0, 1)).all(axis=1)
    is_first = np.append(True, ~continues)[: len(runs)]
    is_last = np.append(~continues, True)[: len(runs)]
    cell = size / bitmap.shape[::-1]
    return np.hstack([runs[is_first, :2] * cell, runs[is_last, 2:] * cell])


def is_same_ink(one: Array, other: Array, size: Array) -> bool:
    """Whether two bitmaps of a box of this size show the same, whatever their resolutions."""
    if np.array_equal(one, other):
        return True
    columns, rows = np.maximum(size, 1).astype(int).tolist()
    one = _resized(one, columns, rows)
    other = _resized(other, columns, rows)
    is_lost = one & ~ndimage.maximum_filter(other, _UNNOTICED)
    is_new = other & ~ndimage.maximum_filter(one, _UNNOTICED)
    return not (is_lost | is_new)[2:-2, 2:-2].any()  # rounding decides whether the frame itself is in a bitmap


def _resized(bitmap: Array, columns: int, rows: int) -> Array:
    """A cell has ink if any part of it had."""
    image = Image.fromarray(bitmap.astype(np.uint8) * 255)
    return np.asarray(image.resize((columns, rows), Image.Resampling.BOX)) > 0
