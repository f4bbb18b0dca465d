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
FUNCTIONS = [each for each in PUBLIC if inspect.isfunction(each)]


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_every_name_is_in_all_in_completion_and_in_a_star_import():
    imported = {name for name, value in vars(pflp).items() if callable(value) and value.__module__.startswith("pflp.")}
    assert imported | set(pflp._LAZY) == set(pflp.__all__) == set(dir(pflp))
    namespace = {}
    exec("from pflp import *", namespace)
    assert [namespace[name] for name in pflp.__all__] == PUBLIC
    assert not hasattr(pflp, "lable")


def test_help_describes_every_name():
    text = pydoc.render_doc(pflp, renderer=pydoc.plaintext)
    for name in pflp.__all__:
        assert re.search(rf"^    (class )?{name}\(", text, re.M), name
        summary = inspect.getdoc(getattr(pflp, name)).splitlines()[0]
        assert summary in text, name


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_docstring_names_each_parameter(function):
    words = re.findall(r"\w+", inspect.getdoc(function))
    assert [name for name in inspect.signature(function).parameters if name not in words] == []


def test_mypy_knows_every_name_and_refuses_a_misspelt_one(tmp_path):
    lines = ["import pflp", *(f"reveal_type(pflp.{name})" for name in pflp.__all__), "pflp.lable"]
    snippet = tmp_path / "snippet.py"
    snippet.write_text("\n".join(lines))
    report = python("-m", "mypy", "--follow-imports=silent", snippet).stdout
    revealed = re.findall(r'Revealed type is "(.*)"', report)
    assert len(revealed) == len(pflp.__all__), report
    for name, signature in zip(pflp.__all__, revealed, strict=True):
        assert "def " in signature, f"{name} is {signature}"
    errors = re.findall(r"error: (.*)", report)
    assert len(errors) == 1 and 'has no attribute "lable"' in errors[0], report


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
