"""Files made from the Watch tab."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pflp.dashboard.frames import Frames
from pflp.dashboard.watch_state import Watch
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.plots.printing import animation, frame
from pflp.plots.situation import Picture
from pflp.search.result import history_table

MOST_FRAMES = 150


def file_name(watch: Watch, ending: str) -> str:
    return re.sub(r"[^\w.-]+", "_", watch.timeline.instance.name)[:80] + f"-step{watch.place[0]}.{ending}"


def history(watch: Watch) -> bytes:
    """Every step up to the one on show, as CSV."""
    table = history_table(watch.timeline.log[: watch.place[0] + 1])
    for step, edit in watch.timeline.edits.items():
        if step < len(table):
            table.loc[step, "outcome"] = f"edit: {edit.kind}"
    return str(table.to_csv(index=False)).encode()


def zoomed(picture: Picture, view: Any) -> Picture:
    """The picture with its map cut to the visitor's view, (x0, y0, x1, y1)."""
    if view is None:
        return picture
    extent = coordinates([view], 4, "the view")
    if (extent[:, 2:] <= extent[:, :2]).any():
        raise InputError("the view is empty")
    return replace(picture, scenes=picture.scenes | {"map": picture.scenes["map"] | {"extent": extent}})


def film(watch: Watch, first: Any, last: Any, view: Any = None, seconds_each: float = 0.6) -> Iterator[float | bytes]:
    """A GIF of what Step shows from step `first` to `last`. Yields the share done, and at last the file.

    It plays a copy of the run, so the visitor can go on meanwhile.
    """
    first = limits.whole(first, "the animation's first step", 0, 10**9)
    last = limits.whole(last, "the animation's last step", first, 10**9)
    timeline = watch.timeline
    copy, frames = Watch(timeline.instance, timeline.method, None, timeline.start, timeline.edits), Frames()
    copy.by, copy.skip = watch.by, watch.skip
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
        places.append(copy.situation)
        if len(places) > MOST_FRAMES:
            raise InputError(
                f"that stretch has more than {MOST_FRAMES} frames; choose fewer steps, or step by sub-problem"
            )
        if copy.at_end:
            break
        copy.forward()
    stills = []
    for copy.situation in places:
        stills.append(frame(zoomed(frames.picture(copy), view)))
        yield len(stills) / len(places)
    yield animation(stills, seconds_each)
