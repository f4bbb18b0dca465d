"""The Watch tab. The browser sends commands, and each gets one frame in reply.

Play is the browser asking again once it has drawn, so frames never queue and a closed page leaves nothing running.
"""

import asyncio
import contextlib
import contextvars
import time
import weakref
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import param
from panel.custom import Child
from panel.io import unlocked

from pflp.dashboard.watch import exports, levels
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.watch.messages import Command, Frame, completed
from pflp.dashboard.watch.opening import COLUMNS, RefusedTable, TableFile, read_instance
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.work import WatchWork
from pflp.dashboard.widgets.background import HEAVY, LONG, Job, in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.forms import Form, MethodForm, choice
from pflp.dashboard.widgets.history import History
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.dashboard.widgets.upload import Upload
from pflp.files.examples import EXAMPLES
from pflp.model.instance import Instance
from pflp.model.jit import without_waiting
from pflp.plots.templates import plots
from pflp.reading import is_saved_run
from pflp.replay import saved_runs
from pflp.replay.lessons import LESSONS
from pflp.replay.links import Complain
from pflp.replay.player import Player, Report
from pflp.replay.settings import GENERATORS, InstanceRecipe, for_page
from pflp.replay.shown import ShownState
from pflp.search.methods import Method, Popmusic
from pflp.tables import formats

_JOBS = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
_YOUR_OWN = choice("example", "Instance", {None: "Your own"} | EXAMPLES | GENERATORS)
_SEARCH_SECONDS = 0.1  # for one frame, on a server with no other active visitor
_OTHERS_THAT_HALVE_IT = 3
_TURN_MS = (8, 40)  # the least and the most that Play waits for each other active visitor
_ACTIVE_SECONDS = 2  # for so long after a command, a visitor counts as using the server
_latest_commands: "weakref.WeakKeyDictionary[WatchTab, float]" = weakref.WeakKeyDictionary()

Build = Callable[[Report, Complain], Scene]


class WatchTab(Component):
    source_form = Child()
    upload = Child()
    method_form = Child()
    active = param.Boolean(True, doc="Whether this tab is the one on show.")
    whole_page = param.Boolean(False, doc="Whether it owns the page's keys and URL, which in a notebook it does not.")
    markup = param.String(Path(__file__).with_name("tab.html").read_text(encoding="utf-8"))
    lessons = param.List([lesson.title for lesson in LESSONS])

    _script = Path(__file__).with_name("tab.js")

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str], **params: Any) -> None:
        super().__init__(**params)
        self.history = History(WatchWork())
        self.history.listen(self._follow_history)
        self.on_shown: Callable[[ShownState], object] = lambda _: None  # called after each frame
        self._drawn = self.history.now  # the latest work that has a frame, or will get one
        self._handler = CommandHandler(instance, method, query)
        self._turn = asyncio.Lock()  # one thread at a time may use the handler
        self._visit = Job()
        self._jobs: set[str] = set()
        self._progress: dict[object, tuple[str, float | None]] = {}  # of each piece of long work
        self._source = InstanceRecipe()
        self._table: TableFile | None = None  # whose controls the form shows
        self._methods = MethodForm(method or Popmusic(), self.set_method)
        self.source_form = Form(self._set_source, more="Columns and labels")
        self.method_form = self._methods.__panel__()
        hint = f"A benchmark file (.dat, .txt, .gz, .zip), a saved run, or a table of points: {formats.IN_BRIEF}"
        self.upload = Upload(self._open_file, self._complain, hint=hint)
        self._show_source(None if instance else self._source.used())

    def instance(self) -> Instance:
        if scene := self.history.now.scene:
            return scene.player.shown.instance
        return self._handler.given_instance() or InstanceRecipe().build()

    def open(self, instance: Instance, method: Method) -> None:
        old = self.history.now.scene

        def build(report: Report, _: Any) -> Scene:
            if old and old.player.timeline.instance is instance:
                return Scene(Player(instance, method, old.player.source), table=old.table)
            return Scene(Player(for_page(instance, report), method))

        spawn(self._load, f"opening {instance.name}", build)

    def set_method(self, method: Method) -> None:
        values = [method.kind, method.settings()]
        command = Command(do="edit", kind="method", values=values, continues=self._methods.form.continues)
        spawn(self._answer, command)

    async def restore(self, stored: Stored) -> None:
        """Go back to what the browser stored. If that cannot be used, InputError is raised and nothing changes."""
        async with self._turn:
            with self._showing_progress("Restoring your run", self._visit), refusing_damage():
                default = await in_thread(self._handler.given_instance)
                work = await in_thread(without_waiting()(WatchWork.from_stored), stored, default, self._visit.check)
            if not self.history.to_undo:  # or else the visitor has opened something new meanwhile
                self._drawn = work  # the browser has yet to say hello
                self.history.restart(work)

    def close(self) -> None:
        self._visit.drop()
        self.history.close()
        if scene := self._handler.scene:
            scene.player.timeline.brake.close()
        self._handler = CommandHandler(None, None, {})
        self._drawn = WatchWork()
        self.history.restart(self._drawn)

    # What the visitor does

    def receive(self, message: Any) -> None:
        if not isinstance(message, dict):
            return
        command = completed(Command(**message))
        scene = self._handler.scene
        if command["do"] == "interrupt":
            if scene and scene.player.shown.method.functions():
                scene.player.timeline.brake.interrupt()
        elif command["do"] == "ping":
            self._tell({})  # at once, so that the browser knows that Python hears it
        else:
            if str(command["do"]) in _JOBS:
                spawn(self._do_job, command)
            spawn(self._answer, command)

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
            return Scene(player)

        spawn(self._load, "changing p" if name == "p" else "choosing an instance", build)

    def _open_file(self, name: str, data: bytes) -> None:
        self._read(TableFile(name, data), f"opening {name}")

    def _read(self, file: TableFile, action: str) -> None:
        method = self._methods.method
        old = self.history.now.scene

        def build(report: Report, warn: Complain) -> Scene:
            if is_saved_run(file.data):
                return Scene(saved_runs.load(file.data, file.name, warn, report))
            instance, table = read_instance(file, warn)
            player = Player(for_page(instance, report), method)
            if old and old.table and table and table.has_points_of(old.table):
                player.take_points_of(old.player)
            return Scene(player, table=table)

        spawn(self._load, action, build, HEAVY)

    def _follow_history(self) -> None:
        if self.history.now is not self._drawn:
            self._drawn = self.history.now
            spawn(self._answer, Command(do="draw"))

    # Replies

    async def _answer(self, command: Command, first: Callable[[CommandHandler], object] = lambda _: None) -> None:
        """The browser waits for the frame, so even a fault of our own gets one. `first` is done before the command."""
        command = completed(command)
        try:
            extras: Frame = {"id": command["id"]}
            if command["do"] == "hello":
                extras["plots"] = await in_thread(plots)
            async with self._turn:
                if self._visit.wanted:
                    self._handler.show(self.history.now)
                    first(self._handler)
                    await self._send_frame(command, extras)
        except Exception as error:
            self._tell({"error": explained(error), "failed": command["id"]})

    async def _send_frame(self, command: Command, extras: Frame) -> None:
        others = self._other_active_visitors()
        handler, before = self._handler, self.history.now

        def answer() -> Frame:
            began = time.thread_time()
            frame = handler.answer(command, _SEARCH_SECONDS / (1 + others / _OTHERS_THAT_HALVE_IT))
            # Each visitor leaves the others twice its own time, so that the server has some to spare for a Pause.
            twice_ms = 2 * 1000 * (time.thread_time() - began)
            frame["wait"] += others * float(np.clip(twice_ms, *_TURN_MS))
            return frame

        frame = await in_thread(answer)
        with unlocked():  # all in one message, so that what the browser stores is what it shows
            self._tell(frame | extras)
            if self.history.now is not before:  # Undo or a file has overtaken the command, and its frame follows
                return
            self._drawn = work = handler.work
            if handler.action:
                self.history.do(handler.action, work)
            else:
                self.history.amend(work)
            assert work.scene
            shown = work.scene.player.shown
            if shown.method.settings() != self._methods.method.settings():
                self._methods.show(shown.method)
            if "loaded" in frame or handler.action:
                self._show_source_in_force()
        self.on_shown(shown)

    def _other_active_visitors(self) -> int:
        now = time.monotonic()
        _latest_commands[self] = now
        return sum(now - latest < _ACTIVE_SECONDS for latest in _latest_commands.values()) - 1

    def _tell(self, frame: Frame) -> None:
        self.send(**frame)

    def _complain(self, text: str) -> None:
        self._tell({"error": text})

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

    # Long work, during which the visitor can go on stepping

    @contextlib.contextmanager
    def _showing_progress(self, title: str, job: Job) -> Iterator[Report]:
        """Show `title` for as long as the block lasts. The report that it yields may be called from any thread."""
        loop = asyncio.get_running_loop()
        context = contextvars.copy_context()  # without it, Panel sends a report late, maybe after the work's end
        key = object()

        def show(share: float | None) -> None:
            if key in self._progress:
                self._progress[key] = (title, share)
            self._tell({"progress": next(reversed(self._progress.values()), None)})

        def report(share: float | None) -> None:
            job.check()
            loop.call_soon_threadsafe(show, share, context=context)

        self._progress[key] = (title, None)
        show(None)
        try:
            yield report
        finally:
            del self._progress[key]
            show(None)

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

    async def _do_job(self, command: Command) -> None:
        verb, scene = command["do"], self.history.now.scene
        if not scene or verb in self._jobs:
            return
        self._jobs.add(verb)
        try:
            with self._showing_progress(_JOBS[verb], self._visit) as report:
                if verb == "export":
                    queue = LONG if command["kind"] in ("gif", "html") else HEAVY
                    self.download(*await in_thread(exports.export, scene, command, report, queue=queue))
                else:
                    find = levels.optimum if verb == "optimum" else levels.comparison
                    level = await in_thread(find, scene.player, self._visit.dropped)
                    await self._answer({"do": "draw"}, lambda handler: handler.add_level(level))
        except Exception as error:
            self._complain(explained(error))
        finally:
            self._jobs.discard(verb)
