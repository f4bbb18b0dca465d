"""A hash of all that is compiled into a kernel, from whichever file it comes."""

import hashlib
import inspect
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

COMPILED_METHODS: set[str] = set()  # the names of those methods of a NamedTuple that kernels call


def fingerprint(function: Callable[..., Any], classes: tuple[type, ...]) -> str:
    """For a kernel whose arguments include NamedTuples of these classes."""
    facts = list(_facts((function, *classes), seen=set()))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def _facts(value: Any, seen: set[Any]) -> Iterator[Any]:
    """What describes `value` and all that it uses, in terms that are the same in every process."""
    if isinstance(value, tuple):
        for item in value:
            yield from _facts(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, types.CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _facts(value.co_consts, seen)
    elif isinstance(value, types.ModuleType) or callable(value):
        yield getattr(value, "__name__", "")
        if value not in seen:
            seen.add(value)
            yield from _facts(_used_by(value), seen)
    else:
        yield value


def _used_by(value: Any) -> tuple[Any, ...]:
    if hasattr(value, "_fields"):  # a NamedTuple's class
        methods = (getattr(value, name, None) for name in sorted(COMPILED_METHODS))
        return (*value._fields, *value.__annotations__.values(), *methods)
    if not inspect.isfunction(value):
        return ()
    function = inspect.unwrap(value)
    names = _names(function.__code__)
    own_modules = [vars(used) for used in map(function.__globals__.get, names) if _is_own_module(used, function)]
    found = (scope[name] for scope in (function.__globals__, *own_modules) for name in names if name in scope)
    return (function.__code__, function.__defaults__, *found)


def _names(code: types.CodeType) -> list[str]:
    """The global names and attributes that the code uses, in its comprehensions too."""
    inner = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return [*code.co_names, *(name for each in inner for name in _names(each))]


def _is_own_module(value: Any, function: Callable[..., Any]) -> bool:
    package, _, _ = function.__module__.partition(".")
    return isinstance(value, types.ModuleType) and value.__name__.startswith(f"{package}.")
