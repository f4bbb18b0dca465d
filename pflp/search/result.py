"""What a search returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pflp.model.cost import TENTHS
from pflp.model.instance import Instance, html_summary
from pflp.model.jit import Array
from pflp.model.records import record_type
from pflp.search import trace
from pflp.search.methods import Method

if TYPE_CHECKING:
    import pandas as pd

READING = record_type("steps", real=("seconds",))  # of the clock


@dataclass(frozen=True, eq=False)
class Result:
    """The best solution that `solve` found.

    Attributes
    ----------
    instance : Instance
    method : Popmusic, Tabu, Whole, Auto or Exact
        What was solved, and how.
    positions : array of int
        The position of each point's label, or `HIDDEN`.
    f : int
    c : float
        f(S) and c(S) of that solution.
    hidden : float
        The number of its hidden labels, or their total priority if the instance has priorities.
    work : int or None
        The moves that the search weighed, or None if an outside solver did work that cannot be counted.
    seconds : float
        The time of the search, without compiling its kernels.
    bound : float or None
        A proven lower bound on the method's objective.
    optimal : bool
        Whether the solution is proven to reach that bound.
    stopped : None, "time limit", "work limit" or "interrupted"
        Why the search ended early, if it did.
    history : pandas.DataFrame
        A row for the start and for each step, with `step`, `seed`, `outcome`, `f`, `c`, `best_f`, `best_c`, `work` and
        `seconds`. A run that hides labels also has `hidden` and `best_hidden`.
    """

    instance: Instance
    method: Method
    positions: Array = field(repr=False)
    f: int
    c: float
    seconds: float
    bound: float | None
    optimal: bool
    stopped: str | None
    _log: Array = field(repr=False)
    _clock: Array = field(repr=False)  # of READING
    hidden: float = 0

    @property
    def work(self) -> int | None:
        work = int(self._log["work"][-1])
        return None if work == trace.UNKNOWN_WORK else work

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A row for the start and for each step. Work is moves weighed; seconds are interpolated between readings."""
        table = history_table(self._log, self.method.hides)
        effort = table["work"].ffill() + table["step"]
        table["seconds"] = np.interp(effort, effort.to_numpy()[self._clock["steps"]], self._clock["seconds"])
        return table

    def _repr_html_(self) -> str:
        costs = {"hidden": self.hidden} if self.method.hides else {"f": self.f}
        facts = {"c": self.c, "seconds": f"{self.seconds:.3f}", "bound": self.bound, "optimal": self.optimal}
        return html_summary(f"{self.method} on {self.instance.name}", costs | facts)


def history_table(log: Array, hides: bool = False) -> "pd.DataFrame":
    """Unknown work is missing. Only a run that hides labels has columns for them."""
    import pandas as pd

    outcomes = np.array([outcome.name.lower() for outcome in trace.Outcome], object)[log["outcome"]]
    outcomes[0] = "start"
    table = pd.DataFrame(
        {
            "step": np.arange(len(log)),
            "seed": log["seed"],
            "outcome": outcomes,
            "f": log["f"],
            "c": log["c"] / TENTHS,
            "best_f": log["best_f"],
            "best_c": log["best_c"] / TENTHS,
            "work": log["work"],
        }
    )
    table["work"] = table["work"].mask(table["work"] == trace.UNKNOWN_WORK)
    return table.assign(hidden=log["hidden"], best_hidden=log["best_hidden"]) if hides else table
