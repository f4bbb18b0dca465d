"""A stretch of a run as the frames that the live page would be sent, one after the other."""

import json
import math
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.scene import Scene
from pflp.model.errors import InputError
from pflp.replay.playable import BY, Place, Report
from pflp.replay.player import Player
from pflp.replay.race import Race, runners_of
from pflp.replay.shown import ShownState, stops_of
from pflp.replay.timeline import LAST_STEP

MOST_FRAMES = 10_000
MOST_BYTES = 15_000_000  # compressed
_LOOK_AHEAD = 0.5  # seconds. The curves show where the run goes after the stretch, as on the live page.
_SPREAD_FRAMES = 10, 100  # the least and the most
_RACE_POINTS, _LESSON_POINTS = 150_000, 30_000  # in all those frames together
_NEAR_STEPS, _NEAR_TICKS = 12, 25  # round a lesson's picture, none of which is left out
# What the recorded page works out for itself, or does without.
_NOT_RECORDED = ("link", "ends", "options", "lesson")


def record(scene: Scene, first: Any, last: Any, report: Report = lambda _: None) -> list[dict[str, Any]]:
    """Every place from the end of sub-problem `first` to that of `last`. It moves the scene, so give it a copy.

    Each frame holds what differs from the one before, and in `stops` the step sizes that halt at it.
    """
    played = scene.played
    opens_at = played.place.step
    first, last = played.reach(first, last, report)
    if played.may_search_ahead:
        played.extend(math.inf, _LOOK_AHEAD)
    if isinstance(played, Player):  # counting is far quicker than recording
        for count, _ in enumerate(visit(played, first, last), start=1):
            if count > MOST_FRAMES:
                raise _too_long(played, first, f"{MOST_FRAMES:,} frames")

    patches = isinstance(played, Race)  # the page makes each patched layer whole, and a run has many frames
    recorded = []
    packer = zlib.compressobj(1)
    size = 0
    for frame in _frames(scene, visit(played, first, last, opens_at), last, patches):
        recorded.append(frame)
        size += len(packer.compress(json.dumps(frame).encode()))
        if size > MOST_BYTES:
            raise _too_long(played, first, f"{MOST_BYTES // 10**6} MB")
        if played.place.tick is None:
            report((played.place.step + 1 - first) / (last + 1 - first))
    return recorded


def record_around(scene: Scene) -> list[dict[str, Any]]:
    """A lesson's picture; and if Step is there, what it shows next, and the rest of the run in fewer frames."""
    assert scene.lesson
    played, opening = scene.played, scene.played.place
    if played.may_search_ahead and {"curves", "steps"} & {*scene.lesson.shows}:
        played.extend(math.inf, math.inf)
    if "steps" not in scene.lesson.shows:
        return list(_frames(scene, iter([list(BY)]), opening.step, patches=False))
    _, last = played.reach(0, LAST_STEP, lambda _: None)
    if isinstance(played, Race):
        return list(_frames(scene, visit(played, 0, last, opening.step), last, patches=True))
    return list(_frames(scene, _around(played, opening, last), last, patches=last > _NEAR_STEPS))


def _frames(scene: Scene, visits: Iterator[list[str]], last: int, patches: bool) -> Iterator[dict[str, Any]]:
    """`visits` moves the scene from place to place."""
    played, frames = scene.played, Frames(patches)
    for stops in visits:
        step, tick = played.place
        # Inside a sub-problem, S and the curves stay as they are.
        brief = bool(tick and scene.player.shown.growth and frames.place and frames.place.step == step)
        scene.study()
        facts, plots = scene.contents(brief)
        frame = frames.next(facts | {"stops": stops, "cut_off": _cut_off(played, last)}, plots, brief)
        yield {name: value for name, value in frame.items() if name not in _NOT_RECORDED}


def _around(player: Player, opening: Place, last: int) -> Iterator[list[str]]:
    near = range(max(0, opening.step - 1), min(last, opening.step + _NEAR_STEPS) + 1)
    ticks_left = _NEAR_TICKS
    for step in sorted({*near, *_spread(player, 0, last, _LESSON_POINTS)}):
        outcome = ShownState(player.timeline.replayed(step))
        ticks = {*stops_of(outcome, player.by)} if step >= opening.step and ticks_left > 0 else set()
        if step == opening.step and opening.tick is not None:
            ticks = {tick for tick in ticks if abs(tick - opening.tick) <= _NEAR_TICKS} | {opening.tick}
        elif len(ticks) > ticks_left:
            ticks = set()
        ticks_left -= len(ticks)
        for tick in sorted(ticks):
            player.shown = ShownState(outcome.replayed, tick)
            yield list(BY)
        player.shown = outcome
        yield list(BY) if player.halts_at(step) or step not in near or step in (0, last) else []


def _spread(played: Player | Race, first: int, last: int, points: int) -> list[int]:
    """Evenly spread steps. Each frame holds a whole map, so a large map has few."""
    count = int(np.clip(points / max(1, runners_of(played)[0].shown.instance.n), *_SPREAD_FRAMES))
    return [round(step) for step in np.linspace(first, last, count)]


def visit(played: Player | Race, first: int, last: int, also: int = 0) -> Iterator[list[str]]:
    """Go to each place from the end of step `first` to that of `last`, and give the step sizes that halt at it.

    Of a long race, only some evenly spread steps are visited, and the step `also`.
    """
    if isinstance(played, Race):
        for step in sorted({*_spread(played, first, last, _RACE_POINTS), min(max(also, first), last)}):
            played.go(step)
            played.work()
            yield list(BY)
        return
    for step in range(first, last + 1):
        outcome = ShownState(played.timeline.replayed(step))
        halts = played.halts_at(step)
        if halts and step != first:
            for tick in range(outcome.growth + len(outcome.all_moves)):
                played.shown = ShownState(outcome.replayed, tick)
                yield [by for by in BY if tick in stops_of(outcome, by)]
        played.shown = outcome
        yield list(BY) if halts or step in (first, last) else []


def _cut_off(played: Player | Race, last: int) -> str:
    if played.place != (last, None) or played.at_end:
        return ""
    return f"The recording ends here, at {step_word(played)} {played.number}. The run itself goes on."


def step_word(played: Player | Race) -> str:
    return "sub-problem" if isinstance(played, Player) and played.shown.method.has_subproblems else "step"


def _too_long(played: Player | Race, first: int, limit: str) -> InputError:
    """The step on show is the one too many."""
    first, last_that_fits = map(played.number_of, (first, played.place.step - 1))
    advice = f"steps {first} to {last_that_fits} would fit"
    if last_that_fits <= first:
        advice = "even one step is too long, so choose a smaller r, fewer iterations or fewer points"
    return InputError(f"That stretch is too long for a web page, which holds {limit}: {advice}.")
