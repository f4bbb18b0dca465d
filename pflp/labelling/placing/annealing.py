"""Annealing towards the greatest weight of labels. Its one move slides a label into a gap, or evicts what it hits."""

import math

import numpy as np

from pflp.labelling.placing.labels import CLEAR_MARGIN, HIDDEN, TRACKS, Records
from pflp.labelling.placing.shapes import clamp, narrow
from pflp.labelling.placing.shown import Shown, list_on_track, take_track, weight_in_the_way
from pflp.model.borrowing import borrowed
from pflp.model.chance import next_random
from pflp.model.jit import Array, kernel

_POOR_BITS = np.uint64(11)
_UNIT = 2.0**-53


@kernel
def uniform(rng: Array) -> float:
    """A random number from 0 up to 1."""
    rng[0] = next_random(rng[0])
    return (rng[0] >> _POOR_BITS) * _UNIT


@kernel
def anneal(shown: Shown, tracks: Records, chosen: Array, temperatures: Array, rng: Array) -> None:
    """Try each chosen label on a random open track, once at each temperature. Each must have such a track."""
    shown = Shown(borrowed(shown.labels), borrowed(shown.first_in_cell), borrowed(shown.found), shown.layout)
    rng = borrowed(rng)
    for temperature in temperatures:
        for i in chosen:
            while True:
                number = int(uniform(rng) * TRACKS)
                track = tracks[i, number]
                if track.low <= track.high:
                    break
            blockers = list_on_track(shown, i, track, CLEAR_MARGIN)

            # Half of the tries fall on an end of the track, where a label leaves the most room to others.
            low, high = track.low, track.high
            at = clamp(low + (high - low) * (2 * uniform(rng) - 0.5), low, high)
            for k in range(blockers):
                low, high = narrow(low, high, shown.found[k].after, shown.found[k].before)
            if low <= high:  # there is a gap
                at = clamp(at, low, high)
            else:
                label = shown.labels[i]
                budget = -temperature * math.log(1 - uniform(rng))
                if label.track == HIDDEN:
                    budget = label.weight * (1 + budget)
                if weight_in_the_way(shown, blockers, at) > budget:
                    continue
            take_track(shown, i, number, track, blockers, at)
