"""What follows annealing: labels go to the best position that is free, and hidden ones claim room by rank."""

import math

from pflp.labelling.placing.labels import HIDDEN, TRACKS, Record, Records
from pflp.labelling.placing.shapes import X, clamp, narrow
from pflp.labelling.placing.shown import Shown, list_on_track, take_track, weight_in_the_way
from pflp.model.jit import Array, kernel

_LOWEST_RANK = 0


@kernel
def evicts_below(label: Record) -> int:
    """The rank below which a label may evict others. Only a hidden one evicts any."""
    return label.rank if label.track == HIDDEN else _LOWEST_RANK


@kernel
def settle(shown: Shown, turns: Array, tracks: Records, margin: float, has_found_room: Array) -> None:
    """Move each label in turn to the spot that evicts the least, if it has one that is clear by `margin`.

    `tracks` and `has_found_room` have a row for each turn. Earlier tracks, and their middles, win ties.
    """
    for turn in range(len(turns)):
        i = turns[turn]
        label = shown.labels[i]
        rank = evicts_below(label)
        best_number = HIDDEN
        best_at = 0.0
        least_evicted = math.inf
        for number in range(TRACKS):
            track = tracks[turn, number]
            low, high = track.low, track.high
            if low > high or least_evicted == 0:
                continue
            blockers = list_on_track(shown, i, track, margin)
            for k in range(blockers):
                blocker = shown.found[k]
                if shown.labels[blocker.label].rank >= rank:
                    low, high = narrow(low, high, blocker.after, blocker.before)
            if low > high:
                continue
            point = label.x if track.axis == X else label.y
            for at in (clamp(point - track.length / 2, low, high), low, high):
                evicted = weight_in_the_way(shown, blockers, at)
                if evicted < least_evicted:
                    best_number = number
                    best_at = at
                    least_evicted = evicted
        has_found_room[turn] = best_number != HIDDEN
        if best_number != HIDDEN:
            track = tracks[turn, best_number]
            take_track(shown, i, best_number, track, list_on_track(shown, i, track, margin), best_at)
