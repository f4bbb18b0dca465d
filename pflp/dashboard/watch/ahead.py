"""The frames that follow the one on show, made before the browser needs them."""

import contextlib
import json
import threading
import time
from collections.abc import Iterator
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.dashboard.watch.messages import Command, Frame
from pflp.dashboard.watch.scene import Scene
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.replay.playable import Place
from pflp.replay.timeline import LAST_STEP

MOST_STEPS_AT_ONCE = 10_000
_MOST_FRAMES = 60  # in one reply
_MOST_BYTES = 500_000
_MOST_PLACES = 1000
# NumPy hands the GIL on at nearly every call, so threads that draw at the same time each take three times as long.
_drawing = threading.Lock()


def frames_ahead(scene: Scene, frames: Frames, command: Command, seconds: float) -> str:
    """As a JSON list. It is empty if the next step is slow, fails, or has to wait until the visitor asks for it."""
    if scene.played.busy or not scene.played.may_search_ahead:
        return "[]"
    wanted = limits.whole(command["frames"], "frames", 0, _MOST_FRAMES)
    count = limits.whole(command["count"], "count", 1, MOST_STEPS_AT_ONCE)
    scout = scene.copy()
    scout.played.pass_through(places_from([command["after"]]))
    following = _following(scout, frames, count, command["brief"], seconds)
    texts: list[str] = []
    with contextlib.suppress(Exception):  # the Step that comes to the fault tells the visitor of it
        while len(texts) < wanted and sum(map(len, texts)) < _MOST_BYTES and (frame := next(following, None)):
            texts.append(json.dumps(frame, separators=(",", ":")))
    scene.learn_from(scout)
    return f"[{','.join(texts)}]"


def _following(scout: Scene, frames: Frames, count: int, most_brief: Any, seconds: float) -> Iterator[Frame]:
    """For so many seconds of this thread's own, or a busy server would spend its time on replies of a frame or two."""
    played = scout.played
    deadline = time.thread_time() + seconds
    while not played.at_end:
        follows_the_last = played.place == frames.place  # a brief frame keeps the base of the one that was sent last
        played.forward(count)
        played.work(seconds)
        if played.busy:
            return
        with _drawing:
            frame = frames.of(scout, most_brief if follows_the_last else 0)
        yield frame
        if time.thread_time() > deadline:
            return


def places_from(pairs: Any) -> list[Place]:
    """The places that a browser names, each as [step, tick]."""
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == len(Place(0)) for pair in pairs):
        raise InputError("a place must be a step and a tick")
    return [_place(*pair) for pair in pairs[-_MOST_PLACES:]]


def _place(step: Any, tick: Any) -> Place:
    checked_tick = None if tick is None else limits.whole(tick, "tick", 0, LAST_STEP)
    return Place(limits.whole(step, "step", 0, LAST_STEP), checked_tick)
