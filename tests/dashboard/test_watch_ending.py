"""The ending and hidden labels, as the Watch tab gives them to a browser."""

import io

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.dashboard.widgets.background import LONG
from tests.support.own_functions import outside_solver
from tests.support.playing import CROWD
from tests.support.watching import Watcher, on_a_loop

pytestmark = pytest.mark.slow
TOWNS = pflp.example("swiss-towns")


async def at_the_end(query=None):
    watcher = await Watcher(query).open()
    await watcher.ask(do="finish")
    await watcher.ask(do="study")
    return watcher


@pytest.mark.parametrize("command", [("try", "larger"), ("try", "hide"), ("look", "optimum")])
@on_a_loop
async def test_each_thing_to_try_does_better_and_survives_a_reload_and_one_undo_takes_it_back(command):
    watcher = await at_the_end()
    before = watcher.picture()
    await watcher.ask(do=command[0], name=command[1])
    await watcher.ask(do="study")
    _, solution = await watcher.export("solution")
    assert pflp.evaluate(TOWNS, pd.read_csv(io.BytesIO(solution))["position"])[0] < 14
    reloaded = await Watcher().open(watcher.tab.history.now.stored())
    await reloaded.ask(do="study")
    assert reloaded.picture() == watcher.picture()
    await watcher.undo()
    await watcher.ask(do="study")
    assert watcher.picture() == before


@pytest.mark.parametrize("name", ["99", "-1", "", "²", "9" * 5000, None, ["effort"]], ids=lambda name: str(name)[:9])
@on_a_loop
async def test_a_view_that_the_ending_lacks_changes_nothing(name):
    watcher = await at_the_end()
    before = watcher.picture()
    for verb in ("look", "try"):
        await watcher.ask(do=verb, name=name)
    assert watcher.picture() == before


@on_a_loop
async def test_an_ending_waits_for_no_long_job():
    with LONG, LONG:
        watcher = await at_the_end({"example": "uniform", "n": "50", "points_seed": "81", "p": "2", "r": "1"})
    assert not watcher.facts["result"]["is_pending"] and "proven" in watcher.facts["result"]["card"]


@on_a_loop
async def test_hiding_keeps_zurich_and_its_solution_opens_again():
    watcher = await at_the_end()
    await watcher.ask(do="try", name="hide")
    name, solution = await watcher.export("solution")
    table = pd.read_csv(io.BytesIO(solution)).set_index("name")
    hidden = table[table["position"] == pflp.HIDDEN]
    assert "Zürich" not in hidden.index and set(hidden["place"]) == {"hidden"} and hidden["x0"].isna().all()
    assert TOWNS.priority[hidden["point"]].sum() == pflp.solve(TOWNS, pflp.Exact(objective="hidden")).hidden
    other = await Watcher().open()
    await other.upload(name, solution)
    assert other.player.shown.positions.tolist() == table["position"].tolist()
    assert other.controls["objective"] == "hidden"


@pytest.mark.parametrize(
    ("cells", "priority"),
    [
        (["5", "900", "7"], [5, 900, 7]),
        (["", "900", "7"], [7, 900, 7]),
        (["-99", "900", "inf"], [900, 900, 900]),
        (["few", "many", "some"], None),
        (["0", "0", ""], None),
    ],
)
@on_a_loop
async def test_a_tables_population_is_its_priority(cells, priority):
    rows = (f"Town {k},{k},{k * k},{cell}\n" for k, cell in enumerate(cells))
    watcher = await Watcher().open()
    await watcher.upload("towns.csv", f"name,x,y,Population 2020\n{''.join(rows)}Nowhere,,,1\n".encode())
    reloaded = await Watcher().open(watcher.tab.history.now.stored())
    for each in (watcher, reloaded):
        instance = each.player.shown.instance
        assert instance.n == 3 and np.array_equal(instance.priority, priority)


@on_a_loop
async def test_unknown_work_is_an_empty_cell_of_the_history():
    watcher = Watcher(instance=CROWD, method=pflp.Popmusic(r=5, optimiser=outside_solver))
    await watcher.open()
    await watcher.ask(do="finish")
    _, history = await watcher.export("csv")
    assert pd.read_csv(io.BytesIO(history))["work"].isna().iloc[-1]
    assert "unknown" in watcher.facts["result"]["card"]
    await watcher.ask(do="race", values=[])
    assert "is unknown" in watcher.error and not watcher.facts["race"]
