"""What the Sweep and Table 1 views share: opening files, Run and Cancel, and results that arrive."""

import time
from abc import ABC, abstractmethod
from typing import Any

import panel as pn

from pflp.dashboard.tune.instances import InstanceFile
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.state import CatchUp, TuneHistory
from pflp.dashboard.tune.work import BatchWork, TuneWork
from pflp.dashboard.widgets.background import HEAVY, PROGRESS_SECONDS, Job, ends_within, in_thread, spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.markup import Html, Markup, button, tag
from pflp.dashboard.widgets.upload import Upload
from pflp.lab.sweeping import Sweep
from pflp.tables import formats

GOES_ON = "Run goes on from them."
STARTS_ANEW = "The controls ask for other runs, so Run starts a new sweep."
_LONGEST_PAUSE = 5  # seconds between reports
_PAUSE_PER_SECOND = 5  # that a report took, so that a large sweep reports less often


class BatchView(ABC):
    """A subclass puts its `forms`, `upload` and `run_controls` into `controls`, and its results into `layout`."""

    name: str  # of its batch and its choices in the work
    controls: pn.Column
    layout: pn.Column
    forms: list[Form]  # those that say what Run does
    runs_file_name = "runs.csv"
    save_runs_text = "Save CSV"

    def __init__(self, history: TuneHistory, upload_caption: str) -> None:
        self.history = history
        hint = f"Benchmark files or tables, or a zip of them. A table is {formats.IN_BRIEF}."
        self.upload = Upload(self._open, history.refuse, caption=upload_caption, hint=hint, several=True)
        self.run_controls = Markup(self.clicked)
        self._job: Job | None = None  # from a press of Run to the sweep's end
        self._sweep: Sweep | None = None  # that it runs, once that is planned
        self._updating = CatchUp(self._update_results, history.refuse)

    @abstractmethod
    def planned(self, work: TuneWork) -> tuple[Sweep, Outline]:
        """What the controls ask for. It is called in a thread."""

    @abstractmethod
    def outlook(self, results: Results) -> str:
        """What Run would do with the results of a sweep that did not finish."""

    @abstractmethod
    def summary(self, results: Results, *choices: Any) -> Any:
        """What `show` needs of the runs so far, given the `summary_choices`. It is called in a thread."""

    @abstractmethod
    def show(self) -> None:
        """Draw the subclass's controls and results."""

    def summary_choices(self) -> tuple[Any, ...]:
        return ()

    @property
    def batch(self) -> BatchWork:
        return self.history.now.batches[self.name]

    @property
    def running(self) -> bool:
        return self._job is not None

    def follow(self) -> None:
        """After any change: stop a sweep whose results have been replaced, and update those that are out of date."""
        results = self.batch.results
        if self._sweep and not self.history.busy and (results is None or results.sweep is not self._sweep):
            self.cancel()
        if results is None:
            return
        is_summarised = self.batch.summary_of == (results, *self.summary_choices())
        if not is_summarised or (results.lag_behind and not self.running):
            self._updating.start()

    def status(self) -> str:
        results = self.batch.results
        if results is None:
            return ""
        running = self._sweep is not None and results.sweep is self._sweep
        has_stopped = bool(results.rows) and not (running or results.lag_behind or results.complete)
        return f"{results.status(running)} {self.outlook(results)}" if has_stopped else results.status(running)

    def fault(self) -> str:
        failures = self.batch.results.failures if self.batch.results else []
        return f"{len(failures):,} failed, first {failures[0]}" if failures else ""

    def show_run_controls(self) -> None:
        file, results = self.batch.file, self.batch.results
        share_done = len(results.rows) / results.outline.planned if results and self._sweep else 0
        buttons = [
            button("Run", "run", enabled=not self.running, css="primary"),
            button("Cancel", "cancel", enabled=self.running),
            tag("span", *self.save_buttons(), css="row"),
        ]
        self.run_controls.show(
            tag("p", file.note if file else "", role="status", css="muted"),
            tag("div", *buttons, css="row close"),
            tag("progress", value=f"{share_done:.3f}", aria_label="Progress", hidden=not self.running),
        )

    def save_buttons(self) -> list[Html]:
        hint = "A CSV file with a row for each run so far."
        return [button(self.save_runs_text, "save", enabled=self.batch.results is not None, title=hint)]

    def clicked(self, name: str, _value: str) -> None:
        if name == "run" and not self.running and self.history.accepts(self.forms):
            self._job = Job()
            spawn(self._run)
        elif name == "cancel":
            self.cancel()
        elif name == "save" and self.batch.results:
            self.run_controls.download(self.runs_file_name, self.batch.results.csv)

    def cancel(self) -> None:
        if self._job:
            self._job.drop()

    async def with_file(self, name: str, data: bytes) -> TuneWork:
        """The work with a file that the visitor has opened."""
        file = await in_thread(InstanceFile, name, data, queue=HEAVY)
        return self.history.now.with_batch(self.name, file=file).with_choices(self.name, source="uploaded")

    async def summarised(self, results: Results) -> dict[str, Any]:
        """The parts of a batch that has these results."""
        question = (results, *self.summary_choices())
        return {"results": results, "summary": await in_thread(self.summary, *question), "summary_of": question}

    def _open(self, name: str, data: bytes) -> None:
        spawn(self.history.try_to, f"opening {name}", lambda _: self.with_file(name, data))

    async def _run(self) -> None:
        try:
            if await self.history.try_to("starting the sweep", self._start):
                await self._report_until_over()
        except Exception as error:
            self.history.refuse(error)
        finally:
            self.cancel()
            self._job = self._sweep = None
            self.history.amend(self.history.now)

    async def _start(self, job: Job) -> TuneWork:
        self._job = job
        results = await in_thread(self._first_results, self.history.now)
        parts = await self.summarised(results)
        self._sweep = results.sweep
        return self.history.now.with_batch(self.name, **parts)

    def _first_results(self, work: TuneWork) -> Results:
        """The runs that the new sweep has in common with the results on show are not made again."""
        sweep, outline = self.planned(work)
        if earlier := work.batches[self.name].results:
            sweep.take_over(earlier.rows)
        return Results(sweep.rows(), outline, sweep)

    async def _report_until_over(self) -> None:
        sweep, job = self._sweep, self._job
        assert sweep and job
        running = in_thread(lambda: sweep.run(cancel=job.dropped))
        pause = PROGRESS_SECONDS
        while not await ends_within(running, pause):
            began = time.monotonic()
            await self._update_results()
            pause = min(max(PROGRESS_SECONDS, _PAUSE_PER_SECOND * (time.monotonic() - began)), _LONGEST_PAUSE)
        await running

    async def _update_results(self) -> None:
        """Take in the visitor's choices and the runs that have finished, also those that Undo has gone back past."""
        shown = results = self.batch.results
        if results and results.sweep and results.lag_behind:
            sweep, outline = results.sweep, results.outline
            results = await in_thread(lambda: Results(sweep.rows(), outline, sweep))
        question = (results, *self.summary_choices())
        if results is None or question == self.batch.summary_of:
            return
        try:
            parts = await self.summarised(results)
        except Exception as error:
            parts = {"results": results, "summary": None, "summary_of": question}
            self.history.refuse(error)
        if self.batch.results is shown:
            self.history.amend(self.history.now.with_batch(self.name, **parts))
