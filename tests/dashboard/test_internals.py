"""The private names of Bokeh and Panel are still there, and the page works without them.

test_replies.py shows that `send_in_order` does its work.
"""

import asyncio
import sys

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet, UIElement

from pflp.dashboard.widgets import internals
from tests.support.servers import panel_serve, serving
from tests.support.visitor import Visitor

# A researcher's own app. It answers the command "report" with what has been done to its process and its socket.
OWN_APP = """
import gc, socket, sys
import bokeh, panel as pn
from bokeh.server.views.ws import WSHandler
import pflp
from pflp.dashboard.shell import visit
from pflp.dashboard.widgets import internals

page = visit() if "ours" in pn.state.session_args else pflp.explore()
page.servable()
session = pn.state.curdoc.session_context

def report(event):
    if "report" in event.data:
        (connection,) = session.session._subscribed_connections
        own = connection._socket.ws_connection.stream.socket
        page._watch.send(
            at_once=bool(own.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)),
            in_order=WSHandler.send_message.__module__ == internals.__name__ or not bokeh.__version__.startswith("3.9"),
            favoured=[sys.getswitchinterval() == internals.SWITCH_SECONDS, gc.get_freeze_count() > 0],
            inline=pn.config.inline,
        )

page._watch.on_msg(report)
"""


@pytest.mark.slow
def test_explore_is_served_like_the_page_but_leaves_the_process_alone(tmp_path):
    async def report(url, query):
        visitor = await Visitor().open(url, query)
        visitor.send("WatchTab", {"report": True})
        await visitor.until(lambda: "at_once" in visitor.facts)
        visitor.close()
        return {name: visitor.facts[name] for name in ("at_once", "in_order", "favoured", "inline")}

    (tmp_path / "own.py").write_text(OWN_APP, encoding="utf-8")
    with serving(panel_serve(tmp_path / "own.py"), "own") as (url, _):
        own, ours = (asyncio.run(report(url, query)) for query in ("", "ours=1"))
    assert own == {"at_once": True, "in_order": True, "favoured": [False, False], "inline": False}
    assert ours == own | {"favoured": [True, True]}


def linked_sheets(root):
    sheets = (sheet for element in root.select({"type": UIElement}) for sheet in element.stylesheets)
    return [sheet for sheet in sheets if isinstance(sheet, ImportedStyleSheet)]


@pytest.mark.parametrize("is_dropping", [True, False])
def test_linked_style_sheets_are_dropped_from_what_is_added_later_too(is_dropping):
    page = pn.Column(pn.pane.Markdown("first"))
    if is_dropping:
        internals.drop_linked_style_sheets(page)
    root = page.get_root(Document())
    page.append(pn.Row(pn.pane.Markdown("second")))
    assert len(root.children) == 2
    assert bool(linked_sheets(root)) != is_dropping


def test_nothing_is_raised_when_the_names_have_gone(monkeypatch):
    page = pn.Column()
    del page._hooks
    internals.drop_linked_style_sheets(page)
    assert not hasattr(page, "_hooks")

    monkeypatch.setitem(sys.modules, "bokeh.server.views.ws", None)
    internals.send_in_order()
    internals.send_at_once()  # there is no session here, and so none of its names
