"""The server's guards hold whatever a connection sends, and a closed page is let go."""

import asyncio
import base64
import gc
import gzip
import threading
import weakref

import panel as pn
import pytest
from bokeh.document import Document

from pflp.dashboard.shell import Dashboard
from tests.support.visitor import Visitor


def chunk(data, **more):
    return {"name": "x.dat", "size": len(data), "offset": 0, "data": base64.b64encode(data).decode()} | more


@pytest.mark.parametrize(
    ("component", "message", "cause"),
    [
        ("Upload", chunk(b"1", size=10**9), "1,000,000,000 bytes, and the limit is 100,000,000"),
        ("Upload", chunk(b"more than it says", size=3), "broke off"),
        ("Upload", {"name": "/etc/hostname"}, "broke off"),
        ("Upload", chunk(gzip.compress(b" " * 10**7) * 11), "unpacks to more than 100,000,000"),
        ("Upload", chunk(gzip.compress(b"100001 1" + b" 0" * 100_001)), "100,001 points to draw"),
        ("Upload", chunk(b'{"format": "pflp-run", "ver', name="run.json"), "damaged or cut short"),
        ("Form", {"name": "n", "value": 10**9, "number": 1}, "must be a whole number from 0 to 100,000"),
        ("Form", {"name": "example", "value": "../app.py", "number": 1}, "must be one of"),
        ("WatchTab", {"do": "edit", "kind": "method", "values": ["tabu", {"m": 10**6}]}, "from 1 to 200"),
        ("WatchTab", {"do": "export", "kind": "svg", "view": [0, 0, "x", 1]}, "the view must be numbers"),
        ("WatchTab", {"do": "step", "count": 10**12}, "count must be"),
    ],
    ids=range(11),
)
def test_what_is_past_a_limit_is_refused_and_the_run_stays(server, component, message, cause):
    async def visit():
        visitor = await Visitor().open(server, "example=uniform&n=200&step=3")
        while visitor.facts["busy"]:
            await visitor.ask(do="more")
        before = visitor.facts["status"]
        visitor.send_to_all(component, message)
        await visitor.until(lambda: "error" in visitor.facts)
        await visitor.ask(do="hello")
        visitor.close()
        assert cause in visitor.facts["error"] and visitor.facts["status"] == before

    asyncio.run(visit())


def test_a_closed_page_is_freed():
    async def visit():
        page, document = Dashboard(None, None, {}), Document()
        root = page.__panel__().get_root(document)
        await page._watch._answer({"do": "step"})
        references = [weakref.ref(each) for each in (page, page._watch, page._watch._handler.scene.player.timeline)]
        page.close()
        page.__panel__()._cleanup(root)
        pn.state._views.pop(root.ref["id"])  # as Panel does when a session ends
        return references

    earlier = set(threading.enumerate())
    references = asyncio.run(visit())
    for thread in set(threading.enumerate()) - earlier:
        thread.join()  # the Step's thread holds the page for a moment after its answer
    gc.collect()
    assert [reference() for reference in references] == [None] * 3
