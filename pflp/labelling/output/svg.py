"""Writing a drawing as SVG."""

from html import escape

import numpy as np

from pflp.labelling.output.drawing import TEXT, Dots, Drawing, Shape, TextLine
from pflp.model.jit import Array

_BASE_STEPS = 10  # to a pixel, in the base map's coordinates


def svg(drawing: Drawing) -> str:
    """Real text. Each line states its length, so it keeps to its box in a browser that lacks the font."""
    width, height = drawing.size
    fonts = escape(", ".join(f"'{family}'" for family in drawing.font.families) + ", Verdana, sans-serif")
    labels = [(row, line) for row, lines in drawing.labels.items() for line in lines if line.text]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="{fonts}" text-anchor="middle" '
            'text-rendering="geometricPrecision">',
            f'<rect width="{width:g}" height="{height:g}" fill="white"/>',
            *_base(drawing.base, height),
            _strokes(drawing.strokes, height),
            *(_dots(dots, height) for dots in drawing.dots),
            f'<g fill="{TEXT}">',
            *(_text(line, height) for line in drawing.captions),
            *(_text(line, height, f' data-row="{row}"') for row, line in labels),
            "</g></svg>\n",
        ]
    )


def _base(shapes: list[Shape], height: float) -> list[str]:
    """Whole steps from each vertex to the next, which take a third of the room of its coordinates."""
    if not shapes:
        return []
    paths = [f'<path d="{"".join(map(_steps, shape.lines))}" {_paint(shape, _BASE_STEPS)}/>' for shape in shapes]
    transform = f"translate(0 {height:g}) scale({1 / _BASE_STEPS:g} {-1 / _BASE_STEPS:g})"
    return [f'<g id="basemap" transform="{transform}" stroke-linejoin="round">', *paths, "</g>"]


def _steps(line: Array) -> str:
    vertices = np.round(line * _BASE_STEPS).astype(int)
    x, y = vertices[0]
    steps = " ".join(map(str, np.diff(vertices, axis=0).ravel().tolist()))
    return f"M{x} {y}l{steps.replace(' -', '-')}"


def _paint(shape: Shape, scale: float = 1) -> str:
    if shape.width:
        return f'fill="none" stroke="{shape.colour}" stroke-width="{shape.width * scale:g}"'
    return f'fill="{shape.colour}"'


def _strokes(strokes: Shape, height: float) -> str:
    lines = (f"M{x0:.2f} {height - y0:.2f}L{x1:.2f} {height - y1:.2f}" for (x0, y0), (x1, y1) in strokes.lines)
    return f'<path d="{"".join(lines)}" {_paint(strokes)}/>'


def _dots(dots: Dots, height: float) -> str:
    circles = (f'<circle cx="{x:.2f}" cy="{height - y:.2f}" r="{dots.radius:g}"/>' for x, y in dots.points.tolist())
    return f'<g fill="{dots.colour}">{"".join(circles)}</g>'


def _text(line: TextLine, height: float, attributes: str = "") -> str:
    x, y = f"{line.x:.2f}", f"{height - line.y:.2f}"
    if line.upright:
        attributes += f' transform="rotate(-90 {x} {y})"'
    if line.font.bold:
        attributes += ' font-weight="bold"'
    if line.colour != TEXT:
        attributes += f' fill="{line.colour}"'
    return (
        f'<text x="{x}" y="{y}" font-size="{line.size:.4g}" textLength="{line.width:.2f}" '
        f'lengthAdjust="spacingAndGlyphs" xml:space="preserve"{attributes}>{escape(line.text, quote=False)}</text>'
    )
