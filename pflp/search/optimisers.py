"""The table of built-in optimisers. Flags, controls, narration and a sweep's seeds follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import function_name
from pflp.search.anneal import COLD, HOT, Annealer, schedule
from pflp.search.cpsat import ExactOptimiser
from pflp.search.evict import Evictor, eviction_schedule
from pflp.search.journal import Answer
from pflp.search.own import OwnOptimiser
from pflp.search.paper.tabu import Constants, TabuOptimiser
from pflp.search.simple import Descent, Greedy
from pflp.search.subproblem import Sub

SWEEPS_PER_ITERATION = 10


class Prepared(Protocol):
    """An optimiser with its settings, as POPMUSIC calls it. To be compiled, it must be a NamedTuple."""

    def most_moves(self, parts: int) -> int:
        """The room that `optimise` needs to record its moves on so many parts."""

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        """The best labels found, which have no overlap if `sub.hides`. It fills `moves` unless that is empty.

        It returns soon after stop[0] is set, or its work has passed the budget.
        """


@dataclass(frozen=True)
class Optimiser:
    name: str  # the value of a method's `optimiser`
    title: str  # the subject of a sentence
    listing: tuple[tuple[str, str], ...]  # pseudo-code: a key and a text for each line. Leading spaces indent.
    prepare: Callable[[Any, Instance], Prepared]  # from the method
    parameters: tuple[str, ...] = ()  # those that it heeds and some other optimisers do not
    is_random: bool = False  # so a comparison needs several seeds
    counts_border: bool = True  # the labels of a fixed border count in the sub-problem's f
    is_compiled: bool = True  # numba can compile its `optimise`


def _annealer(method: Any, instance: Instance) -> Annealer | Evictor:
    """The method's temperatures are those for f. Another objective has its own, and they change in proportion."""
    sweeps = SWEEPS_PER_ITERATION * method.iterations_per_point
    if method.hides:
        plan = eviction_schedule(sweeps, has_priorities=instance.priority is not None)
    else:
        plan = schedule(sweeps, method.objective == "c")
    hot, cold = plan.hot * (method.start_temperature / HOT), plan.cold * (method.end_temperature / COLD)
    return (Evictor if method.hides else Annealer)(plan._replace(hot=hot, cold=cold), method.seed)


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
        parameters=("iterations_per_point", *Constants._fields),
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
        prepare=_annealer,
        parameters=("iterations_per_point", "start_temperature", "end_temperature"),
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
    Optimiser(
        name="greedy",
        title="The greedy optimiser",
        listing=(
            ("each", "for each part, once:"),
            ("pick", "  pick the position that costs least"),
            ("placed", "    among the parts placed so far"),
            ("move", "  move there"),
            ("return", "return the last solution"),
        ),
        prepare=Greedy.of,
    ),
    Optimiser(
        name="descent",
        title="Descent",
        listing=(
            ("each", "until no single move helps:"),
            ("part", "  for each part:"),
            ("pick", "    pick its best position"),
            ("move", "    move if that is better"),
            ("return", "return the last solution"),
        ),
        prepare=Descent.of,
    ),
)
OPTIMISERS: dict[str, Optimiser] = {optimiser.name: optimiser for optimiser in _BUILT_IN}
_OF_OTHER_METHODS = {"tabu": "tabu", "auto": "annealing", "exact": "exact"}


def optimiser_of(method: Any) -> Optimiser:
    """The entry of what optimises a method's sub-problems. A user's function gets one of its own."""
    chosen = _OF_OTHER_METHODS.get(method.kind) or method.optimiser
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
