"""Labels further out, on a line. Annealing opens lanes for those lines between the labels that lie near."""

import math
from typing import NamedTuple

import numpy as np

from pflp.labelling.placing.annealing import uniform
from pflp.labelling.placing.labels import CLEAR_MARGIN, HIDDEN, ON_LEADER, TRACKS, Record, Records
from pflp.labelling.placing.obstacles import Obstacles, free_range, line_meets_obstacle
from pflp.labelling.placing.settling import evicts_below
from pflp.labelling.placing.shapes import (
    LINE_CLEARANCE,
    Band,
    Box,
    X,
    clamp,
    leader,
    length_of,
    line_meets_box,
    lines_cross,
    part_of_band,
)
from pflp.labelling.placing.shown import Shown, blocked_by, box_of, hide, list_near, show, with_point
from pflp.labelling.placing.tracks import band_of
from pflp.model.borrowing import borrowed
from pflp.model.jit import Array, kernel

# Lengths are in lines of text, and count from where a label by its point would lie.
SHORTEST = 0.8
USUAL_LONGEST = 10.0
_RING_GROWTH = 1.2  # from one length that settling tries to the next
_LONGEST_NUDGE = 4  # across the square in which it falls
_SPOKES = 48
_ANGLES = 2 * np.pi * (np.arange(_SPOKES) / _SPOKES + 1 / 8)  # from north-east
_SPOKE_X = np.cos(_ANGLES).round(9)
_SPOKE_Y = np.sin(_ANGLES).round(9)

# A label by its point is worth 1.
_WORTH = 0.85  # of one on a leader of no length
_MOST_LOSS = 0.3  # for an endless leader
_HALF_LOSS_LENGTH = 15.0
_GRAZING_LOSS = 0.06  # for a leader that passes over another label's point, or a chart's line
_CROSSING_LOSS = 0.25  # for each leader that it crosses
_CROSSING_LOSS_WHEN_HOT = 0.04  # over the root of the temperature: leaders pass through each other at first, then part

_SWAP_SHARE = 0.2  # of the moves of a label on a leader, those that swap its place with another's
_NEAR_SHARE = 0.4  # of the moves that pick an open track, those that stay on it
_NUDGE_SHARE = 0.5  # of the other moves of a label on a leader, those that shift it a little


class Surroundings(NamedTuple):
    """Boxes keep within `bounds` and off `box_obstacles`. Leaders keep off `leader_obstacles`, and if they can
    off `shunned`.

    Markers and a chart's other marks are no obstacles to leaders, or none could leave a cluster.
    """

    bounds: Box
    box_obstacles: Obstacles
    leader_obstacles: Obstacles
    shunned: Obstacles


@kernel
def _box_towards(label: Record, further: float, dx: float, dy: float) -> Box:
    away = label.reach + further
    x0 = label.x + dx * away + label.width * (np.sign(dx) - 1) / 2
    y0 = label.y + dy * away + label.height * (np.sign(dy) - 1) / 2
    return x0, y0, x0 + label.width, y0 + label.height


@kernel
def _is_open(surroundings: Surroundings, label: Record, box: Box) -> bool:
    """Whether a box and its leader are within bounds and clear of all that never moves."""
    x0, y0, x1, y1 = box
    left, bottom, right, top = surroundings.bounds
    if x0 < left or y0 < bottom or x1 > right or y1 > top:
        return False
    low, high = free_range(surroundings.box_obstacles, label, Band(X, y0, y1), x0, x0, CLEAR_MARGIN)
    return low <= high and not line_meets_obstacle(surroundings.leader_obstacles, leader(label.x, label.y, box))


@kernel
def _lines_out(label: Record, box: Box, line_height: float) -> float:
    return (length_of(leader(label.x, label.y, box)) - label.reach) / line_height


@kernel
def _worth_at_length(lines: float) -> float:
    return _WORTH - _MOST_LOSS * lines / (lines + _HALF_LOSS_LENGTH)


@kernel
def _grazing_loss(shunned: Obstacles, label: Record, box: Box) -> float:
    """It counts twice in a leader's outer half, since the label might be taken for that of a point there."""
    line = leader(label.x, label.y, box)
    x, y, end_x, end_y = line
    past_own_point = min((label.reach + 2 * LINE_CLEARANCE) / length_of(line), 1.0)
    loss = 0.0
    for skipped in (past_own_point, max(past_own_point, 0.5)):
        if not line_meets_obstacle(shunned, (x + (end_x - x) * skipped, y + (end_y - y) * skipped, end_x, end_y)):
            break
        loss += _GRAZING_LOSS
    return loss


@kernel
def _list_in_the_way(shown: Shown, i: int, box: Box, has_leader: bool) -> tuple[int, int]:
    """List the labels that label i would evict with this box. Counts them, and the other leaders that it crosses."""
    labels, _, found, layout = shown
    label = labels[i]
    x0, y0, x1, y1 = box
    line = leader(label.x, label.y, box)
    hits = 0
    crossings = 0
    for k in range(list_near(shown, i, with_point(label, box), CLEAR_MARGIN)):
        j = found[k].label
        other = labels[j]
        start, end = blocked_by(other, label, Band(X, y0, y1), CLEAR_MARGIN, layout)
        is_hit = (start < x1 and end > x0) or (has_leader and line_meets_box(line, box_of(other)))
        if has_leader and not is_hit and other.track == ON_LEADER:
            crossings += lines_cross(line, leader(other.x, other.y, box_of(other)))
        found[hits].label = j
        hits += is_hit
    return hits, crossings


@kernel
def _take_spot(shown: Shown, i: int, track: int, box: Box, hits: int) -> None:
    for k in range(hits):
        hide(shown, shown.found[k].label)
    show(shown, i, track, box)


@kernel
def _random_spot(label: Record, track: Record, longest: float, line_height: float, rng: Array) -> tuple[bool, Box]:
    """Whether the spot is on a leader and not on this track, and its box."""
    low, high = track.low, track.high
    if low <= high and uniform(rng) < _NEAR_SHARE:
        at = clamp(low + (high - low) * (1.5 * uniform(rng) - 0.25), low, high)  # a third fall on an end
        return False, part_of_band(band_of(track), at, at + track.length)
    if label.track == ON_LEADER and uniform(rng) < _NUDGE_SHARE:
        step = _LONGEST_NUDGE * line_height * uniform(rng)
        x0 = label.x0 + step * (uniform(rng) - 0.5)
        y0 = label.y0 + step * (uniform(rng) - 0.5)
        return True, (x0, y0, x0 + label.width, y0 + label.height)
    lines = SHORTEST * math.exp(uniform(rng) * math.log(longest / SHORTEST))
    angle = 2 * math.pi * uniform(rng)
    return True, _box_towards(label, lines * line_height, math.cos(angle), math.sin(angle))


@kernel
def _worth_on_leader(surroundings: Surroundings, label: Record, box: Box, lines: float, longest: float) -> float:
    """What a box so many lines out is worth, whatever other labels do. It is -inf if the box may not lie there."""
    if not SHORTEST <= lines <= longest or not _is_open(surroundings, label, box):
        return -math.inf
    return _worth_at_length(lines) - _grazing_loss(surroundings.shunned, label, box)


@kernel
def _in_place_of(label: Record, box: Box) -> Box:
    """A box of a label's size that shares a corner with another box: the one that faces the label's point."""
    x0, y0, x1, y1 = box
    if label.x > (x0 + x1) / 2:
        x0 = x1 - label.width
    if label.y > (y0 + y1) / 2:
        y0 = y1 - label.height
    return x0, y0, x0 + label.width, y0 + label.height


@kernel
def _show_pair(shown: Shown, i: int, box_i: Box, j: int, box_j: Box) -> tuple[int, int]:
    """Show two labels on leaders, evicting none. Counts the labels that they hit, and the leaders that they cross."""
    hide(shown, j)
    hits_i, crossings_i = _list_in_the_way(shown, i, box_i, True)
    show(shown, i, ON_LEADER, box_i)
    hits_j, crossings_j = _list_in_the_way(shown, j, box_j, True)
    show(shown, j, ON_LEADER, box_j)
    return hits_i + hits_j, crossings_i + crossings_j


@kernel
def _try_swap(
    shown: Shown,
    surroundings: Surroundings,
    longest: Array,
    worths: Array,
    i: int,
    j: int,
    crossing_loss: float,
    needed: float,
) -> None:
    """Let two labels on leaders change places if that gains what is `needed`. This is how crossings are undone."""
    one, other = shown.labels[i], shown.labels[j]
    line_height = shown.layout.line_height
    old_i, old_j = box_of(one), box_of(other)
    new_i, new_j = _in_place_of(one, old_j), _in_place_of(other, old_i)
    worth_i = _worth_on_leader(surroundings, one, new_i, _lines_out(one, new_i, line_height), longest[i])
    worth_j = _worth_on_leader(surroundings, other, new_j, _lines_out(other, new_j, line_height), longest[j])
    gain = worth_i + worth_j - worths[i] - worths[j]
    if gain == -math.inf:
        return
    hits, new_crossings = _show_pair(shown, i, new_i, j, new_j)
    _, old_crossings = _show_pair(shown, i, old_i, j, old_j)
    if hits == 0 and gain + crossing_loss * (old_crossings - new_crossings) > needed:
        _show_pair(shown, i, new_i, j, new_j)
        worths[i] = worth_i
        worths[j] = worth_j


@kernel
def anneal_leaders(
    shown: Shown,
    tracks: Records,
    surroundings: Surroundings,
    longest: Array,
    worths: Array,
    chosen: Array,
    temperatures: Array,
    tries_if_hidden: int,
    rng: Array,
) -> None:
    """At each temperature, try each chosen label on a track, on a leader, or in the place of one that is near.

    `longest` limits each label's leader, and `worths` holds what each is worth where it lies or last lay.
    """
    surroundings, rng = borrowed(surroundings), borrowed(rng)
    labels = shown.labels
    line_height = shown.layout.line_height
    for temperature in temperatures:
        crossing_loss = min(_CROSSING_LOSS_WHEN_HOT / math.sqrt(temperature), _CROSSING_LOSS)
        for i in chosen:
            label = labels[i]
            for _ in range(tries_if_hidden if label.track == HIDDEN else 1):
                # The least that the move must gain. Settling that first rejects most moves before any search.
                needed = temperature * math.log(1 - uniform(rng))
                if label.track == ON_LEADER and uniform(rng) < _SWAP_SHARE:
                    near = list_near(shown, i, with_point(label, box_of(label)), CLEAR_MARGIN)
                    j = shown.found[int(uniform(rng) * near)].label
                    if near and labels[j].track == ON_LEADER:
                        _try_swap(shown, surroundings, longest, worths, i, j, crossing_loss, needed)
                    continue

                if label.track != HIDDEN:
                    needed += worths[i]
                if label.track == ON_LEADER:
                    _, crossings = _list_in_the_way(shown, i, box_of(label), True)
                    needed -= crossing_loss * crossings
                number = int(uniform(rng) * TRACKS)
                has_leader, box = _random_spot(label, tracks[i, number], longest[i], line_height, rng)
                worth = 1.0
                if has_leader:
                    number = ON_LEADER
                    lines = _lines_out(label, box, line_height)
                    if _worth_at_length(lines) < needed:
                        continue
                    worth = _worth_on_leader(surroundings, label, box, lines, longest[i])
                    if worth < needed:
                        continue
                hits, crossings = _list_in_the_way(shown, i, box, has_leader)
                budget = label.weight * (worth - crossing_loss * crossings - needed)
                for k in range(hits):
                    j = shown.found[k].label
                    budget -= labels[j].weight * worths[j]
                if budget >= 0:
                    _take_spot(shown, i, number, box, hits)
                    worths[i] = worth


@kernel
def _merit(shown: Shown, surroundings: Surroundings, i: int, box: Box) -> float:
    """What a box on a leader is worth, less the weight that it evicts. It is -inf if it may not evict that."""
    label = shown.labels[i]
    hits, crossings = _list_in_the_way(shown, i, box, True)
    merit = _worth_at_length(_lines_out(label, box, shown.layout.line_height)) - _CROSSING_LOSS * crossings
    for k in range(hits):
        other = shown.labels[shown.found[k].label]
        if other.rank >= evicts_below(label):
            return -math.inf
        merit -= other.weight
    return merit - _grazing_loss(surroundings.shunned, label, box)


@kernel
def settle_on_leaders(shown: Shown, surroundings: Surroundings, longest: Array, turns: Array, stride: int) -> None:
    """Give each label in turn the best leader that it can have, trying every `stride`-th spot.

    A hidden label takes one however many others it crosses, as its last resort.
    """
    line_height = shown.layout.line_height
    for i in turns:
        label = shown.labels[i]
        best_box = box_of(label)
        best = -math.inf
        if label.track == ON_LEADER:
            best = max(_merit(shown, surroundings, i, best_box), 0.0)
        elif label.track != HIDDEN:
            continue
        has_moved = False
        lines = SHORTEST
        spoke = 0
        while lines <= longest[i] and _worth_at_length(lines) > best:
            box = _box_towards(label, lines * line_height, _SPOKE_X[spoke], _SPOKE_Y[spoke])
            if _is_open(surroundings, label, box):
                merit = _merit(shown, surroundings, i, box)
                if merit > best:
                    best = merit
                    best_box = box
                    has_moved = True
            spoke += stride
            if spoke >= _SPOKES:
                spoke -= _SPOKES
                lines *= _RING_GROWTH
        if has_moved:
            hits, _ = _list_in_the_way(shown, i, best_box, True)
            _take_spot(shown, i, ON_LEADER, best_box, hits)
