"""Optimum and Compare: another search on the instance on show, drawn as a line across the plot of f."""

import functools
import threading
from typing import NamedTuple

from pflp.dashboard.widgets.background import LONG
from pflp.lab.plan import fingerprint
from pflp.model.instance import Instance
from pflp.replay.player import Player
from pflp.search.methods import Exact
from pflp.search.solving import solve

_SECONDS = 30


class Level(NamedTuple):
    instance: Instance
    role: str  # its layer in the plot
    caption: str
    f: int
    sentence: str


class _Proof:
    """All visitors share one for each instance."""

    def __init__(self) -> None:
        self.turn = threading.Lock()
        self.between: tuple[int, int] | None = None  # the optimum's lower and upper bounds


_proof_of = functools.lru_cache(maxsize=1000)(lambda _fingerprint: _Proof())
_finding_a_proof = threading.Lock()


def optimum(player: Player, cancel: threading.Event) -> Level:
    """The first visitor to ask about an instance proves it for all. The others wait without a place in any queue."""
    instance = player.shown.instance
    with _finding_a_proof:
        proof = _proof_of(fingerprint(instance))
    with proof.turn:
        between = proof.between
        if between is None:
            with LONG:
                result = solve(instance, Exact(time_limit=_SECONDS), cancel=cancel)
            between = int(result.bound or 0), result.f
            if not cancel.is_set():  # or else the next in line begins again
                proof.between = between
    low, high = between
    if low == high:
        return Level(instance, "bound", "optimum", low, f"The optimum is f = {low}, proven with CP-SAT.")
    sentence = f"After {_SECONDS} s, the optimum is known to lie between f = {low} and {high}."
    return Level(instance, "bound", "bound", low, sentence)


def comparison(player: Player, cancel: threading.Event) -> Level:
    """What the search reaches without the visitor."""
    shown, timeline = player.shown, player.timeline
    start = timeline.start if shown.instance is timeline.instance else None
    with LONG:
        result = solve(shown.instance, shown.method.replace(time_limit=_SECONDS), start=start, cancel=cancel)
    limit = f" in {_SECONDS} s" if result.stopped else ""
    sentence = (
        f"You have f = {shown.score.f} and c = {shown.score.c:.10g}. "
        f"On its own, the search reaches f = {result.f} and c = {result.c:.10g}{limit}."
    )
    return Level(shown.instance, "rival", "search", result.f, sentence)
