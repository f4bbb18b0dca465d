"""Files made from the Watch tab."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pflp.dashboard.watch.view import View
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.plots.layers import HIGH, LOW
from pflp.plots.printing import CaptionedPlots, animation, gif_frame
from pflp.replay.player import Player
from pflp.replay.shown import ShownState
from pflp.search.result import history_table

MOST_FRAMES = 150
Report = Callable[[float], object]


def file_name(player: Player, ending: str) -> str:
    name = re.sub(r"[^\w.-]+", "_", player.timeline.instance.name)[:80]
    return f"{name}-step{player.place.step}.{ending}"


def history(player: Player) -> bytes:
    """Every step up to the one on show, as CSV."""
    table = history_table(player.timeline.log[: player.place.step + 1])
    for step, edit in player.timeline.edits.items():
        if step < len(table):
            table.loc[step, "outcome"] = f"edit: {edit.kind}"
    return str(table.to_csv(index=False)).encode()


def zoomed(captioned: CaptionedPlots, rectangle: Any) -> CaptionedPlots:
    """The same, with the whole map cut to the visitor's view, (x0, y0, x1, y1)."""
    if rectangle is None:
        return captioned
    extent = coordinates([rectangle], 4, "the view")
    if (extent[:, HIGH] <= extent[:, LOW]).any():
        raise InputError("the view is empty")
    return replace(captioned, plots=captioned.plots | {"map": captioned.plots["map"] | {"extent": extent}})


def copy_of(player: Player) -> Player:
    """The same run at its start, to play through while the visitor goes on with theirs."""
    timeline = player.timeline
    copy = Player(timeline.instance, timeline.method, None, timeline.start, timeline.edits)
    copy.by = player.by
    copy.skip = player.skip
    return copy


def film(player: Player, first: Any, last: Any, rectangle: Any = None, report: Report = lambda _: None) -> bytes:
    """A GIF of what Step shows from step `first` to `last`. It moves `player`, so give it a copy."""
    first = limits.whole(first, "the animation's first step", 0, 10**9)
    last = limits.whole(last, "the animation's last step", first, 10**9)
    player.go(last)
    while player.busy:
        player.work(0.1)
        report(0)
    stops = _stops_between(player, first, last)
    view = View(player)
    frames = []
    for player.shown in stops:
        frames.append(gif_frame(zoomed(view.captioned_plots(), rectangle)))
        report(len(frames) / len(stops))
    return animation(frames, seconds_each=0.6)


def _stops_between(player: Player, first: int, last: int) -> list[ShownState]:
    player.go(first)
    player.work()
    stops = []
    while player.place.step <= last:
        stops.append(player.shown)
        if len(stops) > MOST_FRAMES:
            advice = "choose fewer steps, or step by sub-problem"
            raise InputError(f"that stretch has more than {MOST_FRAMES} frames; {advice}")
        if player.at_end:
            break
        player.forward()
        player.work()
    return stops
