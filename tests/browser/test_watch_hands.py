"""Second thoughts, mistakes and small screens in the Watch tab."""

import re

import pytest
from playwright.sync_api import expect

import pflp
from tests.support.watch_page import Tab

TOWNS = pflp.example("swiss-towns")


def test_undo_brings_back_the_run_that_a_table_replaced_even_in_play(page, server):
    page.add_init_script("delete Element.prototype.checkVisibility")  # as in Safari before 17.4
    tab = Tab(page, server)
    page.mouse.click(*tab.pixel(*TOWNS.geometry.points[TOWNS.names.index("Sierre")]))
    expect(tab.sentence).to_contain_text("You chose Sierre")
    tab.click("Step")
    expect(tab.sentence).to_contain_text("the seed Sierre")
    before = tab.picture()

    rows = "".join(f"S{k},{k % 23},{k * k % 19},{k % 17}\n" for k in range(300))
    tab.upload("marks.csv", f"student,test1,test2,test3\n{rows}".encode())
    expect(page.locator("#caption")).to_contain_text("marks: 300 points")
    expect(page.get_by_label("y column")).to_be_hidden()
    page.get_by_text("Columns and labels").click()
    tab.changing(lambda: page.get_by_label("y column").select_option("test3"))
    tab.changing(lambda: tab.click("Undo"))
    expect(page.get_by_label("y column")).to_have_value("test2")
    tab.changing(lambda: tab.click("Play"))
    page.keyboard.press("Control+z")
    expect(tab.status).to_have_text(before[0], use_inner_text=True)
    expect(tab.button("Play")).to_be_visible()
    assert tab.picture() == before
    expect(page).to_have_url(re.compile("example=swiss-towns.*edits="))


def test_keys_step_after_the_mouse_and_only_a_plain_click_jumps(page, server):
    tab = Tab(page, f"{server}?r=6&skip=false")
    size = page.get_by_role("slider", name="Sub-problem size r")
    for step, control in enumerate([page.get_by_label("Border"), size, page.get_by_label("speed")], start=1):
        control.click()
        if step == 1:
            page.keyboard.press("Escape")  # closes the list
        if step == 2:
            expect(tab.sentence).to_contain_text("goes on from this S with r =")
        value = control.input_value()
        page.keyboard.press("ArrowRight")
        tab.shows(f"Sub-problem {step} ")
        assert control.input_value() == value
    page.get_by_label("Value of Sub-problem size r").focus()
    r = int(size.input_value())
    page.keyboard.press("Tab")  # by the keyboard, a control keeps its keys
    page.keyboard.press("ArrowRight")
    expect(tab.sentence).to_contain_text(f"r = {r + 1}")

    page.mouse.click(*tab.pixel(1, 20, "f"), button="right")
    tab.click("Step")
    tab.shows("Sub-problem 4 ")

    page.get_by_text("Choose by name").click()
    page.get_by_placeholder("name or number").fill("Atlantis")
    tab.click("Make seed")
    expect(page.get_by_role("alert")).to_contain_text("Atlantis")
    page.get_by_placeholder("name or number").fill("Chur")
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize("size", [(390, 664), (667, 331), (844, 390)], ids=str)
def test_a_phone_shows_the_controls_the_words_and_a_map_that_takes_taps(browser, server, size):
    width, height = size
    with browser.new_context(viewport={"width": width, "height": height}, is_mobile=True, has_touch=True) as context:
        page = context.new_page()
        tab = Tab(page, server)
        assert page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [width, width]
        tab.changing(tab.button("Step").tap)
        for part in ("#step", "#play", "#settings", "#sentence", "#map"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert page.locator("#map").bounding_box()["height"] > 200
        page.touchscreen.tap(*tab.pixel(*TOWNS.geometry.points[TOWNS.names.index("Chur")]))
        expect(tab.sentence).to_contain_text("Chur")
        tab.changing(tab.button("Finish").tap)
        tab.shows("finished")
        page.locator("#f").scroll_into_view_if_needed()
        page.touchscreen.tap(*tab.pixel(0, 20, "f"))
        tab.shows("Sub-problem 0 ")
        tab.button("Compare").tap()
        expect(page.locator("#notice")).to_be_in_viewport(ratio=0.99)
        tab.button("Lessons").tap()
        for part in ("#lesson", "#map"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        page.locator("#lesson").select_option(label="11. Why split?")
        expect(page.locator("#map")).to_be_in_viewport()
