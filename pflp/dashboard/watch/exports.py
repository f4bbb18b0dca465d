"""Files made from the Watch tab."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pflp.dashboard.watch.messages import Command, completed
from pflp.dashboard.watch.offline.page import stretch_page
from pflp.dashboard.watch.offline.recording import Report
from pflp.dashboard.watch.scene import Scene
from pflp.files import benchmark
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.model.names import point_name, position_names
from pflp.plots.layers import HIGH, LOW
from pflp.plots.printing import CaptionedPlots, animation, gif_frame, still
from pflp.replay import saved_runs
from pflp.replay.player import Player
from pflp.replay.shown import ShownState
from pflp.search.result import history_table
from pflp.tables.writing import as_cell, csv_bytes

MOST_FRAMES = 150


def export(scene: Scene, command: Command, report: Report = lambda _: None) -> tuple[str, bytes]:
    """A file's name and contents. The scene is only read, so the visitor can go on from a copy of it meanwhile."""
    command = completed(command)
    player, kind = scene.player, str(command["kind"])
    stem = re.sub(r"[^\w.-]+", "_", player.timeline.instance.name)[:80]
    name = f"{stem}-step{player.number}"
    match kind:
        case "json":
            return f"{name}.json", saved_runs.save(player)
        case "csv":
            return f"{name}.csv", history(player)
        case "solution":
            return f"{name}-solution.csv", _solution(player.shown)
        case "dat":
            return f"{stem}.dat", benchmark.encode(player.shown.instance)
        case "svg" | "png":
            return f"{name}.{kind}", still(zoomed(scene.captioned_plots(), command["view"]), kind)
        case "gif":
            return f"{stem}.gif", film(copy_of(player), command["first"], command["last"], command["view"], report)
        case "html":
            return f"{stem}.html", stretch_page(copy_of(player), command["first"], command["last"], report)
    raise InputError(f"there is no export {kind[:20]!r}")


def history(player: Player) -> bytes:
    """Every step up to the one on show, as CSV. An edit has the number of the sub-problem before it."""
    table = history_table(player.timeline.log[: player.place.step + 1])
    for step, edit in player.timeline.edits.items():
        if step < len(table):
            table.loc[step, "outcome"] = f"edit: {edit.kind}"
            table.loc[step:, "step"] -= 1
    return str(table.to_csv(index=False)).encode()


def _solution(shown: ShownState) -> bytes:
    """The S on show as CSV, with a row for each point."""
    instance, positions = shown.instance, shown.positions.astype(int)
    assert instance.geometry
    points = np.arange(instance.n)
    table = pd.DataFrame(
        {
            "point": points,
            "name": [as_cell(point_name(instance, point)) for point in range(instance.n)],
            "position": positions,
            "place": np.array(position_names(instance))[positions],
            "in_conflict": shown.score.in_conflict,
        }
    )
    table[["x", "y"]] = instance.geometry.points
    table[["x0", "y0", "x1", "y1"]] = instance.geometry.boxes[points * instance.p + positions]
    return csv_bytes(table)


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
    """A GIF of what Step shows from sub-problem `first` to `last`. It moves `player`, so give it a copy."""
    first, last = player.reach(first, last, lambda: report(0))
    stops = _stops_between(player, first, last)
    scene = Scene(player)
    frames = []
    for player.shown in stops:
        frames.append(gif_frame(zoomed(scene.captioned_plots(), rectangle)))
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
