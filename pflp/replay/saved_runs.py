"""Saved runs: one JSON file with the instance, the method, the edits and the place. docs/formats.md describes it."""

import base64
import json
from importlib.metadata import version
from typing import Any

import numpy as np

from pflp.model import limits
from pflp.model.cost import checked_positions
from pflp.model.errors import InputError
from pflp.model.geometry import Geometry
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import checked
from pflp.replay.player import BY, Player
from pflp.replay.settings import Source, for_page, page_method
from pflp.replay.timeline import MOST_EDITS, Edit

FORMAT, VERSION = "pflp-run", 1
_VALUES = {"method": 2, "seed": 1, "label": 2, "add": 2, "drag": 3, "delete": 1}  # how many each kind of edit has
_MOST_VALUES = 1_000_000  # long arrays are base64, so that parsing a file cannot take many times its size


def save(player: Player) -> bytes:
    timeline, (step, tick) = player.timeline, player.place
    instance, geometry = timeline.instance, timeline.instance.geometry
    assert geometry is not None
    document = {
        "format": FORMAT,
        "version": VERSION,
        "pflp": version("pflp"),
        "method": [timeline.method.kind, timeline.method.settings()],
        "edits": edits_json(timeline.edits, every_setting=True),
        "view": {"step": step, "tick": tick, "by": player.by, "skip": player.skip},
        "source": player.source or None,
        "instance": {
            "name": instance.name,
            "n": instance.n,
            "p": instance.p,
            "names": None if instance.names is None else list(instance.names),
            "kind": geometry.kind,
            "missing": geometry.missing,
            "extra": geometry.extra,
            "indptr": _packed(instance.indptr, "<i4"),
            "indices": _packed(instance.indices, "<i4"),
            "points": _packed(geometry.points, "<f8"),
            "boxes": _packed(geometry.boxes, "<f8"),
        },
        "start": None if timeline.start is None else _packed(timeline.start, "i1"),
        "positions": _packed(player.shown.positions, "i1"),
    }
    return json.dumps(document, ensure_ascii=False, indent=1).encode(errors="replace")


def is_saved_run(data: bytes, name: str) -> bool:
    """Whether a file means to be one. The only other JSON that opens here is GeoJSON."""
    head = data[:100_000].replace(b"\0", b"")
    return FORMAT.encode() in head or (name.lower().endswith(".json") and b'"Feature' not in head)


def load(data: bytes, name: str) -> Player:
    """The run, with its journey to the saved step still to make."""
    limits.check(sum(map(data.count, (b",", b"[", b"{"))), _MOST_VALUES, "JSON values", name)
    try:
        document = json.loads(data)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("it is not a run saved by pflp")
        if document["version"] != VERSION:
            raise InputError(
                f"it has version {str(document['version'])[:20]}; upgrade pflp, which reads version {VERSION}"
            )
        saved, view, source = document["instance"], document["view"], document["source"]
        shapes = (_unpacked(saved["points"], "<f8").reshape(-1, 2), _unpacked(saved["boxes"], "<f8").reshape(-1, 4))
        wrong = (limits.whole(saved[key], key, 0, 2 * limits.CONFLICTS) for key in ("missing", "extra"))
        conflicts = (_unpacked(saved["indptr"], "<i4"), _unpacked(saved["indices"], "<i4"))
        geometry = Geometry(*shapes, saved["kind"], *wrong)
        names = None if saved["names"] is None else tuple(saved["names"])
        instance = for_page(Instance(saved["n"], saved["p"], *conflicts, str(saved["name"])[:200], geometry, names))
        start = None if document["start"] is None else checked_positions(instance, _unpacked(document["start"], "i1"))
        if source is not None:
            source = Source(
                **{key: checked(Source.param[key], value, on_page=True) for key, value in source.items()}
            ).used()
        player = Player(instance, page_method(*document["method"]), source, start, edits_from(document["edits"]))
        player.by, player.skip = BY[BY.index(view["by"])], bool(view["skip"])
        tick = None if view["tick"] is None else limits.whole(view["tick"], "tick", 0, 10**9)
        player.reopen(limits.whole(view["step"], "step", 0, 10**9), tick, _unpacked(document["positions"], "i1"))
        return player
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: the saved run is damaged or cut short ({error.msg})") from None
    except KeyError as error:
        raise InputError(f"{name}: the saved run is damaged: {str(error)[:40]} is missing or unknown") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{name}: the saved run is damaged ({str(error)[:80]})") from None


def edits_json(edits: dict[int, Edit], every_setting: bool = False) -> list[list[Any]]:
    """Each edit as [step, kind, values…]."""
    rows = []
    for step, (kind, values) in sorted(edits.items()):
        if kind == "method":
            values = (values[0].kind, values[0].settings() if every_setting else values[0].changed())
        rows.append([step, kind, *values])
    return rows


def edits_from(rows: Any) -> dict[int, Edit]:
    """The reverse of `edits_json`. Points and positions are checked when an edit is applied."""
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) > 2 for row in rows):
        raise InputError("the edits must be a list of [step, kind, values…]")
    limits.check(len(rows), MOST_EDITS, "edits")
    return {limits.whole(step, "an edit's step", 1, 10**9): checked_edit(kind, values) for step, kind, *values in rows}


def checked_edit(kind: Any, values: Any) -> Edit:
    if not isinstance(values, list) or _VALUES.get(str(kind)) != len(values):
        raise InputError(f"an edit {str(kind)[:20]!r} with these values is not known")
    if kind == "method" and isinstance(values[1], dict):
        return Edit(kind, (page_method(*values),))
    if kind == "method" or not all(type(value) in (int, float) for value in values):
        raise InputError(f"an edit {kind!r} has a value of the wrong kind")
    return Edit(kind, tuple(values))


def _packed(array: Array, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()


def _unpacked(text: str, dtype: str) -> Array:
    return np.frombuffer(base64.b64decode(text, validate=True), dtype).copy()
