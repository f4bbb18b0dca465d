"""A stretch of a run as the frames that the live page would be sent, one after the other."""

import json
import math
import zlib
from collections.abc import Iterator
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.scene import Scene
from pflp.model.errors import InputError
from pflp.replay.player import BY, Player, Report
from pflp.replay.shown import ShownState, stops_of

MOST_FRAMES = 10_000
MOST_BYTES = 15_000_000  # compressed
_LOOK_AHEAD = 0.5  # seconds. The curves show where the run goes after the stretch, as on the live page.
# What the recorded page works out for itself, or does without.
_NOT_RECORDED = ("link", "ends", "options", "lesson")


def record(scene: Scene, first: Any, last: Any, report: Report = lambda _: None) -> list[dict[str, Any]]:
    """Every place from the end of sub-problem `first` to that of `last`. It moves the scene, so give it a copy.

    Each frame holds what differs from the one before, its `place`, and in `stops` the step sizes that halt at it.
    """
    player = scene.player
    first, last = player.reach(first, last, report)
    if not player.shown.method.functions():
        player.timeline.extend(math.inf, _LOOK_AHEAD)
    for count, (shown, _) in enumerate(places(player, first, last), start=1):  # counting is far quicker than recording
        if count > MOST_FRAMES:
            raise _too_long(player, first, shown, f"{MOST_FRAMES:,} frames")

    frames = Frames(patches=False)
    recorded = []
    packer = zlib.compressobj(1)
    size = 0
    for shown, stops in places(player, first, last):
        player.shown = shown
        step, tick = player.place
        brief = bool(tick and shown.growth)  # inside a sub-problem, S and the curves stay as they are
        frame = frames.next(*scene.contents(brief), brief)
        facts = {name: value for name, value in frame.items() if name not in _NOT_RECORDED}
        recorded.append(facts | {"place": [step, tick], "stops": stops})
        size += len(packer.compress(json.dumps(recorded[-1]).encode()))
        if size > MOST_BYTES:
            raise _too_long(player, first, shown, f"{MOST_BYTES // 10**6} MB")
        if tick is None:
            report((step + 1 - first) / (last + 1 - first))
    return recorded


def places(player: Player, first: int, last: int) -> Iterator[tuple[ShownState, list[str]]]:
    """Each place from the end of step `first` to that of `last`, with the step sizes that halt at it."""
    for step in range(first, last + 1):
        outcome = ShownState(player.timeline.replayed(step))
        halts = player.halts_at(step)
        if halts and step != first:
            for tick in range(outcome.growth + len(outcome.all_moves)):
                yield ShownState(outcome.replayed, tick), [by for by in BY if tick in stops_of(outcome, by)]
        yield outcome, list(BY) if halts or step in (first, last) else []


def _too_long(player: Player, first: int, too_far: ShownState, limit: str) -> InputError:
    first, last_that_fits = map(player.timeline.number, (first, too_far.replayed.index - 1))
    advice = f"steps {first} to {last_that_fits} would fit"
    if last_that_fits <= first:
        advice = "even one step is too long, so choose a smaller r, fewer iterations or fewer points"
    return InputError(f"That stretch is too long for a web page, which holds {limit}: {advice}.")
