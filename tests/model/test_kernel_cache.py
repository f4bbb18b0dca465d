"""Compiled kernels are cached, never outlive their source, and come to no harm from the disk or other processes."""

import os
import pty
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pflp
from pflp.model.jit import NOTICE

pytestmark = pytest.mark.slow  # its tests start processes

# As in the search, the kernel's constant, its helper, its NamedTuples and their method each lie in another file.
PARTS = """
from typing import NamedTuple
from pflp.model.jit import kernel

@kernel
def plus_one(number):
    return number + 1

class Pair(NamedTuple):
    first: int
    second: int

class Adder(NamedTuple):
    pair: Pair

    def apply(self, number):
        return number + self.pair.first

class Halver(NamedTuple):
    pair: Pair

    def apply(self, number):
        return number / 2

adder, halver = Adder(Pair(0, 100)), Halver(Pair(0, 100))
"""
PROBE = """
from pflp.model.cost import OVERLAP
from pflp.model.jit import kernel, method_caller
from pflp.search import probe_parts

apply = method_caller("apply")

@kernel
def overlap(rule):
    return apply(rule, probe_parts.plus_one(OVERLAP))
"""
REPORT = """
import sys
from numba.core import event
from pflp.search import probe, probe_parts
with event.install_recorder("numba:compile") as compiles:
    values = [probe.overlap(getattr(probe_parts, rule)) for rule in sys.argv[1:]]
names = [each.data["dispatcher"].py_func.__qualname__ for _, each in compiles.buffer if each.is_start]
print((values, sum(name.startswith("overlap") for name in names)))
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "pflp"
    shutil.copytree(Path(pflp.__file__).parent, copy, ignore=shutil.ignore_patterns("*.nb?", "dashboard", "data"))
    (copy / "search" / "probe.py").write_text(PROBE)
    (copy / "search" / "probe_parts.py").write_text(PARTS)
    return copy


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def start(package, *arguments, before="", **options):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "PYTHONPATH"))}
    command = [sys.executable, "-c", before + REPORT, *arguments]
    return subprocess.Popen(command, cwd=package.parent, env=environment, stdout=subprocess.PIPE, text=True, **options)


def outcome(process):
    """The kernel's values, and how many of them had to be compiled."""
    output, errors = process.communicate()
    assert process.returncode == 0
    assert not errors
    return eval(output)


def files(package):
    return list((package / "search").rglob("probe.overlap*.nbc"))


def test_no_edit_leaves_a_stale_caller(package):
    parts = package / "search" / "probe_parts.py"
    assert outcome(start(package, "adder")) == ([11], 1)
    edit(package / "model" / "cost.py", "TENTHS = 10", "TENTHS = 200")
    assert outcome(start(package, "adder")) == ([201], 1)
    edit(parts, "number + 1", "number + 20")
    assert outcome(start(package, "adder")) == ([220], 1)
    edit(parts, "first: int\n    second: int", "second: int\n    first: int  # swapped")
    assert outcome(start(package, "adder")) == ([320], 1)
    edit(parts, "number + self", "2 * number + self")
    assert outcome(start(package, "adder")) == ([540], 1)


def test_other_edits_recompile_nothing_and_no_file_is_deleted(package):
    assert outcome(start(package, "adder")) == ([11], 1)
    edit(package / "model" / "errors.py", "class InputError", "UNUSED = 1\n\n\nclass InputError")
    edit(package / "model" / "cost.py", "TENTHS = 10", "# A remark\nTENTHS = 10")
    edit(package / "search" / "probe_parts.py", "number / 2", "number / 4.0")
    (package / "search" / ".#tabu.py").symlink_to("someone@somewhere.1234")  # as Emacs leaves it
    (package / "search" / "__pycache__" / "another.kernel-1.py311.nbi").touch()
    before = set(package.rglob("*"))
    assert outcome(start(package, "adder")) == ([11], 0)
    assert set(package.rglob("*")) >= before


def test_kernels_load_from_the_cache_and_work_where_no_folder_is_writable(package):
    file = package.parent / "a-file"  # in a folder's place it stops root too, which permissions would not
    file.touch()
    nowhere = os.environ | {"HOME": str(file), "XDG_CACHE_HOME": str(file), "NUMBA_CACHE_DIR": ""}

    def run():
        return subprocess.check_output(
            [sys.executable, "-c", REPORT, "adder"], cwd=package.parent, env=nowhere, text=True
        )

    assert [run(), run()] == ["([11], 1)\n", "([11], 0)\n"]
    shutil.rmtree(package / "search/__pycache__")
    (package / "search/__pycache__").touch()
    assert run() == "([11], 1)\n"


def test_processes_that_compile_at_once_each_leave_their_own_code(package):
    at_once = [start(package, *rules) for rules in (["adder", "halver"], ["halver", "adder"])]
    assert [outcome(process)[0] for process in at_once] == [[11, 5.5], [5.5, 11]]
    assert outcome(start(package, "adder", "halver")) == ([11, 5.5], 0)
    assert len(files(package)) == 2


def test_a_full_disk_and_a_damaged_file_are_no_errors(package):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    no_pyc = "import sys; sys.dont_write_bytecode = True"
    assert outcome(start(package, "adder", before=no_pyc, preexec_fn=fill_the_disk))[0] == [11]
    assert not files(package)

    assert outcome(start(package, "adder")) == ([11], 1)
    (file,) = files(package)
    file.write_bytes(file.read_bytes()[:-200])
    assert [outcome(start(package, "adder")) for _ in range(3)] == [([11], 1), ([11], 1), ([11], 0)]


def test_a_kernel_that_is_in_the_cache_is_never_run_as_python(package):
    never_as_python = "from pflp.model import interpreting, jit; del interpreting.interpret\n"
    without_waiting = "block = jit.without_waiting(); block.__enter__()"
    assert outcome(start(package, "adder")) == ([11], 1)
    assert outcome(start(package, "adder", before=never_as_python + without_waiting)) == ([11], 0)


def test_a_terminal_is_told_once_and_only_of_compiling_and_a_pipe_never(package):
    def said_to_a_terminal(*arguments):
        screen, terminal = pty.openpty()
        outcome(start(package, *arguments, stderr=terminal))
        os.write(terminal, b"$")
        said = b""
        while not said.endswith(b"$"):
            said += os.read(screen, 1000)
        os.close(screen)
        os.close(terminal)
        return said.decode().removesuffix("$").splitlines()

    assert said_to_a_terminal("adder", "halver") == [NOTICE]
    assert said_to_a_terminal("adder", "halver") == []
    edit(package / "model" / "cost.py", "TENTHS = 10", "TENTHS = 200")
    assert outcome(start(package, "adder", stderr=subprocess.PIPE)) == ([201], 1)
