"""The settings that tuning may try: each parameter between the ends of its slider, where it has an effect."""

import math
from collections.abc import Iterable
from typing import Any

import param

from pflp.model.errors import InputError
from pflp.model.parameters import is_on_page
from pflp.search.methods import Method

_OF_THE_QUESTION = ("objective", "preferences", "seed", "work_limit")  # these are never tuned
_PROBES = (1 / 6, 1 / 2, 5 / 6)  # shares of a parameter's range
_DECIMALS = 2  # as on a slider


def tunable(method: Method, wanted: str | Iterable[str] | None = None) -> list[str]:
    """The parameters to search, with the optimiser first, since it decides which of the others have an effect."""
    fixed = {*_OF_THE_QUESTION, *method.functions()}
    names = [name for name in method.parameter_names() if is_on_page(method.param[name]) and name not in fixed]
    if wanted is not None:
        wanted = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else list(wanted)
        for name in wanted:
            if name not in names:
                raise InputError(f"{str(name)[:40]!r} cannot be tuned here; choose among {', '.join(names)}")
        names = [name for name in names if name in wanted]
    if "optimiser" not in names:
        names = [name for name in names if name not in method.unused()]
    if not names:
        raise InputError(f"{method} has no parameter to tune that has an effect")
    return sorted(names, key=lambda name: name != "optimiser")


def choices(parameter: param.Selector) -> list[str]:
    """Those that are worth trying unasked. The exact optimiser is slow, and hiding labels is another problem."""
    return [option for option in parameter.objects if option not in ("exact", "hidden")]


def suggested(trial: Any, start: Method, names: list[str]) -> Method:
    """The method for one of Optuna's trials."""
    method = start.replace()
    for name in names:
        if name not in method.unused():
            setattr(method, name, _suggested_value(trial, start.param[name]))
    return method


def within_the_space(method: Method, names: list[str]) -> dict[str, Any]:
    """Those of the method's values that a trial could have."""

    def fits(parameter: param.Parameter, value: Any) -> bool:
        if isinstance(parameter, param.Selector):
            return value in choices(parameter)
        return bool(parameter.softbounds[0] <= value <= parameter.softbounds[1])

    return {
        name: value for name, value in method.settings().items() if name in names and fits(method.param[name], value)
    }


def probes(method: Method, name: str) -> list[Method]:
    """The method with this one parameter at a few other values, spread over its range."""
    parameter = method.param[name]
    if isinstance(parameter, param.Selector):
        values: list[Any] = choices(parameter)
    else:
        low, high = parameter.softbounds
        values = [low * math.pow(high / low, share) if low else high * share for share in _PROBES]
        values = [round(value, None if isinstance(parameter, param.Integer) else _DECIMALS) for value in values]
    return [method.replace(**{name: value}) for value in values if value != getattr(method, name)]


def _suggested_value(trial: Any, parameter: param.Parameter) -> Any:
    """Numbers are drawn on a logarithmic scale, unless they can be 0."""
    if isinstance(parameter, param.Selector):
        return trial.suggest_categorical(parameter.name, choices(parameter))
    low, high = parameter.softbounds
    if isinstance(parameter, param.Integer):
        return trial.suggest_int(parameter.name, low, high, log=low > 0)
    return round(trial.suggest_float(parameter.name, low, high, log=low > 0), _DECIMALS)
