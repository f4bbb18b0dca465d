"""The methods and their parameters. Sliders, flags and the reference page take bounds and help from here."""

import math
from typing import Any

import numpy as np
import param

from pflp.model.errors import InputError

# `softbounds` are the ends of the sliders, and the most that a page accepts. A negative precedence hides a parameter
# from the page, and one of 2 or more folds it away.
FOLDED = 2


def _whole(default: int, bounds: tuple[int, int], soft: tuple[int, int], label: str, doc: str, **more: Any) -> Any:
    return param.Integer(default, bounds=bounds, softbounds=soft, label=label, doc=doc, **{"precedence": FOLDED} | more)


def _real(default: float, bounds: tuple[float, float], soft: tuple[float, float], label: str, doc: str) -> Any:
    return param.Number(default, bounds=bounds, softbounds=soft, step=0.01, label=label, doc=doc, precedence=FOLDED)


def _choice(options: list[str], label: str, doc: str, precedence: float) -> Any:
    return param.Selector(objects=options, label=label, doc=doc, precedence=precedence)


def _objective(precedence: float) -> Any:
    doc = "f counts the labels in conflict; c adds up overlaps and, with preferences, the positions' weights."
    return _choice(["f", "c"], "Objective", doc, precedence)


def _seed() -> Any:
    return _whole(0, (0, 2**63 - 1), (0, 10**9), "Random seed", "The same seed gives the same result.", precedence=3)


def _threads() -> Any:
    doc = "Threads to work on sub-problems that do not touch. The result does not depend on it."
    return _whole(1, (1, 256), (1, 1), "Threads", doc, precedence=-1)


class Method(param.Parameterized):
    """What all methods share. A wrong name or value raises InputError."""

    preferences = param.Boolean(
        False, label="Preferences", precedence=0.5, doc="Weigh the positions 0, 0.4, 0.6 and 0.9 in c(S)."
    )
    time_limit = param.Number(
        None,
        bounds=(0, None),
        label="Time limit",
        precedence=-1,
        doc="Seconds after which the best solution so far is returned.",
    )

    def __init__(self, **values: Any) -> None:
        super().__init__()
        for name, value in values.items():
            if name not in self.settings():
                known = ", ".join(self.settings())
                raise InputError(f"{type(self).__name__} has no parameter {name!r}; it has {known}")
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        parameter = None if name.startswith("_") or name == "name" else type(self).param.objects(False).get(name)
        if parameter is None:
            return super().__setattr__(name, value)
        value = value.item() if isinstance(value, np.generic) else value
        try:
            is_number = isinstance(parameter, param.Number) and value is not None
            if is_number and (isinstance(value, bool) or not math.isfinite(value)):  # param lets these through
                raise ValueError
            super().__setattr__(name, value)
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"{name} must be {allowed(parameter)}, not {repr(value)[:40]}") from None

    @property
    def kind(self) -> str:
        """The method's name on the command line and in links."""
        return next(kind for kind, cls in METHODS.items() if isinstance(self, cls))

    def settings(self) -> dict[str, Any]:
        """Every parameter's value."""
        return {name: getattr(self, name) for name in self.param if name != "name"}

    def changed(self) -> dict[str, Any]:
        """The parameters that differ from their defaults."""
        return {name: value for name, value in self.settings().items() if value != type(self).param[name].default}

    def replace(self, **values: Any) -> "Method":
        """A copy with other values."""
        return type(self)(**self.settings() | values)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.changed().items())})"

    __str__ = __repr__


class TabuConstants(Method):
    """The seven constants of the paper's tabu search."""

    min_tenure = _whole(9, (0, 10**6), (0, 40), "Least tenure", "Iterations for which a moved point is tabu at f = 0.")
    tenure_factor = _real(0.77, (0, 1000), (0, 3), "Tenure factor", "Extra tenure for each label in conflict.")
    min_candidates = _whole(18, (1, 10**7), (1, 100), "Least candidates", "Length of the candidate list at f = 0.")
    candidate_factor = _real(0.73, (0, 1000), (0, 3), "Candidate factor", "Extra candidates per label in conflict.")
    growing_factor = _real(
        15.0, (1, 1000), (1, 40), "Growing factor", "Multiplies that factor when no move is allowed."
    )
    reduction_factor = _real(1.3, (1, 1000), (1, 4), "Reduction factor", "Divides it again after each move.")
    m = _whole(
        50, (1, 10**6), (1, 200), "Recount period m", "Iterations between recounts of f for the tenure and list."
    )


class Tabu(TabuConstants):
    """The paper's baseline: one tabu search over the whole map, which minimises c(S)."""

    iterations_per_point = _whole(
        50,
        (1, 10**6),
        (1, 500),
        "Iterations per point",
        "The search runs for this many times n iterations.",
        precedence=0.2,
    )


class Popmusic(TabuConstants):
    """POPMUSIC. The defaults are the paper's method."""

    r = _whole(30, (1, 100_000), (1, 150), "Sub-problem size r", "The most parts in a sub-problem.", precedence=0.1)
    iterations_per_point = _whole(
        10,
        (1, 10**6),
        (1, 100),
        "Iterations per point",
        "Tabu search runs for this many times r iterations. Annealing sweeps the parts ten times this often.",
        precedence=0.2,
    )
    optimiser = _choice(["tabu", "annealing", "exact"], "Optimiser", "What improves each sub-problem.", 0.3)
    border = _choice(
        ["ignored", "fixed"], "Border", "Labels outside the sub-problem are ignored, or stay as obstacles.", 0.4
    )
    objective = _objective(3)
    order = _choice(
        ["index", "reverse", "random"], "Order of seeds", "The order in which the parts take turns as the seed.", 3
    )
    seed = _seed()


class Auto(Method):
    """The best default: reductions, then POPMUSIC with annealing and a fixed border."""

    effort = param.Selector(
        default="normal",
        objects=["fast", "normal", "thorough"],
        label="Effort",
        precedence=0.1,
        doc="More effort takes longer and ends closer to the optimum.",
    )
    objective = _objective(0.6)
    seed = _seed()
    threads = _threads()


class Exact(Method):
    """A proven optimum from OR-Tools CP-SAT, or at the time limit the best solution and a bound."""

    objective = _objective(0.6)
    seed = _seed()
    threads = _threads()


METHODS: dict[str, type[Method]] = {"auto": Auto, "popmusic": Popmusic, "tabu": Tabu, "exact": Exact}


def allowed(parameter: param.Parameter, soft: bool = False) -> str:
    """The values that a parameter takes, in words."""
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(map(str, parameter.objects))
    if isinstance(parameter, param.Boolean):
        return "true or false"
    low, high = parameter.softbounds if soft and parameter.softbounds else parameter.bounds
    noun = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    return f"{noun} of {low:,} or more" if high is None else f"{noun} from {low:,} to {high:,}"


def from_text(parameter: param.Parameter, text: str) -> Any:
    """A value typed in a link or on the command line. Its range is checked when it is set."""
    text = text.strip()
    try:
        if isinstance(parameter, param.Selector):
            return {str(option): option for option in parameter.objects}[text.lower()]
        if isinstance(parameter, param.Boolean):
            return {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}[text.lower()]
        return int(text) if isinstance(parameter, param.Integer) else float(text)
    except (KeyError, ValueError):
        raise InputError(f"{parameter.name} must be {allowed(parameter)}, not {text[:40]!r}") from None
