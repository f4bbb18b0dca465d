"""What the benchmarks share: the data folder, a real server, and a record of targets."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent


def data() -> Path:
    if not os.environ.get("PFLP_DATA"):
        sys.exit("Set PFLP_DATA to the folder of benchmark files: see docs/benchmarks.md")
    return Path(os.environ["PFLP_DATA"])


class Targets:
    met = True

    def at_most(self, name: str, value: float, target: float) -> None:
        self._note(name, value, f"≤ {target:g}", value <= target)

    def at_least(self, name: str, value: float, target: float) -> None:
        self._note(name, value, f"≥ {target:g}", value >= target)

    def _note(self, name: str, value: float, target: str, met: bool) -> None:
        self.met &= bool(met)
        print(f"{name:<66}{value:>10.2f}  {target:<10}{'' if met else 'MISSED'}", flush=True)


@contextmanager
def serving(command: list[object], path: str = "", **options: object) -> Iterator[tuple[str, subprocess.Popen]]:
    """Run a server on a free loopback port, which stands as {port} in its command. Yields its URL and process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    process = subprocess.Popen([str(word).replace("{port}", str(port)) for word in command], **options)
    url = f"http://localhost:{port}/{path}"
    try:
        deadline = time.monotonic() + 120
        while True:
            try:
                urllib.request.urlopen(url, timeout=120).close()
                break
            except OSError:
                assert process.poll() is None and time.monotonic() < deadline, "the server did not start"
                time.sleep(0.1)
        yield url, process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def panel_serve(script: str, *flags: str) -> list[object]:
    where = ["--address", "127.0.0.1", "--port", "{port}", "--allow-websocket-origin", "localhost:{port}"]
    return [sys.executable, "-m", "panel", "serve", ROOT / script, "--log-level", "warning", *where, *flags]


def chromium_path() -> str | None:
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return os.environ.get("PFLP_CHROMIUM") or next(found, None)
