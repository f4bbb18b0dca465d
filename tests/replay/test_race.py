"""A race, against each method's own run by `pflp.solve` and `pflp.steps`."""

import json

import pytest

import pflp
from pflp.replay import saved_runs
from pflp.replay.links import link
from pflp.replay.narration import racing
from pflp.replay.player import Player
from pflp.replay.race import Race
from tests.support.own_functions import descend
from tests.support.playing import CROWD, METHODS, from_link

PAIRS = [(METHODS[0], rival) for rival in (*METHODS[1:], METHODS[0].replace(r=20), METHODS[0])]
LINK = "example=uniform&n=120&r=4&rival=popmusic&rival.r=25&rival.border=fixed"


def race_of(first, second, instance=CROWD):
    return Race(Player(instance, first), first, second)


def move(race, action, *args):
    getattr(race, action)(*args)
    race.work()


def on_show(race):
    return racing.status(race), [runner.shown.positions.tolist() for runner in race.runners]


@pytest.mark.parametrize("methods", PAIRS, ids=str)
def test_each_runner_shows_its_last_step_that_the_clock_has_paid_for(methods):
    race = race_of(*methods)
    results = [pflp.solve(CROWD, method) for method in methods]
    while not race.at_end:
        move(race, "forward")
        for runner, result in zip(race.runners, results, strict=True):
            paid_for = result.history[result.history["work"] <= race.work_done].iloc[-1]
            assert (runner.number, runner.shown.figures["best_f"]) == (paid_for["step"], paid_for["best_f"])
    assert race.work_done == max(result.history["work"].iat[-1] for result in results)
    for runner, result in zip(race.runners, results, strict=True):
        assert runner.at_end and runner.shown.positions.tolist() == result.positions.tolist()


def test_back_and_a_jump_give_the_places_that_step_gave():
    race = race_of(METHODS[0], METHODS[0].replace(r=9))
    seen = [on_show(race)]
    for _ in range(4):
        move(race, "forward")
        seen.append(on_show(race))
    assert len(set(map(str, seen))) == 5
    move(race, "back")
    assert on_show(race) == seen[3]
    move(race, "go", 2)
    move(race, "back")
    assert on_show(race) == seen[1]


def test_the_leader_is_the_one_with_the_best_f_so_far():
    """Tabu search wanders uphill, so the f of its S would misjudge it."""
    race = race_of(pflp.Popmusic(r=30), pflp.Tabu(), pflp.example("swiss-towns"))
    misleading = 0
    while move(race, "forward") or not any(runner.at_end for runner in race.runners):
        best, now = zip(*((each.shown.figures["best_f"], each.shown.score.f) for each in race.runners), strict=True)
        if best[0] != best[1]:
            leader = "POPMUSIC" if best[0] < best[1] else "tabu search alone"
            assert f"{leader} leads: its best f is {min(best)}, against {max(best)}" in racing.sentence(race)
            misleading += (best[0] < best[1]) != (now[0] < now[1])
    assert misleading


@pytest.mark.parametrize("instance", [pflp.generate(1), pflp.generate(5, density=0.01)], ids=repr)
def test_a_race_with_nothing_to_do_ends(instance):
    race = race_of(pflp.Popmusic(), pflp.Tabu(), instance)
    move(race, "forward")
    assert race.at_end and "f(S) = 0 against 0" in racing.status(race)


@pytest.mark.parametrize("step", [0, 3, 10**6])
@pytest.mark.parametrize("edits", ["", '&edits=[[1,"delete",3]]'])
def test_a_link_and_a_saved_run_reopen_the_race_at_its_place(step, edits):
    race, complaints = from_link(LINK + edits)
    assert not complaints and race.runners[1].shown.instance.n == 120 - bool(edits)
    assert (race.methods[1].r, race.methods[1].border, race.methods[0].border) == (25, "fixed", "ignored")
    move(race, "go", step)
    assert on_show(from_link(link(race))[0]) == on_show(race)
    saved = saved_runs.save(race)
    assert json.loads(saved)["version"] == 3
    assert on_show(saved_runs.load(saved, "race.json", pytest.fail)) == on_show(race)


@pytest.mark.parametrize("wrong", ["rival=exact", "rival=popmusic&rival.r=0", "rival=tabu&work=-1"])
def test_a_wrong_value_in_a_races_link_gets_a_complaint(wrong):
    _, complaints = from_link(f"example=villages&{wrong}")
    assert complaints


def test_a_race_with_a_function_has_no_link_and_is_saved_as_its_first_solution():
    player, _ = from_link("example=villages&r=4")
    race = Race(player, player.shown.method, pflp.Popmusic(r=4, optimiser=descend))
    move(race, "go", 2)
    warnings = []
    opened = saved_runs.load(saved_runs.save(race), "race.json", warnings.append)
    assert link(race) is None and "descend" in warnings[0]
    assert opened.shown.positions.tolist() == race.runners[0].shown.positions.tolist()
