"""The Watch tab's state, links, saved runs and exports, without a browser."""

import io
import json
import math
import tracemalloc
import xml.etree.ElementTree as ET
from contextlib import suppress
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import pflp
from pflp.dashboard.watch import exports, panels
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.watch.frames import Frames
from pflp.plots.printing import still
from pflp.replay import inspection, narration, saved_runs, timeline
from pflp.replay.links import follow, link
from pflp.replay.player import BY, Player
from tests.support.reference import Problem
from tests.support.released import RELEASED

CROWD = pflp.generate(40, 3, density=2.5)
METHODS = [
    pflp.Popmusic(r=5, iterations_per_point=3),
    pflp.Popmusic(r=5, iterations_per_point=1, optimiser="annealing", border="fixed", preferences=True),
    pflp.Tabu(iterations_per_point=8),
    pflp.Auto(effort="fast", preferences=True),
]


def do(player, action, *args):
    getattr(player, action)(*args)
    player.work()
    return player.shown


def picture_of(player):
    shown, picture = player.shown, Frames().picture(player)
    maps = {role: rows.tolist() for role, rows in (picture.scenes["map"] | picture.scenes["zoom"]).items()}
    return shown.positions.tolist(), shown.in_o.tolist(), picture.status, picture.sentence, maps


def from_link(text):
    complaints = []
    player = follow(dict(parse_qsl(text)), None, complaints.append)
    player.work()
    return player, " ".join(complaints)


actions = st.one_of(
    st.tuples(st.just("forward"), st.integers(1, 9)),
    st.tuples(st.sampled_from(["back", "next_improvement"])),
    st.tuples(st.just("go"), st.integers(0, 70)),
    st.tuples(st.just("by"), st.sampled_from(BY), st.booleans()),
    st.tuples(st.just("edit"), st.just("label"), st.integers(0, 20), st.integers(0, 3)),
    st.tuples(st.just("edit"), st.sampled_from(["seed", "delete"]), st.integers(0, 20)),
    st.tuples(st.just("edit"), st.just("add"), st.integers(0, 90), st.integers(0, 70)),
    st.tuples(st.just("edit"), st.just("drag"), st.integers(0, 20), st.integers(0, 90), st.integers(0, 70)),
    st.tuples(st.just("edit"), st.just("method"), st.sampled_from(METHODS)),
)


@given(st.sampled_from(METHODS), st.lists(actions, max_size=14))
@settings(max_examples=150)
def test_any_way_to_a_place_shows_what_stepping_straight_there_does(method, sequence):
    player, frames = Player(CROWD, method), Frames()
    for action, *args in sequence:
        if action == "by":
            player.by, player.skip = args
        elif not (args[:1] == ["seed"] and player.shown.method.kind == "tabu"):
            do(player, action, *args)
        for frames.panel in ("code", "inspector"):
            json.dumps(frames.next(player))

    straight = Player(CROWD, player.timeline.method, edits=player.timeline.edits)
    straight.skip = False
    for _ in range(player.place[0]):
        do(straight, "forward")
    do(straight, "go", *player.place)
    reopened = saved_runs.load(saved_runs.save(player), "run.json")
    reopened.work()
    assert picture_of(player) == picture_of(straight) == picture_of(reopened)
    problem = Problem(player.shown.instance, player.shown.method.preferences)
    s = dict(enumerate(player.shown.positions.tolist()))
    assert player.shown.counts[1:] == (problem.f(s), problem.c(s) / 10)


@pytest.mark.parametrize("method", METHODS, ids=repr)
@pytest.mark.parametrize("by", BY)
@pytest.mark.parametrize("jump", [False, True])
def test_back_undoes_step(method, by, jump):
    player, trail = Player(CROWD, method), []
    player.by = by
    while not player.at_end and len(trail) < 30:
        trail.append(picture_of(player))
        do(player, "forward")
        assert picture_of(player) != trail[-1]
    if jump:  # forgets the way here
        do(player, "go", *player.place)
    for expected in reversed(trail):
        do(player, "back")
        assert picture_of(player) == expected


@pytest.mark.parametrize("method", [*METHODS, pflp.Popmusic(r=3, optimiser="exact")], ids=repr)
def test_the_timeline_is_the_run_that_solve_makes(method, monkeypatch):
    monkeypatch.setattr(timeline, "_CHECKPOINT_BYTES", 1000)
    player, steps = Player(CROWD, method), list(pflp.steps(CROWD, method))
    player.timeline._interval = 0  # a checkpoint at every chance, and so thinning too
    better = [step.number for step in steps if step.outcome == pflp.Outcome.NEW_BEST]
    assert [do(player, "next_improvement").replayed.index for _ in better] == better
    assert do(player, "go", math.inf).positions.tolist() == pflp.solve(CROWD, method).positions.tolist()
    for step in steps[::-3]:
        assert do(player, "go", step.number).replayed.step.moves == step.moves


def test_quiet_seeds_are_skipped_only_in_the_display():
    player, seen = Player(pflp.example("swiss-towns"), pflp.Popmusic()), []
    while not player.at_end:
        seen.append(do(player, "forward").replayed.index)
    steps = list(pflp.steps(player.timeline.instance, pflp.Popmusic()))
    assert seen[:-1] == [step.number for step in steps[:-1] if step.local_before[0]] and seen[-1] == len(steps) > len(
        seen
    )


def test_hands_on():
    player = Player(CROWD, pflp.Popmusic(r=5))
    before = do(player, "forward", 3).positions.copy()
    do(player, "edit", "seed", 33)
    assert do(player, "forward").replayed.step.seed == 33
    do(player, "go", 3)
    do(player, "edit", "method", pflp.Popmusic(r=9))
    do(player, "edit", "method", pflp.Popmusic(r=8))
    assert list(player.timeline.edits) == [4] and Frames().picture(player).scenes["f"]["edits"][:, 0].tolist() == [4]
    assert (
        do(player, "go", math.inf).positions.tolist()
        == pflp.solve(CROWD, pflp.Popmusic(r=8), start=before).positions.tolist()
    )
    kept = picture_of(player)
    for edit in (("label", 40, 0), ("label", 0, 4), ("add", math.nan, 0), ("delete", -1)):
        with pytest.raises(pflp.InputError):
            player.edit(*edit)
    assert picture_of(player) == kept and do(player, "go", math.inf).finished
    do(player, "edit", "delete", 0)
    assert (do(player, "reset").instance.n, player.shown.method.r, player.timeline.edits) == (39, 8, {})


def test_a_whole_run_on_a_swiss_sized_map_stays_under_200_mb():
    tracemalloc.start()
    player = Player(pflp.generate(13_206, density=2), pflp.Popmusic())
    do(player, "go", math.inf)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert player.timeline.end > 13_206 and peak < 200e6


def test_the_inspector_and_the_narration_tell_what_the_search_did():
    player = Player(CROWD, pflp.Popmusic(r=8, min_candidates=1, candidate_factor=0.3, iterations_per_point=3))
    player.by, problem, told = "move", Problem(CROWD), set()
    while player.place[0] < 25:
        trial = player.shown.trial
        shown = do(player, "forward")
        text = narration.sentence(shown)
        assert text.count(". ") == 0 and any(lit for _, lines in narration.listings(shown) for _, lit in lines)
        told |= {
            phrase for phrase in ("uphill", "aspiration", "list grew", "outside were not counted") if phrase in text
        }
        if shown.phase == "move":
            move, s = shown.move, {x: trial[x] for x in shown.parts.tolist()}
            listed = inspection.candidate_list(shown.replayed, move.iteration)
            assert listed.deltas.tolist() == [[problem.delta(s, x, k) / 10 for k in range(4)] for x in listed.points]
            assert len(listed.points) == move.candidates
            assert (listed.tenures[listed.points == move.point] > 0).tolist() == [move.aspiration]
            assert dict(zip(*shown.tabu, strict=True))[move.point] == move.tenure
            assert (
                f"point {move.point} moves" in text and f"Δ from {move.delta_before:g} to {move.delta_after:g}" in text
            )
            assert ("aspiration" in text) == move.aspiration and ("uphill" in text) == (move.c > problem.c(s) / 10)
    assert len(told) == 4


def test_a_link_reopens_the_view():
    player, _ = from_link(
        "example=clustered&n=60&points_seed=4&p=8&r=6&preferences=true&tenure_factor=0.5&by=move&skip=false"
    )
    do(player, "go", 5)
    do(player, "edit", "method", pflp.Tabu(m=7))
    do(player, "forward", 4)
    again, complaints = from_link(link(player))
    assert player.place == (7, 3) and (picture_of(again), again.by, again.skip, complaints) == (
        picture_of(player),
        "move",
        False,
        "",
    )
    assert link(Player(CROWD, pflp.Tabu())) is None


@pytest.mark.parametrize(
    "wrong",
    ["r=0", "r=99999", "r=1.5", "r=", "n=1000000000", "p=3", "example=/etc/passwd", "method=exact", "step=-1", "tick=x",
     "tenure_factor=nan", "border=open", "v=2", "by=leap", "edits=[[", "edits=[[1,%22seed%22]]", "edits={}"],
)  # fmt: skip
def test_a_wrong_value_in_a_link_gets_a_message_and_the_default(wrong):
    complaints = []
    player = follow(dict(parse_qsl(wrong, keep_blank_values=True)), None, complaints.append)
    player.work()
    assert len(complaints) == 1 and wrong.split("=")[0] in complaints[0]
    assert picture_of(player) == picture_of(from_link("")[0]) and player.shown.method.changed() == {}


def test_what_version_1_stored_still_opens():
    """Never regenerate these: they stand for what users have kept."""
    player, complaints = from_link(
        "v=1&example=swiss-towns&p=4&method=popmusic&r=5&step=21&edits=[[3,%22label%22,0,2]]"
    )
    assert (picture_of(player)[2], complaints) == ("Sub-problem 20 · f(S) = 37 · c(S) = 66 · best f = 37", "")
    player = saved_runs.load((RELEASED / "run.json").read_bytes(), "run-v1.json")
    player.work()
    assert picture_of(player)[2] == "Sub-problem 7 · move 2 of 16 · f(S) = 5 · c(S) = 12 · best f = 5"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_saved_run_holds_an_uploaded_instance_however_it_is_saved_again(encoding):
    player = Player(pflp.recover(replace(CROWD, geometry=None)), METHODS[0])
    do(player, "go", 7, 6)
    data = saved_runs.save(player).decode().replace("\n", "\r\n").encode(encoding)
    again = saved_runs.load(data, "run.json")
    again.work()
    assert saved_runs.is_saved_run(data, "renamed.txt") and picture_of(again) == picture_of(player)
    assert again.shown.instance.geometry.kind == "reconstructed"


junk = st.recursive(
    st.none() | st.integers(-2, 10**20) | st.floats() | st.sampled_from(["", "AAAA", "seed", "method", "auto"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["r", "name", "p"]), inner, max_size=2),
    max_leaves=5,
)


@given(st.data())
@settings(max_examples=400)
def test_a_damaged_saved_run_is_refused_or_opens(data):
    document = place = json.loads((RELEASED / "run.json").read_bytes())
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not (place[key] and isinstance(place[key], dict | list) and data.draw(st.integers(0, 4))):
            break
        place = place[key]
    place[key] = data.draw(junk)
    with suppress(pflp.InputError):
        player = saved_runs.load(json.dumps(document).encode(), "run.json")
        player.work()
        assert Frames().next(player)["status"].startswith("Sub-problem")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:900], "run.json, line .*cut short"),
        (lambda data: data.replace(b'"version": 1', b'"version": 2'), "upgrade pflp"),
        (lambda data: data.replace(b'"indptr"', b'"other"'), "'indptr' is missing"),
        (lambda data: data.replace(b'"r": 5', b'"r": 99999'), "r must be a whole number from 1 to 150"),
        (lambda data: b"[" * 200_000, "damaged"),
        (lambda data: b"[" + b"0," * 2_000_000, "limit"),
    ],
)
def test_a_damaged_saved_run_gets_its_cause(damage, cause):
    with pytest.raises(pflp.InputError, match=cause):
        saved_runs.load(damage(saved_runs.save(Player(CROWD, METHODS[0]))), "run.json")


def test_exports_show_the_run_and_keep_text_as_text():
    names = ("<b>&", "$x$", "=1+1\x01")
    player = Player(
        replace(pflp.example("figure1"), names=names), pflp.Popmusic(preferences=True), start=np.array([3, 1, 0])
    )
    player.by = "move"
    shown = do(player, "forward", 2)
    assert "<b>&" not in panels.inspector(shown) + panels.matrix(shown)
    picture = Frames().picture(player)
    texts = [element.text for element in ET.fromstring(still(picture, "svg")).iter("{http://www.w3.org/2000/svg}text")]
    assert {"<b>&", "$x$", picture.status} <= set(texts)
    assert Image.open(io.BytesIO(still(picture, "png"))).size == (2240, 1260)

    player = Player(CROWD, METHODS[0])
    player.skip = False
    do(player, "go", 9)
    expected = pflp.solve(CROWD, METHODS[0]).history.drop(columns="seconds")[:10]
    assert pd.read_csv(io.BytesIO(exports.history(player))).values.tolist() == expected.values.tolist()
    assert Image.open(io.BytesIO(list(exports.film(player, 2, 4))[-1])).n_frames == 3 and player.place == (9, None)
    player.by = "move"
    with pytest.raises(pflp.InputError, match="more than 150 frames"):
        list(exports.film(player, 0, 999))


def test_a_saved_solution_survives_a_replay_that_differs():
    player = Player(CROWD, METHODS[0])
    saved = do(player, "go", 9).positions.tolist()
    handler = CommandHandler(None, None, {})
    handler.player = saved_runs.load(saved_runs.save(player).replace(b'"r": 5', b'"r": 2'), "run.json")
    assert "do not replay" in handler.answer({"do": "loaded"}, math.inf)["error"]
    assert handler.player.shown.positions.tolist() == saved


@pytest.mark.parametrize("edits", ['[[2,"seed",999]]', '[[5000,"seed",1]]'])
def test_edits_that_cannot_be_made_are_dropped(edits):
    handler = CommandHandler(None, None, {"edits": edits, "step": "9999"})
    assert "are dropped" in handler.answer({"do": "hello"}, math.inf)["error"]
    frame = handler.answer({"do": "finish"}, math.inf)
    assert "error" not in frame and handler.player.shown.counts[1] == pflp.solve(handler.instance(), pflp.Popmusic()).f


keys = st.sampled_from(["do", "count", "step", "kind", "values", "by", "name"])


@given(st.lists(st.dictionaries(keys, junk | st.sampled_from(["step", "go", "edit", "options", "panel"])), max_size=4))
def test_whatever_a_browser_sends_gets_a_frame(commands):
    handler = CommandHandler(CROWD, METHODS[0], {})
    for command in commands:
        assert "went wrong" not in handler.answer(command, 0.01).get("error", "")
