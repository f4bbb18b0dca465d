"""What a finished run has achieved, what it has left, and where its effort went."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from pflp.model.jit import Array
from pflp.replay import inspection
from pflp.replay.ending.groups import Diagnosis, Goal, Reference
from pflp.replay.ending.remedy import Remedy, remedy_for
from pflp.replay.player import Player
from pflp.replay.timeline import Timeline
from pflp.search.methods import Auto, Method, Popmusic
from pflp.search.trace import UNCHANGED, UNKNOWN_WORK

View = Literal["result", "effort", "optimum"] | int  # a number is that of an avoidable group
FindReference = Callable[[Goal, threading.Event], Reference]


class Ending:
    """The run counts from its last edit of the points. What takes time is missing until `study` has found it."""

    def __init__(self, player: Player) -> None:
        self.shown = player.shown
        self.goal = Goal(self.shown.instance, self.shown.method.hides)
        self.diagnosis: Diagnosis | None = None
        self.remedies: dict[int, Remedy] = {}
        self.visits: Array | None = None  # in how many steps each point was a part
        self._timeline = player.timeline.copy()
        self._first = max((at for at, edit in player.timeline.edits.items() if edit.changes_points), default=0)

    @cached_property
    def before(self) -> Array:
        """The first S, before any reductions or hiding."""
        if self._first:
            return self._timeline.replayed(self._first).after.positions
        start = self._timeline.start
        return np.zeros(self.shown.instance.n, np.int8) if start is None else np.asarray(start)

    @property
    def idle_share(self) -> float | None:
        """Of the work, that of the steps that changed nothing; or None if there is no work that could be counted."""
        log = self._timeline.log[self._first :]
        work = np.diff(log["work"])
        if log["work"][-1] == UNKNOWN_WORK or not work.any():
            return None
        return float(work[log["outcome"][1:] == UNCHANGED].sum() / work.sum())

    @property
    def next_methods(self) -> dict[str, Method]:
        """Those that are worth going on with, by name."""
        method = self.shown.method
        methods: dict[str, Method] = {}
        if isinstance(method, Popmusic) and self.diagnosis and self.diagnosis.avoidable:
            r = min(2 * method.r, self.shown.instance.n, Popmusic.param.r.softbounds[1])
            if r > method.r:
                methods["larger"] = method.replace(r=r, work_limit=None)
        if self.shown.score.f:
            methods["hide"] = Auto(objective="hidden", preferences=method.preferences)
        return methods

    def has(self, view: View) -> bool:
        groups = range(self.diagnosis.avoidable if self.diagnosis else 0)
        return view in ("result", "effort", "optimum") or view in groups

    def lacks(self, view: View) -> bool:
        if not self.diagnosis:
            return True
        if isinstance(view, int):
            return view not in self.remedies
        return view == "effort" and self.visits is None

    def study(self, view: View, find: FindReference, cancel: threading.Event) -> None:
        """Find what the view lacks. If `cancel` is set meanwhile, it may go on lacking it."""
        positions = self.shown.positions
        if not self.diagnosis:
            is_perfect = not self.goal.value(positions)
            reference = Reference(positions, 0, True) if is_perfect else find(self.goal, cancel)
            if cancel.is_set():
                return
            self.diagnosis = Diagnosis(self.goal, positions, reference)
        if isinstance(view, int) and self.lacks(view):
            self.remedies[view] = remedy_for(self.diagnosis, self.diagnosis.groups[view])
        elif self.lacks(view):
            self.visits = self._count_visits(cancel)

    def a_subproblem_holds(self, points: Array) -> bool:
        """Whether POPMUSIC's own rule of growth gives any seed an R with all these points."""
        wanted = set(points.tolist())
        return any(wanted.issubset(parts.tolist()) for parts in inspection.subproblems(self.shown.replayed))

    def _count_visits(self, cancel: threading.Event) -> Array | None:
        """The search is run again, apart from the visitor's, who can go on stepping."""
        old = self._timeline
        visits = np.zeros(self.shown.instance.n, np.int64)
        for step in Timeline(old.instance, old.method, old.start, old.edits).steps_after(self._first):
            if cancel.is_set():
                return None
            visits[list(step.parts)] += 1
        return visits
