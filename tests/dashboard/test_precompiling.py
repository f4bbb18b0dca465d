"""A new installation answers at once, while one process compiles for all its servers and visitors."""

import asyncio
import os
import subprocess
import sys

import psutil
import pytest

import pflp
from pflp.dashboard.widgets import precompiling
from tests.support.data import ROOT
from tests.support.servers import SECONDS_TO_START, panel_serve, serving
from tests.support.visitor import Visitor

# It prints the kernels that visitors need and the rehearsal has not called.
UNREHEARSED = """
from pflp.dashboard import rehearsal
from pflp.model.kernel_cache import KernelCache

rehearsal.rehearse()
load = KernelCache.load_overload
KernelCache.load_overload = lambda cache, *arguments: print(cache.path(arguments[0]).name) or load(cache, *arguments)

import pflp
from pflp.dashboard.watch.commands import CommandHandler
from pflp.files import benchmark
from pflp.replay.lessons import LESSONS

queries = [{}, {"method": "tabu"}, {"method": "auto"}, {"optimiser": "annealing"}, {"order": "random", "p": "8"}]
queries += [{"lesson": lesson.key} for lesson in LESSONS if "race" not in lesson.shows + lesson.answer_shows]
for query in queries:
    handler = CommandHandler(None, None, query)
    commands = [{"do": "hello"}, {"do": "panel", "name": "inspector"}, {"do": "options", "by": "move"}]
    commands += [{"do": "step"}] * 3 + [{"do": "edit", "kind": "seed", "values": [1]}, {"do": "finish"}]
    for command in commands:
        handler.answer(command, 0.1)
instance = pflp.recover(benchmark.parse(benchmark.encode(pflp.generate(200)), "points.dat"))
for method in (pflp.Auto(), pflp.Exact(), pflp.Popmusic(r=4, optimiser="exact", time_limit=0.1)):
    pflp.solve(instance, method)
pflp.label("pflp/dashboard/label/sample.csv", leaders=True, thin=True, priority="population", effort="fast")
"""


def compilers_of(*servers):
    children = [child for server in servers for child in psutil.Process(server.pid).children(recursive=True)]
    return [child for child in children if "pflp.dashboard.rehearsal" in child.cmdline()]


async def status_after_a_step(url):
    visitor = await Visitor().open(url)
    await visitor.ask(do="step")
    while visitor.facts["busy"]:
        await visitor.ask(do="more")
    visitor.close()
    return visitor.facts["status"]


def test_one_process_compiles_for_all_and_ends_with_its_server(tmp_path):
    new = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PFLP_PRECOMPILE": "1"}
    first_step = next(pflp.steps(pflp.example("swiss-towns"), pflp.Popmusic(r=6)))
    with serving(panel_serve("app.py"), "app", env=new) as (url, server):
        statuses = [asyncio.run(status_after_a_step(url))]
        (compiler,) = compilers_of(server)
        compiler.suspend()  # so the Steps cannot have waited for it
        try:
            with serving(panel_serve("app.py"), "app", env=new) as (other_url, other_server):
                statuses += [asyncio.run(status_after_a_step(each)) for each in (url, other_url)]
                assert compilers_of(server, other_server) == [compiler]
        finally:
            compiler.resume()
        server.kill()
        psutil.wait_procs([compiler], SECONDS_TO_START // 4)
    assert not compiler.is_running() or compiler.status() == psutil.STATUS_ZOMBIE
    assert not list(tmp_path.rglob("*mark_of_a_full_cache*"))
    assert not list(tmp_path.rglob("baseline.*"))
    for status in statuses:
        assert status.startswith("Sub-problem 1")
        assert f"f(S) = {first_step.f}" in status


def test_the_rehearsal_leaves_nothing_to_compile():
    command = [sys.executable, "-W", "ignore", "-c", UNREHEARSED]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == ""


@pytest.fixture
def mark(tmp_path, monkeypatch):
    """The mark of a full cache in an empty folder, for a server that has not looked at it yet."""
    monkeypatch.setattr(precompiling, "mark_of_a_full_cache", lambda: tmp_path / "cache" / "mark")
    (tmp_path / "cache").mkdir()
    return tmp_path / "cache" / "mark"


def test_a_used_installation_starts_no_process(mark):
    mark.touch()
    assert not precompiling._Precompiler().is_at_work()
    assert list(mark.parent.iterdir()) == [mark]


def test_a_cache_that_cannot_be_written_starts_no_process(mark):
    mark.parent.rmdir()
    mark.parent.touch()
    assert not precompiling._Precompiler().is_at_work()
