"""See, tune and use POPMUSIC for point-feature label placement."""

import importlib
from importlib.metadata import version
from typing import Any

from pflp.model.cost import evaluate
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance

__version__ = version("pflp")

# These load pandas, Matplotlib or Panel, so they are imported on first use.
_LAZY = {
    "label": "pflp.labelling.api",
}

__all__ = ["Geometry", "InputError", "Instance", "evaluate", "generate"]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'pflp' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, *_LAZY]
