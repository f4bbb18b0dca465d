"""One server and a class, over real connections on loopback."""

import asyncio
import subprocess
import sys
import time
from collections.abc import Awaitable

import numpy as np
import psutil

from benchmarks.harness import Targets
from tests.support.data import benchmark_path
from tests.support.servers import panel_serve, serving
from tests.support.visitor import Visitor

CLASS, SECONDS, ROUNDS, VISITS = 30, 15, 3, 200
SECONDS_TO_BE_ALONE = 4  # for so long, the server keeps turns for those who have stopped
# Bokeh keeps a closed page for 15 to 32 s by default. Here it goes sooner, so that what is left is a leak.
FORGETFUL = ("--check-unused-sessions", "500", "--unused-session-lifetime", "3000")
SECONDS_TO_SETTLE = 15  # the last page is forgotten, and some seconds later Panel collects its garbage
SECONDS_TO_COME_BACK = 9  # a page asks once a second whether the server is there, and must be back within ten


async def come_back(url: str, pupils: list[Visitor], when: str, targets: Targets) -> None:
    """All reload at once, and each must get the view that it had."""
    began = time.perf_counter()

    async def reload(pupil: Visitor) -> tuple[float, bool]:
        status = pupil.facts["status"]
        await pupil.open(url)
        return time.perf_counter() - began, pupil.facts["status"] == status

    seconds, are_same = zip(*await asyncio.gather(*map(reload, pupils)), strict=True)
    targets.at_most(
        f"{CLASS} reconnecting at once {when}: the last is back after, seconds", max(seconds), SECONDS_TO_COME_BACK
    )
    targets.at_most(f"{CLASS} reconnecting at once {when}: views that differ", are_same.count(False), 0)


async def lesson(url: str, targets: Targets) -> list[Visitor]:
    pupils = [await Visitor().open(url, f"example=uniform&n=1000&points_seed={seed}") for seed in range(CLASS)]
    teacher = await Visitor().open(url, "example=random")
    for visitor in (teacher, *pupils):
        await visitor.ask(do="prepare")  # as a page does once it is drawn

    async def step_and_pause() -> list[float]:
        delays = []
        for _ in range(2 * SECONDS):
            delays += [await teacher.ask(do="step"), await teacher.ask(do="pause")]
            await asyncio.sleep(0.3)
        return delays

    async def upload() -> None:
        with targets.section("the upload, so the figures that name it are without it"):
            file = benchmark_path("swiss/chH04L24p4.dat")
            visitor = await Visitor().open(url)
            await visitor.upload("swiss.dat", file.read_bytes())
            assert "13,206" in visitor.facts["caption"]
            visitor.close()

    async def sweep() -> None:
        visitor = await Visitor().open(url, "tab=tune")
        await visitor.tune("view", "sweep", "Vary")
        await visitor.tune("run", "", "of 40 runs")
        await asyncio.sleep(SECONDS)
        visitor.close()

    async def play(title: str, *others: Awaitable[None]) -> float:
        delays, *played = await asyncio.gather(step_and_pause(), *(pupil.play(SECONDS) for pupil in pupils), *others)
        rate, median = np.mean(played[:CLASS]) / SECONDS, np.median(delays)
        print(f"{CLASS} {title}: {rate:.1f} frames a second each; Step or Pause takes {median:.3f} s in the median")
        targets.at_most(f"{CLASS} {title}: slowest Step or Pause, seconds", max(delays), 1)
        return rate

    shares = []
    for _ in range(ROUNDS):
        await asyncio.sleep(SECONDS_TO_BE_ALONE)
        alone = await pupils[0].play(SECONDS) / SECONDS
        shares.append(await play("playing") / alone)
    targets.at_least(f"frames a second for each of {CLASS}, over one alone ({alone:.1f})", np.median(shares), 0.35)
    await play("playing, an upload and a sweep", upload(), sweep())
    for pupil in pupils:
        pupil.close()
    await come_back(url, pupils, "after the network failed", targets)
    await play("playing after that")
    for visitor in (teacher, *pupils):
        visitor.close()
    return pupils


async def after_a_restart(url: str, pupils: list[Visitor], targets: Targets) -> None:
    await come_back(url, pupils, "to a new server", targets)
    for pupil in pupils:
        pupil.close()


async def visits(url: str, server: psutil.Process, targets: Targets) -> None:
    async def visit(number: int) -> None:
        visitor = await Visitor().open(url, "example=germany" + "&tab=tune" * (number % 10 == 0))
        await visitor.play(0.2)
        visitor.send("WatchTab", {"do": "finish"})  # leave in the middle of work
        visitor.close()

    async def settled(count: int) -> tuple[float, int]:
        for first in range(0, count, 5):
            await asyncio.gather(*map(visit, range(first, first + 5)))
        await asyncio.sleep(SECONDS_TO_SETTLE)
        return server.memory_info().rss / 1e6, server.num_threads()

    (before, threads_before), (after, threads) = await settled(VISITS // 2), await settled(VISITS)
    targets.at_most(f"memory after {VISITS} more visits ({after:.0f} MB) over before", after / before, 1.1)
    targets.at_most(f"threads gained (of {threads})", threads - threads_before, 2)
    targets.at_most("worker processes left", len(server.children(recursive=True)), 0)
    targets.at_most("processor use once all have left, % of a core", server.cpu_percent(3), 5)


def main() -> bool:
    targets = Targets()
    subprocess.run([sys.executable, "-m", "pflp", "compile"], check=True)  # as on a used installation
    with serving(panel_serve("app.py", *FORGETFUL), "app") as (url, process):
        pupils = asyncio.run(lesson(url, targets))
        asyncio.run(visits(url, psutil.Process(process.pid), targets))
    with serving(panel_serve("app.py"), "app") as (url, _):
        asyncio.run(after_a_restart(url, pupils, targets))
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
