"""`solve` and `steps`: two ways to drive the same run."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any

import numpy as np

from pflp.model.cost import checked_positions, evaluate
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search import trace
from pflp.search.auto import AutoRun
from pflp.search.baseline import TabuRun
from pflp.search.exact import ExactRun
from pflp.search.methods import Auto, Method
from pflp.search.paper.popmusic import PopmusicRun
from pflp.search.result import Result
from pflp.search.run import Run
from pflp.search.trace import Step

_RUNS: dict[str, Callable[..., Run]] = {"auto": AutoRun, "popmusic": PopmusicRun, "tabu": TabuRun, "exact": ExactRun}
_POLL = 0.05  # seconds between looks at the clock, Ctrl-C and `cancel`
_GRACE = 0.3
_compiled: set[tuple[Any, ...]] = set()


def begin(instance: Instance, method: Method, start: Any = None, stop: Array | None = None) -> Run:
    """A run that has made no step yet. It works on a copy of `method`."""
    _check(instance, method)
    return _RUNS[method.kind](instance, method.replace(), start, stop)


def steps(instance: Instance, method: Method | None = None, *, start: Any = None) -> Iterator[Step]:
    """Each sub-problem of the search, with its moves. It ends in the same solution as `solve`."""
    method = Auto() if method is None else method
    _check(instance, method)

    def walk() -> Iterator[Step]:
        if method.time_limit is not None:
            compile_kernels(method)
        stop, timer = np.zeros(1, np.bool_), threading.Timer(method.time_limit or 0, lambda: stop.fill(True))
        timer.daemon = True
        if method.time_limit is not None:
            timer.start()
        try:
            run = begin(instance, method, start, stop)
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
    progress: Callable[[float, int | None], object] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Solve with `method` (by default Auto), from the positions `start` (by default position 0 everywhere).

    Ctrl-C, the method's time limit and setting `cancel` each end the search with the best solution so far.
    `progress(share done, best f)` is called twenty times a second; best f is None until the search has begun.
    """
    method = Auto() if method is None else method
    _check(instance, method)
    start = np.zeros(instance.n, np.int8) if start is None else checked_positions(instance, start)
    search = _Search(instance, method.replace(), start)
    # Python delivers Ctrl-C to the main thread, and only between kernels: so the kernels get a thread of their own.
    threading.Thread(target=search.work, daemon=True).start()
    stopped = None
    try:
        while not stopped and not wait([search.over], search.patience()).done:
            if cancel is not None and cancel.is_set():
                stopped = "interrupted"
            elif search.patience() <= 0:
                stopped = "time limit"
            elif progress:
                run = search.run
                progress(*((run.progress, int(run.now[trace.BEST_F])) if run else (0.0, None)))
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


def compile_kernels(method: Method) -> None:
    """Compile the kernels that `method` needs, or load them from the cache, so that the clock need not count it."""
    key = (method.kind, getattr(method, "threads", 1) > 1)
    if key not in _compiled:
        small = {"optimiser": "tabu", "r": 10, "iterations_per_point": 1, "effort": "fast", "objective": "f"}
        method = method.replace(**{name: value for name, value in small.items() if name in method.param})
        run = begin(generate(5000 if key == ("auto", True) else 60, density=1.5), method)
        run.advance(1 << 30)
        _compiled.add(key)


def _check(instance: Any, method: Any) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance from read, example or generate, not {type(instance).__name__}")
    if not isinstance(method, Method):
        raise InputError(f"expected a method such as pflp.Popmusic(), not {repr(method)[:40]}")


class _Search:
    """The worker thread's side of `solve`."""

    def __init__(self, instance: Instance, method: Method, start: Array) -> None:
        self.instance, self.method, self.start = instance, method, start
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
                self.began = time.perf_counter()
                self.run = run = begin(self.instance, self.method, self.start, self.stop)
                rows = run.now[None].copy()
                while True:
                    self.log.append(rows)
                    self.clock.append((int(run.count[0]), time.perf_counter() - self.began))
                    if run.done or self.stop[0]:
                        break
                    rows = run.advance(1 << 30).copy()
            self.over.set_result(None)
        except BaseException as error:
            self.over.set_exception(error)

    def patience(self) -> float:
        """How long to wait before the next look."""
        if self.began is None or self.method.time_limit is None:
            return _POLL
        return min(_POLL, self.began + self.method.time_limit - time.perf_counter())

    def result(self, run: Run | None, stopped: str | None) -> Result:
        if run:
            positions, log, bound = run.best, np.concatenate(self.log), run.bound
        else:
            f, c = evaluate(self.instance, self.start, self.method.preferences)
            positions, bound = self.start, None
            log = np.array([[-1, trace.UNCHANGED, f, round(c * 10), f, round(c * 10), 0, 0]])
        f, c = int(log[-1, trace.BEST_F]), int(log[-1, trace.BEST_C]) / 10
        objective = c if getattr(self.method, "objective", "c") == "c" else f
        bound = objective if objective == 0 else bound
        clock = np.array(self.clock if run else [(0, time.perf_counter() - self.began if self.began else 0.0)])
        seconds, positions = float(clock[-1, 1]), positions.astype(np.int64)
        return Result(
            self.instance, self.method, positions, f, c, seconds, bound, bound == objective, stopped, log, clock
        )
