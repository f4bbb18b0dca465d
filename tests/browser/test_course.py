"""The course as a student takes it, on the live page and from the exported file."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import pflp
from pflp.cli import main
from pflp.course.markdown import our_course
from pflp.course.opened import OpenLesson
from tests.support.courses import write_ruhr
from tests.support.servers import pflp_serve, serving
from tests.support.watch_page import Tab

COURSE = our_course()
VILLAGES = pflp.example("villages")
PROJECTOR, PHONE, SIDEWAYS = (1366, 768), (390, 844), (844, 390)
LIVE_AND_EXPORTED = pytest.mark.parametrize("visit", ["live", "exported"], indirect=True)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    file = tmp_path_factory.mktemp("course") / "course.html"
    assert main(["course", "-o", str(file)]) == 0
    return file.as_uri()


@pytest.fixture
def visit(request, browser):
    """Opens the course at what a link says, and fails if a script did. The exported file has no network."""
    is_live = request.param == "live"
    address = f"{request.getfixturevalue('server')}?" if is_live else f"{request.getfixturevalue('exported')}#"
    contexts, faults = [], []

    def opened(query, size=PROJECTOR):
        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, offline=not is_live, has_touch=size != PROJECTOR))
        contexts[-1].on("weberror", lambda error: faults.append(str(error.error)))
        return Tab(contexts[-1].new_page(), address + query)

    opened.is_live = is_live
    yield opened
    for context in contexts:
        context.close()
    assert not faults


def overlap(a, b):
    axes = {"x": "width", "y": "height"}
    return all(a[low] < b[low] + b[size] and b[low] < a[low] + a[size] for low, size in axes.items())


def expect_no_tag_on_a_name(tab):
    tab.painted()
    plot = tab.page.locator(".stage .plot").get_attribute("id")
    labels = tab.layer("labels", plot)
    tags = [tag.bounding_box() for tag in tab.page.locator(".tag").all()]
    if not tags:
        return
    for left, bottom, right, top in zip(*(labels[side] for side in ("left", "bottom", "right", "top")), strict=True):
        (x, y), (far_x, far_y) = tab.pixel(left, top, plot), tab.pixel(right, bottom, plot)
        box = {"x": x + 1, "y": y + 1, "width": far_x - x - 2, "height": far_y - y - 2}
        assert not any(overlap(tag, box) for tag in tags)


def verdict(tab):
    return tab.page.locator("#card-verdict")


def answer(tab, number):
    button = tab.page.locator("#card-choices button").nth(number)
    button.click()
    expect(button).to_have_attribute("aria-pressed", "true")


def expect_the_picture_in_view(tab):
    expect(tab.page.locator(".stage .plot")).to_be_in_viewport(ratio=0.99)
    assert tab.page.locator(".stage .plot").bounding_box()["height"] > 140
    assert not overlap(tab.page.locator("#card").bounding_box(), tab.page.locator(".stage").bounding_box())


@pytest.mark.parametrize(
    ("visit", "size"), [("live", PROJECTOR), ("exported", PHONE), ("exported", SIDEWAYS)], indirect=["visit"], ids=str
)
def test_a_student_takes_the_whole_course(visit, size):
    tab = visit("", size)
    page = tab.page
    tab.click("Take the tour")
    for key, _, lesson in COURSE.pages[:-1]:
        expect(page).to_have_url(re.compile(f"lesson={key}(&|$)"))
        expect_the_picture_in_view(tab)
        rights = [choice.is_right for choice in lesson.choices]
        for is_right in (False, True):
            answer(tab, rights.index(is_right))
            expect(verdict(tab)).to_contain_text("Right." if is_right else "Not quite.")
            expect(verdict(tab)).to_be_in_viewport()
        if key == "split":
            expect(page.locator("#caption")).to_have_text("POPMUSIC: f(S) = 753, finished", timeout=300_000)
        else:
            expect_no_tag_on_a_name(tab)
        expect_the_picture_in_view(tab)
        expect(page.locator("#card-next")).to_be_in_viewport(ratio=0.99)
        page.locator("#card-next").click()
    expect(page.locator("#card-score")).to_contain_text("Question 1")
    tab.click("Explore on your own")
    expect(page.locator("#caption")).to_contain_text("swiss-towns")


@LIVE_AND_EXPORTED
def test_a_click_anywhere_in_a_dashed_box_answers_for_that_box(visit):
    tab = visit("lesson=overlaps")
    for across, up in [(0.1, 0.1), (0.9, 0.1), (0.9, 0.9)]:
        for position, place in ((3, "south-east"), (1, "north-west")):
            low, high = VILLAGES.geometry.boxes[position].reshape(2, 2)
            tab.page.mouse.click(*tab.pixel(*(low + np.array([across, up]) * (high - low))))
            expect(verdict(tab)).to_contain_text(f"At the {place}, Alder overlaps")
            expect(tab.sentence).to_contain_text(f"Alder to {place}")


@LIVE_AND_EXPORTED
def test_the_first_lesson_can_be_done_by_keyboard(visit):
    tab = visit("")
    tab.button("Take the tour").press("Enter")
    expect(tab.page.locator("#card")).to_be_focused()
    for _ in range(30):
        if tab.button("North-west").evaluate("button => button.matches(':focus')"):
            break
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    expect(verdict(tab)).to_contain_text("Right.")


@LIVE_AND_EXPORTED
def test_nothing_leads_away_from_a_question_and_the_map_answers_it(visit):
    tab = visit("lesson=move")
    before = tab.picture()
    expect(tab.button("Play")).to_be_hidden()
    for key in ("Space", "ArrowRight", "End"):
        tab.page.keyboard.press(key)
    tab.page.mouse.click(*tab.middle_of(VILLAGES, 4 * 5 + 2))
    if visit.is_live:
        expect(tab.page.locator(".tag.sum")).to_have_text("Δ = weight 0.6, no overlap")
    else:
        expect(verdict(tab)).to_contain_text("Nothing there is an answer.")
    assert tab.picture() == before
    tab.page.mouse.click(*tab.middle_of(VILLAGES, 1))
    expect(verdict(tab)).to_contain_text("Right.")
    tab.shows("move 1 of")
    tab.click("Step")
    tab.shows("move 2 of")

    tab.page.get_by_label("Choose a lesson").select_option(index=7)
    tab.shows("part 2 of 4")
    tab.page.mouse.click(*tab.pixel(*VILLAGES.geometry.points[3], "zoom"))
    expect(verdict(tab)).to_contain_text("Right.")


@LIVE_AND_EXPORTED
def test_a_zoom_does_not_carry_into_the_next_lesson(visit):
    tab = visit("lesson=f-and-c")
    whole = tab.view()
    tab.page.mouse.move(*tab.middle_of(VILLAGES, 0))
    tab.page.mouse.wheel(0, -900)
    tab.page.wait_for_function(f"whole => ({Tab.VIEW})('map')[2] < whole[2] - 5", arg=whole)
    tab.page.get_by_label("Choose a lesson").select_option(index=2)
    tab.page.wait_for_function(f"whole => Math.abs(({Tab.VIEW})('map')[2] - whole[2]) < 1", arg=whole)


@LIVE_AND_EXPORTED
def test_a_skipped_question_gives_its_answer_and_a_reload_keeps_the_place(visit):
    tab = visit("lesson=r")
    tab.shows("finished")
    tab.changing(lambda: tab.click("Play"))
    expect(tab.status).not_to_contain_text("finished")
    tab.click("Show the answer")
    expect(verdict(tab)).to_contain_text("The answer is: Near f = 40.")
    tab.shows("f(S) = 38")
    expect(tab.page).to_have_url(re.compile("answer=-1"))
    tab.page.reload()
    expect(verdict(tab)).to_contain_text("With r = 70 it ends at f = 38")


@LIVE_AND_EXPORTED
def test_a_finger_on_the_map_scrolls_and_a_tap_points(visit):
    tab = visit("lesson=tabu", PHONE)
    whole = tab.view()
    x, y = tab.middle_of(VILLAGES, 0)
    touch = tab.page.context.new_cdp_session(tab.page)
    for kind, points in [("touchStart", [y]), *(("touchMove", [y - up]) for up in range(5, 60, 5)), ("touchEnd", [])]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": each} for each in points]})
    tab.page.wait_for_function("main => main.scrollTop > 0", arg=tab.page.locator("main").element_handle())
    assert tab.view() == whole
    if visit.is_live:
        tab = visit("lesson=delta&answer=2", PHONE)
        tab.page.touchscreen.tap(*tab.middle_of(VILLAGES, 4 * 2 + 2))
        expect(tab.page.locator(".tag.sum")).to_have_text("Δ = weight 0.6, no overlap")


@LIVE_AND_EXPORTED
def test_practice_keeps_the_score_of_first_answers_and_its_link_gives_the_same_question(visit):
    tab = visit("lesson=practice&set=1")
    score = tab.page.locator("#card-score")
    for question, is_right in enumerate([True, False, True], start=1):
        expect(score).to_contain_text(f"Question {question}")
        choices = OpenLesson.at(COURSE, len(COURSE.pages) - 1, "1", question).lesson.choices
        rights = [choice.is_right for choice in choices]
        answer(tab, rights.index(is_right))
        answer(tab, rights.index(not is_right))
        tab.click("Next question")
    expect(score).to_have_text("Question 4 · 2 of 3 right at the first try")
    expect(tab.page).to_have_url(re.compile("question=4"))
    names = tab.layer("labels")
    assert visit(re.split("[?#]", tab.page.url)[1]).layer("labels") == names
    tab.page.reload()
    expect(score).to_have_text("Question 4 · 2 of 3 right at the first try")


def test_a_student_names_a_set_of_her_own(page, server):
    tab = Tab(page, f"{server}?lesson=delta")
    tab.click("Practise")
    page.get_by_role("textbox", name="Set").fill("Anna  Müller")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"set=anna\+m%C3%BCller&question=1"))
    lesson = OpenLesson.at(COURSE, len(COURSE.pages) - 1, "anna müller").lesson
    expect(page.locator("#card-choices button")).to_have_text([choice.text for choice in lesson.choices])


def test_a_teachers_course_is_served_and_built(page, tmp_path):
    course, built = write_ruhr(tmp_path), tmp_path / "ruhr.html"
    assert main(["course", str(course), "-o", str(built)]) == 0
    with serving(pflp_serve("--course", course)) as (server, _):
        for address in (server, built.as_uri()):
            tab = Tab(page, address)
            expect(page.locator("#caption")).to_contain_text("ruhr: 9 points")
            expect(page.locator("#card-text")).to_contain_text("<img src=x> stays text")
            assert not page.locator("#card img").count()
            tab.click("Sometimes")
            expect(verdict(tab)).to_contain_text("Right. That is the price of ignoring the border.")
            tab.shows("Sub-problem 3")
            expect(page).to_have_url(re.compile("answer=1"))
            page.reload()
            tab.shows("Sub-problem 3")
            expect(page.locator("#caption")).to_contain_text("ruhr: 9 points")
            tab.click("Next lesson")
            expect(page.locator("#card-task")).to_have_text("Which point joins next?")
