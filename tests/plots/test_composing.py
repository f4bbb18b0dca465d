"""What `pflp.draw` returns, among other HoloViews objects. tests/browser/test_pictures.py has Bokeh's side."""

import io
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import holoviews as hv
import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageSequence

import pflp

VILLAGES = pflp.example("villages")
CURVE = hv.Curve([(0, 5), (900, 2)])


@pytest.fixture(scope="module")
def step():
    return next(pflp.steps(VILLAGES, pflp.Popmusic(r=4)))


@pytest.fixture(autouse=True)
def holoviews_has_no_complaint(caplog):
    yield
    assert not caplog.get_records("call")


def printed(picture):
    return hv.renderer("matplotlib").get_plot(picture).state


def texts_in(figure):
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file, format="svg")
    return {text.text for text in ElementTree.fromstring(file.getvalue()).iter("{http://www.w3.org/2000/svg}text")}


def colour_at(figure, place):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=figure.dpi, facecolor="white")
    x, y = figure.axes[0].transData.transform(place)
    return Image.open(file).convert("RGB").getpixel((x, figure.bbox.height - y))


@pytest.mark.parametrize(
    "compose",
    [
        lambda picture: picture,
        lambda picture: picture * hv.Points([(300, 10)]),
        lambda picture: hv.Points([(300, 10)]) * picture,
        lambda picture: picture + CURVE,
        lambda picture: hv.HoloMap({1: picture, 2: picture}) + hv.HoloMap({1: CURVE, 2: CURVE}),
        lambda picture: hv.DynamicMap(lambda: picture),
    ],
    ids=["alone", "under", "over", "beside", "HoloMaps", "DynamicMap"],
)
def test_in_matplotlib_a_map_keeps_its_names_its_shape_and_its_view(step, compose):
    figure = printed(compose(pflp.draw(VILLAGES, step)))
    assert set(VILLAGES.names) <= texts_in(figure)
    axes, boxes = figure.axes[0], VILLAGES.geometry.boxes
    across, up = axes.bbox.size / axes.viewLim.size
    assert across == pytest.approx(up)
    assert all(axes.viewLim.contains(*corner) for corner in boxes.reshape(-1, 2)) and axes.viewLim.x1 < 320


def test_options_reach_a_layer_by_its_name():
    left, bottom, _, _ = VILLAGES.geometry.boxes[VILLAGES.names.index("Cedar") * VILLAGES.p]
    inside = left + 1.5, bottom + 1.5
    assert colour_at(printed(pflp.draw(VILLAGES)), inside) == pytest.approx((234, 243, 250), abs=2)
    red = pflp.draw(VILLAGES).opts({"Rectangles.Labels": {"facecolor": "red"}}, backend="matplotlib")
    assert colour_at(printed(red), inside) == (255, 0, 0)
    by_column = {"Rectangles.Labels": {"color": "position", "cmap": ["#00ff00", "#000000"], "clim": (0, 3)}}
    assert colour_at(printed(pflp.draw(VILLAGES).opts(by_column, backend="matplotlib")), inside) == (0, 255, 0)


def test_names_too_small_to_read_come_with_a_closer_view():
    instance = pflp.generate(3000)
    x, y = instance.geometry.points[77]
    picture = pflp.draw(instance)
    assert not texts_in(printed(picture))
    names = texts_in(printed(picture.opts(xlim=(x - 60, x + 60), ylim=(y - 40, y + 40), backend="matplotlib")))
    assert "77" in names and len(names) < 100


def test_names_are_printed_as_they_are():
    odd = replace(pflp.example("figure1"), names=("<b>&", "$x$", "a\x01b"))
    assert texts_in(printed(pflp.draw(odd))) == {"<b>&", "$x$", "a b"}


def test_each_frame_of_a_saved_animation_is_the_picture_of_its_step(step, tmp_path):
    def saved(*pictures):
        hv.save(
            hv.HoloMap(dict(enumerate(pictures))).opts(show_title=False, backend="matplotlib"),
            tmp_path / "run.gif",
            backend="matplotlib",
        )
        with Image.open(tmp_path / "run.gif") as gif:
            return [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]

    start, after = pflp.draw(VILLAGES), pflp.draw(VILLAGES, step)
    forwards, backwards = saved(start, after), saved(after, start)
    assert np.abs(forwards[0] - forwards[1]).mean() > 1
    np.testing.assert_allclose(forwards, backwards[::-1], atol=8)


def test_a_dynamic_map_beside_another_plays_in_matplotlib(step, tmp_path):
    def frames(*pictures):
        return hv.DynamicMap(lambda frame: pictures[frame], kdims="frame").redim.values(frame=[0, 1])

    pair = frames(pflp.draw(VILLAGES), pflp.draw(VILLAGES, step)) + frames(CURVE, CURVE)
    hv.save(pair, tmp_path / "pair.html", backend="matplotlib")
    assert len(set(re.findall(r"base64,([\w+/]{1000,})", (tmp_path / "pair.html").read_text(encoding="utf-8")))) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["draw", "plot_sweep"])
def test_bokeh_stays_the_default_backend(name):
    program = f"import pflp, holoviews; pflp.{name}; print(holoviews.Store.current_backend)"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "bokeh\n"
