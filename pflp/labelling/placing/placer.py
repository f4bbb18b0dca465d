"""Placing boxes by points, in pixels with y up. Tables, Matplotlib and HoloViews all come through here."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pflp.labelling.boxes import is_known, leader_lines
from pflp.labelling.options import Options
from pflp.labelling.pins import NO_POSITION, Pins
from pflp.labelling.placing.fit_most import Progress, fit_most
from pflp.labelling.placing.keep_all import keep_all
from pflp.labelling.placing.leaders import RINGS, Surroundings
from pflp.labelling.placing.obstacles import index_obstacles
from pflp.labelling.placing.shapes import CLEARANCE, LINE, X0, X1, Y0, Y1
from pflp.labelling.placing.tracks import LabelsToPlace, compass_boxes, subset
from pflp.model import limits
from pflp.model.jit import Array

# Why a label is hidden.
SWITCHED_OFF = "switched off"
OUT_OF_BOUNDS = "outside the frame"
NO_ROOM = "no room"

_STRIP_LINES = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacementProblem:
    """What is to be labelled. A row whose point or size is NaN gets no label."""

    points: Array
    sizes: Array
    radii: Array  # of each point's own marker
    markers: Array  # x, y and radius of every marker, labelled or not
    bounds: tuple[float, ...]  # the box that labels stay in
    keep_clear: Array
    priority: Array | None
    pins: Pins


class Placement(NamedTuple):
    """Each row's box and leader as x0, y0, x1, y1, or NaN, and why it is hidden, or ""."""

    boxes: Array
    leaders: Array
    reasons: Array


def place(
    problem: PlacementProblem,
    options: Options,
    progress: Progress = lambda _: None,
    most_conflicts: int = limits.CONFLICTS,
) -> Placement:
    """Put pinned labels where they are pinned, and the others round them."""
    placer = _Placer(problem, options, most_conflicts)
    if options.keep_all:
        placer.keep_all(placer.wanted, progress)
    else:
        # Labels that are forced on go first. Those with no room may cover markers, and at last each other.
        forced = placer.wanted & problem.pins.on
        placer.fit_most(forced, lambda _: progress(0))
        placer.keep_all(forced, lambda _: progress(0))
        placer.fit_most(placer.wanted, progress)
    reasons = np.full(len(problem.points), "", object)
    reasons[~is_known(placer.boxes)] = NO_ROOM
    reasons[~placer.in_bounds] = OUT_OF_BOUNDS
    reasons[problem.pins.off] = SWITCHED_OFF
    return Placement(placer.boxes, placer.leaders(), reasons)


class _Placer:
    """A placement in the making. The `boxes` that one pass fills in are obstacles to the next."""

    def __init__(self, problem: PlacementProblem, options: Options, most_conflicts: int) -> None:
        self.options = options
        self.most_conflicts = most_conflicts
        self.labels = LabelsToPlace(
            points=problem.points,
            sizes=problem.sizes,
            reach=problem.radii + max(options.gap, 2 * CLEARANCE),
            rank=_ranks(problem.priority, len(problem.points)),
        )
        self.bounds = np.array(problem.bounds, float)
        low, high = self.bounds.reshape(2, 2)
        self.in_bounds = ((problem.points >= low) & (problem.points <= high)).all(axis=1)
        self.wanted = self.in_bounds & np.isfinite(problem.sizes).all(axis=1) & ~problem.pins.off
        _, heights = problem.sizes[self.wanted].T
        self.line_height = float(np.median(heights)) if len(heights) else 0.0
        x, y, radius = problem.markers.T
        self.markers = np.column_stack([x, y, x, y, radius])
        self.kept_clear = _shapes(problem.keep_clear, 0)
        self.boxes = self._pinned_boxes(problem.pins)

    def fit_most(self, chosen: Array, progress: Progress) -> None:
        rows = self._unplaced_rows(chosen)
        if not len(rows):
            return
        solid = self._solid_shapes()
        surroundings = Surroundings(
            bounds=self.bounds,
            box_obstacles=index_obstacles(np.vstack([self.markers, solid])),
            leader_obstacles=index_obstacles(solid),
            line_height=self.line_height,
        )
        labels = subset(self.labels, rows)
        self.boxes[rows] = fit_most(labels, surroundings, self.options.leaders, self.options.effort, progress)

    def keep_all(self, chosen: Array, progress: Progress) -> None:
        rows = self._unplaced_rows(chosen)
        if not len(rows):
            return
        solid = self._solid_shapes()
        fewer_and_fewer = [np.vstack([self.markers, solid]), solid, self.kept_clear, solid[:0]]
        obstacles = [index_obstacles(shapes) for shapes in fewer_and_fewer]
        labels = subset(self.labels, rows)
        self.boxes[rows] = keep_all(labels, self.bounds, obstacles, self.options.effort, self.most_conflicts, progress)

    def leaders(self) -> Array:
        """The line from each point to its box, if that lies too far out to do without one."""
        lines = leader_lines(self.labels.points, self.boxes)
        lengths = np.hypot(lines[:, X1] - lines[:, X0], lines[:, Y1] - lines[:, Y0])
        is_far = lengths > self.labels.reach + RINGS[0] * self.line_height / 2
        return np.where(is_far[:, None], lines, np.nan)

    def _pinned_boxes(self, pins: Pins) -> Array:
        corners = pins.corners + self.labels.points if pins.relative else pins.corners
        boxes = np.hstack([corners, corners + self.labels.sizes])
        boxes[~self.wanted] = np.nan
        rows = np.flatnonzero(self.wanted & (pins.compass != NO_POSITION))
        boxes[rows] = compass_boxes(subset(self.labels, rows))[np.arange(len(rows)), pins.compass[rows]]
        return boxes

    def _solid_shapes(self) -> Array:
        """Every obstacle but the markers."""
        return np.vstack([self.kept_clear, _shapes(self.boxes, 0), _shapes(self.leaders(), LINE)])

    def _unplaced_rows(self, chosen: Array) -> Array:
        """The chosen rows with no box yet, strip by strip, so that neighbours on the page are neighbours in memory."""
        rows = np.flatnonzero(chosen & ~is_known(self.boxes))
        x, y = self.labels.points[rows].T
        strips = y // (_STRIP_LINES * self.line_height or 1)
        return rows[np.lexsort((x, strips))]


def _ranks(priority: Array | None, n: int) -> Array:
    """Priorities as whole numbers from 0. A missing one is the lowest."""
    if priority is None:
        return np.zeros(n, np.int64)
    _, ranks = np.unique(np.where(np.isnan(priority), -np.inf, priority), return_inverse=True)
    return ranks.astype(np.int64)


def _shapes(boxes: Array, radius: float) -> Array:
    known = boxes[is_known(boxes)]
    return np.column_stack([known, np.full(len(known), radius)])
