"""Commands from the browser, each of which gets one reply. This runs in worker threads, and knows nothing of Panel."""

import math
import traceback
from collections.abc import Callable
from typing import Any

from pflp.course.lessons import PANELS, Course
from pflp.course.markdown import our_course
from pflp.course.opened import BesideTheRun, OpenLesson
from pflp.dashboard.watch.ahead import MOST_STEPS_AT_ONCE, frames_ahead, places_from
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
from pflp.replay.edits import checked_edit, own_functions
from pflp.replay.links import OPENING, describes_a_run, follow, link_values
from pflp.replay.playable import BY
from pflp.replay.player import Player
from pflp.replay.race import usual_rival
from pflp.replay.settings import InstanceRecipe, for_page, page_method
from pflp.replay.timeline import LAST_STEP
from pflp.search.brake import Interrupted
from pflp.search.methods import Method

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

    def __init__(
        self, instance: Instance | None, method: Method | None, query: dict[str, str], course: Course | None = None
    ) -> None:
        self.work = WatchWork()  # as of the latest frame
        self.action = ""  # what Undo would call the latest command, or "" if it is no step of Undo
        self.scene: Scene | None = None
        self.complaints: list[str] = []  # for the visitor, with the next frame
        self._instance = instance
        self._method = method
        self._query = query
        self._teachers_course = course
        self._frames = Frames()
        self._loaded = 1
        self._loaded_as_sent = 0
        self._serial = 0
        self._note = ""

    @property
    def course(self) -> Course:
        return self._teachers_course or our_course()

    def given_instance(self) -> Instance | None:
        """The one that the server or `explore` was given."""
        self._instance = self._instance and for_page(self._instance)
        return self._instance

    @without_waiting()
    def scene_in_hand(self) -> Scene:
        """The first one is made when it is first asked for."""
        self.scene = self.scene or self._described_scene()
        return self.scene

    def show(self, work: WatchWork) -> None:
        """Go on from this work, which Undo, a file or a reload may have put in place of ours."""
        if work is not self.work:
            self.work = work
            self._load(work.scene and work.scene.copy())

    def add_level(self, level: Level) -> None:
        """Draw it in the next frame."""
        if self.scene and self.scene.add_level(level):
            self._note = level.sentence

    @without_waiting()
    def answer(self, command: Command, seconds: float) -> Frame:
        """The reply to a command, which may be anything. If it is "busy", "more" carries the work on."""
        command = completed(command)
        self.action = ""
        self.scene_in_hand()
        reply = self._frames_ahead(command, seconds) if command["do"] == "ahead" else self._frame(command, seconds)
        self.work = self.work.showing(self.scene_in_hand().copy())
        return reply

    def _load(self, scene: Scene | None) -> None:
        self.scene = scene
        self._loaded += 1

    def _catch_up(self, scene: Scene, command: Command) -> bool:
        """Go to the place that the browser shows, and say so; unless a frame that it has yet to get replaces that."""
        is_current = command["serial"] == self._serial and self._loaded == self._loaded_as_sent
        if is_current and command["passed"]:
            scene.played.pass_through(places_from(command["passed"]))
        return is_current

    def _frames_ahead(self, command: Command, seconds: float) -> Frame:
        scene = self.scene_in_hand()
        is_current = self._catch_up(scene, command)
        return {"ahead": frames_ahead(scene, self._frames, command, seconds) if is_current else "[]"}

    def _frame(self, command: Command, seconds: float) -> Frame:
        if command["seen"] not in (None, self._loaded):
            command = completed({"do": "draw"})
        try:
            self._catch_up(self.scene_in_hand(), command)
            self._obey(self.scene_in_hand(), command)
            self._search(self.scene_in_hand(), command, seconds)
        except Interrupted:
            pass
        except Exception as error:
            self.complaints.append(self._explained(self.scene_in_hand(), error))
        scene = self.scene_in_hand()
        self._serial += 1
        frame = self._frames.of(scene, 0 if self.complaints else command["brief"])
        return frame | {"serial": self._serial, "busy": scene.played.busy} | self._news(frame)

    def _news(self, frame: Frame) -> Frame:
        news: Frame = {}
        if self._loaded != self._loaded_as_sent:
            news["loaded"] = self._loaded_as_sent = self._loaded
        elif self.action and "link" in frame and not frame["link"]:
            self._note = "A link can no longer hold this run. Save run does."
        if self._note:
            news["note"] = self._note
        if self.complaints:
            news["error"] = " ".join(dict.fromkeys(self.complaints))
        self._note = ""
        self.complaints.clear()
        return news

    def _search(self, scene: Scene, command: Command, seconds: float) -> None:
        played = scene.played
        played.work(seconds)
        can_run_ahead = played.may_search_ahead and not (played.busy or scene.player.timeline.edits)
        if can_run_ahead and (self.action or command["do"] == "prepare"):
            played.extend(math.inf, seconds)  # so that the timeline has somewhere to scrub to

    @staticmethod
    def _explained(scene: Scene, error: Exception) -> str:
        """Only the program that holds a function can put it on the page, so its traceback goes to its author."""
        if any(own_functions(runner.timeline) for runner in scene.runners) and not isinstance(error, InputError):
            calls = traceback.format_exception(error, limit=-4)
            return f"Your function failed, and the run stays where it was.\n{''.join(calls)}"
        return explained(error)

    def _described_scene(self) -> Scene:
        complain = self.complaints.append
        instance = None
        try:
            instance = self.given_instance()
            if self._method:
                method = page_method(self._method.kind, self._method.settings())
                return Scene(Player(instance or InstanceRecipe().build(), method))
            return self._linked_scene(instance)
        except InputError as error:
            complain(f"{error}; the default is shown.")
            return Scene(follow(OPENING, instance, complain))

    def _linked_scene(self, instance: Instance | None) -> Scene:
        """With no link, a teacher's course opens on its first lesson."""
        query, complain = self._query, self.complaints.append
        lesson = OpenLesson.described_by(self.course, query, complain) if "lesson" in query else None
        if self._teachers_course and not (lesson or describes_a_run(query)):
            lesson = OpenLesson(self.course, 0)
        if not lesson:
            scene = Scene(follow(query if describes_a_run(query) else OPENING, instance, complain))
        elif describes_a_run(query) and not lesson.is_practice:
            scene = Scene(*lesson.beside(follow(query, lesson.picture.instance or instance, complain)))
        else:
            scene = Scene.of(lesson)
        scene.panel = link_values(BesideTheRun, query, complain).get("panel", scene.panel)
        return scene

    def _obey(self, scene: Scene, command: Command) -> None:
        played = scene.played
        verbs: dict[Verb, Callable[[], object]] = {
            "hello": self._greet,
            "step": lambda: played.forward(limits.whole(command["count"] or 1, "count", 1, MOST_STEPS_AT_ONCE)),
            "back": lambda: self._back(scene),
            "pause": played.pause,
            "next": lambda: _single_run(scene).next_improvement(),
            "go": lambda: played.go(played.step_of(limits.whole(command["step"], "step", 0, LAST_STEP))),
            "finish": lambda: played.go(math.inf),
            "reset": lambda: self._reset(scene),
            "edit": lambda: self._edit(scene, command),
            "race": lambda: self._race(scene, command),
            "options": lambda: _set_options(scene.player, command),
            "panel": lambda: _set_panel(scene, command),
            "explain": lambda: _point_at(scene, command),
            "look": lambda: self._look(scene, str(command["name"])),
            "try": lambda: self._try(scene, str(command["name"])),
            "lesson": lambda: self._choose_lesson(scene, command),
            "answer": lambda: self._take_answer(scene, command["choice"]),
        }
        scene.pointed_at = None
        if isinstance(command["do"], str) and command["do"] in verbs:
            verbs[command["do"]]()

    def _greet(self) -> None:
        """A browser that has nothing yet needs a full frame."""
        self._frames = Frames()
        self._loaded_as_sent = 0

    def _back(self, scene: Scene) -> None:
        drops_an_edit = not scene.rival and scene.player.at_last_edit
        scene.played.back()
        if drops_an_edit:
            self.action = "dropping an edit"
            self._note = "Your edit is dropped. Undo brings it back."

    def _reset(self, scene: Scene) -> None:
        if scene.rival:
            scene.played.go(0)
            return
        instance = scene.player.timeline.instance
        scene.player.reset()
        if scene.player.timeline.instance is not instance:
            scene.table = None
        self.action = "Reset"

    def _edit(self, scene: Scene, command: Command) -> None:
        kind, values = checked_edit(command["kind"], command["values"])
        has_changed = scene.set_method(*values) if kind == "method" else _single_run(scene).edit(kind, *values)
        if not has_changed:
            self._note = "That label is there already." if kind == "label" else ""
        elif not command["continues"]:
            self.action = _EDITING[kind]

    def _look(self, scene: Scene, name: str) -> None:
        view: Any = int(name[:9]) if name.isdecimal() else name
        if (ending := scene.ending()) and ending.has(view) and view != scene.view:
            scene.view = view
            self.action = "showing the optimum" if view == "optimum" else ""

    def _try(self, scene: Scene, name: str) -> None:
        if (ending := scene.ending()) and name in ending.next_methods:
            scene.set_method(ending.next_methods[name])
            scene.played.go(math.inf)
            self.action = "hiding labels" if name == "hide" else "going on with a larger r"

    def _race(self, scene: Scene, command: Command) -> None:
        rival: Method | None = None
        if command["values"]:
            (rival,) = checked_edit("method", command["values"]).values
        elif command["values"] is not None:
            rival = usual_rival(scene.player.shown.method)
        action = "changing the method" if scene.rival else "starting a race"
        if scene.set_rival(rival) and not command["continues"]:
            self.action = action if rival else "ending the race"

    def _choose_lesson(self, scene: Scene, command: Command) -> None:
        """None leaves the lessons, for the run that was on show before them."""
        if command["number"] is not None:
            lesson = OpenLesson.at(self.course, command["number"], command["set"], command["question"])
            what = f"question {lesson.question}" if lesson.is_practice else f"lesson {lesson.number + 1}"
            self._open_lesson(lesson, f"opening {what}")
        elif scene.lesson:
            own = self.work.own
            self._load(own.copy() if own else Scene(follow(OPENING, self.given_instance(), self.complaints.append)))
            self.action = "leaving the lessons"

    def _take_answer(self, scene: Scene, choice: Any) -> None:
        if scene.lesson:
            self._open_lesson(scene.lesson.answered(choice), "your answer")

    def _open_lesson(self, lesson: OpenLesson, action: str) -> None:
        self._load(Scene.of(lesson))
        self.action = action


def _single_run(scene: Scene) -> Player:
    if scene.rival:
        raise InputError("That needs a single run, so end the race first.")
    return scene.player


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
