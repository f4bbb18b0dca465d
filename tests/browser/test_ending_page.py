"""The end of a run, with a real mouse."""

import numpy as np
import pytest
from playwright.sync_api import expect

import pflp
from pflp.files.examples import outline_of
from tests.support.watch_page import Tab


@pytest.fixture
def tab(page, server):
    tab = Tab(page, server)
    tab.click("Finish")
    expect(page.locator("#result")).to_contain_text("The optimum is 6")
    return tab


def test_a_click_on_an_avoidable_group_shows_its_moves(page, tab):
    expect(page.locator("#result")).to_contain_text("56 → 14")
    expect(page.locator("#closeup")).to_have_text("Before: 56 in conflict")
    assert not tab.serious_faults()
    assert page.locator("#result").evaluate("card => card.scrollHeight <= card.clientHeight")
    frames = tab.layer("avoidable")
    x, y = ((frames[low][1] + frames[high][1]) / 2 for low, high in (("left", "right"), ("bottom", "top")))
    page.mouse.click(*tab.pixel(x, y))
    expect(tab.sentence).to_contain_text("f(S) falls from 14 to 13")
    assert tab.layer("marked", "zoom")["left"]
    tab.shows("f(S) = 14")
    tab.click("Return to the result")
    tab.click("Back")
    expect(page.locator("#result")).to_be_hidden()
    expect(page.locator("#code")).to_be_visible()


def test_hiding_leaves_no_overlap_and_undo_brings_the_result_back(page, tab):
    before = tab.picture()
    tab.click("Hide the fewest labels")
    expect(page.locator("#result")).to_contain_text("68 of 72 labels shown")
    assert len(tab.layer("hidden")["x"]) == 4 and not tab.layer("conflicts")["left"]
    page.keyboard.press("Control+z")
    expect(page.locator("#result")).to_contain_text("The optimum is 6")
    assert tab.picture() == before


def test_the_map_shows_the_whole_country(tab):
    outline = np.vstack(outline_of(pflp.example("swiss-towns"))["land"])
    left, bottom, right, top = tab.view()
    assert (outline.min(axis=0) > (left, bottom)).all() and (outline.max(axis=0) < (right, top)).all()
