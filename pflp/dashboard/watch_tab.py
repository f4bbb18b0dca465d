"""The Watch tab. The browser sends commands, and each gets one frame in reply.

Play is the browser asking again once it has drawn, so frames never queue and a closed page leaves nothing running.
"""

import asyncio
import base64
import math
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
import param
from panel.custom import Child, JSComponent

from pflp.dashboard import exports, saving
from pflp.dashboard.common import BASE_CSS, Upload, explained, off_loop, spawn, web
from pflp.dashboard.forms import Form, MethodForm
from pflp.dashboard.frames import Frames, plots
from pflp.dashboard.lessons import LESSONS
from pflp.dashboard.links import follow
from pflp.dashboard.settings import OwnSource, Source, for_page, page_method
from pflp.dashboard.watch_state import BY, Watch
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots.printing import still
from pflp.reading import only, parse_all
from pflp.search.methods import Exact, Method, Popmusic
from pflp.search.solving import solve

_PROOF_SECONDS = 30
_latest_request: "weakref.WeakKeyDictionary[WatchTab, float]" = weakref.WeakKeyDictionary()


class WatchTab(JSComponent):
    source_form = Child()
    upload = Child()
    method_form = Child()
    active = param.Boolean(True, doc="Whether this tab is the one on show.")
    whole_page = param.Boolean(False, doc="Whether it owns the page's keys and URL, which in a notebook it does not.")
    lessons = param.List([lesson._asdict() for lesson in LESSONS])

    _esm = web("watch_plots.js") + web("watch_hands.js") + web("watch.js")
    _esm += f"\nconst PAGE = `{web('watch.html')}`"
    _stylesheets = [BASE_CSS, web("watch.css")]  # noqa: RUF012

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str], **params: Any) -> None:
        super().__init__(**params)
        self._watch: Watch | None = None
        self._frames, self._turn, self._closed = Frames(), asyncio.Lock(), threading.Event()
        self._opening = (instance, method, query)
        self._loads = 0  # only the latest load may show
        self._jobs: set[str] = set()
        self._expected: Array | None = None  # the S of a saved run, to check the replay against
        self._notes: list[str] = []
        self._source = Source()
        self._methods = MethodForm(Popmusic(), self._set_method, self._complain)
        self.source_form = Form(self._set_source, self._complain)
        self.method_form = self._methods.__panel__()
        hint = "A benchmark file (.dat, .txt, .gz, .zip), a table of points, or a saved run"
        self.upload = Upload(self._open_file, self._complain, hint=hint)
        self._show_source(None if instance else self._source.used())

    def instance(self) -> Instance:
        return self._watch.situation.instance if self._watch else self._source.build()

    def open(self, instance: Instance, method: Method) -> None:
        old = self._watch
        source = old.source if old and old.timeline.instance is instance else None
        self._load(f"Opening {instance.name}", lambda report: Watch(for_page(instance, report), method, source))

    def close(self) -> None:
        self._closed.set()
        if self._watch:
            self._watch.timeline.stop[0] = True
        self._watch, self._frames = None, Frames()

    # What the visitor asks for

    def _handle_msg(self, command: Any) -> None:
        if isinstance(command, dict):
            spawn(self._answer, command)

    def _set_method(self, method: Method) -> None:
        spawn(self._answer, {"do": "edit", "kind": "method", "values": [method.kind, method.settings()]})

    def _set_source(self, name: str, value: Any) -> None:
        if value is None:
            return
        setattr(self._source, name, value)
        source, method = Source(**self._source.used()), self._methods.method
        if (name, value) == ("example", "figure1"):
            method = method.replace(preferences=True)  # as in the paper
        self._show_source(source.used())
        self._load("Making the instance", lambda _: Watch(source.build(), method, source.used()))

    def _open_file(self, name: str, data: bytes) -> None:
        method = self._methods.method

        def build(report: Callable[[float], object]) -> Watch:
            if saving.is_saved_run(data, name):
                watch, self._expected = saving.load(data, name)
                return watch
            return Watch(for_page(only(parse_all(data, name, limits.PAGE_BYTES), name), report), method)

        self._load(f"Reading {name}", build)

    def _complain(self, text: str) -> None:
        self._send_msg({"error": text})

    # Answering

    async def _answer(self, command: dict[str, Any], reply: dict[str, Any] | None = None) -> None:
        _latest_request[self] = now = time.monotonic()
        others = sum(now - latest < 2 for latest in _latest_request.values()) - 1
        action, reply = command.get("do"), reply or {}
        try:
            if action == "hello":
                reply["plots"] = await asyncio.to_thread(plots)
            if action in ("export", "optimum", "compare"):
                spawn(self._job, action, command)
            elif action == "lesson":
                number = limits.whole(command.get("number"), "the lesson", 0, len(LESSONS) - 1)
                query = dict(parse_qsl(LESSONS[number].query))
                self._load("Preparing the lesson", lambda _: follow(query, None, self._notes.append), number)
        except Exception as error:
            reply["error"] = explained(error)
        async with self._turn:
            if self._closed.is_set():
                return
            reply |= await asyncio.to_thread(self._frame, command, 0.1 / (1 + others / 3))
            # With many visitors, each waits its share, so that the server keeps time to spare for a Step or a Pause.
            reply["wait"] = others * max(10.0, 2.5 * reply.pop("cost"))
            self._send_msg(reply | {"id": command.get("id")})
            if self._watch and self._watch.situation.method.settings() != self._methods.method.settings():
                self._methods.show(self._watch.situation.method)
            if self._watch and (action in ("hello", "loaded", "reset")):
                self._show_source(self._watch.source)

    def _frame(self, command: dict[str, Any], seconds: float) -> dict[str, Any]:
        """Carry a command out, in a worker thread."""
        began, reply = time.thread_time(), {}
        watch = self._watch = self._watch or self._first_watch()
        try:
            self._obey(watch, command)
            watch.work(seconds)
            if (
                command.get("do") in ("prepare", "loaded", "reset", "edit")
                and not watch.busy
                and not watch.timeline.edits
            ):
                watch.timeline.extend(math.inf, seconds)  # so that the timeline has somewhere to scrub to
        except Exception as error:
            self._notes.append(explained(error))
        if self._expected is not None and not watch.busy and command.get("do") in ("loaded", "more"):
            watch = self._checked(watch)
        if self._notes:
            reply["error"], self._notes[:] = " ".join(self._notes), []
        return reply | self._frames.next(watch) | {"busy": watch.busy, "cost": 1000 * (time.thread_time() - began)}

    def _first_watch(self) -> Watch:
        instance, method, query = self._opening
        try:
            instance = instance and for_page(instance)
            if method is None:
                return follow(query, instance, self._notes.append)
            return Watch(instance or self._source.build(), page_method(method.kind, method.settings()))
        except InputError as error:
            self._notes.append(f"{error}; the default is shown.")
            return follow({}, None, self._notes.append)

    def _checked(self, watch: Watch) -> Watch:
        """A saved run must show the S that it was saved with, also if this version's search takes another path."""
        expected, self._expected = self._expected, None
        if expected is not None and not np.array_equal(expected, watch.situation.positions):
            try:
                watch = self._watch = Watch(watch.situation.instance, watch.situation.method, None, expected)
                self._notes.append("The saved steps do not replay to the saved solution, so the run starts from that.")
            except InputError as error:
                self._notes.append(f"The saved run is damaged: {error}.")
        return watch

    def _obey(self, watch: Watch, command: dict[str, Any]) -> None:
        action = command.get("do")
        plain = {"back": watch.back, "pause": watch.pause, "next": watch.next_improvement, "reset": watch.reset}
        if action == "hello":
            self._frames.forget()
        elif action == "step":
            watch.forward(limits.whole(command.get("count", 1), "count", 1, 10_000))
        elif action == "go":
            watch.go(limits.whole(command.get("step"), "step", 0, 10**9))
        elif action == "finish":
            watch.go(math.inf)
        elif action == "edit":
            kind, values = saving.checked_edit(command.get("kind"), command.get("values"))
            watch.edit(kind, *values)
        elif action == "options":
            watch.by, watch.skip = command["by"] if command.get("by") in BY else watch.by, bool(command.get("skip"))
        elif action == "panel" and command.get("name") in ("code", "inspector", "matrix"):
            self._frames.panel = command["name"]
        elif isinstance(action, str) and action in plain:
            plain[action]()

    def _show_source(self, used: dict[str, Any] | None) -> None:
        self._source.param.update(used or {})
        parameters = [Source.param[name] for name in used] if used else [OwnSource.param.example]
        self.source_form.show(parameters, used or {"example": None})

    # Long work, during which the visitor can go on stepping

    def _load(self, title: str, build: Callable[[Callable[[float], object]], Watch], lesson: int | None = None) -> None:
        self._loads += 1
        number, loop = self._loads, asyncio.get_running_loop()

        def report(share: float) -> None:
            if self._closed.is_set() or number != self._loads:
                raise InputError("superseded")
            loop.call_soon_threadsafe(self._send_msg, {"progress": ["Reconstructing the map", share]})

        async def load() -> None:
            self._send_msg({"progress": [title, None]})
            try:
                watch = await off_loop(build, report)
            except Exception as error:
                if number == self._loads:
                    self._send_msg({"progress": None, "error": explained(error)})
                    self._show_source(self._watch.source if self._watch else None)
                return
            async with self._turn:
                if number != self._loads or self._closed.is_set():
                    return
                self._watch = watch
            await self._answer({"do": "loaded"}, {"progress": None, "loaded": lesson})

        spawn(load)

    async def _job(self, action: str, command: dict[str, Any]) -> None:
        if not (watch := self._watch) or action in self._jobs:
            return
        self._jobs.add(action)
        titles = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
        self._send_msg({"progress": [titles[action], None]})
        try:
            reply = await (self._export(watch, command) if action == "export" else self._level(watch, action))
        except Exception as error:
            reply = {"error": explained(error)}
        self._jobs.discard(action)
        self._send_msg(reply | {"progress": None})

    async def _export(self, watch: Watch, command: dict[str, Any]) -> dict[str, Any]:
        kind, view, data = command.get("kind"), command.get("view"), b""
        async with self._turn:
            name = exports.file_name(watch, str(kind))
            if kind in ("json", "csv"):
                data = await asyncio.to_thread(saving.save if kind == "json" else exports.history, watch)
            picture = exports.zoomed(await asyncio.to_thread(self._frames.picture, watch), view)
        if kind in ("svg", "png"):
            data = await off_loop(still, picture, kind)
        elif kind == "gif":
            film = exports.film(watch, command.get("first"), command.get("last"), view)
            while not self._closed.is_set() and isinstance(data := await off_loop(next, film), float):
                self._send_msg({"progress": ["Drawing the animation", data]})
        return {"file": [name, base64.b64encode(data).decode()]} if isinstance(data, bytes) and data else {}

    async def _level(self, watch: Watch, action: str) -> dict[str, Any]:
        """Draw the optimum, or what the search reaches without the visitor's moves, across the plot."""
        instance, method = watch.situation.instance, watch.situation.method
        _, f, c = watch.situation.counts
        rival = Exact(preferences=method.preferences) if action == "optimum" else method
        start = watch.timeline.start if instance is watch.timeline.instance else None
        rival = rival.replace(time_limit=_PROOF_SECONDS)
        result = await off_loop(lambda: solve(instance, rival, start=start, cancel=self._closed))
        if not self._watch or self._watch.situation.instance is not instance:
            return {}
        if action == "compare":
            level, cut = ("rival", "search", result.f), f" in {_PROOF_SECONDS} s" if result.stopped else ""
            note = f"You have f = {f} and c = {c:.10g}. On its own, the search reaches f = {result.f} and c = {result.c:.10g}{cut}."
        elif result.optimal:
            level, note = ("bound", "optimum", result.f), f"The optimum is f = {result.f}, proven with CP-SAT."
        else:
            level = ("bound", "bound", int(result.bound or 0))
            note = f"After {_PROOF_SECONDS} s, the optimum is known to lie between f = {level[2]} and {result.f}."
        self._frames.levels = self._frames.levels | {level[0]: level[1:]}
        await self._answer({})
        return {"note": note}
