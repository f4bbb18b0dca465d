"""Keeping every label, with as few in conflict as can be found: the paper's problem, solved by `pflp.Auto`."""

from collections.abc import Sequence

import numpy as np

from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.obstacles import Obstacles
from pflp.labelling.placing.tracks import TRACKS, Labels, compass_boxes, find_tracks
from pflp.model.errors import InputError
from pflp.model.instance import Instance, check_size
from pflp.model.jit import Array
from pflp.model.overlaps import find_overlaps
from pflp.search.methods import Auto
from pflp.search.solving import solve

_DENSE = 30_000  # conflicts; past this, Auto's next effort takes many times as long and frees few labels
_LESS = {"fast": "fast", "normal": "fast", "thorough": "normal"}


def crowd(
    labels: Labels, frame: Array, obstacles: Sequence[Obstacles], effort: str, conflicts: int, progress: Progress
) -> Array:
    """A box for each label, which keeps clear of the first of `obstacles` that leaves it any room."""
    n = len(labels.points)
    check_size(n, TRACKS)
    boxes = compass_boxes(*labels[:3])
    # A label that fits nowhere in the frame is pushed into it as far as it goes.
    corners = np.maximum(np.minimum(boxes[:, :, :2], frame[2:] - labels.sizes[:, None]), frame[:2])
    left = np.arange(n)
    for shapes in obstacles:
        tracks = find_tracks(Labels(*(values[left] for values in labels)), frame, shapes)
        free = tracks[:, :, 0] <= tracks[:, :, 1]
        upright = np.isin(np.arange(TRACKS), (4, 6))
        at = np.clip(np.where(upright, boxes[left, :, 1], boxes[left, :, 0]), tracks[:, :, 0], tracks[:, :, 1])
        found = np.stack([np.where(upright, tracks[:, :, 2], at), np.where(upright, at, tracks[:, :, 2])], axis=2)
        # An instance has no forbidden candidates, so a free one stands in for each.
        source = np.where(free, np.arange(TRACKS), free.argmax(axis=1)[:, None])
        placed = free.any(axis=1)
        corners[left[placed]] = np.take_along_axis(found, source[:, :, None], axis=1)[placed]
        left = left[~placed]
    boxes = np.concatenate([corners, corners + labels.sizes[:, None]], axis=2)
    try:
        instance = Instance(n, TRACKS, *find_overlaps(boxes.reshape(-1, 4), TRACKS, conflicts))
    except InputError as error:
        raise InputError(f"too crowded to keep every label: {error}; use a larger page, or let labels hide") from None
    method = Auto(effort=_LESS[effort] if instance.conflicts > _DENSE else effort, preferences=True)
    result = solve(instance, method, progress=lambda done, _: progress(done))
    if result.stopped:  # `solve` answers Ctrl-C with its best so far, which would pass for the real result
        raise KeyboardInterrupt
    return boxes[np.arange(n), result.positions]
