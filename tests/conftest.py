import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.servers import ROOT, chromium_path, panel_serve, serving  # noqa: F401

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


@pytest.fixture(scope="session")
def server():
    """The URL of a real `panel serve app.py`."""
    with serving(panel_serve("app.py"), "app") as (url, _):
        yield url


@pytest.fixture(scope="module")
def browser():
    """Chromium. Playwright runs an event loop in this thread, so it is closed again after each module."""
    from playwright.sync_api import expect, sync_playwright

    if not (path := chromium_path()):
        missing("install Chromium, or set PFLP_CHROMIUM to its path")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A 1366 × 768 page. The test fails on a console error, or on a request to another host, which is blocked."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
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
