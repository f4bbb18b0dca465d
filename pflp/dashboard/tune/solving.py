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
    """What the page shows of a result. `curves` has seconds, work if it is known, and the best solution's measures."""

    positions: Array
    in_conflict: Array
    f: int
    c: float
    curves: dict[str, Array]
    row: Row  # as in a sweep


def solve_for_page(
    instance: Instance, method: Method, job: Job, progress: Callable[[float, int | None], object]
) -> Solved | None:
    """None if the job is dropped meanwhile."""
    result = solve(instance, method, cancel=job.dropped, progress=progress)
    if result.stopped == "interrupted":
        return None
    conflicts_of_label = count(instance, result.positions)[0]
    return Solved(
        positions=result.positions,
        in_conflict=conflicts_of_label > 0,
        f=result.f,
        c=result.c,
        curves=_curves(result.history),
        row=instance_columns(instance) | as_setting(method) | outcome_of(result) | {"version": VERSION},
    )


def _curves(history: pd.DataFrame) -> dict[str, Array]:
    """A few hundred of the rows at which the best solution changes, with the last such row and the last of all."""
    best = history.filter(like="best_")
    corners = np.flatnonzero(best.diff().ne(0).any(axis=1))
    stride = 1 + len(corners) // _MOST_CORNERS
    rows = history.iloc[[*corners[::stride], corners[-1], len(history) - 1]]
    curves = {column.removeprefix("best_"): rows[column].to_numpy(float) for column in best}
    efforts = [effort for effort in ("work", "seconds") if rows[effort].notna().all()]
    return curves | {effort: _above_zero(rows[effort].to_numpy(float)) for effort in efforts}


def _above_zero(values: Array) -> Array:
    """For a logarithmic axis: a 0 becomes the least of the other values."""
    positive = values[values > 0]
    return np.maximum(values, positive.min() if len(positive) else 1)
