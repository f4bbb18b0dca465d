"""Files made from the Watch tab."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pflp.dashboard.watch.messages import Command, completed
from pflp.dashboard.watch.offline.page import stretch_page
from pflp.dashboard.watch.offline.recording import places
from pflp.dashboard.watch.scene import Scene
from pflp.files import benchmark
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.model.names import point_name, position_names
from pflp.plots.layers import HIGH, LOW
from pflp.plots.printing import animation, figure_bytes, printed
from pflp.replay import saved_runs
from pflp.replay.player import Player, Report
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
            return f"{name}.csv", _history(player)
        case "solution":
            return f"{name}-solution.csv", _solution(player.shown)
        case "dat":
            return f"{stem}.dat", benchmark.encode(player.shown.instance)
        case "svg" | "png":
            return f"{name}.{kind}", figure_bytes(_figure(scene, command["view"]), kind)
        case "gif":
            return f"{stem}.gif", animation(_film(_from_the_start(player), command, report))
        case "html":
            return f"{stem}.html", stretch_page(_from_the_start(player), command["first"], command["last"], report)
    raise InputError(f"there is no export {kind[:20]!r}")


def _history(player: Player) -> bytes:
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


def _figure(scene: Scene, view: Any) -> Figure:
    """With the whole map cut to the visitor's view, (x0, y0, x1, y1), if that is given."""
    facts, plots = scene.contents()
    if view is not None:
        extent = plots["map"]["extent"] = coordinates([view], 4, "the view")
        if (extent[:, HIGH] <= extent[:, LOW]).any():
            raise InputError("the view is empty")
    return printed(facts, plots)


def _from_the_start(player: Player) -> Player:
    """The same run at its start, to play through while the visitor goes on with theirs."""
    timeline = player.timeline
    copy = Player(timeline.instance, timeline.method, None, timeline.start, timeline.edits)
    copy.by = player.by
    copy.skip = player.skip
    return copy


def _film(player: Player, command: Command, report: Report) -> Iterator[Figure]:
    """What Step shows between the command's first and last sub-problems."""
    first, last = player.reach(command["first"], command["last"], report)
    stops = (shown for shown, step_sizes in places(player, first, last) if player.by in step_sizes)
    frames = list(itertools.islice(stops, MOST_FRAMES + 1))
    if len(frames) > MOST_FRAMES:
        raise InputError(f"that stretch has more than {MOST_FRAMES} frames; choose fewer steps, or step by sub-problem")
    scene = Scene(player)
    for count, player.shown in enumerate(frames):
        report(count / len(frames))
        yield _figure(scene, command["view"])
