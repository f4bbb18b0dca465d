"""Sweeps: a row for each run, kept in a file as it finishes, so that a rerun does only what is missing."""

import contextlib
import os
import threading
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Executor

import pandas as pd

from pflp.lab.plan import Plan, Row, checked_instances
from pflp.lab.running import OUTCOME, VERSION, check_executor, outcomes
from pflp.lab.runs import as_table, checked_outcome, columns_for, instance_key, setting_key
from pflp.lab.sweep_csv import ELSEWHERE, SweepFile, encode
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
    **vary: object,
) -> pd.DataFrame:
    """Run every combination of some parameters' values on every instance.

    Parameters
    ----------
    instances
        One instance or several.
    method
        The parameters that do not vary. With several methods, a varied parameter applies to those that have it.
        By default Auto, or Popmusic if a varied parameter needs that.
    out
        A CSV file that gets each row as it finishes. The runs that are already in it are not repeated.
    executor
        Any executor from `concurrent.futures`, or a Dask client, in place of local threads.
    workers
        The number of local threads, by default one for each core.
    progress
        Called as `progress(runs done, runs in all)`, at the start and after each run.
    cancel
        Setting this event, like Ctrl-C, returns the rows so far.
    **vary
        The values to try for any parameter of the method, as in `r=[10, 30], seed=range(5)`. A function of your
        own, as in `optimiser=[descend, "tabu"]`, goes by its name in the rows.

    Returns
    -------
    pandas.DataFrame
        A row for each run: `instance`, `n`, `p`, `method`, every parameter, `f`, `c`, `hidden`, `own_weights`, `bound`,
        `work`, `seconds`, `stopped`, `error`, `curve`, `fingerprint` and `version`. A run that fails has its cause
        under `error`, and the rest go on.

    Raises
    ------
    InputError
        Before anything runs: for an unknown parameter, a value out of bounds, no values or instances, more than a
        million runs, two functions of one name, `workers` with an `executor`, or an `out` that holds other rows than
        this sweep's.
        At any time, if `out` cannot be written.

    Warns
    -----
    UserWarning
        If a run failed, with the traceback if that was in a function of yours; or if the sweep was stopped early,
        as it is when its executor breaks down. The rows so far are returned.
    """
    if method is None:
        method = Auto() if all(name in Auto.param for name in vary) else Popmusic()
    experiment = Sweep(Plan(checked_instances(instances), method, vary))
    experiment.run(out=out, executor=executor, workers=workers, progress=progress, cancel=cancel)
    experiment.warn()
    return experiment.table()


class Sweep:
    """A plan and the outcomes so far. Another thread may read them while it runs."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.columns = columns_for(plan.parameters)
        self.outcomes: dict[int, Row] = {}
        self.reused = 0  # runs that the file already held
        self.breakdown = ""  # why the executor could make no more runs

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
        cancel = cancel or threading.Event()
        if out is None:
            self._run_missing(None, executor, workers, progress, cancel)
            return
        with contextlib.closing(SweepFile(out, self.columns)) as file:
            self._resume(file)
            file.replace(self.rows())  # without its failed runs, and a row that was cut short
            self._run_missing(file, executor, workers, progress, cancel)
            file.replace(self.rows())  # in order

    def rows(self) -> list[Row]:
        return [self._row(number) for number in sorted(self.outcomes.copy())]

    def csv(self) -> bytes:
        return encode(self.columns, self.rows())

    def table(self) -> pd.DataFrame:
        return as_table(self.rows(), self.columns)

    def failures(self) -> list[str]:
        return failures(self.rows())

    def take_over(self, rows: Iterable[Row]) -> None:
        """Count as done each of this plan's runs that succeeded among `rows`."""
        instance_indices = self._instance_indices()
        setting_indices = {setting_key(setting): index for index, setting in enumerate(self.plan.settings)}
        for row in rows:
            instance_index = instance_indices.get(instance_key(row))
            setting_index = setting_indices.get(setting_key(row))
            if instance_index is not None and setting_index is not None and not row["error"]:
                number = self.plan.run_number(instance_index, setting_index)
                self.outcomes[number] = {name: row[name] for name in (*OUTCOME, "version")}
        self.reused = len(self.outcomes)

    def warn(self) -> None:
        if failures := self.failures():
            message = f"{len(failures):,} of {len(self.plan):,} runs failed, first {failures[0]}"
            tracebacks = [row["traceback"] for row in self.rows() if "traceback" in row]
            warnings.warn("\n".join([message, *tracebacks[:1]]), stacklevel=3)
        if not self.complete:
            warnings.warn(self.stop_text(), stacklevel=3)

    def stop_text(self) -> str:
        text = f"stopped after {len(self.outcomes):,} of {len(self.plan):,} runs"
        return f"{text}: {self.breakdown}" if self.breakdown else text

    def _row(self, number: int) -> Row:
        return self.plan.input_columns(number) | {"version": VERSION} | self.outcomes[number]

    def _instance_indices(self) -> dict[tuple[str, str], int]:
        return {instance_key(each): index for index, each in enumerate(self.plan.instance_columns)}

    def _run_missing(
        self,
        file: SweepFile | None,
        executor: Executor | None,
        workers: int | None,
        progress: Progress | None,
        cancel: threading.Event,
    ) -> None:
        def report() -> None:
            if progress:
                progress(len(self.outcomes), len(self.plan))

        missing = [number for number in range(len(self.plan)) if number not in self.outcomes]
        arriving = outcomes(self.plan, missing, executor, workers, cancel)
        try:
            with contextlib.suppress(KeyboardInterrupt), contextlib.closing(arriving):
                report()
                for number, outcome in arriving:
                    self.outcomes[number] = outcome
                    if file:
                        file.append(self._row(number))
                    report()
        except BrokenExecutor as error:
            self.breakdown = " ".join(str(error).split()).rstrip(".") or "the executor is broken"

    def _resume(self, file: SweepFile) -> None:
        """Take over the file's finished runs. A row that this plan would not make stops everything."""
        plan = self.plan
        instance_indices = self._instance_indices()
        setting_indices = {tuple(setting.values()): index for index, setting in enumerate(plan.settings)}
        for line, row in file.read():
            instance_index = instance_indices.get((row["instance"] or "", row["fingerprint"]))
            setting_index = setting_indices.get(tuple(row.get(name) for name in plan.parameters))
            place = f"{file.path}, line {line:,}"
            if instance_index is None:
                name_is_known = any(name == row["instance"] for name, _ in instance_indices)
                cause = "had other conflicts or priorities then" if name_is_known else "is not in this sweep"
                raise InputError(f"{place}: the instance {str(row['instance'])[:60]!r} {cause}; {ELSEWHERE}")
            if setting_index is None:
                raise InputError(f"{place}: this sweep has no run with {self._unplanned_values(row)}; {ELSEWHERE}")
            if not row["error"]:
                number = plan.run_number(instance_index, setting_index)
                self.outcomes[number] = checked_outcome(row, plan.instances[instance_index].n, place)
        self.reused = len(self.outcomes)

    def _unplanned_values(self, row: Row) -> str:
        """Where a row differs from the plan's nearest setting."""
        differences = ([name for name in setting if setting[name] != row.get(name)] for setting in self.plan.settings)
        return ", ".join(f"{name} = {str(row.get(name))[:40]}" for name in min(differences, key=len))


def failures(rows: Iterable[Row]) -> list[str]:
    """A line for each run that failed."""
    return [f"{row['instance']}, {_method_text(row)}: {row['error']}" for row in rows if row["error"]]


def _method_text(row: Row) -> str:
    """As in "Popmusic(r=10)"."""
    cls = METHODS[row["method"]]
    changed = [name for name in row if name in cls.param and row[name] != cls.param[name].default]
    arguments = ", ".join(f"{name}={row[name]!r}" for name in changed)
    return f"{cls.__name__}({arguments})"
