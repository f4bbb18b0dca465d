"""The built package, used from outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
from playwright.sync_api import expect

from tests.support.benchmark_files import SMALL
from tests.support.data import ROOT
from tests.support.servers import serving

PFLP = [sys.executable, "-m", "pflp"]


def share_compiled_kernels(site):
    """Spare the copy its compiling. numba takes a cached kernel only if its source is the same."""
    assert not list(site.rglob("__pycache__"))
    for file in (ROOT / "pflp").rglob("*.nb[ci]"):
        copy = site / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)


def test_the_wheel_solves_and_serves_outside_the_checkout(tmp_path, page):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    share_compiled_kernels(tmp_path / "site")
    (tmp_path / "small.dat").write_text(SMALL)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = subprocess.check_output([sys.executable, "-c", "import pflp; print(pflp.__file__)"], text=True, **options)
    assert Path(where).is_relative_to(tmp_path)
    assert "f = 0" in subprocess.check_output([*PFLP, "solve", "small.dat", "--method", "tabu"], text=True, **options)
    with serving(
        [*PFLP, "serve", "small.dat", "--port", "{port}", "--no-browser", "--prefix", "maps"], "maps/", **options
    ) as (url, process):
        listening = [each.laddr for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"]
        assert {address.ip for address in listening} == {"127.0.0.1"}
        again = subprocess.run([*PFLP, "serve", "--port", str(listening[0].port)], capture_output=True, text=True)
        assert again.returncode == 2 and "choose another with --port" in again.stderr
        page.goto(url)
        expect(page.locator("#caption")).to_contain_text("small: 2 points. No map fits")
        page.goto("about:blank")
