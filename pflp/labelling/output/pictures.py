"""Painting a drawing as SVG, PNG or PDF."""

import io
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from pflp.labelling.output.drawing import Drawing, TextLine
from pflp.model import limits
from pflp.model.jit import Array

_TEXT = "#1f2933"
_STROKE = "#5f6b7a"
_LABELLED = "#0072b2"
_UNLABELLED = "#9aa5b1"
_STROKE_WIDTH = 0.6
_PNG_PIXELS = 100_000_000
_PNG_SIDE = 65_000
_DPI = 72  # at which a point is a pixel


def svg(drawing: Drawing) -> str:
    """Real text. Each line states its length, so it keeps to its box in a viewer that lacks the font."""
    width, height = drawing.size
    fonts = escape(", ".join(f"'{family}'" for family in drawing.font.families) + ", Verdana, sans-serif")
    strokes = "".join(
        f"M{x0:.2f} {height - y0:.2f}L{x1:.2f} {height - y1:.2f}" for x0, y0, x1, y1 in drawing.strokes.tolist()
    )
    captions = "".join(_svg_text(line, height) for line in drawing.captions)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="{fonts}" text-anchor="middle" '
            'text-rendering="geometricPrecision">',
            f'<rect width="{width:g}" height="{height:g}" fill="white"/>',
            f'<path d="{strokes}" fill="none" stroke="{_STROKE}" stroke-width="{_STROKE_WIDTH}"/>',
            _svg_dots(drawing.unlabelled_dots, drawing.dot_radius, _UNLABELLED, height),
            _svg_dots(drawing.labelled_dots, drawing.dot_radius, _LABELLED, height),
            f'<g fill="{_STROKE}">{captions}</g>',
            f'<g fill="{_TEXT}">',
            *_svg_labels(drawing.labels, height),
            "</g></svg>\n",
        ]
    )


def _svg_dots(points: Array, radius: float, colour: str, height: float) -> str:
    circles = "".join(f'<circle cx="{x:.2f}" cy="{height - y:.2f}" r="{radius:g}"/>' for x, y in points.tolist())
    return f'<g fill="{colour}">{circles}</g>'


def _svg_labels(labels: dict[int, list[TextLine]], height: float) -> Iterator[str]:
    for row, lines in labels.items():
        for line in lines:
            if line.text:
                yield _svg_text(line, height, f' data-row="{row}"')


def _svg_text(line: TextLine, height: float, attributes: str = "") -> str:
    x, y = f"{line.x:.2f}", f"{height - line.y:.2f}"
    if line.upright:
        attributes += f' transform="rotate(-90 {x} {y})"'
    return (
        f'<text x="{x}" y="{y}" font-size="{line.size:.4g}" textLength="{line.width:.2f}" '
        f'lengthAdjust="spacingAndGlyphs" xml:space="preserve"{attributes}>{escape(line.text, quote=False)}</text>'
    )


def png(drawing: Drawing, scale: float) -> bytes:
    """Text is filled as outlines, since hinting would change its width."""
    painter = _Painter(drawing, scale, outlines=True)
    limits.check(int(painter.pixels.prod()), _PNG_PIXELS, "pixels", "the PNG")
    limits.check(int(painter.pixels.max()), _PNG_SIDE, "pixels on a side", "the PNG")
    return painter.to_bytes("png")


def pdf(drawing: Drawing) -> bytes:
    """A point for each pixel. It bears no date, so that the same drawing gives the same bytes."""
    return _Painter(drawing, 1, outlines=False).to_bytes("pdf", metadata={"CreationDate": None})


class _Painter(Artist):
    """Paints straight onto Matplotlib's renderers, so that no user's style intrudes."""

    def __init__(self, drawing: Drawing, scale: float, outlines: bool) -> None:
        super().__init__()
        self.drawing = drawing
        self.scale = scale
        self.outlines = outlines
        self.pixels = np.maximum(np.round(np.multiply(drawing.size, scale)), 1)
        self.to_pixels = Affine2D().scale(scale)

    def to_bytes(self, kind: str, metadata: dict[str, Any] | None = None) -> bytes:
        from matplotlib.figure import Figure  # slow to import, and only pictures need it

        width, height = (self.pixels + 1e-6) / _DPI  # Matplotlib rounds pixels down
        figure = Figure((width, height), dpi=_DPI, layout="none")  # type: ignore[arg-type]
        figure.add_artist(self)
        file = io.BytesIO()
        whole = figure.bbox_inches.frozen()
        figure.savefig(
            file, format=kind, dpi=_DPI, bbox_inches=whole, facecolor="white", transparent=False, metadata=metadata
        )
        return file.getvalue()

    def draw(self, renderer: Any) -> None:
        drawing = self.drawing
        pen = renderer.new_gc()
        pen.set_snap(False)
        pen.set_foreground(_STROKE)
        pen.set_linewidth(_STROKE_WIDTH * self.scale)
        for stroke in drawing.strokes:
            renderer.draw_path(pen, Path(stroke.reshape(2, 2)), self.to_pixels)
        pen.set_linewidth(0)
        self._paint_dots(renderer, pen, drawing.unlabelled_dots, _UNLABELLED)
        self._paint_dots(renderer, pen, drawing.labelled_dots, _LABELLED)
        for line in drawing.captions:
            self._paint_text(renderer, pen, line, _STROKE)
        for lines in drawing.labels.values():
            for line in lines:
                self._paint_text(renderer, pen, line, _TEXT)
        pen.restore()

    def _paint_dots(self, renderer: Any, pen: Any, points: Array, colour: str) -> None:
        if len(points):
            to_size = Affine2D().scale(self.drawing.dot_radius * self.scale)
            renderer.draw_markers(pen, Path.unit_circle(), to_size, Path(points), self.to_pixels, to_rgba(colour))

    def _paint_text(self, renderer: Any, pen: Any, line: TextLine, colour: str) -> None:
        text = self.drawing.font.drawable(line.text)
        if not text.strip():
            return
        font = self.drawing.font.properties(line.size)
        angle = 90 if line.upright else 0
        to_place = Affine2D().translate(-line.width / 2, 0).rotate_deg(angle).translate(line.x, line.y)
        pen.set_foreground(colour)
        if self.outlines:
            vertices, codes = text_to_path.get_text_path(font, text, ismath=False)
            outline = Path(np.reshape(vertices, (-1, 2)), codes)
            to_size = Affine2D().scale(line.size / text_to_path.FONT_SCALE)
            renderer.draw_path(pen, outline, to_size + to_place + self.to_pixels, to_rgba(colour))
        else:
            x, y = to_place.transform((0, 0))
            renderer.draw_text(pen, x, y, text, font, angle, ismath=False)
