"""The table of POPMUSIC's built-in optimisers. Flags, controls, narration and a sweep's seeds follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from pflp.model.jit import Array
from pflp.model.parameters import function_name
from pflp.search.anneal import Annealer
from pflp.search.cpsat import ExactOptimiser
from pflp.search.journal import Answer
from pflp.search.own import OwnOptimiser
from pflp.search.paper.tabu import TabuOptimiser
from pflp.search.subproblem import Sub


class Prepared(Protocol):
    """An optimiser with its settings, as POPMUSIC calls it. To be compiled, it must be a NamedTuple."""

    def most_moves(self, parts: int) -> int:
        """The room that `optimise` needs to record its moves on so many parts."""

    def optimise(self, sub: Sub, step: int, moves: Array, stop: Array) -> Answer:
        """The best labels found. It fills `moves` unless that is empty, and returns soon after stop[0] is set."""


@dataclass(frozen=True)
class Optimiser:
    name: str  # the value of `Popmusic.optimiser`
    title: str  # the subject of a sentence
    listing: tuple[tuple[str, str], ...]  # pseudo-code: a key and a text for each line. Leading spaces indent.
    prepare: Callable[[Any], Prepared]  # from the method
    is_random: bool = False  # so a comparison needs several seeds
    uses_tabu_constants: bool = False
    counts_border: bool = True  # the labels of a fixed border count in the sub-problem's f
    is_compiled: bool = True  # numba can compile its `optimise`


_BUILT_IN = (
    Optimiser(
        name="tabu",
        title="Tabu search",
        listing=(
            ("each", "until c = 0 or iterations run out:"),
            ("tenure", "  now and then, set tenure from f"),
            ("list", "  list the labels of highest Δ"),
            ("pick", "  pick the move to the lowest Δ"),
            ("aspire", "    (not tabu, except by aspiration)"),
            ("widen", "  if there is none, lengthen the list"),
            ("move", "  else move; the point is now tabu"),
            ("return", "return the best solution seen"),
        ),
        prepare=TabuOptimiser.of,
        uses_tabu_constants=True,
        counts_border=False,  # as in the paper
    ),
    Optimiser(
        name="annealing",
        title="Annealing",
        listing=(
            ("each", "in each sweep, a little colder:"),
            ("part", "  for each part:"),
            ("pick", "    draw another position"),
            ("move", "    move if that is no worse,"),
            ("luck", "    or by luck, more often when hot"),
            ("return", "return the best solution seen"),
        ),
        prepare=Annealer.of,
        is_random=True,
    ),
    Optimiser(
        name="exact",
        title="The exact optimiser",
        listing=(
            ("each", "anneal R for a first solution"),
            ("pick", "ask CP-SAT for a better one,"),
            ("prove", "  until it proves that there is none"),
            ("move", "move the labels that differ"),
            ("return", "return the optimum"),
        ),
        prepare=ExactOptimiser.of,
        is_compiled=False,
    ),
)
OPTIMISERS: dict[str, Optimiser] = {optimiser.name: optimiser for optimiser in _BUILT_IN}
_OF_OTHER_METHODS = {"tabu": "tabu", "auto": "annealing", "exact": "exact"}


def optimiser_of(method: Any) -> Optimiser:
    """The entry of what optimises a method's sub-problems. A user's function gets one of its own."""
    chosen = method.optimiser if method.kind == "popmusic" else _OF_OTHER_METHODS[method.kind]
    if not callable(chosen):
        return OPTIMISERS[chosen]
    return Optimiser(
        name=own_name(chosen),
        title=function_name(chosen),
        listing=(
            ("each", "call your function on R:"),
            ("move", "  it moves one label at a time"),
            ("return", "return the best solution seen"),
        ),
        prepare=OwnOptimiser.of,
        is_random=True,  # it may draw from `sub.rng`
        is_compiled=False,
    )


def own_name(function: Callable[..., Any]) -> str:
    """The name of a user's function, which must not pass for a built-in optimiser in a table or a saved run."""
    name = function_name(function)
    return f"{name} (own)" if name.lower() in OPTIMISERS else name
