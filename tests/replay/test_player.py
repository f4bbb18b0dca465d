"""Walking through a run: Step, Back, jumps and edits."""

import json
import math
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.scene import Scene
from pflp.replay import saved_runs, timeline
from pflp.replay.playable import BY
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do, picture_of
from tests.support.reference import Problem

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


@pytest.mark.slow
@given(st.sampled_from(METHODS), st.lists(actions, max_size=14))
@settings(max_examples=150)
def test_any_way_to_a_place_shows_what_stepping_straight_there_does(method, sequence):
    player = Player(CROWD, method)
    scene = Scene(player)
    frames = Frames()
    for action, *args in sequence:
        if action == "by":
            player.by, player.skip = args
        elif not (args[:1] == ["seed"] and player.shown.method.kind == "tabu"):
            do(player, action, *args)
        for scene.panel in ("code", "inspector"):
            json.dumps(frames.next(*scene.contents()))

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
    assert player.shown.score[1:3] == (problem.f(s), problem.c(s) / 10)


@pytest.mark.slow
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
def test_the_timeline_is_the_run_that_solve_makes(method):
    player = Player(CROWD, method)
    steps = list(pflp.steps(CROWD, method))
    better = [step.number for step in steps if step.outcome == pflp.Outcome.NEW_BEST]
    assert [do(player, "next_improvement").replayed.index for _ in better] == better
    assert do(player, "go", math.inf).positions.tolist() == pflp.solve(CROWD, method).positions.tolist()
    for step in steps[::-3]:
        assert do(player, "go", step.number).step.moves == step.moves


def with_a_checkpoint_at_every_step(instance, method, steps):
    line = timeline.Timeline(instance, method)
    for step in range(1, steps + 1):
        line._interval = -1  # as if each step had taken long
        line.extend(step)
    return line


def checkpoint_bytes(line):
    return sum(array.nbytes for checkpoint in line._checkpoints.values() for array in checkpoint.arrays)


def test_checkpoints_are_thinned_and_every_step_still_replays(monkeypatch):
    method = METHODS[0]
    steps = list(pflp.steps(CROWD, method))
    unthinned = checkpoint_bytes(with_a_checkpoint_at_every_step(CROWD, method, len(steps)))
    monkeypatch.setattr(timeline, "_CHECKPOINT_BYTES", unthinned // 8)
    line = with_a_checkpoint_at_every_step(CROWD, method, len(steps))
    assert 2 < len(line._checkpoints) < len(steps) / 4
    for step in steps[::-1]:
        assert line.replayed(step.number).step.moves == step.moves


def test_checkpoints_of_a_swiss_sized_map_stay_within_their_budget():
    instance, method = pflp.generate(13_206, density=2), pflp.Popmusic(r=5)
    one = checkpoint_bytes(timeline.Timeline(instance, method))
    steps = 3 * timeline._CHECKPOINT_BYTES // one
    line = with_a_checkpoint_at_every_step(instance, method, steps)
    assert line.known == steps
    assert checkpoint_bytes(line) <= timeline._CHECKPOINT_BYTES + one


def test_the_earlier_run_stays_on_the_plots_when_a_parameter_changes():
    player = Player(CROWD, pflp.Popmusic(r=5))
    do(player, "go", math.inf)
    do(player, "reset")
    assert player.earlier_run is None
    do(player, "edit", "method", pflp.Popmusic(r=9))
    facts, plots = Scene(player).contents()
    earlier = pflp.solve(CROWD, pflp.Popmusic(r=5))
    assert plots["f"]["earlier"][:, 1].tolist() == [*earlier.history["f"][:-1], earlier.f]
    assert earlier.history["f"].iloc[-1] != earlier.f  # it ends on its best solution, not on its last
    assert facts["levels"] == {"earlier": "before: r = 5"}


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
    assert list(player.timeline.edits) == [4]
    assert Scene(player).contents()[1]["f"]["edits"][:, 0].tolist() == [3]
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
    assert (do(player, "reset").instance.n, player.shown.method.r, player.number) == (39, 8, 0)
    assert player.timeline.edits == {1: ("delete", (0,))} and not player.shown.positions.any()


@pytest.mark.slow
def test_a_whole_run_on_a_swiss_sized_map_stays_under_200_mb():
    tracemalloc.start()
    player = Player(pflp.generate(13_206, density=2), pflp.Popmusic())
    do(player, "go", math.inf)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert player.timeline.end > 13_206 and peak < 200e6
