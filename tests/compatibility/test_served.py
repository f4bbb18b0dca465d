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
        assert facts["status"] == record["status"]
    assert facts["panel"] == record["panel"]
    card = facts["lesson"]
    assert (card and LESSON_KEYS[card["number"]]) == record["lesson"]
    assert (card and card["answer"]) == record["answer"]
    assert (card and card["verdict"] and card["verdict"][0]) == record["is_right"]


def test_a_run_that_used_a_function_opens_at_its_solution_and_says_why_it_cannot_replay(server):
    facts = asyncio.run(facts_after(server, file=SECOND_RELEASE / "run-with-a-function.json"))
    assert scores(facts["status"]) == "f(S) = 24 · c(S) = 48"
    assert "descend" in facts["error"] and "cannot replay" in facts["error"]
