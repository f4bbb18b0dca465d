"""Real servers on loopback, and the browser that visits them."""

import ipaddress
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.data import ROOT, Missing

SECONDS_TO_START = 120
SECONDS_TO_STOP = 10
POLLING_SECONDS = 0.1
# When a script raises, `panel serve` logs this and answers with an empty page, as if all were well.
SCRIPT_RAISED = "Error running application handler"


@contextmanager
def serving(
    command: list[object], path: str = "", port: int | None = None, **options: object
) -> Iterator[tuple[str, subprocess.Popen]]:
    """Run a server on a loopback port, by default a free one, which stands as {port} in its command.

    Yields its URL and process. Fails as soon as it exits, its app raises, or it turns out to listen beyond loopback.
    """
    port = port or free_port()
    url = f"http://localhost:{port}/{path}"
    words = [str(word).replace("{port}", str(port)) for word in command]
    with running(words, options) as (process, log):
        _wait_until_listening(process)
        _request_page(url)
        errors = log.read_text(encoding="utf-8", errors="replace")
        assert SCRIPT_RAISED not in errors, f"the app raised:\n{errors}"
        yield url, process


def panel_serve(script: str, *flags: str) -> list[object]:
    """The command that serves a script, for `serving`."""
    where = ["--address", "127.0.0.1", "--port", "{port}", "--allow-websocket-origin", "localhost:{port}"]
    return [sys.executable, "-m", "panel", "serve", ROOT / script, "--log-level", "warning", *where, *flags]


def pflp_serve(*words: object) -> list[object]:
    """The command `pflp serve`, for `serving`."""
    return [sys.executable, "-m", "pflp", "serve", *words, "--port", "{port}", "--no-browser"]


def chromium_path() -> str:
    """The headless shell is the same engine with no windows, and opens a page in half the time."""
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    return _browser_path("Chromium", "PFLP_CHROMIUM", names)


def firefox_path() -> str:
    return _browser_path("Firefox", "PFLP_FIREFOX", ["firefox-esr", "firefox"])


def _browser_path(browser: str, variable: str, usual_names: list[str]) -> str:
    """The browser that the environment's variable names, or else one on the path. Raises Missing if there is none."""
    chosen = os.environ.get(variable)
    names = [chosen] if chosen else usual_names
    for name in names:
        if path := shutil.which(name):
            return path
    raise Missing(f"cannot find {' or '.join(names)}: install {browser}, or set {variable} to its path")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        _, port = probe.getsockname()
    return port


@contextmanager
def running(words: list[str], options: dict[str, object]) -> Iterator[tuple[subprocess.Popen, Path]]:
    """A process, and the file that holds its standard error."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "stderr.log")
        with log.open("wb") as file:
            process = subprocess.Popen(words, stderr=file, **options)
        echo = threading.Thread(target=_echo, args=(log, process), daemon=True)
        echo.start()
        try:
            yield process, log
        finally:
            _stop(process)
            echo.join()


def _echo(log: Path, process: subprocess.Popen) -> None:
    """Pass the log on as it grows, so that a failing test shows what the server said meanwhile."""
    with log.open(encoding="utf-8", errors="replace") as file:
        while process.poll() is None:
            time.sleep(POLLING_SECONDS)
            if news := file.read():
                sys.stderr.write(news)
        sys.stderr.write(file.read())


def _stop(process: subprocess.Popen) -> None:
    """Under --num-procs, the parent passes no signal on, and replaces a worker that ends before it does."""
    workers = psutil.Process(process.pid).children() if "--num-procs" in process.args and process.poll() is None else []
    process.terminate()
    try:
        process.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            worker.kill()


def _wait_until_listening(process: subprocess.Popen) -> None:
    deadline = time.monotonic() + SECONDS_TO_START
    while not (addresses := _listening_addresses(process)):
        assert process.poll() is None, f"the server exited with status {process.returncode}"
        assert time.monotonic() < deadline, f"the server did not start within {SECONDS_TO_START} s"
        time.sleep(POLLING_SECONDS)
    for address in addresses:
        assert ipaddress.ip_address(address).is_loopback, f"the server listens on {address}, beyond loopback"


def _listening_addresses(process: subprocess.Popen) -> list[str]:
    try:
        connections = psutil.Process(process.pid).net_connections()
    except psutil.NoSuchProcess:
        return []
    return [each.laddr.ip for each in connections if each.status == psutil.CONN_LISTEN]


def _request_page(url: str) -> None:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        without_proxy.open(url, timeout=SECONDS_TO_START).close()
    except urllib.error.HTTPError as error:
        raise AssertionError(f"{url} answered with status {error.code}") from None
