"""Labels on an existing Matplotlib Axes, placed again whenever it is drawn with another view or size."""

import warnings
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Annotation, Text

from pflp.adapters.rows import Rows, read_rows
from pflp.labelling.fonts import SIDE, Font
from pflp.labelling.options import Options
from pflp.labelling.pins import rectangles
from pflp.labelling.placing.placer import PlacementProblem, place
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette

_FIXED_STYLE: dict[str, Any] = {
    "horizontalalignment": "center",
    "verticalalignment": "center",
    "parse_math": False,
    "usetex": False,
    "in_layout": False,
}
_MEASURED = 3000  # texts at a time; the rest are taken to outgrow their outlines as much as the worst of those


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
    gap: float = 2,
    marker: float = 0,
    leaders: bool = False,
    keep_all: bool = False,
    effort: str = "normal",
    **style: Any,
) -> "AxesLabels":
    """Label points that are drawn on `ax`. x, y, text and priority are sequences, or columns of `data`.

    Without x, y and `data`, the points are those of the last `scatter`.
    Labels keep clear of the Axes' markers, legend, insets and other texts, and of `keep_clear`: rectangles
    (x0, y0, x1, y1) in fractions of the Axes. `pins` is as in `pflp.label`, with corners as offsets from the point.
    Lengths are in points; `marker` is the least radius that markers count as having. `style` goes to each Text.
    """
    if not isinstance(ax, Axes) or ax.name == "3d":
        raise InputError(f"ax must be a two-dimensional Matplotlib Axes, not this {type(ax).__name__}")
    scatters = [dots for dots in ax.collections if isinstance(dots, PathCollection)]
    if x is None and y is None and data is None and scatters:
        x, y = _offsets(scatters[-1]).T
    options = Options.checked(gap=gap, marker=marker, leaders=leaders, keep_all=keep_all, effort=effort)
    labels = AxesLabels(ax, read_rows(data, x, y, text, priority, pins), options, rectangles(keep_clear), style)
    for note in labels._notes:
        warnings.warn(note, stacklevel=2)
    return labels


class AxesLabels(Artist):
    """`texts` maps the rows that are shown now to their Text artists, and `remove()` takes all off the Axes."""

    def __init__(self, ax: Axes, rows: Rows, options: Options, keep_clear: Array, style: dict[str, Any]) -> None:
        super().__init__()
        self.texts: dict[int, Annotation] = {}
        self._ax, self._rows, self._options, self._keep_clear = ax, rows, options, keep_clear
        self._data = np.column_stack([_on_axis(ax.xaxis, rows.x, "x"), _on_axis(ax.yaxis, rows.y, "y")])
        try:
            style = normalize_kwargs(style, Text)
            probe = Text(**style)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"the labels' style is wrong: {error}") from None
        font = Font(get_font(findfont(probe.get_fontproperties())).family_name, rows.texts)
        self._style, self._family = style | _FIXED_STYLE, [*probe.get_fontfamily(), *font.families[1:]]
        self._strings = ["\n".join(map(font.drawable, text.split("\n"))) for text in rows.texts]
        self._em = float(probe.get_fontsize())
        self._outlines = font.sizes(rows.texts, self._em)
        self._sizes = np.full((len(self._data), 2), np.nan)
        self._notes = [*rows.notes(np.isfinite(self._data).all(axis=1)), *font.notes()]
        self._lines = LineCollection([], colors=palette.MUTED, linewidths=0.6, transform=ax.transAxes, in_layout=False)
        self._placed_for: list[Array] = []
        self._dpi = ax.figure.dpi
        self.set(zorder=probe.get_zorder() - 1e-3, in_layout=False)
        ax.add_artist(self)
        ax.add_collection(self._lines, autolim=False).set_zorder(self.get_zorder() + 1e-4)
        ax.apply_aspect()
        self._place()

    def draw(self, renderer: Any) -> None:
        """The Axes has listed its artists by now, so texts that are new must be drawn from here."""
        if self.get_visible():
            for text in self._place():
                text.draw(renderer)
        self.stale = False

    def set_visible(self, visible: bool) -> None:
        for artist in (self._lines, *self.texts.values()):
            artist.set_visible(visible)
        super().set_visible(visible)

    def remove(self) -> None:
        for artist in (self._lines, *self.texts.values()):
            artist.remove()
        self.texts = {}
        super().remove()

    def __repr__(self) -> str:
        return f"AxesLabels({len(self.texts):,} of {len(self._data):,} labels shown)"

    def _place(self) -> list[Annotation]:
        """Place the labels if anything has moved, in points from the Axes' corner, so that dpi changes nothing."""
        ax = self._ax
        ax.get_xlim()  # applies any autoscaling that is due
        size = np.abs(ax.bbox.size) * 72 / ax.figure.dpi

        def in_points(pixels: Any) -> Array:
            return ((np.reshape(pixels, (-1, 2)) - ax.bbox.min) * 72 / ax.figure.dpi).round(4)

        points = in_points(ax.transData.transform(self._data))
        centres, radii = _markers(ax)
        markers = np.column_stack([np.vstack([in_points(centres), points]), np.append(radii, np.zeros(len(points)))])
        markers[:, 2] = np.maximum(markers[:, 2], self._options.marker)
        markers = markers[(np.abs(markers[:, :2] - size / 2) <= size / 2 + markers[:, 2:]).all(axis=1)]
        furniture = in_points(self._furniture()).reshape(-1, 4)
        state = [size, points, markers, furniture]
        if self._placed_for and all(
            now.shape == then.shape and np.allclose(now, then, 0, slack, equal_nan=True)
            for now, then, slack in zip(state, self._placed_for, (0.01, 0.01, 0.01, self._em / 2), strict=True)
        ):
            return []
        self._placed_for = state
        inside = ((points >= 0) & (points <= size)).all(axis=1)
        clear = np.vstack([furniture + np.array([-1, -1, 1, 1]) * self._em / 2, self._keep_clear * np.tile(size, 2)])
        own = _own_radii(points, markers)
        sizes = self._measure(np.flatnonzero(inside))
        scene = PlacementProblem(
            points, sizes, own, markers, (0, 0, *size), clear, self._rows.priority, self._rows.pins
        )
        boxes, leaders, _ = place(scene, self._options)
        self._lines.set_segments(list(leaders[~np.isnan(leaders[:, 0])].reshape(-1, 2, 2) / size))
        return self._show((boxes[:, :2] + boxes[:, 2:]) / 2 - points)

    def _show(self, offsets: Array) -> list[Annotation]:
        shown = np.flatnonzero(~np.isnan(offsets[:, 0])).tolist()
        for row in set(self.texts) - set(shown):
            self.texts[row].set_visible(False)
            self.texts.pop(row).remove()
        new = [row for row in shown if row not in self.texts]
        for row in new:
            text = Annotation(self._strings[row], tuple(self._data[row]), (0, 0), textcoords="offset points")
            text.set(**self._style)
            text.set(fontfamily=self._family, clip_on=False)
            self.texts[row] = self._ax.add_artist(text)  # type: ignore[assignment]
        for row in shown:
            self.texts[row].xyann = tuple(offsets[row])
        return [self.texts[row] for row in new]

    def _measure(self, rows: Array) -> Array:
        """Sizes in points: the larger of a text's outlines, as in a PDF, and its hinted form on the screen."""
        probe, screen = Text(**self._style), RendererAgg(1, 1, self._dpi)
        probe.set(fontfamily=self._family, figure=self._ax.figure)
        patch = probe.get_bbox_patch()
        border = 2 * self._em * getattr(patch.get_boxstyle(), "pad", 0) + patch.get_linewidth() if patch else 0
        rows = rows[np.isnan(self._sizes[rows, 0]) & np.array([bool(self._strings[row]) for row in rows], bool)]
        for row in rows[:_MEASURED]:
            probe.set_text(self._strings[row])
            hinted = np.array(probe.get_window_extent(screen, self._dpi).size) * 72 / self._dpi + border
            self._sizes[row] = np.maximum(hinted + np.array([2 * SIDE * self._em, 0]), self._outlines[row])
        growth = (self._sizes / self._outlines)[rows[:_MEASURED]].max(axis=0, initial=1)
        self._sizes[rows[_MEASURED:]] = self._outlines[rows[_MEASURED:]] * growth
        return self._sizes

    def _furniture(self) -> Array:
        """The pixel corners of legends, insets and texts, other than the labels of this call and of later ones."""
        ax = self._ax
        callers = [artist for artist in ax.artists if isinstance(artist, AxesLabels)]
        ours = {text for caller in callers[callers.index(self) :] for text in caller.texts.values()}
        others = [*(text for text in ax.texts if text not in ours), *ax.child_axes, *ax.artists, ax.get_legend()]
        for text in ours:  # or a legend that seeks the best place would flee from them
            text.set_visible(False)
        boxes = [
            artist.get_window_extent().extents
            for artist in (*others, *ax.figure.legends)
            if artist and artist.get_visible() and not isinstance(artist, AxesLabels)
        ]
        for text in ours:
            text.set_visible(True)
        corners = np.reshape(boxes, (-1, 4))
        return corners[np.isfinite(corners).all(axis=1) & (corners[:, 2:] > corners[:, :2]).all(axis=1)]


def _on_axis(axis: Any, values: Any, name: str) -> Array:
    """Dates, categories or numbers as the axis' own numbers, with NaN for those that are missing."""
    numbers, known = np.full(len(values), np.nan), values.notna().to_numpy()
    present = values[known].infer_objects().to_numpy()
    try:
        if len(present):
            axis.update_units(present)
            numbers[known] = axis.convert_units(present)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} does not fit the Axes' {name} axis: {str(error)[:80]}") from None
    return np.where(np.isfinite(numbers) & ((numbers > 0) | (axis.get_scale() != "log")), numbers, np.nan)


def _markers(ax: Axes) -> tuple[Array, Array]:
    """The centre in pixels and the radius in points of each marker that `scatter` and `plot` have drawn."""
    centres, radii = [np.zeros((0, 2))], [np.zeros(0)]
    for dots in ax.collections:
        if isinstance(dots, PathCollection) and dots.get_visible() and len(dots.get_sizes()) and dots.get_paths():
            offsets = _offsets(dots)
            centres.append(dots.get_offset_transform().transform(offsets))
            reach = max(_reach(path) for path in dots.get_paths())
            edge = np.max(dots.get_linewidth(), initial=0) / 2
            radii.append(np.resize(reach * np.sqrt(dots.get_sizes()) + edge, len(offsets)))
    for line in ax.lines:
        if line.get_visible() and str(line.get_marker()).strip().lower() not in ("none", ""):
            centres.append(line.get_transform().transform(line.get_xydata()))
            reach = {"o": 0.5, ".": 0.25}.get(str(line.get_marker()), 0.71)
            radii.append(np.full(len(centres[-1]), reach * line.get_markersize() + line.get_markeredgewidth() / 2))
    return np.vstack(centres), np.concatenate(radii)


def _offsets(dots: PathCollection) -> Array:
    return np.ma.filled(np.ma.asarray(dots.get_offsets(), float), np.nan)


def _reach(path: Any) -> float:
    """How far a marker's outline is from its centre, at most."""
    ends = [vertices[-2:] for vertices, code in path.iter_segments() if code != path.CLOSEPOLY]
    return float(np.hypot(*np.reshape(ends, (-1, 2)).T).max(initial=0))


def _own_radii(points: Array, markers: Array) -> Array:
    """The radius of the largest marker at each point."""
    largest = {(x, y): radius for x, y, radius in markers[markers[:, 2].argsort()].tolist()}
    return np.array([largest.get((x, y), 0.0) for x, y in points.tolist()])
