"""The Watch tab. The browser sends commands, and each gets one frame in reply.

Play is the browser asking again once it has drawn, so frames never queue and a closed page leaves nothing running.
"""

import asyncio
import base64
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

import param
from panel.custom import Child, JSComponent

from pflp.dashboard import exports, saving
from pflp.dashboard.common import BASE_CSS, Upload, explained, off_loop, send_at_once, spawn, web
from pflp.dashboard.forms import Form, MethodForm
from pflp.dashboard.frames import plots
from pflp.dashboard.lessons import LESSONS
from pflp.dashboard.links import follow
from pflp.dashboard.settings import OwnSource, Source, for_page
from pflp.dashboard.watch_desk import PROOF_SECONDS, Desk
from pflp.dashboard.watch_state import Watch
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.plots.printing import still
from pflp.reading import only, parse_all
from pflp.search.methods import Exact, Method, Popmusic
from pflp.search.solving import solve

Report = Callable[[float], object]
_JOBS = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
_latest_request: "weakref.WeakKeyDictionary[WatchTab, float]" = weakref.WeakKeyDictionary()


class WatchTab(JSComponent):
    source_form = Child()
    upload = Child()
    method_form = Child()
    active = param.Boolean(True, doc="Whether this tab is the one on show.")
    whole_page = param.Boolean(False, doc="Whether it owns the page's keys and URL, which in a notebook it does not.")
    lessons = param.List([lesson._asdict() for lesson in LESSONS])

    _esm = web("watch_plots.js") + web("watch_hands.js") + web("watch.js") + f"\nconst PAGE = `{web('watch.html')}`"
    _stylesheets = [BASE_CSS, web("watch.css")]  # noqa: RUF012

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str], **params: Any) -> None:
        super().__init__(**params)
        self._desk, self._turn, self._closed = Desk(instance, method, query), asyncio.Lock(), threading.Event()
        self._loads = 0  # only the latest load may show
        self._jobs: set[str] = set()
        self._source = Source()
        self._methods = MethodForm(Popmusic(), self._set_method, self._complain)
        self.source_form = Form(self._set_source, self._complain)
        self.method_form = self._methods.__panel__()
        hint = "A benchmark file (.dat, .txt, .gz, .zip), a table of points, or a saved run"
        self.upload = Upload(self._open_file, self._complain, hint=hint)
        self._show_source(None if instance else self._source.used())

    def instance(self) -> Instance:
        return self._desk.instance()

    def open(self, instance: Instance, method: Method) -> None:
        old = self._desk.watch
        source = old.source if old and old.timeline.instance is instance else None
        self._load(f"Opening {instance.name}", lambda report: Watch(for_page(instance, report), method, source))

    def close(self) -> None:
        self._closed.set()
        if self._desk.watch:
            self._desk.watch.timeline.stop[0] = True
        self._desk = Desk(None, None, {})

    def _handle_msg(self, command: Any) -> None:
        action = str(command.get("do")) if isinstance(command, dict) else None
        if action in _JOBS:
            spawn(self._job, action, command)
        elif action == "lesson" and (number := command.get("number")) in range(len(LESSONS)):
            query = dict(parse_qsl(LESSONS[int(number)].query))
            self._load("Preparing the lesson", lambda _: follow(query, None, self._desk.notes.append), lesson=number)
        elif action == "hello":
            send_at_once()
        if action:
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

        def build(report: Report) -> Watch:
            if saving.is_saved_run(data, name):
                return saving.load(data, name)
            instances = parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS, self._desk.notes.append)
            return Watch(for_page(only(instances, name), report), method)

        self._load(f"Reading {name}", build, long=True)

    def _complain(self, text: str) -> None:
        self._send_msg({"error": text})

    def _show_source(self, used: dict[str, Any] | None) -> None:
        self._source.param.update(used or {})
        parameters = [Source.param[name] for name in used] if used else [OwnSource.param.example]
        self.source_form.show(parameters, used or {"example": None})

    async def _answer(self, command: dict[str, Any], extra: dict[str, Any] | None = None) -> None:
        _latest_request[self] = now = time.monotonic()
        others = sum(now - latest < 2 for latest in _latest_request.values()) - 1
        if command.get("do") == "hello":
            extra = {"plots": await asyncio.to_thread(plots)}
        async with self._turn:
            if self._closed.is_set():
                return
            desk = self._desk
            frame = await asyncio.to_thread(desk.answer, command, 0.1 / (1 + others / 3))
            # With many visitors, each waits its share, so that the server keeps time to spare for a Step or a Pause.
            wait = others * max(8.0, 2 * min(frame.pop("cost"), 20))
            self._send_msg((extra or {}) | frame | {"id": command.get("id"), "wait": wait})
            assert desk.watch
            if desk.watch.situation.method.settings() != self._methods.method.settings():
                self._methods.show(desk.watch.situation.method)
            if command.get("do") in ("hello", "loaded", "reset"):
                self._show_source(desk.watch.source)

    def _load(self, title: str, build: Callable[[Report], Watch], lesson: Any = None, long: bool = False) -> None:
        """Replace the run, if `build` succeeds. Meanwhile the visitor can go on with the old one."""
        self._loads += 1
        number = self._loads

        def is_wanted() -> bool:
            return number == self._loads and not self._closed.is_set()

        async def load() -> None:
            def report(share: float) -> None:
                if not is_wanted():
                    raise InputError("another instance was chosen")
                loop.call_soon_threadsafe(self._send_msg, {"progress": ["Reconstructing the map", share]})

            loop = asyncio.get_running_loop()
            self._send_msg({"progress": [title, None]})
            try:
                watch = await (off_loop(build, report) if long else asyncio.to_thread(build, report))
            except Exception as error:
                if is_wanted():
                    self._send_msg({"progress": None, "error": explained(error)})
                    self._show_source(self._desk.watch.source if self._desk.watch else None)
                return
            async with self._turn:
                if not is_wanted():
                    return
                self._desk.watch = watch
            await self._answer({"do": "loaded"}, {"progress": None, "loaded": lesson})

        spawn(load)

    async def _job(self, action: str, command: dict[str, Any]) -> None:
        if not (watch := self._desk.watch) or action in self._jobs:
            return
        self._jobs.add(action)
        self._send_msg({"progress": [_JOBS[action], None]})
        try:
            extra = await (self._export(watch, command) if action == "export" else self._level(watch, action))
        except Exception as error:
            extra = {"error": explained(error)}
        self._jobs.discard(action)
        await self._answer({}, extra | {"progress": None})

    async def _export(self, watch: Watch, command: dict[str, Any]) -> dict[str, Any]:
        kind, view, data = command.get("kind"), command.get("view"), b""
        async with self._turn:
            name = exports.file_name(watch, str(kind))
            if kind in ("json", "csv"):
                data = await asyncio.to_thread(saving.save if kind == "json" else exports.history, watch)
            picture = exports.zoomed(await asyncio.to_thread(self._desk.frames.picture, watch), view)
        if kind in ("svg", "png"):
            data = await off_loop(still, picture, kind)
        elif kind == "gif":
            film = exports.film(watch, command.get("first"), command.get("last"), view)
            while not self._closed.is_set() and isinstance(data := await off_loop(next, film), float):
                self._send_msg({"progress": ["Drawing the animation", data]})
        return {"file": [name, base64.b64encode(data).decode()]} if isinstance(data, bytes) and data else {}

    async def _level(self, watch: Watch, action: str) -> dict[str, Any]:
        instance, method = watch.situation.instance, watch.situation.method
        rival = Exact(preferences=method.preferences) if action == "optimum" else method
        rival = rival.replace(time_limit=PROOF_SECONDS)
        start = watch.timeline.start if instance is watch.timeline.instance else None
        return {
            "note": self._desk.show_level(
                await off_loop(lambda: solve(instance, rival, start=start, cancel=self._closed))
            )
        }
