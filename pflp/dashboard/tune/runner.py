"""Running a sweep for the page, and telling it how far the sweep has come."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from pflp.dashboard.widgets.background import PROGRESS_SECONDS, LatestRequest, Request, ends_within, in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.lab.sweeping import Sweep


class HasSweep(Protocol):
    sweep: Sweep


Experiment = TypeVar("Experiment", bound=HasSweep)
Summary = TypeVar("Summary")


class SweepRunner(Generic[Experiment, Summary]):
    """One sweep at a time. `summarise(experiment)` runs in a thread as results arrive, and `notify()` on any news."""

    def __init__(self, summarise: Callable[[Experiment], Summary | None], notify: Callable[[], object]) -> None:
        self.experiment: Experiment | None = None
        self.summary: Summary | None = None
        self.running = False
        self.share_done = 0.0
        self.status = ""
        self.error = ""
        self._summarise = summarise
        self._on_news = notify
        self._runs = LatestRequest()
        self._summaries = LatestRequest()

    async def run(self, prepare: Callable[[], Experiment]) -> None:
        """Make an experiment in a thread and run its sweep. If it cannot be made, the last results stay."""
        if self.running or self._runs.closed:
            return
        request = self._runs.begin()
        status_of_results = self.status
        self.running = True
        self.share_done = 0.0
        self.status = "Preparing…"
        self.error = ""
        self._notify()
        try:
            experiment = await in_thread(prepare)
            if request.wanted:
                status_of_results = ""
                await self._run_sweep(experiment, request)
            else:
                self.status = status_of_results
        except Exception as error:
            self.status = status_of_results
            self.error = explained(error)
        finally:
            self._runs.drop()
            self.running = False
            self._notify()

    async def update_summary(self) -> None:
        if self.experiment is None:
            return
        request = self._summaries.begin()
        summary = await in_thread(self._summarise, self.experiment)
        if request.wanted:
            self.summary = summary
            self._notify()

    def cancel(self) -> None:
        self._runs.drop()

    def close(self) -> None:
        self._runs.close()
        self._summaries.close()

    async def _run_sweep(self, experiment: Experiment, request: Request) -> None:
        self._summaries.drop()
        self.experiment = experiment
        self.summary = None
        work: asyncio.Future[None] = in_thread(lambda: experiment.sweep.run(cancel=request.dropped))
        pause = PROGRESS_SECONDS
        is_over = False
        while not is_over:
            is_over = await ends_within(work, pause)
            began = time.monotonic()
            self._note_progress(experiment.sweep, is_over)
            await self.update_summary()
            pause = max(PROGRESS_SECONDS, 5 * (time.monotonic() - began))  # a large sweep reports less often
        await work

    def _note_progress(self, sweep: Sweep, is_over: bool) -> None:
        done = len(sweep.outcomes)
        total = len(sweep.plan)
        stage = "Running"
        if is_over:
            stage = "Done" if done == total else "Cancelled"
        self.status = f"{stage}: {done:,} of {total:,} runs."
        self.share_done = done / total
        if failures := sweep.failures():
            self.error = f"{len(failures):,} failed, first {failures[0]}"

    def _notify(self) -> None:
        if not self._runs.closed:
            self._on_news()
