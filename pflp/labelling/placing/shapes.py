"""The geometry that every kernel shares.

A box is x0, y0, x1, y1. A shape is a box grown by a radius, so a marker if the box has no size. If the radius is
LINE, the shape is the leader from (x0, y0) to (x1, y1). Boxes slide along an axis, X or Y, within a band of the
other axis, whose edges are called `bottom` and `top` even where it is upright.
"""

import math

from pflp.model.jit import kernel

X, Y = range(2)  # the axes, and the columns of points and sizes
X0, Y0, X1, Y1, RADIUS = range(5)  # the columns of boxes and shapes; on either axis, X0 + axis and X1 + axis
LINE = -1.0
CLEARANCE = 0.004  # pixels between any two things, so that rounding the output cannot make them meet
LINE_CLEARANCE = 0.5  # pixels on each side of a leader

Shape = tuple[float, float, float, float, float]


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def as_xy(axis: int, along: float, across: float) -> tuple[float, float]:
    """x and y, from one coordinate along `axis` and one across it."""
    return (along, across) if axis == X else (across, along)


@kernel
def stretch_in_band(shape: Shape, axis: int, bottom: float, top: float) -> tuple[float, float]:
    """The stretch of `axis` over which a shape lies in the band from `bottom` to `top`. If none, it is (inf, -inf)."""
    along0, across0, along1, across1, radius = shape
    if axis == Y:
        across0, along0, across1, along1, radius = shape

    if radius != LINE:
        radius += CLEARANCE
        from_band = max(across0 - top, bottom - across1, 0.0)
        if from_band >= radius:
            return math.inf, -math.inf
        bulge = math.sqrt(radius * radius - from_band * from_band)
        return along0 - bulge, along1 + bulge

    bottom -= LINE_CLEARANCE
    top += LINE_CLEARANCE
    if min(across0, across1) >= top or max(across0, across1) <= bottom:
        return math.inf, -math.inf
    enters, leaves = along0, along1
    if abs(across1 - across0) > 1e-9:
        slope = (along1 - along0) / (across1 - across0)
        enters = along0 + slope * (clamp(across0, bottom, top) - across0)
        leaves = along0 + slope * (clamp(across1, bottom, top) - across0)
    return min(enters, leaves) - LINE_CLEARANCE, max(enters, leaves) + LINE_CLEARANCE


@kernel
def narrow(low: float, high: float, length: float, start: float, end: float) -> tuple[float, float]:
    """Where from `low` to `high` a box of this length may start, if it must miss the stretch from `start` to `end`.

    A box slides by no more than its length, so it can pass on one side only and one interval remains.
    """
    if start - length >= high or end <= low:
        return low, high
    if start - length < low:
        return end, high
    return low, start - length


@kernel
def box_meets(x0: float, y0: float, x1: float, y1: float, shape: Shape) -> bool:
    start, end = stretch_in_band(shape, X, y0, y1)
    return start < x1 and end > x0


@kernel
def leader_meets_box(line: Shape, shape: Shape) -> bool:
    """Whether `shape` is a box, and the leader meets it."""
    return shape[RADIUS] != LINE and box_meets(shape[X0], shape[Y0], shape[X1], shape[Y1], line)


@kernel
def leaders_cross(line: Shape, shape: Shape) -> bool:
    """Whether `shape` is a leader, and the two cross."""
    return shape[RADIUS] == LINE and _separates_ends(line, shape) and _separates_ends(shape, line)


@kernel
def _separates_ends(line: Shape, other: Shape) -> bool:
    """Whether the ends of `other` lie on opposite sides of `line`."""
    dx = line[X1] - line[X0]
    dy = line[Y1] - line[Y0]
    side_of_start = dx * (other[Y0] - line[Y0]) - dy * (other[X0] - line[X0])
    side_of_end = dx * (other[Y1] - line[Y0]) - dy * (other[X1] - line[X0])
    return side_of_start * side_of_end < 0


@kernel
def leader(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> Shape:
    """The line from a point to the nearest place on its box."""
    return x, y, clamp(x, x0, x1), clamp(y, y0, y1), LINE
