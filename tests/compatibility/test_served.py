"""Released links to lessons and panels, and a saved run of version 2, on a served page."""

import asyncio

import pytest

from tests.support.page_reading import scores
from tests.support.released import SECOND_RELEASE, records
from tests.support.visitor import Visitor, decoded

LESSON_KEYS = list(dict.fromkeys(record["lesson"] for record in records("lesson-links.json") if record["lesson"]))


async def facts_after(server, query="", file=None):
    visitor = await Visitor().open(server, query)
    if file:
        await visitor.upload(file.name, file.read_bytes())
    while visitor.facts["busy"]:
        await asyncio.sleep(visitor.facts["wait"] / 1000)
        await visitor.ask(do="more")
    visitor.close()
    return {name: decoded(fact) for name, fact in visitor.facts.items()}


@pytest.mark.parametrize("record", records("lesson-links.json"), ids=lambda record: record["query"][:60])
def test_a_link_opens_the_released_lesson_answer_and_panel(server, record):
    facts = asyncio.run(facts_after(server, record["query"]))
    assert not facts.get("error")
    if record["lesson"] == "split":  # its status line, which was hidden, was of a run that the lesson never showed
        assert facts["race"]
    elif "edits" in record["query"]:  # how edits count among the steps is no part of a link's meaning
        assert scores(facts["status"]) == scores(record["status"])
    else:
        heading = "The whole map" if record["lesson"] else "Sub-problem 1 (the map)"
        assert facts["status"] == record["status"].replace("Sub-problem 1 (the map)", heading)
    assert facts["panel"] == record["panel"]
    card = facts["lesson"]
    assert (card and LESSON_KEYS[card["number"]]) == record["lesson"]
    assert (card and card["answer"]) == record["answer"]
    assert (card and card["verdict"] and card["verdict"][0]) == record["is_right"]


@pytest.mark.parametrize(("position", "is_right"), [(1, True), (3, False)])
def test_a_link_with_the_first_lessons_label_moved_keeps_its_verdict(server, position, is_right):
    query = f'v=1&example=villages&p=4&method=tabu&step=1&by=move&edits=[[1,"label",0,{position}]]&lesson=overlaps'
    assert asyncio.run(facts_after(server, query))["lesson"]["verdict"][0] == is_right


def test_a_run_that_used_a_function_opens_at_its_solution_and_says_why_it_cannot_replay(server):
    facts = asyncio.run(facts_after(server, file=SECOND_RELEASE / "run-with-a-function.json"))
    assert scores(facts["status"]) == "f(S) = 24 · c(S) = 48"
    assert "descend" in facts["error"] and "cannot replay" in facts["error"]
