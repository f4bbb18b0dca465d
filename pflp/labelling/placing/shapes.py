"""The geometry that every kernel shares.

A box is x0, y0, x1, y1, and so is a line from (x0, y0) to (x1, y1). A box slides along an axis, X or Y, within a band
of the other axis. Whatever lies in that band blocks a stretch of it.
"""

import math
from typing import NamedTuple

from pflp.model.jit import kernel

X, Y = range(2)  # the axes, and the columns of points and sizes
X0, Y0, X1, Y1 = range(4)  # the columns of boxes and lines
CLEARANCE = 0.004  # pixels between any two things, so that rounding the output cannot make them meet
LINE_CLEARANCE = 1.5  # pixels on each side of a leader

Box = tuple[float, float, float, float]
Stretch = tuple[float, float]  # its start and its end; (inf, -inf) is none


class Band(NamedTuple):
    """Its edges are called `bottom` and `top` even where it is upright."""

    axis: int
    bottom: float
    top: float


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def part_of_band(band: Band, start: float, end: float) -> Box:
    if band.axis == X:
        return start, band.bottom, end, band.top
    return band.bottom, start, band.top, end


@kernel
def box_in_band(box: Box, radius: float, band: Band) -> Stretch:
    """The stretch over which a box, grown by a radius, lies in a band. A marker is a box of no size."""
    along0, across0, along1, across1 = box
    if band.axis == Y:
        across0, along0, across1, along1 = box
    radius += CLEARANCE
    from_band = max(max(across0 - band.top, band.bottom - across1), 0.0)
    if from_band >= radius:
        return math.inf, -math.inf
    bulge = math.sqrt(radius * radius - from_band * from_band)
    return along0 - bulge, along1 + bulge


@kernel
def line_in_band(line: Box, band: Band) -> Stretch:
    """The stretch over which a leader lies in a band."""
    along0, across0, along1, across1 = line
    if band.axis == Y:
        across0, along0, across1, along1 = line
    bottom = band.bottom - LINE_CLEARANCE
    top = band.top + LINE_CLEARANCE
    if min(across0, across1) >= top or max(across0, across1) <= bottom:
        return math.inf, -math.inf
    enters, leaves = along0, along1
    if abs(across1 - across0) > 1e-9:
        slope = (along1 - along0) / (across1 - across0)
        enters = along0 + slope * (clamp(across0, bottom, top) - across0)
        leaves = along0 + slope * (clamp(across1, bottom, top) - across0)
    return min(enters, leaves) - LINE_CLEARANCE, max(enters, leaves) + LINE_CLEARANCE


@kernel
def spanning(one: Stretch, other: Stretch) -> Stretch:
    start, end = one
    other_start, other_end = other
    return min(start, other_start), max(end, other_end)


@kernel
def narrow(low: float, high: float, after: float, before: float) -> Stretch:
    """What is left from `low` to `high` for a box that may not start after `after` and before `before`.

    A box slides by no more than its length, so it can pass on one side only and one interval remains.
    """
    if after >= high or before <= low:
        return low, high
    if after < low:
        return before, high
    return low, after


@kernel
def leader(x: float, y: float, box: Box) -> Box:
    """The line from a point to the nearest place on a box."""
    x0, y0, x1, y1 = box
    return x, y, clamp(x, x0, x1), clamp(y, y0, y1)


@kernel
def length_of(line: Box) -> float:
    x0, y0, x1, y1 = line
    return math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))


@kernel
def line_meets_box(line: Box, box: Box) -> bool:
    x0, y0, x1, y1 = box
    start, end = line_in_band(line, Band(X, y0, y1))
    return start < x1 and end > x0


@kernel
def lines_cross(line: Box, other: Box) -> bool:
    return _separates_ends(line, other) and _separates_ends(other, line)


@kernel
def _separates_ends(line: Box, other: Box) -> bool:
    """Whether the ends of `other` lie on opposite sides of `line`."""
    dx = line[X1] - line[X0]
    dy = line[Y1] - line[Y0]
    side_of_start = dx * (other[Y0] - line[Y0]) - dy * (other[X0] - line[X0])
    side_of_end = dx * (other[Y1] - line[Y0]) - dy * (other[X1] - line[X0])
    return side_of_start * side_of_end < 0
