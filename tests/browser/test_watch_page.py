"""The Watch tab in Chromium, against a real `panel serve`."""

import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import pflp
from tests.support.watch_page import PLOT, Tab

OPENING = pflp.Popmusic(r=6)
TOWNS = pflp.example("swiss-towns")


@pytest.fixture
def tab(page, server):
    return Tab(page, server)


def test_a_new_user_plays_the_towns_and_then_solves_one_of_lorenas_files(tab, page, data):
    assert "Zürich" in tab.layer("names")["text"]
    page.get_by_label("speed").fill("5")
    tab.click("Play")
    tab.shows("finished")
    result = pflp.solve(TOWNS, OPENING)
    assert (
        tab.layer("labels")["position"] == result.positions.tolist() and len(tab.layer("conflicts")["top"]) == result.f
    )

    file = data / "lorena/d1000_01.dat"
    tab.upload(file.name, file.read_bytes())
    expect(page.locator("#caption")).to_contain_text(re.compile(r"d1000_01: .* Not the real geography: .* \(0\.\d\d %"))
    tab.changing(lambda: tab.click("Step"))
    first = next(pflp.steps(pflp.read(file), OPENING))
    assert tab.layer("seed")["point"] + tab.layer("parts")["point"] == list(first.parts)
    tab.click("Finish")
    tab.shows("finished")
    result = pflp.solve(pflp.read(file), OPENING)
    tab.shows(f"f(S) = {result.f} ")
    assert tab.layer("labels")["position"] == result.positions.tolist()

    kept = tab.picture()
    tab.upload("<b>.dat", b"2 2\n1 9\n")
    expect(page.get_by_role("alert")).to_contain_text("<b>.dat, line 2: label 1 overlaps label '9'")
    assert tab.picture() == kept


def test_keys_back_and_scrubbing_lead_to_the_same_pictures(tab, page):
    pictures = [tab.picture()]
    for by in ("sub-problem", "part", "move"):
        page.get_by_label("by", exact=True).select_option(by)
        for _ in range(2):
            tab.changing(lambda: tab.click("Step"))
            pictures.append(tab.picture())
    for expected in pictures[-2::-1]:
        tab.changing(lambda: page.keyboard.press("ArrowLeft"))
        assert tab.picture() == expected
    page.keyboard.press("End")
    tab.shows("finished")
    tab.changing(lambda: page.get_by_label("Timeline").fill("2"))
    assert tab.picture() == pictures[2]
    tab.changing(lambda: page.mouse.click(*tab.pixel(41, 20, "f")))
    tab.shows("Sub-problem 41 ")
    tab.changing(lambda: page.keyboard.press("Home"))
    assert tab.picture() == pictures[0]
    tab.changing(lambda: page.keyboard.press(" "))
    tab.click("Pause")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    page.keyboard.press("?")
    expect(page.get_by_role("dialog")).to_contain_text("Home and End")


def test_a_link_and_a_saved_run_reopen_the_same_picture_and_visitors_are_apart(tab, page, server):
    tab.changing(lambda: tab.click("Next improvement"))
    page.get_by_role("slider", name="Sub-problem size r").fill("7")
    expect(page.locator("#sentence")).to_contain_text("goes on from this S with r = 7")
    assert tab.layer("edits", "f")["x0"] == [1]
    page.get_by_label("by", exact=True).select_option("move")
    for _ in range(2):
        tab.changing(lambda: tab.click("Step"))
    expect(page).to_have_url(re.compile("tick=7.*edits="))
    picture = tab.picture()
    page.get_by_text("Save and share").click()
    saved = tab.download("Save run").read_bytes()
    assert b">Winterthur<" in tab.download("SVG").read_bytes() and tab.download("CSV").read_text().startswith("step,")

    other = Tab(page.context.new_page(), page.url)
    other.shows(picture[0])
    assert other.picture() == picture
    expect(other.page.get_by_role("slider", name="Sub-problem size r")).to_have_value("7")
    other.click("Finish")
    other.shows("finished")
    assert tab.picture() == picture

    other = Tab(other.page, f"{server}?example=figure1&r=<i>")
    other.shows("f(S) = 3 · c(S) = 7")
    expect(other.page.get_by_role("alert")).to_contain_text("r must be a whole number from 1 to 150, not '<i>'")
    other.upload("run.json", saved)
    other.shows(picture[0])
    assert other.picture() == picture


def test_the_pointer_moves_labels_chooses_seeds_and_edits_points(page, server):
    tab = Tab(page, f"{server}?example=figure1&panel=matrix")
    tab.shows("f(S) = 3 · c(S) = 7")
    figure = pflp.example("figure1")
    middles = (figure.geometry.boxes[:, :2] + figure.geometry.boxes[:, 2:]) / 2
    page.locator('#matrix [data-labels="3 5"]').hover()
    assert tab.layer("hover")["left"] == figure.geometry.boxes[[3, 5], 0].tolist()
    page.mouse.move(*tab.pixel(*middles[1]))
    expect(page.locator("#matrix th.pointed").first).to_have_text("2")
    tab.changing(lambda: page.mouse.click(*tab.pixel(*middles[1])))
    tab.shows("f(S) = {} · c(S) = {:g}".format(*pflp.evaluate(figure, [1, 1, 0], True)))
    tab.click("Compare")
    expect(page.locator("#notice")).to_contain_text("You have f = 2 and c = 3.2. On its own, the search reaches f = 0")
    page.mouse.click(*tab.pixel(*figure.geometry.points[2]))
    expect(page.locator("#sentence")).to_contain_text("You chose C as the next seed")

    tool = page.get_by_label("What a click on the map does")
    tool.select_option("add")
    page.mouse.click(*tab.pixel(-10, 5))
    expect(page.locator("#caption")).to_contain_text("4 points")
    tool.select_option("drag")
    page.mouse.move(*tab.pixel(-10, 5))
    page.mouse.down()
    page.mouse.move(*tab.pixel(60, 30), steps=4)
    page.mouse.up()
    expect(page.locator("#sentence")).to_contain_text("You dragged New 3")
    assert np.allclose([tab.layer("points")[axis][3] for axis in "xy"], (60, 30), atol=0.5)
    tool.select_option("delete")
    page.mouse.click(*tab.pixel(0, 28))
    expect(page.locator("#sentence")).to_contain_text("You deleted A")
    assert tab.layer("labels")["name"] == ["B", "C", "New 3"]
    page.get_by_text("Choose by name").click()
    page.get_by_placeholder("name or number").fill("b")
    tab.click("Move label")
    expect(page.locator("#sentence")).to_contain_text("You moved the label of B to north-east")


def test_every_optimiser_can_be_watched_up_to_the_proven_optimum(tab, page):
    for optimiser, words in (("annealing", "Annealing"), ("exact", "The exact optimiser")):
        page.get_by_label("Optimiser").select_option(optimiser)
        expect(page.locator("#code h2").last).to_have_text(words)
        tab.click("Step")
        expect(page.locator("#sentence")).to_contain_text(f"{words} lowers")
        tab.changing(lambda: tab.click("Reset"))
    page.get_by_role("combobox", name="Method").select_option("Auto")
    expect(page.locator("#sentence")).to_contain_text("Reductions drop")
    tab.click("Finish")
    tab.click("Optimum")
    optimum = pflp.solve(TOWNS, pflp.Exact()).f
    expect(page.locator("#levels")).to_contain_text(f"optimum {optimum}")
    assert tab.layer("bound", "f")["y0"] == [optimum]


def test_names_stay_text_and_zooming_reveals_them(tab, page):
    rows = "".join(f"<img src=x onerror=alert({k})>,{k % 40},{k // 40}\n" for k in range(1600))
    tab.upload("table.csv", f"name,x,y\n{rows}".encode())
    expect(page.locator("#caption")).to_contain_text("table: 1,600 points")
    page.get_by_label("by", exact=True).select_option("move")
    tab.changing(lambda: tab.click("Step"))
    page.get_by_role("button", name="Tabu inspector").click()
    expect(page.locator("#inspector")).to_contain_text("<img src=x")
    page.get_by_label("by", exact=True).select_option("sub-problem")
    expect(page.locator(".stage #map")).to_be_visible()
    points = tab.layer("points")
    page.mouse.move(*tab.pixel(points["x"][820], points["y"][820]))
    expect(page.get_by_role("tooltip")).to_contain_text("<img src=x")
    assert not tab.layer("names")["text"] and not page.locator("img").count()
    for _ in range(12):
        page.mouse.wheel(0, -500)
    page.wait_for_function(f"({PLOT})('map').model.document.get_model_by_name('names').data_source.get_length() > 0")


FAULTS = """() => {
    const found = [], all = []
    const walk = (root) => root?.querySelectorAll("*").forEach((e) => { all.push(e); walk(e.shadowRoot) })
    walk(document)
    for (const e of all.filter((e) => e.checkVisibility())) {
        const named = e.ariaLabel || e.title || e.labels?.length || (e.matches("button") && e.textContent.trim())
        if (e.matches("button, input, select") && !named) found.push(`no label: ${e.outerHTML}`)
        const texty = e.matches("p, label, button, span, h2, summary, aside, main, #code") && e.clientWidth
        if (texty && e.scrollWidth > e.clientWidth + 1) found.push(`clipped: ${e.outerHTML.slice(0, 90)}`)
        const tall = e.matches("html, #code, .words") || (innerWidth > 1200 && e.matches("main"))
        if (tall && e.scrollHeight > e.clientHeight + 1) found.push(`scrolls: ${e.outerHTML.slice(0, 40)}`)
    }
    return found
}"""


@pytest.mark.parametrize("size", [(1366, 768), (1920, 1080), (820, 1180)])
def test_every_tab_fits_and_its_controls_have_names(page, server, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    tab = Tab(page, f"{server}?r=11&preferences=true&by=move&step=53&tick=11")
    tab.shows("move 1 ")
    tab.changing(lambda: tab.click("Step"))
    tab.click("Pseudo-code")
    if size[0] < 1240:
        tab.click("Settings")
    for summary in page.locator("summary").filter(visible=True).all():
        summary.click()
    expect(page.locator("#code .lit").first).to_be_visible()
    assert page.evaluate(FAULTS) == []
    for name in ("Tune", "Label"):
        page.get_by_role("tab", name=name).press("Enter")
        expect(tab.status).to_be_hidden()
        expect(page.locator("input[type=range], select").filter(visible=True).first).to_be_visible()
        assert page.evaluate(FAULTS) == []
    page.get_by_role("tab", name="Watch").press("Enter")
    tab.changing(lambda: tab.button("Step").press("Enter"))


def test_the_animation_downloads(tab, page):
    page.get_by_text("Save and share").click()
    page.get_by_label("Last step to export").fill("2")
    assert Image.open(tab.download("GIF")).n_frames == 3
