"""Runs that hide labels, search the whole map or have a work limit: their words, pictures, links and files."""

import json
import re

import numpy as np
import pytest

import pflp
from pflp.dashboard.watch import panels
from pflp.dashboard.watch.scene import Scene
from pflp.replay import narration, saved_runs
from pflp.replay.links import link
from pflp.replay.narration import racing
from pflp.replay.narration.pseudocode import listings
from pflp.replay.player import Player
from pflp.replay.race import raced, usual_rival
from tests.support.own_functions import outside_solver
from tests.support.playing import CROWD, do, from_link, picture_of

TOWNS = pflp.example("swiss-towns")
SOURCE = {"example": "swiss-towns", "p": 4}
OPTIMISERS = ("tabu", "annealing", "greedy", "descent")
HIDING = [
    *(pflp.Popmusic(r=5, iterations_per_point=1, optimiser=name, objective="hidden") for name in OPTIMISERS),
    *(pflp.Whole(iterations_per_point=1, optimiser=name, objective="hidden") for name in OPTIMISERS),
    pflp.Auto(effort="fast", objective="hidden"),
]
OTHERS = [
    *(pflp.Whole(iterations_per_point=1, optimiser=name) for name in OPTIMISERS),
    pflp.Popmusic(r=5, optimiser="greedy"),
    pflp.Popmusic(r=5, optimiser="descent"),
    pflp.Popmusic(r=5, work_limit=5000),
    pflp.Tabu(work_limit=5000),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", HIDING + OTHERS, ids=repr)
def test_each_move_is_told_and_drawn_as_it_was_made(method):
    player = Player(CROWD.with_priority(1 + np.arange(CROWD.n) % 7), method)
    player.by = "move"
    moves = 0
    while moves < 60 and not player.at_end:
        before = player.shown.working_copy
        shown = do(player, "forward")
        facts, plots = Scene(player).contents()
        text = facts["sentence"]
        assert not re.search(r"(?<!point )\b1 (parts|points|labels|moves)|\(\)|_|np\.|nan|None|\d{9}", text)
        assert any(listing.lit for listing in listings(shown)) and panels.inspector(shown)
        assert plots["map"]["hidden"][:, 2].tolist() == np.flatnonzero(shown.positions == pflp.HIDDEN).tolist()
        if shown.phase == "move":
            moves += 1
            (point,) = np.flatnonzero(before != shown.working_copy)
            assert text.startswith(f"point {point} ")
            assert ("comes back from hiding" in text) == (before[point] == pflp.HIDDEN)
            assert ("into hiding" in text) == (shown.working_copy[point] == pflp.HIDDEN)
    assert moves


@pytest.mark.slow
@pytest.mark.parametrize("method", HIDING + OTHERS, ids=repr)
def test_the_end_is_that_of_solve_and_comes_back_from_a_link_and_a_file(method):
    player = Player(TOWNS, method, SOURCE)
    do(player, "go", 10**6)
    result = pflp.solve(TOWNS, method)
    assert player.shown.positions.tolist() == result.positions.tolist()
    facts, plots = Scene(player).contents()
    assert plots["f"]["f"][-1, 1] == (result.hidden if method.hides else result.f)
    assert ("work limit" in facts["status"]) == (result.stopped == "work limit")
    assert link(player).startswith("v=2&") and json.loads(saved_runs.save(player))["version"] == 3
    linked, complaints = from_link(link(player))
    assert not complaints and picture_of(linked) == picture_of(player)
    assert picture_of(saved_runs.load(saved_runs.save(player), "run.json", pytest.fail)) == picture_of(player)


def test_a_run_that_the_first_formats_can_hold_is_written_in_them():
    player = Player(TOWNS, pflp.Popmusic(r=6), SOURCE)
    saved = json.loads(saved_runs.save(player))
    assert link(player).startswith("v=1&") and saved["version"] == 1 and "work_limit" not in saved["method"][1]


def test_a_label_that_the_visitor_shows_hides_those_in_its_way():
    player = Player(TOWNS, pflp.Popmusic(r=6, objective="hidden"))
    point = int(np.flatnonzero(player.shown.positions == pflp.HIDDEN)[0])
    shown = do(player, "edit", "label", point, 0)
    assert shown.positions[point] == 0 and pflp.evaluate(TOWNS, shown.positions)[0] == 0
    assert "to hiding" in narration.sentence(do(player, "edit", "label", point, pflp.HIDDEN))
    with pytest.raises(pflp.InputError, match="only if the Objective is hidden"):
        Player(TOWNS, pflp.Popmusic()).edit("label", 0, pflp.HIDDEN)


@pytest.mark.slow
@pytest.mark.parametrize("method", [HIDING[0], HIDING[6], *OTHERS[1:4], OTHERS[6]], ids=repr)
def test_a_race_ends_with_the_results_of_solve(method):
    race = raced(Player(TOWNS, method, SOURCE), usual_rival(method))
    race.go(10**9)
    race.work()
    results = [pflp.solve(TOWNS, each) for each in race.methods]
    assert [runner.shown.positions.tolist() for runner in race.runners] == [each.positions.tolist() for each in results]
    _, plots = Scene(race).contents()
    for result, role in zip(results, ("f", "second_f"), strict=True):
        assert plots["f"][role][-1, 1] == (result.hidden if method.hides else result.f)
        assert f"{result.work:,}" in racing.sentence(race)
    assert racing.status(from_link(link(race))[0]) == racing.status(race)


def test_unknown_work_cannot_be_raced():
    with pytest.raises(pflp.InputError, match="the work of outside_solver is unknown"):
        raced(Player(CROWD, pflp.Popmusic(r=5, optimiser=outside_solver)), pflp.Tabu())
