"""What the tabs share: the look, a message line, a drop zone, and a way to work off the event loop."""

import asyncio
import base64
import contextlib
import html
import logging
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import panel as pn
import param
from panel.custom import JSComponent

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.plots import palette

T = TypeVar("T")
# Long jobs of all visitors queue here, so that they cannot take the threads that answer Step and Pause.
_LONG_JOBS = ThreadPoolExecutor(8, "pflp-long")


def web(name: str) -> str:
    return (Path(__file__).parent / "web" / name).read_text(encoding="utf-8")


_COLOURS = (f"--{name.lower()}: {value};" for name, value in vars(palette).items() if str(value).startswith("#"))
BASE_CSS = f":host {{ {' '.join(_COLOURS)} }}\n{web('base.css')}"


async def off_loop(function: Callable[..., T], *args: Any) -> T:
    """Run long work in a thread. It must not touch Panel objects."""
    return await asyncio.get_running_loop().run_in_executor(_LONG_JOBS, function, *args)


def spawn(function: Callable[..., Awaitable[None]], *args: Any) -> None:
    """Start a coroutine for this visitor from a callback, under a server or in a notebook."""

    async def task() -> None:
        await function(*args)

    pn.state.execute(task)


def send_at_once() -> None:
    """Turn Nagle's algorithm off for this visitor. Bokeh writes each message in parts, so it delays each by 40 ms."""
    with contextlib.suppress(AttributeError, AssertionError):  # in a notebook; and Bokeh has no public way in
        for connection in pn.state.curdoc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


def explained(error: Exception) -> str:
    """One line for the visitor. A fault of our own also goes to the server's log."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "That needs more memory than the server has free."
    logging.getLogger("pflp").error("Unexpected fault", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The server's log has the details."


def sidebar(*children: Any) -> pn.Column:
    styles = {"background": "#f6f8fa", "border-right": "1px solid #e3e7ec", "padding": "10px 12px", "gap": "8px"}
    return pn.Column(*children, width=244, sizing_mode="stretch_height", styles=styles | {"overflow-y": "auto"})


def heading(text: str) -> pn.pane.HTML:
    return pn.pane.HTML(f"<h2>{html.escape(text)}</h2>", margin=(6, 0, 0, 0), stylesheets=[BASE_CSS])


class Message(pn.viewable.Viewer):
    """A line of plain text that screen readers announce."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self._pane = pn.pane.HTML(margin=0, sizing_mode="stretch_width", stylesheets=[BASE_CSS], visible=False)

    def show(self, text: str = "", error: bool = False) -> None:
        role, colour = ("alert", "#a63f00") if error else ("status", palette.MUTED)
        self.text = text
        markup = f'<div role="{role}" style="color: {colour}; overflow-wrap: anywhere">{html.escape(text)}</div>'
        self._pane.param.update(object=markup, visible=bool(text))

    def __panel__(self) -> pn.pane.HTML:
        return self._pane


class Upload(JSComponent):
    """A drop zone. Calls `on_file(name, data)`, or `on_error(message)` for a file past the limit.

    Panel's FileInput loses the connection on large files, and its FileDropper checks sizes only in the browser.
    """

    caption = param.String("Open or drop a file")
    hint = param.String("")

    _esm = web("upload.js")
    _stylesheets = [BASE_CSS]  # noqa: RUF012

    def __init__(
        self, on_file: Callable[[str, bytes], object], on_error: Callable[[str], object], **params: Any
    ) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width"} | params)
        self._on_file, self._on_error, self._received = on_file, on_error, bytearray()

    def _handle_msg(self, chunk: Any) -> None:
        try:
            name, size = str(chunk["name"])[-200:], int(chunk["size"])
            if chunk["offset"] == 0:
                self._received = bytearray()
            limits.check(size, limits.PAGE_BYTES, "bytes", name)
            data = base64.b64decode(chunk["data"], validate=True)
            if chunk["offset"] != len(self._received) or len(self._received) + len(data) > size:
                raise ValueError
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            self._received = bytearray()
            self._send_msg({})
            self._on_error(str(error) if isinstance(error, InputError) else "The upload broke off. Please try again.")
            return
        self._received += data
        self._send_msg({"next": len(self._received)} if len(self._received) < size else {})
        if len(self._received) == size:
            whole, self._received = bytes(self._received), bytearray()
            self._on_file(name, whole)
