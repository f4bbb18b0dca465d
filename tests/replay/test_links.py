"""Links to a view."""

import asyncio
import math
from urllib.parse import parse_qsl

import pytest

import pflp
from pflp.dashboard.watch.commands import CommandHandler
from pflp.replay.links import follow, link
from pflp.replay.player import Player
from tests.support.playing import CROWD, do, from_link, picture_of
from tests.support.visitor import Visitor

LONG = "9" * 5000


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
     "tenure_factor=nan", "border=open", "v=3", "by=leap", "edits=[[", "edits=[[1,%22seed%22]]", "edits={}",
     *(pytest.param(f"{name}={LONG}", id=name) for name in ("step", "tick", "n", "r", "seed", "tenure_factor"))],
)  # fmt: skip
def test_a_wrong_value_in_a_link_gets_a_message_and_the_default(wrong):
    complaints = []
    player = follow(dict(parse_qsl(wrong, keep_blank_values=True)), None, complaints.append)
    player.work()
    assert len(complaints) == 1 and wrong.split("=")[0] in complaints[0]
    assert picture_of(player) == picture_of(from_link("")[0]) and player.shown.method.changed() == {}


@pytest.mark.parametrize(
    "query",
    [
        f"step={LONG}",
        "step=%C2%B2",
        "r=5?x",
        f"edits=[[1,%22add%22,{LONG},1]]",
        f"edits=[[1,%22add%22,{LONG[:400]},1]]&step=1",
    ],
    ids=range(5),
)
def test_a_server_answers_any_number_in_a_link_with_a_page_and_a_message(server, query):
    async def visit():
        visitor = await Visitor().open(server, query)
        visitor.close()
        return visitor.facts

    facts = asyncio.run(visit())
    assert facts["status"].startswith("Sub-problem 0 ") and 0 < len(facts["error"]) < 200
    assert "went wrong" not in facts["error"]


def first_view(**query):
    handler = CommandHandler(None, None, query)
    frame = handler.answer({"do": "hello"}, math.inf)
    return handler, frame


def test_a_visit_opens_on_small_subproblems_and_a_link_on_the_papers():
    assert first_view()[0].scene.player.shown.method.r == 6
    assert first_view(step="0")[0].scene.player.shown.method.r == 30


def test_a_link_keeps_the_lesson_its_answer_and_the_panel():
    handler, _ = first_view(lesson="tabu")
    handler.answer({"do": "answer", "choice": 1}, math.inf)
    handler.answer({"do": "step"}, math.inf)
    query = handler.answer({"do": "panel", "name": "matrix"}, math.inf)["link"]
    again, frame = first_view(**dict(parse_qsl(query)))
    assert picture_of(again.scene.player) == picture_of(handler.scene.player)
    assert (frame["panel"], frame["lesson"]["answer"], frame["lesson"]["verdict"].right) == ("matrix", 1, True)


@pytest.mark.parametrize("query", [{"lesson": "<b>"}, {"panel": "none"}, {"lesson": "r", "answer": "99"}])
def test_a_wrong_lesson_or_panel_gets_a_message(query):
    assert "In the link" in first_view(**query)[1]["error"]


@pytest.mark.parametrize("lesson", ["overlaps", "delta"])
def test_a_lesson_survives_a_link_to_a_run_without_points(lesson):
    assert "error" not in first_view(lesson=lesson, example="uniform", n="0", edits='[[1,"add",3,4]]')[1]


def test_a_value_that_is_no_number_is_told_the_range_that_a_link_takes():
    assert "from 1 to 150" in from_link("r=many")[1]
