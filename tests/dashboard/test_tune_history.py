"""The Tune tab's history: Undo, reloads, and what the browser stores."""

import asyncio
import copy
import json
import random
from pathlib import Path

import pandas as pd
import pytest

import pflp
from pflp.dashboard.tune.methods import NOW
from pflp.lab.runs import columns_of
from pflp.lab.sweep_csv import encode
from tests.support.benchmark_files import as_dat
from tests.support.own_functions import descend, nearest
from tests.support.table_files import zipped
from tests.support.tuning import choose, idle, open_view, picture, press, reloaded, said, stored, tab_on, upload

MAP = pflp.generate(60, density=2)
ZIP = zipped({f"{name}.dat": as_dat(pflp.generate(30, seed, density=2)) for seed, name in enumerate("ab")})
REFUSED_FILES = {"cut.zip": ZIP[:100], "notes.txt": b"Dear all", "empty.csv": encode(columns_of([]), [])}
STORED_IN_VERSION_1 = json.loads(Path(__file__).with_name("tune-work-1.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def sweep_csv():
    return pflp.sweep([pflp.generate(n, density=2) for n in (20, 40)], r=[2, 3]).to_csv(index=False).encode()


async def change_a_control(form, chance):
    field = chance.choice(form.fields)
    if field["type"] == "choice":
        value = chance.choice([each for each in field["options"] if each not in ("exact", "annealing")][:5])
    elif field["type"] == "switch":
        value = not form.values[field["name"]]
    elif field["type"] == "text":
        value = form.values[field["name"]].split(",")[-1]
    else:
        value = field["min"] + chance.randrange(1, 4)
    choose(form, field["name"], value)


def actions_on_show(tab, chance, sweep_csv):
    """What a visitor can do now. Each gives an awaitable."""

    async def click(action):
        tab.clicked(action, chance.choice("ABC"))

    async def choose_instance():
        choose(tab.source_form, "source", chance.choice([f"From Watch: {MAP.name}", "Eight villages"]))

    actions = []
    if tab.history.now.view == "live":
        forms = [tab.sliders.form, tab.preset_form, tab.live.against_form, *tab.live.run_forms.values()]
        actions += [choose_instance, *(lambda each=each: click(each) for each in ("pin", "pin", "unpin", "use"))]
    else:
        view = tab.batch_views["sweep"]
        forms = [form for form in view.forms if form.visible]
        if view.batch.summary:
            forms.append(view.results_view.comparison_form)
        actions += [lambda: press(view, "run")] * 3
        actions += [lambda: upload(view, "mine.zip", ZIP), lambda: upload(view, "runs.csv", sweep_csv)]
    return actions + [lambda form=form: change_a_control(form, chance) for form in forms]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_action_is_undone_exactly_a_refused_file_changes_nothing_and_a_reload_equals_the_state(seed, sweep_csv):
    async def use():
        chance = random.Random(seed)
        tab = tab_on(MAP)
        sweep = open_view(tab, "sweep")
        choose(sweep.run_on_form, "n", "20")
        choose(sweep.run_on_form, "count", 2)
        undone = set()
        for _ in range(25):
            tab.clicked("view", chance.choice(["live", "sweep", "sweep"]))
            await idle()
            work, before = tab.history.now, (picture(tab), stored(tab))
            await chance.choice(actions_on_show(tab, chance, sweep_csv))()
            await idle()
            if tab.history.now is work:
                continue
            after = (picture(tab), stored(tab))
            undone.add(tab.history.to_undo)
            tab.history.undo()
            await idle()
            assert (picture(tab), stored(tab)) == before
            tab.history.redo()
            await idle()
            assert (picture(tab), stored(tab)) == after

        open_view(tab, "sweep")
        await upload(sweep, "mine.zip", ZIP)
        await press(sweep, "run")
        work, to_undo = tab.history.now, tab.history.to_undo
        for name, data in REFUSED_FILES.items():
            await upload(sweep, name, data)
            assert said(tab)[1].startswith(name.split(".")[0])
            assert tab.history.now is work and tab.history.to_undo == to_undo
        tab.clicked("view", "sweep")
        again = await reloaded(stored(tab), MAP)
        assert picture(again) == picture(tab) and stored(again) == stored(tab)
        assert len(undone) >= 6

    asyncio.run(use())


def test_a_drag_is_one_step():
    async def use():
        tab = tab_on(MAP)
        for r, gesture in [(31, 0), (35, 0), (40, 0), (41, 1), (50, 1)]:
            choose(tab.sliders.form, "r", r, gesture)
        for r in (40, 30):
            tab.history.undo()
            assert tab.history.now.methods[NOW].r == tab.sliders.form.values["r"] == r
        assert not tab.history.to_undo
        await idle()

    asyncio.run(use())


def test_runs_follow_the_view_on_show():
    async def use():
        seen = []
        tab = tab_on(MAP, on_runs=lambda: seen.append(tab.runs()))
        assert tab.runs().empty and {"instance", "method", "f", "seconds"} <= set(tab.runs())
        await idle()
        view = open_view(tab, "sweep")
        choose(view.run_on_form, "source", "As in Live")
        await press(view, "run")
        return seen

    live, before_the_sweep, *_, swept = asyncio.run(use())
    assert before_the_sweep.empty
    for found, expected in ((live, pflp.sweep(MAP, pflp.Popmusic())), (swept, pflp.sweep(MAP, r=[10, 20, 30, 50, 70]))):
        pd.testing.assert_frame_equal(found.drop(columns="seconds"), expected.drop(columns="seconds"), check_like=True)


@pytest.mark.slow
def test_everything_comes_back_from_version_1_and_again_from_the_present_one():
    async def reload(entries):
        tab = await reloaded(entries, MAP)
        work = tab.history.now
        assert said(tab) == ["Done: 3 of 3 runs.", ""] and not tab.history.to_undo
        assert work.instance.n == pflp.example("figure1").n and work.choices["live"]["against"] == "seconds"
        assert repr(work.methods) == "{'Now': Popmusic(r=10), 'A': Popmusic(), 'B': Auto()}"
        sweep = tab.batch_views["sweep"]
        assert sweep.layout.visible and sweep.batch.summary.findings.measure == "work"
        assert (sweep.axis_forms[0].values["values"], sweep.run_on_form.values["seeds"]) == ("2, 4, 6", 2)
        [mine] = sweep.batch.file.instances
        assert tab.runs()["work"].tolist() == pflp.sweep(mine, r=[2, 4, 6])["work"].tolist()
        table1 = open_view(tab, "table1")
        await idle()
        assert table1.batch.summary["f"].tolist() == pflp.table1(mine)["f"].tolist()
        assert table1.forms[0].values["source"] == "Uploaded" and table1.batch.file.keys == sweep.batch.file.keys
        tab.clicked("view", "sweep")
        return stored(tab)

    present = asyncio.run(reload(STORED_IN_VERSION_1))
    assert asyncio.run(reload(present)) == present


def test_a_function_comes_back_only_if_python_gives_it():
    async def use():
        own = pflp.Popmusic(r=5, optimiser=descend, related=nearest)
        entries = stored(tab_on(MAP, own))
        assert (await reloaded(entries, MAP, own)).history.now.methods[NOW].functions() == own.functions()
        tab = await reloaded(entries, MAP)
        assert "The run Now could not be restored: it needs the function descend" in said(tab)[1]
        assert repr(tab.history.now.methods) == "{'Now': Popmusic(), 'A': Popmusic(r=5)}"

    asyncio.run(use())


@pytest.mark.slow
def test_damage_to_one_part_spares_the_others(caplog):
    junk = [None, -1, 1e300, "x", [], {}, [[]], {"x": 1}, True]

    async def reload():
        tab = await reloaded(STORED_IN_VERSION_1 | {"table1_file": None, "sweep_file": None}, MAP)
        whole = stored(tab)
        parts = [part for part in whole if part != "version"]
        paths = [[part] for part in parts] + [[part, key] for part in parts for key in whole[part] or {}]
        for number, path in enumerate(paths):
            damaged = copy.deepcopy(whole)
            place = damaged[path[0]] if len(path) > 1 else damaged
            place[path[-1]] = junk[number % len(junk)]
            spared = "table1_runs" if path[0] == "sweep_runs" else "sweep_runs"
            tab.history.restart(tab.history.now.with_batch(spared.removesuffix("_runs"), results=None))
            await tab.restore({name: damaged[name] for name in ("version", "tab", path[0], spared)})
            assert stored(tab)[spared] == whole[spared]
        with pytest.raises(pflp.InputError, match="it has version 3"):
            await tab.restore(whole | {"version": 3})
        await idle()

    asyncio.run(reload())
    assert not caplog.records


def test_another_method_can_be_chosen_while_a_number_is_refused():
    async def use():
        tab = tab_on(MAP)
        choose(tab.sliders.form, "r", 0)
        assert tab.sliders.form.refusal
        choose(tab.sliders.form, "kind", "Tabu alone")
        await idle()
        assert isinstance(tab.history.now.methods[NOW], pflp.Tabu)
        assert tab.sliders.form.values["kind"] == "Tabu alone"

    asyncio.run(use())
