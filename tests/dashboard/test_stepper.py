"""What `stepper` gives, with no browser, no server and no event loop."""

import itertools
import json

import numpy as np
import panel as pn
import pytest
from PIL import Image

import pflp

CROWD = pflp.generate(60, seed=1, density=3)
METHOD = pflp.Popmusic(r=7)
MAKERS = [pflp.stepper, pflp.explore]


@pytest.mark.parametrize("make", MAKERS)
def test_setting_the_step_shows_that_step_of_the_search_and_tells_the_watchers(make):
    start = np.arange(CROWD.n) % CROWD.p
    part, told = make(CROWD, METHOD, start=start), []
    part.param.watch(lambda *_: told.append((part.step, part.positions.tolist())), ["step", "positions"])
    assert (part.step, part.positions.tolist()) == (0, start.tolist())
    steps = list(itertools.islice(pflp.steps(CROWD, METHOD, start=start), 9))
    for number in (9, 2, 5):
        part.step = number
        assert told.pop() == (number, steps[number - 1].positions.tolist()) and not told


def test_a_step_past_the_end_is_the_end():
    part, result = pflp.stepper(CROWD, METHOD), pflp.solve(CROWD, METHOD)
    part.step = 10**6
    assert (part.step, part.positions.tolist()) == (len(result.history) - 1, result.positions.tolist())


@pytest.mark.parametrize("make", MAKERS)
def test_setting_the_positions_starts_a_run_from_them(make):
    part, start = make(CROWD, METHOD), [2] * CROWD.n
    part.step = 4
    part.positions = start
    assert (part.step, part.positions.tolist()) == (0, start)
    part.step = 10**6
    assert part.positions.tolist() == pflp.solve(CROWD, METHOD, start=start).positions.tolist()


def test_changing_the_array_of_positions_does_not_change_the_run():
    part = pflp.stepper(CROWD, METHOD)
    part.positions[:] = 3
    part.step = 1
    assert part.positions.tolist() == next(pflp.steps(CROWD, METHOD)).positions.tolist()


def test_a_widget_and_another_stepper_can_be_linked_to_the_step():
    leader, follower = pflp.stepper(CROWD, METHOD), pflp.stepper(CROWD, pflp.Popmusic(r=3))
    leader.param.watch(lambda event: setattr(follower, "step", event.new), "step")
    slider = pn.widgets.IntSlider.from_param(leader.param.step, end=20)
    slider.value = 6
    assert (leader.step, follower.step) == (6, 6) and (leader.positions != follower.positions).any()
    leader.step = 3
    assert slider.value == 3


def test_a_list_of_two_methods_is_a_race():
    race = pflp.stepper(CROWD, [METHOD, pflp.Tabu()])
    race.step = 10**6
    assert isinstance(race.rival, pflp.Tabu)
    assert race.positions.tolist() == pflp.solve(CROWD, METHOD).positions.tolist()
    race.rival = None
    assert race.step == len(pflp.solve(CROWD, METHOD).history) - 1


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("step", -1, "step must be"),
        ("step", 1.5, "step must be"),
        ("positions", [0, 1], "60 whole numbers"),
        ("positions", [4] * 60, "from 0 to 3"),
        ("rival", "tabu", "Popmusic"),
    ],
)
def test_a_wrong_value_is_refused_and_changes_nothing(name, value, cause):
    part = pflp.stepper(CROWD, METHOD)
    part.step = 3
    positions = part.positions.tolist()
    with pytest.raises(pflp.InputError, match=cause):
        setattr(part, name, value)
    assert (part.step, part.positions.tolist(), part.rival) == (3, positions, None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("towns.csv",), "read, example or generate"),
        ((CROWD, [METHOD] * 3), "two methods"),
        ((CROWD, [METHOD, pflp.Exact()]), "exact"),
        ((CROWD, METHOD, [0]), "60 whole numbers"),
    ],
)
def test_a_wrong_argument_is_refused(arguments, cause):
    with pytest.raises(pflp.InputError, match=cause):
        pflp.stepper(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("method", [METHOD, [METHOD, pflp.Tabu()]], ids=["run", "race"])
def test_export_writes_each_kind_and_leaves_the_step_alone(method, tmp_path):
    part = pflp.stepper(CROWD, method)
    part.step = 2
    for kind in ("svg", "PNG", "pdf", "gif", "json"):
        part.export(tmp_path / f"run.{kind}")
    assert part.step == 2
    f, _ = pflp.evaluate(CROWD, part.positions)
    assert f"f(S) = {f} " in (tmp_path / "run.svg").read_text(encoding="utf-8")
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")
    with Image.open(tmp_path / "run.PNG") as picture, Image.open(tmp_path / "run.gif") as animation:
        assert (picture.format, animation.n_frames) == ("PNG", 3)
    assert ("rival" in json.loads((tmp_path / "run.json").read_bytes())) == bool(part.rival)


@pytest.mark.parametrize(("name", "cause"), [("run.mp4", r"\.html, \.gif"), ("missing/run.json", "does not exist")])
def test_an_export_that_cannot_be_made_says_why(name, cause, tmp_path):
    with pytest.raises(pflp.InputError, match=cause):
        pflp.stepper(CROWD, METHOD).export(tmp_path / name)
