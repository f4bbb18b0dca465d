"""Sweeps: a row for each run, kept in a file as it finishes, so that a rerun does only what is missing."""

import contextlib
import os
import threading
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from pflp.lab.plan import Plan, Row
from pflp.lab.running import OUTCOME, VERSION, check_executor, outcomes
from pflp.lab.sweep_csv import ELSEWHERE, SweepFile, as_stored, encode
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.methods import METHODS, Auto, Method, Popmusic

Progress = Callable[[int, int], object]


def sweep(
    instances: Instance | Iterable[Instance],
    method: Method | Iterable[Method] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **vary: Any,
) -> pd.DataFrame:
    """Run every combination of the values in `vary`, such as r=[10, 30], seed=range(5), on every instance.

    `method` gives the other parameters, and may be a list of methods. The table has a row for each run. A run that
    fails has its cause under `error`, and the rest go on. Ctrl-C and setting `cancel` return the rows so far.

    `out` names a CSV file that gets each row as it finishes; the runs already in it are not repeated. Runs go to
    `workers` threads, by default one for each core, or to `executor`: any from concurrent.futures, or a Dask client.
    `progress(runs done, runs in all)` is called at the start and after each run.
    """
    if method is None:
        method = Auto() if all(name in Auto.param for name in vary) else Popmusic()
    experiment = Sweep(Plan(instances, method, vary))
    experiment.run(out=out, executor=executor, workers=workers, progress=progress, cancel=cancel)
    experiment.warn()
    return experiment.table()


class Sweep:
    """A plan and the outcomes so far. Another thread may read them while it runs."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.columns = ["instance", "n", "p", *plan.parameters, *OUTCOME, "fingerprint", "version"]
        self.outcomes: dict[int, Row] = {}
        self.reused = 0  # runs that the file already held

    @property
    def complete(self) -> bool:
        return len(self.outcomes) == len(self.plan)

    def run(
        self,
        *,
        out: str | os.PathLike[str] | None = None,
        executor: Executor | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        check_executor(self.plan, executor, workers)
        report = progress or (lambda *_: None)
        with contextlib.ExitStack() as stack:
            file = None if out is None else stack.enter_context(contextlib.closing(SweepFile(out, self.columns)))
            if file:
                self._resume(file)
                file.replace(self.rows())
            missing = [number for number in range(len(self.plan)) if number not in self.outcomes]
            arriving = outcomes(self.plan, missing, executor, workers, cancel or threading.Event())
            with contextlib.suppress(KeyboardInterrupt), contextlib.closing(arriving):
                report(len(self.outcomes), len(self.plan))
                for number, outcome in arriving:
                    self.outcomes[number] = outcome
                    if file:
                        file.append(self._row(number))
                    report(len(self.outcomes), len(self.plan))
            if file:
                file.replace(self.rows())

    def rows(self) -> list[Row]:
        return [self._row(number) for number in sorted(self.outcomes.copy())]

    def csv(self) -> bytes:
        return encode(self.columns, self.rows())

    def table(self) -> pd.DataFrame:
        rows = self.rows()
        return pd.DataFrame({name: _column(name, [row[name] for row in rows]) for name in self.columns})

    def failures(self) -> list[str]:
        """A line for each run that failed."""
        failed = (self._row(number) for number, outcome in sorted(self.outcomes.copy().items()) if outcome["error"])
        return [f"{row['instance']}, {_named(row)}: {row['error']}" for row in failed]

    def warn(self) -> None:
        if failures := self.failures():
            warnings.warn(f"{len(failures):,} of {len(self.plan):,} runs failed, first {failures[0]}", stacklevel=3)
        if not self.complete:
            warnings.warn(f"stopped after {len(self.outcomes):,} of {len(self.plan):,} runs", stacklevel=3)

    def _row(self, number: int) -> Row:
        return self.plan.described(number) | self.outcomes[number] | {"version": VERSION}

    def _resume(self, file: SweepFile) -> None:
        """Take over the file's finished runs. A row that this plan would not make stops everything."""
        plan = self.plan
        subjects = {(as_stored(s["instance"]), s["fingerprint"]): i for i, s in enumerate(plan.subjects)}
        settings = {tuple(setting.values()): i for i, setting in enumerate(plan.settings)}
        for line, row in file.read():
            subject = subjects.get((row["instance"] or "", row["fingerprint"]))
            setting = settings.get(tuple(row[name] for name in plan.parameters))
            place = f"{file.path}, line {line:,}"
            if row["version"] != VERSION:
                raise InputError(f"{place}: pflp {row['version']} made this row, and this is {VERSION}; {ELSEWHERE}")
            if subject is None:
                changed = any(name == row["instance"] for name, _ in subjects)
                cause = "had other conflicts then" if changed else "is not in this sweep"
                raise InputError(f"{place}: the instance {str(row['instance'])[:60]!r} {cause}; {ELSEWHERE}")
            if setting is None:
                raise InputError(f"{place}: this sweep has no run with {self._foreign(row)}; {ELSEWHERE}")
            if not row["error"]:
                outcome = _checked_outcome(row, plan.instances[subject].n, place)
                self.outcomes[subject * len(plan.settings) + setting] = outcome
        self.reused = len(self.outcomes)

    def _foreign(self, row: Row) -> str:
        """Where a row differs from the plan's nearest setting."""
        differences = ([name for name in setting if setting[name] != row[name]] for setting in self.plan.settings)
        return ", ".join(f"{name} = {str(row[name])[:40]}" for name in min(differences, key=len))


def _named(row: Row) -> str:
    cls = METHODS[row["method"]]
    changed = (name for name in row if name in cls.param and row[name] != cls.param[name].default)
    return f"{cls.__name__}({', '.join(f'{name}={row[name]!r}' for name in changed)})"


def _checked_outcome(row: Row, n: int, place: str) -> Row:
    outcome = {name: row[name] for name in OUTCOME}
    for name, kind in {
        "f": int,
        "c": float,
        "own_weights": float,
        "bound": float,
        "work": int,
        "seconds": float,
    }.items():
        value = row[name]
        if value is None and name == "bound":
            continue
        if type(value) not in (int, float) or value < 0 or kind(value) != value or (name == "f" and value > n):
            raise InputError(f"{place}: {name} cannot be {repr(value)[:40]}; mend or drop the row")
        outcome[name] = kind(value)
    return outcome


def _column(name: str, values: list[Any]) -> pd.Series:
    """Whole numbers stay whole beside a missing value."""
    if name in ("bound", "time_limit", "c", "own_weights", "seconds"):
        return pd.Series(values, dtype=float)
    is_whole = name in ("f", "work", "seed") or {type(value) for value in values} == {int, type(None)}
    return pd.Series(values, dtype=("Int64" if None in values else "int64") if is_whole else None)
