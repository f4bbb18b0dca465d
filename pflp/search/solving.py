"""`solve` and `steps`: two ways to drive the same run."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any

import numpy as np

from pflp.model.cost import TENTHS, count, total_hidden
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.records import array_of
from pflp.search.methods import Auto, Method
from pflp.search.result import READING, Result
from pflp.search.run import Run, first_positions
from pflp.search.starting import begin, begin_unchecked, check, compile_kernels
from pflp.search.trace import LOG_ROW, NO_SEED, Step, Trail

_POLL = 0.05  # seconds between looks at the clock, Ctrl-C and `cancel`
_GRACE = 0.3


def steps(instance: Instance, method: Method | None = None, *, start: Any = None) -> Iterator[Step]:
    """Search one sub-problem at a time, with every move recorded. It ends in the same solution as `solve`.

    Parameters
    ----------
    instance : Instance
    method : Popmusic, Tabu, Whole, Auto or Exact, optional
        By default `Auto()`. Its time limit counts from the first step, and includes your own time between steps.
    start : array of int, optional
        Each point's position at the start; by default 0. With `objective="hidden"`, each label that overlaps a more
        important one is then hidden. With any other, a hidden label takes position 0.

    Returns
    -------
    iterator of Step
        Each step is made when it is asked for.

    Raises
    ------
    InputError
        If an argument is wrong, the method needs an extra that is not installed, a step has too many moves to record,
        or a function of yours makes a bad move or list of parts. Its own exceptions pass through.
    """
    method = Auto() if method is None else method
    check(instance, method)

    def walk() -> Iterator[Step]:
        if method.time_limit is not None:
            compile_kernels(method)
        stop = np.zeros(1, np.bool_)
        timer = threading.Timer(method.time_limit or 0, lambda: stop.fill(True))
        timer.daemon = True
        if method.time_limit is not None:
            timer.start()
        try:
            run = begin(instance, method, start, stop)
            run.trail = Trail(run.solution.positions, run.in_o, has_subproblems=method.has_subproblems)
            while not (run.done or stop[0]):
                yield run.step()
        finally:
            timer.cancel()
            stop.fill(True)

    return walk()


def solve(
    instance: Instance,
    method: Method | None = None,
    *,
    start: Any = None,
    progress: Callable[[float, Any], object] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Search for the best solution of an instance.

    Ctrl-C, the method's limits on time and work, and setting `cancel` each end the search with the best solution so
    far, and raise nothing: `Result.stopped` tells.

    Parameters
    ----------
    instance : Instance
    method : Popmusic, Tabu, Whole, Auto or Exact, optional
        By default `Auto()`.
    start : array of int, optional
        Each point's position at the start; by default 0. With `objective="hidden"`, each label that overlaps a more
        important one is then hidden. With any other, a hidden label takes position 0.
    progress : callable, optional
        Called twenty times a second with the share done and the best f, which is None until the search has begun. With
        `objective="hidden"`, what is hidden takes the place of f.
    cancel : threading.Event, optional

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If an argument is wrong, the method needs an extra that is not installed, or a function of yours makes a bad
        move or list of parts. Its own exceptions pass through.
    """
    method = Auto() if method is None else method
    check(instance, method)
    search = _Searcher(instance, method.replace(), first_positions(instance, method, start))
    stopped = None
    try:
        # Python delivers Ctrl-C to the main thread, and only between kernels: so the kernels get a thread of their own.
        threading.Thread(target=search.work, daemon=True).start()
        while not stopped and not wait([search.over], search.patience()).done:
            if cancel is not None and cancel.is_set():
                stopped = "interrupted"
            elif search.patience() <= 0:
                stopped = "time limit"
            elif progress:
                progress(*search.progress())
    except KeyboardInterrupt:
        stopped = "interrupted"
    finally:
        search.stop[0] = True
    # Compiling and setting a large run up cannot be cut short, and until then the start is the best there is.
    # Exact is worth waiting for, since its set-up includes the warm start.
    if wait([search.over], _GRACE).done or search.run or (method.kind == "exact" and search.began):
        search.over.result()
        return search.result(search.run, stopped)
    return search.result(None, stopped)


class _Searcher:
    """The worker thread's side of `solve`."""

    def __init__(self, instance: Instance, method: Method, start: Array) -> None:
        self.instance = instance
        self.method = method
        self.start = start
        self.stop = np.zeros(1, np.bool_)
        self.over: Future[None] = Future()
        self.began: float | None = None
        self.run: Run | None = None
        self.log: list[Array] = []
        self.clock: list[tuple[int, float]] = []

    def work(self) -> None:
        try:
            compile_kernels(self.method)
            if not self.stop[0]:
                self._search()
            self.over.set_result(None)
        except BaseException as error:
            self.over.set_exception(error)

    def _search(self) -> None:
        self.began = time.perf_counter()
        self.run = run = begin_unchecked(self.instance, self.method, self.start, self.stop)
        self._note(array_of(run.now).copy(), run.steps_made)
        while not (run.done or self.stop[0]):
            rows = run.advance()
            self._note(rows, run.steps_made)

    def _note(self, rows: Array, steps_made: int) -> None:
        self.log.append(rows)
        self.clock.append((steps_made, self._seconds()))

    def _seconds(self) -> float:
        return 0.0 if self.began is None else time.perf_counter() - self.began

    def progress(self) -> tuple[float, float | None]:
        if self.run is None:
            return 0.0, None
        now = self.run.now
        return self.run.progress, float(now.best_hidden) if self.method.hides else int(now.best_f)

    def patience(self) -> float:
        """How long to wait before the next look."""
        if self.began is None or self.method.time_limit is None:
            return _POLL
        return min(_POLL, self.began + self.method.time_limit - time.perf_counter())

    def result(self, run: Run | None, stopped: str | None) -> Result:
        """The best of `run`, or without one the start."""
        log = np.concatenate(self.log, dtype=LOG_ROW) if run else self._log_of_the_start()
        clock = np.array(self.clock if run else [(0, self._seconds())], READING)
        f = int(log["best_f"][-1])
        c = int(log["best_c"][-1]) / TENTHS
        positions = (run.best if run else self.start).astype(np.int64)
        hidden = total_hidden(self.instance, positions)
        objective = {"f": f, "c": c, "hidden": hidden}[getattr(self.method, "objective", "c")]
        bound = run.bound if run else None
        if objective == 0:
            bound = objective
        return Result(
            instance=self.instance,
            method=self.method,
            positions=positions,
            f=f,
            c=c,
            seconds=float(clock["seconds"][-1]),
            bound=bound,
            optimal=bound == objective,
            stopped="work limit" if log["cut"][-1] else stopped,
            _log=log,
            _clock=clock,
            hidden=hidden,
        )

    def _log_of_the_start(self) -> Array:
        _, f, c = count(self.instance, self.start, self.method.preferences)
        log = np.zeros(1, LOG_ROW)
        log["seed"] = NO_SEED
        log["f"] = log["best_f"] = f
        log["c"] = log["best_c"] = c
        log["hidden"] = log["best_hidden"] = total_hidden(self.instance, self.start)
        return log
