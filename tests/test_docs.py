"""The manual's examples and the notebooks run, and what the manual lists is what the code has."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import pflp
from pflp.model import limits
from pflp.model.parameters import allowed
from pflp.search.methods import METHODS
from tests.support.data import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# Every cell runs, but these notebooks' experiments get fewer instances.
FEWER_INSTANCES = {
    "algorithm.ipynb": ("for seed in range(4)", "for seed in range(2)"),
    "open-question.ipynb": ("for seed in range(10)", "for seed in range(2)"),
    "table1.ipynb": ("for n in (250, 500, 750, 1000)", "for n in (250, 500)"),
}


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def parameter_table():
    rows = {}
    for cls in METHODS.values():
        for name in cls.parameter_names():
            each = cls.param[name]
            rows.setdefault((name, f"`{each.default!r}`", allowed(each), each.doc), []).append(cls.__name__)
    lines = [f"| `{name}` | {', '.join(owners)} | {' | '.join(rest)} |" for (name, *rest), owners in rows.items()]
    return "\n".join(["| Parameter | Of | Default | Values | Meaning |", "| --- " * 5 + "|", *lines])


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("assets", "notebooks", "benchmarks/maps"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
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
    for name in pflp.__all__:
        assert re.search(rf"[`.]{name}\b", api) and getattr(pflp, name).__doc__, name
    for name, limit in vars(limits).items():
        if name.isupper():
            assert f"| {limit // 10**6} MB |" in formats if name.endswith("BYTES") else f"| {limit:,} |" in formats


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_run_and_hold_no_output(path, scratch):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    if path.name in FEWER_INSTANCES:
        many, few = FEWER_INSTANCES[path.name]
        (cell,) = [cell for cell in notebook.cells if many in cell.source]
        cell.source = cell.source.replace(many, few)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": scratch / "notebooks"}}).execute()
    assert any(cell.get("outputs") for cell in notebook.cells)
