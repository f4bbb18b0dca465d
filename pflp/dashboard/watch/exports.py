"""Files made from the Watch tab."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pflp.dashboard.watch.frames import Frames
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.plots.printing import animation, frame
from pflp.plots.stepping import CaptionedPlots
from pflp.replay.player import Player
from pflp.search.result import history_table

MOST_FRAMES = 150


def file_name(player: Player, ending: str) -> str:
    return re.sub(r"[^\w.-]+", "_", player.timeline.instance.name)[:80] + f"-step{player.place[0]}.{ending}"


def history(player: Player) -> bytes:
    """Every step up to the one on show, as CSV."""
    table = history_table(player.timeline.log[: player.place[0] + 1])
    for step, edit in player.timeline.edits.items():
        if step < len(table):
            table.loc[step, "outcome"] = f"edit: {edit.kind}"
    return str(table.to_csv(index=False)).encode()


def zoomed(picture: CaptionedPlots, view: Any) -> CaptionedPlots:
    """The picture with its map cut to the visitor's view, (x0, y0, x1, y1)."""
    if view is None:
        return picture
    extent = coordinates([view], 4, "the view")
    if (extent[:, 2:] <= extent[:, :2]).any():
        raise InputError("the view is empty")
    return replace(picture, scenes=picture.scenes | {"map": picture.scenes["map"] | {"extent": extent}})


def film(player: Player, first: Any, last: Any, view: Any = None, seconds_each: float = 0.6) -> Iterator[float | bytes]:
    """A GIF of what Step shows from step `first` to `last`. Yields the share done, and at last the file.

    It plays a copy of the run, so the visitor can go on meanwhile.
    """
    first = limits.whole(first, "the animation's first step", 0, 10**9)
    last = limits.whole(last, "the animation's last step", first, 10**9)
    timeline = player.timeline
    copy, frames = Player(timeline.instance, timeline.method, None, timeline.start, timeline.edits), Frames()
    copy.by, copy.skip = player.by, player.skip
    copy.go(last)
    while copy.busy:
        copy.work(0.1)
        yield 0.0
    copy.go(first)
    places = []
    while True:
        copy.work()
        if copy.place[0] > last:
            break
        places.append(copy.shown)
        if len(places) > MOST_FRAMES:
            raise InputError(
                f"that stretch has more than {MOST_FRAMES} frames; choose fewer steps, or step by sub-problem"
            )
        if copy.at_end:
            break
        copy.forward()
    stills = []
    for copy.shown in places:
        stills.append(frame(zoomed(frames.picture(copy), view)))
        yield len(stills) / len(places)
    yield animation(stills, seconds_each)
