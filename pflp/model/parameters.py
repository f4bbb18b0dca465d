"""Checking values against Param definitions, the same way for Python, the command line, links and the page.

`softbounds` are the ends of a slider, and the most that a page accepts. A negative precedence hides a parameter from
the page, and one of `FOLDED` or more folds it away.
"""

import functools
import inspect
import math
import re
import textwrap
from collections.abc import Callable
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, dataclass_transform

import numpy as np
import param

from pflp.model.errors import InputError, named

FOLDED = 2
_POWER_OF_TEN = re.compile(r"[0-9]{1,6}(\.[0-9]{1,6})?[eE]1?[0-9]")  # as in 2.5e6
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


if TYPE_CHECKING:
    # A type checker that skips Param would accept any keyword and attribute of a class derived from Param's.
    class _Parameterized:
        param: ClassVar[Any]

else:
    _Parameterized = param.Parameterized


class Settings(_Parameterized):
    """Parameters that are checked whenever they are set. A wrong name or value raises InputError."""

    def __init__(self, **values: Any) -> None:
        super().__init__()
        for name, value in values.items():
            if name not in self.parameter_names():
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
        return {name: getattr(self, name) for name in self.parameter_names()}

    @classmethod
    def parameter_names(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]

    def _unknown(self, name: str) -> InputError:
        return InputError(
            f"{type(self).__name__} has no parameter {name[:40]!r}; it has {', '.join(self.parameter_names())}"
        )


@dataclass_transform(kw_only_default=True, eq_default=False)
class KeywordSettings(Settings):
    """Settings whose parameters show as keywords: to type checkers if annotated, and in the signature and help."""

    def __init_subclass__(cls) -> None:
        def init(self: Settings, **values: Any) -> None:
            Settings.__init__(self, **values)

        keywords = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)]
        help_lines = ["Parameters", "----------"]
        for name, (parameter, annotation) in _declared(cls).items():
            keyword = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=parameter.default)
            keywords.append(keyword.replace(annotation=annotation))
            help_lines.append(f"{name} : {allowed(parameter)}; by default {parameter.default!r}")
            help_lines.append(textwrap.indent(textwrap.fill(parameter.doc, 100), "    "))
        help_lines += ["", "Raises", "------", "InputError", "    For a wrong name or value, here or when one is set."]
        cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__ or ""), "", *help_lines])
        if "__init__" not in vars(cls) and _has_plain_init(cls):
            init.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
            cls.__init__ = init  # type: ignore[method-assign]


def _has_plain_init(cls: type[Settings]) -> bool:
    """Whether no class that `cls` derives from has written an `__init__` of its own."""
    return cls.__init__.__module__ == __name__


def _declared(cls: type) -> dict[str, tuple[param.Parameter, Any]]:
    """Each parameter and its annotation, in the order of the controls. Param's own list is not ready this early."""
    found = {}
    for base in reversed(cls.__mro__):
        annotations = inspect.get_annotations(base)
        for name, parameter in vars(base).items():
            if isinstance(parameter, param.Parameter) and name in annotations and name != "name":
                found[name] = parameter, annotations[name]
    return dict(sorted(found.items(), key=lambda item: place_on_page(item[1][0])))


def place_on_page(parameter: param.Parameter) -> float:
    """A key for the order of the controls, after which come the parameters that have none."""
    return math.inf if parameter.precedence < 0 else parameter.precedence


class ChoiceOrFunction(param.Selector):
    """One of the listed names, or from Python also a function. Text and a browser can only choose a name."""

    def _validate(self, value: Any) -> None:
        if not callable(value):
            super()._validate(value)


def function_name(function: Callable[..., Any]) -> str:
    """What a user's function is called in tables and on the page. A partial function shows its arguments."""
    if not isinstance(function, functools.partial) or hasattr(function, "__name__"):
        return str(getattr(function, "__name__", type(function).__name__))
    arguments = [_argument_name(value) for value in function.args]
    arguments += [f"{name}={_argument_name(value)}" for name, value in function.keywords.items()]
    return f"{function_name(function.func)}({', '.join(arguments)})"


def _argument_name(value: Any) -> str:
    """The same in every process, which a default repr with its address is not."""
    if callable(value):
        return function_name(value)
    return str(value) if value is None or np.isscalar(value) else type(value).__name__


def checked(parameter: param.Parameter, value: Any, on_page: bool = False) -> Any:
    """`value` as a plain Python value, if the parameter takes it. `on_page`, it must also fit the control."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if not _fits(parameter, value, on_page):
        raise InputError(f"{named(parameter.name)} must be {allowed(parameter, on_page)}, not {repr(value)[:40]}")
    return value


def allowed(parameter: param.Parameter, on_page: bool = False) -> str:
    """The values that a parameter takes, in words."""
    if isinstance(parameter, ChoiceOrFunction) and not on_page:
        return f"one of {', '.join(parameter.objects)}, or in Python a function"
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(map(str, parameter.objects))
    if isinstance(parameter, param.Callable):
        return "a function or None"
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.String):
        return "text"
    low, high = _bounds(parameter, on_page)
    noun = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    if high is None:
        return f"{noun} of {low:,} or more"
    span = f"{noun} from {low:,} to {high:,}"
    return f"{span}, or none" if is_a_limit(parameter) else span


def from_text(parameter: param.Parameter, text: str, on_page: bool = False) -> Any:
    """A value typed in a link or on the command line. Its range is checked when it is set."""
    text = text.strip()
    if is_a_limit(parameter) and text.lower() == "none":
        return None
    try:
        if isinstance(parameter, param.Selector):
            return {str(option): option for option in parameter.objects}[text.lower()]
        if isinstance(parameter, param.Boolean):
            return _TRUTH[text.lower()]
        if isinstance(parameter, param.Integer):
            return int(Decimal(text)) if _POWER_OF_TEN.fullmatch(text) and Decimal(text) % 1 == 0 else int(text)
        return float(text)
    except (KeyError, ValueError):
        raise InputError(f"{named(parameter.name)} must be {allowed(parameter, on_page)}, not {text[:40]!r}") from None


def has_text_form(parameter: param.Parameter) -> bool:
    """Whether a value can be typed, as a flag's is. Code never can."""
    return parameter.name != "name" and not isinstance(parameter, param.Callable)


def is_on_page(parameter: param.Parameter) -> bool:
    """Whether a page has a control for this parameter, and so takes it from a link or a saved run."""
    return parameter.name != "name" and (parameter.precedence or 0) >= 0


def is_a_limit(parameter: param.Parameter) -> bool:
    """Whether this is a number whose slider ends in None, which stands for no limit."""
    return bool(isinstance(parameter, param.Number) and parameter.allow_None and parameter.softbounds)


def _bounds(parameter: param.Parameter, on_page: bool) -> tuple[Any, Any]:
    return parameter.get_soft_bounds() if on_page else parameter.bounds


def _fits(parameter: param.Parameter, value: Any, on_page: bool) -> bool:
    if isinstance(parameter, ChoiceOrFunction | param.Callable) and callable(value):
        return not on_page
    if isinstance(parameter, param.Callable):
        return value is None
    if isinstance(parameter, param.Selector):
        return not isinstance(value, np.ndarray) and value in list(parameter.objects)
    if isinstance(parameter, param.Boolean):
        return isinstance(value, bool)
    if isinstance(parameter, param.String):
        return isinstance(value, str)
    if value is None:
        return is_a_limit(parameter) if on_page else bool(parameter.allow_None)
    kinds = int if isinstance(parameter, param.Integer) else int | float
    if isinstance(value, bool) or not isinstance(value, kinds):
        return False
    low, high = _bounds(parameter, on_page)
    return bool(low <= value < math.inf and (high is None or value <= high))
