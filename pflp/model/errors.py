"""The one error that bad input raises."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message is one line that names the file, the place and the cause."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = {"exact": "ortools", "cluster": '"dask[distributed]"', "gis": "pyarrow pyogrio shapely"}[extra]
        raise InputError(
            f'{purpose} needs the "{extra}" extra: run pip install ".[{extra}]" in the checkout, '
            f"or pip install {package}"
        ) from error
