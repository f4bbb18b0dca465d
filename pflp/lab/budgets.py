"""A run's curve: its best f, or what it hides, within each budget of work. A row holds it as text.

All runs share the budgets, ten to each power of ten, so that their curves can be averaged. As in "0=56 1250=48", a
curve lists only the budgets at which its value changes.
"""

import re

import numpy as np
import pandas as pd

from pflp.model.jit import Array

_IN_A_DECADE = (100, 125, 160, 200, 250, 320, 400, 500, 630, 800)
BUDGETS = np.array([0, *(budget * 10**power for power in range(12) for budget in _IN_A_DECADE)])
_CORNER = r"[0-9]{1,15}=[0-9]{1,20}(\.[0-9]{1,20})?(e[+-][0-9]{1,2})?"
_CURVE = re.compile(rf"(?=0=){_CORNER}( {_CORNER})*")


def curve_of(history: pd.DataFrame, measure: str) -> str | None:
    """None if the run's work is unknown."""
    if history["work"].isna().any():
        return None
    values = _at_budgets(history["work"].to_numpy(), history[f"best_{measure}"].to_numpy(float))
    corners = np.flatnonzero(np.diff(values, prepend=np.inf))
    return " ".join(f"{BUDGETS[corner]}={values[corner]:.12g}" for corner in corners)


def is_curve(text: str) -> bool:
    return bool(_CURVE.fullmatch(text))


def values_of(curve: str) -> Array:
    """For each of the BUDGETS. A run keeps its last value once it has ended."""
    works, values = np.array(curve.replace("=", " ").split(), float).reshape(-1, 2).T
    return _at_budgets(works, values)


def _at_budgets(works: Array, values: Array) -> Array:
    """The first value is the start's, which needs no work."""
    return values[np.searchsorted(works[1:], BUDGETS, side="right")]
