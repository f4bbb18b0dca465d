"""Labels on an existing Matplotlib Axes, placed again whenever it is drawn with another view or size."""

import warnings
from collections.abc import Sized
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import flatten
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from matplotlib.transforms import Transform

from pflp.adapters.anchors import Anchors, on_dots
from pflp.adapters.axes_labels import AxesLabels
from pflp.adapters.axes_marks import axis_numbers, has_markers, marker_points, marker_transform
from pflp.adapters.axes_text import StyledTexts
from pflp.adapters.chart import ChartLabeller
from pflp.adapters.plot_points import PlotPoints, read_plot_points
from pflp.adapters.positions import CENTRE
from pflp.labelling.options import Options, with_option_help
from pflp.labelling.placing.shapes import X, Y
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.plots import palette


@with_option_help
def label_axes(
    ax: Axes,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    priority: Any = None,
    *,
    data: Any = None,
    transform: Any = None,
    position: str | None = None,
    avoid: Any = None,
    pins: Any = None,
    keep_clear: Any = None,
    leader_style: dict[str, Any] | None = None,
    gap: float = Options.gap,
    marker: float = 0,
    leaders: bool = True,
    keep_all: bool = Options.keep_all,
    effort: str = Options.effort,
    **style: Any,
) -> AxesLabels:
    """Label the points on a Matplotlib Axes, clear of all that is drawn there.

    A label with no clear place by its point gets a leader, as long as it needs. Here lengths are in points, not
    pixels, and `marker` is the least radius that markers count as having. If there are over 300 labels, only the first
    300 that lack a place may go further out than ten lines of text.

    Parameters
    ----------
    ax
        A two-dimensional Axes.
    x, y, text, priority
        Sequences, or columns of `data`. Without x, y and `data`, labels follow the last `scatter`, or else the
        last `plot` with markers. On an axis of categories, rows follow their dots even if those are jittered,
        dodged or swarmed, as by seaborn. A warning says if a label may have found the wrong dot.
    data
        A table, as for `pflp.label`.
    transform
        What x and y are in, if not the Axes' data: a Matplotlib transform or a Cartopy CRS.
    position
        "center" puts labels on their points, and a compass position such as "east" pins them all. Those to one of the
        four sides are stacked where they would overlap.
    avoid
        The artists whose marks count, in place of all. Texts, legends and insets always do.
    pins
        As for `pflp.label`, with corners as offsets from the point.
    keep_clear
        Rectangles (x0, y0, x1, y1) that no label may enter, in fractions of the Axes.
    leader_style
        Properties of the leaders' LineCollection, such as `color` and `linewidth`.
    **style
        Properties of each Text. `color`, `fontsize`, `fontweight`, `fontstyle`, `rotation`, `alpha`, `bbox` and
        `backgroundcolor` also take a value for each label. `parse_math=True` turns mathtext on. The lines of a text
        align towards its point, unless you set `multialignment` or `ha`.

    Returns
    -------
    AxesLabels
        An artist that places the labels again after a zoom or a resize. Its `texts` maps the rows that are shown to
        their Text artists, `table` gives the positions, and `remove()` takes them all off.

    Raises
    ------
    InputError
        If the sequences differ in length or do not fit the axes, or an option or a style is wrong.

    Warns
    -----
    UserWarning
        If labels have no room, pins overlap, rows have no text or no place on the axes, or the font lacks glyphs;
        and for the table reader's guesses, as in `label`.
    """
    if not isinstance(ax, Axes) or ax.name == "3d":
        raise InputError(f"ax must be a two-dimensional Matplotlib Axes, not this {type(ax).__name__}")
    if isinstance(x, Text) or (isinstance(x, list | tuple) and any(isinstance(each, Text) for each in x)):
        raise InputError("label_axes makes its own Texts, so pass points and strings: label_axes(ax, x, y, names)")
    doubts: list[str] = []
    if x is None and y is None and data is None:
        dots = _last_dots(ax, text)
        xy = marker_points(dots)
        points = read_plot_points(None, xy[:, X], xy[:, Y], text, priority, pins)
        anchors = Anchors(xy, marker_transform(dots), [dots], np.arange(len(xy)))
    else:
        points = read_plot_points(data, x, y, text, priority, pins)
        anchors, doubts = on_dots(ax, *_coordinates(ax, points, transform))
    options = {"gap": gap, "marker": marker, "leaders": leaders, "keep_all": keep_all, "effort": effort}
    labeller = ChartLabeller(points, keep_clear, position, **options)
    if avoid is None and labeller.position == CENTRE:
        avoid = []
    styled = StyledTexts(ax.figure, points.texts, style)
    labels = AxesLabels(ax, labeller, anchors, styled, _leader_lines(ax, leader_style), _artists(avoid))
    notes = points.notes(np.all(np.isfinite(anchors.xy), axis=1)) + ([] if position else doubts)
    for note in (*notes, *styled.notes, *labels.new_notes()):
        warnings.warn(note, stacklevel=2)
    return labels


def _last_dots(ax: Axes, text: Any) -> Any:
    found = list(filter(has_markers, [*ax.lines, *ax.collections]))
    if not found:
        raise InputError("the Axes has no markers to label; pass x and y")
    count = len(marker_points(found[-1]))
    if len(found) > 1 and isinstance(text, Sized) and len(text) != count:
        raise InputError(f"text has {len(text):,} values, and the last markers drawn are {count:,}; pass x and y too")
    return found[-1]


def _coordinates(ax: Axes, points: PlotPoints, transform: Any) -> tuple[Array, Transform]:
    artist = Artist()  # it turns another library's coordinates, such as Cartopy's, into a transform
    artist.axes = ax
    artist.set_transform(ax.transData if transform is None else transform)
    transform = artist.get_transform()
    if not isinstance(transform, Transform):
        raise InputError(f"transform must be a Matplotlib transform or a CRS, not this {type(transform).__name__}")
    columns = []
    for name, axis, values in (("x", ax.xaxis, points.x), ("y", ax.yaxis, points.y)):
        if transform is not ax.transData and pd.api.types.is_numeric_dtype(values):
            columns.append(values.to_numpy(float, na_value=np.nan))
        else:
            columns.append(axis_numbers(axis, values, name))
    return np.column_stack(columns), transform


def _leader_lines(ax: Axes, style: dict[str, Any] | None) -> LineCollection:
    lines = LineCollection([], colors=palette.MUTED, linewidths=0.6, transform=ax.transAxes, in_layout=False)
    try:
        lines.set(**{"clip_on": False} | dict(style or {}))
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"leader_style is wrong: {error}") from None
    return lines


def _artists(avoid: Any) -> list[Artist] | None:
    """The artists in what plotting functions return: one, a list, a container, or a dictionary of lists."""
    if avoid is None:
        return None
    groups = list(avoid.values()) if isinstance(avoid, dict) else [avoid]
    artists = [artist for artist in flatten(groups) if artist is not None]
    for artist in artists:
        if not isinstance(artist, Artist) or isinstance(artist, Axes):
            raise InputError(f"avoid must hold artists that are drawn on the Axes, not this {type(artist).__name__}")
    return artists
