"""A user's pins and areas, and the earlier placement that stays as it was away from her latest changes."""

from dataclasses import dataclass, replace

import numpy as np

from pflp.labelling.boxes import enclosing, grown, is_known, lower_left, upper_right
from pflp.labelling.pins import Pins
from pflp.labelling.placing.placer import PlacementProblem
from pflp.model.jit import Array

_NEIGHBOURHOOD = 5  # round a change, in ems; labels further off stay where they are
_MOST_CHANGES = 500  # with more, all labels are placed again


@dataclass(frozen=True, eq=False)
class Placed:
    """Where labels were put. It counts only as long as they are labelled with the same `fingerprint`."""

    fingerprint: str  # of the points, the page and the settings that bear on placing
    corners: Array  # on the page, or NaN for a label that was not shown
    areas: Array  # that were kept clear
    is_recorded: Array  # whether a row's place is known at all
    is_edited: Array  # whether its pin has changed since

    @classmethod
    def whole(cls, fingerprint: str, corners: Array, areas: Array) -> "Placed":
        return cls(fingerprint, corners, areas, np.ones(len(corners), bool), np.zeros(len(corners), bool))


@dataclass(frozen=True, eq=False, kw_only=True)
class Edits:
    pins: Pins
    areas: Array  # to keep clear
    page_size: tuple[float, float] | None = None  # that the areas were marked on
    font_size: float | None = None  # that the pins' corners were chosen for
    placed: Placed | None = None

    def fitted(self, page_size: tuple[float, float], font_size: float) -> "Edits":
        """Areas follow the page. Corners follow the type, or a label to the west would grow over its point."""
        stretch = np.divide(page_size, self.page_size or page_size)
        growth = font_size / (self.font_size or font_size)
        pins = replace(self.pins, corners=self.pins.corners * growth)
        areas = self.areas * np.tile(stretch, 2)
        return replace(self, pins=pins, areas=areas, page_size=page_size, font_size=font_size)


def holding_the_rest(problem: PlacementProblem, placed: Placed, font_size: float) -> PlacementProblem:
    """The problem in which each label that is far from every change stays where it was, or stays hidden."""
    points, sizes = problem.points, problem.sizes
    pinned = points + problem.pins.corners
    spans = enclosing(points, placed.corners, placed.corners + sizes)
    reaches = enclosing(lower_left(spans), upper_right(spans), points - sizes, points + sizes, pinned, pinned + sizes)
    changed_areas = set(map(tuple, problem.keep_clear)) ^ set(map(tuple, placed.areas))
    changes = np.vstack([reaches[placed.is_edited & is_known(reaches)], *changed_areas])
    if len(changes) > _MOST_CHANGES:
        return problem

    stays = placed.is_recorded & ~problem.pins.has_place
    for near in grown(changes, _NEIGHBOURHOOD * font_size):
        is_beyond = (lower_left(spans) > upper_right(near)) | (upper_right(spans) < lower_left(near))
        stays &= is_beyond.any(axis=1)
    pins = problem.pins.copy()
    pins.corners[stays] = (placed.corners - points)[stays]
    return replace(problem, pins=pins, stays_hidden=stays & ~is_known(placed.corners) & ~pins.on)
