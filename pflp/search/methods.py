"""The methods and their parameters. Sliders, flags and the reference page take bounds and help from here."""

from collections.abc import Callable, Iterable
from typing import Any, Self

import param

from pflp.model import limits
from pflp.model.instance import Instance
from pflp.model.parameters import FOLDED, ChoiceOrFunction, KeywordSettings
from pflp.search.anneal import COLD, HOT
from pflp.search.optimisers import OPTIMISERS, optimiser_of, own_name
from pflp.search.own import SubProblem

_NO_CONTROL = -1  # the precedence of a parameter that has no control on the page


def _whole(
    default: int, bounds: tuple[int, int], soft: tuple[int, int], label: str, doc: str, precedence: float = FOLDED
) -> Any:
    return param.Integer(default, bounds=bounds, softbounds=soft, label=label, doc=doc, precedence=precedence)


def _real(default: float, bounds: tuple[float, float], soft: tuple[float, float], label: str, doc: str) -> Any:
    return param.Number(default, bounds=bounds, softbounds=soft, step=0.01, label=label, doc=doc, precedence=FOLDED)


def _choice(options: list[str], label: str, doc: str, precedence: float) -> Any:
    return param.Selector(objects=options, label=label, doc=doc, precedence=precedence)


def _objective(precedence: float) -> Any:
    doc = (
        "f counts the labels in conflict; c adds up overlaps and, with preferences, the positions' weights; hidden "
        "allows no overlap, and counts the labels left out, or their priority."
    )
    return _choice(["f", "c", "hidden"], "Objective", doc, precedence)


def _optimiser(default: str, doc: str) -> Any:
    return ChoiceOrFunction(default=default, objects=list(OPTIMISERS), label="Optimiser", precedence=0.3, doc=doc)


def _temperature(default: float, when: str) -> Any:
    doc = f"Annealing's temperature at its {when}, for f. The other objectives scale their own by the same factor."
    return _real(default, (0.001, 1000), (0.01, 2), f"{when.capitalize()} temperature", doc)


def _work_limit() -> Any:
    doc = "The most moves to weigh. The result is the best solution within that work, and is the same on every machine."
    return param.Integer(None, bounds=(0, 10**18), softbounds=(1000, 10**9), label="Work limit", doc=doc, precedence=1)


def _seed() -> Any:
    return _whole(0, (0, limits.SEED), (0, 10**9), "Random seed", "The same seed gives the same result.", precedence=3)


def _threads() -> Any:
    doc = "Threads to work on sub-problems that do not touch. The result does not depend on it."
    return _whole(1, (1, 256), (1, 1), "Threads", doc, precedence=_NO_CONTROL)


class Method(KeywordSettings):
    """What all methods share."""

    preferences: bool = param.Boolean(
        False, label="Preferences", precedence=0.5, doc="Weigh the positions 0, 0.4, 0.6 and 0.9 in c(S)."
    )
    time_limit: float | None = param.Number(
        None,
        bounds=(0, None),
        label="Time limit",
        precedence=_NO_CONTROL,
        doc="Seconds after which the best solution so far is returned.",
    )

    @property
    def kind(self) -> str:
        """The method's name on the command line and in links."""
        return next(kind for kind, cls in METHODS.items() if isinstance(self, cls))

    @property
    def is_random(self) -> bool:
        """Whether the result may depend on `seed`, so that a comparison needs several."""
        return self.kind == "exact" or optimiser_of(self).is_random or getattr(self, "order", None) == "random"

    @property
    def hides(self) -> bool:
        """Whether it hides labels so that none overlap."""
        return getattr(self, "objective", None) == "hidden"

    @property
    def has_subproblems(self) -> bool:
        return self.kind not in ("tabu", "whole")

    def unused(self) -> set[str]:
        """The parameters that have no effect, given the optimiser and the objective."""
        names = {name for each in OPTIMISERS.values() for name in each.parameters}
        names -= set(optimiser_of(self).parameters)
        if not self.is_random:
            names.add("seed")
        if self.hides:
            names.add("border")
        return names.intersection(self.parameter_names())

    def changed(self) -> dict[str, Any]:
        """The parameters that differ from their defaults."""
        return {name: value for name, value in self.settings().items() if value != type(self).param[name].default}

    def functions(self) -> dict[str, Callable[..., Any]]:
        """The parameters that hold a user's function."""
        slots = {name: getattr(self, name, None) for name in ("optimiser", "related")}
        return {name: value for name, value in slots.items() if callable(value)}

    def described(self) -> dict[str, Any]:
        """The settings with each function replaced by its name, for tables, titles and saved runs."""
        return self.settings() | {name: own_name(function) for name, function in self.functions().items()}

    def replace(self, **values: Any) -> Self:
        """A copy with other values for the parameters named. A wrong name or value raises InputError."""
        return type(self)(**self.settings() | values)

    def __repr__(self) -> str:
        shown = {name: own_name(value) if callable(value) else repr(value) for name, value in self.changed().items()}
        arguments = ", ".join(f"{name}={text}" for name, text in shown.items())
        return f"{type(self).__name__}({arguments})"

    __str__ = __repr__


class TabuConstants(Method):
    """The seven constants of the paper's tabu search."""

    min_tenure: int = _whole(
        9, (0, 10**6), (0, 40), "Least tenure", "Iterations for which a moved point is tabu at f = 0."
    )
    tenure_factor: float = _real(0.77, (0, 1000), (0, 3), "Tenure factor", "Extra tenure for each label in conflict.")
    min_candidates: int = _whole(18, (1, 10**7), (1, 100), "Least candidates", "Length of the candidate list at f = 0.")
    candidate_factor: float = _real(
        0.73, (0, 1000), (0, 3), "Candidate factor", "Extra candidates per label in conflict."
    )
    growing_factor: float = _real(
        15.0, (1, 1000), (1, 40), "Growing factor", "Multiplies that factor when no move is allowed."
    )
    reduction_factor: float = _real(1.3, (1, 1000), (1, 4), "Reduction factor", "Divides it again after each move.")
    m: int = _whole(
        50, (1, 10**6), (1, 200), "Recount period m", "Iterations between recounts of f for the tenure and list."
    )


class Tabu(TabuConstants):
    """The paper's baseline: one tabu search over the whole map, which minimises c(S)."""

    iterations_per_point: int = _whole(
        50,
        (1, 10**6),
        (1, 500),
        "Iterations per point",
        "The search runs for this many times n iterations.",
        precedence=0.2,
    )
    work_limit: int | None = _work_limit()


class Whole(TabuConstants):
    """One optimiser on the whole map, with no sub-problems: a baseline, or a solver of your own (see `SubProblem`)."""

    iterations_per_point: int = _whole(
        50,
        (1, 10**6),
        (1, 500),
        "Iterations per point",
        "Tabu search runs for this many times n iterations. Annealing sweeps the points ten times this often.",
        precedence=0.2,
    )
    optimiser: str | Callable[[SubProblem], object] = _optimiser("annealing", "What searches the whole map.")
    objective: str = _objective(3)
    seed: int = _seed()
    start_temperature: float = _temperature(HOT, "start")
    end_temperature: float = _temperature(COLD, "end")
    work_limit: int | None = _work_limit()


class Popmusic(TabuConstants):
    """POPMUSIC: improve one small sub-problem after another. The defaults are the paper's method.

    `optimiser` and `related` take functions of your own: see `SubProblem`.
    """

    r: int = _whole(
        30, (1, 100_000), (1, 150), "Sub-problem size r", "The most parts in a sub-problem.", precedence=0.1
    )
    iterations_per_point: int = _whole(
        10,
        (1, 10**6),
        (1, 100),
        "Iterations per point",
        "Tabu search runs for this many times r iterations. Annealing sweeps the parts ten times this often.",
        precedence=0.2,
    )
    optimiser: str | Callable[[SubProblem], object] = _optimiser("tabu", "What improves each sub-problem.")
    border: str = _choice(
        ["ignored", "fixed"], "Border", "Labels outside the sub-problem are ignored, or stay as obstacles.", 0.4
    )
    objective: str = _objective(3)
    order: str = _choice(
        ["index", "reverse", "random"], "Order of seeds", "The order in which the parts take turns as the seed.", 3
    )
    seed: int = _seed()
    related: Callable[[Instance, int, int], Iterable[Any]] | None = param.Callable(
        None,
        precedence=_NO_CONTROL,
        doc="In place of the paper's rule of growth: related(instance, seed, r) gives up to r points, the seed first.",
    )
    start_temperature: float = _temperature(HOT, "start")
    end_temperature: float = _temperature(COLD, "end")
    work_limit: int | None = _work_limit()

    @property
    def has_fixed_border(self) -> bool:
        """A search that hides labels must see those outside R, or it would bring overlaps back."""
        return self.border == "fixed" or self.hides

    def settings(self) -> dict[str, Any]:
        """Every parameter's value, but `related` only if it is set, since most tables and saved runs lack it."""
        return {name: value for name, value in super().settings().items() if name != "related" or value is not None}


class Auto(Method):
    """The best default: reductions, then POPMUSIC with annealing and a fixed border."""

    effort: str = param.Selector(
        default="normal",
        objects=["fast", "normal", "thorough"],
        label="Effort",
        precedence=0.1,
        doc="More effort takes longer and ends closer to the optimum.",
    )
    objective: str = _objective(0.6)
    seed: int = _seed()
    threads: int = _threads()
    work_limit: int | None = _work_limit()


class Exact(Method):
    """A proven optimum from OR-Tools CP-SAT, or at the time limit the best solution and a bound."""

    objective: str = _objective(0.6)
    seed: int = _seed()
    threads: int = _threads()


METHODS: dict[str, type[Method]] = {"auto": Auto, "popmusic": Popmusic, "tabu": Tabu, "exact": Exact, "whole": Whole}


def are_alike(method: Method | None, other: Method | None) -> bool:
    """Whether the two are of one kind and have the same settings, or are both None."""
    if method is None or other is None:
        return method is other
    return (method.kind, method.settings()) == (other.kind, other.settings())
