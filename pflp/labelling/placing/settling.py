"""What follows annealing: labels go to the best position that is free, and hidden ones claim room by rank."""

from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.leaders import RINGS, SPOKES, Surroundings, corner_on_leader, is_open
from pflp.labelling.placing.shapes import LINE_CLEARANCE, as_xy, clamp, narrow, stretch_in_band
from pflp.labelling.placing.shown import (
    HIDDEN,
    ON_LEADER,
    ShownLabels,
    hide,
    list_in_band,
    list_in_the_way,
    shapes_of,
    show,
)
from pflp.labelling.placing.tracks import BOTTOM, HIGH, LOW, TRACKS, LabelsToPlace, axis_of
from pflp.model.jit import Array, kernel


class Spot(NamedTuple):
    """A place for a label, by its lower left corner, and the number of labels that it would evict there."""

    evicted: int
    track: int
    x0: float
    y0: float


_NOWHERE = Spot(1 << 30, HIDDEN, 0.0, 0.0)
_LOWEST_RANK = 0


@kernel
def settle(shown: ShownLabels, labels: LabelsToPlace, tracks: Array, order: Array, hidden: bool) -> int:
    """Give each hidden or each shown label a turn by its point. `order` falls in rank. Counts changes of track."""
    found = np.empty(len(shown.track) + 1, np.int32)
    changes = 0
    for i in order:
        if (shown.track[i] == HIDDEN) != hidden:
            continue
        spot = _best_spot_by_point(shown, labels, tracks, i, _evicts_below(shown, labels, i), found)
        changes += _move_to(shown, labels, i, spot, found)
    return changes


@kernel
def settle_with_leaders(
    shown: ShownLabels, labels: LabelsToPlace, tracks: Array, surroundings: Surroundings, order: Array, hidden: bool
) -> int:
    """`settle`, where a label with no room by its point takes the shortest leader that it can."""
    found = np.empty(len(shown.track) + 1, np.int32)
    changes = 0
    for i in order:
        if (shown.track[i] == HIDDEN) != hidden:
            continue
        rank = _evicts_below(shown, labels, i)
        spot = _best_spot_by_point(shown, labels, tracks, i, rank, found)
        if spot.evicted and (hidden or shown.track[i] == ON_LEADER):
            further = _best_spot_on_leader(shown, labels, surroundings, i, rank, found)
            if further.evicted < spot.evicted:
                spot = further
        changes += _move_to(shown, labels, i, spot, found)
    return changes


@kernel
def _evicts_below(shown: ShownLabels, labels: LabelsToPlace, i: int) -> int:
    """The rank below which a label may evict others. Only a hidden one evicts any."""
    return labels.rank[i] if shown.track[i] == HIDDEN else _LOWEST_RANK


@kernel
def _move_to(shown: ShownLabels, labels: LabelsToPlace, i: int, spot: Spot, found: Array) -> bool:
    """Show a label at a spot, unless that is nowhere. Says whether its track changed."""
    if spot.track == HIDDEN:
        return False
    if spot.evicted:
        hits, _ = list_in_the_way(shown, labels, i, spot.track, spot.x0, spot.y0, found)
        for k in range(hits):
            hide(shown, found[k])
    has_changed = shown.track[i] != spot.track
    show(shown, labels, i, spot.track, spot.x0, spot.y0)
    return has_changed


@kernel
def _best_spot_by_point(
    shown: ShownLabels, labels: LabelsToPlace, tracks: Array, i: int, rank: int, found: Array
) -> Spot:
    """The spot that evicts the fewest labels, all below `rank`. Earlier tracks and middles win ties."""
    best = _NOWHERE
    for track in range(TRACKS):
        low, high = tracks[i, track, LOW], tracks[i, track, HIGH]
        if low > high:
            continue
        axis = axis_of(track)
        length = labels.sizes[i, axis]
        bottom = tracks[i, track, BOTTOM]
        top = bottom + labels.sizes[i, 1 - axis]
        for k in range(list_in_band(shown, i, axis, low, high + length, bottom, top, LINE_CLEARANCE, found)):
            if labels.rank[found[k]] >= rank:
                for shape in shapes_of(shown, labels, found[k]):
                    start, end = stretch_in_band(shape, axis, bottom, top)
                    low, high = narrow(low, high, length, start, end)
        if low > high:
            continue
        middle = clamp(labels.points[i, axis] - length / 2, low, high)
        for at in (middle, low, high):
            x0, y0 = as_xy(axis, at, bottom)
            evicted = 0
            if rank > _LOWEST_RANK:
                evicted, _ = list_in_the_way(shown, labels, i, track, x0, y0, found)
            if evicted < best.evicted:
                best = Spot(evicted, track, x0, y0)
            if not evicted:
                return best
    return best


@kernel
def _best_spot_on_leader(
    shown: ShownLabels, labels: LabelsToPlace, surroundings: Surroundings, i: int, rank: int, found: Array
) -> Spot:
    """The spot that evicts the fewest labels, all below `rank`; then crosses the fewest leaders; then is nearest."""
    best = _NOWHERE
    best_crossings = 0
    for ring in RINGS:
        for spoke in range(SPOKES):
            x0, y0 = corner_on_leader(labels, i, ring * surroundings.line_height, spoke)
            if not is_open(surroundings, labels, i, x0, y0):
                continue
            evicted, crossings = list_in_the_way(shown, labels, i, ON_LEADER, x0, y0, found)
            is_better = evicted < best.evicted or (evicted == best.evicted and crossings < best_crossings)
            for k in range(evicted):
                is_better &= labels.rank[found[k]] < rank
            if is_better:
                best = Spot(evicted, ON_LEADER, x0, y0)
                best_crossings = crossings
                if not evicted and not crossings:
                    return best
    return best
