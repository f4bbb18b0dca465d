"""The geometry that every kernel shares.

A shape is x0, y0, x1, y1, r: a rectangle grown by the radius r, so a marker if it has no size. If r is LINE, it is
the leader from (x0, y0) to (x1, y1). Boxes slide along an axis, 0 or 1, within a band of the other.
"""

import math

from pflp.model.jit import kernel

LINE = -1.0
CLEARANCE = 0.004  # pixels between any two things, so that rounding the output cannot make them meet
LINE_CLEARANCE = 0.5  # pixels on each side of a leader

Shape = tuple[float, float, float, float, float]


@kernel
def shadow(shape: Shape, axis: int, bottom: float, top: float) -> tuple[float, float]:
    """The stretch of `axis` over which a shape lies in the band from `bottom` to `top`. If none, it is (inf, -inf)."""
    a0, b0, a1, b1, r = shape if axis == 0 else (shape[1], shape[0], shape[3], shape[2], shape[4])
    if r != LINE:
        r += CLEARANCE
        away = max(b0 - top, bottom - b1, 0.0)
        if away >= r:
            return math.inf, -math.inf
        r = math.sqrt(r * r - away * away)
        return a0 - r, a1 + r
    bottom, top = bottom - LINE_CLEARANCE, top + LINE_CLEARANCE
    if min(b0, b1) >= top or max(b0, b1) <= bottom:
        return math.inf, -math.inf
    if abs(b1 - b0) > 1e-9:
        slope = (a1 - a0) / (b1 - b0)
        a0, a1 = a0 + slope * (min(max(b0, bottom), top) - b0), a0 + slope * (min(max(b1, bottom), top) - b0)
    return min(a0, a1) - LINE_CLEARANCE, max(a0, a1) + LINE_CLEARANCE


@kernel
def narrow(low: float, high: float, length: float, start: float, end: float) -> tuple[float, float]:
    """Where from `low` to `high` a box of this length may start, if it must miss the stretch from `start` to `end`.

    A box slides by no more than its length, so it can pass on one side only and one interval remains.
    """
    if start - length >= high or end <= low:
        return low, high
    return (end, high) if start - length < low else (low, start - length)


@kernel
def covers(x0: float, y0: float, x1: float, y1: float, shape: Shape) -> bool:
    """Whether a box meets a shape."""
    start, end = shadow(shape, 0, y0, y1)
    return start < x1 and end > x0


@kernel
def strikes(line: Shape, shape: Shape) -> bool:
    """Whether a leader meets a shape that is a box."""
    return shape[4] != LINE and covers(shape[0], shape[1], shape[2], shape[3], line)


@kernel
def crosses(line: Shape, shape: Shape) -> bool:
    """Whether a leader meets a shape that is a leader."""
    return shape[4] == LINE and _parts(line, shape) and _parts(shape, line)


@kernel
def _parts(line: Shape, other: Shape) -> bool:
    """Whether the ends of `other` lie on opposite sides of `line`."""
    dx, dy = line[2] - line[0], line[3] - line[1]
    first = dx * (other[1] - line[1]) - dy * (other[0] - line[0])
    return first * (dx * (other[3] - line[1]) - dy * (other[2] - line[0])) < 0


@kernel
def leader(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> Shape:
    """The line from a point to the nearest place on its box."""
    return x, y, min(max(x, x0), x1), min(max(y, y0), y1), LINE
