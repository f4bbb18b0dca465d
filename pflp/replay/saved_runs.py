"""Saved runs: one JSON file with the instance, the method, the edits and the place. See docs/stored-formats.md."""

import base64
import contextlib
import json
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

import numpy as np

from pflp.files.examples import EXAMPLES
from pflp.model import limits
from pflp.model.cost import checked_positions
from pflp.model.errors import InputError
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import checked
from pflp.replay.edits import edits_from, edits_json, own_functions
from pflp.replay.links import Complain, LinkedView, fits_first_version
from pflp.replay.narration.wording import listed
from pflp.replay.playable import Report
from pflp.replay.player import Player
from pflp.replay.race import Race, runners_of
from pflp.replay.settings import LATER_PARAMETERS, InstanceRecipe, fits_first_formats, for_page, page_method
from pflp.search.methods import Method

FORMAT = "pflp-run"
_REPLAYED = 1  # the version of a run that can be replayed
_WITH_FUNCTIONS = 2  # and of one that needed a user's functions, so that only its S is kept
_LATEST = 3  # and of either, if it has a race, hidden labels or a later method
_MOST_VALUES = 1_000_000  # long arrays are base64, so that parsing a file cannot take many times its size


def save(played: Player | Race) -> bytes:
    runners = runners_of(played)
    player = runners[0]
    timeline = player.timeline
    positions = packed(player.shown.positions, "i1")
    document = {
        "format": FORMAT,
        "version": _REPLAYED if fits_first_version(played) else _LATEST,
        "pflp": version("pflp"),
        **run_json(played),
        "view": view_json(played),
        "source": player.source or None,
        "positions": positions,
    }
    instance = timeline.instance
    if functions := [name for runner in runners for name in own_functions(runner.timeline)]:
        document.pop("rival", None)
        instance = player.shown.instance
        document |= {
            "version": _WITH_FUNCTIONS if fits_first_formats(player.shown.method) else _LATEST,
            "functions": functions,
            "method": method_json(player.shown.method),
            "edits": [],
            "view": {"step": 0, "tick": None, "by": player.by, "skip": player.skip},
            "source": None,
            "start": positions,
        }
    document["instance"] = instance_json(instance)
    return json.dumps(document, ensure_ascii=False, indent=1).encode(errors="replace")


def load(data: bytes, name: str, warn: Complain = lambda _: None, report: Report = lambda _: None) -> Player | Race:
    """The run at its saved step. It shows the saved S, also if the replay takes another path."""
    with _document(data, name) as document:
        instance = for_page(instance_from(document["instance"]))
        source = source_from(document["source"])
        if source and source["example"] in EXAMPLES and "priority" not in document["instance"]:
            instance = _with_priorities_of(instance, InstanceRecipe(**source).build())
        played = played_from(document, document["view"], instance, source)
        positions = unpacked(document["positions"], "i1")
        if "functions" in document:
            names = listed([str(name)[:40] for name in document["functions"][:5]] or ["a function"])
            warn(f"This run used {names}, and a file holds no code, so it cannot replay. It opens at its saved S.")
    try:
        played.arrive(report)
        player = runners_of(played)[0]
        if not np.array_equal(positions, player.shown.positions):
            player.start_afresh(positions)
            played = player
            warn("The saved steps do not replay to the saved solution, so the run starts from that.")
    except InputError as error:  # it still opens, as far as it is right
        warn(str(error))
    return played


def _with_priorities_of(instance: Instance, example: Instance) -> Instance:
    """A file from before there were priorities must go on as its link does."""
    return instance.with_priority(example.priority) if instance.names == example.names else instance


def instance_in(data: bytes, name: str) -> Instance:
    """The instance that a saved run starts from."""
    with _document(data, name) as document:
        return instance_from(document["instance"])


@contextlib.contextmanager
def _document(data: bytes, name: str) -> Iterator[dict[str, Any]]:
    """The file's JSON. Whatever the block finds wrong with it becomes an InputError that names the file."""
    limits.check(sum(map(data.count, (b",", b"[", b"{"))), _MOST_VALUES, "JSON values", name)
    try:
        document = json.loads(data)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("it is not a run saved by pflp")
        if document["version"] not in (_REPLAYED, _WITH_FUNCTIONS, _LATEST):
            found = str(document["version"])[:20]
            raise InputError(f"it has version {found}; upgrade pflp, which reads versions up to {_LATEST}")
        yield document
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: the saved run is damaged or cut short ({error.msg})") from None
    except KeyError as error:
        raise InputError(f"{name}: the saved run is damaged: {str(error)[:40]} is missing or unknown") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{name}: the saved run is damaged ({str(error)[:80]})") from None


def run_json(played: Player | Race) -> dict[str, Any]:
    player = runners_of(played)[0]
    timeline = player.timeline
    run = {
        "source": player.source,
        "method": method_json(timeline.method),
        "start": None if timeline.start is None else packed(timeline.start, "i1"),
        "edits": edits_json(timeline.edits),
    }
    return run | {"rival": method_json(played.methods[1])} if isinstance(played, Race) else run


def played_from(
    run: dict[str, Any], view: dict[str, Any], instance: Instance, source: dict[str, Any] | None
) -> Player | Race:
    """The reverse of `run_json` and `view_json`, with the journey to the view's place still to make."""
    start = None if run["start"] is None else checked_positions(instance, unpacked(run["start"], "i1"))
    player = Player(instance, page_method(*run["method"]), source, start, edits_from(run["edits"]))
    if "rival" in run:
        race = Race(player, player.timeline.method, page_method(*run["rival"]))
        race.go_to_work(checked(LinkedView.param.work, view["work"]))
        return race
    player.by = checked(LinkedView.param.by, view["by"])
    player.skip = bool(view["skip"])
    player.go(checked(LinkedView.param.step, view["step"]), checked(LinkedView.param.tick, view["tick"]))
    return player


def view_json(played: Player | Race) -> dict[str, Any]:
    if isinstance(played, Race):
        return {"work": played.work_done}
    return {**played.place._asdict(), "by": played.by, "skip": played.skip}


def method_json(method: Method) -> list[Any]:
    """Every parameter that a page takes, so that the run does not depend on their defaults."""
    left_out = {"related", *method.functions(), *(LATER_PARAMETERS if fits_first_formats(method) else ())}
    return [method.kind, {name: value for name, value in method.settings().items() if name not in left_out}]


def source_from(saved: Any) -> dict[str, Any] | None:
    if saved is None:
        return None
    return InstanceRecipe(**{name: checked(InstanceRecipe.param[name], value) for name, value in saved.items()}).used()


def instance_json(instance: Instance) -> dict[str, Any]:
    geometry = instance.geometry
    assert geometry is not None
    return {
        "name": instance.name,
        "n": instance.n,
        "p": instance.p,
        "names": None if instance.names is None else list(instance.names),
        "priority": None if instance.priority is None else packed(instance.priority, "<f8"),
        "kind": geometry.kind,
        "missing": geometry.missing,
        "extra": geometry.extra,
        "indptr": packed(instance.indptr, "<i4"),
        "indices": packed(instance.indices, "<i4"),
        "points": packed(geometry.points, "<f8"),
        "boxes": packed(geometry.boxes, "<f8"),
    }


def instance_from(saved: dict[str, Any]) -> Instance:
    geometry = Geometry(
        points=unpacked(saved["points"], "<f8").reshape(-1, 2),
        boxes=unpacked(saved["boxes"], "<f8").reshape(-1, 4),
        kind=saved["kind"],
        missing=limits.whole(saved["missing"], "missing", 0, 2 * limits.CONFLICTS),
        extra=limits.whole(saved["extra"], "extra", 0, 2 * limits.CONFLICTS),
    )
    return Instance(
        n=saved["n"],
        p=saved["p"],
        indptr=unpacked(saved["indptr"], "<i4"),
        indices=unpacked(saved["indices"], "<i4"),
        name=str(saved["name"])[:200],
        geometry=geometry,
        names=None if saved["names"] is None else tuple(saved["names"]),
        priority=None if saved.get("priority") is None else unpacked(saved["priority"], "<f8"),
    )


def packed(array: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()


def unpacked(text: str, dtype: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).copy()
