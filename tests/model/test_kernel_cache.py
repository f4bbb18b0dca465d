"""Compiled kernels are cached, and never outlive the source that they were compiled from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pflp
from pflp.model.jit import source_digest

# A kernel in one folder that uses a constant from another, as the search's kernels do.
PROBE = """
from pflp.model.cost import OVERLAP
from pflp.model.jit import kernel

@kernel
def overlap():
    return OVERLAP
"""
REPORT = "from pflp.search.probe import overlap; print(overlap(), sum(overlap.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "pflp"
    shutil.copytree(Path(pflp.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "search" / "probe.py").write_text(PROBE)
    return copy


def to_crlf(package):
    for path in package.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))


def value_and_cache_hits(package):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    output = subprocess.check_output([sys.executable, "-c", REPORT], cwd=package.parent, env=environment, text=True)
    return tuple(map(int, output.split()))


def test_a_changed_constant_reaches_the_kernels_of_another_folder(package):
    to_crlf(package)
    assert value_and_cache_hits(package) == (10, 0)
    assert value_and_cache_hits(package) == (10, 1)

    cost = package / "model" / "cost.py"
    cost.write_bytes(cost.read_bytes().replace(b"OVERLAP = 10", b"OVERLAP = 200"))
    assert value_and_cache_hits(package) == (200, 0)
    assert len(list((package / "search").rglob("probe.*.nbi"))) == 1


def test_line_ends_do_not_change_the_digest(package):
    before = source_digest(package)
    to_crlf(package)
    assert source_digest(package) == before
