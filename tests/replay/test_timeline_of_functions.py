"""A timeline of a method with a user's function, which may be slow, fail, or not repeat itself."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import pflp
from pflp.replay import inspection
from pflp.replay.timeline import Edit, Timeline
from pflp.search.brake import Interrupted
from tests.support.own_functions import descend, nearest, wander

CROWD = pflp.generate(60, 1, density=2)
DESCENT = pflp.Popmusic(r=6, optimiser=descend)


def assert_same_as_steps(timeline, method):
    steps = list(pflp.steps(CROWD, method))
    timeline.extend(10**6)
    assert timeline.log[["seed", "f", "best_f"]][1:].tolist() == [(step.seed, step.f, step.best_f) for step in steps]
    for step in steps[::-7]:
        replayed = timeline.replayed(step.number)
        assert (replayed.step.parts, replayed.step.moves) == (step.parts, step.moves)
        assert pflp.evaluate(CROWD, replayed.after.positions) == (step.f, step.c)


def test_it_goes_back_through_a_functions_moves():
    method = DESCENT.replace(related=nearest)
    timeline = Timeline(CROWD, method)
    assert_same_as_steps(timeline, method)
    first = timeline.replayed(1)
    assert inspection.optimiser(first) == "descend"
    assert [len(array) for array in inspection.waiting(first, first.step.seed, 2)] == [0, 0]


def test_the_candidate_list_of_tabu_search_follows_a_rule_of_growth():
    timeline = Timeline(CROWD, pflp.Popmusic(r=6, related=nearest))
    timeline.extend(1)
    replayed = timeline.replayed(1)
    assert set(inspection.candidate_list(replayed, 0).points) == set(nearest(CROWD, 0, 6))


def test_other_moves_are_noticed_even_if_they_end_alike():
    calls = itertools.count(1)

    def fidget(sub):
        position = sub.positions[0]
        for _ in range(next(calls)):
            sub.move(0, (position + 1) % sub.p)
            sub.move(0, position)

    timeline = Timeline(CROWD, pflp.Popmusic(r=1, optimiser=fidget))
    timeline.extend(3)
    log = timeline.log.copy()
    with pytest.raises(pflp.InputError, match="fidget did something else when sub-problem 1 was run again"):
        timeline.replayed(1)
    assert timeline.log.tolist() == log.tolist()
    timeline.edit(0, Edit("method", (pflp.Popmusic(),)))
    timeline.extend(2)
    assert timeline.replayed(2).step.parts[0] == 0


def test_other_parts_are_noticed():
    calls = itertools.count(1)
    timeline = Timeline(CROWD, pflp.Popmusic(related=lambda instance, seed, r: [seed, next(calls)]))
    timeline.extend(1)
    with pytest.raises(pflp.InputError, match="did something else"):
        timeline.replayed(1)


def test_an_edit_forgets_the_steps_that_it_replaces():
    timeline = Timeline(CROWD, DESCENT)
    timeline.extend(10)
    timeline.edit(2, Edit("seed", (40,)))
    timeline.extend(10)
    assert timeline.replayed(4).step.seed == 40


def test_a_step_that_fails_fails_again_and_harms_no_other():
    is_broken = True

    def fragile(sub):
        descend(sub)
        if is_broken and sub.parts[0] == 5:
            raise KeyError("mine")

    timeline = Timeline(CROWD, DESCENT.replace(optimiser=fragile))
    for _ in range(2):
        with pytest.raises(KeyError, match="mine"):
            timeline.extend(100)
        assert timeline.known == 5
    assert timeline.replayed(5).step.seed == 4
    is_broken = False
    assert_same_as_steps(timeline, DESCENT)


@pytest.mark.parametrize("call", ["extend", "replayed"])
def test_an_interrupt_drops_the_step_in_hand_and_nothing_else(call):
    is_slow, is_stuck = threading.Event(), threading.Event()

    def slow(sub):
        descend(sub)
        while is_slow.is_set() and sub.parts[0] == 5:
            is_stuck.set()
            wander(sub)

    timeline = Timeline(CROWD, DESCENT.replace(optimiser=slow))
    timeline.brake.interrupt()  # with no call in hand
    timeline.extend(3 if call == "extend" else 20)
    is_slow.set()
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(getattr(timeline, call), 6)
        is_stuck.wait()
        timeline.brake.interrupt()
        with pytest.raises(Interrupted):
            work.result()
    assert timeline.known == (5 if call == "extend" else 20)
    is_slow.clear()
    assert_same_as_steps(timeline, DESCENT)


def test_closing_holds_even_during_an_interrupt():
    def leave(sub):
        timeline.brake.interrupt()
        timeline.brake.close()

    timeline = Timeline(CROWD, pflp.Popmusic(optimiser=leave))
    with pytest.raises(Interrupted):
        timeline.extend(1)
    with pytest.raises(pflp.InputError, match="closed"):
        timeline.extend(1)
    assert timeline.known == 0
