"""A view as the parts that the browser keeps, and back: those of a saved run, and what is on show beside it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pflp.dashboard.watch.scene import PANELS, Scene
from pflp.dashboard.widgets.stored import Stored
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay import saved_runs
from pflp.replay.course import OpenLesson
from pflp.replay.edits import edits_json
from pflp.replay.player import EarlierRun, Player
from pflp.replay.settings import Source, for_page, page_method
from pflp.search.trace import LOG_ROW

_GHOST_COLUMNS = ("f", "c")
_SECONDS_AHEAD = 1  # for the steps that were known beyond the one on show


class KeptView:
    """Makes the parts `NAME_run`, `NAME_view` and so on. The large ones are made again only when they change."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._made: dict[str, tuple[Any, Any]] = {}

    def parts(self, view: Scene | None) -> Stored:
        if view is None:
            return {}
        player = view.player
        own_instance = player.timeline.instance if player.source is None else None
        parts = {
            "instance": self._large("instance", own_instance, saved_runs.instance_json),
            "ghost": self._large("ghost", player.ghost, _ghost_json),
            "run": _run_json(player),
            "view": _view_json(view),
        }
        return {f"{self._name}_{part}": value for part, value in parts.items()}

    def _large(self, part: str, original: Any, as_json: Callable[[Any], Any]) -> Any:
        if part not in self._made or self._made[part][0] is not original:
            self._made[part] = original, None if original is None else as_json(original)
        return self._made[part][1]


def restored_view(state: Stored, name: str, default: Instance | None, report: Callable[[float], object]) -> Scene | None:
    """The view that was kept under this name, at its step. `default` is the instance that the server was given."""
    if f"{name}_run" not in state:
        return None
    run, kept = state[f"{name}_run"], state[f"{name}_view"]
    source = {} if run["source"] == {} else saved_runs.source_from(run["source"])
    player = saved_runs.player_from(run, _instance(source, state[f"{name}_instance"], default), source)
    player.ghost = _ghost_from(state[f"{name}_ghost"])
    if kept["panel"] not in PANELS:
        raise InputError(f"panel must be one of {', '.join(PANELS)}")
    view = Scene(player, _lesson_from(kept), kept["panel"])

    step, tick = saved_runs.take_view(player, kept)
    player.go(step, tick)
    while player.busy:
        player.work(0.3)
        report(player.place.step / max(1, step))
    player.timeline.extend(limits.whole(kept["known"], "known", 0, 10**9), _SECONDS_AHEAD)
    view.set_levels({role: _level_from(*kept["levels"][role]) for role in ("bound", "rival") if role in kept["levels"]})
    return view


def _run_json(player: Player) -> dict[str, Any]:
    timeline = player.timeline
    return {
        "source": player.source,
        "method": saved_runs.method_json(timeline.method),
        "start": None if timeline.start is None else saved_runs.packed(timeline.start, "i1"),
        "edits": edits_json(timeline.edits),
    }


def _view_json(view: Scene) -> dict[str, Any]:
    return saved_runs.view_json(view.player) | {
        "known": view.player.timeline.known,
        "panel": view.panel,
        "lesson": view.lesson and view.lesson.lesson.key,
        "answer": view.lesson and view.lesson.answer,
        "levels": {role: list(level) for role, level in view.levels.items()},
    }


def _instance(source: dict[str, Any] | None, kept: Any, default: Instance | None) -> Instance:
    if source is None:
        return for_page(saved_runs.instance_from(kept))
    if source:
        return Source(**source).build()
    if default is None:
        raise InputError("it was on the instance that the server was started with, and now the server has none.")
    return default


def _lesson_from(kept: dict[str, Any]) -> OpenLesson | None:
    def refuse(_: str) -> None:
        raise InputError("its lesson is not in the course.")

    query = {name: str(kept[name]) for name in ("lesson", "answer") if kept[name] is not None}
    return OpenLesson.in_link(query, refuse)


def _level_from(title: Any, f: Any) -> tuple[str, float]:
    if not math.isfinite(f):
        raise InputError("a level of f must be a number")
    return str(title)[:20], f


def _ghost_json(ghost: EarlierRun) -> dict[str, Any]:
    columns = {name: saved_runs.packed(ghost.log[name], "<i8") for name in _GHOST_COLUMNS}
    return {"method": saved_runs.method_json(ghost.method), **columns}


def _ghost_from(kept: Any) -> EarlierRun | None:
    if kept is None:
        return None
    columns = {name: saved_runs.unpacked(kept[name], "<i8") for name in _GHOST_COLUMNS}
    log = np.zeros(limits.whole(len(columns["f"]), "the earlier run's steps", 1, 10**9), LOG_ROW)
    for name, column in columns.items():
        log[name] = column
    return EarlierRun(page_method(*kept["method"]), log)
