"""Each claim of the ending, against every solution of a small map."""

import itertools
import re
import threading

import numpy as np
import pytest

import pflp
from pflp.dashboard.watch import levels
from pflp.dashboard.watch.scene import Scene
from pflp.replay.ending import Ending, remedy
from pflp.replay.narration import ending as words
from pflp.replay.player import Player
from tests.support.own_functions import outside_solver
from tests.support.playing import CROWD, do
from tests.support.reference import Problem

TOWNS = pflp.example("swiss-towns")
N = 7


def small_map(seed, p, has_priority):
    rng = np.random.default_rng(seed)
    instance = pflp.Instance.from_points(
        rng.integers(0, (14, 5) if seed % 3 else 1, (N, 2)), rng.integers(2, 7, (N, 2)), p
    )
    return instance.with_priority(rng.integers(1, 9, N)) if has_priority else instance


def finished(instance, method, start=None):
    player = Player(instance, method, start=start)
    do(player, "go", 10**6)
    return player


def studied(player, view="result"):
    ending = Ending(player)
    ending.study(view, levels.quick_reference, threading.Event())
    return ending


def losses(instance, solutions, hides):
    """For each solution and point, what it costs that the point lacks a free label."""
    is_lost = solutions == pflp.HIDDEN
    for (x, k), others in Problem(instance).conflicts.items():
        for y, m in others:
            is_lost[:, x] |= (solutions[:, x] == k) & (solutions[:, y] == m)
    return is_lost * (instance.priority if hides and instance.priority is not None else 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "p", "has_priority"), [("f", 4, True), ("hidden", 2, False), ("hidden", 4, True)]
)
def test_what_is_avoidable_or_forced_and_the_fewest_moves_are_those_of_brute_force(objective, p, has_priority):
    hides = objective == "hidden"
    every = np.array(list(itertools.product(range(-hides, p), repeat=N)))
    seen = set()
    for seed in range(15):
        instance = small_map(seed, p, has_priority)
        ending = studied(
            finished(instance, pflp.Popmusic(r=(1, 2, 1, N)[seed % 4], border="fixed", objective=objective))
        )
        diagnosis, own = ending.diagnosis, ending.shown.positions
        lost = losses(instance, every, hides)
        own_lost, best_lost = losses(instance, np.array([own, diagnosis.best]), hides)
        assert diagnosis.reference.is_optimal and best_lost.sum() == lost.sum(axis=1).min()
        assert sorted(x for group in diagnosis.groups for x in group.lost) == np.flatnonzero(own_lost).tolist()
        moves = (every != own).sum(axis=1)
        for number, group in enumerate(diagnosis.groups):
            now, least = own_lost[group.points].sum(), lost[:, group.points].sum(axis=1).min()
            assert group.is_avoidable == (least < now)
            seen.add(group.is_avoidable)
            if group.is_avoidable:
                ending.study(number, levels.quick_reference, threading.Event())
                found = ending.remedies[number]
                is_counted = (own_lost == 0) | np.isin(np.arange(N), group.points)
                counted = lost[:, is_counted].sum(axis=1)
                assert losses(instance, found.positions[None], hides)[0, is_counted].sum() == least
                assert found.is_fewest and (found.positions != own).sum() == moves[counted == least].min()
                assert (found.first_gain != own).sum() == moves[counted < now].min()
                assert not hides or pflp.evaluate(instance, found.positions)[0] == 0
    assert seen == {True, False}


@pytest.mark.slow
def test_the_opening_map_ends_with_its_gap_and_says_why_it_was_not_closed():
    ending = studied(finished(TOWNS, pflp.Popmusic(r=6)), 0)
    assert words.state(ending, ending.before) == "56 in conflict"
    assert words.gap(ending) == "The optimum is 6, proven with CP-SAT, so 8 of the 14 are avoidable."
    assert pflp.evaluate(TOWNS, ending.diagnosis.best)[0] == 6
    sentence = words.view_sentence(ending, 0)
    before, after = (
        pflp.evaluate(TOWNS, each)[1] / 2 for each in (ending.shown.positions, ending.remedies[0].positions)
    )
    assert (f"overlaps rises from {before:g} to {after:g}" in sentence) == (after > before)
    assert (
        f"falls from 14 to {pflp.evaluate(TOWNS, ending.remedies[0].positions)[0]}" in sentence and "r = 6" in sentence
    )


@pytest.mark.slow
def test_without_cp_sat_nothing_is_called_proven_or_forced(monkeypatch):
    monkeypatch.setattr(levels, "can_prove", lambda: False)
    monkeypatch.setattr(remedy, "can_prove", lambda: False)
    instance = pflp.generate(60, 77, density=2.5)
    scene = Scene(finished(instance, pflp.Popmusic(r=2)))
    scene.study()
    facts, plots = scene.contents()
    assert f"The best that Auto finds is {pflp.solve(instance).f}," in words.gap(scene.ending())
    assert "CP-SAT" not in facts["result"]["card"] and "forced" not in facts["result"]["card"]
    assert len(plots["map"]["avoidable"]) and not len(plots["map"]["forced"])
    scene.view = 0
    scene.study()
    sentence = scene.contents()[0]["sentence"]
    before, after = map(int, re.search(r"falls from (\d+) to (\d+)", sentence).groups())
    assert before == scene.player.shown.score.f and "fewer moves" not in sentence
    assert after == pflp.evaluate(instance, scene.ending().remedies[0].positions)[0]


def test_the_effort_is_that_of_the_steps():
    method = pflp.Popmusic(r=5, iterations_per_point=3)
    steps = list(pflp.steps(CROWD, method))
    ending = studied(finished(CROWD, method), "effort")
    assert ending.visits.tolist() == [sum(point in step.parts for step in steps) for point in range(CROWD.n)]
    work = np.diff(pflp.solve(CROWD, method).history["work"])
    idle = sum(each for each, step in zip(work, steps, strict=True) if not step.changes)
    assert words.effort(ending).startswith(f"{round(100 * idle / work.sum())} % of the work")


def test_work_that_cannot_be_counted_is_called_unknown():
    ending = Ending(finished(CROWD, pflp.Popmusic(r=5, optimiser=outside_solver)))
    assert words.effort(ending) == "The work is unknown."


def test_before_is_the_map_after_the_last_edit_of_the_points():
    player = Player(CROWD, pflp.Popmusic(r=4))
    do(player, "go", 5)
    edited = do(player, "edit", "delete", 3).positions.tolist()
    do(player, "go", 10**6)
    assert Ending(player).before.tolist() == edited
