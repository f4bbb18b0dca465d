"""The tests' own tools notice what they should."""

import sys

import pytest

from tests.support.data import SWISS, Missing, benchmark_path
from tests.support.servers import chromium_path, panel_serve, serving


@pytest.mark.slow
def test_serving_fails_when_the_app_raises(tmp_path):
    script = tmp_path / "broken.py"
    script.write_text("raise ValueError('no such town')")
    with pytest.raises(AssertionError, match="no such town"), serving(panel_serve(script), "broken"):
        pass


def test_serving_fails_on_an_error_page(tmp_path):
    command = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", "{port}"]
    with pytest.raises(AssertionError, match="status 404"), serving(command, "absent", cwd=tmp_path):
        pass


def test_serving_fails_when_the_server_exits():
    with pytest.raises(AssertionError, match="status 3"), serving([sys.executable, "-c", "raise SystemExit(3)"]):
        pass


def test_a_missing_file_is_named_and_the_others_are_found(tmp_path, monkeypatch):
    monkeypatch.setenv("PFLP_DATA", str(tmp_path))
    present = tmp_path / "swiss" / f"{SWISS[0]}.dat"
    present.parent.mkdir()
    present.touch()
    assert benchmark_path(f"swiss/{present.name}").samefile(present)
    with pytest.raises(Missing, match=f"{SWISS[1]}.dat and 2 more"):
        benchmark_path("swiss")
    monkeypatch.delenv("PFLP_DATA")
    with pytest.raises(Missing, match="PFLP_DATA is not set"):
        benchmark_path("swiss")


def test_a_missing_browser_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PFLP_CHROMIUM", str(tmp_path / "no-chromium"))
    with pytest.raises(Missing, match="no-chromium"):
        chromium_path()
