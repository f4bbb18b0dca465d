"""Running a sweep for the page, and telling it how far the sweep has come."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.widgets.background import PROGRESS_SECONDS, Job, LatestJob, ends_within, in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.lab.statistics import counted
from pflp.lab.sweeping import Sweep, failures
from pflp.model.instance import Instance

Summary = TypeVar("Summary")

_LONGEST_PAUSE = 5  # seconds between reports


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
        self._runs = LatestJob()
        self._summaries = LatestJob()

    async def run(self, prepare: Callable[[], Experiment]) -> None:
        """Make an experiment in a thread and run its sweep. If it cannot be made, the last results stay.

        If those are of a sweep that did not finish, the runs that the two have in common are not made again.
        """
        if self.running or self._runs.closed:
            return
        job = self._runs.begin()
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
            if job.wanted:
                status_of_results = ""
                await self._run_sweep(experiment, job)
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
        summary = await self._summary_of(results)
        if self.running:
            self.error = "A sweep is running. Cancel it before you open another."
        elif file_name:
            self._take(results, summary)
            self.status = f"{file_name}: {counted(len(results.rows), 'run')}."
        else:
            self._take(results, summary)
            self._note_end(results, "Cut off")
        self._notify()

    async def update_summary(self) -> None:
        """The visitor has asked for another summary of the same results."""
        self._summaries.begin()
        results = self.results
        if results is None:
            return
        summary = await self._summary_of(results)
        if results is self.results:
            self.summary = summary
            self._notify()

    def cancel(self) -> None:
        self._runs.drop()

    def close(self) -> None:
        self._runs.close()
        self._summaries.close()

    async def _run_sweep(self, experiment: Experiment, job: Job) -> None:
        sweep, outline = experiment
        self.instances = sweep.plan.instances
        work: asyncio.Future[None] = in_thread(lambda: sweep.run(cancel=job.dropped))
        pause = PROGRESS_SECONDS
        is_over = False
        while not is_over:
            is_over = await ends_within(work, pause)
            began = time.monotonic()
            results = self.results
            if results is None or results.outline is not outline or len(results.rows) < len(sweep.outcomes):
                results = await in_thread(lambda: Results(sweep.rows(), outline))
                self._take(results, await self._summary_of(results))
            self.status = f"Running: {results.count_text()}."
            if is_over:
                self._note_end(results, "Cancelled")
            self._notify()
            spent = time.monotonic() - began
            pause = min(max(PROGRESS_SECONDS, 5 * spent), _LONGEST_PAUSE)  # a large sweep reports less often
        await work

    async def _summary_of(self, results: Results) -> Summary | None:
        """It is made again if the visitor asks for another meanwhile."""
        while True:
            job = self._summaries.current
            summary = await in_thread(self._summarise, results)
            if job is self._summaries.current:
                return summary

    def _note_end(self, results: Results, if_unfinished: str) -> None:
        if results.complete:
            self.status = f"Done: {results.count_text()}."
        else:
            self.status = f"{if_unfinished}: {results.count_text()}. Run goes on from them."

    def _take(self, results: Results, summary: Summary | None) -> None:
        self.results = results
        self.summary = summary
        self.share_done = results.share_done
        if failed := failures(results.rows):
            self.error = f"{len(failed):,} failed, first {failed[0]}"

    def _notify(self) -> None:
        if not self._runs.closed:
            self._on_news()
