"""Annealing towards the most labels. Its one move slides a label into a gap, or else evicts what the label hits."""

import numpy as np

from pflp.labelling.placing.shapes import CLEARANCE, X0, X1, as_xy, clamp, narrow
from pflp.labelling.placing.shown import HIDDEN, ShownLabels, hide, list_in_band, show
from pflp.labelling.placing.tracks import BOTTOM, HIGH, LOW, TRACKS, LabelsToPlace, axis_of
from pflp.model.jit import Array, hot_kernel, kernel


@hot_kernel
def uniform(rng: Array) -> float:
    """A random number from 0 up to 1, by a linear congruential generator with Knuth's constants."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (rng[0] >> np.uint64(11)) * 2.0**-53


@kernel
def anneal(
    shown: ShownLabels, labels: LabelsToPlace, tracks: Array, chosen: Array, temperatures: Array, rng: Array
) -> None:
    """Try a move on a random open track for each chosen label, once at each temperature."""
    found = np.empty(len(shown.track) + 1, np.int32)
    choices = np.empty((len(chosen), TRACKS), np.int8)
    counts = np.zeros(len(chosen), np.int64)
    for slot, i in enumerate(chosen):
        for track in range(TRACKS):
            if tracks[i, track, LOW] <= tracks[i, track, HIGH]:
                choices[slot, counts[slot]] = track
                counts[slot] += 1
    for temperature in temperatures:
        odds = np.exp(-1 / temperature)
        for slot in range(len(chosen)):
            track = choices[slot, int(uniform(rng) * counts[slot])]
            _try_track(shown, labels, tracks, chosen[slot], track, odds, rng, found)


@hot_kernel
def _try_track(
    shown: ShownLabels, labels: LabelsToPlace, tracks: Array, i: int, track: int, odds: float, rng: Array, found: Array
) -> None:
    """One move. `odds` is the chance of accepting one label fewer.

    A label evicts none of higher rank, and a hidden one always evicts those of lower rank.
    """
    boxes = shown.boxes
    rank = labels.rank
    axis = axis_of(track)
    length = labels.sizes[i, axis]
    low, high = tracks[i, track, LOW], tracks[i, track, HIGH]
    bottom = tracks[i, track, BOTTOM]
    top = bottom + labels.sizes[i, 1 - axis]
    nearby = list_in_band(shown, i, axis, low, high + length, bottom, top, CLEARANCE, found)

    # Half of the tries fall on an end of the track, where a label leaves the most room to others.
    at = clamp(low + (high - low) * (2 * uniform(rng) - 0.5), low, high)
    for k in range(nearby):
        j = found[k]
        low, high = narrow(low, high, length, boxes[j, X0 + axis] - CLEARANCE, boxes[j, X1 + axis] + CLEARANCE)

    hits = 0
    hits_equal_rank = False
    hits_higher_rank = False
    if low <= high:  # there is a gap
        at = clamp(at, low, high)
    else:
        for k in range(nearby):
            j = found[k]
            if boxes[j, X0 + axis] - CLEARANCE < at + length and boxes[j, X1 + axis] + CLEARANCE > at:
                found[hits] = j
                hits += 1
                hits_equal_rank |= rank[j] == rank[i]
                hits_higher_rank |= rank[j] > rank[i]

    labels_lost = hits
    if shown.track[i] == HIDDEN:
        labels_lost = hits - 1 if hits_equal_rank else 0
    if hits_higher_rank or (labels_lost > 0 and uniform(rng) >= odds**labels_lost):
        return
    for k in range(hits):
        hide(shown, found[k])
    x0, y0 = as_xy(axis, at, bottom)
    show(shown, labels, i, track, x0, y0)
