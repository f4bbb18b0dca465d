"""All that a visitor has made in the Label tab, as one value, and the form in which the browser stores it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pflp.dashboard.label.settings import DEFAULTS, accepted
from pflp.dashboard.widgets.stored import Stored, file_as_text, file_from_text, text, version_of
from pflp.labelling.edits import Edits, Placed
from pflp.labelling.options import POINT_ROLES
from pflp.labelling.pins import NO_CLASS, NO_POSITION, Pins, rectangles
from pflp.labelling.result import Labelling
from pflp.labelling.styles import RANK_CLASSES
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS, coordinates
from pflp.model.jit import Array
from pflp.replay.saved_runs import packed, unpacked
from pflp.tables.cells import is_unnamed
from pflp.tables.source import READING
from pflp.tables.table import Table, parse_table

MOST_AREAS = 100
_VERSION = 2
_BYTES_PER_LABEL = 300
_BYTES_PER_CELL = 60
_PIN_RANGES = {
    "compass": range(NO_POSITION, len(COMPASS)),
    "on": range(2),
    "off": range(2),
    "classes": range(NO_CLASS, len(RANK_CLASSES)),
}


@dataclass(frozen=True, eq=False)
class File:
    name: str
    data: bytes

    def read(self, settings: Mapping[str, Any]) -> Table:
        reading = {name: settings[name] for name in READING}
        return parse_table(self.data, self.name, most_rows=limits.PAGE_POINTS, unpacked=limits.PAGE_BYTES, **reading)

    @cached_property
    def stored(self) -> dict[str, Any]:
        return {"name": self.name, "data": None if self.data == SAMPLE.data else file_as_text(self.data)}


SAMPLE = File("European cities (GeoNames).csv", Path(__file__).with_name("sample.csv").read_bytes())


@dataclass(frozen=True, eq=False)
class LabelWork:
    """It is made in stages: the file is read, and then labelled. The history holds only those with a `result`."""

    file: File
    settings: Mapping[str, Any]  # the value of each control
    table: Table | None = None
    edits: Edits | Table | None = None  # the labels' CSV stays a table until it is labelled
    result: Labelling | None = None
    svg: str = ""
    notes: Sequence[str] = ()  # the warnings for the sidebar
    selected: int | None = None

    @property
    def labelling(self) -> Labelling:
        """`result`, where there must be one."""
        assert self.result is not None
        return self.result

    @property
    def headings(self) -> list[str]:
        return list(self.table.frame.columns) if self.table else []

    @property
    def nbytes(self) -> int:
        rows, columns = self.table.frame.shape if self.table else (0, 0)
        return len(self.file.data) + len(self.svg) + rows * (_BYTES_PER_LABEL + columns * _BYTES_PER_CELL)

    def stored(self) -> Stored:
        if self.result is None:
            return {}
        entries = {"table": self.file.stored, "settings": dict(self.settings), "selected": self.selected}
        return {"version": _VERSION, **entries, **self._stored_edits}

    @cached_property
    def _stored_edits(self) -> Stored:
        edits = self.labelling.edits
        assert edits.placed
        pins = {name: packed(getattr(edits.pins, name), "i1") for name in _PIN_RANGES}
        return {
            "edits": pins | {"corners": packed(edits.pins.corners, "<f8"), "keep_clear": edits.areas.tolist()},
            "placed": {"corners": packed(edits.placed.corners, "<f8"), "fingerprint": edits.placed.fingerprint},
        }


def from_stored(stored: Stored) -> tuple[LabelWork, Pins | None]:
    """The work, ready to be labelled. Version 1 has no record of its picture, but pins that give it; those follow."""
    is_first_version = version_of(stored, _VERSION) == 1
    values = stored["settings"]
    if is_first_version:
        values = stored["table"]["reading"] | values["columns"] | values["size"] | values["options"]
        # These were guessed otherwise then, so its picture needs them set.
        if values["priority"] is None and values["thin"] is None:
            values["thin"] = False
        if all(is_unnamed(values[role]) for role in POINT_ROLES):
            values |= {"header": False, "coordinates": values["coordinates"].replace("auto", "chart")}
    data = stored["table"]["data"]
    file = File(text(stored["table"]["name"]), SAMPLE.data if data is None else file_from_text(data))
    table = file.read(DEFAULTS | accepted({name: values[name] for name in READING if name in values}, []))
    rows = len(table.frame)
    settings = DEFAULTS | accepted(values, table.frame.columns)
    selected = None if stored["selected"] is None else limits.whole(stored["selected"], "the selected row", 0, rows - 1)

    pins = _pins(stored["edits"], rows)
    areas = rectangles(stored["edits"]["keep_clear"])
    limits.check(len(areas), MOST_AREAS, "areas to keep clear")
    placed = held = None
    if is_first_version:
        held = replace(pins, corners=_corners(stored["edits"]["held"], rows))
    else:
        placed = Placed.whole(text(stored["placed"]["fingerprint"]), _corners(stored["placed"]["corners"], rows), areas)
    page_size = settings["width"], settings["height"]
    edits = Edits(pins=pins, areas=areas, page_size=page_size, font_size=settings["font_size"], placed=placed)
    return LabelWork(file, settings, table, edits, selected=selected), held


def _pins(stored: Stored, rows: int) -> Pins:
    pins = Pins.none(rows)
    pins.corners[:] = _corners(stored["corners"], rows)
    for name, allowed in _PIN_RANGES.items():
        values = unpacked(stored[name], "i1").reshape(rows)
        if not np.isin(values, allowed).all():
            raise InputError("the pins are damaged")
        getattr(pins, name)[:] = values
    return pins


def _corners(stored: str, rows: int) -> Array:
    corners = unpacked(stored, "<f8").reshape(rows, 2)
    is_free = np.isnan(corners).any(axis=1)
    corners[is_free] = np.nan
    coordinates(corners[~is_free], 2, "the pins")
    return corners
