"""The Watch tab as a student meets it: the glossary, the pictures' words, and rooms of every size."""

import re

import pytest
from playwright.sync_api import expect

import pflp
from tests.support.watch_page import PLOT, Tab

VILLAGES = pflp.example("villages")
PROJECTOR, TABLET, PHONE = (1366, 768), (1024, 768), (390, 844)


def resize(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})


def expect_in_view_together(tab):
    for locator in (tab.page.locator(".stage .plot"), tab.button("Step"), tab.status, tab.sentence):
        expect(locator).to_be_in_viewport(ratio=0.99)
    assert tab.page.locator(".stage .plot").bounding_box()["height"] > 180


@pytest.mark.parametrize("size", [PROJECTOR, TABLET, PHONE], ids=str)
def test_the_first_screen_says_what_this_is_and_has_all_that_a_step_needs(page, server, size):
    resize(page, size)
    tab = Tab(page, server)
    expect(page.locator("#welcome")).to_contain_text("Partial OPtimization Metaheuristic Under Special Intensification")
    expect_in_view_together(tab)


def test_a_term_gives_its_meaning_on_hover_and_on_focus_in_one_tooltip(page, server):
    tab = Tab(page, f"{server}?lesson=stopping&answer=1")
    tooltip = page.get_by_role("tooltip")
    tab.status.get_by_text("f(S)").hover()
    expect(tooltip).to_contain_text("f: f(S) is the number of labels in conflict")
    page.locator("#code").get_by_text("Δ").first.focus()
    expect(tooltip).to_contain_text("It is not the change in c")
    page.mouse.move(*tab.middle_of(VILLAGES, 4 * 2 + 2))
    expect(tooltip).to_have_text("Cedar south-west")
    page.keyboard.press("Escape")
    expect(tooltip).to_be_hidden()


def test_touch_steps_moves_a_label_and_explains_a_term(browser, server):
    context = browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True)
    tab = Tab(context.new_page(), f"{server}?lesson=overlaps")
    tab.page.touchscreen.tap(*tab.middle_of(VILLAGES, 1))
    expect(tab.sentence).to_contain_text("You moved the label of Alder to north-west")
    tab.status.get_by_text("c(S)").tap()
    expect(tab.page.get_by_role("tooltip")).to_contain_text("penalty")
    tab.changing(tab.button("Step").tap)
    expect(tab.page.get_by_role("tooltip")).to_be_hidden()
    context.close()


def test_pointing_at_a_delta_shows_its_sum_on_the_picture(page, server):
    Tab(page, f"{server}?lesson=move")
    page.locator("#inspector").get_by_role("row", name="Damson").get_by_role("cell", name="2.4").hover()
    expect(page.locator(".tag.sum")).to_have_text("Δ = weight 0.4 + 1 + 1 = 2.4")
    expect(page.locator(".tag.addend")).to_have_text(["+1", "+1"])


@pytest.mark.parametrize("glides", [True, False])
def test_a_label_glides_unless_the_visitor_wants_less_motion(page, server, glides):
    tab = Tab(page, f"{server}?example=villages&method=tabu&by=move&preferences=true", glides)
    page.evaluate(
        f"""() => {{
            const source = ({PLOT})("map").model.document.get_model_by_name("labels").data_source
            window.lefts = []
            source.properties.data.change.connect(() => lefts.push(source.data.left[0]))
        }}"""
    )
    tab.changing(lambda: tab.click("Step"))
    old, new = VILLAGES.geometry.boxes[:2, 0]
    page.wait_for_function("left => lefts.at(-1) === left", arg=new)
    assert any(new < left <= old for left in page.evaluate("lefts")) == glides


def test_the_close_up_takes_the_stage_inside_a_subproblem_and_says_what_it_is(page, server):
    tab = Tab(page, f"{server}?example=germany&r=6")
    page.get_by_label("by", exact=True).select_option("move")
    expect(page.locator(".stage #zoom")).to_be_visible()
    for _ in range(2):
        tab.changing(lambda: tab.click("Step"))
    expect(page.locator("#closeup")).to_have_text("Working copy of R: S has not changed yet")
    expect(page.locator("#legend")).to_contain_text("label outside R", use_inner_text=True)
    tab.painted()
    assert min(float(size.removesuffix("px")) for size in tab.layer("names", "zoom")["size"]) >= 12
    assert tab.layer("outside_names", "zoom")["text"] and tab.layer("land")["xs"]
    tab.changing(lambda: tab.click("Next improvement"))
    expect(page.locator("#closeup")).to_have_text("Working copy written back into S")
    tab.click("Finish")
    expect(page.locator("#o-count")).to_have_text("In O: 1,139 of 1,139")


def test_present_folds_the_settings_away_and_enlarges_the_sentence(page, server):
    tab = Tab(page, server)
    page.keyboard.press("p")
    expect(page.get_by_role("combobox", name="Method")).to_be_hidden()
    assert tab.sentence.evaluate("sentence => parseFloat(getComputedStyle(sentence).fontSize)") >= 26
    expect_in_view_together(tab)
    tab.click("Present")
    expect(page.get_by_role("combobox", name="Method")).to_be_visible()


def test_on_a_small_screen_the_settings_open_on_request(page, server):
    resize(page, PHONE)
    tab = Tab(page, server)
    tab.click("Settings")
    page.get_by_label("Instance", exact=True).select_option("Eight villages")
    tab.click("Close the settings")
    expect(page.locator("#caption")).to_contain_text("8 points")
    expect(page.get_by_label("Instance", exact=True)).to_be_hidden()


@pytest.mark.parametrize(
    "query",
    [
        "step=1",
        "lesson=tabu&answer=0",
        "lesson=split",
        "lesson=practice&question=2",
        "example=figure1&panel=matrix&step=1&tick=1&by=part",
    ],
)
def test_axe_finds_nothing_serious(page, server, query):
    tab = Tab(page, f"{server}?{query}")
    expect(page).to_have_url(re.compile("v=[12]"))
    assert tab.serious_faults() == []
