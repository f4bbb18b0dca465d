import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support.servers import ROOT

TOWNS = ROOT / "assets" / "towns.csv"
AS_BEFORE_SAFARI_17_4 = "delete Element.prototype.checkVisibility; delete Object.groupBy; delete Promise.withResolvers"


def upload(page, name, data):
    page.get_by_label("Open or drop a table").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})


def download(page, kind):
    with page.expect_download() as arriving:
        page.get_by_role("button", name=f"Download {kind}").press("Enter")
    return arriving.value.path().read_bytes()


def test_a_visitor_labels_a_file_pins_a_label_and_downloads(server, page):
    page.goto(f"{server}?tab=label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    upload(page, "<i>.csv", "name,x,y\nМосква,1,2\n<b>&amp;,3,1\n".encode("cp1251"))
    expect(page.get_by_role("alert")).to_contain_text("<i>.csv, line 2")
    page.get_by_text("Encoding, decimal, sheet").click()
    page.get_by_label("Encoding", exact=True).select_option("Cyrillic (cp1251)")
    expect(page.locator("text[data-row]")).to_have_text(["Москва", "<b>&amp;"])

    carry = "text => { const load = new DataTransfer(); load.items.add(new File([text], 'towns.csv')); return load }"
    dropped = page.evaluate_handle(carry, TOWNS.read_text("utf-8"))
    page.get_by_role("application").dispatch_event("drop", {"dataTransfer": dropped})
    expect(page.get_by_text(re.compile("towns.csv: .. of 95"))).to_be_visible()
    before = pd.read_csv(io.BytesIO(download(page, "CSV")), index_col="text")
    box = page.locator("text[data-row]", has_text="Chur").bounding_box()
    page.mouse.move(box["x"] + 9, box["y"] + 6)
    page.mouse.down()
    page.mouse.move(box["x"] - 51, box["y"] + 46, steps=4)
    page.mouse.up()
    expect(page.locator("rect.pinned")).to_have_count(1)

    page.get_by_label("Find a label").fill("bulle")
    page.keyboard.press("Enter")
    expect(page.get_by_role("application")).to_be_focused()
    expect(page.locator("#note b")).to_have_text("Bulle")
    page.keyboard.press("Shift+ArrowUp")
    expect(page.locator("rect.pinned")).to_have_count(2)

    after = pd.read_csv(io.BytesIO(download(page, "CSV")), index_col="text")
    moves = (after[["x0", "y0"]] - before[["x0", "y0"]]).loc[["Chur", "Bulle"]]
    np.testing.assert_allclose(moves, [(-60, -40), (0, 10)], atol=1.5)
    on_page = page.locator("text[data-row]").evaluate_all("texts => texts.map(text => text.getAttribute('x'))")
    assert on_page == re.findall(r'<text x="([\d.]+)"', download(page, "SVG").decode())
    page.locator("#choice").select_option("hidden")
    expect(page.get_by_text("is not shown: switched off")).to_be_visible()


def test_a_visitor_zooms_pans_marks_an_area_and_undoes_it(server, page):
    page.goto(f"{server}?tab=label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    view = page.get_by_role("application")

    def view_box():
        return [float(number) for number in view.locator("> svg").get_attribute("viewBox").split()]

    def drag(start, end):
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=3)
        page.mouse.up()

    whole = view_box()
    view.press("+")
    x, y, width, height = view_box()
    assert width == pytest.approx(whole[2] / 1.5)
    view.press("ArrowRight")
    assert view_box() == pytest.approx([x + 40 * width / view.bounding_box()["width"], y, width, height], abs=0.1)
    view.press("0")
    assert view_box() == whole

    for events, pixels, zoom in ((10, -1, 1.2**0.1), (1, -100, 1.2**1.1)):  # a trackpad, and then a notch of a wheel
        for _ in range(events):
            view.dispatch_event("wheel", {"deltaY": pixels, "clientX": 700, "clientY": 400})
        assert whole[2] / view_box()[2] == pytest.approx(zoom)
    view.press("0")

    page.get_by_role("button", name="Keep clear").click()
    drag((600, 300), (800, 420))
    expect(page.get_by_role("button", name="Undo")).to_have_attribute("aria-disabled", "false")
    expect(page.locator("rect.clear")).to_have_count(1)
    expect(view).to_have_attribute("aria-busy", "false")
    area = page.locator("rect.clear").bounding_box()
    assert list(area.values()) == pytest.approx([600, 300, 200, 120], abs=3)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("rect.clear")).to_have_count(0)


def test_a_visitor_switches_the_base_map_and_brings_back_a_place_that_was_left_out(server, page):
    page.goto(f"{server}?tab=label")
    expect(page.locator("#basemap")).to_have_count(1)
    page.get_by_label("Base map").uncheck()
    expect(page.locator("#basemap")).to_have_count(0)

    expect(page.get_by_text(re.compile("markers left out"))).to_be_visible()
    labels = pd.read_csv(io.BytesIO(download(page, "CSV")))
    name = labels["text"][~labels["drawn"]].iloc[0]
    page.get_by_label("Find a label").fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("#note")).to_contain_text(f"{name} is not shown: no room")
    page.locator("#choice").select_option("pinned")
    expect(page.locator("text[data-row]").get_by_text(name, exact=True)).to_be_visible()

    page.get_by_label("Thin", exact=True).select_option("off")
    expect(page.locator("#advice")).to_contain_text("try Thin")
    expect(page.get_by_text(re.compile("markers left out"))).to_have_count(0)


def test_the_first_rows_and_the_readers_warnings_show_even_if_nothing_can_be_labelled(server, page):
    page.goto(f"{server}?tab=label")
    first_rows = page.get_by_role("table", name="The first rows")
    expect(first_rows).to_contain_text("London")
    upload(page, "odd.csv", "name,lon,lat\n<b>Genève,500000,120000\nZürich,680000,250000\n".encode("cp1252"))
    expect(first_rows.locator("tbody tr").first.locator("> *")).to_have_text(["<b>Genève", "500000", "120000"])
    expect(page.get_by_role("alert")).to_contain_text(re.compile("no longitude and latitude.*Note: .*1252"))

    upload(page, "two.csv", "name,lon,lat\nGenève,6,46\nZürich,8,47\nBern,,\n".encode("cp1252"))
    expect(page.get_by_role("status").get_by_role("paragraph")).to_contain_text(["1252", "missing coordinate"])


def test_what_follows_a_change_at_once_comes_after_it_and_an_error_is_in_sight(server, page):
    page.goto(f"{server}?tab=label")
    expect(page.get_by_text(re.compile("European cities.*labels shown"))).to_be_visible()
    page.get_by_label("Page width").fill("800")
    with page.expect_download() as arriving:
        page.get_by_role("button", name="Download SVG").click()
    assert b'width="800"' in arriving.value.path().read_bytes()

    page.get_by_label("Find a label").fill("london")
    page.keyboard.press("Enter")
    expect(page.get_by_role("application")).to_be_focused()
    before = download(page, "SVG")
    page.get_by_role("application").press("Shift+ArrowUp")
    assert download(page, "SVG") != before
    page.keyboard.press("Control+z")
    expect(page.locator("rect.pinned")).to_have_count(0)
    assert download(page, "SVG") == before

    page.get_by_text("More", exact=True).last.click()
    page.get_by_label("Marker size").select_option("name")
    expect(page.get_by_role("alert")).to_contain_text("Marker size needs numbers")
    expect(page.get_by_role("alert")).to_be_in_viewport(ratio=1)
    expect(page.get_by_label("Marker size")).to_have_value("—")
    page.get_by_role("button", name="Dismiss").click()
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize(("width", "height"), [(390, 664), (750, 342)], ids=["upright", "sideways"])
def test_a_phone_shows_a_readable_map_that_fingers_can_edit_and_zoom(browser, server, width, height):
    with browser.new_context(viewport={"width": width, "height": height}, is_mobile=True, has_touch=True) as context:
        page = context.new_page()
        page.add_init_script(AS_BEFORE_SAFARI_17_4)
        touches = context.new_cdp_session(page)

        def swipe(*steps):
            """Each step has the place of each finger."""
            for number, fingers in enumerate(steps):
                points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
                kind = "touchMove" if number else "touchStart"
                touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        page.goto(f"{server}?tab=label")
        london = page.locator("text[data-row]").get_by_text("London", exact=True)
        expect(london).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.get_by_role("application").bounding_box()["height"] > 0.4 * height
        for name in ("Undo", "Download PDF", "Release all"):
            expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
        expect(page.get_by_label("Open or drop a table")).to_be_in_viewport()

        london.tap()
        expect(page.locator("#note b")).to_have_text("London")
        box = london.bounding_box()
        assert box["height"] > 12
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        swipe([(x, y)], [(x, y + 20)], [(x, y + 30)])
        expect(page.locator("rect.pinned")).to_have_count(1)
        assert london.bounding_box()["y"] == pytest.approx(box["y"] + 30, abs=2)

        swipe(*([(x, y), (x + gap, y)] for gap in (40, 60, 80)))
        assert london.bounding_box()["width"] == pytest.approx(2 * box["width"], rel=0.1)
        expect(page.locator("rect.pinned")).to_have_count(1)


class SlowServer:
    """While it is `holding`, the server's messages wait on their way to the page."""

    def __init__(self, page):
        self.holding = False
        self.held = []
        page.route_web_socket(re.compile("/ws"), self._connect)

    def _connect(self, browser_side):
        self._browser_side = browser_side
        browser_side.connect_to_server().on_message(self._pass_on)

    def _pass_on(self, message):
        if self.holding:
            self.held.append(message)
        else:
            self._browser_side.send(message)

    def let_through(self, count):
        for _ in range(count):
            self._browser_side.send(self.held.pop(0))


def test_a_change_and_its_control_outlast_new_fields_that_were_already_on_their_way(server, page):
    slow = SlowServer(page)
    page.goto(f"{server}?tab=label")
    expect(page.get_by_label("Priority", exact=True)).to_have_value("population")
    slow.holding = True
    upload(page, "long.csv", b"name,lon,lat,a heading that needs a wide control\nA,6,46,1\nB,9,48,2\n")
    while not any('"fields"' in message and "text_size" in message for message in map(str, slow.held)):
        page.wait_for_timeout(50)
    sent_before_it_knew = len(slow.held)

    page.get_by_label("Base map").uncheck()
    leaders = page.get_by_label("Leaders").element_handle()
    slow.let_through(sent_before_it_knew)
    expect(page.get_by_label("Text size")).to_contain_text("a heading that needs")
    assert not page.get_by_label("Base map").is_checked()
    assert leaders.evaluate("box => box.isConnected")


def test_the_controls_stay_where_they_are_when_the_first_picture_arrives(server, page):
    def without_room(browser_side):
        """The server begins its first picture when it hears how much room there is."""
        server_side = browser_side.connect_to_server()

        def from_browser(message):
            if held or '"room"' in str(message):
                held.append((server_side, message))
            else:
                server_side.send(message)

        browser_side.on_message(lambda message: server_side.send(message) if released else from_browser(message))

    held = []
    released = False
    page.route_web_socket(re.compile("/ws"), without_room)
    page.goto(f"{server}?tab=label")
    while not held:
        page.wait_for_timeout(50)
    before = page.get_by_label("Base map").bounding_box()
    while held:
        server_side, message = held.pop(0)
        server_side.send(message)
    released = True
    expect(page.get_by_role("table", name="The first rows")).to_contain_text("London")
    assert page.get_by_label("Base map").bounding_box() == before
