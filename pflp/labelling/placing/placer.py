"""Placing boxes by points, in pixels with y up. Tables, Matplotlib and HoloViews all come through here."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from pflp.labelling.boxes import centres, holds, is_known, leader_lines
from pflp.labelling.options import Options
from pflp.labelling.pins import NO_POSITION, Pins
from pflp.labelling.placing.fit_most import Fitting, Progress
from pflp.labelling.placing.keep_all import keep_all
from pflp.labelling.placing.labels import CLEAR_MARGIN, LARGEST_DOT, make_labels
from pflp.labelling.placing.leaders import SHORTEST
from pflp.labelling.placing.obstacles import box_shapes, index_obstacles, line_shapes, marker_shapes
from pflp.labelling.placing.shapes import CLEARANCE, X0, X1, Y0, Y1
from pflp.labelling.placing.shown import whiskers
from pflp.labelling.placing.tracks import compass_boxes
from pflp.model import limits
from pflp.model.jit import Array
from pflp.tables.table import BOX_COLUMNS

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
    markers: Array  # x, y and radius of every marker, labelled or not; `thin` makes its own
    bounds: tuple[float, ...]  # the box that labels stay in
    keep_clear: Array
    priority: Array | None
    pins: Pins
    lines: Array | int = 1  # of text in each label
    stays_hidden: Array | None = None  # the rows that get no label, as if they had no room
    thin: bool = False  # whether a row's marker is drawn only with its label, or if it is pinned on
    ink: Array = field(default_factory=lambda: np.zeros((0, 4)))  # boxes that labels keep off, but leaders may cross
    faint_ink: Array = field(default_factory=lambda: np.zeros((0, 4)))  # a label would rather cross it than move out
    long_leaders: bool = False  # whether a leader may be as long as it needs to be
    word_gap: float = 0.35  # between boxes side by side, in lines of text, so that two names do not read as one


class Placement(NamedTuple):
    """Each row's box and leader as x0, y0, x1, y1, or NaN; why it is hidden, or ""; and if its marker is drawn."""

    boxes: Array
    leaders: Array
    reasons: Array
    drawn: Array

    def table(self, texts: list[str], points: Array) -> pd.DataFrame:
        """The columns that every table of labels has."""
        return pd.DataFrame(
            {
                "row": np.arange(len(texts)),
                "text": pd.array(texts, object),
                "shown": self.reasons == "",
                **dict(zip((*BOX_COLUMNS, "x", "y"), np.hstack([self.boxes, points]).T, strict=True)),
                "leader": is_known(self.leaders),
                "reason": pd.array(self.reasons, object),
                "drawn": self.drawn,
            }
        )


def place(
    problem: PlacementProblem,
    options: Options,
    progress: Progress = lambda _: None,
    most_conflicts: int = limits.CONFLICTS,
) -> Placement:
    """Put pinned labels where they are pinned, and the others round them."""
    placer = _Placer(problem, options, most_conflicts)
    if options.keep_all:
        placer.stays_drawn |= placer.wanted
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
    return Placement(placer.boxes, placer.leaders(), reasons, placer.drawn())


class _Placer:
    """A placement in the making. The `boxes` that one pass fills in are obstacles to the next."""

    def __init__(self, problem: PlacementProblem, options: Options, most_conflicts: int) -> None:
        self.problem = problem
        self.options = options
        self.most_conflicts = most_conflicts
        self.labels = make_labels(problem.points, problem.sizes, problem.radii, options.gap, problem.priority)
        self.bounds = np.array(problem.bounds, float)
        self.in_bounds = holds(self.bounds, problem.points)
        self.wanted = self.in_bounds & np.isfinite(problem.sizes).all(axis=1) & ~problem.pins.off
        self.stays_drawn = self.in_bounds & problem.pins.on if problem.thin else np.isfinite(problem.points).all(axis=1)
        heights = (self.labels.height / problem.lines)[self.wanted]
        self.line_height = float(np.median(heights)) if len(heights) else 0.0
        if problem.stays_hidden is not None:
            self.wanted &= ~problem.stays_hidden
        self.boxes = self._pinned_boxes(problem.pins)

    def fit_most(self, chosen: Array, progress: Progress) -> None:
        if self.problem.thin:
            chosen = chosen & (self.stays_drawn | ~self._would_confuse_placed_labels())
        rows = self._unplaced_rows(chosen)
        if not len(rows):
            return
        solid = self._solid_shapes()
        ink = box_shapes(self.problem.ink)
        word_gap = self.problem.word_gap * self.line_height
        beside_placed = box_shapes(whiskers(self.boxes, self.line_height, word_gap))
        shapes = [marker_shapes(self._markers()), ink, solid, beside_placed]
        faint_ink = box_shapes(self.problem.faint_ink)
        self.boxes[rows] = Fitting(
            labels=self.labels[rows],
            bounds=self.bounds,
            obstacles=index_obstacles(*shapes),
            preferred=[index_obstacles(*shapes, faint_ink)] if len(faint_ink) else [],
            solid=solid,
            ink=ink,
            word_gap=word_gap,
            line_height=self.line_height,
            effort=self.options.effort,
            thin=self.problem.thin,
            leaders=self.options.leaders,
            long_leaders=self.problem.long_leaders,
            progress=progress,
        ).run()

    def keep_all(self, chosen: Array, progress: Progress) -> None:
        rows = self._unplaced_rows(chosen)
        if not len(rows):
            return
        solid = self._solid_shapes()
        marks = [marker_shapes(self._markers(), are_rivals=False), box_shapes(self.problem.ink)]
        fewer_and_fewer = [np.vstack([*marks, solid]), solid, box_shapes(self.problem.keep_clear), solid[:0]]
        obstacles = [index_obstacles(shapes) for shapes in fewer_and_fewer]
        labels = self.labels[rows]
        self.boxes[rows] = keep_all(labels, self.bounds, obstacles, self.options.effort, self.most_conflicts, progress)

    def leaders(self) -> Array:
        """The line from each point to its box, if that lies too far out to do without one."""
        lines = leader_lines(self.problem.points, self.boxes)
        is_far = _lengths(lines) > self.labels.reach + SHORTEST * self.line_height / 2
        return np.where(is_far[:, None], lines, np.nan)

    def drawn(self) -> Array:
        return self.stays_drawn | is_known(self.boxes)

    def _markers(self) -> Array:
        """Those that are certain to be drawn."""
        if not self.problem.thin:
            return self.problem.markers
        return np.column_stack([self.problem.points, self.problem.radii])[self.drawn()]

    def _would_confuse_placed_labels(self) -> Array:
        """Whether each row's marker would lie under a label that is placed already, or as near to it as its own."""
        would_confuse = np.zeros(len(self.labels), bool)
        placed = np.flatnonzero(is_known(self.boxes))
        if not len(placed):
            return would_confuse
        points = self.problem.points
        radii = self.problem.radii
        beyond_radius = self.options.gap + CLEAR_MARGIN + 3 * CLEARANCE
        wanted = np.flatnonzero(self.wanted)
        furthest = np.hypot(*self.problem.sizes[placed].T) / 2 + radii[wanted].max() + beyond_radius
        nearby = cKDTree(points[wanted]).query_ball_point(centres(self.boxes[placed]), furthest)
        owners = np.repeat(placed, [len(near) for near in nearby])
        others = wanted[np.concatenate(nearby).astype(int)]
        room = np.maximum(radii[others], np.minimum(radii[owners], LARGEST_DOT)) + beyond_radius
        would_confuse[others[_lengths(leader_lines(points[others], self.boxes[owners])) < room]] = True
        return would_confuse

    def _pinned_boxes(self, pins: Pins) -> Array:
        corners = self.problem.points + pins.corners
        boxes = np.hstack([corners, corners + self.problem.sizes])
        boxes[~self.wanted] = np.nan
        rows = np.flatnonzero(self.wanted & (pins.compass != NO_POSITION))
        boxes[rows] = compass_boxes(self.labels[rows])[np.arange(len(rows)), pins.compass[rows]]
        return boxes

    def _solid_shapes(self) -> Array:
        """The obstacles that not even a leader may cross."""
        return np.vstack([box_shapes(self.problem.keep_clear), box_shapes(self.boxes), line_shapes(self.leaders())])

    def _unplaced_rows(self, chosen: Array) -> Array:
        """The chosen rows with no box yet, strip by strip, so that neighbours on the page are neighbours in memory."""
        rows = np.flatnonzero(chosen & ~is_known(self.boxes))
        x, y = self.problem.points[rows].T
        strips = y // (_STRIP_LINES * self.line_height or 1)
        return rows[np.lexsort((x, strips))]


def _lengths(lines: Array) -> Array:
    return np.hypot(lines[:, X1] - lines[:, X0], lines[:, Y1] - lines[:, Y0])
