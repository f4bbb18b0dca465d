"""Watch on paper: SVG, PNG and animated GIF, drawn by Matplotlib from the same facts and layers as the page."""

import io
import textwrap
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from PIL import Image

from pflp.labelling.default_style import default_style
from pflp.model.jit import Array
from pflp.plots import palette
from pflp.plots.layers import HIGH, LOW, PlotLayers
from pflp.plots.maps import rings_of
from pflp.plots.stepping import Tag
from pflp.plots.styles import CURVES, MAP, MAP_ROLES, Style

_WIDTH, _HEIGHT = 1120, 630  # at 72 dots to the inch, so that a point is a pixel
_PLACES = {  # left, bottom, width and height
    "map": (10, 44, 620, 486),
    "zoom": (640, 215, 470, 315),
    "f": (685, 78, 180, 120),
    "c": (930, 78, 180, 120),
}
_SENTENCE_LETTERS = 150  # in a line
_FRAME_MS, _LAST_FRAME_MS = 600, 2500
_TYPE_HEIGHT = 0.74  # of a line's height
_MARK_WIDTH = 0.85  # of a mark in Matplotlib, for the look that it has in Bokeh
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "star": "*", "x": "x"}
_TAG_OFFSETS = ((0, -13), (0, 13), (-28, 0), (28, 0))  # from its point; a tag takes the first that is free
_READABLE = 4.0
_MOST_NAMES = 1500
_MOST_CANDIDATES = 1200
_TEXT: dict[str, Any] = {"color": palette.INK, "parse_math": False}


def figure_bytes(figure: Figure, kind: str, dpi: int = 144) -> bytes:
    """A figure as "svg", with real text, or as "png"."""
    buffer = io.BytesIO()
    with default_style({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def animation(figures: Iterable[Figure]) -> bytes:
    """A looping GIF that rests on its last frame."""
    images = (Image.open(io.BytesIO(figure_bytes(figure, "png", 72))) for figure in figures)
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


def printed(facts: Mapping[str, Any], plots: dict[str, PlotLayers]) -> Figure:
    """The four plots, and the words round them from the facts of Watch's frame."""
    figure = Figure((_WIDTH / 72, _HEIGHT / 72), 72, facecolor="white")
    axes = {name: figure.add_axes(np.divide(place, [_WIDTH, _HEIGHT] * 2).tolist()) for name, place in _PLACES.items()}
    sentence = textwrap.fill(_printable(facts["sentence"]), _SENTENCE_LETTERS)
    figure.text(12 / _WIDTH, 620 / _HEIGHT, facts["status"], size=14, weight="bold", va="top", **_TEXT)
    figure.text(12 / _WIDTH, 598 / _HEIGHT, sentence, size=13, va="top", **_TEXT)
    for name, caption in (("map", facts["caption"]), ("zoom", facts["closeup"][1])):
        _map(axes[name], plots[name], MAP_ROLES[name], caption, facts["names"])
    _tags(axes["zoom"], [tag for tag in facts["tags"] if "zoom" in tag.plots])
    for name in ("f", "c"):
        _curves(axes[name], plots[name], facts["step_title"], f"{name}(S)")

    drawn = {artist.get_label(): artist for each in axes.values() for artist in each.get_legend_handles_labels()[0]}
    handles = [drawn[style.legend] for style in (MAP | CURVES).values() if style.legend in drawn]
    figure.legend(handles=handles, loc="lower left", ncols=10, frameon=False, fontsize=11, columnspacing=1.2)
    return figure


def _map(axes: Axes, layers: PlotLayers, roles: tuple[str, ...], caption: str, names: Mapping[str, Any]) -> None:
    low, high = layers["extent"].reshape(2, 2)
    size = np.array(axes.bbox.size)
    scale = float((size / (high - low)).min())
    middle = (low + high) / 2
    low = middle - size / scale / 2
    high = middle + size / scale / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    axes.set_title(_printable(caption), loc="left", size=11, color=palette.MUTED, parse_math=False)
    axes.spines[:].set_color(palette.FAINT)

    def in_view(boxes: Array) -> Array:
        return boxes[((boxes[:, HIGH] > low) & (boxes[:, LOW] < high)).all(axis=1)]

    crowd = len(in_view(layers["labels"]))
    for order, role in enumerate(roles):
        style = MAP[role]
        rows = layers.get(style.names_of or role)
        if rows is None or (role == "candidates" and crowd * len(names["positions"]) > _MOST_CANDIDATES):
            continue
        if style.kind == "names":
            _names(axes, in_view(rows), names["points"], scale, style, order)
        elif role in ("points", "in_o", "parts"):
            _layer(axes, style._replace(size=style.size * _mark_scale(crowd)), rows, order)
        else:
            _layer(axes, style, in_view(rows) if style.kind == "boxes" else rows, order)


def _mark_scale(crowd: int) -> float:
    if crowd > 4000:
        return 0.3
    return 0.5 if crowd > 400 else 1


def _names(axes: Axes, boxes: Array, names: tuple[str, ...] | None, scale: float, style: Style, order: int) -> None:
    if len(boxes) > _MOST_NAMES:
        return
    for left, bottom, right, top, point, _ in boxes.tolist():
        text = _printable(names[int(point)]) if names else str(int(point))
        size = min(style.size, _TYPE_HEIGHT * (top - bottom) * scale / (text.count("\n") + 1))
        if size >= _READABLE:
            middle = (left + right) / 2, (bottom + top) / 2
            upright = "center" if "\n" in text else "center_baseline"
            options: dict[str, Any] = _TEXT | {"color": style.colour, "size": size, "zorder": order, "clip_on": True}
            axes.text(*middle, text, ha="center", va=upright, **options)


def _tags(axes: Axes, tags: list[Tag]) -> None:
    """The sums stand in a corner, where they cover no name, and the costs and tenures by their points."""
    sums = "\n".join(tag.text for tag in tags if tag.look == "sum")
    paper = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    if sums:
        axes.text(0.01, 0.99, sums, transform=axes.transAxes, va="top", size=11, bbox=paper, zorder=100, **_TEXT)
    under_names = MAP_ROLES["zoom"].index("names") - 0.5
    options: dict[str, Any] = _TEXT | {"size": 9, "bbox": paper, "ha": "center", "va": "center", "zorder": under_names}
    axes.apply_aspect()
    taken: list[Bbox] = []
    for tag in tags:
        if tag.look not in ("cost", "tenure"):
            continue
        text = axes.annotate(tag.text, (tag.box[0], tag.box[1]), (0, 0), textcoords="offset points", **options)
        for offset in _TAG_OFFSETS:
            text.set_position(offset)
            if not text.get_window_extent().count_overlaps(taken):
                break
        taken.append(text.get_window_extent())


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def _curves(axes: Axes, layers: PlotLayers, x_title: str, y_title: str) -> None:
    left, bottom, right, top = layers["extent"][0]
    axes.set(xlim=(left, right), ylim=(bottom, top))
    quiet_axes(axes, x_title, y_title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
    for order, (role, style) in enumerate(CURVES.items()):
        if role in layers:
            _layer(axes, style, layers[role], order)


def _layer(axes: Axes, style: Style, rows: Array, order: int) -> None:
    if not len(rows):
        return
    fill: Any = (style.fill, style.alpha) if style.fill else "none"
    look: dict[str, Any] = {"zorder": order, "label": style.legend}
    line: dict[str, Any] = look | {"linewidth": style.width, "linestyle": "--" if style.dashed else "-"}
    if style.kind == "marks":
        look |= {"markerfacecolor": fill, "markeredgecolor": style.colour, "markeredgewidth": style.width}
        axes.plot(*rows[:, LOW].T, _MARKERS[style.marker], markersize=_MARK_WIDTH * style.size, **look)
    elif style.kind in ("lines", "curve"):
        lines = list(rows.reshape(-1, 2, 2)) if style.kind == "lines" else [rows]
        axes.add_collection(LineCollection(lines, color=(style.colour, style.alpha), **line))
    else:
        outlines = rings_of(rows) if style.kind == "areas" else _corners(rows)
        axes.add_collection(PolyCollection(outlines, facecolor=fill, edgecolor=style.colour, **line))


def _corners(boxes: Array) -> list[Array]:
    left, bottom, right, top, _, _ = boxes.T
    return list(np.column_stack([left, bottom, right, bottom, right, top, left, top]).reshape(-1, 4, 2))
