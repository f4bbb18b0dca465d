"""What a sweep on the page varies: one or two parameters, or the pinned runs."""

from typing import Any, NamedTuple

import param

from pflp.dashboard.widgets.forms import page_parameters
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.lab.plan import parse_values
from pflp.lab.search_space import choices
from pflp.model.parameters import checked
from pflp.search.methods import Method

PINS = "pins"  # in place of a parameter: compare the pinned runs
NOTHING = ""  # in place of the second parameter
MOST_SETTINGS = 2000  # that a chart can show
_ROUND_THE_DEFAULT = (0.5, 1, 2)  # factors
_USUAL_VALUES = {"r": "10, 20, 30, 50, 70", "work_limit": "1e4, 1e5, 1e6, 1e7"}


class Axis(NamedTuple):
    parameter: str = NOTHING
    values: str = ""  # as typed


def options(method: Method, beside: Axis | None = None) -> dict[str, str]:
    """What the first axis can vary, or the second `beside` the first, each with its label."""
    labels = {name: parameter.label for name, parameter in _variable(method).items()}
    if beside is None:
        return labels | {PINS: "The pinned runs"}
    others = {name: label for name, label in labels.items() if beside.parameter not in (name, PINS)}
    return {NOTHING: "Nothing else"} | others


def fitted(axes: tuple[Axis, Axis], method: Method) -> tuple[Axis, Axis]:
    """The axes, with what `method` cannot vary replaced."""
    first, second = axes
    if first.parameter not in options(method):
        first = suggested(next(iter(options(method))), method)
    return first, second if second.parameter in options(method, beside=first) else Axis()


def suggested(name: str, method: Method, optimisers: OfferedOptimisers | None = None) -> Axis:
    """An axis with values to start from: the choices, or numbers round the default."""
    parameter = _variable(method, optimisers).get(name)
    if parameter is None:
        return Axis(name)
    if isinstance(parameter, param.Boolean):
        return Axis(name, "false, true")
    if isinstance(parameter, param.Selector):
        return Axis(name, ", ".join(choices(parameter)))
    if name in _USUAL_VALUES:
        return Axis(name, _USUAL_VALUES[name])
    low, high = parameter.softbounds
    number_type = type(parameter.default)
    values = (min(high, max(low, parameter.default * factor)) for factor in _ROUND_THE_DEFAULT)
    return Axis(name, ", ".join(f"{number_type(value):g}" for value in values))


def values_of(axis: Axis, method: Method, optimisers: OfferedOptimisers) -> list[Any]:
    if axis.parameter == "optimiser":
        return optimisers.values(axis.values)
    parameter = type(method).param[axis.parameter]
    values = parse_values(parameter, axis.values, MOST_SETTINGS, on_page=True)
    return [checked(parameter, value, on_page=True) for value in values]


def _variable(method: Method, optimisers: OfferedOptimisers | None = None) -> dict[str, param.Parameter]:
    parameters = page_parameters(method, optimisers or OfferedOptimisers())
    return {each.name: each for each in parameters if each.name != "seed"}
