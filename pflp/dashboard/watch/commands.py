"""Commands from the browser, carried out on a Watch. It runs in worker threads, and knows nothing of Panel."""

import math
import time
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.widgets.messages import explained
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.links import follow
from pflp.replay.player import BY, Player
from pflp.replay.saved_runs import checked_edit
from pflp.replay.settings import Source, for_page, page_method
from pflp.search.methods import Method
from pflp.search.result import Result

PROOF_SECONDS = 30


class CommandHandler:
    """The first Watch is made on the first command, from what `explore` or the link asked for."""

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str]) -> None:
        self.player: Player | None = None
        self.frames = Frames()
        self.notes: list[str] = []  # for the visitor, with the next frame
        self._instance, self._method, self._query = instance, method, query

    def instance(self) -> Instance:
        if self.player:
            return self.player.shown.instance
        self._instance = self._instance and for_page(self._instance)
        return self._instance or Source().build()

    def answer(self, command: dict[str, Any], seconds: float) -> dict[str, Any]:
        """The frame after a command, which may be anything. If it is "busy", "more" carries the work on."""
        began = time.thread_time()
        player = self.player = self.player or self._first_watch()
        try:
            self._obey(player, command)
            player.work(seconds)
            if command.get("do") in ("prepare", "loaded", "reset", "edit") and not (
                player.busy or player.timeline.edits
            ):
                player.timeline.extend(math.inf, seconds)  # so that the timeline has somewhere to scrub to
        except Exception as error:
            self.notes.append(explained(error))
        frame = self.frames.next(player) | ({"error": " ".join(dict.fromkeys(self.notes))} if self.notes else {})
        self.notes.clear()
        return frame | {"busy": player.busy, "cost": 1000 * (time.thread_time() - began)}

    def show_level(self, result: Result) -> str:
        """Draw a proof's or a search's f across the plot, and return a sentence on it."""
        if not self.player or self.player.shown.instance is not result.instance:
            return ""
        if result.method.kind != "exact":
            _, f, c = self.player.shown.counts
            role, level = "rival", ("search", result.f)
            note = f"You have f = {f} and c = {c:.10g}. On its own, the search reaches f = {result.f} and "
            note += f"c = {result.c:.10g}{f' in {PROOF_SECONDS} s' if result.stopped else ''}."
        elif result.optimal:
            role, level, note = "bound", ("optimum", result.f), f"The optimum is f = {result.f}, proven with CP-SAT."
        else:
            role, level = "bound", ("bound", int(result.bound or 0))
            note = f"After {PROOF_SECONDS} s, the optimum is known to lie between f = {level[1]} and {result.f}."
        self.frames.levels = self.frames.levels | {role: level}
        return note

    def _first_watch(self) -> Player:
        instance = None
        try:
            instance = self._instance = self._instance and for_page(self._instance)
            if not self._method:
                return follow(self._query, instance, self.notes.append)
            return Player(instance or Source().build(), page_method(self._method.kind, self._method.settings()))
        except InputError as error:
            self.notes.append(f"{error}; the default is shown.")
            return follow({}, instance, self.notes.append)

    def _obey(self, player: Player, command: dict[str, Any]) -> None:
        action = command.get("do")
        plain = {"back": player.back, "pause": player.pause, "next": player.next_improvement, "reset": player.reset}
        if action == "hello":
            self.frames.forget()
        elif action == "step":
            player.forward(limits.whole(command.get("count", 1), "count", 1, 10_000))
        elif action == "go":
            player.go(limits.whole(command.get("step"), "step", 0, 10**9))
        elif action == "finish":
            player.go(math.inf)
        elif action == "edit":
            kind, values = checked_edit(command.get("kind"), command.get("values"))
            player.edit(kind, *values)
        elif action == "options":
            player.by, player.skip = command["by"] if command.get("by") in BY else player.by, bool(command.get("skip"))
        elif action == "panel" and command.get("name") in ("code", "inspector", "matrix"):
            self.frames.panel = command["name"]
        elif isinstance(action, str) and action in plain:
            plain[action]()
