"""Work that must not hold up the event loop, which all visitors share."""

import asyncio
import contextlib
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import panel as pn

from pflp.model.errors import InputError

T = TypeVar("T")
PROGRESS_SECONDS = 0.3  # between reports of long work to the page
_HEAVY_JOBS = threading.BoundedSemaphore(8)


def in_thread(function: Callable[..., T], *args: Any, heavy: bool = False) -> "asyncio.Future[T]":
    """Call `function` in a thread of its own, so that a long job never delays a Step. It must not touch Panel.

    A job that may take much memory, such as reading a file, is `heavy`: only a few of those run at once.
    """
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def work() -> None:
        try:
            with _HEAVY_JOBS if heavy else contextlib.nullcontext():
                future.set_result(function(*args))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name="pflp-work", daemon=True).start()
    return asyncio.wrap_future(future)


async def ends_within(work: "asyncio.Future[Any]", seconds: float) -> bool:
    """Wait for `work`, but no longer than this. It goes on either way."""
    await asyncio.wait([work], timeout=seconds)
    return work.done()


def spawn(function: Callable[..., Awaitable[None]], *args: Any) -> None:
    """Start a coroutine for this visitor from a callback, under a server or in a notebook."""

    async def task() -> None:
        await function(*args)

    pn.state.execute(task)


def on_the_loop(callback: Callable[[], object]) -> None:
    """Run a callback of the page's on the event loop, with the document's lock.

    Bokeh 3.10 calls it in a thread, where it would race with the coroutines that change the same state.
    """
    is_served = pn.state.curdoc and pn.state.curdoc.session_context
    if not is_served or _is_on_a_loop():
        callback()
        return

    async def task() -> None:
        callback()

    pn.state.execute(pn.io.with_lock(task))


def _is_on_a_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Request:
    """One piece of work. `dropped` is set once nobody wants its result, and serves as a search's `cancel`."""

    def __init__(self) -> None:
        self.dropped = threading.Event()

    @property
    def wanted(self) -> bool:
        return not self.dropped.is_set()

    def check(self, *_: Any) -> None:
        """End work that is no longer wanted, by raising. It can serve as a progress callback."""
        if not self.wanted:
            raise InputError("The work was overtaken by a change.")


class LatestRequest:
    """Requests of one kind, of which only the latest is wanted."""

    def __init__(self) -> None:
        self.current = Request()
        self.closed = False

    def begin(self) -> Request:
        """Drop the request in hand for a new one."""
        self.drop()
        if not self.closed:
            self.current = Request()
        return self.current

    def drop(self) -> None:
        self.current.dropped.set()

    def close(self) -> None:
        """The page is gone: drop this request and all later ones."""
        self.closed = True
        self.drop()
