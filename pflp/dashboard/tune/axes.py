"""What a sweep on the page varies: one or two parameters, or the pinned runs."""

from dataclasses import dataclass

import param

from pflp.dashboard.tune.keeping import text
from pflp.dashboard.widgets.forms import page_parameters
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.search.methods import Method

PINS = "pins"  # in place of a parameter: compare the pinned runs
NOTHING = ""  # in place of the second parameter


@dataclass
class Axis:
    parameter: str = NOTHING
    values: str = ""  # as typed


class Axes:
    """The `first` axis always varies something. The `second` may vary another parameter."""

    def __init__(self, method: Method, optimisers: OfferedOptimisers | None = None) -> None:
        self._optimisers = optimisers or OfferedOptimisers()
        self.first = Axis()
        self.second = Axis()
        self.fit(method)

    def in_use(self) -> list[Axis]:
        return [self.first] if self.first.parameter == PINS else [self.first, self.second]

    def options(self, axis: Axis) -> dict[str, str]:
        """What an axis can vary, each with its label."""
        labels = {name: parameter.label for name, parameter in self._parameters.items()}
        if axis is self.first:
            return labels | {PINS: "The pinned runs"}
        labels.pop(self.first.parameter, None)
        return {NOTHING: "Nothing else"} | labels

    def choose(self, axis: Axis, name: str) -> None:
        axis.parameter = name
        axis.values = _suggested_values(self._parameters[name]) if name in self._parameters else ""
        if self.first.parameter in (PINS, self.second.parameter):
            self.second.parameter = NOTHING

    def fit(self, method: Method) -> None:
        """Replace the parameters that `method` lacks."""
        parameters = page_parameters(method, self._optimisers)
        self._parameters = {each.name: each for each in parameters if each.name != "seed"}
        for axis in (self.first, self.second):
            options = list(self.options(axis))
            if axis.parameter not in options:
                self.choose(axis, options[0])

    def kept(self) -> list[list[str]]:
        return [[axis.parameter, axis.values] for axis in (self.first, self.second)]

    def restore(self, kept: list[list[str]]) -> None:
        """Call `fit` next, which replaces what is no parameter."""
        self.first, self.second = (Axis(text(parameter), text(values)) for parameter, values in kept)

    def chosen(self) -> dict[str, str]:
        """The values as typed, by parameter."""
        return {axis.parameter: axis.values for axis in self.in_use() if axis.parameter != NOTHING}


def _suggested_values(parameter: param.Parameter) -> str:
    """Values to start from: the choices, or numbers round the default."""
    if isinstance(parameter, param.Boolean):
        return "false, true"
    if isinstance(parameter, param.Selector):
        return ", ".join(option for option in parameter.objects if option != "exact")  # which is slow
    if parameter.name == "r":
        return "10, 20, 30, 50, 70"
    low, high = parameter.softbounds
    number_type = type(parameter.default)
    values = (min(high, max(low, parameter.default * factor)) for factor in (0.5, 1, 2))
    return ", ".join(f"{number_type(value):g}" for value in values)
