"""Running a plan's runs on an executor. Threads are the default: the kernels release the GIL."""

import contextlib
import os
import queue
import threading
import traceback
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from importlib.metadata import version

from pflp.lab.budgets import curve_of
from pflp.lab.cluster import DaskExecutor
from pflp.lab.plan import Plan, Row, Setting, as_method, instance_bytes
from pflp.model import limits
from pflp.model.cost import HIDDEN, TENTHS, weights
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.cpsat import require_ortools
from pflp.search.own import failure_of_a_function
from pflp.search.result import Result
from pflp.search.solving import solve

VERSION = version("pflp")
OUTCOME = ("f", "c", "hidden", "own_weights", "bound", "work", "seconds", "stopped", "error", "curve")
_BYTES_SUBMITTED = 200_000_000  # another process gets a copy of the instance with each run
_FEWEST_SUBMITTED = 32  # runs
_MOST_SUBMITTED = 2000
_SUBMITTED_PER_THREAD = 4
_CANCEL_CHECK_SECONDS = 0.05


def local_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_one(instance: Instance, setting: Setting, sweep_version: str, cancel: threading.Event | None) -> Row | None:
    """One run's outcome, or None if it was interrupted. Workers in other processes import this by name."""
    try:
        if sweep_version != VERSION:
            raise InputError(f"a worker has pflp {VERSION}, and the sweep runs on {sweep_version}")
        result = solve(instance, as_method(setting), cancel=cancel)
    except Exception as error:
        return _failed(error)
    if result.stopped == "interrupted":
        return None
    return outcome_of(result)


def outcome_of(result: Result) -> Row:
    shown = result.positions[result.positions != HIDDEN]
    weights_in_tenths = weights(result.instance.p, result.method.preferences)[shown]
    return {
        "f": result.f,
        "c": result.c,
        "hidden": float(result.hidden),
        "own_weights": int(weights_in_tenths.sum()) / TENTHS,
        "bound": None if result.bound is None else float(result.bound),
        "work": result.work,
        "seconds": round(result.seconds, 6),
        "stopped": result.stopped,
        "error": None,
        "curve": curve_of(result.history, "hidden" if result.method.hides else "f"),
    }


def check_executor(plan: Plan, executor: Executor | None, workers: int | None) -> None:
    if executor is None:
        if workers is not None:
            limits.whole(workers, "workers", 1, 1024)
        if any("exact" in (setting["method"], setting.get("optimiser")) for setting in plan.settings):
            require_ortools()
    elif not hasattr(executor, "submit") or isinstance(executor, type):
        raise InputError(f"executor must be a concurrent.futures executor, not {repr(executor)[:60]}")
    elif workers is not None:
        raise InputError("workers counts local threads, so it does not go with an executor or a scheduler")


def outcomes(
    plan: Plan, numbers: Iterable[int], executor: Executor | None, workers: int | None, cancel: threading.Event
) -> Generator[tuple[int, Row], None, None]:
    """Each run's number and outcome as it finishes, until `cancel` is set. Closing this stops the rest.

    Raises BrokenExecutor, after the runs that did finish, if the executor can make no more.
    """
    if executor is None:
        workers = workers or local_cores()
        with ThreadPoolExecutor(workers, "pflp-sweep") as pool:
            yield from _Dispatcher(plan, numbers, pool, _SUBMITTED_PER_THREAD * workers).outcomes(cancel)
        return
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = DaskExecutor(executor)
    yield from _Dispatcher(plan, numbers, executor, _most_submitted(plan)).outcomes(cancel)


def _most_submitted(plan: Plan) -> int:
    """How many runs an executor of unknown size gets at a time: enough to keep it busy, within a bound on memory."""
    largest = max(instance_bytes([instance]) for instance in plan.instances) or 1
    return min(_MOST_SUBMITTED, max(_FEWEST_SUBMITTED, 2 * local_cores(), _BYTES_SUBMITTED // largest))


class _Dispatcher:
    """Hands runs to an executor a few at a time. A run whose worker is lost gets a second try."""

    def __init__(self, plan: Plan, numbers: Iterable[int], executor: Executor, most_submitted: int) -> None:
        self._plan = plan
        self._executor = executor
        self._most_submitted = most_submitted
        self._waiting = deque(numbers)
        self._submitted: dict[Future[Row | None], int] = {}
        self._finished: queue.SimpleQueue[Future[Row | None]] = queue.SimpleQueue()
        self._retried: set[int] = set()
        # Only threads can be stopped in mid-run: an event cannot be sent to another process.
        self._stop = threading.Event() if isinstance(executor, ThreadPoolExecutor) else None

    def outcomes(self, cancel: threading.Event) -> Iterator[tuple[int, Row]]:
        try:
            while self._waiting or self._submitted:
                if not self._finished.empty():
                    yield from self._collect()
                elif cancel.is_set():
                    return
                elif self._waiting and len(self._submitted) < self._most_submitted:
                    self._submit(self._waiting.popleft())
                else:
                    self._check_executor()
                    yield from self._collect()
        except BrokenExecutor:
            yield from self._last_outcomes()
            raise
        finally:
            for future in self._submitted:
                with contextlib.suppress(RuntimeError):  # a closed Dask client has no event loop to tell
                    future.cancel()
            if self._stop:
                self._stop.set()

    def _check_executor(self) -> None:
        if isinstance(self._executor, DaskExecutor):
            self._executor.check()

    def _submit(self, number: int) -> None:
        instance, setting = self._plan.inputs(number)
        try:
            future = self._executor.submit(run_one, instance, setting, VERSION, self._stop)
        except RuntimeError as error:  # it is broken or shut down
            raise BrokenExecutor(str(error)) from error
        except Exception as error:  # this run cannot be sent
            future = Future()
            future.set_exception(error)
        self._submitted[future] = number
        future.add_done_callback(self._finished.put)

    def _collect(self) -> Iterator[tuple[int, Row]]:
        """Waits a moment for a run to finish, and yields it if it has an outcome."""
        try:
            future = self._finished.get(timeout=_CANCEL_CHECK_SECONDS)
        except queue.Empty:
            return
        number = self._submitted.pop(future)
        fault = InputError("the executor cancelled it") if future.cancelled() else future.exception()
        outcome = None if fault else future.result()
        if outcome:
            yield number, outcome
            return
        self._check_executor()
        if isinstance(fault, BrokenExecutor):
            raise fault
        if number not in self._retried:  # the run itself did not fail: its worker was lost or interrupted
            self._retried.add(number)
            self._waiting.appendleft(number)
        else:
            yield number, _failed(fault or InputError("its worker was interrupted"))

    def _last_outcomes(self) -> Iterator[tuple[int, Row]]:
        """Those that have arrived, and are not collected yet."""
        for future, number in self._submitted.items():
            has_result = future.done() and not future.cancelled() and not future.exception()
            if has_result and (outcome := future.result()):
                yield number, outcome


def _failed(error: BaseException) -> Row:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    outcome = dict.fromkeys(OUTCOME) | {"error": " ".join(cause.split())[:300]}
    if failure_of_a_function(error):  # as text, which can travel from another process. It is not a column.
        outcome["traceback"] = "".join(traceback.format_exception(error))
    return outcome
