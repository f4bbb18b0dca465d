"""Annealing towards the most labels. Its one move slides a label into a gap, or else evicts what the label hits."""

import numpy as np

from pflp.labelling.placing.board import HIDDEN, Board, gather, hide, show
from pflp.labelling.placing.shapes import CLEARANCE, narrow
from pflp.labelling.placing.tracks import TRACKS, Labels, axis_of
from pflp.model.jit import Array, hot_kernel, kernel


@hot_kernel
def draw(state: Array) -> float:
    """From 0 up to 1, by a linear congruential generator with Knuth's constants."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state[0] >> np.uint64(11)) * 2.0**-53


@kernel
def anneal(board: Board, labels: Labels, tracks: Array, chosen: Array, temperatures: Array, state: Array) -> None:
    """Try a move for each chosen label, once at each temperature.

    A label evicts none of higher rank, and a hidden one always evicts those of lower rank.
    """
    boxes, sizes, rank = board.boxes, labels.sizes, labels.rank
    near = np.empty(len(boxes) + 1, np.int32)
    choices, counts = np.empty((len(chosen), TRACKS), np.int8), np.zeros(len(chosen), np.int64)
    for slot, i in enumerate(chosen):
        for track in range(TRACKS):
            if tracks[i, track, 0] <= tracks[i, track, 1]:
                choices[slot, counts[slot]] = track
                counts[slot] += 1
    for temperature in temperatures:
        odds = np.exp(-1 / temperature)  # of accepting one label fewer
        for slot in range(len(chosen)):
            i = chosen[slot]
            track = choices[slot, int(draw(state) * counts[slot])]
            axis = axis_of(track)
            first, last, bottom = tracks[i, track, 0], tracks[i, track, 1], tracks[i, track, 2]
            length, top = sizes[i, axis], bottom + sizes[i, 1 - axis]
            a0, b0, a1, b1 = first - CLEARANCE, bottom - CLEARANCE, last + length + CLEARANCE, top + CLEARANCE
            x0, y0, x1, y1 = (a0, b0, a1, b1) if axis == 0 else (b0, a0, b1, a1)
            count = gather(board, i, x0, y0, x1, y1, near)
            # Half of the draws fall on an end of the track, where a label leaves the most room to others.
            at = min(max(first + (last - first) * (2 * draw(state) - 0.5), first), last)
            low, high = first, last
            for k in range(count):
                j = near[k]
                low, high = narrow(low, high, length, boxes[j, axis] - CLEARANCE, boxes[j, axis + 2] + CLEARANCE)
            hits, equals, barred = 0, 0, False
            if low <= high:
                at = min(max(at, low), high)
            else:
                for k in range(count):
                    j = near[k]
                    if boxes[j, axis] - CLEARANCE < at + length and boxes[j, axis + 2] + CLEARANCE > at:
                        near[hits] = j
                        hits += 1
                        equals += rank[j] == rank[i]
                        barred |= rank[j] > rank[i]
            hidden = board.track[i] == HIDDEN
            loss = 0 if hidden and not equals else hits - hidden
            if barred or (loss > 0 and draw(state) >= odds**loss):
                continue
            for k in range(hits):
                hide(board, near[k])
            show(board, labels, i, track, bottom if axis else at, at if axis else bottom)
