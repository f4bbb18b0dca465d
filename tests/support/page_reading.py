"""What each tab of a served page shows, read as a visitor would: by the controls' names, and through downloads."""

import re

import pandas as pd
from playwright.sync_api import expect


def control(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def downloaded_table(page, button):
    with page.expect_download() as download:
        press(page, button)
    return pd.read_csv(download.value.path())


def scores(status):
    """The part of Watch's status line that gives f and c."""
    return re.search(r"f\(S\) = [\d,]+ · c\(S\) = [\d,.]+", status)[0]


def expect_values(page, values):
    """Controls by their labels: True or False for a checkbox, and otherwise the text that it shows."""
    for label, value in values.items():
        found = control(page, label)
        if isinstance(value, bool):
            expect(found).to_be_checked(checked=value)
        elif found.evaluate("control => control.tagName") == "SELECT":
            expect(found.locator("option:checked")).to_contain_text(value)
        else:
            expect(found).to_have_value(value)
