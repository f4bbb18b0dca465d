"""Running a sweep for the page, and telling it how far the sweep has come."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.widgets.background import PROGRESS_SECONDS, LatestRequest, Request, ends_within, in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.lab.sweeping import Sweep, failures
from pflp.model.instance import Instance

Summary = TypeVar("Summary")
_GO_ON = " Run goes on from them."


class Experiment(NamedTuple):
    sweep: Sweep
    outline: Outline


class SweepRunner(Generic[Summary]):
    """One sweep at a time. `summarise(results)` runs in a thread as results arrive, and `notify()` on any news."""

    def __init__(self, summarise: Callable[[Results], Summary | None], notify: Callable[[], object]) -> None:
        self.results: Results | None = None
        self.summary: Summary | None = None
        self.instances: list[Instance] = []  # of the last sweep that ran here
        self.running = False
        self.share_done = 0.0
        self.status = ""
        self.error = ""
        self._summarise = summarise
        self._on_news = notify
        self._runs = LatestRequest()
        self._summaries = LatestRequest()

    async def run(self, prepare: Callable[[], Experiment]) -> None:
        """Make an experiment in a thread and run its sweep. If it cannot be made, the last results stay.

        If those are of a sweep that did not finish, the runs that the two have in common are not made again.
        """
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
            if self.results and not self.results.complete:
                await in_thread(experiment.sweep.take_over, self.results.rows)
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

    async def open(self, results: Results, file_name: str = "") -> None:
        """Show results from a file, or with no name from the browser. If they cannot be shown, the last ones stay."""
        summary = await in_thread(self._summarise, results)
        if self.running:
            self.error = "A sweep is running. Cancel it before you open another."
        else:
            self._take(results, summary, file_name or ("Done" if results.complete else "Cut off"))
        self._notify()

    async def update_summary(self) -> None:
        results = self.results
        if results is None:
            return
        request = self._summaries.begin()
        summary = await in_thread(self._summarise, results)
        if request.wanted and results is self.results:
            self.summary = summary
            self._notify()
        elif request.wanted:  # newer results came meanwhile, perhaps summarised in the old way
            await self.update_summary()

    def cancel(self) -> None:
        self._runs.drop()

    def close(self) -> None:
        self._runs.close()
        self._summaries.close()

    async def _run_sweep(self, experiment: Experiment, request: Request) -> None:
        sweep, outline = experiment
        self.instances = sweep.plan.instances
        work: asyncio.Future[None] = in_thread(lambda: sweep.run(cancel=request.dropped))
        pause = PROGRESS_SECONDS
        is_over = False
        while not is_over:
            is_over = await ends_within(work, pause)
            began = time.monotonic()
            results = self.results
            if results is None or results.outline is not outline or len(results.rows) < len(sweep.outcomes):
                results = await in_thread(lambda: Results(sweep.rows(), outline))
            stage = "Running"
            if is_over:
                stage = "Done" if results.complete else "Cancelled"
            self._take(results, await self._summary_of(results), stage)
            self._notify()
            pause = max(PROGRESS_SECONDS, 5 * (time.monotonic() - began))  # a large sweep reports less often
        await work

    async def _summary_of(self, results: Results) -> Summary | None:
        while results is not self.results:
            request = self._summaries.current
            summary = await in_thread(self._summarise, results)
            if request is self._summaries.current:  # or else the visitor has asked for another meanwhile
                return summary
        return self.summary

    def _take(self, results: Results, summary: Summary | None, stage: str) -> None:
        self.results = results
        self.summary = summary
        self.share_done = results.share_done
        self.status = f"{stage}: {results.count_text()}."
        if stage != "Running" and not results.complete:
            self.status += _GO_ON
        if failed := failures(results.rows):
            self.error = f"{len(failed):,} failed, first {failed[0]}"

    def _notify(self) -> None:
        if not self._runs.closed:
            self._on_news()
