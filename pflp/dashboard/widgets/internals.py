"""All that the page's Python does with private names of Bokeh and Panel, or to the whole process.

Where a name has gone, its function does nothing and the page still works. tests/dashboard/test_internals.py then fails.
The scripts' share is watch/painting.js.
"""

import asyncio
import contextlib
import functools
import gc
import json
import sys
from collections.abc import Awaitable, Callable
from typing import Any

import bokeh
import panel as pn
from bokeh.model import Model
from bokeh.models import ImportedStyleSheet, UIElement
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from pflp.dashboard.widgets.background import is_served

SWITCH_SECONDS = 0.001


def prepare_page(page: pn.viewable.Viewable, close: Callable[[Any], None]) -> None:
    """All that a dashboard or a stepper needs. `close` is called when a visitor has left it."""
    drop_linked_style_sheets(page)
    send_in_order()
    if is_served():
        pn.state.onload(send_at_once)
        pn.state.on_session_destroyed(close)


def send_at_once() -> None:
    """Turn Nagle's algorithm off for this visitor. Bokeh writes each message in parts, so it delays each by 40 ms."""
    with contextlib.suppress(AttributeError, AssertionError):  # Tornado asserts that the socket is still open
        for connection in pn.state.curdoc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


def send_in_order() -> None:
    """Have Bokeh 3.9 write each message whole and at once, as Panel writes its own.

    Bokeh writes a message part by part, under a lock, and meanwhile Panel 1.9 puts its own in a queue. That queue has
    two faults. A message that joins it as a write ends stays there until the next is sent, which may be never. And
    Bokeh's later messages overtake it, so that the browser drops changes to a chart that it does not have yet.
    With the lock never held, the queue is never used. Later versions have neither fault.
    """
    if bokeh.__version__.startswith("3.9."):
        with contextlib.suppress(ImportError):
            from bokeh.server.views.ws import WSHandler

            WSHandler.send_message = _write_whole  # type: ignore[assignment, method-assign]


def _write_whole(socket: WebSocketHandler, message: Any) -> Awaitable[object]:
    parts: list[str | bytes] = [message.header_json, message.metadata_json, message.content_json]
    for buffer in message.buffers:
        parts += [json.dumps(buffer.ref), buffer.to_bytes()]
    writes = []
    with contextlib.suppress(WebSocketClosedError):
        for part in parts:
            writes.append(WebSocketHandler.write_message(socket, part, binary=not isinstance(part, str)))
    return asyncio.gather(*writes, return_exceptions=True)


def drop_linked_style_sheets(page: pn.viewable.Viewable) -> None:
    """Keep Panel's own style sheets off this page and off all that is added to it. It has no use for them.

    Panel links each to its CDN, and makes the link local only in some cases: not in a session that is built for the
    WebSocket, as under --num-procs or after a slow load, and not for what a notebook shows later.
    """

    def drop(_page: Any, root: Model, changed: Any = None, _unchanged: Any = None) -> None:
        model, _parent = getattr(changed, "_models", {}).get(root.ref["id"], (root, None))
        for element in model.select({"type": UIElement}):
            inline = [sheet for sheet in element.stylesheets if not isinstance(sheet, ImportedStyleSheet)]
            if len(inline) < len(element.stylesheets):
                element.stylesheets = inline

    with contextlib.suppress(AttributeError):
        page._hooks.append(drop)


@functools.cache
def favour_the_event_loop() -> None:
    """For a process of our own, which serves many visitors from one loop."""
    sys.setswitchinterval(SWITCH_SECONDS)  # the loop waits this long for a busy thread after every read and write
    gc.freeze()  # Bokeh collects garbage as pages close, and need not look through the libraries each time


def load_scripts_into_the_notebook() -> None:
    """They then travel with its output, so that it needs no network. Panel does the same for its other output."""
    if not is_served():
        pn.extension(inline=True)
