"""The stage and its controls: all of Watch but its files. The browser sends commands, and each gets one reply.

For Step and Play the browser asks for frames ahead of need. Nothing is sent unasked, so frames never queue and a closed
page leaves nothing running.
"""

import asyncio
import contextlib
import contextvars
import time
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import param
from panel.custom import Child
from panel.io import unlocked

from pflp.course.lessons import Course
from pflp.dashboard.watch import exports, levels
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.watch.messages import Command, Frame, completed
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.work import WatchWork
from pflp.dashboard.widgets.background import HEAVY, LONG, Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.forms import MethodForm
from pflp.dashboard.widgets.history import History
from pflp.dashboard.widgets.messages import explained
from pflp.model.instance import Instance
from pflp.model.jit import without_waiting
from pflp.plots.templates import plots
from pflp.replay.playable import Report
from pflp.search.methods import Method, Popmusic, Tabu, are_alike

_JOBS = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
_SEARCH_SECONDS = 0.1  # for one reply, on a server with no other active visitor
_LEAST_SEARCH_SECONDS = 0.04
_LONGEST_TURN_MS = 60  # that Play waits for each other active visitor
_ACTIVE_SECONDS = 3  # for so long after a command, a visitor counts as using the server
_latest_commands: "weakref.WeakKeyDictionary[Stage, float]" = weakref.WeakKeyDictionary()


class Stage(Component):
    method_form = Child()
    rival_form = Child()
    active = param.Boolean(True, doc="Whether it is on show.")
    whole_page = param.Boolean(False, doc="Whether it owns the page's keys and URL, which in a notebook it does not.")
    markup = param.String(Path(__file__).with_name("stage.html").read_text(encoding="utf-8"))
    lessons = param.List([], doc="Their titles.")

    _script = Path(__file__).with_name("stage.js")
    _more_css = (Path(__file__).with_name("ending.css"), Path(__file__).with_name("lesson.css"))

    def __init__(
        self,
        instance: Instance | None,
        method: Method | None,
        query: dict[str, str],
        course: Course | None = None,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._handler = CommandHandler(instance, method, query, course)
        self.history = History(self._handler.work)
        self.history.listen(self._follow_history)
        self._drawn = self.history.now  # the latest work that has a frame, or will get one
        self._has_a_browser = False
        self._turn = asyncio.Lock()  # one thread at a time may use the handler
        self._visit = Job()
        self._studies = LatestJob()
        self._jobs: set[str] = set()
        self._progress: dict[object, tuple[str, float | None]] = {}  # of each piece of long work
        self._methods = MethodForm(method or Popmusic(), self._set_method)
        self._rivals = MethodForm(Tabu(), self._set_rival)
        self.method_form = self._methods.__panel__()
        self.rival_form = self._rivals.__panel__()

    def close(self, *_: Any) -> None:
        self._visit.drop()
        self._studies.close()
        self.history.close()
        if scene := self._handler.scene:
            for runner in scene.runners:
                runner.timeline.brake.close()
        self._handler = CommandHandler(None, None, {})
        self.history.restart(WatchWork())

    # What Python does. It waits for the search, and needs neither a browser nor an event loop.

    @property
    def scene(self) -> Scene:
        """The one on show, which must not be changed."""
        if not self.history.now.scene:
            self.history.restart(WatchWork().showing(self._handler.scene_in_hand().copy()))
        assert self.history.now.scene
        return self.history.now.scene

    def show(self, scene: Scene, action: str = "") -> None:
        """End the scene's journey, and put it on show. With an `action`, Undo can take that back."""
        with without_waiting():
            scene.played.work()
        self._go_on_to(self.history.now.showing(scene), action)

    def _go_on_to(self, work: WatchWork, action: str) -> None:
        if action:
            self.history.do(action, work)
        else:
            self.history.amend(work)

    # What the visitor does

    def receive(self, message: Any) -> None:
        if not isinstance(message, dict):
            return
        self._has_a_browser = True
        command = completed(Command(**message))
        scene = self._handler.scene
        if command["do"] == "interrupt":
            for runner in scene.runners if scene else ():
                if runner.shown.method.functions():
                    runner.timeline.brake.interrupt()
        elif command["do"] == "ping":
            self._tell({})  # at once, so that the browser knows that Python hears it
        elif command["do"] == "study":
            spawn(self._study, command)
        else:
            spawn(self._do_job if str(command["do"]) in _JOBS else self._answer, command)

    def _set_method(self, method: Method) -> None:
        values = [method.kind, method.settings()]
        spawn(self._answer, Command(do="edit", kind="method", values=values, continues=self._methods.form.continues))

    def _set_rival(self, method: Method) -> None:
        values = [method.kind, method.settings()]
        spawn(self._answer, Command(do="race", values=values, continues=self._rivals.form.continues))

    def _follow_history(self) -> None:
        if self.history.now is not self._drawn:
            self._drawn = self.history.now
            if self._has_a_browser:
                spawn(self._answer, Command(do="draw"))

    # Replies

    async def _answer(self, command: Command, first: Callable[[CommandHandler], object] = lambda _: None) -> None:
        """The browser waits for the reply, so even a fault of our own gets one. `first` is done before the command."""
        command = completed(command)
        try:
            extras: Frame = {"id": command["id"]}
            if command["do"] == "hello":
                extras["plots"] = await in_thread(plots)
            async with self._turn:
                if self._visit.wanted:
                    self._handler.show(self.history.now)
                    first(self._handler)
                    await self._send_reply(command, extras)
        except Exception as error:
            self._tell({"error": explained(error), "failed": command["id"]})

    async def _send_reply(self, command: Command, extras: Frame) -> None:
        others = self._other_active_visitors()
        handler, before = self._handler, self.history.now

        def answer() -> Frame:
            began, own_began = time.perf_counter(), time.thread_time()
            reply = handler.answer(command, max(_LEAST_SEARCH_SECONDS, _SEARCH_SECONDS / (1 + others)))
            own_ms = 1000 * (time.thread_time() - own_began)
            others_ms = 1000 * (time.perf_counter() - began) - own_ms
            owed_ms = others * min(own_ms, _LONGEST_TURN_MS)  # each of the others gets as long a turn
            return reply | {"wait": max(0, owed_ms - others_ms)}

        reply = await in_thread(answer)
        with unlocked():  # all in one message, so that the browser stores no run but the one that it shows
            self._tell(reply | extras)
            if self.history.now is not before:  # Undo or a file has overtaken the command, and its frame follows
                return
            self._drawn = handler.work
            self._go_on_to(handler.work, handler.action)
            self._show_controls(is_new_run="loaded" in reply or bool(handler.action))

    def _show_controls(self, is_new_run: bool) -> None:
        for form, runner in zip((self._methods, self._rivals), self.scene.runners, strict=False):
            if not are_alike(form.method, runner.shown.method):
                form.show(runner.shown.method)

    def _other_active_visitors(self) -> int:
        now = time.monotonic()
        _latest_commands[self] = now
        return sum(now - latest < _ACTIVE_SECONDS for latest in _latest_commands.values()) - 1

    def _tell(self, frame: Frame) -> None:
        self.send(**frame)

    def _complain(self, text: str) -> None:
        self._tell({"error": text})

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

    async def _study(self, command: Command) -> None:
        """The ending's card says that this is under way. A visitor who has gone on meanwhile is not disturbed."""
        await self._answer(command)
        job, scene = self._studies.begin(), self.history.now.scene
        if not scene or not (ending := scene.ending()):
            return
        try:
            await in_thread(scene.copy().study, job.dropped)
            if job.wanted and self.scene.ending() is ending:
                await self._answer({"do": "draw"})
        except Exception as error:
            self._complain(explained(error))

    async def _do_job(self, command: Command) -> None:
        await self._answer(command)  # which tells us the place that the browser shows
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
