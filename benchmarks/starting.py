"""A new installation, which is an empty NUMBA_CACHE_DIR, beside a used one.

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
from tests.support.data import MAPS, ROOT
from tests.support.servers import chromium_path, panel_serve, serving
from tests.support.visitor import Visitor

MILLISECONDS_TO_ANSWER = 180_000
SECONDS_BETWEEN_STEPS = 0.5


def main() -> bool:
    targets = Targets()
    with targets.section("the first Step"):
        measure_the_page(targets)
    measure_the_commands()
    return targets.met


def measure_the_page(targets: Targets) -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as new, tempfile.TemporaryDirectory() as used:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        _, compiling = timed(_pflp, used, "compile")
        _seconds_to_the_first_step(browser, used)  # so that both sides find Python's and Chromium's files in memory
        new_seconds = _seconds_to_the_first_step(browser, new)
        used_seconds = _seconds_to_the_first_step(browser, used)
    name = f"to the first Step's answer: new ({new_seconds:.1f} s) over used ({used_seconds:.1f} s)"
    targets.at_most(name, new_seconds / used_seconds, 2)
    with tempfile.TemporaryDirectory() as new, serving(panel_serve("app.py"), "app", env=_with(new)) as (url, _):
        slowest = asyncio.run(_slowest_step(url, compiling))
    targets.at_most(f"slowest Step in the {compiling:.0f} s that `pflp compile` takes, seconds", slowest, 1)


def measure_the_commands() -> None:
    """These have no target: they take as long as numba needs."""
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "points.dat")
        pflp.write(pflp.generate(1000), instance)
        commands = {
            "solve": [instance],
            "label": [MAPS / "germany_1400x1797.csv", "-o", Path(folder, "towns.svg")],
        }
        for name, arguments in commands.items():
            cache = str(Path(folder, name))
            _, first = timed(_pflp, cache, name, *arguments)
            _, second = timed(_pflp, cache, name, *arguments)
            print(f"pflp {name}: {first:.1f} s the first time, and {second:.1f} s the second")


def _seconds_to_the_first_step(browser: Browser, cache: str) -> float:
    page = browser.new_page()
    began = time.perf_counter()
    with serving(panel_serve("app.py"), "app", env=_with(cache)) as (url, _):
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


def _pflp(cache: str, *arguments: object) -> None:
    command = [sys.executable, "-m", "pflp", *map(str, arguments)]
    subprocess.run(command, cwd=ROOT, env=_with(cache), check=True, capture_output=True)


def _with(cache: str) -> dict[str, str]:
    return os.environ | {"NUMBA_CACHE_DIR": cache}


if __name__ == "__main__":
    raise SystemExit(not main())
