"""Every tab opens a table, and says what it had to guess."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.table_files import TOWNS
from tests.support.watch_page import Tab

RECORDS = json.dumps([{"what": name, "a": x, "b": y} for name, x, y in TOWNS]).encode()


@pytest.mark.parametrize("tab", ["watch", "tune", "label"])
def test_a_choice_by_position_is_a_warning(server, page, tab):
    if tab == "watch":
        Tab(page, server)
    else:
        page.goto(f"{server}?tab={tab}")
    if tab == "tune":
        page.get_by_role("button", name="Sweep", exact=True).click()
    zone = page.get_by_title(re.compile("shapefile, GeoPackage")).locator("visible=true")
    zone.locator("input").set_input_files({"name": "t.json", "mimeType": "application/json", "buffer": RECORDS})
    expect(page.get_by_text(re.compile("x is 'a' and y is 'b'.*by position.*x and y in the header"))).to_be_visible()
