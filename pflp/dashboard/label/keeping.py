"""The Label tab's state as the parts that the browser keeps, and back."""

import base64
from typing import Any

import numpy as np
import param

from pflp.dashboard.label.settings import Reading
from pflp.dashboard.label.state import LabelState
from pflp.dashboard.widgets.stored import Stored
from pflp.labelling.options import Options
from pflp.labelling.pins import NO_CLASS, NO_POSITION, Pins, rectangles
from pflp.labelling.styles import RANK_CLASSES
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS, coordinates
from pflp.model.jit import Array
from pflp.model.parameters import checked
from pflp.replay.saved_runs import packed, unpacked

_LONGEST_NAME = 200
_NOT_ON_PAGE = ("name", "font")


def table_json(name: str, data: bytes | None, reading: Reading) -> dict[str, Any]:
    """A file, and how it was read. The sample needs no `data`."""
    return {"name": name, "data": None if data is None else base64.b64encode(data).decode(), "reading": _of(reading)}


def settings_json(state: LabelState) -> dict[str, Any]:
    return {"columns": _of(state.columns), "size": _of(state.size), "options": _of(state.options)}


def edits_json(state: LabelState) -> dict[str, Any]:
    pins = state.pins
    return {
        "corners": packed(pins.corners, "<f8"),
        "held": packed(state.held, "<f8"),
        **{name: packed(getattr(pins, name), "i1") for name in ("compass", "on", "off", "classes")},
        "keep_clear": state.keep_clear.tolist(),
    }


def restored_state(kept: Stored, sample: bytes) -> tuple[LabelState, str, bytes]:
    """A state that is ready to be labelled, with its file's name and bytes. It may be made in any thread."""
    state = LabelState()
    file = kept["table"]
    name = str(file["name"])[-_LONGEST_NAME:].encode(errors="replace").decode()
    data = sample if file["data"] is None else base64.b64decode(file["data"], validate=True)
    limits.check(len(data), limits.PAGE_BYTES, "bytes", name)
    _set(state.reading, file["reading"])
    table = state.reader(name, data)()
    state.open(table)
    for group in ("columns", "size", "options"):
        _set(getattr(state, group), kept["settings"][group])
    Options.checked(**state.options.settings())

    rows = len(table.frame)
    edits = kept["edits"]
    pins = Pins(
        corners=_corners(edits["corners"], rows),
        compass=_choices(edits["compass"], rows, NO_POSITION, len(COMPASS)),
        on=_choices(edits["on"], rows, 0, 2).astype(bool),
        off=_choices(edits["off"], rows, 0, 2).astype(bool),
        classes=_choices(edits["classes"], rows, NO_CLASS, len(RANK_CLASSES)),
        relative=True,
    )
    state.resume(pins, rectangles(edits["keep_clear"] or None), _corners(edits["held"], rows))
    if kept["selected"] is not None:
        state.selected = limits.whole(kept["selected"], "the selected row", 0, rows - 1)
    return state, name, data


def _of(group: Any) -> dict[str, Any]:
    return {name: value for name, value in group.param.values().items() if name not in _NOT_ON_PAGE}


def _set(group: param.Parameterized, values: dict[str, Any]) -> None:
    for name in _of(group).keys() & values.keys():
        setattr(group, name, checked(group.param[name], values[name], on_page=True))


def _corners(text: str, rows: int) -> Array:
    corners = unpacked(text, "<f8").reshape(rows, 2)
    is_free = np.isnan(corners).any(axis=1)
    corners[is_free] = np.nan
    coordinates(corners[~is_free], 2, "the pins")
    return corners


def _choices(text: str, rows: int, first: int, stop: int) -> Array:
    """A whole number for each row, from `first` up to but not including `stop`."""
    values = unpacked(text, "i1").reshape(rows).astype(int)
    if ((values < first) | (values >= stop)).any():
        raise InputError("the pins are damaged")
    return values
