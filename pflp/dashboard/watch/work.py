"""Watch's work as one value, and as the browser stores it: a saved run's entries, and what is on show beside it."""

import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pflp.course.lessons import PANELS, Course
from pflp.course.opened import OpenLesson
from pflp.dashboard.watch.opening import TableFile
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.widgets.stored import Stored, one_of, version_of
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay import saved_runs
from pflp.replay.playable import Report
from pflp.replay.player import EarlierRun
from pflp.replay.settings import InstanceRecipe, for_page, page_method
from pflp.replay.timeline import LAST_STEP

VERSION = 2  # which adds races, hidden labels, practice, and the table that a run was made from
_SECONDS_AHEAD = 1  # for the steps that were known beyond the one on show
_large_entries: "weakref.WeakKeyDictionary[Any, Any]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class WatchWork:
    """The visitor's own run, and the lesson that is open over it. Commands work on copies, so these never change."""

    own: Scene | None = None
    lesson: Scene | None = None

    @property
    def scene(self) -> Scene | None:
        """The one on show, or None before the first frame."""
        return self.lesson or self.own

    @property
    def nbytes(self) -> int:
        return sum(scene.nbytes for scene in (self.own, self.lesson) if scene)

    def showing(self, scene: Scene) -> "WatchWork":
        return WatchWork(self.own, scene) if scene.lesson else WatchWork(scene)

    def stored(self) -> Stored:
        return {"version": VERSION} | _entries(self.own, "own") | _entries(self.lesson, "lesson")

    @classmethod
    def from_stored(cls, stored: Stored, default: Instance | None, course: Course, report: Report) -> "WatchWork":
        """`default` is the instance that the server was given."""
        version_of(stored, VERSION)
        own = _scene_from(stored, "own", default, report) if "own_run" in stored else None
        return cls(own, _lesson_from(stored, default, course, report) if "lesson_run" in stored else None)


def _entries(scene: Scene | None, name: str) -> Stored:
    if scene is None:
        return {}
    player = scene.player
    view = saved_runs.view_json(scene.played) | {"panel": scene.panel}
    if scene.lesson:
        view |= scene.lesson.description() | {"opens_on": scene.lesson.picture.signature}
    levels = {role: list(level) for role, level in scene.levels.items()}
    entries = {
        "instance": _large(player.timeline.instance if player.source is None else None, saved_runs.instance_json),
        "ghost": _large(player.earlier_run, _earlier_run_json),
        "table": _large(scene.table, TableFile.stored),
        "run": saved_runs.run_json(scene.played),
        "view": view | {"known": scene.played.known, "levels": levels, "ending": scene.view},
    }
    return {f"{name}_{entry}": value for entry, value in entries.items()}


def _large(original: Any, as_json: Callable[[Any], Any]) -> Any:
    """An entry that is made only once for each original."""
    if original is None:
        return None
    if original not in _large_entries:
        _large_entries[original] = as_json(original)
    return _large_entries[original]


def _lesson_from(stored: Stored, default: Instance | None, course: Course, report: Report) -> Scene | None:
    """The course may have changed meanwhile. A lesson that has gone is closed, and one that differs begins again."""
    view = stored["lesson_view"]
    query = {name: str(view[name]) for name in ("lesson", "answer", "set", "question") if view.get(name) is not None}
    lesson = OpenLesson.described_by(course, query, lambda _: None)
    if not lesson:
        return None
    if view.get("opens_on", lesson.picture.signature) == lesson.picture.signature:
        scene = _scene_from(stored, "lesson", lesson.picture.instance or default, report)
        scene = Scene(*lesson.beside(scene.played), scene.panel)
    else:
        scene = Scene.of(lesson)
    scene.played.arrive(report)
    return scene


def _scene_from(stored: Stored, name: str, default: Instance | None, report: Report) -> Scene:
    run, view, table = stored[f"{name}_run"], stored[f"{name}_view"], stored.get(f"{name}_table")
    source = {} if run["source"] == {} else saved_runs.source_from(run["source"])
    played = saved_runs.played_from(run, view, _instance(source, stored[f"{name}_instance"], default), source)
    played.arrive(report)
    played.extend(limits.whole(view["known"], "known", 0, LAST_STEP), _SECONDS_AHEAD)
    scene = Scene(played, panel=one_of(view["panel"], PANELS))
    scene.player.earlier_run = _earlier_run_from(stored[f"{name}_ghost"])
    scene.table = None if table is None else TableFile.from_stored(table)
    scene.levels = {one_of(role, ("bound", "rival")): _level_from(*level) for role, level in view["levels"].items()}
    if scene.ending() and view.get("ending") in ("effort", "optimum"):
        scene.view = view["ending"]
    return scene


def _instance(source: dict[str, Any] | None, entry: Any, default: Instance | None) -> Instance:
    if source is None:
        return for_page(saved_runs.instance_from(entry))
    if source:
        return InstanceRecipe(**source).build()
    if default is None:
        raise InputError("it was on the instance that the server was started with, and now the server has none.")
    return default


def _level_from(title: Any, f: Any) -> tuple[str, float]:
    if not math.isfinite(f):
        raise InputError("a level of f must be a number")
    return str(title)[:20], f


def _earlier_run_json(run: EarlierRun) -> dict[str, Any]:
    columns = {name: saved_runs.packed(run.log[name], "<i8") for name in ("f", "c")}
    columns["hidden"] = saved_runs.packed(run.log["hidden"], "<f8")
    return {"method": saved_runs.method_json(run.method), **columns}


def _earlier_run_from(entry: Any) -> EarlierRun | None:
    if entry is None:
        return None
    f, c = (saved_runs.unpacked(entry[name], "<i8") for name in ("f", "c"))
    hidden = saved_runs.unpacked(entry["hidden"], "<f8") if "hidden" in entry else np.zeros(len(f))
    log = np.rec.fromarrays([f, c, np.nan_to_num(hidden)], [("f", int), ("c", int), ("hidden", float)])
    limits.whole(len(log), "the earlier run's steps", 1, LAST_STEP)
    return EarlierRun(page_method(*entry["method"]), log)
