"""One run of the Live view."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pflp.dashboard.tune.methods import as_setting
from pflp.dashboard.widgets.background import Job
from pflp.lab.plan import Row, instance_columns
from pflp.lab.running import VERSION, outcome_of
from pflp.model.cost import count
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search.methods import Method
from pflp.search.solving import solve

_MOST_CORNERS = 400  # of a curve


@dataclass(frozen=True, eq=False)
class Solved:
    """What the page shows of a result. `curves` has work, seconds, and the best solution's f and c."""

    positions: Array
    in_conflict: Array
    f: int
    c: float
    seconds: float
    work: int
    curves: dict[str, Array]
    row: Row  # as in a sweep


def solve_for_page(
    instance: Instance, method: Method, job: Job, progress: Callable[[float, int | None], object]
) -> Solved | None:
    """None if the job is dropped meanwhile."""
    result = solve(instance, method, cancel=job.dropped, progress=progress)
    if result.stopped:
        return None
    outcome = outcome_of(instance, method.preferences, result)
    conflicts_of_label = count(instance, result.positions)[0]
    return Solved(
        positions=result.positions,
        in_conflict=conflicts_of_label > 0,
        f=result.f,
        c=result.c,
        seconds=result.seconds,
        work=outcome["work"],
        curves=_curves(result.history),
        row=instance_columns(instance) | as_setting(method) | outcome | {"version": VERSION},
    )


def _curves(history: pd.DataFrame) -> dict[str, Array]:
    """A few hundred of the rows at which the best solution changes, with the last such row and the last of all."""
    corners = np.flatnonzero(history[["best_f", "best_c"]].diff().ne(0).any(axis=1))
    stride = 1 + len(corners) // _MOST_CORNERS
    rows = history.iloc[[*corners[::stride], corners[-1], len(history) - 1]]
    return {
        "f": rows["best_f"].to_numpy(float),
        "c": rows["best_c"].to_numpy(float),
        "work": _above_zero(rows["work"].to_numpy(float)),
        "seconds": _above_zero(rows["seconds"].to_numpy(float)),
    }


def _above_zero(values: Array) -> Array:
    """For a logarithmic axis: a 0 becomes the least of the other values."""
    positive = values[values > 0]
    return np.maximum(values, positive.min() if len(positive) else 1)
