"""No reply gets lost, and no progress message outlives its work."""

import asyncio
import json
import sys
import threading

import panel as pn
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

import pflp
from pflp.dashboard.watch.tab import WatchTab
from pflp.dashboard.widgets.background import Job
from tests.support.servers import panel_serve, serving
from tests.support.visitor import Visitor

# On the command "race", Bokeh writes a title, slowly. Meanwhile "first" is sent, and then perhaps another title.
# As the write of "first" ends, "second" is sent. Nothing follows that could push it out.
RACING_APP = """
import asyncio
import threading
import panel as pn
from tornado.websocket import WebSocketHandler
from pflp.dashboard.shell import visit
from pflp.dashboard.widgets.background import spawn

page = visit()
page.servable()
document, watch = pn.state.curdoc, page._watch
handle, write = watch.receive, WebSocketHandler.write_message

def set_title(title):
    document.add_next_tick_callback(lambda: setattr(document, "title", title))

async def race(turns, is_overtaken):
    gates = {word: (asyncio.Event(), asyncio.Event()) for word in ("slow title", "first")}

    def slow_write(socket, message, binary=False):
        written = write(socket, message, binary)
        for word, (has_begun, may_end) in gates.items():
            if word in str(message):
                has_begun.set()
                return asyncio.gather(written, may_end.wait())
        return written

    WebSocketHandler.write_message = slow_write
    set_title(f"slow title {turns} {is_overtaken}")
    await gates["slow title"][0].wait()
    watch.send(first=True)
    if is_overtaken:
        set_title("later title")
    gates["slow title"][1].set()
    await gates["first"][0].wait()
    gates["first"][1].set()
    for _ in range(turns):
        await asyncio.sleep(0)
    WebSocketHandler.write_message = write
    watch.send(second=True)

def handle_or_race(command):
    if "race" in command:
        spawn(race, *command["race"])
    elif "which thread" in command:
        watch.send(thread=threading.current_thread().name)
    else:
        handle(command)

watch.receive = handle_or_race
"""


@pytest.fixture(scope="module")
def racing_server(tmp_path_factory):
    script = tmp_path_factory.mktemp("app") / "racing.py"
    script.write_text(RACING_APP, encoding="utf-8")
    with serving(panel_serve(script), "racing") as (url, _):
        yield url


@pytest.mark.slow
def test_a_message_that_is_sent_as_a_write_ends_arrives(racing_server):
    """It must come at the right turn of the event loop to be lost, so each is tried."""

    async def visit():
        visitor = await Visitor().open(racing_server, "example=figure1")
        for turns in range(8):
            visitor.facts |= {"first": False, "second": False}
            visitor.send("WatchTab", {"race": [turns, False]})
            await visitor.until(lambda: visitor.facts["second"])
            assert visitor.facts["first"]
        visitor.close()

    asyncio.run(visit())


@pytest.mark.slow
def test_a_message_that_waits_for_a_write_is_not_overtaken(racing_server):
    async def visit():
        visitor = await Visitor().open(racing_server, "example=figure1")
        visitor.send("WatchTab", {"race": [0, True]})
        await visitor.until(lambda: visitor.title == "later title")
        assert visitor.facts.get("first")
        await visitor.until(lambda: visitor.facts.get("second"))
        visitor.close()

    asyncio.run(visit())


@pytest.mark.slow
def test_a_message_from_the_browser_is_handled_in_the_thread_of_the_coroutines(racing_server):
    async def visit():
        visitor = await Visitor().open(racing_server, "example=figure1")
        visitor.send("WatchTab", {"which thread": True})
        await visitor.until(lambda: "thread" in visitor.facts)
        visitor.close()
        assert visitor.facts["thread"] == "MainThread"

    asyncio.run(visit())


def test_the_method_form_ends_on_the_method_of_a_links_last_edit(server):
    async def visit():
        edits = json.dumps([[2, "method", "popmusic", {"r": 11}]], separators=(",", ":"))
        visitor = await Visitor().open(server, f"example=uniform&n=100&step=2&edits={edits}")
        while visitor.facts["busy"]:
            await visitor.ask(do="more")
        await visitor.until(lambda: visitor.form_values.get("r") == 11)
        await visitor.ask(do="pause")
        visitor.close()
        assert visitor.form_values["r"] == 11

    asyncio.run(visit())


def recording_tab():
    tab = WatchTab(pflp.generate(20), None, {})
    sent = []
    tab.send = lambda **message: sent.append(message | {"document": pn.state.curdoc})
    return tab, sent


def test_a_report_from_a_thread_is_sent_for_its_own_page():
    """Panel would otherwise put it off, and it could follow the message that ends the progress."""
    tab, sent = recording_tab()
    document = Document()

    async def work():
        with set_curdoc(document), tab._showing_progress("Reading", Job()) as report:
            thread = threading.Thread(target=report, args=(0.5,))
            thread.start()
            thread.join()
            await asyncio.sleep(0)

    asyncio.run(work())
    assert sent == [{"progress": each, "document": document} for each in (("Reading", None), ("Reading", 0.5), None)]


def test_a_fault_in_making_a_frame_still_gets_a_reply(monkeypatch):
    tab, sent = recording_tab()
    monkeypatch.setattr("pflp.dashboard.watch.scene.Scene.contents", lambda *_: 1 / 0)
    asyncio.run(tab._answer({"do": "step", "id": "mine"}))
    assert sent[-1]["failed"] == "mine" and "ZeroDivisionError" in sent[-1]["error"]


@pytest.mark.parametrize("host", ["VS Code", "Colab"])
def test_a_notebook_that_would_stay_blank_is_told_what_it_needs(monkeypatch, host):
    for module in ["ipykernel", *["google.colab"] * (host == "Colab")]:
        monkeypatch.setitem(sys.modules, module, sys.modules.get(module, sys))
    monkeypatch.setitem(sys.modules, "jupyter_bokeh", None)
    monkeypatch.setenv("VSCODE_PID", "1")
    monkeypatch.setattr(pn, "extension", lambda **_: None)
    with pytest.warns(UserWarning, match=f"In {host} the dashboard stays blank without jupyter_bokeh"):
        pflp.explore()
