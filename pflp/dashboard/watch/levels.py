"""Other searches on the instance on show: for the ending, and for the lines that Optimum and Compare draw."""

import functools
import threading
from typing import NamedTuple

import numpy as np

from pflp.dashboard.widgets.background import LONG
from pflp.lab.plan import fingerprint
from pflp.model.instance import Instance
from pflp.replay.ending.groups import Goal, Reference
from pflp.replay.ending.remedy import can_prove
from pflp.replay.narration.wording import figure, measure_name
from pflp.replay.player import Player
from pflp.search.methods import Auto, Exact
from pflp.search.solving import solve

_SECONDS = 30
_UNASKED_SECONDS = 5
_MOST_POINTS_TO_PROVE_UNASKED = 2000
# An ending waits for no long job, since an export that needs the ending is one itself.
_QUEUES = {_SECONDS: LONG, _UNASKED_SECONDS: threading.BoundedSemaphore(2)}


class Level(NamedTuple):
    instance: Instance
    hides: bool
    role: str  # its layer in the plot
    caption: str
    value: float
    sentence: str


class _Known:
    """All visitors share one for each instance and objective."""

    def __init__(self) -> None:
        self.turns = {seconds: threading.Lock() for seconds in _QUEUES}
        self.reference: Reference | None = None
        self.seconds = 0  # that its search was allowed

    def as_good_as(self, seconds: int) -> Reference | None:
        """The reference, unless a search of that length might better it."""
        return self.reference if self.reference and (self.reference.is_optimal or self.seconds >= seconds) else None


_known = functools.lru_cache(maxsize=200)(lambda *_key: _Known())
_looking_up = threading.Lock()


def _reference(goal: Goal, kind: type[Exact | Auto], seconds: int, cancel: threading.Event) -> Reference:
    """The first visitor to ask about an instance searches for all. The others wait without a place in any queue."""
    priority = None if goal.priority is None else hash(goal.priority.tobytes())
    with _looking_up:
        known = _known(fingerprint(goal.instance), goal.hides, priority)
    with known.turns[seconds]:
        if reference := known.as_good_as(seconds):
            return reference
        with _QUEUES[seconds]:
            method = kind(objective="hidden" if goal.hides else "f", time_limit=seconds)
            result = solve(goal.instance, method, cancel=cancel)
        reference = Reference(result.positions.astype(np.int8), result.bound, result.optimal)
        if not (cancel.is_set() or known.as_good_as(seconds)):  # after a cancel, the next in line begins again
            known.reference, known.seconds = reference, seconds
        return reference


def quick_reference(goal: Goal, cancel: threading.Event) -> Reference:
    proves = can_prove() and goal.instance.n <= _MOST_POINTS_TO_PROVE_UNASKED
    return _reference(goal, Exact if proves else Auto, _UNASKED_SECONDS, cancel)


def optimum(player: Player, cancel: threading.Event) -> Level:
    goal = Goal(player.shown.instance, player.shown.method.hides)
    reference = _reference(goal, Exact, _SECONDS, cancel)
    low, high = reference.bound or 0, goal.value(reference.positions)
    name = measure_name(*goal).removesuffix("(S)")
    if reference.is_optimal:
        return Level(*goal, "bound", "optimum", high, f"The optimum is {name} = {figure(high)}, proven with CP-SAT.")
    sentence = f"After {_SECONDS} s, the optimum is known to lie between {name} = {figure(low)} and {figure(high)}."
    return Level(*goal, "bound", "bound", low, sentence)


def comparison(player: Player, cancel: threading.Event) -> Level:
    """What the search reaches without the visitor."""
    shown, timeline = player.shown, player.timeline
    goal = Goal(shown.instance, shown.method.hides)
    start = timeline.start if shown.instance is timeline.instance else None
    with LONG:
        result = solve(shown.instance, shown.method.replace(time_limit=_SECONDS), start=start, cancel=cancel)
    own, reached = (f"f = {each.f} and c = {each.c:.10g}" for each in (shown.score, result))
    if goal.hides:
        own, reached = (f"{measure_name(*goal)} = {figure(each.hidden)}" for each in (shown.score, result))
    limit = f" in {_SECONDS} s" if result.stopped == "time limit" else ""
    sentence = f"You have {own}. On its own, the search reaches {reached}{limit}."
    return Level(*goal, "rival", "search", goal.value(result.positions), sentence)
