"""A new installation answers at once, and `pflp compile` leaves it nothing to compile."""

import asyncio
import os
import subprocess
import sys

import pytest

import pflp
from tests.support.data import ROOT
from tests.support.servers import panel_serve, serving
from tests.support.visitor import Visitor

pytestmark = pytest.mark.slow  # its tests start processes

APP_WHOSE_COMPILER_NEVER_ENDS = """
import threading
from numba.core import event
from pflp.dashboard.shell import visit

class Stuck(event.Listener):
    def on_start(self, _):
        threading.Event().wait()

    def on_end(self, _):
        pass

event.register("numba:compile", Stuck())
visit().servable()
"""

# It prints the kernels that users need and that the command has not called.
LEFT_TO_COMPILE = """
from pflp.cli import main
from pflp.model import jit

main(["compile"])
call = jit._Compiled.__call__

def noting(compiled, arguments):
    known = len(compiled._dispatcher.signatures)
    result = call(compiled, arguments)
    if len(compiled._dispatcher.signatures) > known:
        print(compiled._function.__qualname__)
    return result

jit._Compiled.__call__ = noting
jit._Compiled.is_ready_for = lambda *_: True

import pflp
from pflp.dashboard.watch.commands import CommandHandler
from pflp.files import benchmark
from pflp.course.markdown import our_course

queries = [{}, {"method": "tabu"}, {"method": "auto"}, {"optimiser": "annealing"}, {"order": "random", "p": "8"}]
queries += [{"lesson": page.key} for page in our_course().pages]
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


async def status_after_a_step(url):
    visitor = await Visitor().open(url)
    await visitor.ask(do="step")
    while visitor.facts["busy"]:
        await visitor.ask(do="more")
    visitor.close()
    return visitor.facts["status"]


def test_the_first_step_does_not_wait_for_the_compiler(tmp_path):
    app = tmp_path / "stuck.py"
    app.write_text(APP_WHOSE_COMPILER_NEVER_ENDS)
    new = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with serving(panel_serve(str(app)), "stuck", env=new) as (url, _):
        status = asyncio.run(status_after_a_step(url))
    first_step = next(pflp.steps(pflp.example("swiss-towns"), pflp.Popmusic(r=6)))
    assert status.startswith("Sub-problem 1")
    assert f"f(S) = {first_step.f}" in status
    assert not list(tmp_path.rglob("*.nbc"))


def test_the_compile_command_leaves_nothing_to_compile():
    command = [sys.executable, "-W", "ignore", "-c", LEFT_TO_COMPILE]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == ""
