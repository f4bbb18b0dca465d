"""A solution goes out of Watch as a table, and comes in as one."""

import io

import pandas as pd
import pytest

import pflp
from tests.support.watching import Watcher, on_a_loop

VILLAGES = {"example": "villages", "r": "4"}
POSITIONS = [1, 0, 3, 2, 2, 0, 1, 3]


def table(rows, heading="point,position"):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).encode()


@on_a_loop
async def test_watchs_own_file_reopens_as_its_solution_and_the_search_goes_on_from_there():
    watcher = await Watcher({"r": "6", "step": "12"}).open()
    positions = watcher.player.shown.positions.tolist()
    name, data = await watcher.export("solution")
    await watcher.ask(do="reset")
    before = watcher.picture()
    await watcher.upload(name, data)
    assert not watcher.error and watcher.player.shown.positions.tolist() == positions
    await watcher.ask(do="finish")
    expected = pflp.solve(pflp.example("swiss-towns"), pflp.Popmusic(r=6), start=positions)
    assert watcher.player.shown.positions.tolist() == expected.positions.tolist()
    await watcher.undo()
    assert watcher.picture() == before


@pytest.mark.parametrize(
    "data",
    [
        table(reversed(list(enumerate(POSITIONS)))),
        table(enumerate(POSITIONS), "Point,Position").replace(b",", b";").replace(b"\n", b"\r\n"),
        table([(float(k), 7, 7, x) for x, k in enumerate(POSITIONS)], "position,x,y,point"),
    ],
    ids=["in another order", "from a spreadsheet", "with other columns"],
)
@on_a_loop
async def test_any_solvers_table_opens_also_in_a_race(data):
    watcher = await Watcher(VILLAGES | {"rival": "tabu"}).open()
    await watcher.upload("mine.csv", data)
    assert not watcher.error
    assert [runner.shown.positions.tolist() for runner in watcher.tab.scene.runners] == [POSITIONS] * 2


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (list(enumerate(POSITIONS))[1:], "it has 7 points, not 8"),
        (list(enumerate(POSITIONS, start=1)), "from 0 to 7"),
        ([(x, 4) for x in range(8)], "from -1 to 3"),
        ([(x, 0.5) for x in range(8)], "whole number"),
        ([(x // 2, 0) for x in range(8)], "each point must come once"),
    ],
)
@on_a_loop
async def test_a_wrong_one_is_refused_with_its_cause_and_changes_nothing(rows, cause):
    watcher = await Watcher(VILLAGES | {"step": "2"}).open()
    before = watcher.picture()
    await watcher.upload("mine.csv", table(rows))
    assert "mine.csv" in watcher.error and cause in watcher.error
    assert watcher.picture() == before


@on_a_loop
async def test_the_solution_of_another_map_of_the_same_size_is_refused():
    other = await Watcher({"example": "uniform", "n": "8"}).open()
    watcher = await Watcher(VILLAGES).open()
    await watcher.upload(*await other.export("solution"))
    assert "its points lie elsewhere" in watcher.error


@on_a_loop
async def test_a_spoilt_coordinate_does_not_make_it_another_map():
    watcher = await Watcher(VILLAGES | {"step": "2"}).open()
    _, data = await watcher.export("solution")
    rows = pd.read_csv(io.BytesIO(data))
    rows.loc[3, "x"] = None
    await watcher.upload("edited.csv", rows.to_csv(index=False).encode())
    assert not watcher.error and watcher.player.shown.positions.tolist() == rows["position"].tolist()
