"""`python -m pflp.dashboard.rehearsal` compiles every kernel, by doing a little of all that a visitor can do.

What a visitor is likely to want first comes first. At the end it stores the page's empty figures.
"""

import contextlib
import os
import sys
import threading
import warnings

import pflp
from pflp.dashboard.tune.maps import empty_maps
from pflp.dashboard.widgets.precompiling import mark_of_a_full_cache
from pflp.files import benchmark
from pflp.model import compiler
from pflp.model.kernel_cache import KernelCache
from pflp.plots.templates import plots
from pflp.replay import inspection
from pflp.replay.timeline import Edit, Timeline
from pflp.search.methods import Method
from pflp.search.optimisers import OPTIMISERS
from pflp.search.starting import compile_kernels

_LOW_PRIORITY = 10


def rehearse() -> None:
    villages = pflp.example("villages")
    _watch(villages, pflp.Popmusic(r=3))
    _label(leaders=False)
    _watch(villages, pflp.Tabu())
    _watch(pflp.example("swiss-towns"), pflp.Auto())
    pflp.recover(benchmark.parse(benchmark.encode(villages), "villages.dat"))
    for name in OPTIMISERS:
        with contextlib.suppress(pflp.InputError):  # it needs an extra that is not installed
            _watch(villages, pflp.Popmusic(r=3, optimiser=name, order="random"))
    _label(leaders=True)
    compile_kernels(pflp.Popmusic(optimiser=print))  # which stands for any function, and is never called
    compile_kernels(pflp.Auto(threads=2))
    with contextlib.suppress(pflp.InputError):
        compile_kernels(pflp.Exact())


def _watch(instance: pflp.Instance, method: Method) -> None:
    """A step, all that the page shows of its inside, and a seed chosen by hand."""
    timeline = Timeline(instance, method)
    timeline.extend(1)
    replayed = timeline.replayed(1)
    inspection.neighbourhood(replayed, 0)
    inspection.waiting(replayed, 0, 1)
    if inspection.optimiser(replayed) == "tabu":
        inspection.candidate_list(replayed, 0)
    if method.kind != "tabu":
        timeline.edit(0, Edit("seed", (0,)))


def _label(leaders: bool) -> None:
    """Too many labels for their page, so that every stage has work."""
    rows = {"x": [row % 6 for row in range(30)], "y": [row // 6 for row in range(30)], "name": ["Rehearsal"] * 30}
    pflp.label(rows, x="x", y="y", text="name", size=(250, 150), effort="fast", leaders=leaders)


def _end_with_the_server() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


def main() -> None:
    if "--in-background" in sys.argv:
        compiler.has_told.set()  # nobody is waiting for this process
        threading.Thread(target=_end_with_the_server, daemon=True).start()
        if hasattr(os, "nice"):
            os.nice(_LOW_PRIORITY)
    with warnings.catch_warnings(action="ignore"):  # that labels are hidden
        rehearse()
    for figures in (plots, empty_maps):
        figures.store()
    mark = mark_of_a_full_cache()
    if mark and not KernelCache.has_failed:
        with contextlib.suppress(OSError):
            mark.touch()


if __name__ == "__main__":
    main()
