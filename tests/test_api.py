"""The public names as an editor, a type checker, `help` and an installed wheel show them."""

import inspect
import pydoc
import re
import subprocess
import sys
import zipfile

import pytest

import pflp
from tests.support.data import ROOT

PUBLIC = [getattr(pflp, name) for name in pflp.__all__]
CALLABLE = [name for name in pflp.__all__ if name != "HIDDEN"]
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_every_name_is_in_all_in_completion_and_in_a_star_import():
    imported = {name for name, value in vars(pflp).items() if callable(value) and value.__module__.startswith("pflp.")}
    assert imported | set(pflp._LAZY) == set(CALLABLE)
    assert set(pflp.__all__) == set(dir(pflp))
    namespace = {}
    exec("from pflp import *", namespace)
    assert [namespace[name] for name in pflp.__all__] == PUBLIC
    assert not hasattr(pflp, "lable")


def test_help_describes_every_name():
    text = pydoc.render_doc(pflp, renderer=pydoc.plaintext)
    assert "HIDDEN = -1" in text
    for name in CALLABLE:
        assert re.search(rf"^    (class )?{name}\(", text, re.M), name
        summary = inspect.getdoc(getattr(pflp, name)).splitlines()[0]
        assert summary in text, name


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_docstring_names_each_parameter(function):
    words = re.findall(r"\w+", inspect.getdoc(function))
    assert [name for name in inspect.signature(function).parameters if name not in words] == []


@pytest.fixture(scope="module")
def mypy_reports(tmp_path_factory):
    """What one run of mypy says of each program. Its options are not those of `make lint`, nor is its cache."""
    programs = {
        "names": ["import pflp", *(f"reveal_type(pflp.{name})" for name in pflp.__all__), "pflp.lable"],
        "keywords": [
            "from pflp.search.methods import Auto, Popmusic",
            "size: int = Popmusic(r=10, min_tenure=3, time_limit=None).replace(r=5).r",
            "Popmusic(radius=5)",
            "Auto(effort=3)",
        ],
    }
    folder = tmp_path_factory.mktemp("programs")
    for name, lines in programs.items():
        (folder / f"{name}.py").write_text("\n".join(lines))
    report = python("-m", "mypy", "--follow-imports=silent", "--cache-dir=.mypy_cache/tests", folder).stdout
    return {name: "\n".join(line for line in report.splitlines() if f"{name}.py:" in line) for name in programs}


@pytest.mark.slow
def test_mypy_knows_the_methods_keywords(mypy_reports):
    errors = [line for line in mypy_reports["keywords"].splitlines() if ": error: " in line]
    assert len(errors) == 2, mypy_reports
    assert 'keywords.py:3: error: Unexpected keyword argument "radius"' in errors[0]
    assert 'keywords.py:4: error: Argument "effort"' in errors[1]


@pytest.mark.slow
def test_mypy_knows_every_name_and_refuses_a_misspelt_one(mypy_reports):
    report = mypy_reports["names"]
    revealed = re.findall(r'Revealed type is "(.*)"', report)
    assert len(revealed) == len(pflp.__all__), report
    for name, signature in zip(pflp.__all__, revealed, strict=True):
        assert ("def " if name in CALLABLE else "int") in signature, f"{name} is {signature}"
    errors = re.findall(r"error: (.*)", report)
    assert len(errors) == 1 and 'has no attribute "lable"' in errors[0], report


@pytest.mark.slow
def test_importing_and_solving_load_no_plotting_library_and_no_pandas():
    done = python("-c", "import sys, pflp; dir(pflp); pflp.solve(pflp.generate(50)); print(*sys.modules)")
    loaded = set(done.stdout.split())
    assert "pflp" in loaded, done.stderr
    assert not loaded & {"panel", "bokeh", "holoviews", "matplotlib", "pandas"}


def test_the_wheel_holds_every_script_style_sheet_page_and_data_file(tmp_path):
    done = python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
    files = [path for path in (ROOT / "pflp").rglob("[!.]*") if path.is_file() and "__pycache__" not in path.parts]
    assert {".js", ".css", ".html", ".csv", ".typed"} <= {path.suffix for path in files}
    assert {path.relative_to(ROOT).as_posix() for path in files} <= packed
