"""The one error that bad input raises, and how a message names a setting in its reader's words."""

import contextlib
import importlib
import re
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from types import ModuleType

_PACKAGES = {"exact": "ortools", "cluster": '"dask[distributed]"', "gis": "pyarrow pyogrio shapely", "tune": "optuna"}
_SETTING = re.compile(r"\{(\w+)\}")
_names: ContextVar[Mapping[str, str] | None] = ContextVar("names of settings", default=None)  # None is Python's


class InputError(ValueError):
    """Bad input. The message is one line that names the file, the place and the cause."""


@contextlib.contextmanager
def naming(names: Mapping[str, str]) -> Iterator[None]:
    """Word the messages that are made in this block for a reader who has just these settings, under these names.

    A command gives its flags, as in {"font_size": "--font-size"}, and a tab the labels of its controls. Outside any
    such block, the reader is a Python program, which has every setting as a keyword.
    """
    token = _names.set(names)
    try:
        yield
    finally:
        _names.reset(token)


def named(setting: str) -> str:
    """What the reader calls a setting, for a message that says what is wrong with it."""
    return (_names.get() or {}).get(setting, setting)


def advice(template: str, otherwise: str = "") -> str:
    """Advice to use settings, such as "set {decimal} to ','"; or `otherwise`, if the reader lacks one of them.

    The template must hold none of the user's text.
    """
    names = _names.get()
    if names is None:
        return _SETTING.sub(r"\1=", template)
    return template.format_map(names) if names.keys() >= set(_SETTING.findall(template)) else otherwise


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs the "{extra}" extra: run pip install ".[{extra}]" in the checkout, '
            f"or pip install {_PACKAGES[extra]}"
        ) from error
