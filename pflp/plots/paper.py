"""Elements in Matplotlib. What depends on the view is as in map_view.js and map_names.js, with points for pixels."""

import io
import warnings
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # the first backend to be loaded becomes the default
import numpy as np
from holoviews.plotting import mpl
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

from pflp.labelling.default_style import default_style
from pflp.model.jit import Array
from pflp.plots.elements import Elements, Labels, Rectangles, WithOwnRanges, map_options
from pflp.plots.layers import HIGH, LOW
from pflp.plots.styles import MAP, SHRINKING, Style

POINTS_PER_INCH = 72
_FOR_PRINT = {"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42}  # publishers refuse Type 3 fonts
_MARK_WIDTH = 0.85  # of a mark in Matplotlib, for the look that it has in Bokeh
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "star": "*", "x": "x"}
_TYPE_HEIGHT = 0.74  # of a line's height
_NARROW_LETTER = 1 / 2.6  # of the type's size
_READABLE = 4.0
_MOST_NAMES = 1500
_MOST_CANDIDATES = 1200


class PaperFigure(Figure):
    """Its files hold text as text, and a notebook shows it without pyplot."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with default_style(_FOR_PRINT):
            super().savefig(*args, **options)

    def to_bytes(self, kind: str, dpi: int = 150) -> bytes:
        file = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(file, format=kind, dpi=dpi)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.to_bytes("png")


def plot_on(axes: Axes, picture: Any, **options: Any) -> Any:
    """HoloViews' plot of an element or overlay. Hold `default_style` and then HOLOVIEWS_LOCK."""
    with pyplot.ioff():  # HoloViews would leave the user's interactive mode switched off
        return mpl.MPLRenderer.get_plot(picture, fig=axes.figure, axis=axes, **options)


def style_map(elements: Elements, extent: Array, **options: Any) -> None:
    """Give a map its looks in Matplotlib. Marks shrink if the rectangle `extent` is crowded."""
    points = elements["points"].array(["x", "y"])
    crowd = np.count_nonzero(((points >= extent[LOW]) & (points <= extent[HIGH])).all(axis=1))
    scale = 0.3 if crowd > 4000 else 0.5 if crowd > 400 else 1
    for role, element in elements.items():
        style = MAP[role]._replace(size=MAP[role].size * scale) if role in SHRINKING else MAP[role]
        element.opts(**look_of(style) | map_options(role) | options, aspect="equal", backend="matplotlib")


def look_of(style: Style) -> dict[str, Any]:
    fill = to_hex((style.fill, style.alpha), keep_alpha=True) if style.fill else "none"
    line = {"linewidth": style.width, "linestyle": "--" if style.dashed else "-"}
    if style.kind == "names":
        return {"color": style.colour, "size": style.size}
    if style.kind in ("lines", "curve"):
        return line | {"color": style.colour, "alpha": style.alpha}
    if style.kind == "marks":
        inside, edge = (fill, style.colour) if style.fill else (style.colour, None)
        shape = {"s": (_MARK_WIDTH * style.size) ** 2, "marker": _MARKERS[style.marker]}
        return shape | {"color": inside, "edgecolors": edge, "linewidth": style.width}
    return line | {"facecolor": fill, "edgecolor": style.colour, "color": None}  # HoloViews' own would win


def printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def _is_in_view(boxes: Array, axes: Any) -> Array:
    low, high = np.sort(axes.viewLim.get_points(), axis=0)
    return ((boxes[:, HIGH] > low) & (boxes[:, LOW] < high)).all(axis=1)


class _BoxesInView(PolyCollection):
    """Nothing at all, if more than `most` are in view."""

    def __init__(self, boxes: Array, most: float, **style: Any) -> None:
        super().__init__([], **style)
        self._boxes = boxes
        self._most = most

    def draw(self, renderer: Any) -> None:
        left, bottom, right, top = self._boxes[_is_in_view(self._boxes, self.axes)].T
        if len(left) <= self._most:
            corners: Any = np.column_stack([left, bottom, right, bottom, right, top, left, top]).reshape(-1, 4, 2)
            self.set_verts(corners)
            super().draw(renderer)


class _NamesInView(Artist):
    """The texts are made when the figure is drawn, since only then are the view and its size known."""

    def __init__(self, names: Labels, size: float, **style: Any) -> None:
        super().__init__()
        self.set(zorder=style["zorder"], in_layout=False)
        self._names = names
        self._largest = size
        self._style = style

    def get_children(self) -> list[Artist]:
        axes: Any = self.axes
        middles, sizes = self._names.array(["x", "y"]), self._names.array(["width", "height"])
        shown = np.flatnonzero(_is_in_view(np.hstack([middles - sizes / 2, middles + sizes / 2]), axes))
        scale = np.abs(axes.bbox.size / axes.viewLim.size) * POINTS_PER_INCH / axes.figure.dpi
        names = self._names["text"]
        texts: list[Artist] = []
        for row in shown if len(shown) <= _MOST_NAMES else []:
            lines = printable(names[row]).split("\n")
            width, height = sizes[row] * scale
            fits_across = width / (_NARROW_LETTER * max(1, *map(len, lines)))
            size = min(self._largest, fits_across, _TYPE_HEIGHT * height / len(lines))
            if size >= _READABLE:
                upright = "center" if len(lines) > 1 else "center_baseline"
                x, y = middles[row]
                text = Text(x, y, "\n".join(lines), size=size, ha="center", va=upright, parse_math=False)
                text.set(figure=axes.figure, transform=axes.transData, clip_box=axes.bbox, **self._style)
                texts.append(text)
        return texts

    def draw(self, renderer: Any) -> None:
        for text in self.get_children():
            text.draw(renderer)


class _BoxesPlot(WithOwnRanges, mpl.RectanglesPlot):
    """HoloViews makes a patch for each box, which takes seconds on a large map. That is left to looks that vary."""

    def render_artists(self, element: Any, ranges: Any, style: dict[str, Any], ax: Axes) -> Any:
        if self.invert_axes or _varies(style, element):
            return super().render_artists(element, ranges, style, ax)
        most = _MOST_CANDIDATES if element.group == "Candidates" else np.inf
        style.pop("cmap", None)
        boxes = _BoxesInView(element.array(element.kdims), most, **style)
        return {"artist": ax.add_collection(boxes, autolim=False)}, {}


class _NamesPlot(mpl.LabelsPlot):
    def render_artists(self, element: Any, ranges: Any, style: dict[str, Any], ax: Axes) -> Any:
        if self.invert_axes or _varies(style, element):
            return super().render_artists(element, ranges, style, ax)
        style.pop("cmap", None)
        return {"artist": [ax.add_artist(_NamesInView(element, **style))]}, {}


def _varies(style: dict[str, Any], element: Any) -> bool:
    """Whether a user's option takes its values from a column."""
    columns = element.dimensions(label="name")
    return any(isinstance(value, hv.dim) or (isinstance(value, str) and value in columns) for value in style.values())


hv.Store.registry["matplotlib"].update({Rectangles: _BoxesPlot, Labels: _NamesPlot})
