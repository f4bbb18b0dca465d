"""What leaves the Tune tab: its results as a DataFrame, and the state that a browser keeps."""

import asyncio
import copy
import json

import pandas as pd
import pytest

import pflp
from pflp.dashboard.tune.runs import NOW
from pflp.dashboard.tune.tab import TuneTab
from pflp.lab import running
from tests.support.benchmark_files import as_dat
from tests.support.own_functions import descend, nearest
from tests.support.table_files import zipped
from tests.support.tuning import choose, idle, press, upload

MAP = pflp.generate(60, density=2)


def through_json(tab):
    return json.loads(json.dumps(tab.kept(), allow_nan=False))


async def restored(state, method=None):
    tab = TuneTab(lambda: MAP, print, method)
    await tab.restore(state)
    await idle()
    return tab


@pytest.fixture(scope="module")
def used():
    """The state of a tab in which everything was used, and each view's results."""

    async def use():
        tab = TuneTab(lambda: MAP, print)
        choose(tab._source_form, "source", "figure1")
        tab._use_preset("Auto")
        tab._clicked("pin", "")
        tab._use_preset("POPMUSIC(10)")
        choose(tab._live._against_form, "against", "seconds")
        await idle()
        results = {"live": tab.runs()}
        for name in ("table1", "sweep"):
            tab._clicked("view", name)
            view = tab._batch_views[name]
            mine = pflp.generate(250, density=0.1)
            await upload(view, "mine.zip", zipped({f"{mine.name}.dat": as_dat(mine)}))
            if name == "sweep":
                choose(view._first_form, "values", "2, 4, 6")
                choose(view._run_on_form, "seeds", 2)
            await press(view, "run")
            results[name] = tab.runs()
        choose(view._results._comparison_form, "measure", "work")
        await idle()
        return through_json(tab), results

    return asyncio.run(use())


def test_runs_follow_the_view_on_show():
    async def use():
        seen = []
        tab = TuneTab(lambda: MAP, print, on_runs=lambda: seen.append(tab.runs()))
        assert tab.runs().empty and {"instance", "method", "f", "seconds"} <= set(tab.runs())
        await idle()
        tab._clicked("view", "sweep")
        view = tab._batch_views["sweep"]
        choose(view._run_on_form, "source", "live")
        await press(view, "run")
        return seen

    live, before_the_sweep, *_, swept = asyncio.run(use())
    assert before_the_sweep.empty
    for found, expected in ((live, pflp.sweep(MAP, pflp.Popmusic())), (swept, pflp.sweep(MAP, r=[10, 20, 30, 50, 70]))):
        pd.testing.assert_frame_equal(found.drop(columns="seconds"), expected.drop(columns="seconds"), check_like=True)


def test_each_change_is_reported_once():
    async def use():
        seen = []
        tab = TuneTab(lambda: MAP, print, on_change=lambda: seen.append(tab.kept()))
        await idle()
        assert not seen
        steps = [
            lambda: tab._use_preset("Tabu(50n)"),
            lambda: tab._clicked("pin", ""),
            lambda: choose(tab._source_form, "source", "figure1"),
            lambda: choose(tab._live._against_form, "against", "seconds"),
            lambda: tab._clicked("view", "sweep"),
            lambda: choose(tab._batch_views["sweep"]._first_form, "values", "1"),
            lambda: choose(tab._batch_views["sweep"]._run_on_form, "count", 2),
            lambda: tab._clicked("view", "table1"),
            lambda: choose(tab._batch_views["table1"]._form, "source", "uploaded"),
        ]
        for count, step in enumerate(steps, start=1):
            step()
            await idle()
            assert len(seen) == count and seen[-1] == tab.kept()

    asyncio.run(use())


def test_everything_comes_back(used):
    state, results = used

    async def reload():
        tab = await restored(state)
        assert tab.live_runs.error == "" and through_json(tab) == state
        assert tab.live_runs.instance.n == pflp.example("figure1").n
        assert repr(tab.live_runs.methods) == "{'Now': Popmusic(r=10), 'A': Popmusic(), 'B': Auto()}"
        sweep = tab._batch_views["sweep"]
        assert sweep.layout.visible and not tab._batch_views["table1"].layout.visible
        assert [instance.n for instance in sweep.uploaded] == [250]
        assert (sweep.runner.status, sweep.runner.summary.findings.measure) == ("Done: 3 of 3 runs.", "work")
        for name in ("sweep", "table1"):
            tab._clicked("view", name)
            pd.testing.assert_frame_equal(tab.runs(), results[name])

    asyncio.run(reload())


def test_a_sweep_that_was_cut_off_goes_on(monkeypatch):
    solved = []
    is_stuck = True

    def solve(instance, method, cancel):
        if is_stuck and method.r > 20:
            cancel.wait()
        solved.append(method.r)
        return pflp.solve(instance, method, cancel=cancel)

    async def use():
        nonlocal is_stuck
        two_done = asyncio.Event()
        tab = TuneTab(lambda: MAP, print, on_runs=lambda: len(tab.runs()) == 2 and two_done.set())
        tab._clicked("view", "sweep")
        choose(tab._batch_views["sweep"]._run_on_form, "source", "live")
        tab._batch_views["sweep"].clicked("run", "")
        await two_done.wait()
        state = through_json(tab)
        tab.close()
        await idle()

        is_stuck = False
        solved.clear()
        tab = await restored(state)
        view = tab._batch_views["sweep"]
        assert view.runner.status == "Cut off: 2 of 5 runs. Run goes on from them."
        await press(view, "run")
        return tab.runs()

    monkeypatch.setattr(running, "solve", solve)
    runs = asyncio.run(use())
    assert sorted(solved) == [30, 50, 70]
    assert runs["f"].tolist() == [pflp.solve(MAP, pflp.Popmusic(r=r)).f for r in (10, 20, 30, 50, 70)]


def test_a_function_comes_back_only_if_python_gives_it():
    async def use():
        own = pflp.Popmusic(r=5, optimiser=descend, related=nearest)
        state = through_json(await restored(None, own))
        assert (await restored(state, own)).live_runs.methods[NOW].functions() == own.functions()
        runs = (await restored(state)).live_runs
        assert "The run Now could not be restored: it needs the function descend" in runs.error
        assert repr(runs.methods) == "{'Now': Popmusic(), 'A': Popmusic(r=5)}"

    asyncio.run(use())


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def test_damage_to_one_part_spares_the_others(used, caplog):
    junk = [None, -1, 1e300, "x", [], {}, [[]], {"x": 1}, True]
    state = used[0] | {"table1_file": None, "sweep_file": None}
    paths = [path for path in places(state) if len(path) in (1, 2) and path != ("version",)]

    async def reload():
        tab = TuneTab(lambda: MAP, print)
        for number, (*path, last) in enumerate(paths):
            damaged = place = copy.deepcopy(state)
            for key in path:
                place = place[key]
            place[last] = junk[number % len(junk)]
            spared = "table1_runs" if (*path, last)[0] == "sweep_runs" else "sweep_runs"
            await tab.restore({name: damaged[name] for name in ("version", "tab", (*path, last)[0], spared)})
            assert through_json(tab)[spared] == state[spared]
            tab._batch_views[spared.removesuffix("_runs")].runner.results = None
        await tab.restore(state | {"version": 2})
        assert "it was kept in version 2" in tab.live_runs.error
        await idle()

    asyncio.run(reload())
    assert not caplog.records
