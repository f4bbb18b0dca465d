"""What the Sweep and Table 1 views share: an upload of instances, Run and Cancel, progress, and what is kept."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic

import panel as pn

from pflp.dashboard.tune.instances import uploaded
from pflp.dashboard.tune.keeping import Kept, packed, restoring, text, unpacked
from pflp.dashboard.tune.results import Results
from pflp.dashboard.tune.runner import Experiment, Summary, SweepRunner
from pflp.dashboard.widgets.background import HEAVY, Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.markup import Html, Markup, button, notice, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.upload import Upload
from pflp.lab.statistics import counted
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.tables import formats

_MOST_WARNINGS = 3

KEPT_PARTS = ("choices", "file", "runs")


class BatchView(ABC, Generic[Summary]):
    """A subclass fills `controls` for the sidebar, with `upload` and `run_controls`, and `layout` for the rest.

    `on_news()` is called after anything may have changed.
    """

    controls: pn.Column
    layout: pn.Column
    runs_file_name = "runs.csv"
    save_runs_text = "Save CSV"

    def __init__(self, upload_caption: str, on_news: Callable[[], object]) -> None:
        self.runner = SweepRunner(self.summarise, self.update)
        self.uploaded: list[Instance] = []
        self.upload = Upload(
            lambda name, data: spawn(self._read, name, data),
            self.refuse,
            caption=upload_caption,
            several=True,
            hint=f"A benchmark file or a table, or a zip of them. A table is {formats.IN_BRIEF}.",
        )
        self.run_controls = Markup(self.clicked)
        self._on_news = on_news
        self._uploads = LatestJob()
        self._kept_file: Kept | None = None
        self._uploaded_note = ""
        self._reading_note = ""

    @abstractmethod
    def preparation(self) -> Callable[[], Experiment]:
        """A function that makes what the controls now ask for. It is called in a thread."""

    @abstractmethod
    def summarise(self, results: Results) -> Summary | None:
        """What `show` needs of the runs so far. It is called in a thread."""

    @abstractmethod
    def choices(self) -> Kept:
        """What the subclass's controls are set to."""

    @abstractmethod
    def restore_choices(self, kept: Kept) -> None:
        """Check what `choices` gave, and set the controls to it."""

    @abstractmethod
    def show(self) -> None:
        """Bring the subclass's controls and results up to date."""

    @abstractmethod
    def use_upload(self) -> None:
        """Choose the instances that have just been uploaded."""

    def update(self) -> None:
        runner = self.runner
        file_note = self._reading_note or self._uploaded_note
        buttons = [
            button("Run", "run", enabled=not runner.running, css="primary"),
            button("Cancel", "cancel", enabled=runner.running),
            tag("span", *self.save_buttons(), css="row"),
        ]
        self.run_controls.show(
            tag("p", file_note, role="status", css="muted", hidden=not file_note),
            tag("div", *buttons, css="row close"),
            tag("progress", value=f"{runner.share_done:.3f}", aria_label="Progress", hidden=not runner.running),
            notice(runner.status, runner.error),
        )
        self.show()
        self._on_news()

    def kept(self) -> Kept:
        results = self.runner.results
        return {"choices": self.choices(), "file": self._kept_file, "runs": results.kept if results else None}

    async def restore(self, kept: Kept, complain: Callable[[str], object]) -> None:
        if kept["file"] is not None:
            with restoring("The uploaded file", complain):
                data = await in_thread(unpacked, kept["file"]["data"])
                await self.open_file(text(kept["file"]["name"]), data, self._uploads.begin())
        if kept["choices"] is not None:
            with restoring("The sweep's settings", complain):
                self.restore_choices(kept["choices"])
        if kept["runs"] is not None:
            with restoring("The finished runs", complain):
                await self.runner.open(await in_thread(Results.from_kept, kept["runs"], queue=HEAVY))
        self.update()

    def refuse(self, message: str) -> None:
        self.runner.error = message
        self.update()

    def close(self) -> None:
        self.runner.close()
        self._uploads.close()

    def clicked(self, name: str, _value: str) -> None:
        if name == "run":
            try:
                spawn(self.runner.run, self.preparation())
            except InputError as error:
                self.refuse(str(error))
        elif name == "cancel":
            self.runner.cancel()
        elif name == "save" and self.runner.results:
            self.run_controls.download(self.runs_file_name, self.runner.results.csv)

    async def open_file(self, name: str, data: bytes, job: Job) -> None:
        """Use a file that the visitor has opened, unless they open another meanwhile."""
        warnings: list[str] = []
        instances = await in_thread(uploaded, name, data, warnings.append, queue=HEAVY)
        kept_data = await in_thread(packed, data)
        if job.wanted:
            self.uploaded = instances
            self._kept_file = {"name": name, "data": kept_data}
            self._uploaded_note = _about_upload(name, len(instances), warnings)
            self.use_upload()

    def save_buttons(self) -> list[Html]:
        has_runs = self.runner.results is not None
        return [
            button(self.save_runs_text, "save", enabled=has_runs, title="A CSV file with a row for each run so far.")
        ]

    async def _read(self, name: str, data: bytes) -> None:
        job = self._uploads.begin()
        self._reading_note = f"Reading {name}…"
        self.runner.error = ""
        self.update()
        try:
            await self.open_file(name, data, job)
        except Exception as error:
            if job.wanted:
                self.runner.error = explained(error)
        if job.wanted:
            self._reading_note = ""
            self.update()


def _about_upload(name: str, instances: int, warnings: list[str]) -> str:
    sentences = [f"{name}: {counted(instances, 'instance')}", *warnings[:_MOST_WARNINGS]]
    if unshown := warnings[_MOST_WARNINGS:]:
        sentences.append(counted(len(unshown), "more warning"))
    return ". ".join(sentences) + "."
