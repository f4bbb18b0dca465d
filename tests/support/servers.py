"""Real servers on loopback, and the browser that visits them."""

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

ROOT = Path(__file__).parents[2]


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
