"""Work that must not hold up the event loop, which all visitors share."""

import asyncio
import contextlib
import contextvars
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import panel as pn

from pflp.model.errors import InputError

T = TypeVar("T")
PROGRESS_SECONDS = 0.3  # between reports of long work to the page

# The queues of `in_thread`. Each lets only so many jobs run at once, whichever visitors they are for.
HEAVY = threading.BoundedSemaphore(8)  # for a job that may take much memory, such as reading or writing a file
LONG = threading.BoundedSemaphore(2)  # for one that may take many seconds, such as a proof. It holds up no heavy one.


def in_thread(function: Callable[..., T], *args: Any, queue: threading.Semaphore | None = None) -> "asyncio.Future[T]":
    """Call `function` in a thread of its own, so that a long job never delays a Step. It must not touch Panel."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def work() -> None:
        try:
            with queue or contextlib.nullcontext():
                future.set_result(function(*args))
        except BaseException as error:
            future.set_exception(error)

    context = contextvars.copy_context()  # so that its messages are worded as the caller's are
    threading.Thread(target=context.run, args=[work], name="pflp-work", daemon=True).start()
    return asyncio.wrap_future(future)


async def ends_within(work: "asyncio.Future[Any]", seconds: float) -> bool:
    """Wait for `work`, but no longer than this. It goes on either way."""
    await asyncio.wait([work], timeout=seconds)
    return work.done()


def spawn(function: Callable[..., Awaitable[object]], *args: Any) -> None:
    """Start a coroutine for this visitor from a callback, under a server or in a notebook."""

    async def task() -> None:
        await function(*args)

    pn.state.execute(task)


def on_the_loop(callback: Callable[[], object]) -> None:
    """Run a callback of the page's on the event loop, with the document's lock.

    Bokeh 3.10 calls it in a thread, where it would race with the coroutines that change the same state.
    """
    if not is_served() or _is_on_a_loop():
        callback()
        return

    async def task() -> None:
        callback()

    pn.state.execute(pn.io.with_lock(task))


def is_served() -> bool:
    """Whether this is a visitor's session on a server, and no notebook."""
    return bool(pn.state.curdoc and pn.state.curdoc.session_context)


def _is_on_a_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Job:
    """One piece of work. `dropped` is set once nobody wants its result, and serves as a search's `cancel`."""

    def __init__(self) -> None:
        self.dropped = threading.Event()
        self._task: asyncio.Future[Any] | None = None

    @property
    def wanted(self) -> bool:
        return not self.dropped.is_set()

    def drop(self) -> None:
        self.dropped.set()
        if self._task:
            self._task.get_loop().call_soon_threadsafe(self._task.cancel)

    async def unless_dropped(self, work: Callable[["Job"], Awaitable[T]]) -> T | None:
        """What `work(self)` gives, or None as soon as the job is dropped. A thread that it started is left to end."""
        if not self.wanted:
            return None
        task = self._task = asyncio.ensure_future(work(self))
        try:
            await asyncio.wait([task])
        finally:
            self._task = None
        if task.cancelled() or (task.exception() and not self.wanted):
            return None
        return task.result() if self.wanted else None

    def check(self, *_: Any) -> None:
        """End work that is no longer wanted, by raising. It can serve as a progress callback."""
        if not self.wanted:
            raise InputError("The work was overtaken by a change.")


class LatestJob:
    """Jobs of one kind, of which only the latest is wanted."""

    def __init__(self) -> None:
        self.current = Job()
        self.closed = False

    def begin(self) -> Job:
        """Drop the job in hand for a new one."""
        self.drop()
        if not self.closed:
            self.current = Job()
        return self.current

    def drop(self) -> None:
        self.current.drop()

    def close(self) -> None:
        """The page is gone: drop this job and all later ones."""
        self.closed = True
        self.drop()
