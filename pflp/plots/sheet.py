"""Maps and curves laid out on a sheet with their words, for SVG, PDF, PNG and animated GIF."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from PIL import Image

from pflp.labelling.default_style import default_style
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots import palette
from pflp.plots.built_once import HOLOVIEWS_LOCK
from pflp.plots.elements import Elements, curve_elements, map_elements
from pflp.plots.layers import PlotLayers
from pflp.plots.paper import POINTS_PER_INCH, PaperFigure, look_of, plot_on, printable, style_map
from pflp.plots.stepping import Tag
from pflp.plots.styles import CURVES, MAP, Style

SIZE = 1120, 630  # in points, which are a GIF's pixels
Place = tuple[float, float, float, float]  # left, bottom, width and height on the sheet
_SENTENCE_LETTERS = 150  # in a line
_FRAME_MS, _LAST_FRAME_MS = 600, 2500
_TAG_OFFSETS = ((0, -13), (0, 13), (-28, 0), (28, 0))  # from its point; a tag takes the first that is free
_TEXT: dict[str, Any] = {"color": palette.INK, "parse_math": False}
_NO_RANGES = {"normalize": False}  # the view is given, and working out ranges would be half of HoloViews' work
Keys = dict[str, Any]  # the legend's entries: an artist for each text


class PrintedMap(NamedTuple):
    place: Place
    layers: PlotLayers
    roles: Sequence[str]
    instance: Instance
    caption: str
    tags: Sequence[Tag] = ()

    def print_on(self, axes: Axes) -> Keys:
        low, high = self.layers["extent"].reshape(2, 2)
        size = np.array(self.place[2:])
        reach = size * ((high - low) / size).max() / 2
        view = np.concatenate([(low + high) / 2 - reach, (low + high) / 2 + reach])
        roles = [
            role for role in self.roles if role == "points" or len(self.layers.get(MAP[role].names_of or role, ()))
        ]
        elements = map_elements(self.layers, roles, self.instance)
        style_map(elements, view, **_NO_RANGES)
        keys = _plot(axes, elements, MAP, view)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_color(palette.FAINT)
        axes.set_title(printable(self.caption), loc="left", size=11, color=palette.MUTED, parse_math=False)
        _tags(axes, self.tags, under_names=len(roles) - 0.5)
        return keys


class PrintedCurves(NamedTuple):
    place: Place
    layers: PlotLayers
    x_title: str
    y_title: str
    styles: dict[str, Style] = CURVES

    def print_on(self, axes: Axes) -> Keys:
        styles = {role: style for role, style in self.styles.items() if len(self.layers.get(role, ()))}
        elements = curve_elements(self.layers, styles)
        for role, element in elements.items():
            element.opts(**look_of(styles[role]), **_NO_RANGES, backend="matplotlib")
        keys = _plot(axes, elements, styles, self.layers["extent"][0])
        quiet_axes(axes, self.x_title, self.y_title)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True))
        return keys


@default_style()
def sheet(heading: str, sentence: str, plots: Sequence[PrintedMap | PrintedCurves]) -> PaperFigure:
    """The words take the top 100 points, and the legend the bottom 40."""
    width, height = SIZE
    figure = PaperFigure((width / POINTS_PER_INCH, height / POINTS_PER_INCH), POINTS_PER_INCH, facecolor="white")
    figure.text(12 / width, 620 / height, printable(heading), size=14, weight="bold", va="top", **_TEXT)
    figure.text(
        12 / width, 598 / height, textwrap.fill(printable(sentence), _SENTENCE_LETTERS), size=13, va="top", **_TEXT
    )
    keys: Keys = {}
    for plot in plots:
        with HOLOVIEWS_LOCK:
            keys |= plot.print_on(figure.add_axes(np.divide(plot.place, SIZE * 2).tolist()))
    figure.legend(keys.values(), keys, loc="lower left", ncols=10, frameon=False, fontsize=11, columnspacing=1.2)
    return figure


def sheet_bytes(figure: PaperFigure, kind: str) -> bytes:
    """As "svg", "pdf" or "png"."""
    return figure.to_bytes(kind, 2 * POINTS_PER_INCH)


def animation(sheets: Iterable[PaperFigure]) -> bytes:
    """A looping GIF that rests on its last frame."""
    images = (Image.frombytes("RGBA", SIZE, figure.to_bytes("rgba", POINTS_PER_INCH)) for figure in sheets)
    first, *others = (image.convert("RGB").quantize(255, Image.Quantize.MEDIANCUT) for image in images)
    durations = [_FRAME_MS] * len(others) + [_LAST_FRAME_MS]
    buffer = io.BytesIO()
    first.save(buffer, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return buffer.getvalue()


def quiet_axes(axes: Axes, x_title: str, y_title: str) -> None:
    axes.set_xlabel(x_title, size=11, color=palette.MUTED, labelpad=2)
    axes.set_ylabel(y_title, size=11, color=palette.MUTED, labelpad=2)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(palette.FAINT)
    axes.tick_params(which="both", colors=palette.MUTED, length=0, labelsize=10)


def _plot(axes: Axes, elements: Elements, styles: dict[str, Style], view: Array) -> Keys:
    # HoloViews leaves the axes alone unless a layer's zorder is 0.
    plot = plot_on(axes, hv.Overlay(list(elements.values())), zorder=1, show_legend=False, **_NO_RANGES)
    left, bottom, right, top = view
    axes.set(xlim=(left, right), ylim=(bottom, top))
    layers = zip(elements, plot.subplots.values(), strict=True)
    return {styles[role].legend: layer.handles["artist"] for role, layer in layers if styles[role].legend}


def _tags(axes: Axes, tags: Sequence[Tag], under_names: float) -> None:
    """The sums stand in a corner, where they cover no name, and the other tags by their points."""
    sums = "\n".join(tag.text for tag in tags if tag.look == "sum")
    paper = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    if sums:
        axes.text(0.01, 0.99, sums, transform=axes.transAxes, va="top", size=11, bbox=paper, zorder=100, **_TEXT)
    options: dict[str, Any] = _TEXT | {"size": 9, "bbox": paper, "ha": "center", "va": "center", "zorder": under_names}
    axes.apply_aspect()
    taken: list[Bbox] = []
    for tag in tags:
        if tag.look not in ("cost", "tenure", "unnamed"):
            continue
        text = axes.annotate(
            printable(tag.text), (tag.box[0], tag.box[1]), (0, 0), textcoords="offset points", **options
        )
        for offset in _TAG_OFFSETS:
            text.set_position(offset)
            if not text.get_window_extent().count_overlaps(taken):
                break
        taken.append(text.get_window_extent())
