"""Painting a drawing as PNG or PDF."""

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from pflp.labelling.default_style import default_style
from pflp.labelling.output.drawing import Dots, Drawing, Shape, TextLine
from pflp.model import limits

_PNG_PIXELS = 100_000_000
_PNG_SIDE = 65_000
_DPI = 72  # at which a point is a pixel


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
    """Paints straight onto Matplotlib's renderers, which is much faster than an artist for each label."""

    def __init__(self, drawing: Drawing, scale: float, outlines: bool) -> None:
        super().__init__()
        self.drawing = drawing
        self.scale = scale
        self.outlines = outlines
        self.pixels = np.maximum(np.round(np.multiply(drawing.size, scale)), 1)
        self.to_pixels = Affine2D().scale(scale)

    @default_style(but={"pdf.fonttype": 42})  # TrueType: publishers refuse Type 3, in which Łódź cannot be searched
    def to_bytes(self, kind: str, metadata: dict[str, Any] | None = None) -> bytes:
        from matplotlib.figure import Figure  # slow to import, and only pictures need it

        width, height = (self.pixels + 1e-6) / _DPI  # Matplotlib rounds pixels down
        figure = Figure((width, height), dpi=_DPI)
        figure.add_artist(self)
        file = io.BytesIO()
        figure.savefig(file, format=kind, metadata=metadata)
        return file.getvalue()

    def draw(self, renderer: Any) -> None:
        drawing = self.drawing
        pen = renderer.new_gc()
        pen.set_snap(False)
        pen.set_joinstyle("round")
        for shape in (*drawing.base, drawing.strokes):
            self._paint_shape(renderer, pen, shape)
        pen.set_linewidth(0)
        for dots in drawing.dots:
            self._paint_dots(renderer, pen, dots)
        for lines in (drawing.captions, *drawing.labels.values()):
            for line in lines:
                self._paint_text(renderer, pen, line)
        pen.restore()

    def _paint_shape(self, renderer: Any, pen: Any, shape: Shape) -> None:
        pen.set_foreground(shape.colour)
        pen.set_linewidth(shape.width * self.scale)
        paths = [Path(line) for line in shape.lines]
        if shape.width:
            for path in paths:
                renderer.draw_path(pen, path, self.to_pixels)
        else:
            renderer.draw_path(pen, Path.make_compound_path(*paths), self.to_pixels, to_rgba(shape.colour))

    def _paint_dots(self, renderer: Any, pen: Any, dots: Dots) -> None:
        to_size = Affine2D().scale(dots.radius * self.scale)
        renderer.draw_markers(pen, Path.unit_circle(), to_size, Path(dots.points), self.to_pixels, to_rgba(dots.colour))

    def _paint_text(self, renderer: Any, pen: Any, line: TextLine) -> None:
        text = line.font.drawable(line.text)
        if not text.strip():
            return
        font = line.font.properties(line.size)
        angle = 90 if line.upright else 0
        to_place = Affine2D().translate(-line.width / 2, 0).rotate_deg(angle).translate(line.x, line.y)
        pen.set_foreground(line.colour)
        if self.outlines:
            vertices, codes = text_to_path.get_text_path(font, text, ismath=False)
            outline = Path(np.reshape(vertices, (-1, 2)), codes)
            to_size = Affine2D().scale(line.size / text_to_path.FONT_SCALE)
            renderer.draw_path(pen, outline, to_size + to_place + self.to_pixels, to_rgba(line.colour))
        else:
            x, y = to_place.transform((0, 0))
            renderer.draw_text(pen, x, y, text, font, angle, ismath=False)
