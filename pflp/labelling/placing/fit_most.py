"""Showing as many labels as fit, and hiding the rest: the order in which the kernels run."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.placing.annealing import anneal
from pflp.labelling.placing.labels import CLEAR_MARGIN, HIDDEN, ON_LEADER, Records, points_of, sizes_of
from pflp.labelling.placing.leaders import USUAL_LONGEST, Surroundings, anneal_leaders, settle_on_leaders
from pflp.labelling.placing.obstacles import Obstacles, index_obstacles, marker_shapes
from pflp.labelling.placing.settling import settle
from pflp.labelling.placing.shown import none_shown
from pflp.labelling.placing.tracks import find_tracks, open_tracks
from pflp.model.jit import Array

Progress = Callable[[float], object]  # told the share of the work that is done; it may raise to stop the work

_SWEEPS = {"fast": 60, "normal": 500, "thorough": 4000}  # moves for each label, on a large map
_HEAT_BY_POINTS = (0.25, 0.08)  # the first temperature and the last
_HEAT_WITH_LEADERS = (0.15, 0.003)
_WIDER_MARGINS = (0.9, 0.55, 0.3)  # in lines of text; a label settles where it is clear by the widest that it can
_MANY_LABELS = 30_000
_BLOCK = 10_000  # labels that are annealed together, which keeps a large map's work in the cache
_NEAR = 3  # in a usual label's widths and heights; one further from every hidden label can seldom make room for any
_MOVES_PER_REPORT = 200_000
_TURNS_PER_REPORT = 2000
_SETTLING_ROUNDS = 3
_SHARE_BY_POINTS = 0.3  # of the work, if leaders follow
_MOST_LONG_LEADERS = 300
_CONTENDERS_PER_PLACE = 2  # hidden labels that try for a leader, for each label that the page could hold
_SMALL_MAP = 2000  # labels; fewer get as many moves in all as these would
_MOST_BOOST = 20  # of the moves for each of them
_SMALL_MAP_WITH_LEADERS = 1500  # more labels also share the moves of these
_BOOSTS_WITH_LEADERS = (0.05, 16)  # the least and the most
_TRIES_IN_ALL = 800  # for a hidden label at each temperature, shared among all the labels; its gap is hard to hit
_MOST_TRIES = 8
_STRIDES = {2_000: 1, 10_000: 5, np.inf: 13}  # by the most labels that try; each is coprime with the spokes


@dataclass(eq=False, kw_only=True)
class Fitting:
    """Labels, and where and how they are to be fitted. `run` writes each one's track and box into its record."""

    labels: Records
    bounds: Array
    obstacles: Obstacles
    preferred: list[Obstacles]  # the same with faint lines, which a label keeps off if it can; or nothing
    solid: Array  # those shapes that leaders may not cross either
    ink: Array  # those that they had better not
    line_height: float
    word_gap: float
    effort: str
    thin: bool
    leaders: bool
    long_leaders: bool
    progress: Progress

    def __post_init__(self) -> None:
        labels = self.labels
        self.done = 0.0  # the share of the work
        self.shown = none_shown(labels, self.line_height, self.word_gap, self.thin)
        self.tracks = find_tracks(labels, self.bounds, self.obstacles)
        self.has_track = np.any(open_tracks(self.tracks), axis=1)
        self.order = np.lexsort((labels.width * labels.height, -labels.rank))  # the smallest first among equals
        self.sweeps = _SWEEPS[self.effort]
        self.rng = np.ones(1, np.uint64)

    def run(self) -> Array:
        """Each label's box, or NaN if it is hidden."""
        self._place_by_points()
        if self.leaders:
            self._add_leaders()
        boxes = np.column_stack([self.labels.x0, self.labels.y0, self.labels.x1, self.labels.y1])
        boxes[self._is_hidden()] = np.nan
        return boxes

    def _place_by_points(self) -> None:
        """Place greedily, anneal if that leaves any label hidden, and settle."""
        self._claim_room()
        chosen = np.flatnonzero(self.has_track)
        if self._is_hidden()[chosen].any():
            sweeps = self.sweeps * np.clip(_SMALL_MAP / len(chosen), 1, _MOST_BOOST)
            if self.leaders:  # which will take up most of the few labels that a shorter search leaves out
                sweeps *= min(_MANY_LABELS / len(chosen), 1) ** 0.5
            share = _SHARE_BY_POINTS if self.leaders else 1.0
            for block, temperatures in self._stages(chosen, np.linspace(*_HEAT_BY_POINTS, int(sweeps)), share):
                anneal(self.shown, self.tracks, self._worth_moving(block), temperatures, self.rng)
            self._claim_room()
        for _ in range(_SETTLING_ROUNDS):
            self._lessen_doubt()
            self._claim_room()

    def _add_leaders(self) -> None:
        """Anneal the labels that are hidden with those that a leader of theirs may meet, and settle."""
        hidden = self._contenders()
        if not len(hidden):
            return
        labels = self.labels
        longest = np.full(len(labels), USUAL_LONGEST)
        if self.long_leaders:
            low, high = self.bounds.reshape(2, 2)
            may_go_far = hidden[:_MOST_LONG_LEADERS] if len(labels) > _MOST_LONG_LEADERS else self.order
            longest[may_go_far] = max(np.hypot(*(high - low)) / self.line_height, USUAL_LONGEST)
        points = points_of(labels)
        markers = np.column_stack([points, labels.radius])
        if self.thin:  # the others may never be drawn
            markers = markers[~self._is_hidden()]
        surroundings = Surroundings(
            bounds=tuple(self.bounds.tolist()),
            box_obstacles=self.obstacles,
            leader_obstacles=index_obstacles(self.solid),
            shunned=index_obstacles(marker_shapes(markers), self.ink),
        )
        usual_length = labels.reach.max() + USUAL_LONGEST * self.line_height
        self.shown.layout.widest += usual_length
        self.shown.layout.highest += usual_length

        distances, _ = cKDTree(np.unique(points[hidden], axis=0)).query(points)
        takes_part = ~self._is_hidden() & (distances <= labels.reach + longest * self.line_height)
        takes_part[hidden] = True
        chosen = np.flatnonzero(takes_part)
        sweeps = self.sweeps * np.clip(_SMALL_MAP_WITH_LEADERS / len(chosen), *_BOOSTS_WITH_LEADERS)
        tries = int(np.clip(_TRIES_IN_ALL / len(chosen), 1, _MOST_TRIES))
        worths = np.ones(len(labels))
        for block, temperatures in self._stages(chosen, np.geomspace(*_HEAT_WITH_LEADERS, int(sweeps)), 1 - self.done):
            anneal_leaders(self.shown, self.tracks, surroundings, longest, worths, block, temperatures, tries, self.rng)

        stride = next(stride for most, stride in _STRIDES.items() if len(hidden) <= most)
        for _ in range(_SETTLING_ROUNDS):
            self._lessen_doubt()
            for is_due in (self.labels.track == ON_LEADER, self._is_hidden()):
                for turns in self._turns(takes_part & is_due):
                    settle_on_leaders(self.shown, surroundings, longest, turns, stride)
            self._claim_room()

    def _worth_moving(self, rows: Array) -> Array:
        """All these labels; but if they are many and mostly have room, only those near one that is hidden."""
        if len(rows) <= _SMALL_MAP:
            return rows
        labels = self.labels[rows]
        points = points_of(labels) / np.median(sizes_of(labels), axis=0)
        distances, _ = cKDTree(points[labels.track == HIDDEN]).query(points, p=np.inf, distance_upper_bound=_NEAR)
        near = rows[np.isfinite(distances)]
        return near if len(near) < len(rows) / 2 else rows

    def _contenders(self) -> Array:
        """The hidden labels that try for a leader, highest first. Of far more than the page holds, only the first."""
        low, high = self.bounds.reshape(2, 2)
        sizes = sizes_of(self.labels)
        hidden = np.flatnonzero(self._is_hidden() & (sizes <= high - low).all(axis=1))
        hidden = np.random.default_rng(0).permutation(hidden)  # so that equals come from all over the page
        hidden = hidden[np.argsort(-self.labels.rank[hidden], kind="stable")]
        places = (high - low).prod() / np.median(sizes.prod(axis=1))
        return hidden[: int(min(_CONTENDERS_PER_PLACE * places + 1, len(hidden)))]

    def _claim_room(self) -> None:
        """Each hidden label takes room by its point, from lower ones if it must. Those then have their turn too."""
        for turns in self._turns(self.has_track):
            while len(hidden := turns[self.labels.track[turns] == HIDDEN]):
                has_found_room = self._settle(hidden, self.tracks[hidden], CLEAR_MARGIN)
                if not has_found_room.any():
                    break

    def _lessen_doubt(self) -> None:
        """Each shown label moves to the free spot by its point that is furthest from other markers and names."""
        margins = [CLEAR_MARGIN + lines * self.line_height for lines in _WIDER_MARGINS]
        for turns in self._turns(self.has_track & ~self._is_hidden()):
            for obstacles, margin in itertools.product([*self.preferred, self.obstacles], [*margins, CLEAR_MARGIN]):
                tracks = find_tracks(self.labels[turns], self.bounds, obstacles, margin)
                turns = turns[~self._settle(turns, tracks, margin)]

    def _settle(self, turns: Array, tracks: Records, margin: float) -> Array:
        has_found_room = np.zeros(len(turns), bool)
        settle(self.shown, turns, tracks, margin, has_found_room)
        return has_found_room

    def _turns(self, is_due: Array) -> Iterator[Array]:
        """Some labels in falling rank, a few at a time so that the work can be stopped."""
        due = self.order[is_due[self.order]]
        for start in range(0, len(due), _TURNS_PER_REPORT):
            self.progress(self.done)
            yield due[start : start + _TURNS_PER_REPORT]

    def _is_hidden(self) -> Array:
        return self.labels.track == HIDDEN

    def _stages(self, chosen: Array, temperatures: Array, share: float) -> Iterator[tuple[Array, Array]]:
        """Annealing, which is this share of the work, in short calls: some labels, and their next temperatures."""
        blocks = np.array_split(chosen, 1 + len(chosen) // _BLOCK)
        for block in blocks:
            stages = np.array_split(temperatures, 1 + len(block) * len(temperatures) // _MOVES_PER_REPORT)
            for stage in stages:
                self.progress(self.done)
                yield block, stage
                self.done = min(self.done + share / len(blocks) / len(stages), 1)
