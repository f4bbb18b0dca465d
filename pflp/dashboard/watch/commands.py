"""Commands from the browser, each answered with a frame. This runs in worker threads, and knows nothing of Panel."""

import math
import time
import traceback
from collections.abc import Callable
from typing import Any

import param

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.keeping import KeptView, restored_view
from pflp.dashboard.watch.scene import PANELS, Scene
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.precompiling import without_waiting
from pflp.dashboard.widgets.stored import Stored
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.plots.stepping import Asked
from pflp.replay.course import OpenLesson
from pflp.replay.edits import checked_edit, own_functions
from pflp.replay.links import OPENING, describes_a_run, follow, link_values
from pflp.replay.player import BY, Player
from pflp.replay.settings import Source, for_page, page_method
from pflp.replay.timeline import Interrupted
from pflp.search.methods import Method

Command = dict[str, Any]
_RACE_POLL = 300  # ms between frames while the race is run
_BEGINS_A_RUN = ("prepare", "loaded", "reset", "edit", "lesson")


class _LinkedPanel(param.Parameterized):
    panel = param.Selector(objects=list(PANELS))


def is_link(query: dict[str, str]) -> bool:
    """Whether an address says what Watch is to show."""
    return describes_a_run(query) or "lesson" in query


class CommandHandler:
    """The first view is made on the first command, from what `explore` or the link asked for."""

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str]) -> None:
        self.scene: Scene | None = None
        self.notes: list[str] = []  # for the visitor, with the next frame
        self._instance = instance
        self._method = method
        self._query = query
        self._frames = Frames()
        self._before_lessons: Scene | None = None
        self._shown_player: Player | None = None
        self._kept_own = KeptView("own")
        self._kept_lesson = KeptView("lesson")

    def instance(self) -> Instance:
        if self.scene:
            return self.scene.player.shown.instance
        self._instance = self._instance and for_page(self._instance)
        return self._instance or Source().build()

    def open(self, player: Player) -> None:
        """Show another run, outside the lessons."""
        self.scene = Scene(player, panel=self.scene.panel if self.scene else PANELS[0])
        self._before_lessons = None

    def kept(self) -> Stored:
        """The visitor's own run, and the lesson if one is open."""
        if self.scene and self.scene.lesson:
            return self._kept_own.parts(self._before_lessons) | self._kept_lesson.parts(self.scene)
        return self._kept_own.parts(self.scene)

    @without_waiting()
    def restore(self, state: Stored, report: Callable[[float], object]) -> None:
        """Go back to what `kept` gave, or raise and change nothing."""
        default = self._instance = self._instance and for_page(self._instance)
        own = restored_view(state, "own", default, report)
        lesson = restored_view(state, "lesson", default, report)
        self.scene = lesson or own or self.scene
        self._before_lessons = own if lesson else None

    @without_waiting()
    def answer(self, command: Command, seconds: float) -> dict[str, Any]:
        """The frame after a command, which may be anything. If the frame is "busy", "more" carries the work on."""
        began = time.thread_time()
        self.scene = self.scene or self._first_scene()
        try:
            self._obey(self.scene, command)
            self._work(self.scene.player, command, seconds)
        except Interrupted:
            pass
        except Exception as error:
            self.notes.append(self._explained(self.scene.player, error))
        frame = self._frame(self.scene, wants_brief=command.get("brief") is True)
        return frame | {"cost": 1000 * (time.thread_time() - began)}

    def _frame(self, scene: Scene, wants_brief: bool) -> dict[str, Any]:
        player = scene.player
        is_new_run = player is not self._shown_player
        self._shown_player = player
        awaits_race = scene.awaits_race
        brief = wants_brief and not (is_new_run or player.at_end or player.timeline.edits or self.notes)
        frame = self._frames.next(*scene.contents(brief), brief)
        frame |= {"busy": player.busy or awaits_race, "wait": _RACE_POLL if awaits_race else 0}
        if is_new_run:
            frame["loaded"] = True
        if self.notes:
            frame["error"] = " ".join(dict.fromkeys(self.notes))
            self.notes.clear()
        return frame

    @staticmethod
    def _work(player: Player, command: Command, seconds: float) -> None:
        player.work(seconds)
        # A user's own function is first called when they ask for a step: it may be slow, or fail.
        can_run_ahead = not (player.busy or player.timeline.edits or own_functions(player.timeline))
        if command.get("do") in _BEGINS_A_RUN and can_run_ahead:
            player.timeline.extend(math.inf, seconds)  # so that the timeline has somewhere to scrub to

    @staticmethod
    def _explained(player: Player, error: Exception) -> str:
        """Only the program that holds a function can put it on the page, so its traceback goes to its author."""
        if own_functions(player.timeline) and not isinstance(error, InputError):
            calls = traceback.format_exception(error, limit=-4)
            return f"Your function failed, and the run stays where it was.\n{''.join(calls)}"
        return explained(error)

    def _first_scene(self) -> Scene:
        query, complain = self._query, self.notes.append
        instance = None
        try:
            instance = self._instance = self._instance and for_page(self._instance)
            if self._method:
                method = page_method(self._method.kind, self._method.settings())
                return Scene(Player(instance or Source().build(), method))
            lesson = OpenLesson.in_link(query, complain)
            panel = link_values(_LinkedPanel, query, complain).get("panel")
            if lesson and not describes_a_run(query):
                return Scene(lesson.player(complain), lesson, panel or lesson.lesson.panel)
            player = follow(query if describes_a_run(query) else OPENING, instance, complain)
            return Scene(player, lesson, panel or PANELS[0])
        except InputError as error:
            complain(f"{error}; the default is shown.")
            return Scene(follow(OPENING, instance, complain))

    def _obey(self, scene: Scene, command: Command) -> None:
        player = scene.player
        actions: dict[str, Callable[[], object]] = {
            "hello": self._greet,
            "step": lambda: player.forward(limits.whole(command.get("count", 1), "count", 1, 10_000)),
            "back": player.back,
            "pause": player.pause,
            "next": player.next_improvement,
            "go": lambda: player.go(limits.whole(command.get("step"), "step", 0, 10**9)),
            "finish": lambda: player.go(math.inf),
            "reset": player.reset,
            "edit": lambda: _edit(player, command),
            "options": lambda: _set_options(player, command),
            "panel": lambda: _set_panel(scene, command),
            "explain": lambda: _point_at(scene, command),
            "lesson": lambda: self._choose_lesson(scene, command.get("number")),
            "answer": lambda: self._take_answer(scene, command.get("choice")),
        }
        scene.pointed_at = None
        if action := actions.get(str(command.get("do"))):
            action()

    def _greet(self) -> None:
        """A browser that has nothing yet needs a full frame."""
        self._frames = Frames()

    def _choose_lesson(self, scene: Scene, number: Any) -> None:
        """None leaves the lessons, for the run that was on show before them."""
        if number is None:
            self.scene = self._before_lessons or Scene(follow(OPENING, self._instance, self.notes.append))
            return
        lesson = OpenLesson.numbered(number)
        if not scene.lesson:
            scene.player.pause()
            self._before_lessons = scene
        self._open_lesson(lesson)

    def _take_answer(self, scene: Scene, choice: Any) -> None:
        if scene.lesson:
            self._open_lesson(scene.lesson.answered(choice))

    def _open_lesson(self, lesson: OpenLesson) -> None:
        self.scene = Scene(lesson.player(self.notes.append), lesson, lesson.lesson.panel)


def _edit(player: Player, command: Command) -> None:
    kind, values = checked_edit(command.get("kind"), command.get("values"))
    player.edit(kind, *values)


def _set_options(player: Player, command: Command) -> None:
    if command.get("by") in BY:
        player.by = command["by"]
    player.skip = bool(command.get("skip"))


def _set_panel(scene: Scene, command: Command) -> None:
    if command.get("name") in PANELS:
        scene.panel = command["name"]


def _point_at(scene: Scene, command: Command) -> None:
    instance = scene.player.shown.instance
    label, where = command.get("label"), command.get("where")
    if type(label) is int and 0 <= label < instance.n * instance.p and where in ("map", "zoom", "list"):
        scene.pointed_at = Asked(label, where)
