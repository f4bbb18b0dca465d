"""Labels on an existing Matplotlib Axes, placed again whenever it is drawn with another view or size."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation

from pflp.adapters.axes_marks import axis_numbers, find_markers, scatter_points, scatters
from pflp.adapters.axes_text import POINTS_PER_INCH, StyledTexts
from pflp.adapters.plot_points import PlotPoints, markers_in_view, read_plot_points
from pflp.labelling.boxes import centres, grown, is_known, lower_left, upper_right
from pflp.labelling.options import Options, with_option_help
from pflp.labelling.pins import rectangles
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette

_UNNOTICED = 0.01  # points; a smaller move of a marker or of the Axes' edge moves no label


@with_option_help
def label_axes(
    ax: Axes,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    data: Any = None,
    pins: Any = None,
    keep_clear: Any = None,
    gap: float = Options.gap,
    marker: float = 0,
    leaders: bool = Options.leaders,
    keep_all: bool = Options.keep_all,
    effort: str = Options.effort,
    **style: Any,
) -> "AxesLabels":
    """Label the points on a Matplotlib Axes, clear of its markers, legend, insets and other texts.

    Here lengths are in points, not pixels, and `marker` is the least radius that markers count as having.

    Parameters
    ----------
    ax
        A two-dimensional Axes.
    x, y, text, priority
        Sequences, or columns of `data`. Without x, y and `data`, the points are those of the last `scatter`.
    data
        A table, as for `pflp.label`.
    pins
        As for `pflp.label`, with corners as offsets from the point.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter, in fractions of the Axes.
    **style
        Properties of each Text, such as `fontsize` and `color`.

    Returns
    -------
    AxesLabels
        An artist that places the labels again after a zoom or a resize. Its `texts` maps the rows that are shown to
        their Text artists, and `remove()` takes them all off.

    Raises
    ------
    InputError
        If the sequences differ in length or do not fit the axes, or an option or the style is wrong.

    Warns
    -----
    UserWarning
        If rows have no text or no place on the axes, or the font lacks glyphs.
    """
    if not isinstance(ax, Axes) or ax.name == "3d":
        raise InputError(f"ax must be a two-dimensional Matplotlib Axes, not this {type(ax).__name__}")
    if x is None and y is None and data is None and scatters(ax):
        x, y = scatter_points(scatters(ax)[-1]).T
    options = Options.checked(gap=gap, marker=marker, leaders=leaders, keep_all=keep_all, effort=effort)
    points = read_plot_points(data, x, y, text, priority, pins)
    labels = AxesLabels(ax, points, options, rectangles(keep_clear), style)
    for note in labels._notes:
        warnings.warn(note, stacklevel=2)
    return labels


class _View(NamedTuple):
    """All that a placement depends on, in points from the Axes' corner, so that dpi changes nothing."""

    size: Array
    points: Array
    markers: Array  # x, y and radius
    other_artists: Array  # their boxes


class AxesLabels(Artist):
    """`texts` maps the rows that are shown now to their Text artists, and `remove()` takes all off the Axes."""

    def __init__(
        self, ax: Axes, points: PlotPoints, options: Options, keep_clear: Array, style: dict[str, Any]
    ) -> None:
        super().__init__()
        self.texts: dict[int, Annotation] = {}
        self._ax = ax
        self._points = points
        self._options = options
        self._keep_clear = keep_clear
        self._xy = np.column_stack([axis_numbers(ax.xaxis, points.x, "x"), axis_numbers(ax.yaxis, points.y, "y")])
        self._styled = StyledTexts(ax.figure, points.texts, style)
        self._notes = [*points.notes(np.isfinite(self._xy).all(axis=1)), *self._styled.notes]
        self._placed_for: _View | None = None

        # Matplotlib must come to this artist first, then to the leaders, and then to the texts.
        self.set(zorder=self._styled.zorder - 1e-3, in_layout=False)
        self._leaders = LineCollection(
            [], colors=palette.MUTED, linewidths=0.6, transform=ax.transAxes, in_layout=False
        )
        self._leaders.set_zorder(self.get_zorder() + 1e-4)
        ax.add_artist(self)
        ax.add_collection(self._leaders, autolim=False)
        ax.apply_aspect()
        self._place()

    def draw(self, renderer: Any) -> None:
        """The Axes has listed its artists by now, so texts that are new must be drawn from here."""
        if self.get_visible():
            for text in self._place():
                text.draw(renderer)
        self.stale = False

    def set_visible(self, visible: bool) -> None:
        for artist in (self._leaders, *self.texts.values()):
            artist.set_visible(visible)
        super().set_visible(visible)

    def remove(self) -> None:
        for artist in (self._leaders, *self.texts.values()):
            artist.remove()
        self.texts = {}
        super().remove()

    def __repr__(self) -> str:
        return f"AxesLabels({len(self.texts):,} of {len(self._xy):,} labels shown)"

    def _place(self) -> list[Annotation]:
        """Place the labels if anything has moved, and return the texts that are new."""
        view = self._view()
        if self._is_placed_for(view):
            return []
        self._placed_for = view
        in_view = np.all((view.points >= 0) & (view.points <= view.size), axis=1)
        round_other_artists = grown(view.other_artists, self._styled.em / 2)
        problem = PlacementProblem(
            points=view.points,
            sizes=self._styled.sizes(in_view),
            radii=_own_radii(view.points, view.markers),
            markers=view.markers,
            bounds=(0, 0, *view.size),
            keep_clear=np.vstack([round_other_artists, self._keep_clear * np.tile(view.size, 2)]),
            priority=self._points.priority,
            pins=self._points.pins,
        )
        boxes, leaders, _, _ = place(problem, self._options)
        segments = leaders[is_known(leaders)].reshape(-1, 2, 2)
        self._leaders.set_segments(list(segments / view.size))
        return self._show(np.flatnonzero(is_known(boxes)).tolist(), centres(boxes) - view.points)

    def _view(self) -> _View:
        ax = self._ax
        ax.get_xlim()  # applies any autoscaling that is due
        size = np.abs(ax.bbox.size) * POINTS_PER_INCH / ax.figure.dpi
        points = self._in_points(ax.transData.transform(self._xy))
        marker_centres, radii = find_markers(ax)
        # A labelled point counts as a marker even if none is there.
        marker_centres = np.vstack([self._in_points(marker_centres), points])
        radii = np.maximum(np.append(radii, np.zeros(len(points))), self._options.marker)
        markers = markers_in_view(np.column_stack([marker_centres, radii]), size)
        other_artists = self._in_points(self._other_artists()).reshape(-1, 4)
        return _View(size, points, markers, other_artists)

    def _in_points(self, pixels: Any) -> Array:
        from_corner = np.reshape(pixels, (-1, 2)) - self._ax.bbox.min
        return (from_corner * POINTS_PER_INCH / self._ax.figure.dpi).round(4)

    def _is_placed_for(self, view: _View) -> bool:
        last = self._placed_for
        return (
            last is not None
            and _are_close(view.size, last.size, _UNNOTICED)
            and _are_close(view.points, last.points, _UNNOTICED)
            and _are_close(view.markers, last.markers, _UNNOTICED)
            and _are_close(view.other_artists, last.other_artists, self._styled.em / 2)  # the margin round them
        )

    def _show(self, rows: list[int], offsets: Array) -> list[Annotation]:
        """Show only these rows' texts, and return those that are new."""
        for row in set(self.texts) - set(rows):
            text = self.texts.pop(row)
            text.set_visible(False)  # the Axes may have listed it already
            text.remove()
        new = {row: self._styled.annotation(row, self._xy[row]) for row in rows if row not in self.texts}
        for text in new.values():
            self._ax.add_artist(text)
        self.texts.update(new)
        for row in rows:
            self.texts[row].xyann = tuple(offsets[row])
        return list(new.values())

    def _other_artists(self) -> Array:
        """The boxes in pixels of legends, insets and texts, other than the labels of this call and of later ones."""
        ax = self._ax
        calls = [artist for artist in ax.artists if isinstance(artist, AxesLabels)]
        ours = {text for call in calls[calls.index(self) :] for text in call.texts.values()}
        others = [*ax.texts, *ax.child_axes, *ax.artists, ax.get_legend(), *ax.figure.legends]
        for text in ours:  # or a legend that seeks the best place would flee from them
            text.set_visible(False)
        extents = [
            artist.get_window_extent().extents
            for artist in others
            if artist and artist.get_visible() and not isinstance(artist, AxesLabels)
        ]
        for text in ours:
            text.set_visible(True)
        boxes = np.reshape(extents, (-1, 4))
        has_area = (upper_right(boxes) > lower_left(boxes)).all(axis=1)
        return boxes[has_area & np.isfinite(boxes).all(axis=1)]


def _are_close(now: Array, then: Array, tolerance: float) -> bool:
    return now.shape == then.shape and np.allclose(now, then, rtol=0, atol=tolerance, equal_nan=True)


def _own_radii(points: Array, markers: Array) -> Array:
    """The radius of the largest marker at each point."""
    largest: dict[tuple[float, float], float] = {}
    for x, y, radius in markers.tolist():
        largest[x, y] = max(radius, largest.get((x, y), 0.0))
    return np.array([largest.get((x, y), 0.0) for x, y in points.tolist()])
