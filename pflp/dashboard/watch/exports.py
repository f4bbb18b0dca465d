"""Files made from the stage."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from pflp.dashboard.watch.messages import Command, completed
from pflp.dashboard.watch.offline.page import stretch_page
from pflp.dashboard.watch.offline.recording import visit
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.solutions import solution_csv
from pflp.files import benchmark
from pflp.model.errors import InputError
from pflp.model.geometry import coordinates
from pflp.model.jit import Array
from pflp.plots.layers import HIGH, LOW
from pflp.plots.paper import PaperFigure
from pflp.plots.sheet import PrintedCurves, PrintedMap, animation, sheet, sheet_bytes
from pflp.plots.styles import CURVES, MAP_ROLES, RACING
from pflp.replay import saved_runs
from pflp.replay.edits import methods_of
from pflp.replay.narration.ending import gap
from pflp.replay.playable import Report
from pflp.replay.player import Player
from pflp.replay.race import Race
from pflp.search.result import history_table

MOST_FRAMES = 150


def export(scene: Scene, command: Command, report: Report = lambda _: None) -> tuple[str, bytes]:
    """A file's name and contents. The scene is only read, so the visitor can go on from a copy of it meanwhile."""
    command = completed(command)
    played, player, kind = scene.played, scene.player, str(command["kind"])
    stem = re.sub(r"[^\w.-]+", "_", player.timeline.instance.name)[:80] + ("-race" if scene.rival else "")
    name = f"{stem}-step{played.number}"
    match kind:
        case "json":
            return f"{name}.json", saved_runs.save(played)
        case "csv":
            return f"{name}.csv", _history(player)
        case "solution":
            return f"{name}-solution.csv", solution_csv(player.shown.instance, _positions_on_the_stage(scene))
        case "dat":
            return f"{stem}.dat", benchmark.encode(player.shown.instance)
        case "svg" | "png" | "pdf":
            return f"{name}.{kind}", sheet_bytes(_figure(scene.copy(), command["view"]), kind)
        case "gif":
            return f"{stem}.gif", animation(_film(_from_the_start(played), command, report))
        case "html":
            return f"{stem}.html", stretch_page(_from_the_start(played), command["first"], command["last"], report)
    raise InputError(f"there is no export {kind[:20]!r}")


def _positions_on_the_stage(scene: Scene) -> Array:
    ending = scene.ending()
    if ending and ending.diagnosis and scene.view == "optimum":
        return ending.diagnosis.best
    return scene.player.shown.positions


def _history(player: Player) -> bytes:
    """Every step up to the one on show, as CSV. An edit has the number of the sub-problem before it."""
    hides = any(method.hides for method in methods_of(player.timeline))
    table = history_table(player.timeline.log[: player.place.step + 1], hides)
    for step, edit in player.timeline.edits.items():
        if step < len(table):
            table.loc[step, "outcome"] = f"edit: {edit.kind}"
            table.loc[step:, "step"] -= 1
    return str(table.to_csv(index=False)).encode()


def _figure(scene: Scene, view: Any) -> PaperFigure:
    """With the whole map cut to the visitor's view, (x0, y0, x1, y1), if that is given."""
    scene.study()
    facts, plots = scene.contents()
    if view is not None:
        extent = coordinates([view], 4, "the view")
        if (extent[:, HIGH] <= extent[:, LOW]).any():
            raise InputError("the view is empty")
        for whole_map in plots.keys() & {"map", "second"}:
            plots[whole_map]["extent"] = extent
    instance = scene.player.shown.instance
    step_title, first_title, second_title = facts["titles"]
    printed: list[PrintedMap | PrintedCurves]
    named = CURVES | {role: CURVES[role]._replace(legend=name) for role, name in facts["levels"].items()}
    if race := facts["race"]:
        printed = [
            PrintedMap((10, 230, 545, 300), plots["map"], RACING, instance, facts["caption"]),
            PrintedMap((565, 230, 545, 300), plots["second"], RACING, instance, race["second_caption"]),
            PrintedCurves((60, 78, 1050, 140), plots["f"], step_title, first_title, named),
        ]
    else:
        tags = [tag for tag in facts["tags"] if "zoom" in tag.plots]
        if scene.player.shown.method.hides:
            named |= {"f": CURVES["f"]._replace(legend=first_title), "best": CURVES["best"]._replace(legend="")}
        large, small = (10, 44, 620, 486), (640, 215, 470, 315)
        if (result := facts["result"]) and result["is_aside"]:
            large, small = small, large
        printed = [
            PrintedMap(large, plots["map"], MAP_ROLES["map"], instance, facts["caption"]),
            PrintedMap(small, plots["zoom"], MAP_ROLES["zoom"], instance, facts["closeup"][1], tags),
            PrintedCurves((695, 78, 170, 120), plots["f"], step_title, first_title, named),
            PrintedCurves((930, 78, 180, 120), plots["c"], step_title, second_title),
        ]
    sentence = facts["sentence"]
    if ending := scene.ending():
        del plots["map"]["candidates"]
        sentence += f" {gap(ending)}" if scene.view == "result" else ""
    return sheet(facts["status"], sentence, printed)


def _from_the_start(played: Player | Race) -> Player | Race:
    """The same run or race at its start, to play through while the visitor goes on with theirs."""
    if isinstance(played, Race):
        first, second = played.methods
        return Race(played.runners[0], first, second)
    timeline = played.timeline
    copy = Player(timeline.instance, timeline.method, None, timeline.start, timeline.edits)
    copy.by = played.by
    copy.skip = played.skip
    return copy


def _film(played: Player | Race, command: Command, report: Report) -> Iterator[PaperFigure]:
    """What Step shows between the command's first and last sub-problems."""
    first, last = played.reach(command["first"], command["last"], report)

    def stops() -> Iterator[list[str]]:
        return (step_sizes for step_sizes in visit(played, first, last) if played.by in step_sizes)

    frames = len(list(itertools.islice(stops(), MOST_FRAMES + 1)))
    if frames > MOST_FRAMES:
        raise InputError(f"that stretch has more than {MOST_FRAMES} frames; choose fewer steps, or step by sub-problem")
    scene = Scene(played)
    for count, _ in enumerate(stops()):
        report(count / frames)
        yield _figure(scene, command["view"])
