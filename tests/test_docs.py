"""The manual's examples and the notebooks run, and what the manual lists is what the code has."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

import pflp
from pflp.model import limits
from pflp.model.parameters import allowed
from pflp.search.methods import METHODS
from tests.support.servers import ROOT, serving
from tests.support.watch_page import Tab

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def parameter_table():
    rows = {}
    for cls in METHODS.values():
        for name in cls().settings():
            each = cls.param[name]
            rows.setdefault((name, f"`{each.default!r}`", allowed(each), each.doc), []).append(cls.__name__)
    lines = [f"| `{name}` | {', '.join(owners)} | {' | '.join(rest)} |" for (name, *rest), owners in rows.items()]
    return "\n".join(["| Parameter | Of | Default | Values | Meaning |", "| --- " * 5 + "|", *lines])


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("assets", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, scratch):
    done = subprocess.run([sys.executable, "-c", "\n".join(examples(page))], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_is_complete():
    api, formats = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "formats.md"))
    assert parameter_table() in api
    for name in dir(pflp):
        assert re.search(rf"[`.]{name}\b", api) and getattr(pflp, name).__doc__, name
    for name, limit in vars(limits).items():
        if name.isupper():
            assert f"| {limit // 10**6} MB |" in formats if name.endswith("BYTES") else f"| {limit:,} |" in formats


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_run_and_hold_no_output(path, scratch):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": scratch / "notebooks"}}).execute()
    assert any(cell.get("outputs") for cell in notebook.cells)


def test_stepping_redraws_the_map_in_jupyterlab(page, tmp_path):
    cell = nbformat.v4.new_code_cell("import pflp\npflp.explore(pflp.generate(80, density=2), pflp.Popmusic(r=9))")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "a.ipynb")
    homes = {f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_CONFIG", "_DATA", "_RUNTIME", "LAB_WORKSPACES")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}"]
    command += ["--IdentityProvider.token=test", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--log-level=ERROR"]
    with serving(command, "api", cwd=tmp_path, env=os.environ | homes) as (url, _):
        page.set_viewport_size({"width": 1700, "height": 1100})
        page.goto(url.replace("api", "lab/tree/a.ipynb?token=test"))
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.locator(".jp-Cell .cm-content").click()
        page.keyboard.press("Control+Enter")
        tab, instance = Tab(page, None), pflp.generate(80, density=2)
        positions = [0] * instance.n
        assert tab.layer("labels")["position"] == positions
        step = next(step for step in pflp.steps(instance, pflp.Popmusic(r=9)) if step.changes)
        for point, _, target in step.changes:
            positions[point] = target
        before = page.locator("#map").screenshot()
        tab.click("Step")
        tab.shows(f"Sub-problem {step.number} · f(S) = {step.f} ")
        assert tab.layer("labels")["position"] == positions
        tab.pixel(0, 0)  # waits for a paint
        assert page.locator("#map").screenshot() != before
        page.get_by_label("Instance").select_option("The paper's Figure 1")
        tab.shows("f(S) = 3 · c(S) = 7")
        # Panel inlines its style sheets only for what a cell first shows. Tabs that are built later do without.
        page.route("https://cdn.holoviz.org/**/*.css*", lambda route: route.fulfill(content_type="text/css", body=""))
        for name, text in (("Tune", "3 points. Move a slider."), ("Label", "European cities (GeoNames).csv:")):
            page.get_by_role("tab", name=name, exact=True).click()
            expect(page.get_by_text(text)).to_be_visible()
        page.goto("about:blank")
