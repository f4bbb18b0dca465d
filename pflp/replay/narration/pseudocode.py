"""The procedures as pseudo-code, and which of their lines are at work."""

from typing import NamedTuple

from pflp.model.cost import HIDDEN
from pflp.replay import inspection
from pflp.replay.narration.moves import evicts, idle_iterations, rise
from pflp.replay.narration.wording import method_title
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
_FOR_HIDING = {
    "empty the set O": "hide what overlaps; empty O",
    "until O is full or f(S) = 0:": "until O is full or all are shown:",
    "drop the dominated candidates": "hide what overlaps; reduce",
}
_EVICTING = (
    ("each", "in each sweep, a little colder:"),
    ("part", "  for each part, draw a position:"),
    ("hide", "    hide what it hits, and move there"),
    ("move", "      if that is no worse,"),
    ("luck", "      or by luck, more often when hot"),
    ("return", "return the best solution seen"),
)


class Listing(NamedTuple):
    title: str
    lines: list[str]
    lit: list[int]  # the lines at work


def listings(shown: ShownState) -> list[Listing]:
    """The method's procedure, unless it has no sub-problems, and the optimiser's."""
    method = shown.method
    optimiser = optimiser_of(method)
    inner = _listing(optimiser.title, _EVICTING if evicts(shown) else optimiser.listing, _inner_lines(shown))
    if not method.has_subproblems:
        return [inner]
    outer = _listing(method_title(method), _OUTER[method.kind], _outer_lines(shown))
    if method.hides:
        outer.lines[:] = [_FOR_HIDING.get(line, line) for line in outer.lines]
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
    if not shown.method.has_subproblems:
        return {"return" if shown.finished else "each"}
    if shown.phase == "outcome" and not shown.finished:
        return {"return"}
    return set()


def _move_lines(shown: ShownState) -> set[str]:
    optimiser = inspection.optimiser(shown.replayed)
    if evicts(shown) and shown.move.target == HIDDEN:
        return {"hide"}
    if optimiser == "annealing" and rise(shown) > 0:
        return {"luck"}
    lit = {"move"}
    if shown.move.aspiration:
        lit.add("aspire")
    if optimiser == "tabu" and idle_iterations(shown):
        lit.add("widen")
    return lit
