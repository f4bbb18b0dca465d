"""What the browser keeps, and what the server makes of it when it comes back."""

import asyncio
import json

import pytest

import pflp
from pflp.dashboard import browser_storage
from pflp.files import benchmark
from tests.support.visitor import Visitor


def test_a_large_upload_goes_to_the_browser_once_and_comes_back(server):
    instance = pflp.generate(3000)

    async def visit():
        visitor = await Visitor().open(server)
        await visitor.upload("large.dat", benchmark.encode(instance))
        await visitor.until(lambda: visitor.stored["watch"]["own_instance"] != "null")
        large = visitor.stored["watch"]["own_instance"]
        await visitor.ask(do="step")
        status = visitor.facts["status"]
        await visitor.until(lambda: json.loads(visitor.stored["watch"]["own_view"])["step"] > 0)
        visitor.close()
        await visitor.open(server)
        assert visitor.facts["status"] == status and "3,000" in visitor.facts["caption"]
        await visitor.ask(do="step")
        visitor.close()
        assert len(large) > 500_000 and visitor.stored["watch"]["own_instance"] is large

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
        visitor.stored_version = version
        visitor.stored = {"watch": parts}
        await visitor.open(server)
        visitor.close()
        assert cause in visitor.facts["error"] and visitor.facts["status"].startswith("Sub-problem 0")
        assert json.loads(visitor.stored["watch"]["own_run"])["source"]["example"] == "swiss-towns"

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
