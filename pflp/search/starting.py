"""Starting a run of any method, and compiling its kernels beforehand."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.model.instance import Instance, check_instance
from pflp.model.jit import Array
from pflp.search.auto import AutoRun
from pflp.search.baseline import TabuRun
from pflp.search.exact import ExactRun
from pflp.search.methods import METHODS, Auto, Method, Whole
from pflp.search.own import SubProblem
from pflp.search.popmusic_run import PopmusicRun
from pflp.search.run import Run
from pflp.search.whole import WholeRun

_RUNS: dict[str, Callable[..., Run]] = {
    "auto": AutoRun,
    "popmusic": PopmusicRun,
    "tabu": TabuRun,
    "exact": ExactRun,
    "whole": WholeRun,
}


def begin(instance: Instance, method: Method, start: Any = None, stop: Array | None = None) -> Run:
    """A run that has made no step yet. It works on a copy of `method`."""
    check(instance, method)
    return begin_unchecked(instance, method.replace(), start, stop)


def begin_unchecked(instance: Instance, method: Method, start: Any, stop: Array | None) -> Run:
    """The same for a method that is checked and copied already. A copy takes a few per cent of a short run."""
    is_tabu_search = isinstance(method, Whole) and method.optimiser == "tabu"
    return _RUNS["tabu" if is_tabu_search else method.kind](instance, method, start, stop)


def check(instance: Any, method: Any) -> None:
    check_instance(instance)
    if not isinstance(method, Method):
        raise InputError(f"expected a method such as pflp.Popmusic(), not {repr(method)[:40]}")


def compile_kernels(method: Method) -> None:
    """Compile the kernels that `method` needs, or load them from the cache, so that the clock need not count it."""
    _solve_a_small_ring(method.kind, **_quick_settings(method))


@functools.cache
def _solve_a_small_ring(kind: str, **settings: Any) -> None:
    begin(_ring(6), METHODS[kind](**settings)).finish()
    if settings.get("threads", 1) > 1:
        on_threads = Auto(effort="fast", threads=2, objective=settings["objective"])
        begin(_ring(2000), on_threads).finish()  # large enough for batches


def _quick_settings(method: Method) -> dict[str, Any]:
    """Those of a quick method that calls the same kernels. A user's function is called on the user's instance alone."""
    settings = method.settings()
    quick = {"r": 3, "iterations_per_point": 1, "effort": "fast", "threads": min(2, settings.get("threads", 1))}
    quick |= {name: settings[name] for name in ("optimiser", "order", "objective") if name in settings}
    stand_ins = {"optimiser": _move_the_seed, "related": _the_seed_and_the_next}
    quick |= {name: stand_in for name, stand_in in stand_ins.items() if callable(settings.get(name))}
    return {name: value for name, value in quick.items() if name in settings}


def _move_the_seed(sub: SubProblem) -> None:
    sub.move(0, sub.delta(0).argmin())


def _the_seed_and_the_next(instance: Instance, seed: int, r: int) -> list[int]:
    return [seed, (seed + 1) % instance.n]


def _ring(n: int) -> Instance:
    """Each label overlaps those at the same position of the two points on either side, so some conflicts must stay."""
    p = 2
    labels = np.arange(n * p)
    overlapped = np.sort((labels[:, None] + p * np.array([-2, -1, 1, 2])) % (n * p), axis=1)
    return Instance(n, p, 4 * np.arange(n * p + 1), overlapped.ravel())
