"""See, tune and use POPMUSIC for point-feature label placement.

Get an instance with `read`, `example` or `generate`. Then `solve` it, follow its `steps`, `draw` it, or watch it in a
notebook with `stepper` or `explore`. `sweep`, `plot_sweep` and `table1` compare methods, and `tune` finds the best
settings. `label` places labels for a table of your own, and `label_axes` and `label_overlay` do so on a Matplotlib or
HoloViews plot. Bad input raises `InputError`.
"""

import importlib
from importlib.metadata import version
from typing import TYPE_CHECKING

from pflp.files.benchmark import write
from pflp.files.examples import example
from pflp.model.cost import HIDDEN, evaluate
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance
from pflp.reading import read, read_all
from pflp.search.methods import Auto, Exact, Popmusic, Tabu, Whole
from pflp.search.own import SubProblem
from pflp.search.result import Result
from pflp.search.solving import solve, steps
from pflp.search.trace import Move, Outcome, Step

__version__ = version("pflp")

__all__ = [
    "HIDDEN",
    "Auto",
    "Exact",
    "Geometry",
    "InputError",
    "Instance",
    "Move",
    "Outcome",
    "Popmusic",
    "Result",
    "Step",
    "SubProblem",
    "Tabu",
    "Whole",
    "draw",
    "evaluate",
    "example",
    "explore",
    "generate",
    "label",
    "label_axes",
    "label_overlay",
    "plot_sweep",
    "read",
    "read_all",
    "read_table",
    "recover",
    "solve",
    "stepper",
    "steps",
    "sweep",
    "table1",
    "tune",
    "write",
]

# The rest load SciPy, pandas, Matplotlib or Panel. Editors and type checkers read these imports, and Python makes
# each on first use. Type checkers must not see `__getattr__`, or they would accept any misspelt name.
if TYPE_CHECKING:
    from pflp.adapters.axes import label_axes
    from pflp.adapters.overlay import label_overlay
    from pflp.dashboard.explorer import explore
    from pflp.dashboard.stepping import stepper
    from pflp.lab.paper import table1
    from pflp.lab.sweeping import sweep
    from pflp.lab.tuning import tune
    from pflp.labelling.api import label
    from pflp.model.recovery import recover
    from pflp.plots.picture import draw
    from pflp.plots.sweep_figures import plot_sweep
    from pflp.tables.table import read_table
else:
    _LAZY = {
        "draw": "pflp.plots.picture",
        "explore": "pflp.dashboard.explorer",
        "label": "pflp.labelling.api",
        "label_axes": "pflp.adapters.axes",
        "label_overlay": "pflp.adapters.overlay",
        "plot_sweep": "pflp.plots.sweep_figures",
        "read_table": "pflp.tables.table",
        "recover": "pflp.model.recovery",
        "stepper": "pflp.dashboard.stepping",
        "sweep": "pflp.lab.sweeping",
        "table1": "pflp.lab.paper",
        "tune": "pflp.lab.tuning",
    }

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'pflp' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
