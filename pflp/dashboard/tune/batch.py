"""What the Sweep and Table 1 views share: an upload of instances, Run and Cancel, progress and the CSV file."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import panel as pn

from pflp.dashboard.tune.study import uploaded
from pflp.dashboard.tune.work import Batch
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.markup import Markup, button, notice, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.upload import Upload
from pflp.model.errors import InputError
from pflp.model.instance import Instance


class BatchView(ABC):
    """A subclass fills `controls` for the sidebar and `layout` for the rest."""

    controls: pn.Column
    layout: pn.Column

    def __init__(self, caption: str) -> None:
        self.batch, self.instances = Batch(self.digest, self.update), list[Instance]()
        self.upload = Upload(
            lambda name, data: spawn(self._read, name, data),
            self.refuse,
            caption=caption,
            hint="A zip of benchmark files or tables, or a single one.",
        )
        self.runner = Markup(self._act)
        self._file, self._loaded, self._uploads = "", "", 0

    def update(self) -> None:
        batch = self.batch
        buttons = (
            button("Run", "run", enabled=not batch.running, css="primary"),
            button("Cancel", "cancel", enabled=batch.running),
        )
        saving = button("Save CSV", "save", enabled=bool(batch.job), title="A row for each run so far.")
        self.runner.show(
            tag("p", self._file, role="status", css="muted", hidden=None if self._file else ""),
            tag("div", *buttons, saving, css="row", style="gap: 4px; justify-content: space-between"),
            tag("progress", value=f"{batch.share:.3f}", aria_label="Progress", hidden=None if batch.running else ""),
            notice(batch.status, batch.error),
        )
        self.show()

    def refuse(self, message: str) -> None:
        self.batch.error = message
        self.update()

    def _act(self, name: str, _: str) -> None:
        if name == "run":
            try:
                spawn(self.batch.run, self.job())
            except InputError as error:
                self.refuse(str(error))
        elif name == "cancel":
            self.batch.cancel()
        elif name == "save" and self.batch.job:
            spawn(self._save)

    async def _save(self) -> None:
        self.runner.offer_csv("runs.csv", await in_thread(self.batch.job.sweep.csv))

    async def _read(self, name: str, data: bytes) -> None:
        self._uploads = number = self._uploads + 1
        self._file = f"Reading {name}…"
        self.refuse("")
        try:
            instances, fault = await in_thread(uploaded, name, data), ""
        except Exception as error:
            instances, fault = [], explained(error)
        if number == self._uploads:  # otherwise a later file has taken its place
            if instances:
                self.instances, self._loaded = (
                    instances,
                    f"{name}: {len(instances):,} instance{'s' * (len(instances) > 1)}.",
                )
                self.use_upload()
            self._file = self._loaded
            self.refuse(fault)

    @abstractmethod
    def job(self) -> Callable[[], Any]:
        """A function that makes what the controls now ask for, in a thread."""

    @abstractmethod
    def digest(self, job: Any) -> Any:
        """What `show` needs of the runs so far. It is called in a thread."""

    @abstractmethod
    def show(self) -> None:
        """Bring the controls and results up to date."""

    @abstractmethod
    def use_upload(self) -> None:
        """Choose the instances that have just been uploaded."""
