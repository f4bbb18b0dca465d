"""The Watch tab: the stage, with the lessons and the ways to choose an instance or open a file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from panel.custom import Child

from pflp.course.lessons import Course
from pflp.dashboard.watch.opening import COLUMNS, RefusedTable, TableFile, read_file
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.solutions import SolutionFile
from pflp.dashboard.watch.stage import Stage
from pflp.dashboard.watch.work import WatchWork
from pflp.dashboard.widgets.background import HEAVY, Job, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, choice
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.dashboard.widgets.upload import Upload
from pflp.files.examples import EXAMPLES
from pflp.model.instance import Instance
from pflp.model.jit import without_waiting
from pflp.reading import is_saved_run
from pflp.replay import saved_runs
from pflp.replay.links import Complain
from pflp.replay.playable import Report
from pflp.replay.player import Player
from pflp.replay.race import raced
from pflp.replay.settings import GENERATORS, InstanceRecipe, for_page, source_of
from pflp.search.methods import Method
from pflp.tables import formats

_YOUR_OWN = choice("example", "Instance", {None: "Your own"} | EXAMPLES | GENERATORS)
_UPLOAD_HINT = (
    f"A benchmark file (.dat, .txt, .gz, .zip), a saved run, a solution, or a table of points: {formats.IN_BRIEF}"
)

Build = Callable[[Report, Complain], Scene]


class WatchTab(Stage):
    source_form = Child()
    upload = Child()

    def __init__(
        self,
        instance: Instance | None,
        method: Method | None,
        query: dict[str, str],
        course: Course | None = None,
        **params: Any,
    ) -> None:
        super().__init__(instance, method, query, course, **params)
        self.lessons = self._handler.course.titles
        self._source = InstanceRecipe()
        self._table: TableFile | None = None  # whose controls the form shows
        self.source_form = Form(self._set_source, more="Columns and labels")
        self.upload = Upload(self._open_file, self._complain, hint=_UPLOAD_HINT)
        self._show_source(None if instance else self._source.used())

    def instance(self) -> Instance:
        if scene := self.history.now.scene or self._handler.scene:
            return scene.player.shown.instance
        return self._handler.given_instance() or InstanceRecipe().build()

    def open(self, instance: Instance, method: Method, rival: Method | None = None) -> None:
        old = self.history.now.scene

        def build(report: Report, _: Any) -> Scene:
            if old and old.player.timeline.instance is instance:
                return Scene(raced(Player(instance, method, old.player.source), rival), table=old.table)
            return Scene(raced(Player(for_page(instance, report), method, source_of(instance)), rival))

        spawn(self._load, f"opening {instance.name}", build)

    async def restore(self, stored: Stored) -> None:
        """Go back to what the browser stored. If that cannot be used, InputError is raised and nothing changes."""
        async with self._turn:
            with self._showing_progress("Restoring your run", self._visit), refusing_damage():
                default = await in_thread(self._handler.given_instance)
                rebuild = without_waiting()(WatchWork.from_stored)
                work = await in_thread(rebuild, stored, default, self._handler.course, self._visit.check)
            if not self.history.to_undo:  # or else the visitor has opened something new meanwhile
                self.history.restart(work)

    async def begin(self) -> None:
        """Make the run that the link describes, unless there is one already, so that `instance` is the true one."""
        async with self._turn:
            if not self.history.now.scene:
                await in_thread(self._handler.scene_in_hand)

    def _set_source(self, name: str, value: Any) -> None:
        if value is None:
            return
        if self._table and name != "example":
            self._table = replace(self._table, choices=self._table.choices | {name: value})
            self._read(self._table, "choosing a column" if name in COLUMNS else "changing the labels")
            return
        setattr(self._source, name, value)
        used = self._source.used()
        method = self._methods.method
        if (name, value) == ("example", "figure1"):
            method = method.replace(preferences=True)  # as in the paper
        self._show_source(used)
        old = self.history.now.scene

        def build(*_: Any) -> Scene:
            player = Player(InstanceRecipe(**used).build(), method, used)
            if old and name == "p" and (old.player.source or {}) | {"p": value} == used:
                player.take_points_of(old.player)
            return Scene(raced(player, old.rival if old else None))

        spawn(self._load, "changing p" if name == "p" else "choosing an instance", build)

    def _open_file(self, name: str, data: bytes) -> None:
        self._read(TableFile(name, data), f"opening {name}")

    def _read(self, file: TableFile, action: str) -> None:
        method = self._methods.method
        old = self.history.now.scene

        def build(report: Report, warn: Complain) -> Scene:
            if is_saved_run(file.data):
                return Scene(saved_runs.load(file.data, file.name, warn, report))
            found, table = read_file(file, warn)
            if isinstance(found, SolutionFile):
                on_show = old or self._handler.scene_in_hand()
                return on_show.started_from(found.positions_on(on_show.player.shown.instance))
            player = Player(for_page(found, report), method)
            if old and old.table and table and table.has_points_of(old.table):
                player.take_points_of(old.player)
            return Scene(raced(player, old.rival if old else None), table=table)

        spawn(self._load, action, build, HEAVY)

    async def _load(self, action: str, build: Build, queue: Any = None) -> None:
        """Replace the run, if `build` succeeds and nothing else is chosen meanwhile."""
        notes: list[str] = []
        refused = None

        async def make(job: Job) -> WatchWork:
            with self._showing_progress(action[0].upper() + action[1:], job) as report:
                scene = await in_thread(without_waiting()(build), report, notes.append, queue=queue)
            if old := self.history.now.scene:
                scene.panel = old.panel
            return WatchWork(scene)

        try:
            if await self.history.attempt(action, make, overtakes=""):
                sentences = [f"{note.rstrip('.')}." for note in notes]
                await self._answer({"do": "prepare"}, lambda handler: handler.complaints.extend(sentences))
                return
        except Exception as error:
            self._complain(explained(error))
            refused = error.table if isinstance(error, RefusedTable) else None
        self._show_source_in_force(refused)

    def _show_controls(self, is_new_run: bool) -> None:
        super()._show_controls(is_new_run)
        if is_new_run:
            self._show_source_in_force()

    def _show_source_in_force(self, refused: TableFile | None = None) -> None:
        """A table that was refused gets its controls too, since other columns may make it usable."""
        scene = self.history.now.scene
        if scene and not self.history.busy:
            is_other_file = refused and not (scene.table and scene.table.data is refused.data)
            self._show_source(scene.player.source, refused if is_other_file else scene.table, not is_other_file)

    def _show_source(self, used: dict[str, Any] | None, table: TableFile | None = None, is_open: bool = True) -> None:
        self._table = table
        self._source.param.update(used or {})
        parameters = [InstanceRecipe.param[name] for name in used] if used else [_YOUR_OWN]
        values = used or {"example": None}
        if table:
            parameters = [parameters[0], *table.parameters(is_open)]
            values = values | table.choices
        self.source_form.show(parameters, values)
