import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=60,
                          suppress_health_check=list(HealthCheck))  # fmt: skip
settings.load_profile("quick")


def missing(reason):
    """Skip on a developer's machine; in CI every test must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    """The folder with lorena/, swiss/, maps/ and reference/."""
    if not os.environ.get("PFLP_DATA"):
        missing("set PFLP_DATA to the folder of benchmark files: see docs/benchmarks.md")
    return Path(os.environ["PFLP_DATA"])


@contextmanager
def serving(command, path="", **options):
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


@pytest.fixture(scope="session")
def server():
    """The URL of a real `panel serve app.py`."""
    command = [sys.executable, "-m", "panel", "serve", "app.py", "--address", "127.0.0.1", "--port", "{port}"]
    with serving([*command, "--allow-websocket-origin", "localhost:{port}"], "app", cwd=ROOT) as (url, _):
        yield url


@pytest.fixture(scope="module")
def browser():
    """Chromium. Playwright runs an event loop in this thread, so it is closed again after each module."""
    from playwright.sync_api import expect, sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    path = os.environ.get("PFLP_CHROMIUM") or next(found, None)
    if not path:
        missing("install Chromium, or set PFLP_CHROMIUM to its path")
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A 1366 × 768 page. The test fails on a console error, or on a request to another host, which is blocked."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(90_000)
    faults = []
    context.route(
        lambda url: url.startswith("http") and not url.startswith("http://localhost:"),
        lambda route: (faults.append(f"request to {route.request.url}"), route.abort()),
    )
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert not faults
