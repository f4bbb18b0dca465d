"""Placing labels on a chart, whichever library draws it. Lengths count from the lower left corner of its frame."""

from typing import Any, NamedTuple

import numpy as np

from pflp.adapters.plot_points import PlotPoints
from pflp.adapters.positions import CENTRE, WORD_GAP, centred_boxes, stacked_boxes
from pflp.labelling.boxes import count_in_conflict, grown, holds, is_known, lower_left
from pflp.labelling.fonts import count_lines
from pflp.labelling.notes import not_shown
from pflp.labelling.options import Options
from pflp.labelling.pins import NO_POSITION, Pins, rectangles
from pflp.labelling.placing.placer import NO_ROOM, OUT_OF_BOUNDS, Placement, PlacementProblem, place
from pflp.labelling.placing.shapes import LINE_CLEARANCE, X, Y
from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS
from pflp.model.jit import Array

ALIGNMENTS: dict[int, Any] = {-1: "left", 0: "center", 1: "right"}  # for each of `leanings`
_ROUNDING = 1e-3  # a point so near the frame lies on it
_FAINT = 0.35  # of the contrast of a black line on white, one point wide
_STACKED = {"west": (X, -1), "east": (X, 1), "south": (Y, -1), "north": (Y, 1)}  # the axis, and the way along it


class ChartView(NamedTuple):
    """What a chart shows at one moment."""

    size: Array
    points: Array
    radii: Array  # of the points' own markers
    markers: Array  # x, y and radius of those to avoid
    ink: Array  # boxes over all its other marks
    faint_ink: Array  # and over those that a label would rather cross than leave its point
    words: Array  # the boxes of its texts, legends and insets, which leaders avoid too
    walls: dict[str, float]  # the x of the frame's "west" and "east" lines, if they are drawn


class ChartLabeller:
    """Places labels as the caller has asked, on each view of a chart."""

    def __init__(self, points: PlotPoints, keep_clear: Any, position: Any, **options: Any) -> None:
        if position is not None and not (isinstance(position, str) and position in (CENTRE, "centre", *COMPASS)):
            raise InputError(f"position must be one of {', '.join((CENTRE, *COMPASS))}, not {str(position)[:40]!r}")
        if options["keep_all"]:  # it leaves every label by its point
            options["leaders"] = False
        self.points = points
        self.options = Options.among(options)
        self.keep_clear = rectangles(keep_clear)  # in fractions of the frame
        self.position = CENTRE if position == "centre" else position

    def place(self, chart: ChartView, sizes: Array, pins: Pins) -> Placement:
        on_frame = np.clip(chart.points, 0, chart.size)
        in_view = (np.abs(chart.points - on_frame) <= _ROUNDING).all(axis=1)
        points = np.where(in_view[:, None], on_frame, chart.points)
        keep_clear = self.keep_clear * np.tile(chart.size, 2)

        pins = pins.copy()
        is_wanted = in_view & is_known(sizes) & ~pins.off
        chart = chart._replace(points=np.where(is_wanted[:, None], points, np.nan))
        self._pin_to_position(chart, sizes, pins, np.vstack([chart.words, keep_clear]))
        stack_leaders = self._stack(chart, sizes, pins)

        # A leader could not start from among words, so those round a point count as mere ink.
        is_round_point = np.array([holds(box, points).any() for box in grown(chart.words, LINE_CLEARANCE)], bool)
        own_markers = np.column_stack([points, chart.radii])
        problem = PlacementProblem(
            points=points,
            sizes=sizes,
            lines=count_lines(self.points.texts),
            radii=chart.radii,
            markers=_in_view(np.vstack([chart.markers, own_markers]), chart.size),
            bounds=(0, 0, *chart.size),
            keep_clear=np.vstack([keep_clear, chart.words[~is_round_point]]),
            priority=self.points.priority,
            pins=pins,
            ink=np.vstack([chart.ink, chart.words[is_round_point]]),
            faint_ink=chart.faint_ink,
            long_leaders=True,
            word_gap=WORD_GAP,
        )
        placement = place(problem, self.options)
        placement.reasons[[not text for text in self.points.texts]] = "no text"
        return placement._replace(leaders=np.where(is_known(stack_leaders)[:, None], stack_leaders, placement.leaders))

    def notes(self, placement: Placement, pins: Pins) -> list[str]:
        """Counted warnings of the labels that a placement fails."""
        notes = []
        if crowded_out := int((placement.reasons == NO_ROOM).sum()):
            remedy = "a larger figure or a smaller font" if self.options.leaders else "leaders=True"
            notes.append(f"{not_shown(crowded_out, NO_ROOM)}; {remedy} would help")
        if len(placement.reasons) and (placement.reasons == OUT_OF_BOUNDS).all():
            notes.append(not_shown(len(placement.reasons), OUT_OF_BOUNDS))
        has_pins = self.position or (pins.on | pins.has_place).any()
        if has_pins and not self.options.keep_all and (count := count_in_conflict(placement.boxes)):
            notes.append(f"pinned or forced labels that overlap: {count:,}")
        return notes

    def _pin_to_position(self, chart: ChartView, sizes: Array, pins: Pins, taken: Array) -> None:
        """Pin the labels that have no pin of their own. One that cannot be centred stays free."""
        points = chart.points
        rows = np.flatnonzero(is_known(points) & ~pins.has_place)
        if self.position == CENTRE:
            if self.points.priority is not None:
                rows = rows[np.argsort(-self.points.priority[rows], kind="stable")]
            pinned = np.hstack([points + pins.corners, points + pins.corners + sizes])
            boxes = centred_boxes(points[rows], sizes[rows], chart.size, np.vstack([taken, pinned[is_known(pinned)]]))
            pins.corners[rows] = lower_left(boxes) - points[rows]
        elif self.position:
            pins.compass[rows] = COMPASS.index(self.position)

    def _stack(self, chart: ChartView, sizes: Array, pins: Pins) -> Array:
        """Turn pins to the four sides into corners that do not overlap, and return the leaders that they need."""
        leaders = np.full((len(sizes), 4), np.nan)
        for side, (axis, sign) in _STACKED.items():
            rows = np.flatnonzero(is_known(chart.points) & (pins.compass == COMPASS.index(side)))
            points = chart.points[rows]
            reach = chart.radii[rows] + self.options.gap
            boxes, leaders[rows] = stacked_boxes(points, sizes[rows], reach, axis, sign, chart.walls.get(side, np.nan))
            pins.compass[rows] = NO_POSITION
            pins.corners[rows] = lower_left(boxes) - points
        return leaders


def is_faint(colours: Any, background: Any, width: float) -> bool:
    """Whether lines of these RGBA colours, and this width in points, stand out too little to be in a label's way."""
    rgb, alphas = np.hsplit(np.reshape(colours, (-1, 4)), [3])
    paper = background[:3] if background[3] else 1
    return bool((np.abs(rgb - paper) * alphas).max(initial=0) * min(width, 1) < _FAINT)


def own_radii(points: Array, markers: Array) -> Array:
    """The radius of the largest marker at each point, or 0."""
    centres, radii = np.hsplit(markers, [2])
    x, y = np.vstack([points, centres]).round(2).T
    with np.errstate(invalid="ignore"):
        spots, spot_of = np.unique(x + 1j * y, return_inverse=True)
    largest = np.zeros(len(spots))
    np.fmax.at(largest, spot_of[len(points) :], radii.ravel())
    return largest[spot_of[: len(points)]]


def _in_view(markers: Array, size: Array) -> Array:
    """Those markers (x, y, radius) that reach into a view from (0, 0) to `size`."""
    centres, radii = np.hsplit(markers, [2])
    return markers[(np.abs(centres - size / 2) <= size / 2 + radii).all(axis=1)]
