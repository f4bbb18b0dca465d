"""Showing as many labels as fit, and hiding the rest: the order in which the kernels run."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.placing.annealing import anneal
from pflp.labelling.placing.leaders import RINGS, Surroundings, anneal_leaders
from pflp.labelling.placing.settling import settle, settle_with_leaders
from pflp.labelling.placing.shown import HIDDEN, ShownLabels, none_shown
from pflp.labelling.placing.tracks import LabelsToPlace, find_tracks, open_tracks, subset
from pflp.model.jit import Array

Progress = Callable[[float], object]  # told the share of the work that is done; it may raise to stop the work

_SWEEPS = {"fast": 60, "normal": 500, "thorough": 4000}  # moves for each label, on a large map
_HEAT_BY_POINTS = (0.25, 0.08)  # the first temperature and the last
_HEAT_WITH_LEADERS = (0.13, 0.03)
_BLOCK = 10_000  # labels that are annealed together, which keeps a large map's work in the cache
_MOVES_PER_REPORT = 200_000
_TURNS_PER_REPORT = 1000
_SETTLING_ROUNDS = 2
_TURNS_OF_SHOWN = 3  # in a round, at most
# With leaders, the shares of the work that go to labels by their points, and to annealing the leaders.
_SHARE_BY_POINTS = 0.2
_SHARE_OF_LEADERS = 0.7


def fit_most(
    labels: LabelsToPlace, surroundings: Surroundings, leaders: bool, effort: str, progress: Progress
) -> Array:
    """Each label's box, or NaN if it is hidden."""
    boxes = np.full((len(labels.points), 4), np.nan)
    tracks = find_tracks(labels, surroundings.bounds, surroundings.box_obstacles)
    has_chance = np.any(open_tracks(tracks), axis=1)
    if leaders:
        low, high = surroundings.bounds.reshape(2, 2)
        has_chance |= (labels.sizes <= high - low).all(axis=1)
    rows = np.flatnonzero(has_chance)
    if not len(rows):
        return boxes
    labels = subset(labels, rows)
    tracks = tracks[rows]

    shown = none_shown(labels)
    rng = np.ones(1, np.uint64)
    share = _SHARE_BY_POINTS if leaders else 1.0
    _place_by_points(shown, labels, tracks, _SWEEPS[effort], rng, lambda done: progress(share * done))
    if leaders and (shown.track == HIDDEN).any():
        _add_leaders(shown, labels, tracks, surroundings, _SWEEPS[effort], rng, progress)

    is_shown = shown.track != HIDDEN
    boxes[rows[is_shown]] = shown.boxes[is_shown]
    return boxes


def _place_by_points(
    shown: ShownLabels, labels: LabelsToPlace, tracks: Array, sweeps: float, rng: Array, progress: Progress
) -> None:
    """Place greedily, anneal if that leaves any label hidden, and settle."""
    order = _order_of_turns(labels)
    give_turns = partial(settle, shown, labels, tracks)
    give_turns(order, hidden=True)
    chosen = np.flatnonzero(open_tracks(tracks).any(axis=1))
    if (shown.track[chosen] == HIDDEN).any():
        sweeps *= np.clip(500 / len(chosen), 1, 10)  # a small map can afford more
        for block, temperatures in _annealing_stages(chosen, _HEAT_BY_POINTS, sweeps, progress):
            anneal(shown, labels, tracks, block, temperatures, rng)
    _settle_all(order, give_turns, lambda: progress(1))


def _add_leaders(
    shown: ShownLabels,
    labels: LabelsToPlace,
    tracks: Array,
    surroundings: Surroundings,
    sweeps: float,
    rng: Array,
    progress: Progress,
) -> None:
    """Anneal the labels that lie within a leader's length of a hidden one, and settle."""
    longest = labels.reach.max() + RINGS[-1] * surroundings.line_height
    width, height = shown.largest
    shown = shown._replace(largest=(width + longest, height + longest))  # the arrays stay the caller's
    hidden_points = cKDTree(np.unique(labels.points[shown.track == HIDDEN], axis=0))
    distances, _ = hidden_points.query(labels.points, distance_upper_bound=longest)
    chosen = np.flatnonzero(np.isfinite(distances))
    sweeps *= np.clip(4000 / len(chosen), 0.1, 100)

    def report(done: float) -> None:
        progress(_SHARE_BY_POINTS + _SHARE_OF_LEADERS * done)

    for block, temperatures in _annealing_stages(chosen, _HEAT_WITH_LEADERS, sweeps, report):
        anneal_leaders(shown, labels, tracks, surroundings, block, temperatures, rng)
    give_turns = partial(settle_with_leaders, shown, labels, tracks, surroundings)
    _settle_all(_order_of_turns(labels), give_turns, lambda: progress(1))


def _order_of_turns(labels: LabelsToPlace) -> Array:
    """The highest rank first, and the smallest box among equals."""
    return np.lexsort((labels.sizes.prod(axis=1), -labels.rank))


def _annealing_stages(
    chosen: Array, heat: tuple[float, float], sweeps: float, progress: Progress
) -> Iterator[tuple[Array, Array]]:
    """Annealing in short calls: some labels, and the next temperatures for them."""
    temperatures = np.linspace(*heat, int(sweeps))
    blocks = np.array_split(chosen, 1 + len(chosen) // _BLOCK)
    for blocks_done, block in enumerate(blocks):
        stages = np.array_split(temperatures, 1 + len(block) * len(temperatures) // _MOVES_PER_REPORT)
        for stages_done, stage in enumerate(stages):
            progress((blocks_done + stages_done / len(stages)) / len(blocks))
            yield block, stage


def _settle_all(order: Array, give_turns: Callable[..., int], report: Callable[[], object]) -> None:
    """Shown labels move to better positions, and hidden ones claim room. Those go last, so that no claim is left."""

    def any_moved(hidden: bool) -> bool:
        changes = 0
        for some in np.array_split(order, 1 + len(order) // _TURNS_PER_REPORT):
            report()
            changes += give_turns(some, hidden=hidden)
        return changes > 0

    for _ in range(_SETTLING_ROUNDS):
        for _ in range(_TURNS_OF_SHOWN):
            if not any_moved(hidden=False):
                break
        if not any_moved(hidden=True):
            break
