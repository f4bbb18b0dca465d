"""The procedures as pseudo-code, and which of their lines are at work."""

from typing import NamedTuple

from pflp.replay import inspection
from pflp.replay.narration.moves import idle_iterations, rise
from pflp.replay.narration.wording import METHOD_TITLES
from pflp.replay.shown import ShownState
from pflp.search.optimisers import optimiser_of
from pflp.search.trace import Outcome

# Each line has a key. Leading spaces indent. An optimiser's lines stand in its entry in search/optimisers.py.
_OUTER = {
    "popmusic": (
        ("start", "empty the set O"),
        ("loop", "until O is full or f(S) = 0:"),
        ("seed", "  seed ← the next part not in O"),
        ("grow", "  grow R from the seed to r parts"),
        ("optimise", "  optimise a working copy of R"),
        ("write", "  if it is better, write it into S"),
        ("best", "  if S is a new best, take R out of O"),
        ("rest", "  otherwise put the seed in O"),
        ("end", "return the best S"),
    ),
    "auto": (
        ("start", "drop the dominated candidates"),
        ("loop", "in each pass, until O is full:"),
        ("seed", "  seed ← a part to fix, not in O"),
        ("grow", "  grow R outwards to r parts"),
        ("optimise", "  anneal R, its border fixed"),
        ("write", "  write R into S: it is never worse"),
        ("rest", "  put the core of R in O"),
        ("end", "return S"),
    ),
}


class Listing(NamedTuple):
    title: str
    lines: list[str]
    lit: list[int]  # the lines at work


def listings(shown: ShownState) -> list[Listing]:
    """The method's procedure, unless it is tabu search alone, and the optimiser's."""
    kind = shown.method.kind
    optimiser = optimiser_of(shown.method)
    inner = _listing(optimiser.title, optimiser.listing, _inner_lines(shown))
    if kind == "tabu":
        return [inner]
    outer = _listing(METHOD_TITLES[kind], _OUTER[kind], _outer_lines(shown))
    if shown.objective == "c":
        outer.lines[:] = [line.replace("f(S)", "c(S)") for line in outer.lines]
    return [outer, inner]


def _listing(title: str, lines: tuple[tuple[str, str], ...], lit: set[str]) -> Listing:
    numbers = [number for number, (key, _) in enumerate(lines) if key in lit]
    return Listing(title, [text for _, text in lines], numbers)


def _outer_lines(shown: ShownState) -> set[str]:
    if shown.finished:
        return {"end"}
    if shown.phase == "growth":
        return {"seed" if len(shown.parts) == 1 else "grow"}
    if shown.phase != "outcome":
        return {{"start": "start", "edit": "loop", "move": "optimise"}[shown.phase]}
    if shown.step.outcome == Outcome.UNCHANGED:
        return {"rest"}
    if shown.step.outcome == Outcome.NEW_BEST and shown.method.kind == "popmusic":
        return {"write", "best"}
    return {"write", "rest"}


def _inner_lines(shown: ShownState) -> set[str]:
    if shown.phase == "move":
        return _move_lines(shown)
    if shown.method.kind == "tabu":
        return {"return" if shown.finished else "each"}
    if shown.phase == "outcome" and not shown.finished:
        return {"return"}
    return set()


def _move_lines(shown: ShownState) -> set[str]:
    optimiser = inspection.optimiser(shown.replayed)
    if optimiser == "annealing" and rise(shown) > 0:
        return {"luck"}
    lit = {"move"}
    if shown.move.aspiration:
        lit.add("aspire")
    if optimiser == "tabu" and idle_iterations(shown):
        lit.add("widen")
    return lit
