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
from pflp.model.compiler import NOTICE
from pflp.model.kernel_cache import source_digest

# A kernel in one folder that uses a constant from another, as the search's kernels do.
PROBE = """
from pflp.model.cost import OVERLAP
from pflp.model.jit import kernel

@kernel
def overlap(times):
    return OVERLAP * times
"""
REPORT = """
import sys
from numba.core import event
from pflp.search.probe import overlap
with event.install_recorder("numba:compile") as compiles:
    values = [overlap(eval(times)) for times in sys.argv[1:]]
print((values, len(compiles.buffer) // 2))
"""


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "pflp"
    shutil.copytree(Path(pflp.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "search" / "probe.py").write_text(PROBE)
    return copy


def to_crlf(package):
    for path in package.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))


def start(package, *arguments, before="", **options):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    command = [sys.executable, "-c", before + REPORT, *arguments]
    return subprocess.Popen(command, cwd=package.parent, env=environment, stdout=subprocess.PIPE, text=True, **options)


def outcome(process):
    """The kernel's values, and how many of them had to be compiled."""
    output, errors = process.communicate()
    assert process.returncode == 0
    assert not errors
    return eval(output)


def files(package):
    return list((package / "search").rglob("probe.overlap*"))


def test_a_changed_constant_reaches_the_kernels_of_another_folder(package):
    to_crlf(package)
    assert outcome(start(package, "1")) == ([10], 1)
    assert outcome(start(package, "1")) == ([10], 0)

    cost = package / "model" / "cost.py"
    cost.write_bytes(cost.read_bytes().replace(b"OVERLAP = 10", b"OVERLAP = 200"))
    assert outcome(start(package, "1")) == ([200], 1)
    assert len(files(package)) == 1


def test_kernels_load_from_the_cache_and_work_where_no_folder_is_writable(package):
    file = package.parent / "a-file"  # in a folder's place it stops root too, which permissions would not
    file.touch()
    nowhere = os.environ | {"HOME": str(file), "XDG_CACHE_HOME": str(file), "NUMBA_CACHE_DIR": ""}

    def run():
        return subprocess.check_output([sys.executable, "-c", REPORT, "1"], cwd=package.parent, env=nowhere, text=True)

    assert [run(), run()] == ["([10], 1)\n", "([10], 0)\n"]
    shutil.rmtree(package / "search/__pycache__")
    (package / "search/__pycache__").touch()
    assert run() == "([10], 1)\n"


def test_processes_that_compile_at_once_each_leave_their_own_code(package):
    at_once = [start(package, *arguments) for arguments in (["3", "0.25"], ["0.25", "2j"], ["2j", "3"])]
    assert [outcome(process)[0] for process in at_once] == [[30, 2.5], [2.5, 20j], [20j, 30]]
    assert outcome(start(package, "3", "0.25", "2j")) == ([30, 2.5, 20j], 0)
    assert len(files(package)) == 3


def test_a_full_disk_and_a_damaged_file_are_no_errors(package):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    no_pyc = "import sys; sys.dont_write_bytecode = True"
    assert outcome(start(package, "1", before=no_pyc, preexec_fn=fill_the_disk)) == ([10], 1)
    assert not files(package)

    assert outcome(start(package, "1")) == ([10], 1)
    (file,) = files(package)
    file.write_bytes(file.read_bytes()[:-200] + bytes(200))
    assert outcome(start(package, "1")) == ([10], 1)
    assert outcome(start(package, "1")) == ([10], 0)


def test_in_a_hurry_a_kernel_is_python_until_another_process_has_compiled_it(package):
    hurry = "from pflp.model import interpreting, jit; hurry = jit.hurried(); hurry.__enter__()"
    assert outcome(start(package, "3", before=hurry)) == ([30], 0)
    assert not files(package)
    assert outcome(start(package, "3")) == ([30], 1)
    assert outcome(start(package, "3", before=f"{hurry}; del interpreting.interpret")) == ([30], 0)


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

    assert said_to_a_terminal("1", "0.5") == [NOTICE]
    assert said_to_a_terminal("1", "0.5") == []
    assert outcome(start(package, "2j", stderr=subprocess.PIPE)) == ([20j], 1)


def test_line_ends_do_not_change_the_digest(package):
    before = source_digest(package)
    to_crlf(package)
    assert source_digest(package) == before
