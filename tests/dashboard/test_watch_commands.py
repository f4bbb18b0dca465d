"""The Watch tab's commands and exports, without a browser."""

import io
import math
import threading
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import pflp
from pflp.dashboard.watch import exports, panels
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.watch.offline import recording
from pflp.dashboard.watch.scene import Scene
from pflp.replay import narration, saved_runs
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do, junk, picture_of
from tests.support.watching import Browser

VALID = [
    {"do": "step", "count": 3},
    {"do": "step", "count": 1, "brief": 5},
    {"do": "back"},
    {"do": "next"},
    {"do": "finish"},
    {"do": "pause"},
    {"do": "reset"},
    {"do": "hello"},
    {"do": "go", "step": 5},
    {"do": "options", "by": "move", "skip": False},
    {"do": "panel", "name": "inspector"},
    {"do": "explain", "label": 9, "where": "list"},
    {"do": "edit", "kind": "label", "values": [3, 2]},
    {"do": "edit", "kind": "delete", "values": [1]},
    {"do": "edit", "kind": "add", "values": [30, 20]},
    {"do": "edit", "kind": "method", "values": ["tabu", {"m": 7}]},
    {"do": "race", "values": []},
    {"do": "race", "values": ["popmusic", {"r": 3}]},
    {"do": "lesson", "number": 1},
    {"do": "lesson", "number": None},
    {"do": "answer", "choice": 0},
]


def damaged(command):
    return st.tuples(st.sampled_from(list(command)), junk).map(lambda change: command | dict([change]))


@pytest.mark.slow
@given(st.lists(st.sampled_from(VALID) | st.sampled_from(VALID).flatmap(damaged), min_size=3, max_size=10))
def test_after_any_commands_the_browser_holds_the_view(commands):
    handler = CommandHandler(CROWD, METHODS[0], {})
    browser = Browser()
    for command in [*commands, {"do": "pause"}]:
        if command["do"] == "hello":
            browser = Browser()
        frame = handler.answer(command, math.inf)
        assert "went wrong" not in frame.get("error", "")
        browser.take(frame)
    _, plots = handler.scene.contents()
    layers = {(plot, role): rows for plot in plots for role, rows in plots[plot].items() if len(rows)}
    assert browser.drawn() == {key: rows.astype("f4").ravel().tolist() for key, rows in layers.items()}


@pytest.mark.parametrize("command", VALID, ids=str)
def test_each_command_that_the_fuzzer_starts_from_is_obeyed(command):
    handler = CommandHandler(None, None, {"lesson": "growth"})
    handler.answer({"do": "step"}, math.inf)
    frame = handler.answer(command, math.inf)
    assert "error" not in frame
    changed = frame["layers"] or {"options", "panel", "lesson"} & frame.keys()
    assert bool(changed) == (command["do"] != "pause")


def test_a_brief_frame_leaves_out_the_base_and_the_last_frame_of_a_run_does_not():
    handler = CommandHandler(CROWD, METHODS[0], {})
    handler.answer({"do": "hello"}, math.inf)

    def sent(count):
        frame = handler.answer({"do": "step", "count": count, "brief": 5}, math.inf)
        return {(change["plot"], change["role"]) for change in frame["layers"]}

    brief = sent(3)
    assert ("map", "seed") in brief and ("map", "labels") not in brief
    assert {("map", "labels"), ("f", "f")} <= sent(10_000)


def test_leaving_the_lessons_returns_to_the_run_from_before():
    handler = CommandHandler(CROWD, METHODS[0], {})
    handler.answer({"do": "step", "count": 4}, math.inf)
    before = picture_of(handler.scene.player)
    for number in (0, 7, None):
        handler.answer({"do": "lesson", "number": number}, math.inf)
    assert picture_of(handler.scene.player) == before


@pytest.mark.parametrize("edits", ['[[2,"seed",999]]', '[[5000,"seed",1]]'])
def test_edits_that_cannot_be_made_are_dropped(edits):
    handler = CommandHandler(None, None, {"edits": edits, "step": "9999"})
    assert "are dropped" in handler.answer({"do": "hello"}, math.inf)["error"]
    assert "error" not in handler.answer({"do": "finish"}, math.inf)
    assert handler.scene.player.shown.score.f == pflp.solve(pflp.example("swiss-towns"), pflp.Popmusic()).f


def made(player, kind, **fields):
    return exports.export(Scene(player), {"kind": kind, **fields})[1]


def test_pictures_have_a_legend_and_keep_text_as_text():
    instance = replace(pflp.example("figure1"), names=("<b>&", "$x$", "=1+1\x01"))
    player = Player(instance, pflp.Popmusic(preferences=True), start=np.array([3, 1, 0]))
    assert "press" not in narration.sentence(player.shown).lower()
    player.by = "move"
    shown = do(player, "forward", 2)
    assert "<b>&" not in panels.inspector(shown) + panels.matrix(shown)
    status = narration.status(shown, player.number)
    texts = {element.text for element in ET.fromstring(made(player, "svg")).iter("{http://www.w3.org/2000/svg}text")}
    assert {"<b>&", "$x$", status, "seed", "tabu", "moved to", "sub-problem", "c(S)"} <= texts
    assert Image.open(io.BytesIO(made(player, "png"))).size == (2240, 1260)


def test_the_filled_cells_of_the_matrix_add_up_to_c():
    player = Player(pflp.example("figure1"), pflp.Popmusic(preferences=True), start=np.array([3, 1, 0]))
    cells = ET.fromstring(panels.matrix(player.shown)).iterfind(".//td[@class='counted']")
    assert sum(float(cell.text) for cell in cells) == pytest.approx(7)


def test_the_history_and_the_animation_hold_the_run():
    player = Player(CROWD, METHODS[0])
    player.skip = False
    do(player, "go", 9)
    expected = pflp.solve(CROWD, METHODS[0]).history.drop(columns="seconds")[:10]
    assert pd.read_csv(io.BytesIO(made(player, "csv"))).values.tolist() == expected.values.tolist()
    assert Image.open(io.BytesIO(made(player, "gif", first=2, last=4))).n_frames == 3
    assert player.place == (9, None)
    player.by = "move"
    with pytest.raises(pflp.InputError, match="more than 150 frames"):
        made(player, "gif", first=0, last=999)


def descend(sub):
    for part in sub.rng.permutation(sub.n):
        delta = sub.delta(part)
        if delta.min() < delta[sub.positions[part]]:
            sub.move(part, delta.argmin())


def nearest(instance, seed, r):
    points = instance.geometry.points
    return np.argsort(np.hypot(*(points - points[seed]).T))[:r]


def test_a_users_functions_are_stepped_narrated_and_undone():
    method = pflp.Popmusic(r=5, optimiser=descend, related=nearest)
    handler = CommandHandler(CROWD, method, {})
    handler.answer({"do": "options", "by": "move", "skip": True}, math.inf)
    first = next(step for step in pflp.steps(CROWD, method) if step.moves)
    growth = handler.answer({"do": "step"}, math.inf)
    assert "because nearest lists it next" in growth["sentence"]
    frame = handler.answer({"do": "step"}, math.inf)
    assert frame["sentence"].startswith(f"point {first.moves[0].point} moves from")
    assert handler.answer({"do": "back"}, math.inf)["sentence"] == growth["sentence"]
    assert handler.scene.contents()[0]["link"] is None
    handler.answer({"do": "finish"}, math.inf)
    assert handler.scene.player.shown.positions.tolist() == pflp.solve(CROWD, method).positions.tolist()


def test_a_saved_run_of_a_users_function_opens_at_its_solution_and_says_why():
    player = Player(CROWD, pflp.Popmusic(r=5, optimiser=descend))
    positions = do(player, "go", 9).positions.tolist()
    notes = []
    again = saved_runs.load(saved_runs.save(player), "run.json", notes.append)
    again.work()
    assert again.shown.positions.tolist() == positions
    assert (again.shown.method.r, again.shown.method.functions()) == (5, {})
    assert "used descend" in notes[0] and "cannot replay" in notes[0]


@pytest.mark.parametrize("name", ["optimiser", "related"])
def test_no_command_names_a_function(name):
    handler = CommandHandler(CROWD, METHODS[0], {name: "os.system"})
    handler.answer({"do": "edit", "kind": "method", "values": ["popmusic", {name: "os.system"}]}, math.inf)
    assert not handler.scene.player.shown.method.functions()


def test_a_functions_own_exception_comes_with_its_traceback_and_the_page_lives_on():
    def broken(sub):
        return 1 / 0

    handler = CommandHandler(CROWD, pflp.Popmusic(optimiser=broken), {})
    error = handler.answer({"do": "step"}, math.inf)["error"]
    assert "return 1 / 0" in error and "ZeroDivisionError" in error
    handler.answer({"do": "edit", "kind": "method", "values": ["popmusic", {}]}, math.inf)
    assert handler.answer({"do": "step"}, math.inf)["status"].startswith("Sub-problem 1 ")


def test_pause_ends_a_function_that_never_returns():
    running = threading.Event()

    def endless(sub):
        while True:
            sub.move(0, (sub.positions[0] + 1) % 4)
            running.set()

    handler = CommandHandler(CROWD, pflp.Popmusic(optimiser=endless), {})
    handler.answer({"do": "hello"}, math.inf)
    threading.Thread(
        target=lambda: running.wait() and handler.scene.player.timeline.brake.interrupt(), daemon=True
    ).start()
    frame = handler.answer({"do": "step"}, math.inf)
    assert "error" not in frame and not frame["busy"]
    assert handler.scene.player.at_start


def exported(player, **command):
    return exports.export(Scene(player), command)


def test_the_instance_and_the_solution_can_be_taken_to_another_solver(tmp_path):
    player = Player(replace(CROWD, names=("=1+1", *map(str, range(39)))), METHODS[0])
    shown = do(player, "go", 9)
    name, data = exported(player, kind="dat")
    (tmp_path / name).write_bytes(data)
    table = pd.read_csv(io.BytesIO(exported(player, kind="solution")[1]))
    assert pflp.evaluate(pflp.read(tmp_path / name), table["position"]) == (shown.score.f, shown.score.c)
    assert table["in_conflict"].sum() == shown.score.f
    assert table["name"][0] == "'=1+1"


@pytest.mark.slow
def test_twenty_subproblems_of_the_swiss_towns_make_a_small_web_page():
    _, page = exported(Player(pflp.example("swiss-towns"), pflp.Popmusic()), kind="html", first=0, last=20)
    assert len(page) < 4_000_000


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "value"), [("MOST_FRAMES", 100), ("MOST_BYTES", 30_000)])
def test_a_stretch_too_long_for_a_web_page_gets_what_would_fit(monkeypatch, limit, value):
    monkeypatch.setattr(recording, limit, value)
    player = Player(CROWD, METHODS[0])
    with pytest.raises(pflp.InputError, match=r"steps 2 to \d+ would fit") as refusal:
        exported(player, kind="html", first=2, last=999)
    fitting = int(str(refusal.value).split()[-3])
    assert exported(player, kind="html", first=2, last=fitting)[1].startswith(b"<!doctype html>")
