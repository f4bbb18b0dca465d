"""The Watch view on paper: SVG, PNG and animated GIF, drawn by Matplotlib from the same scenes as the page."""

import io
import textwrap
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots import palette
from pflp.plots.layers import CURVES, MAP, Layer, PlotLayers
from pflp.plots.stepping import CaptionedPlots

_WIDTH, _HEIGHT = 1120, 630  # at 72 dots to the inch, so that a point is a pixel
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "star": "*", "x": "x"}
_READABLE, _MOST_NAMES, _MOST_CANDIDATES = 4.0, 1500, 5000
_SETTINGS = threading.Lock()  # Matplotlib's are global


def still(picture: CaptionedPlots, kind: str, dpi: int = 144) -> bytes:
    """The picture as "svg", with real text, or as "png"."""
    buffer = io.BytesIO()
    with _SETTINGS, matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(picture).savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def frame(picture: CaptionedPlots) -> Image.Image:
    return Image.open(io.BytesIO(still(picture, "png", 72))).convert("RGB").quantize(255, Image.Quantize.MEDIANCUT)


def animation(frames: list[Image.Image], seconds_each: float) -> bytes:
    """A looping GIF that rests on its last frame."""
    durations = [round(1000 * seconds_each)] * (len(frames) - 1) + [2500]
    buffer = io.BytesIO()
    frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return buffer.getvalue()


def _figure(picture: CaptionedPlots) -> Figure:
    figure = Figure((_WIDTH / 72, _HEIGHT / 72), 72, facecolor="white")

    def axes(x: int, y: int, width: int, height: int) -> Axes:
        return figure.add_axes((x / _WIDTH, y / _HEIGHT, width / _WIDTH, height / _HEIGHT))

    _map(axes(10, 75, 680, 545), picture.scenes["map"], picture.instance)
    _map(axes(700, 250, 410, 370), picture.scenes["zoom"], picture.instance)
    for name, title, x in (("f", "f(S), and best", 735), ("c", "c(S)", 945)):
        _curves(axes(x, 95, 165, 120), picture.scenes[name], title)
    style: dict[str, Any] = {"color": palette.INK, "parse_math": False, "va": "top"}
    figure.text(14 / _WIDTH, 66 / _HEIGHT, picture.status, size=14, weight="bold", **style)
    figure.text(14 / _WIDTH, 44 / _HEIGHT, textwrap.fill(_printable(picture.sentence), 150), size=13, **style)
    return figure


def _map(axes: Axes, scene: PlotLayers, instance: Instance) -> None:
    low, high = scene["extent"].reshape(2, 2)
    size = np.array(axes.bbox.size)
    scale = float((size / (high - low)).min())
    low, high = (low + high - size / scale) / 2, (low + high + size / scale) / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    axes.spines[:].set_color(palette.FAINT)

    def in_view(boxes: Array) -> Array:
        return boxes[((boxes[:, 2:4] > low) & (boxes[:, :2] < high)).all(axis=1)]

    labels = in_view(scene["labels"])
    shrink = 0.3 if len(labels) > 4000 else 0.6 if len(labels) > 400 else 1
    for order, (role, layer) in enumerate(MAP.items()):
        if role == "names" and len(labels) <= _MOST_NAMES:
            _names(axes, labels, instance, scale, order)
        elif role in scene and (role != "candidates" or len(labels) * instance.p <= _MOST_CANDIDATES):
            layer = layer._replace(size=layer.size * shrink) if role in ("points", "in_o") else layer
            _layer(axes, layer, in_view(scene[role]) if layer.kind == "boxes" else scene[role], order)


def _names(axes: Axes, labels: Array, instance: Instance, scale: float, order: int) -> None:
    for x0, y0, x1, y1, point, _ in labels.tolist():
        text = _printable(instance.names[int(point)]) if instance.names is not None else str(int(point))
        size = min(20, 0.74 * (y1 - y0) * scale / (text.count("\n") + 1))
        if size >= _READABLE:
            style: dict[str, Any] = {
                "ha": "center",
                "va": "center_baseline" if "\n" not in text else "center",
                "clip_on": True,
            }
            axes.text(
                (x0 + x1) / 2,
                (y0 + y1) / 2,
                text,
                size=size,
                color=palette.INK,
                parse_math=False,
                zorder=order,
                **style,
            )


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def _curves(axes: Axes, scene: PlotLayers, title: str) -> None:
    x0, y0, x1, y1 = scene["extent"][0]
    axes.set(xlim=(x0, x1), ylim=(y0, y1))
    axes.set_title(title, loc="left", size=12, color=palette.INK)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(palette.FAINT)
    axes.tick_params(colors=palette.MUTED, length=0, labelsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
    for order, (role, layer) in enumerate(CURVES.items()):
        if role in scene:
            _layer(axes, layer, scene[role], order)


def _layer(axes: Axes, layer: Layer, rows: Array, order: int) -> None:
    line: dict[str, Any] = {"linewidths": layer.width, "linestyles": "--" if layer.dashed else "-", "zorder": order}
    fill = (layer.fill, layer.alpha) if layer.fill else "none"
    if layer.kind == "boxes":
        corners = rows[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2)
        axes.add_collection(PolyCollection(list(corners), facecolors=fill, edgecolors=layer.colour, **line), False)
    elif layer.kind in ("lines", "curve"):
        lines = list(rows.reshape(-1, 2, 2)) if layer.kind == "lines" else [rows]
        axes.add_collection(LineCollection(lines, colors=(layer.colour, layer.alpha), **line), False)
    elif layer.kind == "marks":
        style: dict[str, Any] = {"mfc": fill, "mec": layer.colour, "mew": layer.width, "zorder": order}
        axes.plot(*rows[:, :2].T, linestyle="", marker=_MARKERS[layer.marker], ms=layer.size * 0.85, **style)
    else:
        for x, y, number, _ in rows.tolist():
            axes.annotate(
                f"{number:g}", (x, y), (6, 4), textcoords="offset points", size=10, weight="bold", zorder=order
            )
