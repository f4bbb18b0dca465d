"""Commands from the browser, each answered with a frame. This runs in worker threads, and knows nothing of Panel."""

import math
import traceback
from collections.abc import Callable
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.levels import Level
from pflp.dashboard.watch.messages import Command, Frame, Verb, completed
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.work import WatchWork
from pflp.dashboard.widgets.messages import explained
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import without_waiting
from pflp.plots.stepping import Asked
from pflp.replay.course import PANELS, BesideTheRun, OpenLesson
from pflp.replay.edits import checked_edit, own_functions
from pflp.replay.lessons import LESSONS
from pflp.replay.links import OPENING, describes_a_run, follow, link_values
from pflp.replay.player import BY, Player
from pflp.replay.settings import InstanceRecipe, for_page, page_method
from pflp.replay.timeline import LAST_STEP
from pflp.search.brake import Interrupted
from pflp.search.methods import Method

_RACE_POLL = 300  # ms between frames while the race is run
_MOST_STEPS_AT_ONCE = 10_000
_EDITING = {
    "method": "changing the method",
    "seed": "choosing a seed",
    "label": "moving a label",
    "add": "adding a point",
    "drag": "dragging a point",
    "delete": "deleting a point",
}


def is_link(query: dict[str, str]) -> bool:
    """Whether an address says what Watch is to show."""
    return describes_a_run(query) or "lesson" in query


class CommandHandler:
    """It moves a copy of the work's scene. The first scene is made from what `explore` or the link asked for."""

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str]) -> None:
        self.work = WatchWork()  # as of the latest frame
        self.action = ""  # what Undo would call the latest command, or "" if it is no step of Undo
        self.scene: Scene | None = None
        self.complaints: list[str] = []  # for the visitor, with the next frame
        self._instance = instance
        self._method = method
        self._query = query
        self._frames = Frames()
        self._loaded = 1
        self._note = ""

    def given_instance(self) -> Instance | None:
        """The one that the server or `explore` was given."""
        self._instance = self._instance and for_page(self._instance)
        return self._instance

    def show(self, work: WatchWork) -> None:
        """Go on from this work, which Undo, a file or a reload may have put in place of ours."""
        if work is not self.work:
            self.work = work
            self._load(work.scene and work.scene.copy())

    def add_level(self, level: Level) -> None:
        """Draw it in the next frame, unless the points have changed meanwhile."""
        if self.scene and self.scene.player.shown.instance is level.instance:
            self.scene.levels = self.scene.levels | {level.role: (level.caption, level.f)}
            self._note = level.sentence

    @without_waiting()
    def answer(self, command: Command, seconds: float) -> Frame:
        """The frame after a command, which may be anything. If the frame is "busy", "more" carries the work on."""
        command = completed(command)
        self.action = ""
        self.scene = self.scene or self._first_scene()
        if command["seen"] not in (None, self._loaded):
            command = completed({"do": "draw"})
        try:
            self._obey(self.scene, command)
            self._search(self.scene.player, command, seconds)
        except Interrupted:
            pass
        except Exception as error:
            self.complaints.append(self._explained(self.scene.player, error))
        frame = self._frame(self.scene, wants_brief=command["brief"] is True)
        self.work = self.work.showing(self.scene.copy())
        return frame

    def _load(self, scene: Scene | None) -> None:
        self.scene = scene
        self._loaded += 1

    def _frame(self, scene: Scene, wants_brief: bool) -> Frame:
        player = scene.player
        awaits_race = scene.awaits_race
        brief = wants_brief and not (player.at_end or player.timeline.edits or self.complaints)
        facts, plots = scene.contents(brief)
        frame = self._frames.next(facts | {"loaded": self._loaded}, plots, brief)
        frame["busy"] = player.busy or awaits_race
        frame["wait"] = _RACE_POLL if awaits_race else 0
        has_lost_its_link = "link" in frame and not frame["link"] and "loaded" not in frame
        if self.action and has_lost_its_link:
            self._note = "A link can no longer hold this run. Save run does."
        if self._note:
            frame["note"] = self._note
        if self.complaints:
            frame["error"] = " ".join(dict.fromkeys(self.complaints))
        self._note = ""
        self.complaints.clear()
        return frame

    def _search(self, player: Player, command: Command, seconds: float) -> None:
        player.work(seconds)
        # A user's own function is first called when they ask for a step: it may be slow, or fail.
        can_run_ahead = not (player.busy or player.timeline.edits or own_functions(player.timeline))
        if can_run_ahead and (self.action or command["do"] == "prepare"):
            player.timeline.extend(math.inf, seconds)  # so that the timeline has somewhere to scrub to

    @staticmethod
    def _explained(player: Player, error: Exception) -> str:
        """Only the program that holds a function can put it on the page, so its traceback goes to its author."""
        if own_functions(player.timeline) and not isinstance(error, InputError):
            calls = traceback.format_exception(error, limit=-4)
            return f"Your function failed, and the run stays where it was.\n{''.join(calls)}"
        return explained(error)

    def _first_scene(self) -> Scene:
        query, complain = self._query, self.complaints.append
        instance = None
        try:
            instance = self.given_instance()
            if self._method:
                method = page_method(self._method.kind, self._method.settings())
                return Scene(Player(instance or InstanceRecipe().build(), method))
            beside = link_values(BesideTheRun, query, complain)
            lesson, panel = OpenLesson.described_by(beside), beside.get("panel")
            if lesson and not describes_a_run(query):
                return Scene(lesson.player(complain), lesson, panel or lesson.lesson.panel)
            player = follow(query if describes_a_run(query) else OPENING, instance, complain)
            return Scene(player, lesson, panel or PANELS[0])
        except InputError as error:
            complain(f"{error}; the default is shown.")
            return Scene(follow(OPENING, instance, complain))

    def _obey(self, scene: Scene, command: Command) -> None:
        player = scene.player
        verbs: dict[Verb, Callable[[], object]] = {
            "hello": self._greet,
            "step": lambda: player.forward(limits.whole(command["count"] or 1, "count", 1, _MOST_STEPS_AT_ONCE)),
            "back": lambda: self._back(player),
            "pause": player.pause,
            "next": player.next_improvement,
            "go": lambda: player.go(player.timeline.index(limits.whole(command["step"], "step", 0, LAST_STEP))),
            "finish": lambda: player.go(math.inf),
            "reset": lambda: self._reset(scene),
            "edit": lambda: self._edit(player, command),
            "options": lambda: _set_options(player, command),
            "panel": lambda: _set_panel(scene, command),
            "explain": lambda: _point_at(scene, command),
            "lesson": lambda: self._choose_lesson(scene, command["number"]),
            "answer": lambda: self._take_answer(scene, command["choice"]),
        }
        scene.pointed_at = None
        if isinstance(command["do"], str) and command["do"] in verbs:
            verbs[command["do"]]()

    def _greet(self) -> None:
        """A browser that has nothing yet needs a full frame."""
        self._frames = Frames()

    def _back(self, player: Player) -> None:
        drops_an_edit = player.at_last_edit
        player.back()
        if drops_an_edit:
            self.action = "dropping an edit"
            self._note = "Your edit is dropped. Undo brings it back."

    def _reset(self, scene: Scene) -> None:
        instance = scene.player.timeline.instance
        scene.player.reset()
        if scene.player.timeline.instance is not instance:
            scene.table = None
        self.action = "Reset"

    def _edit(self, player: Player, command: Command) -> None:
        kind, values = checked_edit(command["kind"], command["values"])
        if not player.edit(kind, *values):
            self._note = "That label is there already." if kind == "label" else ""
        elif not command["continues"]:
            self.action = _EDITING[kind]

    def _choose_lesson(self, scene: Scene, number: Any) -> None:
        """None leaves the lessons, for the run that was on show before them."""
        if number is not None:
            lesson = OpenLesson(limits.whole(number, "the lesson", 0, len(LESSONS) - 1))
            self._open_lesson(lesson, f"opening lesson {lesson.number + 1}")
        elif scene.lesson:
            own = self.work.own
            self._load(own.copy() if own else Scene(follow(OPENING, self.given_instance(), self.complaints.append)))
            self.action = "leaving the lessons"

    def _take_answer(self, scene: Scene, choice: Any) -> None:
        if scene.lesson:
            self._open_lesson(scene.lesson.answered(choice), "your answer")

    def _open_lesson(self, lesson: OpenLesson, action: str) -> None:
        self._load(Scene(lesson.player(self.complaints.append), lesson, lesson.lesson.panel))
        self.action = action


def _set_options(player: Player, command: Command) -> None:
    if command["by"] in BY:
        player.by = command["by"]
    player.skip = bool(command["skip"])


def _set_panel(scene: Scene, command: Command) -> None:
    if command["name"] in PANELS:
        scene.panel = command["name"]


def _point_at(scene: Scene, command: Command) -> None:
    instance = scene.player.shown.instance
    label, where = command["label"], command["where"]
    if type(label) is int and 0 <= label < instance.n * instance.p and where in ("map", "zoom", "list"):
        scene.pointed_at = Asked(label, where)
