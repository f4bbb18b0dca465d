"""What the Sweep and Table 1 views share: an upload of instances, Run and Cancel, progress and the CSV file."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic

import panel as pn

from pflp.dashboard.tune.instances import uploaded
from pflp.dashboard.tune.runner import Experiment, Summary, SweepRunner
from pflp.dashboard.widgets.background import LatestRequest, in_thread, spawn
from pflp.dashboard.widgets.markup import Markup, button, notice, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.upload import Upload
from pflp.lab.statistics import counted
from pflp.lab.sweeping import Sweep
from pflp.model.errors import InputError
from pflp.model.instance import Instance


class BatchView(ABC, Generic[Experiment, Summary]):
    """A subclass fills `controls` for the sidebar, with `upload` and `run_controls`, and `layout` for the rest."""

    controls: pn.Column
    layout: pn.Column

    def __init__(self, upload_caption: str) -> None:
        self.runner = SweepRunner(self.summarise, self.update)
        self.uploaded: list[Instance] = []
        self.upload = Upload(
            lambda name, data: spawn(self._read, name, data),
            self.refuse,
            caption=upload_caption,
            hint="A zip of benchmark files or tables, or a single one.",
        )
        self.run_controls = Markup(self._clicked)
        self._uploads = LatestRequest()
        self._uploaded_note = ""
        self._reading_note = ""

    @abstractmethod
    def preparation(self) -> Callable[[], Experiment]:
        """A function that makes what the controls now ask for. It is called in a thread."""

    @abstractmethod
    def summarise(self, experiment: Experiment) -> Summary | None:
        """What `show` needs of the runs so far. It is called in a thread."""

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
            button("Save CSV", "save", enabled=runner.experiment is not None, title="A row for each run so far."),
        ]
        self.run_controls.show(
            tag("p", file_note, role="status", css="muted", hidden=not file_note),
            tag("div", *buttons, css="row spread"),
            tag("progress", value=f"{runner.share_done:.3f}", aria_label="Progress", hidden=not runner.running),
            notice(runner.status, runner.error),
        )
        self.show()

    def refuse(self, message: str) -> None:
        self.runner.error = message
        self.update()

    def close(self) -> None:
        self.runner.close()
        self._uploads.close()

    def _clicked(self, name: str, _value: str) -> None:
        if name == "run":
            try:
                spawn(self.runner.run, self.preparation())
            except InputError as error:
                self.refuse(str(error))
        elif name == "cancel":
            self.runner.cancel()
        elif name == "save" and self.runner.experiment:
            spawn(self._save, self.runner.experiment.sweep)

    async def _save(self, sweep: Sweep) -> None:
        self.run_controls.download("runs.csv", await in_thread(sweep.csv))

    async def _read(self, name: str, data: bytes) -> None:
        request = self._uploads.begin()
        self._reading_note = f"Reading {name}…"
        self.runner.error = ""
        self.update()
        try:
            instances = await in_thread(uploaded, name, data, heavy=True)
        except Exception as error:
            if request.wanted:
                self._reading_note = ""
                self.refuse(explained(error))
            return
        if request.wanted:
            self.uploaded = instances
            self._reading_note = ""
            self._uploaded_note = f"{name}: {counted(len(instances), 'instance')}."
            self.use_upload()
            self.update()
