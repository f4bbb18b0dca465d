"""Watch paints with private names of Bokeh's, and without them if they go."""

import io
import re

import numpy as np
import pytest
from PIL import Image

from tests.support.watch_page import Tab

GAVE_UP = "pflp paints more slowly"


def map_and_warnings(browser, server, renamed=None):
    """The map after a Step, with one name changed throughout the scripts of Bokeh and Panel."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    warnings, errors = [], []
    page.on("console", lambda message: warnings.append(message.text) if GAVE_UP in message.text else None)
    page.on("pageerror", errors.append)

    def rename(route):
        response = route.fetch()
        route.fulfill(response=response, body=re.sub(rf"\b{renamed}\b", f"{renamed}_renamed", response.text()))

    if renamed:
        page.route(re.compile(r"/(bokeh|panel)[\w-]*\.min\.js"), rename)
    tab = Tab(page, server)
    tab.click("Step")
    tab.shows("Sub-problem 1")
    tab.painted()
    tab.painted()
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("L").reduce(8)
    page.close()
    assert not errors
    return np.asarray(picture, float), warnings


@pytest.fixture(scope="module")
def usual(browser, server):
    return map_and_warnings(browser, server)


def test_bokeh_still_has_every_name(usual):
    _, warnings = usual
    assert not warnings


@pytest.mark.parametrize("name", ["computed_renderer_views", "_paint", "_get_css_value", "set_vectorize", "doit"])
def test_the_map_is_the_same_when_a_name_has_gone(browser, server, usual, name):
    expected, _ = usual
    picture, warnings = map_and_warnings(browser, server, name)
    assert any(name in warning for warning in warnings)
    ink = np.abs(255 - expected).sum()
    assert np.abs(picture - expected).sum() < ink / 10
