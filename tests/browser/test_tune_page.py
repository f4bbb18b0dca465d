"""The Tune tab in Chromium, against a real server."""

import json
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import pflp
from pflp.files.examples import EXAMPLES

ROWS = """([chart, layer, count]) => Bokeh.documents[0].get_model_by_name(chart)?.renderers
    .find((each) => each.name === layer)?.data_source.get_length() === count"""
RANGE = "name => { const { start, end } = Bokeh.documents[0].get_model_by_name(name).x_range; return [start, end] }"


@pytest.fixture
def tune(page, server):
    page.goto(server + "?tab=tune")
    expect(page.locator("#left-figures")).to_contain_text("f =")
    return page


def control(page, label):
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    """Type and commit in one go."""
    control(page, label).evaluate(
        "(box, text) => { box.value = text; box.dispatchEvent(new Event('change', { bubbles: true })) }", text
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def figures(result):
    return f"f = {result.f:,}, c = {result.c:,.1f}"


def fits(page):
    return page.evaluate("[innerWidth, innerHeight]") == page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    )


def grip_r(page):
    """Press on the slider of r, and return it with a function that drags it to a share of its length."""
    slider = page.get_by_role("slider", name="Sub-problem size r")
    box = slider.bounding_box()

    def drag_to(share):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    drag_to(0.21)
    page.mouse.down()
    return slider, drag_to


def test_both_maps_shrink_their_dots_once_however_often_their_script_loads(tune):
    tune.wait_for_function(
        """() => ["map-left", "map-right"].every((name) => {
            const plot = Bokeh.documents[0].get_model_by_name(name)
            if (!plot || plot.properties.inner_height.is_unset) return false // the maps come after the figures
            const { glyph } = plot.renderers.find((each) => each.name === "points")
            return Math.abs(glyph.size.value - 4 * 0.8 * Math.min(1, plot.inner_height / 300)) < 0.01
        })"""
    )


def test_dragging_r_ends_on_the_last_value_and_the_page_answers_throughout(tune):
    control(tune, "Instance").select_option(EXAMPLES["random"])
    control(tune, "Preferences").check()
    enter(tune, "Value of Iterations per point", "100")
    slider, drag_to = grip_r(tune)
    held = slider.element_handle()
    seen = []
    for tenth in range(10, 0, -1):
        drag_to(0.095 * tenth)
        seen.append(int(slider.input_value()))
        if tenth == 9:  # this run takes many seconds, and the server's table shows it meanwhile
            expect(tune.get_by_role("row", name=re.compile(rf"^Now .* {seen[-1]} .*…"))).to_be_visible()
    tune.mouse.up()
    assert len(set(seen)) == 10 and held.evaluate("slider => slider.isConnected")
    instance = pflp.example("random")
    now, pinned = (
        pflp.solve(instance, pflp.Popmusic(r=seen[-1], iterations_per_point=100, preferences=True)),
        pflp.solve(instance, pflp.Popmusic()),
    )
    expect(tune.locator("#left-figures")).to_have_text(figures(now))
    expect(tune.locator("#right-figures")).to_have_text(figures(pinned))
    differing = int((now.positions != pinned.positions).sum())
    expect(tune.get_by_text(f"placed differently: {differing}")).to_be_visible()
    tune.wait_for_function(ROWS, arg=["map-right", "marked", 0])
    control(tune, "Mark differences").check()
    tune.wait_for_function(
        """count => Bokeh.documents[0].get_model_by_name("map-right")?.renderers
            .find((each) => each.name == "marked").data_source.get_length() == count""",
        arg=differing,
    )
    assert slider.input_value() == str(seen[-1]) and fits(tune)

    before = tune.evaluate(RANGE, "map-right")
    tune.mouse.move(500, 220)
    tune.mouse.wheel(0, -400)
    tune.wait_for_function(
        f"width => {{ const [a, b] = ({RANGE})('map-right'); return b - a < 0.9 * width }}", arg=before[1] - before[0]
    )
    assert tune.evaluate(RANGE, "map-left") == pytest.approx(tune.evaluate(RANGE, "map-right"))


def test_a_drag_outlasts_a_new_layout_of_the_page(tune):
    tune.wait_for_function("Bokeh.documents[0].get_model_by_name('map-right')")
    slider, drag_to = grip_r(tune)
    drag_to(0.5)
    halfway = int(slider.input_value())
    tune.evaluate("Bokeh.index.roots.forEach((view) => view.invalidate_layout?.())")  # as when the maps arrive
    drag_to(0.1)
    assert int(slider.input_value()) < halfway


def test_a_long_drag_sends_no_stale_values_to_a_server_that_lags(page, server):
    sent = []
    held_back = []
    lagging = False

    def connect(browser_side):
        server_side = browser_side.connect_to_server()

        def from_browser(message):
            if isinstance(message, str) and '["name","r"]' in message:
                (event,) = json.loads(message)["events"]
                data = dict(event["msg_data"]["values"]["entries"])["data"]
                sent.append(dict(data["entries"])["value"])
            if lagging:
                held_back.append((server_side, message))
            else:
                server_side.send(message)

        browser_side.on_message(from_browser)

    page.route_web_socket(re.compile("/ws"), connect)
    page.goto(server + "?tab=tune")
    instance = pflp.example("germany")
    control(page, "Instance").select_option(EXAMPLES["germany"])
    expect(page.locator("#left-figures")).to_have_text(figures(pflp.solve(instance, pflp.Popmusic())))
    slider, drag_to = grip_r(page)
    lagging = True
    passed = []
    for step in range(40):
        drag_to(0.95 - 0.022 * step)
        passed.append(int(slider.input_value()))
    page.mouse.up()
    assert len(set(passed)) == 40

    while held_back:
        server_side, message = held_back.pop(0)
        server_side.send(message)
    lagging = False
    last = pflp.solve(instance, pflp.Popmusic(r=passed[-1]))
    expect(page.get_by_role("row", name=f"Now Popmusic {passed[-1]} {last.f} ")).to_be_visible()
    assert sent[1:] == [passed[-1]]  # after the one value that was on its way
    assert slider.input_value() == str(passed[-1])


def test_pin_a_preset_by_keyboard_and_open_it_in_watch(tune):
    control(tune, "Instance").select_option(EXAMPLES["germany"])
    control(tune, "Preset").press("Home")
    expect(tune.get_by_role("slider", name="Sub-problem size r")).to_have_value("10")
    tune.get_by_role("button", name="Pin this run").press("Enter")
    expect(tune.locator("#right-figures")).to_have_text(
        figures(pflp.solve(pflp.example("germany"), pflp.Popmusic(r=10)))
    )
    tune.get_by_role("button", name="Open in Watch: B").press("Enter")
    expect(tune.get_by_role("tab", name="Watch")).to_have_attribute("aria-selected", "true")
    expect(tune.get_by_role("slider", name="Sub-problem size r")).to_have_value("10")
    tune.get_by_role("tab", name="Tune").click()
    expect(control(tune, "Instance")).to_contain_text("From Watch: germany")


def test_the_runs_of_the_two_maps_race_in_watch(tune):
    instance = pflp.example("germany")
    control(tune, "Instance").select_option(EXAMPLES["germany"])
    control(tune, "Preset").press("Home")
    expect(tune.get_by_role("slider", name="Sub-problem size r")).to_have_value("10")
    press(tune, "Pin this run")
    expect(tune.locator("#right-figures")).to_have_text(figures(pflp.solve(instance, pflp.Popmusic(r=10))))
    tune.get_by_role("slider", name="Sub-problem size r").fill("4")
    expect(tune.locator("#left-figures")).to_have_text(figures(pflp.solve(instance, pflp.Popmusic(r=4))))
    press(tune, "Race")
    expect(tune.get_by_role("tab", name="Watch")).to_have_attribute("aria-selected", "true")
    expect(tune).to_have_url(re.compile(r"example=germany.*&r=4&.*rival\.r=10"))
    expect(tune.locator("#second")).to_be_visible()


def test_the_work_limit_slides_by_powers_of_ten_up_to_no_limit(tune):
    slider, box = tune.get_by_role("slider", name="Work limit"), control(tune, "Value of Work limit")
    instance = pflp.example("swiss-towns")
    slider.fill("50")
    expect(box).to_have_value("100,000")
    expect(tune.locator("#left-figures")).to_have_text(figures(pflp.solve(instance, pflp.Popmusic(work_limit=10**5))))
    enter(tune, "Value of Work limit", "lots")
    expect(box).to_have_accessible_description(re.compile("Work limit must be a whole number"))
    enter(tune, "Value of Work limit", "2e3")
    expect(slider).to_have_value("33")
    slider.press("End")
    expect(box).to_have_value("")
    expect(tune.locator("#left-figures")).to_have_text(figures(pflp.solve(instance, pflp.Popmusic())))


def test_live_saves_its_curves_presents_and_has_a_link_that_holds_its_pins(tune):
    tune.context.grant_permissions(["clipboard-read", "clipboard-write"])
    control(tune, "Instance").select_option(EXAMPLES["germany"])
    control(tune, "Preset").select_option("Descent")
    expected = figures(pflp.solve(pflp.example("germany"), pflp.Whole(optimiser="descent")))
    press(tune, "Pin this run")
    expect(tune.locator("#right-figures")).to_have_text(expected)
    with tune.expect_download() as download:
        press(tune, "Save the curves of f as SVG")
    assert ">B: Whole, optimiser = descent" in download.value.path().read_text(encoding="utf-8")
    press(tune, "Copy link")
    expect(tune.get_by_role("button", name="Copied")).to_be_visible()
    tune.goto(tune.evaluate("navigator.clipboard.readText()"))
    expect(control(tune, "Instance")).to_contain_text("From Watch: germany")
    expect(tune.locator("#right-figures")).to_have_text(expected)
    expect(tune.get_by_role("row", name="B Whole")).to_be_visible()
    press(tune, "Present")
    expect(tune.get_by_role("table", name="Runs")).to_be_hidden()
    assert fits(tune)
    press(tune, "Present")
    expect(tune.get_by_role("table", name="Runs")).to_be_visible()


def test_a_run_that_hides_labels_marks_their_points(page, server):
    result = pflp.solve(pflp.example("swiss-towns"), pflp.Popmusic(r=6, objective="hidden"))
    count = int((result.positions == pflp.HIDDEN).sum())
    page.goto(server + "?tab=tune&live=1&Now=popmusic&Now.r=6&Now.objective=hidden")
    expect(page.locator("#left-figures")).to_have_text(f"{count} hidden, of priority {result.hidden:,.0f}")
    page.wait_for_function(ROWS, arg=["map-left", "hidden", count])
    expect(page.get_by_text("in conflict", exact=True).locator("visible=true")).to_have_count(0)


def test_a_sweep_is_refused_run_compared_saved_and_cancelled(tune):
    press(tune, "Sweep")
    expect(tune.get_by_text("Choose what to vary")).to_be_visible()
    expect(tune.locator("canvas:visible")).to_have_count(0)  # no empty charts
    control(tune, "Values of r").fill("70:10")
    press(tune, "Run")
    expect(control(tune, "Values of r")).to_have_accessible_description(re.compile("r: the range 70:10 is empty"))
    expect(tune.get_by_role("alert").filter(has_text="Correct this first")).to_be_visible()

    control(tune, "Values of r").fill("2, 20")
    enter(tune, "Points in each", "200")
    press(tune, "Run")
    expect(tune.get_by_text("Done: 16 of 16 runs.")).to_be_visible()
    expect(tune.get_by_text("“r = 20” is better than “r = 2”")).to_be_visible()
    expect(tune.get_by_role("row", name="1. r = 20 ")).to_be_visible()
    tune.wait_for_function(ROWS, arg=["work", "Area.Series", 2])
    with tune.expect_download() as download:
        press(tune, "Save CSV")
    expected = pflp.sweep([pflp.generate(200, seed) for seed in range(8)], r=[2, 20])
    assert pd.read_csv(download.value.path())["f"].tolist() == expected["f"].tolist()

    control(tune, "And").select_option("Border")
    enter(tune, "How many", "600")
    press(tune, "Run")
    expect(tune.get_by_role("row", name="r = 20, border = fixed")).to_be_visible()
    press(tune, "Cancel")
    expect(tune.get_by_text("Cancelled:")).to_be_visible()
    tune.wait_for_function(ROWS, arg=["effect", "Rectangles.Cells", 4])
    tune.wait_for_function(ROWS, arg=["effect", "Scatter.Means", 0])
    assert fits(tune)


def test_table1_knows_lorenas_files_by_content_and_names_stay_text(tune, data, tmp_path):
    path = tmp_path / "<img src=x>.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(data / "lorena/d500_17.dat", "mine.txt")
    press(tune, "Table 1")
    upload = tune.get_by_label("Open a zip of Lorena's files")
    upload.set_input_files(path)
    expect(tune.get_by_text("<img src=x>.zip: 1 instance.")).to_be_visible()
    upload.set_input_files({"name": "cut.zip", "mimeType": "application/zip", "buffer": path.read_bytes()[:200]})
    expect(tune.get_by_text("cut.zip: the zip file is damaged")).to_be_visible()
    press(tune, "Run")
    expect(tune.get_by_text("Done: 12 of 12 runs.")).to_be_visible()
    ours = pflp.solve(pflp.read(path), pflp.Popmusic(r=10))
    expect(tune.get_by_role("row", name=f"500 POPMUSIC(10) 7.00 {ours.f:.2f} 2.00")).to_be_visible()
    with tune.expect_download() as download:
        press(tune, "Save table")
    table = pd.read_csv(download.value.path())
    assert download.value.suggested_filename == "table1.csv" and len(table) == 12
    first = table.loc[0, ["n", "method", "f", "paper_f", "optimum"]]
    assert first.tolist() == [500, "POPMUSIC(10)", ours.f, 2, 7]


def test_a_sweeps_file_opens_with_its_sizes_apart_and_its_charts_download(tune, tmp_path):
    path = tmp_path / "<b>runs.csv"
    instances = [pflp.generate(n, seed, density=1.5) for n in (50, 200) for seed in range(3)]
    runs = pflp.sweep(instances, r=[2, 4, 8], out=path)
    means = runs.groupby(["n", "r"])["f"].mean()
    press(tune, "Sweep")
    tune.get_by_label("Open instances, or a sweep's CSV").set_input_files(path)
    expect(tune.get_by_text("<b>runs.csv: 18 runs.")).to_be_visible()
    expect(tune.get_by_role("row", name=f"r = 2 {means[200, 2]:.1f} ")).to_be_visible()
    control(tune, "Size").select_option("n = 50")
    expect(tune.get_by_role("row", name=f"r = 2 {means[50, 2]:.1f} ")).to_be_visible()
    control(tune, "Measure").select_option("work")
    expect(tune.get_by_text("“r = 2” is cheaper than “r = 4”")).to_be_visible()
    tune.wait_for_function(ROWS, arg=["pareto", "Labels.Names", 3])
    assert fits(tune)

    with tune.expect_download() as download:
        press(tune, "Save the Pareto front as SVG")
    assert download.value.suggested_filename == "sweep-pareto-work-n50.svg"
    assert ">r = 8<" in download.value.path().read_text(encoding="utf-8")
    with tune.expect_download() as download:
        press(tune, "Save the means against n as PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")

    press(tune, "Open in Watch: r = 4")
    expect(tune.get_by_role("tab", name="Watch")).to_have_attribute("aria-selected", "true")
    tune.get_by_role("tab", name="Tune").click()
    press(tune, "Live")
    expect(control(tune, "Instance")).to_contain_text("From Watch: uniform-50-seed0-density1.5")


def test_one_undo_takes_back_a_whole_drag_or_a_held_key(tune):
    before = tune.locator("#left-figures").inner_text()
    slider, drag_to = grip_r(tune)
    for share in (0.15, 0.08, 0.01):
        drag_to(share)
        expect(tune.get_by_role("row", name=re.compile(f"^Now Popmusic ({slider.input_value()} )"))).to_be_visible()
    tune.mouse.up()
    dragged_to = int(slider.input_value())
    for presses in range(1, 4):
        tune.keyboard.down("ArrowRight")
        expect(tune.get_by_role("row", name=f"Now Popmusic {dragged_to + presses} ")).to_be_visible()
    tune.keyboard.up("ArrowRight")
    tune.keyboard.press("Control+z")
    expect(slider).to_have_value(str(dragged_to))
    tune.keyboard.press("Control+z")
    expect(slider).to_have_value("30")
    expect(tune.locator("#left-figures")).to_have_text(before)
    expect(tune.locator("#undo")).to_be_disabled()


def test_a_refused_number_holds_run_until_it_is_corrected_and_three_files_drop_at_once(tune):
    press(tune, "Sweep")
    how_many = control(tune, "How many")
    how_many.fill("0")
    press(tune, "Run")
    expect(tune.get_by_role("alert").filter(has_text="Correct this first: How many")).to_be_visible()
    expect(how_many).to_have_accessible_description("How many must be a whole number from 1 to 5,000.")
    expect(how_many).to_have_value("0")
    how_many.fill("1")
    tune.get_by_role("button", name="Run", exact=True).click(delay=500)  # the reason goes while it is pressed
    expect(tune.get_by_text("Done: 5 of 5 runs.")).to_be_visible()
    expect(tune.get_by_text("How many must")).to_have_count(0)

    tune.get_by_label("Open instances, or a sweep's CSV").evaluate(
        """(input) => {
            const dataTransfer = new DataTransfer()
            for (const name of "abc") dataTransfer.items.add(new File(["2 2 1 3 0 1 1 0"], `${name}.dat`))
            input.dispatchEvent(new DragEvent("drop", { dataTransfer }))
        }"""
    )
    expect(tune.get_by_text("3 files: 3 instances.")).to_be_visible()


@pytest.mark.parametrize(("width", "height"), [(390, 700), (844, 340)])
def test_a_phone_can_tune_and_sweep(browser, server, width, height):
    def is_readable(figure):
        return page.wait_for_function(
            """(name) => {
                const model = window.Bokeh?.documents[0]?.get_model_by_name(name)
                const box = model && Bokeh.index.find_one(model)?.el.getBoundingClientRect()
                return box?.width >= 170 && box.height >= 150 && box.left >= 0 && box.right <= innerWidth
            }""",
            arg=figure,
        )

    def tap(name):
        page.get_by_role("button", name=name, exact=True).tap()

    with browser.new_context(viewport={"width": width, "height": height}, is_mobile=True, has_touch=True) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.goto(server + "?tab=tune")
        assert all(map(is_readable, ["map-left", "map-right", "descent-f", "descent-c"]))
        slider = page.get_by_role("slider", name="Sub-problem size r")
        slider.tap(position={"x": 12, "y": 10})
        result = pflp.solve(pflp.example("swiss-towns"), pflp.Popmusic(r=int(slider.input_value())))
        expect(page.locator("#left-figures")).to_have_text(figures(result))
        expect(page.locator("#left-figures")).to_be_in_viewport()  # together with the slider
        assert int(slider.input_value()) < 10 and page.evaluate("innerWidth") == width and fits(page)

        tap("Sweep")
        enter(page, "Points in each", "50")
        tap("Run")
        expect(page.get_by_text("Done:")).to_be_visible()
        assert all(map(is_readable, ["effect", "pareto"])) and fits(page)
        page.wait_for_function("Bokeh.documents[0].get_model_by_name('Labels.Names')?.data_source.get_length()")
        tap("Open in Watch: r = 70")
        expect(page.get_by_role("tab", name="Watch")).to_have_attribute("aria-selected", "true")
