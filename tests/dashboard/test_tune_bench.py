"""Budgets, baselines, links and tuning in the Tune tab, without a browser."""

import asyncio
import functools
from urllib.parse import parse_qsl

import numpy as np
import pytest

import pflp
from pflp.dashboard.tune import finder
from pflp.dashboard.tune.axes import options
from pflp.dashboard.tune.descent_chart import descent, plotted_measures
from pflp.dashboard.tune.links import followed, link
from pflp.dashboard.tune.methods import NOW, captions
from pflp.dashboard.tune.work import TuneWork
from pflp.lab.tuning import Tuner
from pflp.replay.links import follow
from tests.support.tuning import choose, idle, open_view, picture, press, reloaded, said, stored, tab_on, until

MAP = pflp.generate(60, density=2)


def test_the_work_limit_outlasts_a_preset_and_can_be_lifted():
    async def use():
        tab = tab_on(MAP)
        choose(tab.sliders.form, "work_limit", 2000)
        for preset, method in [("Greedy", pflp.Whole(optimiser="greedy")), ("Annealing", pflp.Whole())]:
            choose(tab.preset_form, "preset", preset)
            await idle()
            assert tab.preset_form.values["preset"] == preset
            assert tab.history.now.result(NOW).f == pflp.solve(MAP, method.replace(work_limit=2000)).f
        assert repr((await reloaded(stored(tab), MAP)).history.now.methods) == repr(tab.history.now.methods)
        choose(tab.sliders.form, "work_limit", "much")
        assert tab.sliders.form.refusal == "Work limit must be a whole number from 1,000 to 1,000,000,000, or none."
        choose(tab.sliders.form, "work_limit", None)
        assert tab.history.now.methods[NOW].work_limit is None and not tab.sliders.form.refusal
        await idle()

    asyncio.run(use())


def test_vary_leaves_out_what_has_no_effect():
    with_tabu, with_annealing = (options(pflp.Popmusic(optimiser=each)) for each in ("tabu", "annealing"))
    assert "min_tenure" in with_tabu.keys() - with_annealing.keys()
    assert with_annealing.keys() - with_tabu.keys() == {"start_temperature", "end_temperature"}
    assert "iterations_per_point" not in options(pflp.Whole(optimiser="greedy"))


def test_runs_are_named_by_what_differs():
    assert captions({NOW: pflp.Popmusic(r=6), "A": pflp.Popmusic()}) == {NOW: "Now: r = 6", "A": "A: r = 30"}
    assert captions({NOW: pflp.Auto(work_limit=5000), "A": pflp.Auto()})["A"] == "A: work_limit = none"
    many = captions({NOW: pflp.Popmusic(r=6, m=9), "A": pflp.Popmusic(), "B": pflp.Popmusic(border="fixed")})
    assert list(many.values()) == ["Now: r = 6, m = 9", "A: defaults", "B: border = fixed"]
    mixed = captions({NOW: pflp.Tabu(), "A": pflp.Whole(), "B": pflp.Popmusic()})
    assert list(mixed.values()) == ["Now: Tabu", "A: Whole, optimiser = annealing", "B: Popmusic, r = 30"]


@pytest.mark.slow
def test_unknown_work_is_said_to_be_so_and_hiding_gets_its_own_curve():
    async def use():
        tab = tab_on(MAP, pflp.Whole(optimiser=lambda sub: np.zeros(sub.instance.n, int)))
        await idle()
        assert "<td>unknown</td>" in str(picture(tab))
        chart = descent(tab.history.now, "f")
        assert chart.heading.endswith("work is unknown for Now") and len(chart.layers) == 2

        choose(tab.preset_form, "preset", "POPMUSIC(10)")
        choose(tab.sliders.form, "objective", "hidden")
        await idle()
        hidden = pflp.solve(MAP, pflp.Popmusic(r=10, objective="hidden")).hidden
        assert f">{hidden:g} hidden<" in str(picture(tab)) and plotted_measures(tab.history.now) == ["f", "hidden"]
        curve, _ = descent(tab.history.now, "hidden").layers
        assert np.expm1(curve["y"][-1]) == pytest.approx(hidden)

        view = open_view(tab, "sweep")
        choose(view.run_on_form, "source", "As in Live")
        await press(view, "run")
        assert view.batch.summary.findings.measure == "hidden"
        assert "objective = hidden" in view.batch.summary.fixed and "border" not in view.batch.summary.fixed

    asyncio.run(use())


@pytest.mark.slow
def test_generated_instances_can_have_several_sizes():
    async def use():
        tab = tab_on(MAP)
        view = open_view(tab, "sweep")
        choose(view.run_on_form, "n", "20, 0")
        assert view.run_on_form.refusal.startswith("Points in each must be a whole number from 1")
        choose(view.run_on_form, "n", "20:60:20")
        choose(view.run_on_form, "count", 2)
        await press(view, "run")
        assert tab.runs().groupby("n")["instance"].nunique().to_dict() == {20: 2, 40: 2, 60: 2}
        assert view.batch.summary.sizes == ["n = 20", "n = 40", "n = 60"]

    asyncio.run(use())


@pytest.mark.parametrize("instance", [pflp.example("germany", p=2), pflp.generate(30, 5, p=8, clustered=True)])
def test_a_link_holds_the_pins_and_the_instance(instance):
    methods = {NOW: pflp.Popmusic(r=6, preferences=True), "C": pflp.Whole(end_temperature=0.2, work_limit=5000)}
    work = TuneWork(instance, methods).with_choices("live", right="C", against="seconds")
    text, has_instance = link(work)
    query = dict(parse_qsl(text))
    opened, complaints = followed(TuneWork.first(instance, None), query)
    assert repr(opened.methods) == repr(methods) and opened.choices == work.choices and not complaints
    in_watch = follow(query, None, pytest.fail).timeline.instance
    assert has_instance and np.array_equal(in_watch.indices, instance.indices)
    assert not link(TuneWork(MAP, methods))[1]


def test_what_is_wrong_in_a_link_is_named_and_the_rest_opens():
    first = TuneWork.first(MAP, None)
    query = {"live": "1", "A": "exact", "B": "popmusic", "B.r": "9999", "B.m": "7", "left": "Z"}
    work, complaints = followed(first, query)
    assert repr(work.methods) == "{'Now': Popmusic(), 'B': Popmusic(m=7)}" and len(complaints) == 3
    assert followed(first, query | {"live": "2"}) == (
        first,
        ["This link has version 2, and this pflp reads version 1."],
    )


async def tab_to_tune():
    tab = tab_on(MAP)
    view = open_view(tab, "sweep")
    choose(view.run_on_form, "n", "100")
    choose(view.run_on_form, "count", 4)
    choose(tab.sliders.form, "work_limit", 10_000)
    await idle()
    return tab


@pytest.mark.slow
def test_tuning_moves_the_sliders_and_pins_the_result_beside_the_start_in_one_step(monkeypatch):
    monkeypatch.setattr(finder, "Tuner", functools.partial(Tuner, trials=8))
    start = pflp.Popmusic(work_limit=10_000)
    expected = pflp.tune([pflp.generate(100, seed) for seed in range(4)], start, trials=8)

    async def use():
        tab = await tab_to_tune()
        before = stored(tab)
        tab.finder.clicked("find", "")
        await idle()
        work = tab.history.now
        assert repr(work.methods) == repr({NOW: expected.best, "A": pflp.Popmusic(), "B": start, "C": expected.best})
        assert (work.view, work.choices["live"]["left"], work.choices["live"]["right"]) == ("live", "B", "C")
        assert tab.sliders.form.values["r"] == expected.best.r and expected.findings()[0] in work.tuned[1]
        assert (await reloaded(stored(tab), MAP)).history.now.tuned == work.tuned
        tab.clicked("unpin", "C")
        assert not tab.history.now.tuned[1]
        tab.history.undo()
        tab.history.undo()
        assert stored(tab) == before
        await idle()

    asyncio.run(use())


@pytest.mark.slow
def test_tuning_that_is_cancelled_or_refused_changes_nothing():
    async def use():
        tab = await tab_to_tune()
        before = stored(tab)
        tab.finder.clicked("find", "")
        await until(lambda: "<progress" in tab.finder.controls.markup and '"0.000"' not in tab.finder.controls.markup)
        tab.finder.clicked("cancel", "")
        await idle()
        assert stored(tab) == before and "Find the best" in tab.finder.controls.markup
        choose(tab.batch_views["sweep"].run_on_form, "source", "As in Live")
        tab.finder.clicked("find", "")
        await idle()
        assert said(tab)[1].startswith("Tuning needs two instances or more")

    asyncio.run(use())
