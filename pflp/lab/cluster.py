"""A Dask cluster as an executor that never leaves a sweep waiting."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any

from pflp.model.errors import InputError, import_extra

_SECONDS_TO_CONNECT = 10


class DaskExecutor(Executor):
    """Dask's own executor never finishes a future if fetching its result fails."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = client.scheduler.address if client.scheduler else "its address"

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self.check()
        run = self._client.submit(function, *args, pure=False, **kwargs)
        return asyncio.run_coroutine_threadsafe(self._result(run), self._client.loop.asyncio_loop)

    def check(self) -> None:
        """Raise BrokenExecutor if the client is closed, or has lost its scheduler."""
        stream = self._client.scheduler_comm
        if self._client.status != "running" or stream is None or stream.closed():
            raise self._lost()

    async def _result(self, run: Any) -> Any:
        """Cancelling this drops `run`, and then Dask drops it too."""
        try:
            return await run
        except OSError as error:  # of the connection: a run's own errors are part of its result
            raise self._lost() from error

    def _lost(self) -> BrokenExecutor:
        return BrokenExecutor(f"the Dask scheduler at {self._address} no longer answers")


@contextlib.contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A command's client of the Dask scheduler at `address`.

    It silences Dask's log for good: the sweep reports faults itself, and a client goes on logging after it is closed.
    """
    distributed = import_extra("distributed", "cluster", "A sweep on a Dask cluster")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("distributed."):  # some have a handler of their own
            logging.getLogger(name).disabled = True
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close()
