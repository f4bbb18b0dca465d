"""The Watch tab. The browser sends commands, and each gets one frame in reply.

Play is the browser asking again once it has drawn, so frames never queue and a closed page leaves nothing running.
"""

import asyncio
import threading
import time
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import param
from panel.custom import Child

from pflp.dashboard.watch import exports
from pflp.dashboard.watch.commands import PROOF_SECONDS, CommandHandler
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.connection import send_at_once
from pflp.dashboard.widgets.forms import Form, MethodForm
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.upload import Upload
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.plots.printing import still
from pflp.plots.templates import plots
from pflp.reading import only, parse_all
from pflp.replay import saved_runs
from pflp.replay.lessons import LESSONS
from pflp.replay.links import follow
from pflp.replay.player import Player
from pflp.replay.settings import OwnSource, Source, for_page
from pflp.search.methods import Exact, Method, Popmusic
from pflp.search.solving import solve

Report = Callable[[float], object]
_JOBS = {"export": "Exporting", "optimum": "Proving the optimum", "compare": "Running the search"}
_latest_request: "weakref.WeakKeyDictionary[WatchTab, float]" = weakref.WeakKeyDictionary()


class WatchTab(Component):
    source_form = Child()
    upload = Child()
    method_form = Child()
    active = param.Boolean(True, doc="Whether this tab is the one on show.")
    whole_page = param.Boolean(False, doc="Whether it owns the page's keys and URL, which in a notebook it does not.")
    markup = param.String(Path(__file__).with_name("tab.html").read_text(encoding="utf-8"))
    lessons = param.List([lesson._asdict() for lesson in LESSONS])

    _script = Path(__file__).with_name("tab.js")

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str], **params: Any) -> None:
        super().__init__(**params)
        self._handler, self._turn, self._closed = (
            CommandHandler(instance, method, query),
            asyncio.Lock(),
            threading.Event(),
        )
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
        return self._handler.instance()

    def open(self, instance: Instance, method: Method) -> None:
        old = self._handler.player
        source = old.source if old and old.timeline.instance is instance else None
        self._load(f"Opening {instance.name}", lambda report: Player(for_page(instance, report), method, source))

    def close(self) -> None:
        self._closed.set()
        if self._handler.player:
            self._handler.player.timeline.stop[0] = True
        self._handler = CommandHandler(None, None, {})

    def _handle_msg(self, command: Any) -> None:
        action = str(command.get("do")) if isinstance(command, dict) else None
        if action in _JOBS:
            spawn(self._job, action, command)
        elif action == "lesson" and (number := command.get("number")) in range(len(LESSONS)):
            query = dict(parse_qsl(LESSONS[int(number)].query))
            self._load("Preparing the lesson", lambda _: follow(query, None, self._handler.notes.append), lesson=number)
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
        self._load("Making the instance", lambda _: Player(source.build(), method, source.used()))

    def _open_file(self, name: str, data: bytes) -> None:
        method = self._methods.method

        def build(report: Report) -> Player:
            if saved_runs.is_saved_run(data, name):
                return saved_runs.load(data, name)
            instances = parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS, self._handler.notes.append)
            return Player(for_page(only(instances, name), report), method)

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
            extra = {"plots": await in_thread(plots)}
        async with self._turn:
            if self._closed.is_set():
                return
            handler = self._handler
            frame = await in_thread(handler.answer, command, 0.1 / (1 + others / 3))
            # With many visitors, each waits its share, so that the server keeps time to spare for a Step or a Pause.
            wait = others * max(8.0, 2 * min(frame.pop("cost"), 20))
            self._send_msg((extra or {}) | frame | {"id": command.get("id"), "wait": wait})
            assert handler.player
            if handler.player.shown.method.settings() != self._methods.method.settings():
                self._methods.show(handler.player.shown.method)
            if command.get("do") in ("hello", "loaded", "reset"):
                self._show_source(handler.player.source)

    def _load(self, title: str, build: Callable[[Report], Player], lesson: Any = None, long: bool = False) -> None:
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
                player = await in_thread(build, report, heavy=long)
            except Exception as error:
                if is_wanted():
                    self._send_msg({"progress": None, "error": explained(error)})
                    self._show_source(self._handler.player.source if self._handler.player else None)
                return
            async with self._turn:
                if not is_wanted():
                    return
                self._handler.player = player
            await self._answer({"do": "loaded"}, {"progress": None, "loaded": lesson})

        spawn(load)

    async def _job(self, action: str, command: dict[str, Any]) -> None:
        if not (player := self._handler.player) or action in self._jobs:
            return
        self._jobs.add(action)
        self._send_msg({"progress": [_JOBS[action], None]})
        try:
            extra = await (self._export(player, command) if action == "export" else self._level(player, action))
        except Exception as error:
            extra = {"error": explained(error)}
        self._jobs.discard(action)
        await self._answer({}, extra | {"progress": None})

    async def _export(self, player: Player, command: dict[str, Any]) -> dict[str, Any]:
        kind, view, data = command.get("kind"), command.get("view"), b""
        async with self._turn:
            name = exports.file_name(player, str(kind))
            if kind in ("json", "csv"):
                data = await in_thread(saved_runs.save if kind == "json" else exports.history, player)
            picture = exports.zoomed(await in_thread(self._handler.frames.picture, player), view)
        if kind in ("svg", "png"):
            data = await in_thread(still, picture, kind, heavy=True)
        elif kind == "gif":
            film = exports.film(player, command.get("first"), command.get("last"), view)
            while not self._closed.is_set() and isinstance(data := await in_thread(next, film, heavy=True), float):
                self._send_msg({"progress": ["Drawing the animation", data]})
        if isinstance(data, bytes) and data:
            self.download(name, data)
        return {}

    async def _level(self, player: Player, action: str) -> dict[str, Any]:
        instance, method = player.shown.instance, player.shown.method
        rival = Exact(preferences=method.preferences) if action == "optimum" else method
        rival = rival.replace(time_limit=PROOF_SECONDS)
        start = player.timeline.start if instance is player.timeline.instance else None
        return {
            "note": self._handler.show_level(
                await in_thread(lambda: solve(instance, rival, start=start, cancel=self._closed), heavy=True)
            )
        }
