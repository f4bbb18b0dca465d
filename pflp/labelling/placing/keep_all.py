"""Keeping every label, with as few in conflict as can be found: the paper's problem, solved by `pflp.Auto`."""

from collections.abc import Sequence

import numpy as np

from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.labels import TRACKS, Records, sizes_of
from pflp.labelling.placing.obstacles import Obstacles
from pflp.labelling.placing.shapes import X0, Y0, X, Y
from pflp.labelling.placing.tracks import AXES, compass_boxes, find_tracks, open_tracks
from pflp.model.errors import InputError
from pflp.model.instance import Instance, check_size
from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps
from pflp.search.methods import Auto
from pflp.search.solving import solve

_DENSE = 30_000  # conflicts; past this, Auto's next effort takes many times as long and frees few labels
_EFFORT_IF_DENSE = {"fast": "fast", "normal": "fast", "thorough": "normal"}
# In a pile each move touches thousands of candidates. So many of those are allowed for each label.
_TOUCHES = {"fast": 1_000_000, "normal": 10_000_000}
_FEWEST_MOVES = 150  # for each label, which Auto's first pass needs


def keep_all(
    labels: Records,
    bounds: Array,
    obstacles: Sequence[Obstacles],
    effort: str,
    most_conflicts: int,
    progress: Progress,
) -> Array:
    """A box for each label, which keeps clear of the first of `obstacles` that leaves it any room."""
    n = len(labels)
    check_size(n, TRACKS)
    candidates = _candidates(labels, bounds, obstacles)
    try:
        instance = Instance(n, TRACKS, *find_overlaps(candidates.reshape(-1, 4), TRACKS, most_conflicts))
    except InputError as error:
        raise InputError(f"too crowded to keep every label: {error}; use a larger page, or let labels hide") from None
    work_limit = None
    if instance.conflicts > _DENSE:
        effort = _EFFORT_IF_DENSE[effort]
        touched_by_move = 2 * instance.conflicts // (n * TRACKS) + 1
        work_limit = n * max(_TOUCHES[effort] // touched_by_move, _FEWEST_MOVES)
    method = Auto(effort=effort, preferences=True, work_limit=work_limit)
    result = solve(instance, method, progress=lambda done, _: progress(done))
    if result.stopped == "interrupted":  # `solve` answers Ctrl-C with its best so far, which would pass for the result
        raise KeyboardInterrupt
    return candidates[np.arange(n), result.positions]


def _candidates(labels: Records, bounds: Array, obstacles: Sequence[Obstacles]) -> Array:
    """Eight boxes for each label, each as near to its compass position as its track allows. Shape (n, 8, 4)."""
    sizes = sizes_of(labels)[:, None]
    wanted = compass_boxes(labels)[:, :, [X0, Y0]]
    # A label that fits nowhere within the bounds is pushed into them as far as it goes.
    low, high = bounds.reshape(2, 2)
    corners = np.maximum(np.minimum(wanted, high - sizes), low)
    waiting = np.arange(len(labels))
    for shapes in obstacles:
        tracks = find_tracks(labels[waiting], bounds, shapes)
        is_open = open_tracks(tracks)
        # An instance has no forbidden candidates, so the first open track stands in for each blocked one.
        stand_ins = np.where(is_open, np.arange(TRACKS), is_open.argmax(axis=1)[:, None])
        found = np.take_along_axis(_nearest_on_tracks(wanted[waiting], tracks), stand_ins[:, :, None], axis=1)
        has_room = np.any(is_open, axis=1)
        corners[waiting[has_room]] = found[has_room]
        waiting = waiting[~has_room]
    return np.concatenate([corners, corners + sizes], axis=2)


def _nearest_on_tracks(corners: Array, tracks: Records) -> Array:
    """Each corner, slid into its track's interval."""
    is_upright = AXES == Y
    along = np.where(is_upright, corners[:, :, Y], corners[:, :, X])
    along = np.clip(along, tracks.low, tracks.high)
    across = tracks.bottom
    return np.stack([np.where(is_upright, across, along), np.where(is_upright, along, across)], axis=2)
