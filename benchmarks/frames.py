"""Watch's player in headless Chromium: beside a release, beside a plain Pipe redraw, and on a slow network."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, expect, sync_playwright

from benchmarks.harness import Targets
from benchmarks.released import COMMIT, released_tree
from tests.support.data import ROOT, benchmark_path
from tests.support.relay import Relay, relaying
from tests.support.servers import chromium_path, panel_serve, pflp_serve, serving

ROUNDS = 7
DELAY = 0.15  # seconds in a round trip
HUNDRED_A_SECOND = "6"  # on the slider of speeds

# A frame counts if the browser paints and the seed has changed since the last paint.
COUNT = """async (seconds) => {
    const source = Bokeh.documents.map((each) => each.get_model_by_name("seed")).find(Boolean).data_source
    let frames = 0
    let seen = null
    const began = performance.now()
    while (performance.now() - began < 1000 * seconds) {
        await new Promise(requestAnimationFrame)
        if (source.data.x[0] !== seen) frames += 1
        seen = source.data.x[0]
    }
    return (1000 * frames) / (performance.now() - began)
}"""
# The seconds from pressing a button, or moving the timeline to a number, until the new status has been painted.
ACT = """async (status, action) => {
    const root = status.getRootNode()
    const before = status.textContent
    const began = performance.now()
    if (typeof action === "string") root.getElementById(action).click()
    else {
        const timeline = root.getElementById("timeline")
        timeline.value = action
        timeline.dispatchEvent(new Event("input", { bubbles: true }))
    }
    do await new Promise(requestAnimationFrame)
    while (status.textContent === before)
    await new Promise((painted) => setTimeout(painted))
    return (performance.now() - began) / 1000
}"""
LOADED = """() => ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
    .filter((each) => each.name.startsWith("http")).map((each) => [each.transferSize, each.decodedBodySize])"""


def main() -> bool:
    targets = Targets()
    expect.set_options(timeout=180_000)
    subprocess.run([sys.executable, "-m", "pflp", "compile"], check=True)  # as on a used installation
    with targets.section("the player"), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        with _app(ROOT) as relay:
            measure_a_slow_network(browser, relay, targets)
            measure_back_after_finish(browser, relay.url, targets)
            measure_the_first_load(browser, targets)
            measure_play(browser, relay.url, targets)
    return targets.met


def measure_a_slow_network(browser: Browser, relay: Relay, targets: Targets) -> None:
    def delayed(measure: Callable[[Page], float], delay: float) -> float:
        with _page(browser, f"{relay.url}?example=random&step=1") as page:
            relay.delay = delay
            figure = measure(page)
            relay.delay = 0
        return figure

    slow, quick = _medians(lambda: delayed(_play, DELAY), lambda: delayed(_play, 0))
    targets.at_least(f"Play with {DELAY} s of delay ({slow:.1f} a second) over none ({quick:.1f})", slow / quick, 0.8)
    slow, quick = _medians(lambda: delayed(_ten_steps, DELAY), lambda: delayed(_ten_steps, 0))
    targets.at_most(f"ten quick Steps with that delay ({slow:.2f} s) over none ({quick:.2f} s)", slow / quick, 1.3)


def measure_back_after_finish(browser: Browser, url: str, targets: Targets) -> None:
    with _page(browser, f"{url}?example=uniform&n=100000&r=10") as page:
        status = page.locator("#status")

        def from_the_end(action: Callable[[int], str | int]) -> float:
            page.get_by_role("button", name="Finish").click()
            expect(status).to_contain_text("finished")
            page.wait_for_timeout(1000)
            return status.evaluate(ACT, action(int(page.get_by_label("Timeline").input_value())))

        back, jump = _medians(lambda: from_the_end(lambda _: "back"), lambda: from_the_end(lambda end: end * 2 // 3))
    targets.at_most(f"Back after Finish at n = 100,000 ({back:.2f} s) over a jump ({jump:.2f} s)", back / jump, 1.3)


def measure_the_first_load(browser: Browser, targets: Targets) -> None:
    with serving(pflp_serve()) as (url, _), _page(browser, url) as page:
        sizes = page.evaluate(LOADED)
    sent, whole = (sum(column) / 1e6 for column in zip(*sizes, strict=True))
    name = f"the first load ({sent:.2f} MB in {len(sizes)} requests) over its size unpacked ({whole:.1f} MB)"
    targets.at_most(name, sent / whole, 0.35)


def measure_play(browser: Browser, url: str, targets: Targets) -> None:
    def play(server: str, file: Path | None = None) -> float:
        with _page(browser, f"{server}?example=random&step=1") as page:
            if file:
                page.locator("input[type=file]").set_input_files(file)
                expect(page.locator("#caption")).to_contain_text("13,206 points")
            return _play(page)

    with serving(panel_serve("benchmarks/pipe_app.py"), "pipe_app") as (pipe, _), _page(browser, pipe) as page:
        targets.note(f"a plain Pipe at n = 1,000 draws {_frames_a_second(page):.1f} frames a second")
    with released_tree() as tree, _app(tree) as release:
        ours, theirs = _medians(lambda: play(url), lambda: play(release.url))
        targets.at_least(f"Play at n = 1,000 ({ours:.1f} a second) over {COMMIT} ({theirs:.1f})", ours / theirs, 1)
        file = benchmark_path("swiss/chH04L24p4.dat")
        ours, theirs = _medians(lambda: play(url, file), lambda: play(release.url, file))
        targets.at_least(f"Play at n = 13,206 ({ours:.1f} a second) over {COMMIT} ({theirs:.1f})", ours / theirs, 1)


def _medians(*measures: Callable[[], float]) -> list[float]:
    """They take turns, so that a busy spell of the machine slows them alike."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [median(figures) for figures in zip(*rounds, strict=True)]


@contextlib.contextmanager
def _app(tree: Path) -> Iterator[Relay]:
    """The app of the pflp in that folder, behind a relay. The release is told not to compile in the background."""
    options = {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree), "PFLP_PRECOMPILE": "0"}}
    with relaying() as relay:
        command = panel_serve(str(tree / "app.py"), "--allow-websocket-origin", relay.origin)
        with serving(command, "app", **options) as (url, _):
            relay.lead_to(url)
            yield relay


@contextlib.contextmanager
def _page(browser: Browser, url: str) -> Iterator[Page]:
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.goto(url)
        expect(page.locator("canvas").first).to_be_visible()
        page.wait_for_timeout(1000)
        yield page


def _play(page: Page) -> float:
    page.get_by_label("speed").fill(HUNDRED_A_SECOND)
    return _frames_a_second(page)


def _frames_a_second(page: Page) -> float:
    page.get_by_role("button", name="Play", exact=True).click()
    page.evaluate(COUNT, 1)
    return page.evaluate(COUNT, 3)


def _ten_steps(page: Page) -> float:
    """Each is pressed as soon as the one before has been painted."""
    status = page.locator("#status")
    return sum(status.evaluate(ACT, "step") for _ in range(10))


if __name__ == "__main__":
    raise SystemExit(not main())
