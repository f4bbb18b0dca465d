"""A labelled SVG and a HoloViews overlay, as a browser shows them."""

from tests.support.data import ROOT
from tests.support.known_places import PACIFIC, label_unseen, what_lies_at
from tests.support.odd_texts import assert_ink_fills_the_boxes, label_odd_texts
from tests.support.servers import panel_serve, serving

TOWNS = ROOT / "assets" / "towns.csv"


def test_a_browser_draws_the_svg_in_the_same_boxes(page):
    odd = label_odd_texts()
    page.set_content(f"<body style='margin:0'>{odd.to_bytes('svg').decode()}")
    assert_ink_fills_the_boxes(page.locator("svg").screenshot(), odd.table, 1)


def test_zooming_an_overlay_in_a_browser_reveals_labels(page, tmp_path):
    script = f"import panel, pflp; panel.panel(pflp.label_overlay({str(TOWNS)!r}, effort='fast')).servable()"
    (tmp_path / "plot.py").write_text(script)
    texts = "window.Bokeh?.documents[0]?.get_model_by_name('labels')?.data.text"
    with serving(panel_serve(str(tmp_path / "plot.py")), "plot") as (url, _):
        page.goto(url)
        page.wait_for_function(f"{texts}?.includes('Chur')")
        before = page.evaluate(texts)
        page.wait_for_function("Bokeh.documents[0].is_idle")
        page.mouse.move(558, 131)
        for _ in range(4):
            page.mouse.wheel(0, -150)
        page.wait_for_function(f"old => {texts}.filter(text => !old.includes(text)).length > 5", arg=before)
        page.goto("about:blank")


def test_a_browser_draws_land_and_water_across_the_180th_meridian(page):
    result = label_unseen(PACIFIC)
    page.set_content(f"<body style='margin:0'>{result.to_bytes('svg').decode()}")
    assert what_lies_at(page.locator("svg").screenshot(), result.table) == [kind for kind, _, _ in PACIFIC]
