"""A reload, a network that fails and a server that restarts, in Chromium. Each must leave the work whole."""

import contextlib
import io
import re
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import pflp
from pflp.files import benchmark
from tests.support.relay import relaying
from tests.support.servers import ROOT, panel_serve, pflp_serve, serving
from tests.support.watch_page import Tab

OWN = pflp.generate(400, 3, density=2)
TOWNS = ROOT / "assets" / "towns.csv"


@pytest.fixture
def page(browser):
    """A page that may fail to reach its server, but must raise no error of its own and ask no other host."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
    faults = []

    def block(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    context.route(lambda url: url.startswith("http") and not url.startswith("http://localhost:"), block)
    context.on("weberror", lambda error: "websocket" in str(error.error).lower() or faults.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def relayed_server():
    with relaying() as relay, serving(panel_serve("app.py", "--allow-websocket-origin", relay.origin), "app") as served:
        yield relay, served[0]


@pytest.fixture
def relay(relayed_server):
    relay, url = relayed_server
    relay.lead_to(url)
    relay.mend()
    return relay


def warning(page):
    return page.locator("#connection-warning")


def control(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Tab")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def with_own_instance(page, url):
    """Watch on an uploaded file, after an edit of the method and one of a label."""
    tab = Tab(page, url)
    tab.upload("mine.dat", benchmark.encode(OWN))
    expect(page.locator("#caption")).to_contain_text("400")
    tab.changing(lambda: tab.click("Step"))
    enter(page, "Value of Sub-problem size r", "12")
    expect(tab.sentence).to_contain_text("12")
    page.get_by_text("Choose by name").click()
    page.locator("#who").fill("7")
    page.locator("#where").select_option(index=3)
    tab.click("Move label")
    expect(tab.sentence).to_contain_text("point 7")
    return tab


def shown(tab):
    """The same whether or not the latest frame was one of Play's brief ones."""
    return tab.status.inner_text(), tab.sentence.inner_text(), tab.layer("labels", "zoom")


@pytest.mark.parametrize("failure", ["cut", "go_silent"])
def test_a_connection_that_fails_in_mid_play_comes_back_at_the_same_step(page, relay, failure):
    tab = with_own_instance(page, relay.url)
    page.locator("#speed").fill("3")
    tab.changing(lambda: tab.click("Play"))
    getattr(relay, failure)()
    expect(warning(page)).to_contain_text("The connection is lost")
    expect(page.locator("#progress")).not_to_have_attribute("hidden", "")  # a command waits for its frame
    expect(page.locator("#progress")).to_be_hidden()
    before = shown(tab)

    with page.expect_event("load"):
        relay.mend()
    expect(tab.status).to_have_text(before[0])
    assert shown(tab) == before
    expect(warning(page)).to_be_hidden()
    expect(page.locator("#rate")).to_have_text("5/s")
    expect(control(page, "Value of Sub-problem size r")).to_have_value("12")
    tab.changing(lambda: tab.click("Step"))
    page.get_by_text("Save and share").click()
    history = pd.read_csv(tab.download("CSV"))
    assert [outcome for outcome in history["outcome"] if outcome.startswith("edit")] == ["edit: method", "edit: label"]


def test_a_page_whose_websocket_does_not_open_says_so_and_tries_again(page, relay):
    relay.websocket_port = None
    page.goto(f"{relay.url}?step=2")
    expect(warning(page)).to_contain_text("--allow-websocket-origin")
    relay.websocket_port = relay.page_port
    Tab(page, None).shows("Sub-problem 2 ")


def test_a_server_that_restarts_in_mid_sweep_keeps_the_finished_rows(page):
    def saved_rows():
        with page.expect_download() as download:
            press(page, "Save CSV")
        return pd.read_csv(download.value.path())

    with contextlib.ExitStack() as servers:
        url, server = servers.enter_context(serving(pflp_serve("--prefix", "maps"), "maps/"))
        page.goto(f"{url}?tab=tune")
        press(page, "Sweep")
        enter(page, "Values of r", "2, 20")
        enter(page, "Points in each", "200")
        enter(page, "How many", "600")
        press(page, "Run")
        expect(page.get_by_role("row", name="r = 20")).to_be_visible()
        status = page.get_by_text(re.compile(r"Running: \d+ of 1,200 runs"))
        before = saved_rows()
        expect(status).to_be_visible()
        server.kill()
        expect(warning(page)).to_contain_text("The connection is lost")
        expect(status).to_be_hidden()

        with page.expect_event("load", timeout=240_000):
            servers.enter_context(serving(pflp_serve("--prefix", "maps"), "maps/", port=urlsplit(url).port))
        expect(page.get_by_role("tab", name="Tune")).to_have_attribute("aria-selected", "true")
        expect(control(page, "Values of r")).to_have_value("2, 20")
        expect(page.get_by_role("row", name="r = 20")).to_be_visible()
        expect(page.get_by_text("Run goes on from them")).to_be_visible()
        after = saved_rows()
    assert len(before) > 0
    pd.testing.assert_frame_equal(before.merge(after), before)


def test_a_reload_keeps_watch_with_its_upload_under_a_lesson_and_tune_with_its_pinned_runs(page, server):
    tab = with_own_instance(page, server)
    tab.click("Matrix A")
    expect(page.locator("#matrix")).to_be_visible()
    x, y = tab.pixel(*OWN.geometry.points[0])
    whole = tab.view()
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    page.wait_for_function(f"view => String(({tab.VIEW})('map')) !== String(view)", arg=whole)
    own, zoomed = tab.picture(), tab.view()
    page.reload()
    expect(page.locator("#matrix")).to_contain_text("Matrix A")
    assert tab.picture() == own
    page.wait_for_function(f"view => Math.abs(({tab.VIEW})('map')[0] - view[0]) < 1e-6", arg=zoomed)

    open_tab(page, "Tune")
    expect(control(page, "Instance")).to_contain_text("From Watch: mine")
    enter(page, "Value of Sub-problem size r", "9")
    expect(page.get_by_role("row", name=re.compile("^Now Popmusic 9 "))).to_be_visible()
    press(page, "Pin this run")
    pinned = page.get_by_role("row", name=re.compile(r"^B Popmusic 9 \d"))
    expect(pinned).to_be_visible()
    f = re.search(r"Popmusic\s+9\s+(\d+)", pinned.inner_text())[1]
    page.reload()
    expect(page.get_by_role("row", name=f"B Popmusic 9 {f} ")).to_be_visible()
    expect(control(page, "Instance")).to_contain_text("From Watch: mine")

    open_tab(page, "Watch")
    tab.click("Lessons")
    page.get_by_label("Choose a lesson").select_option(index=2)
    page.locator("#card-choices button").first.click()
    verdict = page.locator("#card-verdict")
    expect(verdict).not_to_be_empty()
    said = verdict.inner_text()
    page.reload()
    expect(verdict).to_have_text(said, use_inner_text=True)
    tab.click("Leave the lessons")
    expect(tab.status).to_have_text(own[0], use_inner_text=True)
    assert tab.picture() == own


def test_a_reload_keeps_labels_table_options_and_pins(page, server):
    def labels():
        with page.expect_download() as download:
            press(page, "Download CSV")
        return pd.read_csv(io.BytesIO(download.value.path().read_bytes()))

    page.goto(server)
    open_tab(page, "Label")
    page.get_by_label("Open or drop a table").set_input_files(TOWNS)
    expect(page.get_by_text(re.compile("towns.csv: .. of 95"))).to_be_visible()
    page.get_by_label("Base map").uncheck()
    expect(page.locator("#basemap")).to_have_count(0)
    page.get_by_label("Find a label").fill("bulle")
    page.keyboard.press("Enter")
    expect(page.locator("#note b")).to_have_text("Bulle")
    page.keyboard.press("Shift+ArrowUp")
    expect(page.locator("rect.pinned")).to_have_count(1)
    page.keyboard.press("+")
    drawing = page.get_by_role("application").locator("> svg")
    before, view_box = labels(), drawing.get_attribute("viewBox")

    page.reload()
    expect(page.locator("rect.pinned")).to_have_count(1)
    expect(page.locator("#note b")).to_have_text("Bulle")
    expect(page.get_by_label("Base map")).not_to_be_checked()
    expect(drawing).to_have_attribute("viewBox", view_box)
    pd.testing.assert_frame_equal(labels(), before)


def test_a_link_wins_over_what_was_kept_and_browser_tabs_keep_apart(page, server):
    first = with_own_instance(page, server)
    own = first.picture()
    with page.context.expect_page() as opened:
        page.evaluate("open(location.href)")  # it inherits sessionStorage, as a duplicate of a tab does
    duplicate = Tab(opened.value, None)
    assert duplicate.picture() == own
    duplicate.changing(lambda: duplicate.click("Step"))
    stepped = duplicate.picture()
    other = Tab(page.context.new_page(), server)
    expect(other.page.locator("#caption")).not_to_contain_text("400")

    for tab, picture in ((first, own), (duplicate, stepped)):
        tab.page.reload()
        expect(tab.status).to_have_text(picture[0], use_inner_text=True)
        assert tab.picture() == picture

    open_tab(page, "Label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    Tab(page, f"{server}?example=figure1").shows("f(S) = 3 · c(S) = 7")
    expect(page.get_by_role("tab", name="Watch")).to_have_attribute("aria-selected", "true")


def test_a_browser_that_cannot_keep_the_work_warns_before_leaving(page, server):
    page.add_init_script("IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }")
    tab = Tab(page, server)
    expect(page.get_by_text("no room or no permission to keep your work")).to_be_visible()
    tab.changing(lambda: tab.click("Step"))
    with page.expect_event("dialog") as dialog:
        page.evaluate("setTimeout(() => location.reload())")
    assert dialog.value.type == "beforeunload"
    dialog.value.dismiss()
    tab.changing(lambda: tab.click("Step"))


def test_a_store_that_the_browser_closes_is_opened_again(page, server):
    page.add_init_script(
        """const { transaction } = IDBDatabase.prototype
        IDBDatabase.prototype.transaction = function (...values) {
          window.database = this
          return transaction.apply(this, values)
        }"""
    )
    tab = Tab(page, server)
    page.evaluate("(window.closedDatabase = database).close()")
    tab.changing(lambda: tab.click("Step"))
    page.wait_for_function("database !== closedDatabase")
    page.reload()
    tab.shows("Sub-problem 1 ")


def test_an_ordinary_visit_leaves_no_warning_in_the_servers_log(page, capsys):
    with serving(panel_serve("app.py"), "app") as (url, _):
        tab = with_own_instance(page, url)
        open_tab(page, "Label")
        expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
        page.get_by_label("Base map").uncheck()
        expect(page.locator("#basemap")).to_have_count(0)
        open_tab(page, "Tune")
        enter(page, "Value of Sub-problem size r", "9")
        expect(page.get_by_role("row", name=re.compile("^Now Popmusic 9 "))).to_be_visible()
        open_tab(page, "Watch")
        tab.changing(lambda: tab.click("Step"))
    assert capsys.readouterr().err == ""


def test_a_session_that_is_built_for_the_websocket_asks_no_other_host(page, server, relay):
    """As under --num-procs or after a slow load. Here one server gives the page, and another the socket."""
    relay.page_port = urlsplit(server).port
    Tab(page, relay.url)
    open_tab(page, "Label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    open_tab(page, "Tune")
    page.wait_for_function("Bokeh.documents[0].get_model_by_name('map-right')")
    press(page, "Sweep")
    enter(page, "Points in each", "50")
    press(page, "Run")
    expect(page.get_by_text("Done:")).to_be_visible()
