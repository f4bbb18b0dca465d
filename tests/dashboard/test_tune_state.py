"""The Tune tab without a browser."""

import asyncio
import gc
import threading
import weakref

import numpy as np
import pytest

import pflp
from pflp.dashboard.tune.axes import PINS, Axes
from pflp.dashboard.tune.instances import generated, instance_of, uploaded
from pflp.dashboard.tune.maps import MapPair, Solution
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.runner import Experiment, SweepRunner
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.study import planned, studied
from pflp.dashboard.tune.tab import TuneTab
from pflp.lab.plan import Plan, as_method, instance_columns
from pflp.lab.sweeping import Sweep

MAPS = [pflp.generate(150, seed, density=1.5) for seed in range(3)]
ENDLESS = pflp.Tabu(iterations_per_point=10**6, preferences=True)


def run(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 120))


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def study(axes, method=None, seeds=1, instances=MAPS, pins=None, measure="f"):
    sweep, outline = planned(instances, method or pflp.Popmusic(), pins or {}, axes, seeds)
    sweep.run()
    return studied(Results(sweep.rows(), outline), measure, "")


def test_a_stale_run_is_cancelled_and_the_last_one_shows():
    async def drag():
        runs.tune(ENDLESS)
        work = asyncio.ensure_future(runs.catch_up())
        await until(lambda: "%" in runs.status)
        for r in range(1, 11):
            runs.tune(pflp.Popmusic(r=r))
            await runs.catch_up()
        await work

    runs = LiveRuns(MAPS[0], lambda: None)
    run(drag())
    expected, shown = pflp.solve(MAPS[0], pflp.Popmusic(r=10)), runs.solved(NOW)
    assert shown.positions.tolist() == expected.positions.tolist()
    assert (shown.curves["f"][0], shown.curves["f"][-1]) == (expected.history["f"][0], expected.f)
    assert shown.curves["work"][-1] == expected.history["work"].iloc[-1] and shown.curves["work"].min() > 0
    assert runs.differences() == {"r": [10, 30]}


def test_pins_are_solved_again_on_another_instance():
    runs = LiveRuns(MAPS[0], lambda: None)
    with pytest.raises(pflp.InputError, match="pinned already, as A"):
        runs.pin()
    runs.tune(pflp.Auto())
    assert runs.pin() == "B"
    for instance in (MAPS[0], pflp.generate(0), MAPS[1]):
        runs.load(instance)
        run(runs.catch_up())
        assert [runs.solved(name).f for name in "AB"] == [pflp.solve(instance, runs.methods[name]).f for name in "AB"]


def test_the_maps_mark_the_labels_that_differ():
    maps, clear = MapPair(), np.zeros(150, bool)
    left, right = np.zeros(150, int), np.zeros(150, int)
    right[[3, 7]] = 2
    maps.show(MAPS[0], Solution(left, clear), Solution(right, clear))
    for figure, position in zip(maps.figures, (0, 2), strict=True):
        marked = next(each for each in figure.renderers if each.name == "marked").data_source.data
        assert marked["left"] == pytest.approx(MAPS[0].geometry.boxes[[12 + position, 28 + position], 0])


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
        (lambda: study({"r": ""}), "r: there are no values"),
        (lambda: study({"r": "1:150", "m": "1:100"}), "15,000 settings"),
        (lambda: study({"r": "1:100"}, pflp.Popmusic(order="random"), seeds=100), "30,000 runs"),
        (lambda: study({PINS: ""}), "Pin two runs"),
        (lambda: generated("uniform", 5000, 100_000), "points in all the instances"),
        (lambda: uploaded("big.dat", b"100001 1" + b" 0" * 100_001, print), "big: 100,001 points"),
    ],
)
def test_the_page_keeps_its_limits(make, message):
    with pytest.raises(pflp.InputError, match=message):
        make()


@pytest.mark.parametrize("method", [pflp.Popmusic(), pflp.Tabu(), pflp.Auto()])
def test_every_suggested_range_is_accepted(method):
    axes = Axes(pflp.Popmusic())
    axes.choose(axes.second, "border")
    axes.fit(method)
    for name in axes.options(axes.first).keys() - {PINS}:
        axes.choose(axes.first, name)
        assert len(planned(MAPS[:1], method, {}, axes.chosen(), 1).sweep.plan) >= 2


def test_cancel_keeps_the_results_and_a_refusal_keeps_them_too():
    async def use():
        work = asyncio.ensure_future(
            runner.run(lambda: Experiment(Sweep(Plan(MAPS[0], [pflp.Auto(), ENDLESS], {})), Outline(2)))
        )
        await until(lambda: runner.summary)
        assert runner.running
        runner.cancel()
        await work
        await runner.run(lambda: study({"r": "0"}))

    runner = SweepRunner(lambda results: len(results.rows), lambda: None)
    run(use())
    assert (runner.summary, runner.status) == (1, "Cancelled: 1 of 2 runs. Run goes on from them.")
    assert runner.error.startswith("r must be")


def test_a_closed_tab_stops_its_work_and_is_freed():
    def busy():
        return [thread for thread in threading.enumerate() if thread.name.startswith(("pflp-work", "pflp-sweep"))]

    async def visit():
        tab = TuneTab(lambda: MAPS[0], print)
        tab._tune(ENDLESS)
        tab._clicked("view", "table1")
        view = tab._batch_views["table1"]
        view.run_controls._handle_msg({"name": "run"})
        await until(lambda: view.runner.summary is not None and tab.live_runs.status)
        tab.close()
        await until(lambda: not busy() and len(asyncio.all_tasks()) <= 2)
        assert not view.runner.results.complete
        return weakref.ref(tab)

    tab = run(visit())
    gc.collect()
    assert tab() is None
