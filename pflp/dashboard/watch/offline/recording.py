"""A stretch of a run as the frames that the live page would be sent, one after the other."""

import json
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.scene import Scene
from pflp.model.errors import InputError
from pflp.replay.player import BY, Player
from pflp.replay.shown import ShownState, stops_of

MOST_FRAMES = 10_000
MOST_BYTES = 15_000_000  # compressed
_LOOK_AHEAD = 0.5  # seconds. The curves show where the run goes after the stretch, as on the live page.
# What the recorded page works out for itself, or does without.
_NOT_RECORDED = ("link", "ends", "options", "lesson")
Report = Callable[[float], object]


def record(scene: Scene, first: Any, last: Any, report: Report = lambda _: None) -> list[dict[str, Any]]:
    """Every place from the end of sub-problem `first` to that of `last`. It moves the view's player, so give it a copy.

    Each frame holds what differs from the one before, its `place`, and in `stops` the step sizes that halt at it.
    """
    player = scene.player
    first, last = player.reach(first, last, lambda: report(0))
    if not player.shown.method.functions():
        player.timeline.extend(10**9, _LOOK_AHEAD)
    _check_count(player, first, last)

    frames = Frames(patches=False)
    recorded = []
    packer = zlib.compressobj(1)
    size = 0
    for step in range(first, last + 1):
        for shown in _places(player, step, step == first):
            player.shown = shown
            recorded.append(_frame(scene, frames, is_an_end=step in (first, last)))
            size += len(packer.compress(json.dumps(recorded[-1]).encode()))
            if size > MOST_BYTES:
                raise _too_long(player, first, step - 1, f"{MOST_BYTES // 10**6} MB")
        report((step + 1 - first) / (last + 1 - first))
    return recorded


def _places(player: Player, step: int, is_first: bool) -> Iterator[ShownState]:
    outcome = ShownState(player.timeline.replayed(step))
    if not is_first and player.halts_at(step):
        for tick in range(outcome.growth + len(outcome.all_moves)):
            yield ShownState(outcome.replayed, tick)
    yield outcome


def _frame(scene: Scene, frames: Frames, is_an_end: bool) -> dict[str, Any]:
    player = scene.player
    step, tick = player.place
    brief = bool(tick and player.shown.growth)  # inside a sub-problem, S and the curves stay as they are
    facts, plots = scene.contents(brief)
    frame = {name: value for name, value in frames.next(facts, plots, brief).items() if name not in _NOT_RECORDED}
    if tick is not None:
        stops = [by for by in BY if tick in stops_of(player.shown, by)]
    else:
        stops = list(BY) if is_an_end or player.halts_at(step) else []
    return frame | {"place": [step, tick], "stops": stops}


def _check_count(player: Player, first: int, last: int) -> None:
    count = 0
    for step in range(first, last + 1):
        count += sum(1 for _ in _places(player, step, step == first))
        if count > MOST_FRAMES:
            raise _too_long(player, first, step - 1, f"{MOST_FRAMES:,} frames")


def _too_long(player: Player, first: int, last_that_fits: int, limit: str) -> InputError:
    first, last_that_fits = map(player.timeline.number, (first, last_that_fits))
    advice = f"steps {first} to {last_that_fits} would fit"
    if last_that_fits <= first:
        advice = "even one step is too long, so choose a smaller r, fewer iterations or fewer points"
    return InputError(f"That stretch is too long for a web page, which holds {limit}: {advice}.")
