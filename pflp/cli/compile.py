"""`pflp compile` fills the cache of kernels, by doing a little of all that a user can do."""

import argparse
import contextlib
import warnings

import pflp
from pflp.cli.console import SUCCESS
from pflp.files import benchmark
from pflp.replay import inspection
from pflp.replay.timeline import Edit, Timeline
from pflp.search.methods import Method
from pflp.search.optimisers import OPTIMISERS
from pflp.search.starting import compile_kernels


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Set NUMBA_CACHE_DIR to choose the folder."


def run(args: argparse.Namespace) -> int:
    villages = pflp.example("villages")
    pflp.recover(benchmark.parse(benchmark.encode(villages), "villages.dat"))
    _watch(villages, pflp.Tabu())
    _watch(pflp.example("swiss-towns"), pflp.Auto())
    for name in OPTIMISERS:
        with contextlib.suppress(pflp.InputError):  # it needs an extra that is not installed
            _watch(villages, pflp.Popmusic(r=3, optimiser=name, order="random"))
    compile_kernels(pflp.Popmusic(optimiser=print))  # which stands for any function, and is never called
    for objective in ("f", "hidden"):
        _solve_for(objective)
    _label()
    return SUCCESS


def _solve_for(objective: str) -> None:
    compile_kernels(pflp.Auto(objective=objective, threads=2))
    methods = [kind(optimiser=name) for name in OPTIMISERS for kind in (pflp.Popmusic, pflp.Whole)]
    for method in [*methods, pflp.Exact()]:
        with contextlib.suppress(pflp.InputError):
            compile_kernels(method.replace(objective=objective))


def _watch(instance: pflp.Instance, method: Method) -> None:
    """A step, all that the page shows of its inside, and a seed chosen by hand."""
    timeline = Timeline(instance, method)
    timeline.extend(1)
    replayed = timeline.replayed(1)
    inspection.neighbourhood(replayed, 0)
    inspection.waiting(replayed, 0, 1)
    if inspection.optimiser(replayed) == "tabu":
        inspection.candidate_list(replayed, 0)
    if method.has_subproblems:
        timeline.edit(0, Edit("seed", (0,)))


def _label() -> None:
    """Too many labels for their page, so that every stage has work."""
    rows = {"x": [row % 6 for row in range(30)], "y": [row // 6 for row in range(30)], "name": ["Long name"] * 30}
    with warnings.catch_warnings(action="ignore"):  # that labels are hidden
        pflp.label(rows, x="x", y="y", text="name", size=(250, 150), effort="fast", leaders=True)
