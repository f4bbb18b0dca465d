"""Checking values against Param definitions, the same way for Python, the command line, links and the page.

`softbounds` are the ends of a slider, and the most that a page accepts. A negative precedence hides a parameter from
the page, and one of `FOLDED` or more folds it away.
"""

import math
from typing import Any

import numpy as np
import param

from pflp.model.errors import InputError

FOLDED = 2
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


class Settings(param.Parameterized):
    """Parameters that are checked whenever they are set. A wrong name or value raises InputError."""

    def __init__(self, **values: Any) -> None:
        super().__init__()
        for name, value in values.items():
            if name not in self.settings():
                raise self._unknown(name)
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and name != "name":
            if name not in type(self).param:
                raise self._unknown(name)
            value = checked(type(self).param[name], value)
        super().__setattr__(name, value)

    def settings(self) -> dict[str, Any]:
        """Every parameter's value."""
        return {name: getattr(self, name) for name in self.param if name != "name"}

    def _unknown(self, name: str) -> InputError:
        return InputError(f"{type(self).__name__} has no parameter {name[:40]!r}; it has {', '.join(self.settings())}")


def checked(parameter: param.Parameter, value: Any, on_page: bool = False) -> Any:
    """`value` as a plain Python value, if the parameter takes it. `on_page`, it must also fit the control."""
    if isinstance(value, np.generic):
        value = value.item()
    if not _fits(parameter, value, on_page):
        raise InputError(f"{parameter.name} must be {allowed(parameter, on_page)}, not {repr(value)[:40]}")
    return value


def allowed(parameter: param.Parameter, on_page: bool = False) -> str:
    """The values that a parameter takes, in words."""
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(map(str, parameter.objects))
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.String):
        return "text"
    low, high = _bounds(parameter, on_page)
    noun = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    if high is None:
        return f"{noun} of {low:,} or more"
    return f"{noun} from {low:,} to {high:,}"


def from_text(parameter: param.Parameter, text: str) -> Any:
    """A value typed in a link or on the command line. Its range is checked when it is set."""
    text = text.strip()
    try:
        if isinstance(parameter, param.Selector):
            return {str(option): option for option in parameter.objects}[text.lower()]
        if isinstance(parameter, param.Boolean):
            return _TRUTH[text.lower()]
        if isinstance(parameter, param.Integer):
            return int(text)
        return float(text)
    except (KeyError, ValueError):
        raise InputError(f"{parameter.name} must be {allowed(parameter)}, not {text[:40]!r}") from None


def is_on_page(parameter: param.Parameter) -> bool:
    """Whether a page has a control for this parameter, and so takes it from a link or a saved run."""
    return parameter.name != "name" and (parameter.precedence or 0) >= 0


def _bounds(parameter: param.Parameter, on_page: bool) -> tuple[Any, Any]:
    return parameter.get_soft_bounds() if on_page else parameter.bounds


def _fits(parameter: param.Parameter, value: Any, on_page: bool) -> bool:
    if isinstance(parameter, param.Selector):
        return not isinstance(value, np.ndarray) and value in list(parameter.objects)
    if isinstance(parameter, param.Boolean):
        return isinstance(value, bool)
    if isinstance(parameter, param.String):
        return isinstance(value, str)
    if value is None:
        return bool(parameter.allow_None) and not on_page
    kinds = int if isinstance(parameter, param.Integer) else int | float
    if isinstance(value, bool) or not isinstance(value, kinds):
        return False
    low, high = _bounds(parameter, on_page)
    return bool(low <= value < math.inf and (high is None or value <= high))
