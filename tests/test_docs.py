"""The manual's examples and the notebooks run, and what the manual lists is what the code has."""

import asyncio
import re
import shutil
import subprocess
import sys
import tomllib
from urllib.parse import parse_qsl

import nbformat
import pytest
from nbclient import NotebookClient

import pflp
from pflp.course.markdown import read_course
from pflp.dashboard.tune.links import followed
from pflp.dashboard.tune.work import TuneWork
from pflp.model import limits
from tests.support.data import ROOT
from tests.support.manual import blocks, demonstration, save_the_lesson
from tests.support.visitor import Visitor, decoded
from tools.site import generated

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# Every cell runs, but these notebooks' experiments get fewer instances.
FEWER_INSTANCES = {
    "algorithm.ipynb": ("for seed in range(4)", "for seed in range(2)"),
    "open-question.ipynb": ("for seed in range(10)", "for seed in range(2)"),
    "table1.ipynb": ("for n in (250, 500, 750, 1000)", "for n in (250, 500)"),
}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("assets", "notebooks", "benchmarks/maps"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_examples_run(page, scratch):
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks(page, "python"))], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_site_describes_every_public_name():
    api = generated.filled_in((ROOT / "docs" / "api.md").read_text(encoding="utf-8"))
    described = re.findall(r"(?:auto\w+:: pflp\.|\{py:class\} )(\w+)", api)
    assert set(pflp.__all__) - set(described) == {"HIDDEN"}  # a number has no docstring


def test_the_site_takes_parameters_flags_and_terms_from_the_code():
    assert "| `r`<br>Popmusic | The most parts in a sub-problem. It takes a whole number" in generated.parameters()
    assert re.search(r"## pflp sweep\n[^#]*--vary", generated.commands())
    assert "| **work limit** | A budget" in generated.glossary()


def test_the_version_is_the_same_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"Version {version} " in (ROOT / "README.md").read_text(encoding="utf-8")


# What Watch's status line says at each link of the teaching guide
SHOWN = {
    "The problem": "f(S) = 56",
    "Tabu search": "move 6",
    "A sub-problem grows": "Sub-problem 2 · part 1 of 6",
    "Its labels move": "Sub-problem 2 · part 6 of 6",
    "The ending": "best f = 14 · finished",
    "A race": "against",
    "What r buys": "Sub-problem 0",
}


@pytest.mark.parametrize(("words", "query"), demonstration().items(), ids=demonstration())
def test_the_demonstrations_links_open_without_a_complaint(server, words, query):
    async def visit():
        visitor = await Visitor().open(server, query)
        while visitor.facts["busy"]:
            await asyncio.sleep(visitor.facts["wait"] / 1000)
            await visitor.ask(do="more")
        visitor.close()
        return {name: decoded(fact) for name, fact in visitor.facts.items()}

    facts = asyncio.run(visit())
    assert not facts.get("error")
    assert SHOWN[words] in facts["status"]
    _, complaints = followed(TuneWork.first(pflp.example("random"), None), dict(parse_qsl(query)))
    assert not complaints


def test_the_teaching_guides_lesson_is_read_without_a_warning(tmp_path):
    warnings = []
    course = read_course(save_the_lesson(tmp_path), warnings.append)
    assert course.title == "Labels on the Ruhr" and not warnings


def test_the_limits_are_listed():
    formats = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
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
