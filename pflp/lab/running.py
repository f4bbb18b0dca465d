"""Running a plan's runs on an executor. Threads are the default: the kernels release the GIL."""

import contextlib
import os
import queue
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

from pflp.lab.plan import Plan, Row, as_method
from pflp.model import limits
from pflp.model.cost import weights
from pflp.model.errors import InputError, import_extra
from pflp.model.instance import Instance
from pflp.search.cpsat import require_ortools
from pflp.search.solving import solve

VERSION = version("pflp")
OUTCOME = ("f", "c", "own_weights", "bound", "work", "seconds", "stopped", "error")
_BYTES_IN_FLIGHT = 200_000_000  # another process gets a copy of the instance with each run


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_one(instance: Instance, setting: Row, wanted: str, cancel: threading.Event | None) -> Row | None:
    """One run's outcome, or None if it was interrupted. Workers in other processes import this by name."""
    try:
        if wanted != VERSION:
            raise InputError(f"a worker has pflp {VERSION}, and the sweep runs on {wanted}")
        result = solve(instance, as_method(setting), cancel=cancel)
    except Exception as error:
        return _failed(error)
    if result.stopped == "interrupted":
        return None
    own_weights = int(weights(instance.p, setting["preferences"])[result.positions].sum()) / 10
    work, seconds = int(result.history["work"].iat[-1]), round(result.seconds, 6)
    bound = None if result.bound is None else float(result.bound)
    values = result.f, result.c, own_weights, bound, work, seconds, result.stopped, None
    return dict(zip(OUTCOME, values, strict=True))


def check_executor(plan: Plan, executor: Any, workers: Any) -> None:
    if executor is None:
        limits.whole(1 if workers is None else workers, "workers", 1, 1024)
        if any("exact" in (setting["method"], setting.get("optimiser")) for setting in plan.settings):
            require_ortools()
    elif not hasattr(executor, "submit") or isinstance(executor, type):
        raise InputError(f"executor must be a concurrent.futures executor, not {repr(executor)[:60]}")
    elif workers is not None:
        raise InputError("workers counts local threads, so it does not go with an executor or a scheduler")


def outcomes(
    plan: Plan, numbers: Iterable[int], executor: Any, workers: int | None, cancel: threading.Event
) -> Generator[tuple[int, Row], None, None]:
    """Each run's number and outcome as it finishes, until `cancel` is set. Closing this stops the rest."""
    with contextlib.ExitStack() as stack:
        if executor is None:
            workers = workers or local_cores()
            executor, window = stack.enter_context(ThreadPoolExecutor(workers, "pflp-sweep")), 4 * workers
        else:
            executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
            largest = max(instance.indices.nbytes + 40 * len(instance.indptr) for instance in plan.instances)
            window = min(2000, max(2 * local_cores(), 32, _BYTES_IN_FLIGHT // largest))
        yield from _drive(plan, deque(numbers), executor, window, cancel)


def _drive(
    plan: Plan, waiting: deque[int], executor: Executor, window: int, cancel: threading.Event
) -> Iterator[tuple[int, Row]]:
    stop = threading.Event() if isinstance(executor, ThreadPoolExecutor) else None  # an event cannot be pickled
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    flying: dict[Future[Any], int] = {}
    retried = set()
    try:
        while (waiting or flying) and not (cancel.is_set() and finished.empty()):
            if waiting and len(flying) < window and finished.empty():
                number = waiting.popleft()
                try:
                    future = executor.submit(run_one, *plan.run(number), VERSION, stop)
                except Exception as error:  # the pool is broken or shut down
                    yield number, _failed(error)
                    continue
                flying[future] = number
                future.add_done_callback(finished.put)
                continue
            try:
                future = finished.get(timeout=0.05)
            except queue.Empty:
                continue
            number = flying.pop(future)
            fault = InputError("the executor cancelled it") if future.cancelled() else future.exception()
            if not fault and (outcome := future.result()):
                yield number, outcome
            elif number not in retried:  # the run itself did not fail: its worker was lost or interrupted
                retried.add(number)
                waiting.appendleft(number)
            else:
                yield number, _failed(fault or InputError("its worker was interrupted"))
    finally:
        for future in flying:
            future.cancel()
        if stop:
            stop.set()


def _failed(error: BaseException) -> Row:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return dict.fromkeys(OUTCOME) | {"error": " ".join(cause.split())[:300]}


@contextlib.contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    distributed = import_extra("distributed", "cluster", "A sweep on a Dask cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    with client:
        yield client
