"""Edits as JSON, which is how links, saved runs and the browser hold them."""

from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.replay.settings import page_method
from pflp.replay.timeline import LAST_STEP, MOST_EDITS, Edit, Timeline
from pflp.search.methods import Method

_VALUE_COUNTS = {"method": 2, "seed": 1, "label": 2, "add": 2, "drag": 3, "delete": 1}


def edits_json(edits: dict[int, Edit]) -> list[list[Any]]:
    """Each edit as [step, kind, values…]."""
    rows = []
    for step, (kind, values) in sorted(edits.items()):
        if kind == "method":
            method = values[0]
            values = (method.kind, method.changed())
        rows.append([step, kind, *values])
    return rows


def edits_from(rows: Any) -> dict[int, Edit]:
    """The reverse of `edits_json`. Points and positions are checked when an edit is applied."""
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) > 2 for row in rows):
        raise InputError("the edits must be a list of [step, kind, values…]")
    limits.check(len(rows), MOST_EDITS, "edits")
    return {limits.whole(at, "an edit's step", 1, LAST_STEP): checked_edit(kind, values) for at, kind, *values in rows}


def checked_edit(kind: Any, values: Any) -> Edit:
    if not isinstance(values, list) or _VALUE_COUNTS.get(str(kind)) != len(values):
        raise InputError(f"an edit {str(kind)[:20]!r} with these values is not known")
    if kind == "method" and isinstance(values[1], dict):
        return Edit(kind, (page_method(*values),))
    if kind == "method" or not all(type(value) in (int, float) for value in values):
        raise InputError(f"an edit {kind!r} has a value of the wrong kind")
    return Edit(kind, tuple(values))


def methods_of(timeline: Timeline) -> list[Method]:
    return [timeline.method, *(edit.values[0] for edit in timeline.edits.values() if edit.kind == "method")]


def own_functions(timeline: Timeline) -> list[str]:
    """The names of the user's functions that this run needs. JSON cannot hold such a run."""
    names = (method.described()[parameter] for method in methods_of(timeline) for parameter in method.functions())
    return list(dict.fromkeys(names))
