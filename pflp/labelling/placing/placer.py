"""Placing boxes by points, in pixels with y up. Tables, Matplotlib and HoloViews all come through here."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pflp.labelling.options import Options
from pflp.labelling.pins import Pins
from pflp.labelling.placing.fit_most import Progress, fit_most
from pflp.labelling.placing.keep_all import crowd
from pflp.labelling.placing.leaders import RINGS, Ground
from pflp.labelling.placing.obstacles import index_obstacles
from pflp.labelling.placing.shapes import CLEARANCE, LINE
from pflp.labelling.placing.tracks import Labels, compass_boxes
from pflp.model import limits
from pflp.model.jit import Array


@dataclass(frozen=True, eq=False)
class PlacementProblem:
    """What is to be labelled. A row whose point or size is NaN gets no label.

    `markers` (x, y, radius) holds every marker, labelled or not, and `radii` that of each point's own.
    """

    points: Array
    sizes: Array
    radii: Array
    markers: Array
    frame: tuple[float, ...]
    keep_clear: Array
    priority: Array | None
    pins: Pins


class Placement(NamedTuple):
    """Each row's box and leader as x0, y0, x1, y1, or NaN, and why it is hidden, or ""."""

    boxes: Array
    leaders: Array
    reasons: Array


def place(
    scene: PlacementProblem, options: Options, progress: Progress = lambda _: None, conflicts: int = limits.CONFLICTS
) -> Placement:
    points, sizes, pins = scene.points, scene.sizes, scene.pins
    frame = np.array(scene.frame, float)
    reach = scene.radii + max(options.gap, 2 * CLEARANCE)
    inside = ((points >= frame[:2]) & (points <= frame[2:])).all(axis=1)
    wanted = inside & np.isfinite(sizes).all(axis=1) & ~pins.off
    corners = pins.corners + points if pins.relative else pins.corners
    boxes = np.where(wanted[:, None], np.hstack([corners, corners + sizes]), np.nan)
    rows = np.flatnonzero(wanted & (pins.compass >= 0))
    boxes[rows] = compass_boxes(points[rows], sizes[rows], reach[rows])[np.arange(len(rows)), pins.compass[rows]]
    line = float(np.median(sizes[wanted, 1])) if wanted.any() else 0.0
    markers = np.column_stack([scene.markers[:, [0, 1, 0, 1]], scene.markers[:, 2]])
    clear = _shapes(scene.keep_clear, 0)
    rank = _ranks(scene.priority, len(points))

    def solid() -> Array:
        return np.vstack([clear, _shapes(boxes, 0), _shapes(_leaders(points, boxes, reach, line), LINE)])

    def unplaced(chosen: Array) -> tuple[Array, Labels]:
        rows = _in_strips(points, np.flatnonzero(chosen & np.isnan(boxes[:, 0])), line)
        return rows, Labels(points[rows], sizes[rows], reach[rows], rank[rows])

    def hide_some(chosen: Array, progress: Progress) -> None:
        rows, labels = unplaced(chosen)
        if len(rows):
            ground = Ground(frame, index_obstacles(np.vstack([markers, solid()])), index_obstacles(solid()), line)
            boxes[rows] = fit_most(labels, ground, options.leaders, options.effort, progress)

    def keep(chosen: Array, progress: Progress) -> None:
        rows, labels = unplaced(chosen)
        if len(rows):
            obstacles = [
                index_obstacles(shapes) for shapes in (np.vstack([markers, solid()]), solid(), clear, clear[:0])
            ]
            boxes[rows] = crowd(labels, frame, obstacles, options.effort, conflicts, progress)

    if options.keep_all:
        keep(wanted, progress)
    else:
        # Labels that are forced on go first. Those with no room may cover markers, and at last each other.
        hide_some(wanted & pins.on, lambda _: progress(0))
        keep(wanted & pins.on, lambda _: progress(0))
        hide_some(wanted, progress)
    reasons = np.select(
        [pins.off, ~inside, np.isnan(boxes[:, 0])], ["switched off", "outside the frame", "no room"], ""
    )
    return Placement(boxes, _leaders(points, boxes, reach, line), reasons.astype(object))


def _in_strips(points: Array, rows: Array, line: float) -> Array:
    """`rows`, ordered so that neighbours on the page are neighbours in memory."""
    return rows[np.lexsort((points[rows, 0], points[rows, 1] // (20 * line or 1)))]


def _ranks(priority: Array | None, n: int) -> Array:
    """Priorities as whole numbers from 0. A missing one is the lowest."""
    if priority is None:
        return np.zeros(n, np.int64)
    return np.unique(np.where(np.isnan(priority), -np.inf, priority), return_inverse=True)[1].astype(np.int64)


def _shapes(rectangles: Array, radius: float) -> Array:
    known = rectangles[~np.isnan(rectangles[:, 0])]
    return np.column_stack([known, np.full(len(known), radius)])


def _leaders(points: Array, boxes: Array, reach: Array, line: float) -> Array:
    """The line from each point to its box, if that lies too far out to do without one."""
    ends = np.clip(points, boxes[:, :2], boxes[:, 2:])
    far = np.hypot(*(ends - points).T) > reach + RINGS[0] * line / 2
    return np.where(far[:, None], np.hstack([points, ends]), np.nan)
