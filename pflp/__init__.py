"""See, tune and use POPMUSIC for point-feature label placement."""

import importlib
from importlib.metadata import version
from typing import Any

from pflp.files.examples import example
from pflp.model.cost import evaluate
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance
from pflp.reading import read, read_all
from pflp.search.methods import Auto, Exact, Popmusic, Tabu
from pflp.search.result import Result
from pflp.search.solving import solve, steps
from pflp.search.trace import Move, Outcome, Step

__version__ = version("pflp")

# These load SciPy, pandas, Matplotlib or Panel, so they are imported on first use.
_LAZY = {
    "draw": "pflp.plots.maps",
    "explore": "pflp.dashboard.shell",
    "label": "pflp.labelling.api",
    "label_axes": "pflp.adapters.axes",
    "label_overlay": "pflp.adapters.overlay",
    "read_table": "pflp.tables.table",
    "recover": "pflp.model.recovery",
    "sweep": "pflp.lab.sweeping",
    "table1": "pflp.lab.paper",
}

__all__ = [
    "Auto", "Exact", "Geometry", "InputError", "Instance", "Move", "Outcome", "Popmusic", "Result", "Step", "Tabu",
    "evaluate", "example", "generate", "read", "read_all", "solve", "steps",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'pflp' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, *_LAZY]
