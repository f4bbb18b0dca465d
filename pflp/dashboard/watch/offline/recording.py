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
from pflp.replay.playable import BY, Report
from pflp.replay.player import Player
from pflp.replay.race import Race
from pflp.replay.shown import ShownState, stops_of

MOST_FRAMES = 10_000
MOST_BYTES = 15_000_000  # compressed
_LOOK_AHEAD = 0.5  # seconds. The curves show where the run goes after the stretch, as on the live page.
_RACE_FRAMES = 10, 100  # the least and the most. Each holds two whole maps, so a large race has few.
_RACE_POINTS = 150_000  # in all its frames together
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

    frames = Frames(patches=isinstance(played, Race))  # the page makes each patched layer whole, and a run has many
    recorded = []
    packer = zlib.compressobj(1)
    size = 0
    for stops in visit(played, first, last, opens_at):
        step, tick = played.place
        brief = bool(tick and scene.player.shown.growth)  # inside a sub-problem, S and the curves stay as they are
        scene.study()
        facts, plots = scene.contents(brief)
        frame = frames.next(facts | {"stops": stops, "ending": _ending(played, last)}, plots, brief)
        recorded.append({name: value for name, value in frame.items() if name not in _NOT_RECORDED})
        size += len(packer.compress(json.dumps(recorded[-1]).encode()))
        if size > MOST_BYTES:
            raise _too_long(played, first, f"{MOST_BYTES // 10**6} MB")
        if tick is None:
            report((step + 1 - first) / (last + 1 - first))
    return recorded


def visit(played: Player | Race, first: int, last: int, also: int = 0) -> Iterator[list[str]]:
    """Go to each place from the end of step `first` to that of `last`, and give the step sizes that halt at it.

    Of a long race, only some evenly spread steps are visited, and the step `also`.
    """
    if isinstance(played, Race):
        count = int(np.clip(_RACE_POINTS / max(1, played.runners[0].shown.instance.n), *_RACE_FRAMES))
        for step in np.union1d(np.linspace(first, last, count).round(), np.clip(also, first, last)):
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


def _ending(played: Player | Race, last: int) -> str:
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
