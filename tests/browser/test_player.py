"""The player on a slow network, the race, and steppers in someone's own app."""

import itertools
import re
import urllib.request

import pytest
from playwright.sync_api import expect

import pflp
from tests.support.relay import relaying
from tests.support.servers import panel_serve, pflp_serve, serving
from tests.support.watch_page import Tab

OWN_APP = """
import panel as pn
import pflp

run = pflp.stepper(pflp.example("villages"), pflp.Popmusic(r=4))
race = pflp.stepper(pflp.generate(80, density=2), [pflp.Popmusic(r=4), pflp.Tabu()])
mine = pn.pane.Str(pn.bind(lambda step, positions: f"Mine: {step} {positions}", run.param.step, run.param.positions))
jump = pn.widgets.Button(name="Jump", on_click=lambda _: setattr(run, "step", 5))
pn.Column(pn.Row(jump, mine), run, race, sizing_mode="stretch_width").servable()
"""


def test_step_shows_frames_that_were_fetched_ahead_and_an_edit_acts_on_the_one_on_show(page):
    towns = pflp.example("swiss-towns")
    steps = list(itertools.islice(pflp.steps(towns, pflp.Popmusic(r=6)), 8))
    with (
        relaying() as relay,
        serving(panel_serve("app.py", "--allow-websocket-origin", relay.origin), "app") as (url, _),
    ):
        relay.lead_to(url)
        received = []
        page.on("websocket", lambda socket: socket.on("framereceived", lambda text: received.append(str(text))))
        tab = Tab(page, f"{relay.url}?r=6&skip=false")
        while not any("Sub-problem 1 " in text for text in received):
            page.wait_for_timeout(50)
        with relay.gate:
            tab.click("Step")
            tab.shows("Sub-problem 1 ")

        relay.delay = 0.3
        for _ in steps[1:]:
            page.keyboard.press("ArrowRight")
        tab.shows("Sub-problem 8 ")
        assert tab.layer("labels")["position"] == steps[-1].positions.tolist()
        page.get_by_label("Preferences").first.check()
        expect(page).to_have_url(re.compile(r"step=9.*edits=%5B%5B9%2C%22method"))
        assert tab.layer("labels")["position"] == steps[-1].positions.tolist()

        tab.click("Play")
        tab.changing(lambda: None)
        tab.click("Pause")
        expect(tab.button("Play")).to_be_visible()
        paused = tab.picture()
        page.wait_for_timeout(1000)
        assert tab.picture() == paused
        page.reload()
        assert Tab(page, None).picture() == paused
        page.goto("about:blank")


def test_a_race_is_begun_played_linked_to_reloaded_and_undone(page, server):
    towns = pflp.example("swiss-towns")
    tab = Tab(page, f"{server}?r=6&step=3")
    page.get_by_label("Race another method").check()
    tab.shows("f(S) = 56 against 56")
    tab.click("Present")
    for part in ("#map", "#second", "#f", "#sentence"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert not tab.serious_faults()
    tab.changing(lambda: tab.click("Play"))
    tab.click("Finish")
    tab.shows("finished")
    for plot, method in (("map", pflp.Popmusic(r=6)), ("second", pflp.Tabu())):
        assert tab.layer("labels", plot)["position"] == pflp.solve(towns, method).positions.tolist()
    tab.click("Present")

    tab.changing(lambda: page.mouse.click(*tab.pixel(100, 30, "f")))
    work = int(re.search(r"work ([\d,]+)", tab.status.inner_text())[1].replace(",", ""))
    assert work == pytest.approx(100_000, rel=0.1)
    expect(page).to_have_url(re.compile(f"rival=tabu&work={work}"))
    page.mouse.move(*tab.pixel(*towns.geometry.points[0], "second"))
    whole = tab.view()
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"({Tab.VIEW})('map')[0] > {whole[0]}")
    assert tab.view() == pytest.approx(tab.view("second"), rel=0.02)

    status = tab.status.inner_text()
    expect(Tab(page.context.new_page(), page.url).status).to_have_text(status)
    page.reload()
    expect(Tab(page, None).status).to_have_text(status)
    page.get_by_label("Race another method").uncheck()
    expect(page.locator("#second")).to_be_hidden()
    tab.click("Undo")
    expect(tab.status).to_have_text(status)


def test_two_steppers_share_a_page_and_python_follows_and_leads(page, tmp_path):
    (tmp_path / "own.py").write_text(OWN_APP, encoding="utf-8")
    steps = list(pflp.steps(pflp.example("villages"), pflp.Popmusic(r=4)))
    with serving(panel_serve(tmp_path / "own.py"), "own") as (url, _):
        page.route(lambda url: "localhost" not in url, lambda route: route.fulfill(body=""))  # for Panel's own widgets
        page.goto(url)
        run, race = (page.locator(".watch").nth(number) for number in (0, 1))
        expect(race.locator("p#status")).to_contain_text("against")
        for absent in ("Open or drop a file", "Take the tour", "Save and share", "Lessons"):
            expect(page.get_by_text(absent).locator("visible=true")).to_have_count(0)
        run.get_by_role("button", name="Step", exact=True).click()
        expect(page.get_by_text(f"Mine: 1 {steps[0].positions}")).to_be_visible()
        page.get_by_role("button", name="Jump").click()
        expect(run.locator("p#status")).to_contain_text(f"Sub-problem 5 · f(S) = {steps[4].f}")
        expect(race.locator("p#status")).to_contain_text("work 0")
        race.locator("#sentence").click(position={"x": 1, "y": 1})
        page.keyboard.press("End")
        expect(race.locator("p#status")).to_contain_text("finished")
        expect(run.locator("p#status")).to_contain_text("Sub-problem 5 ")
        page.goto("about:blank")


def test_an_exported_page_opens_at_the_step_in_its_address_and_says_where_it_ends(page, tmp_path):
    towns, method = pflp.example("swiss-towns"), pflp.Popmusic(r=6)
    pflp.stepper(towns, method).export(tmp_path / "run.html", last=4)
    tab = Tab(page, f"{(tmp_path / 'run.html').as_uri()}?step=3")
    tab.shows("Sub-problem 3 ")
    assert tab.layer("labels")["position"] == list(pflp.steps(towns, method))[2].positions.tolist()
    expect(page.locator("#notice")).to_be_hidden()
    tab.click("Step")
    expect(page.locator("#notice")).to_contain_text("The recording ends here, at sub-problem 4.")
    tab.click("Back")
    expect(page.locator("#notice")).to_be_hidden()

    pflp.stepper(towns, [method, pflp.Tabu()]).export(tmp_path / "race.html")
    tab = Tab(page, (tmp_path / "race.html").as_uri())
    tab.click("Finish")
    tab.shows("finished")
    assert tab.layer("labels", "second")["position"] == pflp.solve(towns, pflp.Tabu()).positions.tolist()


def test_pflp_serve_compresses_the_page_and_its_scripts():
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    direct.addheaders = [("Accept-Encoding", "gzip")]
    with serving(pflp_serve()) as (url, _):
        for path in ("", "static/js/bokeh.min.js"):
            with direct.open(url + path) as answer:
                assert answer.headers["Content-Encoding"] == "gzip"
