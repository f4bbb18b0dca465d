"""The visitor's WebSocket."""

import contextlib

import panel as pn


def send_at_once() -> None:
    """Turn Nagle's algorithm off for this visitor. Bokeh writes each message in parts, so it delays each by 40 ms."""
    with contextlib.suppress(AttributeError, AssertionError):  # in a notebook; and Bokeh has no public way in
        for connection in pn.state.curdoc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)
