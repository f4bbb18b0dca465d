"""What the browser keeps, and what the server makes of it when it comes back."""

import asyncio
import copy
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.dashboard import browser_storage
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.widgets.stored import refusing_damage
from pflp.files import benchmark
from pflp.replay.player import Player
from tests.support.playing import junk
from tests.support.servers import ROOT
from tests.support.visitor import Visitor

OWN = pflp.generate(60, 1, density=2)
TOWNS = (ROOT / "assets" / "towns.csv").read_bytes()
COMMANDS = [
    {"do": "step", "count": 3},
    {"do": "back"},
    {"do": "finish"},
    {"do": "reset"},
    {"do": "options", "by": "move", "skip": False},
    {"do": "panel", "name": "inspector"},
    {"do": "edit", "kind": "label", "values": [3, 2]},
    {"do": "edit", "kind": "delete", "values": [1]},
    {"do": "edit", "kind": "add", "values": [30, 20]},
    {"do": "edit", "kind": "method", "values": ["popmusic", {"r": 7}]},
    {"do": "lesson", "number": 2},
    {"do": "lesson", "number": None},
    {"do": "answer", "choice": 0},
]


def through_json(state):
    return json.loads(json.dumps(state))


def paths_in(node, path=()):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*path, key)
        yield from paths_in(child, (*path, key))


def damaged(state, data):
    """A copy with junk in place of one value."""
    state = node = copy.deepcopy(state)
    *parents, last = data.draw(st.sampled_from(list(paths_in(state))))
    for key in parents:
        node = node[key]
    node[last] = data.draw(junk)
    return state


# Watch


def watching(commands, origin="file"):
    handler = CommandHandler(
        OWN if origin == "server" else None, None, {"example": "figure1"} if origin == "link" else {}
    )
    if origin == "file":
        handler.open(Player(OWN, pflp.Popmusic(r=5)))
    for command in [{"do": "hello"}, *commands]:
        handler.answer(command, math.inf)
    return handler


def whole_frame(handler):
    frame = handler.answer({"do": "hello"}, math.inf)
    return {name: value for name, value in frame.items() if name not in ("cost", "loaded")}


@given(st.lists(st.sampled_from(COMMANDS), max_size=6), st.sampled_from(["file", "link", "server"]))
def test_watch_comes_back_with_the_same_frame_and_the_same_run_behind_its_lesson(commands, origin):
    first = watching(commands, origin)
    second = CommandHandler(OWN if origin == "server" else None, None, {})
    second.restore(through_json(first.kept()), lambda _: None)
    assert through_json(second.kept()) == through_json(first.kept())
    assert whole_frame(second) == whole_frame(first)
    if first.scene.lesson:
        for handler in (first, second):
            handler.answer({"do": "lesson", "number": None}, math.inf)
        assert whole_frame(second) == whole_frame(first)


@pytest.fixture(scope="module")
def kept_watch():
    handler = watching([COMMANDS[0], COMMANDS[6], COMMANDS[9]])
    handler.scene.set_levels({"bound": ("optimum", 3)})
    return through_json(handler.kept())


def test_watch_keeps_the_line_of_the_optimum(kept_watch):
    handler = CommandHandler(None, None, {})
    handler.restore(kept_watch, lambda _: None)
    assert whole_frame(handler)["levels"]["bound"] == "optimum 3"


@given(data=st.data())
def test_a_damaged_watch_is_refused_or_can_be_shown(kept_watch, data):
    handler = CommandHandler(None, None, {})
    try:
        with refusing_damage():
            handler.restore(damaged(kept_watch, data), lambda _: None)
    except pflp.InputError:
        assert handler.scene is None
    else:
        assert "went wrong" not in whole_frame(handler).get("error", "")


# Between the server and the browser


def test_a_large_upload_goes_to_the_browser_once_and_comes_back(server):
    instance = pflp.generate(3000)

    async def visit():
        visitor = await Visitor().open(server)
        await visitor.upload("large.dat", benchmark.encode(instance))
        await visitor.until(lambda: visitor.kept["watch"]["own_instance"] != "null")
        large = visitor.kept["watch"]["own_instance"]
        await visitor.ask(do="step")
        status = visitor.facts["status"]
        await visitor.until(lambda: json.loads(visitor.kept["watch"]["own_view"])["step"] > 0)
        visitor.close()
        await visitor.open(server)
        assert visitor.facts["status"] == status and "3,000" in visitor.facts["caption"]
        await visitor.ask(do="step")
        visitor.close()
        assert len(large) > 500_000 and visitor.kept["watch"]["own_instance"] is large

    asyncio.run(visit())


@pytest.mark.parametrize(
    ("version", "parts", "cause"),
    [
        (2, {"own_run": "{}"}, "it has version 2, and this pflp reads version 1"),
        (1, {"own_run": '{"source'}, "it is damaged"),
        (1, {"own_run": "[" * 100_000}, "it is damaged"),
        (1, {"own_run": "[]", "own_view": "null"}, "it is damaged"),
        (1, {"own_run": "[" + "0," * 3_000_000 + "0]"}, "larger than the limit of 50,000,000 bytes"),
    ],
    ids=range(5),
)
def test_what_cannot_be_restored_costs_one_line_and_the_page_works(server, version, parts, cause):
    async def visit():
        visitor = Visitor()
        visitor.version = version
        visitor.kept = {"watch": parts}
        await visitor.open(server)
        visitor.close()
        assert cause in visitor.facts["error"] and visitor.facts["status"].startswith("Sub-problem 0")
        assert json.loads(visitor.kept["watch"]["own_run"])["source"]["example"] == "swiss-towns"

    asyncio.run(visit())


def test_the_browser_is_told_of_a_state_that_is_too_large_and_gets_it_whole_once_it_fits(monkeypatch):
    monkeypatch.setattr(browser_storage, "MOST_BYTES", 100)
    sent = []
    state = {"small": 1, "large": "x" * 200}
    page = browser_storage.BrowserStorage(None)
    page.send = lambda **message: sent.append(message)
    asyncio.run(page.restore("label", None, lambda: dict(state)))
    state["large"] = "x"
    page.note_change("label")
    page.note_change("label")
    assert sent == [
        {"tab": "label", "texts": [], "parts": [], "too_large": True},
        {"tab": "label", "texts": [["small", "1"], ["large", '"x"']], "parts": ["small", "large"]},
    ]
