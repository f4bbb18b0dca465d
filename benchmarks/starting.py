"""A new installation, which is an empty NUMBA_CACHE_DIR: beside a used one, and beside the release's.

Times are by the clock, from a process's start, so this needs a quiet machine with two cores.
"""

import asyncio
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

import pflp
from benchmarks.harness import Targets, timed
from benchmarks.released import released_tree
from tests.support.data import MAPS, ROOT
from tests.support.servers import chromium_path, panel_serve, serving
from tests.support.visitor import Visitor

MILLISECONDS_TO_ANSWER = 180_000
SECONDS_BETWEEN_STEPS = 0.5


def main() -> bool:
    targets = Targets()
    with targets.section("the first Step"):
        measure_the_page(targets)
    with targets.section("first commands beside the release's"):
        measure_the_commands(targets)
    return targets.met


def measure_the_page(targets: Targets) -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as new, tempfile.TemporaryDirectory() as used:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        _, compiling = timed(_run, ROOT, used, "pflp", "compile")
        _seconds_to_the_first_step(browser, used)  # so that both sides find Python's and Chromium's files in memory
        new_seconds = _seconds_to_the_first_step(browser, new)
        used_seconds = _seconds_to_the_first_step(browser, used)
        with targets.section("a used installation beside the release's"), released_tree() as released:
            with tempfile.TemporaryDirectory() as cache:
                _seconds_to_the_first_step(browser, cache, released)  # which compiles
                theirs = _seconds_to_the_first_step(browser, cache, released)
            name = f"to the first Step's answer: used ({used_seconds:.1f} s) over the release's ({theirs:.1f} s)"
            targets.at_most(name, used_seconds / theirs, 1)
    name = f"to the first Step's answer: new ({new_seconds:.1f} s) over used ({used_seconds:.1f} s)"
    targets.at_most(name, new_seconds / used_seconds, 2)
    with tempfile.TemporaryDirectory() as new, serving(panel_serve("app.py"), "app", env=_with(new)) as (url, _):
        slowest = asyncio.run(_slowest_step(url, compiling))
    targets.at_most(f"slowest Step while all kernels compile ({compiling:.0f} s), seconds", slowest, 1)


def measure_the_commands(targets: Targets) -> None:
    with released_tree() as released, tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "points.dat")
        pflp.write(pflp.generate(1000), instance)
        commands = {
            "solve": [instance],
            "label": [MAPS / "germany_1400x1797.csv", "-o", Path(folder, "towns.svg")],
        }
        for name, arguments in commands.items():
            ours, theirs = (_seconds_when_new(tree, name, *arguments) for tree in (ROOT, released))
            targets.at_most(f"a first {name} ({ours:.1f} s) over the release's ({theirs:.1f} s)", ours / theirs, 0.6)


def _seconds_to_the_first_step(browser: Browser, cache: str, tree: Path = ROOT) -> float:
    page = browser.new_page()
    began = time.perf_counter()
    with serving(panel_serve(str(tree / "app.py")), "app", cwd=tree, env=_with(cache, tree)) as (url, _):
        page.goto(url)
        expect(page.get_by_text("f(S) = ").first).to_be_visible(timeout=MILLISECONDS_TO_ANSWER)
        page.get_by_role("button", name="Step", exact=True).click()
        expect(page.locator("#status")).to_contain_text("Sub-problem 1", timeout=MILLISECONDS_TO_ANSWER)
        seconds = time.perf_counter() - began
        page.close()
    return seconds


async def _slowest_step(url: str, seconds: float) -> float:
    """A visitor steps to and fro for so long."""
    visitor = await Visitor().open(url)
    await visitor.ask(do="prepare")
    end = time.monotonic() + seconds
    delays = []
    while time.monotonic() < end:
        _at_start, at_end = visitor.facts["ends"]
        delays.append(await visitor.ask(do="reset" if at_end else "step"))
        await asyncio.sleep(SECONDS_BETWEEN_STEPS)
    visitor.close()
    return max(delays)


def _seconds_when_new(tree: Path, *arguments: object) -> float:
    with tempfile.TemporaryDirectory() as cache:
        _run(tree, cache, "pflp", arguments[0], "--help")  # pip would have made Python's own compiled files
        return timed(_run, tree, cache, "pflp", *arguments)[1]


def _run(tree: Path, cache: str, module: str, *arguments: object) -> None:
    command = [sys.executable, "-m", module, *map(str, arguments)]
    subprocess.run(command, cwd=tree, env=_with(cache, tree), check=True, capture_output=True)


def _with(cache: str, tree: Path = ROOT) -> dict[str, str]:
    return os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(tree)}


if __name__ == "__main__":
    raise SystemExit(not main())
