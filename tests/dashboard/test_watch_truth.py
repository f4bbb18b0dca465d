"""What Watch shows agrees with itself, and edits and tables do what the visitor meant."""

import asyncio
import io
import re
import threading
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.cli import main
from pflp.dashboard.watch import levels
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.widgets.background import HEAVY, LONG, in_thread
from pflp.replay import timeline
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do
from tests.support.watching import Watcher, on_a_loop

TOWNS = pflp.example("swiss-towns")
CHUR = TOWNS.names.index("Chur")
MARKS = b"student,test1,test2,test3\nAda,1,5,9\nBob,2,4,1\nCy,4,4,3\n"


def assert_plots_agree_with_words(player):
    facts, plots = Scene(player).contents()
    f, c = pflp.evaluate(player.shown.instance, player.shown.positions, player.shown.method.preferences)
    assert f"f(S) = {f} · c(S) = {c:g}" in facts["status"]
    for name, value in (("f", f), ("c", c)):
        x, y = plots[name][name][-1]
        assert y == pytest.approx(value) and plots[name]["now"][0, :2].tolist() == [x, y]
        assert player.number - 1 <= x <= player.number and (x == player.number or player.shown.tick is not None)


@pytest.mark.parametrize("method", [*METHODS, pflp.Popmusic(r=11)], ids=repr)
@pytest.mark.parametrize("instance", [TOWNS, CROWD], ids=["towns", "crowd"])
def test_the_plots_show_the_solution_that_the_words_describe(instance, method):
    player = Player(instance, method)
    player.by = "move"
    for action in [("forward", 5), ("go", 10**6), ("edit", "delete", 3), ("forward", 9), ("go", 10**6)]:
        do(player, *action)
        assert_plots_agree_with_words(player)
    do(player, "go", max(player.timeline.edits) - 1)
    assert_plots_agree_with_words(player)


@pytest.mark.parametrize("steps", [0, 3, 1000])
@on_a_loop
async def test_back_drops_the_edit_just_made(steps):
    watcher = await Watcher().open()
    await watcher.ask(do="go", step=steps)
    await watcher.edit("delete", CHUR)
    await watcher.ask(do="back")
    assert "dropped" in watcher.facts["note"] and "edits" not in watcher.facts["link"]
    await watcher.ask(do="finish")
    assert watcher.player.shown.positions.tolist() == pflp.solve(TOWNS, pflp.Popmusic(r=6)).positions.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 1, 1000])
@pytest.mark.parametrize("change", [("p", "8"), ("r", 9), ("kind", "Auto")])
@on_a_loop
async def test_the_edits_of_the_points_outlast_a_change_of_p_or_of_the_method(change, step):
    watcher = await Watcher().open()
    await watcher.ask(do="go", step=2)
    await watcher.edit("delete", CHUR)
    await watcher.ask(do="step")
    await watcher.edit("add", 300, 200)
    await watcher.ask(do="go", step=step)
    await watcher.choose(*change)
    await watcher.ask(do="finish")
    names = watcher.facts["names"]["points"]
    assert "Chur" not in names and names[-1] == "New 71" and watcher.controls[change[0]] == change[1]
    linked = await Watcher(dict(parse_qsl(watcher.facts["link"]))).open()
    assert linked.player.shown.positions.tolist() == watcher.player.shown.positions.tolist()


@on_a_loop
async def test_reset_after_an_edit_keeps_the_link_or_says_that_it_cannot(monkeypatch):
    watcher = await Watcher().open()
    await watcher.ask(do="step", count=4)
    await watcher.edit("delete", CHUR)
    await watcher.ask(do="reset")
    linked = await Watcher(dict(parse_qsl(watcher.facts["link"]))).open()
    assert linked.facts["status"] == watcher.facts["status"] and linked.facts["status"].startswith("Sub-problem 0 ")
    assert "Chur" not in linked.facts["names"]["points"] and not linked.player.shown.positions.any()

    monkeypatch.setattr(timeline, "MOST_EDITS", 2)
    await watcher.edit("delete", 0)
    await watcher.edit("delete", 0)
    assert "Reset keeps the points" in watcher.error
    await watcher.ask(do="reset")
    assert watcher.facts["link"] is None and "link can no longer" in watcher.facts["note"]
    await watcher.edit("delete", 0)
    assert watcher.player.shown.instance.n == TOWNS.n - 3


@pytest.mark.parametrize("method", [pflp.Popmusic(r=6), pflp.Auto()], ids=repr)
def test_step_shows_any_seed_that_the_visitor_picks(method):
    player = Player(TOWNS, method)
    for point in range(TOWNS.n):
        do(player, "go", 0)
        do(player, "edit", "seed", point)
        assert do(player, "forward").step.seed == point


@on_a_loop
async def test_an_edit_that_changes_nothing_is_no_step():
    watcher = await Watcher().open()
    await watcher.edit("seed", 5)
    before = watcher.picture()
    for edit in [("label", 3, 0), ("seed", 5), ("method", "popmusic", {"r": 6})]:
        await watcher.edit(*edit)
        assert watcher.picture() == before and watcher.tab.history.to_undo == "choosing a seed"


def test_added_points_have_names_of_their_own():
    player = Player(TOWNS, pflp.Popmusic())
    for edit in [("add", 1, 1), ("add", 9, 9), ("delete", 0), ("delete", 0), ("add", 20, 20), ("add", 40, 40)]:
        names = do(player, "edit", *edit).instance.names
    assert len(set(names)) == len(names) == TOWNS.n + 2


@on_a_loop
async def test_after_edits_everything_counts_sub_problems():
    watcher = await Watcher({"r": "5", "step": "23", "edits": '[[3,"label",0,2],[4,"seed",9],[9,"delete",1]]'}).open()
    linked = watcher.picture()
    assert watcher.facts["status"].startswith("Sub-problem 20 ")
    assert watcher.facts["timeline"][0] == watcher.layers["f", "now"][0] == 20
    assert watcher.layers["f", "edits"][::4].tolist() == [2, 2, 6]
    await watcher.ask(do="go", step=0)
    await watcher.ask(do="go", step=20)
    assert watcher.picture() == linked and "step=23" in watcher.facts["link"]
    name, data = await watcher.export("csv")
    assert name == "swiss-towns-step20.csv"
    assert pd.read_csv(io.BytesIO(data))["step"].tolist() == sorted([*range(21), 2, 2, 6])
    assert watcher.player.copy().reach(6, 20, lambda _: None) == (8, 23)


# Tables


@pytest.mark.parametrize("text", ["name,x,y\n", "name,x,y\nA,,\nB,,\n", "name,x,y\nA,inf,1\n", "name,x,y\n,1,2\n"])
@on_a_loop
async def test_a_table_with_no_usable_points_is_refused(text, tmp_path, capsys):
    watcher = await Watcher().open()
    await watcher.upload("none.csv", text.encode())
    assert watcher.error.startswith("none.csv") and watcher.player.shown.instance.n == TOWNS.n
    (tmp_path / "none.csv").write_text(text)
    assert main(["solve", str(tmp_path / "none.csv")]) == 2
    out, err = capsys.readouterr()
    assert not out and "none.csv" in err and err.count("\n") == 1


@on_a_loop
async def test_a_tables_columns_label_size_and_p_can_be_chosen():
    watcher = await Watcher().open()
    await watcher.upload("marks.csv", MARKS)
    assert [field["name"] for field in watcher.tab.source_form.fields if not field["folded"]] == ["example"]
    await watcher.choose("y", "test3")
    first = watcher.player.shown.instance.geometry
    assert np.argsort(first.points[:, 1]).tolist() == [1, 2, 0]
    await watcher.edit("delete", 2)
    await watcher.choose("font_size", 20)
    await watcher.choose("p", "8")
    instance = watcher.player.shown.instance
    assert (instance.p, instance.names) == (8, ("Ada", "Bob"))
    np.testing.assert_allclose(instance.geometry.points, first.points[:2])
    sizes = [boxes[0, 2:] - boxes[0, :2] for boxes in (first.boxes, instance.geometry.boxes)]
    np.testing.assert_allclose(sizes[1], 2 * sizes[0])

    before = watcher.picture()
    await watcher.choose("x", "student")
    assert "x column needs numbers" in watcher.error and watcher.picture() == before


@on_a_loop
async def test_a_table_whose_columns_cannot_be_told_opens_once_they_are_chosen():
    watcher = await Watcher().open()
    await watcher.upload("odd.csv", b"name,x,y,east,north\nA,left,up,1,2\nB,right,down,3,4\n")
    assert "x column" in watcher.error and not watcher.tab.history.to_undo
    await watcher.choose("x", "east")
    assert "y column" in watcher.error
    await watcher.choose("y", "north")
    assert watcher.facts["caption"] == "odd: 2 points"


@pytest.mark.parametrize(
    "data",
    [
        b"name,email\nAda,a@b\nBob,c@d\n",
        b"a\n1\n2\n",
        b"A,1,2\nB,3,4\n",
        b'name,x,y\nA,"1,000","2,500"\nB,"3,000","1,200"\n',
        b"name,lon,lat\nA,600000,200000\nB,700000,146000\n",
        "name,x,y\nZürich,1,2\nGenève,3,4\n".encode("latin1"),
        "name,x,y\nМосква,1,2\nКиев,3,4\n".encode("cp1251"),
    ],
    ids=range(7),
)
@on_a_loop
async def test_a_message_about_a_table_names_only_controls_that_are_on_show(data):
    watcher = await Watcher().open()
    await watcher.upload("table.csv", data)
    assert watcher.error and not re.search(r"--\w|\w=|\w_\w|pflp label|option", watcher.error)
    labels = [field["label"] for field in watcher.tab.source_form.fields]
    assert all(label in labels for label in re.findall(r"(?:x|y|Text) column", watcher.error))


@on_a_loop
async def test_a_table_may_hold_the_name_of_the_saved_runs_format():
    watcher = await Watcher().open()
    await watcher.upload("files.csv", b"name,x,y\npflp-run,1,2\nother,3,4\n")
    assert watcher.facts["names"]["points"] == ["pflp-run", "other"]


# Optimum


@on_a_loop
async def test_one_proof_serves_all_who_ask_and_holds_up_no_upload(monkeypatch):
    has_begun, may_end, proofs = threading.Event(), threading.Event(), []

    def slow_solve(*args, **kwargs):
        proofs.append(args)
        has_begun.set()
        may_end.wait()
        return pflp.solve(*args, **kwargs)

    monkeypatch.setattr(levels, "solve", slow_solve)
    query = {"example": "uniform", "n": "40", "points_seed": "77"}
    watchers = [await Watcher(query).open() for _ in range(10)]
    for watcher in watchers:
        watcher.tab._handle_msg({"do": "optimum"})
    try:
        await asyncio.to_thread(has_begun.wait)
        for queue in (HEAVY, LONG):
            await asyncio.wait_for(in_thread(lambda: None, queue=queue), 30)
    finally:
        await watchers[0].do(may_end.set)
    optimum = pflp.solve(pflp.generate(40, 77), pflp.Exact()).f
    assert [watcher.facts["levels"] for watcher in watchers] == [{"bound": f"optimum {optimum}"}] * 10
    assert len(proofs) == 1


def test_a_proof_that_its_visitor_left_is_not_handed_on():
    player, gone = Player(pflp.generate(60, 78, density=2), pflp.Popmusic()), threading.Event()
    gone.set()
    levels.optimum(player, gone)
    level = levels.optimum(player, threading.Event())
    assert (level.caption, level.value) == ("optimum", pflp.solve(player.shown.instance, pflp.Exact()).f)
