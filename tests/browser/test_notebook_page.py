"""The dashboard in a real JupyterLab."""

import os
import sys

import nbformat
from playwright.sync_api import expect

import pflp
from tests.support.servers import serving
from tests.support.watch_page import Tab

CELLS = [
    "import pflp\napp = pflp.explore(pflp.generate(80, density=2), pflp.Popmusic(r=9))\napp",
    "print('S is', *app.positions)",
    "app.instance = pflp.example('villages')",
    "print('Tune has', app.runs.f.tolist())",
]


def run_cell(page, number):
    page.locator(".jp-Cell .cm-content").nth(number).click()
    page.keyboard.press("Control+Enter")


def kernel_of(page, url):
    (kernel,) = page.request.get(f"{url}/kernels?token=test").json()
    return kernel["id"]


def test_the_page_and_python_follow_each_other_in_jupyterlab(page, tmp_path):
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "a.ipynb")
    homes = {f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_CONFIG", "_DATA", "_RUNTIME", "LAB_WORKSPACES")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}"]
    command += ["--IdentityProvider.token=test", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--log-level=ERROR"]
    with serving(command, "api", cwd=tmp_path, env=os.environ | homes) as (url, _):
        page.goto(url.replace("api", "lab/tree/a.ipynb?token=test"))
        expect(page.get_by_text("| Idle")).to_be_visible()
        run_cell(page, 0)
        tab, instance = Tab(page, None), pflp.generate(80, density=2)
        page.locator(".jp-OutputArea").first.evaluate("output => output.scrollIntoView()")
        for view in ("#map", "#zoom", "#f", "#c", "#step", "p#status", "#sentence"):
            expect(page.locator(view)).to_be_in_viewport(ratio=0.99)
        positions = [0] * instance.n
        assert tab.layer("labels")["position"] == positions
        step = next(step for step in pflp.steps(instance, pflp.Popmusic(r=9)) if step.changes)
        for point, _, target in step.changes:
            positions[point] = target
        before = page.locator("#map").screenshot()
        tab.click("Step")
        tab.shows(f"Sub-problem {step.number} · f(S) = {step.f} ")
        assert tab.layer("labels")["position"] == positions
        tab.painted()
        assert page.locator("#map").screenshot() != before

        run_cell(page, 1)
        expect(page.get_by_text(f"S is {' '.join(map(str, positions))}")).to_be_visible()
        run_cell(page, 2)
        tab.shows("f(S) = 5 · c(S) = 8")

        tab.click("Settings")
        page.get_by_label("Instance", exact=True).select_option("The paper's Figure 1")
        tab.shows("f(S) = 3 · c(S) = 7")
        for name, text in (("Tune", "3 points. Move a slider."), ("Label", "European cities (GeoNames).csv:")):
            page.get_by_role("tab", name=name, exact=True).click()
            expect(page.get_by_text(text)).to_be_visible()
        run_cell(page, 3)
        expect(page.get_by_text("Tune has [0]")).to_be_visible()

        page.get_by_role("tab", name="Watch", exact=True).click()
        expect(tab.button("Step")).to_be_visible()  # it is the kernel that changes the tab
        page.request.delete(f"{url}/kernels/{kernel_of(page, url)}?token=test")
        tab.button("Step").dispatch_event("click")
        expect(page.get_by_text("Python does not answer")).to_be_visible()
        expect(page.locator("#progress")).to_be_hidden()
        page.goto("about:blank")
