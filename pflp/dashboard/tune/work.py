"""The Tune tab's long work. It has threads of its own, since a sweep could hold a shared one for an hour."""

import asyncio
import threading
from collections.abc import Callable
from typing import Any

from pflp.dashboard.widgets.background import in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.lab.sweeping import Sweep

_TICK = 0.3  # seconds between reports to the page


async def ends_soon(work: "asyncio.Future[Any]", patience: float = _TICK) -> bool:
    return bool((await asyncio.wait([work], timeout=patience))[0])


class Batch:
    """One sweep at a time. `digest(sweep)` runs in a thread as results arrive, and `notify()` after each change."""

    def __init__(self, digest: Callable[[Any], Any], notify: Callable[[], object]) -> None:
        self._digest, self._notify = digest, notify
        self._cancel, self._closed, self._asked = threading.Event(), False, 0
        self.job: Any = None  # whatever holds the sweep
        self.findings: Any = None
        self.running, self.status, self.error, self.share = False, "", "", 0.0

    async def run(self, prepare: Callable[[], Any]) -> None:
        """Make a job in a thread and run its `.sweep`. If it cannot be made, the last results stay."""
        if self.running or self._closed:
            return
        self._cancel = cancel = threading.Event()
        before = self.status
        self.running, self.status, self.error, self.share = True, "Preparing…", "", 0.0
        self._notify()
        try:
            job = await in_thread(prepare)
            if cancel.is_set():
                self.status = before
                return
            self.job, self.findings, before = job, None, ""
            work = in_thread(lambda: job.sweep.run(cancel=cancel))
            over, patience, clock = False, _TICK, asyncio.get_running_loop().time
            while not over:
                over = await ends_soon(work, patience)
                began = clock()
                self._count(job.sweep, over)
                await self.refresh()
                patience = max(_TICK, 5 * (clock() - began))  # a large sweep reports less often
            await work
        except Exception as error:
            self.status, self.error = before, explained(error)
        finally:
            cancel.set()
            self.running = False
            self._notify()

    async def refresh(self) -> None:
        if job := self.job:
            self._asked = number = self._asked + 1
            findings = await in_thread(self._digest, job)
            if job is self.job and number == self._asked:  # otherwise a newer digest is on its way
                self.findings = findings
                self._notify()

    def cancel(self) -> None:
        self._cancel.set()

    def close(self) -> None:
        self._closed, self._notify = True, lambda: None
        self.cancel()

    def _count(self, sweep: Sweep, over: bool) -> None:
        done, total = len(sweep.outcomes), len(sweep.plan)
        word = "Running" if not over else "Done" if done == total else "Cancelled"
        self.status, self.share = f"{word}: {done:,} of {total:,} runs.", done / total
        if failures := sweep.failures():
            self.error = f"{len(failures):,} failed, first {failures[0]}"
