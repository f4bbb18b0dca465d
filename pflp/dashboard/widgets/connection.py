"""The visitor's WebSocket."""

import asyncio
import contextlib
import functools
import json
from collections.abc import Awaitable
from typing import Any

import bokeh
import panel as pn
from bokeh.protocol.message import Message
from bokeh.server.views.ws import WSHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler


def send_at_once() -> None:
    """Turn Nagle's algorithm off for this visitor. Bokeh writes each message in parts, so it delays each by 40 ms."""
    with contextlib.suppress(AttributeError, AssertionError):  # in a notebook; and Bokeh has no public way in
        for connection in pn.state.curdoc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


@functools.cache
def send_in_order() -> None:
    """Have Bokeh 3.9 write each message whole and at once, as Panel writes its own.

    Bokeh writes a message part by part, under a lock, and meanwhile Panel 1.9 puts its own in a queue. That queue has
    two faults. A message that joins it as a write ends stays there until the next is sent, which may be never. And
    Bokeh's later messages overtake it, so that the browser drops changes to a chart that it does not have yet.
    With the lock never held, the queue is never used. Later versions have neither fault.
    """
    if bokeh.__version__.startswith("3.9."):
        WSHandler.send_message = _write_whole  # type: ignore[assignment, method-assign]


def _write_whole(socket: WSHandler, message: Message[Any]) -> Awaitable[object]:
    parts: list[str | bytes] = [message.header_json, message.metadata_json, message.content_json]
    for buffer in message.buffers:
        parts += [json.dumps(buffer.ref), buffer.to_bytes()]
    writes = []
    with contextlib.suppress(WebSocketClosedError):
        for part in parts:
            writes.append(WebSocketHandler.write_message(socket, part, binary=not isinstance(part, str)))
    return asyncio.gather(*writes, return_exceptions=True)
