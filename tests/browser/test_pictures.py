"""What `pflp.draw` returns, among other HoloViews objects, in pages that `hv.save` writes."""

import holoviews as hv
import panel as pn
import pytest

import pflp

VILLAGES = pflp.example("villages")
CURVE = hv.Curve([(0, 5), (900, 2)])
MAPS = """[...(window.Bokeh?.documents[0]?.all_models ?? [])]
    .filter((model) => model.renderers?.some?.(({ name }) => name === "labels") && model.x_range)
    .map(({ x_range: x, y_range: y, renderers, properties: { inner_width: width, inner_height: height } }) => {
        if (width.is_unset) return { names: [] }
        const data = (role) => renderers.find(({ name }) => name === role).data_source.data
        return {
            width: width.get_value(),
            view: [x.start, y.start, x.end, y.end],
            stretch: (x.end - x.start) / width.get_value() / ((y.end - y.start) / height.get_value()),
            names: [...data("names").text],
            parts: [...data("part_names").text],
            left: [...data("labels").left],
        }
    })"""


@pytest.fixture(scope="module")
def steps():
    return list(pflp.steps(VILLAGES, pflp.Popmusic(r=4)))


@pytest.fixture
def show(browser, tmp_path, caplog):
    """Opens a picture. Panel's saved pages ask its CDN for style sheets, which they do without."""
    page = browser.new_page(viewport={"width": 1600, "height": 768})
    page.route(lambda url: url.startswith("http"), lambda route: route.abort())
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "console", lambda message: message.type == "warning" and "bokeh" in message.text and faults.append(message.text)
    )

    def opened(picture):
        if isinstance(picture, pn.viewable.Viewable):
            picture.save(tmp_path / "page.html", resources="inline")
        else:
            hv.save(picture, tmp_path / "page.html", backend="bokeh", resources="inline")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield opened
    page.close()
    assert not faults and not caplog.get_records("call")


def maps_on(page, condition="map.names.length"):
    ready = f"{{ const maps = {MAPS}; return maps.length && maps.every((map) => {condition}) && maps }}"
    return page.wait_for_function(f"() => {ready}").json_value()


def assert_is_whole(shown, instance):
    left, bottom, right, top = shown["view"]
    boxes = instance.geometry.boxes
    assert (boxes[:, :2] > (left, bottom)).all() and (boxes[:, 2:] < (right, top)).all()
    filled = (boxes[:, 2:].max(axis=0) - boxes[:, :2].min(axis=0)) / (right - left, top - bottom)
    assert filled.max() > 0.9
    assert shown["stretch"] == pytest.approx(1, abs=0.02)
    assert shown["names"] == list(instance.names)


@pytest.mark.parametrize(
    ("compose", "width"),
    [
        (lambda picture: picture, 700),
        (lambda picture: picture * hv.Points([(30, 10)]), 700),
        (lambda picture: hv.Points([(30, 10)]) * picture, 700),
        (lambda picture: picture + CURVE, 700),
        (lambda picture: picture.opts(width=300, backend="bokeh"), 300),
        (lambda picture: picture.opts(responsive=True, backend="bokeh"), 1600),
        (lambda picture: pn.pane.HoloViews(picture, backend="bokeh", sizing_mode="stretch_both"), 1600),
    ],
    ids=["alone", "under", "over", "beside", "narrow", "responsive", "in a pane"],
)
def test_a_map_keeps_its_names_its_shape_and_its_size(show, steps, compose, width):
    (shown,) = maps_on(show(compose(pflp.draw(VILLAGES, steps[0]))))
    assert_is_whole(shown, VILLAGES)
    assert width - 70 < shown["width"] <= width


def test_two_maps_side_by_side_each_keep_their_own_view(show):
    figure = pflp.example("figure1")
    pair = pflp.draw(figure) * hv.Points([]) + pflp.draw(VILLAGES).opts(width=400, backend="bokeh")
    shown = sorted(maps_on(show(pair)), key=lambda each: len(each["names"]))
    for each, instance in zip(shown, (figure, VILLAGES), strict=True):
        assert_is_whole(each, instance)


@pytest.mark.parametrize("is_dynamic", [False, True], ids=["HoloMap", "DynamicMap"])
def test_a_slider_goes_from_the_start_through_the_steps(show, steps, is_dynamic):
    def picture(number):
        return pflp.draw(VILLAGES, steps[number - 1] if number else None)

    def frames(make):
        if is_dynamic:
            return hv.DynamicMap(make, kdims="step").redim.values(step=[0, 1, 2])
        return hv.HoloMap({number: make(number) for number in range(3)}, kdims="step")

    page = show(frames(picture) + frames(lambda _: CURVE.clone()))
    assert maps_on(page)[0]["parts"] == []
    for step in steps[:2]:
        page.get_by_role("slider").press("ArrowRight")
        (shown,) = maps_on(page, f"map.parts.join() === {','.join(VILLAGES.names[part] for part in step.parts)!r}")
        assert_is_whole(shown, VILLAGES)
        boxes = VILLAGES.geometry.boxes.reshape(VILLAGES.n, VILLAGES.p, 4)
        assert shown["left"] == pytest.approx(boxes[range(VILLAGES.n), step.positions, 0])
