import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.data import MAPS, ROOT, Missing, benchmark_path
from tests.support.servers import chromium_path, firefox_path, panel_serve, serving

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

collect_ignore = ["smoke"]  # `make smoke` and `make lowest` name it


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on the tests' names, and the bytes of an archive hold the second in which it was made."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)  # before -m selects by the markers
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(ROOT / "tests" / "browser") or {"browser", "firefox"} & set(item.fixturenames):
            item.add_marker("browser")
        if item.get_closest_marker("browser") or {"server", "data"} & set(item.fixturenames):
            item.add_marker("slow")


def skip_or_fail(missing):
    """A missing file or browser skips a test, unless PFLP_REQUIRE_ALL is set, as by .ci/run."""
    if os.environ.get("PFLP_REQUIRE_ALL"):
        pytest.fail(str(missing), pytrace=False)
    pytest.skip(str(missing))


class BenchmarkFolder:
    def __truediv__(self, name):
        try:
            return benchmark_path(name)
        except Missing as missing:
            skip_or_fail(missing)


@pytest.fixture(scope="session")
def data():
    """PFLP_DATA. `data / "lorena/d500_17.dat"` needs that one file, and `data / "lorena"` all of Lorena's."""
    return BenchmarkFolder()


@pytest.fixture(scope="session")
def maps():
    """The folder with the towns of Switzerland, Germany and Europe."""
    return MAPS


@pytest.fixture(scope="session")
def server():
    """The URL of a real `panel serve app.py`."""
    with serving(panel_serve("app.py"), "app") as (url, _):
        yield url


@pytest.fixture(scope="module")
def browser():
    """Chromium. Playwright runs an event loop in this thread, so it is closed again after each module."""
    from playwright.sync_api import expect, sync_playwright

    try:
        path = chromium_path()
    except Missing as missing:
        skip_or_fail(missing)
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

    def is_elsewhere(url):
        return url.startswith("http") and not url.startswith("http://localhost:")

    def block(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    def note_error(message):
        if message.type == "error":
            faults.append(message.text)

    context.route(is_elsewhere, block)
    page = context.new_page()
    page.on("console", note_error)
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert not faults


@pytest.fixture
def firefox(tmp_path):
    """Its downloads go to `tmp_path`."""
    from tests.support.firefox import running_firefox

    try:
        path = firefox_path()
    except Missing as missing:
        skip_or_fail(missing)
    with running_firefox(path, tmp_path) as firefox:
        yield firefox
