"""Frames that are fetched ahead, against those that a Step each would have brought."""

import json
import math

import pytest

import pflp
from pflp.dashboard.watch.commands import CommandHandler
from tests.support.own_functions import descend
from tests.support.playing import CROWD, METHODS
from tests.support.watching import Browser

SAID_ONCE = ("serial", "busy", "loaded", "layers", "ahead")


class Page(Browser):
    def __init__(self, method=METHODS[0], first=()):
        super().__init__()
        self.handler = CommandHandler(CROWD, method, {})
        for command in ({"do": "hello"}, {"do": "prepare"}, *first):
            self.ask(**command)

    def ask(self, **command):
        self.take(self.handler.answer({"serial": self.facts.get("serial")} | command, math.inf))
        assert "error" not in self.facts

    def fetch(self, frames, **fields):
        self.ask(**{"do": "ahead", "after": self.facts["place"], "frames": frames, "count": 1} | fields)
        return json.loads(self.facts["ahead"])

    def picture(self):
        return {name: fact for name, fact in self.facts.items() if name not in SAID_ONCE} | self.drawn()


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize(
    "first",
    [
        {"do": "draw"},
        {"do": "options", "by": "move", "skip": True},
        {"do": "panel", "name": "inspector"},
        {"do": "race", "values": ["popmusic", {"r": 3}]},
    ],
    ids=str,
)
def test_they_are_the_frames_of_so_many_steps(first, count):
    fetching, stepping = Page(first=[first]), Page(first=[first])
    for _ in range(2):
        frames = fetching.fetch(2, count=count)
        assert len(frames) == 2
        for frame in frames:
            fetching.take(frame)
            stepping.ask(do="step", count=count)
            assert fetching.picture() == stepping.picture()


@pytest.mark.parametrize(
    "command",
    [
        {"do": "pause"},
        {"do": "back"},
        {"do": "edit", "kind": "label", "values": [3, 2]},
        {"do": "edit", "kind": "method", "values": ["tabu", {}]},
    ],
    ids=str,
)
def test_a_command_acts_on_the_frame_on_show_and_not_on_the_last_one_fetched(command):
    fetching, stepping = Page(), Page(first=[{"do": "step"}] * 2)
    frames = fetching.fetch(6, brief=3)
    assert [frame.get("is_brief") for frame in frames][:4] == [True, None, None, False]
    for frame in frames:
        fetching.take(frame)
    fetching.ask(**command, passed=[frame["place"] for frame in frames[:2]])
    stepping.ask(**command)
    assert fetching.picture() == stepping.picture()


def test_fetching_does_not_move_the_run_and_stops_at_its_end():
    page = Page()
    assert page.fetch(60, count=1000)[-1]["ends"] == [False, True]
    assert page.handler.work.scene.played.at_start


def test_a_request_that_an_edit_has_overtaken_gets_no_frames_and_moves_nothing():
    page = Page()
    old_serial = page.facts["serial"]
    page.ask(do="edit", kind="delete", values=[1])
    assert page.fetch(5, serial=old_serial, passed=[[4, None]]) == []
    assert page.handler.work.scene.played.number == 0


def test_a_users_function_is_not_called_before_the_visitor_asks():
    calls = []

    def noting(sub):
        calls.append(sub)
        descend(sub)

    assert Page(pflp.Popmusic(r=5, optimiser=noting)).fetch(5) == [] and not calls


@pytest.mark.parametrize("fields", [{"frames": 10**6}, {"count": 0}, {"after": "end"}, {"passed": [[-1, None]]}])
def test_a_wrong_request_is_refused(fields):
    with pytest.raises(pflp.InputError):
        Page().fetch(**{"frames": 1} | fields)
