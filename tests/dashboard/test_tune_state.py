"""The Tune tab without a browser."""

import asyncio
import dataclasses
import gc
import json
import threading
import weakref
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import pflp
from pflp.dashboard.tune.axes import PINS, Axis, fitted, options, suggested
from pflp.dashboard.tune.chart_row import _charts, _figure_file
from pflp.dashboard.tune.charts import ChartFigure
from pflp.dashboard.tune.descent_chart import descent
from pflp.dashboard.tune.instances import InstanceFile, generated, instance_of
from pflp.dashboard.tune.maps import MapPair
from pflp.dashboard.tune.methods import NOW, differences
from pflp.dashboard.tune.solving import solve_for_page
from pflp.dashboard.tune.tab import TuneTab
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.background import Job
from pflp.lab.plan import as_method, instance_columns
from pflp.plots.palette import SERIES
from pflp.plots.sweep_charts import effect
from tests.support.tuning import choose, idle, layers_of, open_view, planned_on, said, study_of, tab_on, until

MAPS = [pflp.generate(150, seed, density=1.5) for seed in range(3)]
ENDLESS = pflp.Tabu(iterations_per_point=10**6, preferences=True)


def study(axes, method=None, instances=MAPS, **options):
    return study_of(instances, method or pflp.Popmusic(), axes, **options)


def test_a_stale_run_is_cancelled_and_the_last_one_shows():
    async def drag():
        tab = tab_on(MAPS[0])
        tab._tune(ENDLESS)
        await until(lambda: "%" in said(tab)[0])
        for r in range(1, 11):
            tab._tune(pflp.Popmusic(r=r))
            await asyncio.sleep(0)
        await idle()
        return tab.history.now

    work = asyncio.run(drag())
    expected, shown = pflp.solve(MAPS[0], pflp.Popmusic(r=10)), work.result(NOW)
    assert shown.positions.tolist() == expected.positions.tolist()
    assert (shown.curves["f"][0], shown.curves["f"][-1]) == (expected.history["f"][0], expected.f)
    assert shown.curves["work"][-1] == expected.history["work"].iloc[-1] and shown.curves["work"].min() > 0
    assert differences(work.methods.values()) == {"r": [10, 30]}


def test_pins_are_solved_again_on_each_instance_of_watch_also_after_undo():
    async def use():
        in_watch = [MAPS[0]]
        tab = TuneTab(lambda: in_watch[-1], print)

        async def check():
            await idle()
            work = tab.history.now
            assert [work.result(name).f for name in work.pins] == [
                pflp.solve(in_watch[-1], pin).f for pin in work.pins.values()
            ]

        tab.clicked("pin", "")
        assert "pinned already, as A" in said(tab)[1]
        choose(tab.preset_form, "preset", "Auto")
        tab.clicked("pin", "")
        assert list(tab.history.now.pins) == ["A", "B"] and not said(tab)[1]
        for instance in (MAPS[0], pflp.generate(0), MAPS[1]):
            in_watch.append(instance)
            tab.clicked("shown", "")
            await check()
        tab.history.undo()
        assert list(tab.history.now.pins) == ["A"]
        await check()

    asyncio.run(use())


@pytest.mark.slow
def test_the_maps_mark_the_labels_that_differ():
    maps, clear = MapPair(), np.zeros(150, bool)
    left, right = np.zeros(150, int), np.zeros(150, int)
    right[[3, 7]] = 2
    maps.show(MAPS[0], *(SimpleNamespace(positions=each, in_conflict=clear) for each in (left, right)), True)
    for figure, position in zip(maps.figures, (0, 2), strict=True):
        marked = next(each for each in figure.renderers if each.name == "marked").data_source.data
        assert marked["left"] == pytest.approx(MAPS[0].geometry.boxes[[12 + position, 28 + position], 0])


def read_off(axis, places, spacing=np.asarray):
    """The values at these places, as a reader would find them from the axis's first and last ticks."""
    texts = json.loads(axis.formatter.code.removeprefix("return ").partition("[index]")[0])
    values = spacing([float(text.replace(",", "").replace("K", "e3")) for text in (texts[0], texts[-1])])
    return np.polyval(np.polyfit([axis.ticker.ticks[0], axis.ticker.ticks[-1]], values, 1), places)


def test_the_pages_curve_can_be_read_off_its_axes():
    chart = ChartFigure("effect")
    chart.show(effect(study({"r": "9, 2, 5"}).findings))
    f = np.array([[pflp.solve(instance, pflp.Popmusic(r=r)).f for instance in MAPS] for r in (2, 5, 9)])
    layers, (x_axis, y_axis) = layers_of(chart.figure), chart.figure.axis
    assert read_off(x_axis, layers["Scatter.Means"]["x"]) == pytest.approx([2, 5, 9])
    assert read_off(y_axis, layers["Scatter.Means"]["y"]) == pytest.approx(f.mean(axis=1))
    highest = stats.ttest_1samp(f, 0, axis=1).confidence_interval().high
    assert read_off(y_axis, layers["Area.Means"]["ys"][0][:2:-1]) == pytest.approx(highest, 1e-4)


def test_a_descent_ends_at_its_runs_work_and_f_under_a_name_of_its_own():
    result = pflp.solve(MAPS[0], pflp.Popmusic(r=5))
    run = solve_for_page(MAPS[0], pflp.Popmusic(r=5), Job(), lambda *_: None)
    chart = ChartFigure("descent")
    work = TuneWork(MAPS[0], {NOW: pflp.Popmusic(r=5), "A": pflp.Popmusic()})
    chart.show(descent(dataclasses.replace(work, solved={"Popmusic(r=5)": run}), "f"))
    layers, (x_axis, y_axis) = layers_of(chart.figure), chart.figure.axis
    curves, names = layers["Curve.Series"], layers["Scatter.Series"]
    assert np.exp(read_off(x_axis, curves["xs"][0][-1], np.log)) == pytest.approx(result.history["work"].iat[-1], 1e-4)
    assert np.expm1(read_off(y_axis, curves["ys"][0][-1], np.log1p)) == pytest.approx(result.f, 1e-4)
    assert curves["color"] == names["color"] and names["label"] == ["Now: r = 5"]
    chart.show(descent(work, "f"))
    assert not layers_of(chart.figure)


def test_findings_are_the_means_of_the_runs():
    findings = study({"r": "5, 20", "border": "ignored, fixed"}, measure="c").findings
    assert findings.settings[["x", "y"]].to_numpy().tolist() == [
        [5, "ignored"],
        [5, "fixed"],
        [20, "ignored"],
        [20, "fixed"],
    ]
    costs = [pflp.solve(instance, pflp.Popmusic(r=20, border="fixed")).c for instance in MAPS]
    assert findings.settings.loc["r = 20, border = fixed", "mean"] == pytest.approx(np.mean(costs))
    assert "paired over 3 instances" in findings.verdict("r = 5, border = ignored", "r = 20, border = fixed")


def test_a_runs_instance_is_found_by_its_conflicts():
    run = instance_columns(MAPS[1]) | {"instance": "mine"}
    assert instance_of(run, MAPS) is MAPS[1]
    for made in (pflp.generate(30, 5, p=8, clustered=True, density=0.5), pflp.example("swiss-towns", p=2)):
        assert instance_of(instance_columns(made), []).indices.tolist() == made.indices.tolist()
    for name in ("mine", MAPS[0].name):
        with pytest.raises(pflp.InputError, match="Open its file or zip here first"):
            instance_of(run | {"instance": name}, MAPS[2:])


def test_seeds_count_only_where_they_change_the_run():
    assert study({"r": "5"}, seeds=4).results.outline.planned == 3
    pins = {"A": pflp.Tabu(), "B": pflp.Popmusic(r=5, order="random")}
    compared = study({PINS: ""}, seeds=4, instances=MAPS[:1], pins=pins)
    assert "4 seeds" in compared.findings.verdict("A", "B")
    assert repr(as_method(compared.settings["B"])) == repr(pins["B"])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: study({"r": "10, 151"}), "r must be a whole number from 1 to 150"),
        (lambda: study({"r": "10, ten"}), "r must be a whole number from 1 to 150"),
        (lambda: study({"r": ""}), "r: there are no values"),
        (lambda: study({"r": "1:150", "m": "1:100"}), "15,000 settings"),
        (lambda: study({"r": "1:100"}, pflp.Popmusic(order="random"), seeds=100), "30,000 runs"),
        (lambda: study({PINS: ""}), "Pin two runs"),
        (lambda: generated("uniform", 5000, [100_000]), "points in all the instances"),
        (lambda: InstanceFile("big.dat", b"100001 1" + b" 0" * 100_001), "big: 100,001 points"),
    ],
)
def test_the_page_keeps_its_limits(make, message):
    with pytest.raises(pflp.InputError, match=message):
        make()


@pytest.mark.parametrize("method", [pflp.Popmusic(), pflp.Tabu(), pflp.Whole(), pflp.Auto()])
def test_every_suggested_range_is_accepted(method):
    first, second = fitted((Axis("r", "5"), Axis("border", "fixed")), method)
    assert (second.parameter == "border") == (first.parameter == "r") == (method.kind == "popmusic")
    for name in options(method).keys() - {PINS}:
        sweep, _ = planned_on(MAPS[:1], method, dict([suggested(name, method)]))
        assert len(sweep.plan) >= 2


@pytest.mark.parametrize(
    ("pins", "names"),
    [
        (
            [pflp.Popmusic(r=5), pflp.Popmusic(r=9), pflp.Popmusic(r=9, border="fixed")],
            ["r = 5, border = ignored", "r = 9, border = ignored", "r = 9, border = fixed"],
        ),
        ([pflp.Popmusic(r=5), pflp.Popmusic(r=9)], ["r = 5", "r = 9"]),
        ([pflp.Auto(), pflp.Auto(seed=1)], ["A", "B"]),
    ],
)
def test_pins_are_saved_as_the_chart_that_the_page_shows(pins, names):
    shown = study({PINS: ""}, pins=dict(zip("ABC", pins, strict=False)))
    saved = shown.on_paper().findings("f", shown.findings.size)
    for findings in (saved, shown.findings):
        assert [type(layer).__name__ for layer in effect(findings).layers] == ["Segments", "Scatter"]
    assert saved.settings["short"].tolist() == names
    assert saved.settings["mean"].tolist() == shown.findings.settings["mean"].tolist()


def test_the_results_name_their_fixed_parameters():
    assert study({"r": "5, 9"}, pflp.Popmusic(border="fixed", m=7)).fixed == (
        "Fixed: Popmusic, iterations_per_point = 10, optimiser = tabu, border = fixed, preferences = False, m = 7. "
        "Others that do not vary have their defaults."
    )
    pins = {"A": pflp.Popmusic(r=5, preferences=True), "B": pflp.Auto(preferences=True)}
    assert study({PINS: ""}, pins=pins).fixed.startswith("Fixed: preferences = True. ")


@pytest.mark.slow
def test_a_closed_tab_stops_its_work_and_is_freed():
    def busy():
        return [thread for thread in threading.enumerate() if thread.name.startswith(("pflp-work", "pflp-sweep"))]

    async def visit():
        tab = tab_on(MAPS[0])
        tab._tune(ENDLESS)
        await until(lambda: "Solving" in said(tab)[0])
        view = open_view(tab, "table1")
        view.clicked("run", "")
        await until(lambda: view.batch.summary is not None)
        tab.close()
        await until(lambda: not busy() and len(asyncio.all_tasks()) == 1)
        assert not view.batch.results.complete
        return weakref.ref(tab)

    tab = asyncio.run(visit())
    gc.collect()
    assert tab() is None


def test_a_pin_looks_the_same_in_live_in_a_sweep_and_on_paper():
    pins = {"B": pflp.Popmusic(r=5), "D": pflp.Popmusic(r=9)}
    solved = {repr(pin): solve_for_page(MAPS[0], pin, Job(), lambda *_: None) for pin in pins.values()}
    work = dataclasses.replace(TuneWork(MAPS[0], {NOW: pflp.Popmusic()} | pins), solved=solved)
    swept = study({PINS: ""}, pins=pins, instances=[MAPS[0], pflp.generate(60, 0, density=1.5)])

    def looks(chart):
        figure = ChartFigure("any")
        figure.show(chart)
        marks = layers_of(figure.figure)["Scatter.Series"]
        return {label[0]: look for label, *look in zip(marks["label"], marks["color"], marks["marker"], strict=True)}

    live = looks(descent(work, "f"))
    charts = _charts(swept, None, is_new=True)
    assert looks(charts["work"]) == looks(charts["size"]) == live
    on_paper = _figure_file(swept, "work", "svg").decode()
    assert {colour for colour in SERIES[:6] if colour in on_paper} == {colour for colour, _ in live.values()}
