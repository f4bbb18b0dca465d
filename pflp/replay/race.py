"""POPMUSIC against tabu search on the whole map, at growing sizes: the reason to split a problem."""

import functools
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pflp.model.generator import generate
from pflp.model.jit import Array
from pflp.search.methods import Method, Popmusic, Tabu
from pflp.search.solving import solve

SIZES = (250, 500, 1000, 2000, 4000, 8000)
_CURVE_POINTS = 300
_RUNNING = ThreadPoolExecutor(1, "pflp-race")


class Runner(NamedTuple):
    """One method's run, as the f of its best solution after each amount of work."""

    work: Array
    f: Array


class Race(NamedTuple):
    n: int
    popmusic: Runner
    tabu: Runner


@functools.cache
def race(n: int) -> "Future[Race]":
    """Both methods with the paper's parameters, on n generated points. It is run once, for all visitors."""
    return _RUNNING.submit(_race, n)


def _race(n: int) -> Race:
    instance = generate(n)

    def runner(method: Method) -> Runner:
        history = solve(instance, method).history
        rows = np.unique(np.linspace(0, len(history) - 1, _CURVE_POINTS).astype(int))
        return Runner(history["work"].to_numpy()[rows], history["best_f"].to_numpy()[rows])

    return Race(n, runner(Popmusic()), runner(Tabu()))
