"""Where points and their candidate labels lie."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array

COMPASS = ("north-east", "north-west", "south-west", "south-east", "east", "north", "west", "south")
# Which way each position lies from its point.
DIRECTIONS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 0), (0, 1), (-1, 0), (0, -1)])
_FARTHEST = 1e12


def coordinates(values: Any, columns: int, what: str) -> Array:
    """`values` as a contiguous table of finite floats."""
    try:
        table = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers") from None
    if table.size == 0:
        return table.reshape(0, columns)
    if table.ndim != 2 or table.shape[1] != columns:
        raise InputError(f"{what} must have {columns} numbers a row, not the shape {table.shape}")
    if not -_FARTHEST < table.min() <= table.max() < _FARTHEST:
        raise InputError(f"{what} must be finite, and below {_FARTHEST:g} in size")
    return table


@dataclass(frozen=True, eq=False)
class Geometry:
    """Where an instance's points and candidate labels are drawn.

    Parameters
    ----------
    points : array, shape (n, 2)
        x and y, with y up.
    boxes : array, shape (n·p, 4)
        x0, y0, x1 and y1 of each candidate label.
    kind : "map", "reconstructed" or "graph"
        The boxes of a graph only stand for the candidates: their overlaps mean nothing.
    missing, extra : int
        A reconstructed map lacks `missing` of its instance's conflicts, and shows `extra` overlaps that are none.

    Raises
    ------
    InputError
        If an array has the wrong shape or a value that is not finite, or a box has a negative size.
    """

    points: Array
    boxes: Array
    kind: Literal["map", "reconstructed", "graph"] = "map"
    missing: int = 0
    extra: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", coordinates(self.points, 2, "points"))
        object.__setattr__(self, "boxes", coordinates(self.boxes, 4, "boxes"))
        for count in ("missing", "extra"):
            object.__setattr__(self, count, limits.whole(getattr(self, count), count, 0, 2 * limits.CONFLICTS))
        if self.kind not in ("map", "reconstructed", "graph"):
            raise InputError("a geometry's kind must be map, reconstructed or graph")
        if (self.boxes[:, 2:] < self.boxes[:, :2]).any():
            raise InputError("a box has a negative width or height")


def candidate_boxes(points: Array, sizes: Array, p: int, gap: float = 0.0) -> Array:
    """The boxes of the first p compass positions round each point, `gap` away from it along each axis."""
    if p not in (2, 4, 8):
        raise InputError(f"p must be 2, 4 or 8, not {p}")
    gap = limits.real(gap, "gap", -_FARTHEST, _FARTHEST)
    boxes = np.empty((len(points), p, 4))
    for k, direction in enumerate(DIRECTIONS[:p]):
        boxes[:, k, :2] = points + direction * gap + sizes * (direction - 1) / 2
        boxes[:, k, 2:] = points + direction * gap + sizes * (direction + 1) / 2
    return boxes.reshape(-1, 4)
