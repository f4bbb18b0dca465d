"""Painting a drawing as SVG, PNG or PDF."""

import io
from html import escape
from typing import Any

import numpy as np

from pflp.labelling.output.drawing import Drawing, Line
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array

_TEXT, _STROKE, _LABELLED, _UNLABELLED = "#1f2933", "#5f6b7a", "#0072b2", "#9aa5b1"
_STROKE_WIDTH = 0.6
_PNG_PIXELS = 100_000_000
_PNG_SIDE = 65_000


def svg(drawing: Drawing) -> str:
    """Real text. Each line states its length, so it keeps to its box in a viewer that lacks the font."""
    width, height = drawing.size
    fonts = escape(", ".join(f"'{family}'" for family in drawing.font.families) + ", Verdana, sans-serif")

    def dots(points: Array, colour: str) -> str:
        circles = (f'<circle cx="{x:.2f}" cy="{height - y:.2f}" r="{drawing.radius:g}"/>' for x, y in points.tolist())
        return f'<g fill="{colour}">{"".join(circles)}</g>'

    def text(line: Line, more: str = "") -> str:
        place = f"{line.x:.2f}", f"{height - line.y:.2f}"
        more += f' transform="rotate(-90 {" ".join(place)})"' if line.upright else ""
        return (
            f'<text x="{place[0]}" y="{place[1]}" font-size="{line.size:.4g}" textLength="{line.width:.2f}" '
            f'lengthAdjust="spacingAndGlyphs" xml:space="preserve"{more}>{escape(line.text, quote=False)}</text>'
        )

    strokes = (f"M{x0:.2f} {height - y0:.2f}L{x1:.2f} {height - y1:.2f}" for x0, y0, x1, y1 in drawing.strokes.tolist())
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="{fonts}" text-anchor="middle" '
            'text-rendering="geometricPrecision">',
            f'<rect width="{width:g}" height="{height:g}" fill="white"/>',
            f'<path d="{"".join(strokes)}" fill="none" stroke="{_STROKE}" stroke-width="{_STROKE_WIDTH}"/>',
            dots(drawing.unlabelled, _UNLABELLED),
            dots(drawing.labelled, _LABELLED),
            f'<g fill="{_STROKE}">{"".join(map(text, drawing.captions))}</g>',
            f'<g fill="{_TEXT}">',
            *(text(line, f' data-row="{row}"') for row, lines in drawing.labels.items() for line in lines if line.text),
            "</g></svg>\n",
        ]
    )


def printed(drawing: Drawing, kind: str, scale: float) -> bytes:
    """A PNG, or a PDF with a point for each pixel. Matplotlib's renderers paint, so that no user's style intrudes."""
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

    if not isinstance(scale, int | float) or not 0.1 <= scale <= 20:
        raise InputError(f"scale must be a number from 0.1 to 20, not {str(scale)[:40]}")
    scale = scale if kind == "png" else 1
    pixels = np.maximum(np.round(np.multiply(drawing.size, scale)), 1)
    if kind == "png":
        limits.check(int(pixels.prod()), _PNG_PIXELS, "pixels", "the PNG")
        limits.check(int(pixels.max()), _PNG_SIDE, "pixels on a side", "the PNG")

    class Painter(Artist):
        def draw(self, renderer: Any) -> None:
            _paint(drawing, renderer, scale, outlines=kind == "png")

    figure = Figure(tuple((pixels + 1e-6) / 72), dpi=72, layout="none")  # type: ignore[arg-type]
    figure.add_artist(Painter())
    file = io.BytesIO()
    undated = {"CreationDate": None} if kind == "pdf" else None
    whole = figure.bbox_inches.frozen()
    figure.savefig(file, format=kind, dpi=72, bbox_inches=whole, facecolor="white", transparent=False, metadata=undated)
    return file.getvalue()


def _paint(drawing: Drawing, renderer: Any, scale: float, outlines: bool) -> None:
    """With `outlines`, text is filled as shapes, since hinting would change its width."""
    from matplotlib.colors import to_rgba
    from matplotlib.path import Path
    from matplotlib.textpath import text_to_path
    from matplotlib.transforms import Affine2D

    page, pen = Affine2D().scale(scale), renderer.new_gc()
    pen.set_snap(False)
    pen.set_foreground(_STROKE)
    pen.set_linewidth(_STROKE_WIDTH * scale)
    for stroke in drawing.strokes:
        renderer.draw_path(pen, Path(stroke.reshape(2, 2)), page)
    pen.set_linewidth(0)
    dot = Path.unit_circle(), Affine2D().scale(drawing.radius * scale)
    for points, colour in ((drawing.unlabelled, _UNLABELLED), (drawing.labelled, _LABELLED)):
        if len(points):
            renderer.draw_markers(pen, *dot, Path(points), page, to_rgba(colour))
    labels = [line for lines in drawing.labels.values() for line in lines]
    for lines, colour in ((drawing.captions, _STROKE), (labels, _TEXT)):
        pen.set_foreground(colour)
        for line in lines:
            text, font = drawing.font.drawable(line.text), drawing.font.properties(line.size)
            place = Affine2D().translate(-line.width / 2, 0).rotate_deg(90 * line.upright).translate(line.x, line.y)
            if text.strip() and outlines:
                vertices, codes = text_to_path.get_text_path(font, text, ismath=False)
                to_size = Affine2D().scale(line.size / text_to_path.FONT_SCALE)
                renderer.draw_path(
                    pen, Path(np.reshape(vertices, (-1, 2)), codes), to_size + place + page, to_rgba(colour)
                )
            elif text.strip():
                renderer.draw_text(pen, *place.transform((0, 0)), text, font, 90 * line.upright, ismath=False)
    pen.restore()
