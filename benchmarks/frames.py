"""Frames a second during Play, in headless Chromium, beside a plain Pipe redraw."""

import time

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.harness import Targets
from tests.support.data import benchmark_path
from tests.support.servers import chromium_path, panel_serve, serving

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


def playing(page: Page) -> float:
    page.get_by_role("button", name="Play", exact=True).click()
    page.evaluate(COUNT, 1)
    return page.evaluate(COUNT, 5)


def main() -> bool:
    targets = Targets()
    expect.set_options(timeout=180_000)
    with targets.section("frames a second"), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path()).new_page()
        page.set_viewport_size({"width": 1366, "height": 768})
        with serving(panel_serve("benchmarks/pipe_app.py"), "pipe_app") as (url, _):
            page.goto(url)
            expect(page.locator("canvas").first).to_be_visible()
            peer = playing(page)
            page.goto("about:blank")
        with serving(panel_serve("app.py"), "app") as (url, _):
            page.goto(f"{url}?example=random&step=1")
            expect(page.locator("#status")).to_contain_text("Sub-problem 1 ")
            page.get_by_label("speed").fill("6")
            ours = playing(page)
            targets.at_least(f"Play at n = 1000 ({ours:.1f} a second) over a Pipe ({peer:.1f})", ours / peer, 5.6)

            page.locator("input[type=file]").set_input_files(benchmark_path("swiss/chH04L24p4.dat"))
            expect(page.locator("#caption")).to_contain_text("13,206 points")
            large = playing(page)
            targets.at_least(f"Play at n = 13,206 ({large:.1f} a second) over the Pipe at n = 1000", large / peer, 6)
            began = time.perf_counter()
            page.get_by_role("button", name="Pause").click()
            expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
            targets.at_most("seconds for Pause at n = 13,206", time.perf_counter() - began, 1)
    return targets.met


if __name__ == "__main__":
    raise SystemExit(not main())
