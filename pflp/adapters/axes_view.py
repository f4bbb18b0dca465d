"""All that a placement on a Matplotlib Axes depends on, read from its artists and those of its twins."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.lines import Line2D
from matplotlib.spines import Spine
from matplotlib.text import Annotation, Text

from pflp.adapters.axes_ink import Bitmaps, ink_boxes, is_background, is_same_ink, without_markers
from pflp.adapters.axes_marks import find_markers, is_scatter
from pflp.adapters.axes_text import POINTS_PER_INCH, Ruler
from pflp.adapters.chart import ChartView, own_radii
from pflp.labelling.boxes import grown, lower_left, upper_right
from pflp.model.jit import Array

_UNNOTICED = 0.01  # points; a smaller move of a marker moves no label
_UNNOTICED_STRETCH = 0.02  # of the Axes' sides, which a layout engine changes a little with the dpi
_ROUND_WORDS = 0.4  # ems that stay free round the chart's own texts, and by which those may shift
_RADIUS_ON_INK = 2.0  # points; the least for a point on a line or a bar, so that its label can stand off that
_OUTSIDE = -1e6  # where a point beyond a round frame is put


class AxesView(NamedTuple):
    """Lengths are in points from the Axes' corner, so that dpi changes nothing."""

    size: Array
    points: Array
    radii: Array
    is_on_ink: Array
    is_beyond_frame: Array
    markers: Array
    ink: Array  # a bitmap
    faint_ink: Array  # another
    words: Array
    walls: dict[str, float]

    def chart(self, em: float) -> ChartView:
        return ChartView(
            size=self.size,
            points=np.where(self.is_beyond_frame[:, None], _OUTSIDE, self.points),
            radii=np.maximum(self.radii, self.is_on_ink * _RADIUS_ON_INK),
            markers=self.markers,
            ink=ink_boxes(self.ink, self.size),
            faint_ink=ink_boxes(self.faint_ink, self.size),
            words=grown(self.words, _ROUND_WORDS * em),
            walls=self.walls,
        )

    def is_like(self, other: "AxesView", em: float) -> bool:
        """Whether labels that were placed for the other view suit this one too."""
        if not np.allclose(self.size, other.size, rtol=_UNNOTICED_STRETCH, atol=0):
            return False
        stretch = other.size / self.size
        return (
            _are_close(self.points * stretch, other.points, _UNNOTICED)
            and _are_close(self.radii, other.radii, _UNNOTICED)
            and _are_close(self.markers * (*stretch, 1), other.markers, _UNNOTICED)
            and _are_close(self.words * np.tile(stretch, 2), other.words, _ROUND_WORDS * em)
            and self.walls.keys() == other.walls.keys()
            and is_same_ink(self.ink, other.ink, other.size)
            and is_same_ink(self.faint_ink, other.faint_ink, other.size)
        )


def with_twins(ax: Axes) -> list[Axes]:
    """The Axes, and the others that have its place in the figure."""
    place = ax.get_position(original=True).bounds
    others = [other for other in ax.figure.axes if other is not ax and other.figure is ax.figure]
    return [ax, *(other for other in others if np.allclose(other.get_position(original=True).bounds, place))]


def read_view(
    ax: Axes, pixels: Array, least_radius: float, avoid: Sequence[Artist] | None, own: set[Artist], ruler: Ruler
) -> AxesView:
    """The view of the points at these pixels. `avoid` has the marks that count, if not all, and `own` never do."""
    scale = POINTS_PER_INCH / ax.figure.dpi
    size = np.maximum(np.abs(ax.bbox.size) * scale, 1)

    def in_points(pixels: Any) -> Array:
        return (np.reshape(pixels, (-1, 2)) - ax.bbox.min) * scale

    def markers_of(marks: Sequence[Artist]) -> Array:
        centres, radii = np.hsplit(find_markers([mark for mark in marks if mark not in caps]), [2])
        return np.column_stack([in_points(centres), np.maximum(radii, least_radius)])

    layers = [layer for layer in with_twins(ax) if layer.get_visible()]
    caps = set(_error_caps(layers))
    bitmaps = Bitmaps(ax, size)
    points = in_points(pixels)
    marks = [mark for mark in _marks(layers) if mark not in own]
    markers = markers_of(marks)
    radii = np.maximum(own_radii(points, markers), least_radius)
    if avoid is not None:
        marks = [mark for mark in avoid if mark.axes is not None]
        markers = markers_of(marks)

    drawable = list(_drawable(marks, caps, ruler))
    faint = {mark for mark in drawable if avoid is None and is_background(mark, ax)}
    ink = bitmaps.ink(
        [mark for mark in drawable if mark not in faint], standing=points if avoid is None else points[:0]
    )
    outside = bitmaps.outside_frame()
    words = in_points(_word_boxes(layers, own, ruler)).reshape(-1, 4)
    is_in_view = ((lower_left(words) < size) & (upper_right(words) > 0)).all(axis=1)
    has_area = (upper_right(words) > lower_left(words)).all(axis=1)
    sides = {side for layer in layers for side in _spines(layer)}
    return AxesView(
        size=size,
        points=points,
        radii=radii,
        is_on_ink=bitmaps.at(ink, points),
        is_beyond_frame=bitmaps.at(outside, points),
        markers=markers,
        ink=ink | outside,
        faint_ink=bitmaps.drawn(list(faint)),
        words=words[is_in_view & has_area & np.isfinite(words).all(axis=1)],
        walls={name: x for name, side, x in (("west", "left", 0), ("east", "right", size[0])) if side in sides},
    )


def _marks(layers: Sequence[Axes]) -> Iterator[Artist]:
    for layer in layers:
        yield from (*layer.lines, *layer.collections, *layer.patches, *layer.images, *layer.texts)
        yield from _spines(layer).values()


def _spines(layer: Axes) -> dict[str, Spine]:
    """Those that are drawn, by their sides."""
    has_frame = layer.axison and layer.get_frame_on()
    return {side: spine for side, spine in layer.spines.items() if has_frame and spine.get_visible()}


def _error_caps(layers: Sequence[Axes]) -> Iterator[Line2D]:
    """Matplotlib draws them as markers, but no reader takes one for a point."""
    for layer in layers:
        for container in layer.containers:
            if isinstance(container, ErrorbarContainer):
                _, caps, _ = container.lines
                yield from caps


def _drawable(marks: Sequence[Artist], caps: set[Line2D], renderer: Any) -> Iterator[Artist]:
    """What makes the ink of these marks. Markers and texts are known exactly, so they are left out."""
    for mark in marks:
        if not mark.get_visible() or is_scatter(mark):
            continue
        if isinstance(mark, Annotation) and mark.arrow_patch is not None:
            mark.update_positions(renderer)
            yield mark.arrow_patch
        elif isinstance(mark, Line2D) and mark not in caps:
            yield without_markers(mark)
        elif not isinstance(mark, Text):
            yield mark


def _word_boxes(layers: Sequence[Axes], own: set[Artist], renderer: Any) -> list[Array]:
    """The boxes in pixels of texts, tick labels, legends and insets."""
    ax, *_ = layers
    artists: list[Any] = list(ax.figure.legends)
    for layer in layers:
        artists += [*layer.texts, *layer.artists, *layer.tables, layer.get_legend(), *layer.child_axes]
        for axis in (layer.xaxis, layer.yaxis):
            if layer.axison and axis.get_visible():
                artists += _tick_labels(axis)
    artists += [other for other in ax.figure.axes if other not in layers and _is_inset(other, ax)]
    artists = [artist for artist in artists if artist is not None and artist.get_visible() and artist not in own]

    own_texts = [text for text in own if isinstance(text, Text) and text.get_visible()]
    for text in own_texts:  # or a legend that seeks the best place would flee from them
        text.set_visible(False)
    boxes = [_edges(artist, renderer) for artist in artists]
    for text in own_texts:
        text.set_visible(True)
    return boxes


def _tick_labels(axis: Any) -> list[Text]:
    """Those within the axis' limits. A polar Axes has them inside, and so has one whose spines cross."""
    low, high = sorted(axis.get_view_interval())
    axis.get_ticklabels()  # brings the ticks up to date
    ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    return [label for tick in ticks for label in (tick.label1, tick.label2)]


def _is_inset(other: Axes, ax: Axes) -> bool:
    return ax.bbox.fully_contains(*other.bbox.min) and ax.bbox.fully_contains(*other.bbox.max)


def _edges(artist: Artist, renderer: Any) -> Any:
    if isinstance(artist, Annotation):  # its own extent would take in its arrow
        artist.update_positions(renderer)
        return Text.get_window_extent(artist, renderer).extents
    return artist.get_window_extent(renderer).extents


def _are_close(now: Array, then: Array, tolerance: float) -> bool:
    return now.shape == then.shape and np.allclose(now, then, rtol=0, atol=tolerance, equal_nan=True)
