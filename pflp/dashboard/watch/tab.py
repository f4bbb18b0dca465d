"""The Watch tab. The browser sends commands, and each gets one frame in reply.

Play is the browser asking again once it has drawn, so frames never queue and a closed page leaves nothing running.
"""

import asyncio
import contextlib
import contextvars
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import param
from panel.custom import Child
from panel.io import unlocked

from pflp.dashboard.watch import exports, levels
from pflp.dashboard.watch.commands import Command, CommandHandler
from pflp.dashboard.watch.offline.recording import Report
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.widgets.background import HEAVY, Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.forms import Form, MethodForm
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.precompiling import without_waiting
from pflp.dashboard.widgets.stored import Stored, refusing_damage
from pflp.dashboard.widgets.upload import Upload
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.plots.templates import plots
from pflp.reading import only, parse_all
from pflp.replay import saved_runs
from pflp.replay.lessons import LESSONS
from pflp.replay.player import Player
from pflp.replay.settings import OwnSource, Source, for_page
from pflp.replay.shown import ShownState
from pflp.search.methods import Method, Popmusic
from pflp.tables import formats

_JOBS = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
_ACTIVE_SECONDS = 2  # for so long after a command, a visitor counts as using the server
_latest_commands: "weakref.WeakKeyDictionary[WatchTab, float]" = weakref.WeakKeyDictionary()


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
        self._handler = CommandHandler(instance, method, query)
        self._turn = asyncio.Lock()  # one thread at a time may use the handler
        self._visit = Job()
        self._loads = LatestJob()
        self._jobs: set[str] = set()
        self._progress: dict[Job, tuple[str, float | None]] = {}
        self.on_shown: Callable[[ShownState], object] = lambda _: None  # called after each frame
        self.on_change: Callable[[], object] | None = None  # so is this; without it, nothing is kept
        self._kept: Stored = {}
        self._source = Source()
        self._methods = MethodForm(method or Popmusic(), self.set_method)
        self.source_form = Form(self._set_source)
        self.method_form = self._methods.__panel__()
        hint = f"A benchmark file (.dat, .txt, .gz, .zip), a saved run, or a table of points: {formats.IN_BRIEF}"
        self.upload = Upload(self._open_file, self._complain, hint=hint)
        self._show_source(None if instance else self._source.used())

    def instance(self) -> Instance:
        return self._handler.instance()

    def open(self, instance: Instance, method: Method) -> None:
        old = self._player
        source = old.source if old and old.timeline.instance is instance else None
        self._load(f"Opening {instance.name}", lambda report: Player(for_page(instance, report), method, source))

    def kept(self) -> Stored:
        """All that a reload must not lose, as JSON in a few parts."""
        return self._kept

    async def restore(self, state: Stored) -> None:
        """Go back to what `kept` gave. If that cannot be used, InputError is raised and nothing changes."""
        job = self._loads.begin()
        handler = self._handler
        try:
            with self._showing_progress("Restoring your run", job) as report, refusing_damage():
                await self._in_turn(handler.restore, state, report)
                self._kept = await self._in_turn(handler.kept)
        except InputError:
            if job.wanted:  # or else the visitor has chosen something new meanwhile
                raise

    def close(self) -> None:
        self._kept = {}
        self._visit.drop()
        self._loads.close()
        if self._player:
            self._player.timeline.close()
        self._handler = CommandHandler(None, None, {})

    @property
    def _player(self) -> Player | None:
        return self._handler.scene.player if self._handler.scene else None

    # What the visitor does

    def _handle_msg(self, command: Any) -> None:
        if not isinstance(command, dict):
            return
        action = str(command.get("do"))
        if action == "interrupt":
            if self._player and self._player.shown.method.functions():
                self._player.timeline.interrupt()
            return
        if action in _JOBS:
            spawn(self._do_job, action, command)
        elif action == "hello":
            self.send(greeting=True)  # at once, so that the browser knows that Python hears it
        elif action == "lesson":
            self._loads.drop()
        spawn(self._answer, command)

    def set_method(self, method: Method) -> None:
        spawn(self._answer, {"do": "edit", "kind": "method", "values": [method.kind, method.settings()]})

    def _set_source(self, name: str, value: Any) -> None:
        if value is None:
            return
        setattr(self._source, name, value)
        source = Source(**self._source.used())
        method = self._methods.method
        if (name, value) == ("example", "figure1"):
            method = method.replace(preferences=True)  # as in the paper
        self._show_source(source.used())
        self._load("Making the instance", lambda _: Player(source.build(), method, source.used()))

    def _open_file(self, name: str, data: bytes) -> None:
        method = self._methods.method
        notes: list[str] = []

        def build(report: Report) -> Player:
            if saved_runs.is_saved_run(data):
                return saved_runs.load(data, name, notes.append)
            instances = parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS, notes.append)
            return Player(for_page(only(instances, name), report), method)

        self._load(f"Reading {name}", build, queue=HEAVY, notes=notes)

    # Replies

    async def _answer(self, command: Command, **more: Any) -> None:
        """The browser waits for the frame, so even a fault of our own gets one."""
        try:
            if command.get("do") == "hello":
                more["plots"] = await in_thread(plots)
            async with self._turn:
                if self._visit.wanted:
                    await self._send_frame(command, more)
        except Exception as error:
            self.send(error=explained(error), failed=command.get("id"))

    async def _send_frame(self, command: Command, more: dict[str, Any]) -> None:
        others = self._other_active_visitors()
        handler = self._handler

        def answer() -> tuple[dict[str, Any], Stored]:
            return handler.answer(command, 0.1 / (1 + others / 3)), handler.kept() if self.on_change else {}

        frame, self._kept = await in_thread(answer)
        # With many visitors, each waits its share, so that the server keeps time to spare for a Step or a Pause.
        frame["wait"] += others * max(8.0, 2 * min(frame.pop("cost"), 20))
        with unlocked():  # all in one message, so that what the browser keeps is what it shows
            self.send(**frame, **more, id=command.get("id"))
            if self.on_change:
                self.on_change()
            if player := self._player:
                if player.shown.method.settings() != self._methods.method.settings():
                    self._methods.show(player.shown.method)
                if frame.get("loaded") or command.get("do") == "reset":
                    self._show_source(player.source)
        if player:
            self.on_shown(player.shown)

    def _other_active_visitors(self) -> int:
        now = time.monotonic()
        _latest_commands[self] = now
        return sum(now - latest < _ACTIVE_SECONDS for latest in _latest_commands.values()) - 1

    def _complain(self, text: str) -> None:
        self.send(error=text)

    def _show_source(self, used: dict[str, Any] | None) -> None:
        if used:
            self._source.param.update(used)
            self.source_form.show([Source.param[name] for name in used], used)
        else:
            self.source_form.show([OwnSource.param.example], {"example": None})

    # Long work, during which the visitor can go on stepping

    @contextlib.contextmanager
    def _showing_progress(self, title: str, job: Job) -> Iterator[Report]:
        """Show `title` for as long as the block lasts. The report that it yields may be called from any thread."""
        loop = asyncio.get_running_loop()
        context = contextvars.copy_context()  # without it, Panel sends a report late, maybe after the work's end
        key = Job()

        def show(share: float | None) -> None:
            if key.wanted:
                self._progress[key] = (title, share)
            self.send(progress=next(map(list, reversed(self._progress.values())), None))

        def report(share: float) -> None:
            job.check()
            loop.call_soon_threadsafe(show, share, context=context)

        show(None)
        try:
            yield report
        finally:
            key.drop()
            del self._progress[key]
            show(None)

    def _load(
        self, title: str, build: Callable[[Report], Player], queue: Any = None, notes: Iterable[str] = ()
    ) -> None:
        """Replace the run, if `build` succeeds and nothing else was chosen meanwhile.

        `notes` go with the new run's first frame, since the page then clears what it was told earlier.
        """
        job = self._loads.begin()

        async def load() -> None:
            try:
                with self._showing_progress(title, job) as report:
                    player = await in_thread(without_waiting()(build), report, queue=queue)
                    async with self._turn:
                        job.check()
                        await in_thread(self._handler.open, player)
                        self._handler.notes.extend(f"{note.rstrip('.')}." for note in notes)
                    await self._answer({"do": "loaded"})
            except Exception as error:
                if job.wanted:
                    self._complain(explained(error))
                    self._show_source(self._player.source if self._player else None)

        spawn(load)

    async def _do_job(self, action: str, command: Command) -> None:
        scene = self._handler.scene
        if not scene or action in self._jobs:
            return
        self._jobs.add(action)
        try:
            with self._showing_progress(_JOBS[action], self._visit) as report:
                if action == "export":
                    await self._export(scene, command, report)
                else:
                    wants_proof = action == "optimum"
                    result = await in_thread(levels.solve_beside, scene, wants_proof, self._visit.dropped, queue=HEAVY)
                    await self._answer({}, note=levels.show_level(scene, result))
        except Exception as error:
            self._complain(explained(error))
        finally:
            self._jobs.discard(action)

    async def _export(self, scene: Scene, command: Command, report: Report) -> None:
        name, make = await self._in_turn(exports.prepared, scene, command)
        self.download(name, await in_thread(make, report, queue=HEAVY))

    async def _in_turn(self, function: Callable[..., Any], *args: Any) -> Any:
        async with self._turn:
            return await in_thread(function, *args)
