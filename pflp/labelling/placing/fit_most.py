"""Showing as many labels as fit, and hiding the rest: the order in which the kernels run."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.placing.annealing import anneal
from pflp.labelling.placing.board import HIDDEN, empty_board
from pflp.labelling.placing.leaders import RINGS, Ground, anneal_leaders
from pflp.labelling.placing.settling import settle, settle_with_leaders
from pflp.labelling.placing.tracks import Labels, find_tracks
from pflp.model.jit import Array

Progress = Callable[[float], object]  # told the share of the work that is done; it may raise to stop the work

_SWEEPS = {"fast": 60, "normal": 500, "thorough": 4000}
_NEAR_HEAT = (0.25, 0.08)
_FAR_HEAT = (0.13, 0.03)
_BLOCK = 10_000  # labels that are annealed together, which keeps a large map's work in the cache
_MOVES = 200_000  # between reports of progress
_ROUNDS = 3


def fit_most(labels: Labels, ground: Ground, leaders: bool, effort: str, progress: Progress) -> Array:
    """Each label's box, or NaN if it is hidden."""
    boxes = np.full((len(labels.points), 4), np.nan)
    tracks = find_tracks(labels, ground.frame, ground.fixed)
    has_track: Any = (tracks[:, :, 0] <= tracks[:, :, 1]).any(axis=1)
    fits = (labels.sizes <= ground.frame[2:] - ground.frame[:2]).all(axis=1)
    rows = np.flatnonzero(has_track | (fits & leaders))
    if not len(rows):
        return boxes
    labels, tracks = Labels(*(values[rows] for values in labels)), tracks[rows]
    order = np.lexsort((labels.sizes.prod(axis=1), -labels.rank))
    board, state, share = empty_board(labels), np.ones(1, np.uint64), 0.2 if leaders else 1.0

    settle(board, labels, tracks, order, True)
    chosen = np.flatnonzero(has_track[rows])
    if (board.track[chosen] == HIDDEN).any():
        sweeps = _SWEEPS[effort] * np.clip(500 / len(chosen), 1, 10)  # a small map can afford more
        for block, temperatures in _stages(chosen, _NEAR_HEAT, sweeps, lambda done: progress(share * done)):
            anneal(board, labels, tracks, block, temperatures, state)
    _calm(order, lambda *turns: settle(board, labels, tracks, *turns), lambda: progress(share))

    if leaders and (hidden := board.track == HIDDEN).any():
        longest = labels.reach.max() + RINGS[-1] * ground.line
        board = board._replace(largest=(board.largest[0] + longest, board.largest[1] + longest))
        away = cKDTree(np.unique(labels.points[hidden], axis=0)).query(labels.points, distance_upper_bound=longest)[0]
        chosen = np.flatnonzero(np.isfinite(away))
        sweeps = _SWEEPS[effort] * np.clip(4000 / len(chosen), 0.1, 100)
        for block, temperatures in _stages(chosen, _FAR_HEAT, sweeps, lambda done: progress(share + 0.7 * done)):
            anneal_leaders(board, labels, tracks, ground, block, temperatures, state)
        _calm(
            order,
            lambda part, hidden: settle_with_leaders(board, labels, tracks, part, hidden, ground),
            lambda: progress(1),
        )

    boxes[rows] = np.where((board.track != HIDDEN)[:, None], board.boxes, np.nan)
    return boxes


def _stages(
    chosen: Array, heat: tuple[float, float], sweeps: float, progress: Progress
) -> Iterator[tuple[Array, Array]]:
    """Annealing in short calls: some labels, and the next temperatures for them."""
    temperatures = np.linspace(*heat, int(sweeps))
    blocks = np.array_split(chosen, 1 + len(chosen) // _BLOCK)
    for count, block in enumerate(blocks):
        stages = np.array_split(temperatures, 1 + len(block) * len(temperatures) // _MOVES)
        for done, stage in enumerate(stages):
            progress((count + done / len(stages)) / len(blocks))
            yield block, stage


def _calm(order: Array, turn: Callable[[Array, bool], int], check: Callable[[], object]) -> None:
    """Shown labels move to better positions, and hidden ones claim room. Those go last, so that no claim is left."""

    def turns(hidden: bool) -> int:
        changes = 0
        for part in np.array_split(order, 1 + len(order) // 1000):
            check()
            changes += turn(part, hidden)
        return changes

    for _ in range(2):
        for _ in range(_ROUNDS):
            if not turns(False):
                break
        if not turns(True):
            break
