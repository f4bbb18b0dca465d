"""Searching a method's parameters for a budget. Optuna proposes settings, and small sweeps run them."""

import contextlib
import math
import threading
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pflp.lab.plan import Plan, Row, checked_instances, fingerprint
from pflp.lab.runs import as_table, setting_key
from pflp.lab.search_space import probes, suggested, tunable, within_the_space
from pflp.lab.statistics import Difference, mean_text, paired
from pflp.lab.sweeping import Progress, Sweep, failures
from pflp.model import limits
from pflp.model.errors import InputError, import_extra, named
from pflp.model.instance import Instance
from pflp.model.names import counted
from pflp.search.methods import Method, Popmusic

TRIALS = 200
USUAL_WORK_LIMIT = 10**6
_BATCH = 8  # trials that are proposed together. It is the same for any number of workers, and so is the result.


@dataclass(frozen=True, eq=False)
class Tuning:
    """What `tune` found. Printing it gives all of that in a few lines.

    Attributes
    ----------
    start, best : Popmusic, Whole, Tabu or Auto
        The method that was given, and the one with the least mean on the instances that were searched.
    measure : "f", "c" or "hidden"
        What was compared: the method's objective, and f for Tabu.
    means : (float, float)
        Those of the start and of the best, on the held-out instances.
    difference
        Best less start on the held-out instances: the `mean`, its 95 % interval `low` to `high`, and the `pairs`.
    importance : pandas.Series
        For each parameter that has an effect in `best`, its share of the change in the mean when one parameter at a
        time takes other values. The greatest comes first.
    runs : pandas.DataFrame
        Every run, as from `sweep`, with one more column: whether its instance was `held_out`.
    """

    start: Method
    best: Method
    measure: str
    means: tuple[float, float]
    difference: Difference
    importance: pd.Series = field(repr=False)
    runs: pd.DataFrame = field(repr=False)

    def findings(self) -> list[str]:
        """Whole sentences on how the best compares with the start, and on what matters."""
        if not self.difference.pairs:
            return ["There is no result on the held-out instances."]
        if repr(self.best) == repr(self.start):
            comparison = "No setting that was tried is better than the start."
        else:
            before, after = map(mean_text, self.means)
            comparison = (
                f"On {counted(self.difference.pairs, 'instance')} that the search did not see, the mean {self.measure} "
                f"goes from {before} to {after}. {self.difference.sentence('start', 'tuned', self.measure)}"
            )
            if self.difference.is_noise and self.difference.mean:
                comparison += " More instances would give a surer answer."
        percents = (100 * self.importance).round()
        shares = ", ".join(f"{name} {percent:.0f} %" for name, percent in percents.items() if percent)
        return [comparison, f"What matters: {shares}." if shares else "No parameter changes the result."]

    def __str__(self) -> str:
        return "\n".join([f"Start: {self.start}", f"Tuned: {self.best}", *self.findings()])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def tune(
    instances: Iterable[Instance],
    method: Method | None = None,
    *,
    parameters: Iterable[str] | None = None,
    trials: int = TRIALS,
    seed: int = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Tuning:
    """Search for the settings that do best within a method's `work_limit`. It needs the extra "tune".

    Parameters
    ----------
    instances
        Two or more. About a third are held out from the search, and its result is compared with the start on those.
    method
        The settings to start from, by default `Popmusic(work_limit=10**6)`. Its budget, objective, preferences and
        seed stay, and so does a function of your own. A `time_limit` can be the budget, but is not repeatable.
    parameters
        The names of those to search. By default, all the others.
    trials
        How many settings to try. The first is the start.
    seed
        The same seed gives the same result, with any workers or executor.
    executor, workers, progress, cancel
        As in `sweep`. The number of runs in all is an estimate until the end.

    Returns
    -------
    Tuning
        With `best`, `difference`, `importance` and `runs`.

    Raises
    ------
    InputError
        If Optuna is missing, the method has no budget, an argument is wrong, or a run of the start fails.

    Warns
    -----
    UserWarning
        If another run failed; or if it was stopped early, and then the best so far is returned.
    """
    method = with_a_budget(Popmusic()) if method is None else method
    tuner = Tuner(instances, method, parameters, trials, seed)
    tuning = tuner.run(executor=executor, workers=workers, progress=progress, cancel=cancel)
    for trouble in tuner.troubles():
        warnings.warn(trouble, stacklevel=2)
    return tuning


def with_a_budget(method: Method) -> Method:
    """The method, with the usual work limit if it can take one and has no limit."""
    has_no_limit = method.settings().get("work_limit", 0) is None and method.time_limit is None
    return method.replace(work_limit=USUAL_WORK_LIMIT) if has_no_limit else method


class _StoppedError(Exception):
    """A sweep was cancelled or interrupted, or its executor broke down."""


class Tuner:
    """One search. All its input is checked before anything runs."""

    def __init__(
        self,
        instances: Iterable[Instance],
        method: Method,
        parameters: Iterable[str] | None = None,
        trials: int = TRIALS,
        seed: int = 0,
    ) -> None:
        self._optuna = import_extra("optuna", "tune", "Tuning")
        if not isinstance(method, Method) or "work_limit" not in method.param:
            raise InputError(f"tuning needs a method such as Popmusic(work_limit=10**6), not {repr(method)[:40]}")
        if method.settings()["work_limit"] is None and method.time_limit is None:
            raise InputError(f"tuning needs a budget: set {named('work_limit')}, as to 1000000")
        self._start = method.replace()
        self._measure = getattr(method, "objective", "f")
        self._names = tunable(method, parameters)
        self._seed = limits.whole(seed, "seed", 0, 2**32 - 1)
        self._trials = limits.whole(trials, "trials", 1, limits.SWEEP_RUNS)
        self._searched, self._held_out = _split(checked_instances(instances), method.hides)
        self.planned = (self._trials + 2 * len(self._names)) * len(self._searched) + 2 * len(self._held_out)
        limits.check(self.planned, limits.SWEEP_RUNS, "runs in the search")
        self.is_stopped = False
        self.breakdown = ""  # why the executor could make no more runs
        self._asked = 0  # runs, with those that had been made before
        self._rows: dict[str, list[Row]] = {}  # of the searched instances, by the method's repr
        self._best = self._start
        self.rows: list[Row] = []  # of all its runs, once it has ended
        self._where: dict[str, Any] = {}
        self._progress: Progress | None = None

    def run(self, progress: Progress | None = None, **where: Any) -> Tuning:
        """`where` has the `executor`, `workers` and `cancel` of a sweep."""
        self._progress, self._where = progress, where
        importance = pd.Series(dtype=float)
        held_out: list[Row] = []
        self.is_stopped = True
        with contextlib.suppress(_StoppedError, KeyboardInterrupt):
            if math.isinf(self._means([self._start])[0]):
                raise InputError(f"the start failed on {failures(self._rows[repr(self._start)])[0]}")
            self._search()
            importance = self._importance()
            held_out = self._swept(self._held_out, [self._start, self._best])
            self.is_stopped = False
        if progress and not self.is_stopped:
            progress(self.planned, self.planned)

        searched = [row | {"held_out": False} for rows in self._rows.values() for row in rows]
        self.rows = searched + [row | {"held_out": True} for row in held_out]
        runs = as_table(self.rows).assign(held_out=np.arange(len(self.rows)) >= len(searched))
        start, best = (_values(held_out, method, self._measure) for method in (self._start, self._best))
        means = (float(start.mean()), float(best.mean()))
        return Tuning(self._start, self._best, self._measure, means, paired(start, best), importance, runs)

    def troubles(self) -> list[str]:
        """After `run`, a line for failed runs and one for an early end."""
        failed = failures(self.rows)
        found = [f"{counted(len(failed), 'run')} failed, first {failed[0]}"] if failed else []
        if self.is_stopped:
            found.append(f"stopped early, so this is the best so far{self.breakdown and ': '}{self.breakdown}")
        return found

    def _search(self) -> None:
        study = self._new_study()
        study.enqueue_trial(within_the_space(self._start, self._names))
        for done in range(0, self._trials, _BATCH):
            trials = [study.ask() for _ in range(min(_BATCH, self._trials - done))]
            methods = [suggested(trial, self._start, self._names) for trial in trials]
            for trial, mean in zip(trials, self._means(methods), strict=True):
                study.tell(trial, mean)
            self._best = min([self._best, *methods], key=self._mean)

    def _new_study(self) -> Any:
        optuna = self._optuna
        verbosity = optuna.logging.get_verbosity()
        optuna.logging.set_verbosity(optuna.logging.WARNING)  # or it announces the study
        try:
            return optuna.create_study(sampler=optuna.samplers.TPESampler(seed=self._seed))
        finally:
            optuna.logging.set_verbosity(verbosity)

    def _importance(self) -> pd.Series:
        best = self._best
        probes_of = {name: probes(best, name) for name in self._names if name not in best.unused()}
        self._means([method for methods in probes_of.values() for method in methods])
        changes = {}
        for name, methods in probes_of.items():
            means = pd.Series([self._mean(method) for method in methods]).replace(math.inf, math.nan)
            changes[name] = (means - self._mean(best)).abs().mean()
        importance = pd.Series(changes, name="importance", dtype=float).fillna(0)
        return (importance / (importance.sum() or 1)).sort_values(ascending=False, kind="stable")

    def _means(self, methods: list[Method]) -> list[float]:
        """Run those that have not been run."""
        new = {repr(method): method for method in methods if repr(method) not in self._rows}
        rows = self._swept(self._searched, list(new.values())) if new else []
        for index, name in enumerate(new):
            self._rows[name] = rows[index :: len(new)]
        self._asked += len(methods) * len(self._searched)
        return [self._mean(method) for method in methods]

    def _mean(self, method: Method) -> float:
        """On the searched instances. It is infinite if a run failed."""
        return float(np.mean([math.inf if row["error"] else row[self._measure] for row in self._rows[repr(method)]]))

    def _swept(self, instances: list[Instance], methods: list[Method]) -> list[Row]:
        def report(done: int, _total: int) -> None:
            if self._progress:
                self._progress(min(self._asked + done, self.planned - 1), self.planned)

        sweep = Sweep(Plan(instances, methods, {}))
        sweep.run(progress=report, **self._where)
        if not sweep.complete:
            self.breakdown = sweep.breakdown
            raise _StoppedError
        return sweep.rows()


def _values(rows: list[Row], method: Method, measure: str) -> pd.Series:
    """Of this method's runs among the rows."""
    key = setting_key({"method": method.kind} | method.described())
    return pd.Series([row[measure] for row in rows if setting_key(row) == key], dtype=float)


def _split(instances: list[Instance], with_priority: bool) -> tuple[list[Instance], list[Instance]]:
    """Those to search on, and those held out, which are spread evenly over the sizes. Copies count once."""
    distinct = sorted({fingerprint(each, with_priority): each for each in instances}.values(), key=lambda each: each.n)
    count = len(distinct)
    if count < 2:
        raise InputError("tuning needs two different instances or more, since it chooses on some and reports on others")
    held_count = min(count // 2, max(2, math.ceil(count / 3)))
    held = {(2 * place + 1) * count // (2 * held_count) for place in range(held_count)}
    searched = [each for index, each in enumerate(distinct) if index not in held]
    return searched, [distinct[index] for index in sorted(held)]
