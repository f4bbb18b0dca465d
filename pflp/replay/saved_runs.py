"""Saved runs: one JSON file with the instance, the method, the edits and the place. docs/formats.md describes it."""

import base64
import json
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, TypeVar

import numpy as np

from pflp.model import limits
from pflp.model.cost import checked_positions
from pflp.model.errors import InputError
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import checked
from pflp.replay.edits import edits_from, edits_json, own_functions
from pflp.replay.narration.wording import listed
from pflp.replay.player import BY, Place, Player
from pflp.replay.settings import Source, for_page, page_method
from pflp.search.methods import Method

T = TypeVar("T")
FORMAT = "pflp-run"
_REPLAYED = 1  # the version of a run that can be replayed
_WITH_FUNCTIONS = 2  # and of one that needed a user's functions, so that only its S is kept
_MOST_VALUES = 1_000_000  # long arrays are base64, so that parsing a file cannot take many times its size


def save(player: Player) -> bytes:
    timeline = player.timeline
    positions = packed(player.shown.positions, "i1")
    document = {
        "format": FORMAT,
        "version": _REPLAYED,
        "pflp": version("pflp"),
        **run_json(player),
        "view": view_json(player),
        "source": player.source or None,
        "positions": positions,
    }
    instance = timeline.instance
    if functions := own_functions(timeline):
        instance = player.shown.instance
        document |= {
            "version": _WITH_FUNCTIONS,
            "functions": functions,
            "method": method_json(player.shown.method),
            "edits": [],
            "view": {"step": 0, "tick": None, "by": player.by, "skip": player.skip},
            "source": None,
            "start": positions,
        }
    document["instance"] = instance_json(instance)
    return json.dumps(document, ensure_ascii=False, indent=1).encode(errors="replace")


def is_saved_run(data: bytes) -> bool:
    """Whether a file means to be one. Other JSON may be a table."""
    return FORMAT.encode() in data[:100_000].replace(b"\0", b"")


def load(data: bytes, name: str, warn: Callable[[str], object] = lambda _: None) -> Player:
    """The run, with its journey to the saved step still to make."""
    return _parsed(data, name, lambda document: _player(document, warn))


def instance_in(data: bytes, name: str) -> Instance:
    """The instance that a saved run starts from."""
    return _parsed(data, name, lambda document: instance_from(document["instance"]))


def _parsed(data: bytes, name: str, build: Callable[[dict[str, Any]], T]) -> T:
    limits.check(sum(map(data.count, (b",", b"[", b"{"))), _MOST_VALUES, "JSON values", name)
    try:
        return build(_known_version(json.loads(data)))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: the saved run is damaged or cut short ({error.msg})") from None
    except KeyError as error:
        raise InputError(f"{name}: the saved run is damaged: {str(error)[:40]} is missing or unknown") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{name}: the saved run is damaged ({str(error)[:80]})") from None


def _known_version(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("it is not a run saved by pflp")
    if document["version"] not in (_REPLAYED, _WITH_FUNCTIONS):
        found = str(document["version"])[:20]
        raise InputError(f"it has version {found}; upgrade pflp, which reads versions up to {_WITH_FUNCTIONS}")
    return document


def _player(document: dict[str, Any], warn: Callable[[str], object]) -> Player:
    instance = for_page(instance_from(document["instance"]))
    player = player_from(document, instance, source_from(document["source"]))
    step, tick = take_view(player, document["view"])
    player.reopen(step, tick, unpacked(document["positions"], "i1"))
    if document["version"] == _WITH_FUNCTIONS:
        names = listed([str(name)[:40] for name in document["functions"][:5]] or ["a function"])
        warn(f"This run used {names}, and a file holds no code, so it cannot replay. It opens at its saved S.")
    return player


def run_json(player: Player) -> dict[str, Any]:
    timeline = player.timeline
    return {
        "source": player.source,
        "method": method_json(timeline.method),
        "start": None if timeline.start is None else packed(timeline.start, "i1"),
        "edits": edits_json(timeline.edits),
    }


def player_from(run: dict[str, Any], instance: Instance, source: dict[str, Any] | None) -> Player:
    """A run at its start, from what `run_json` gave."""
    start = None
    if run["start"] is not None:
        start = checked_positions(instance, unpacked(run["start"], "i1"))
    return Player(instance, page_method(*run["method"]), source, start, edits_from(run["edits"]))


def view_json(player: Player) -> dict[str, Any]:
    return {**player.place._asdict(), "by": player.by, "skip": player.skip}


def take_view(player: Player, view: dict[str, Any]) -> Place:
    """Set a saved view's options, and return its place."""
    if view["by"] not in BY:
        raise InputError(f"by must be one of {', '.join(BY)}")
    player.by = view["by"]
    player.skip = bool(view["skip"])
    step = limits.whole(view["step"], "step", 0, 10**9)
    tick = None if view["tick"] is None else limits.whole(view["tick"], "tick", 0, 10**9)
    return Place(step, tick)


def method_json(method: Method) -> list[Any]:
    """Every parameter that a page takes, so that the run does not depend on their defaults."""
    settings = {name: value for name, value in method.settings().items() if not callable(value) and name != "related"}
    return [method.kind, settings]


def source_from(saved: Any) -> dict[str, Any] | None:
    if saved is None:
        return None
    return Source(**{name: checked(Source.param[name], value) for name, value in saved.items()}).used()


def instance_json(instance: Instance) -> dict[str, Any]:
    geometry = instance.geometry
    assert geometry is not None
    return {
        "name": instance.name,
        "n": instance.n,
        "p": instance.p,
        "names": None if instance.names is None else list(instance.names),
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
    )


def packed(array: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()


def unpacked(text: str, dtype: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).copy()
