"""What a user has decided about single labels: where they lie, or that they are on or off."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pflp.labelling.boxes import lower_left, upper_right
from pflp.labelling.output.exports import CSV_VERSION, VERSION_COLUMN
from pflp.labelling.styles import PLAIN, RANK_CLASSES
from pflp.model.errors import InputError, named
from pflp.model.geometry import COMPASS, coordinates
from pflp.model.jit import Array
from pflp.tables.columns import plain
from pflp.tables.numbers import is_blank
from pflp.tables.points import as_table, clean_texts
from pflp.tables.table import Table

NO_POSITION = -1
NO_CLASS = -1
_INITIALS = ["".join(word[0] for word in name.split("-")) for name in COMPASS]  # "ne" for "north-east"
_POSITIONS = {name: position for names in (COMPASS, _INITIALS) for position, name in enumerate(names)}
_YES = ("true", "1", "1.0", "yes", "y", "on", "wahr", "vrai", "verdadero", "vero")  # as spreadsheets translate them
_NO = ("false", "0", "0.0", "no", "n", "off", "falsch", "faux", "falso")


@dataclass(frozen=True, eq=False)
class Pins:
    """For each row: its box's lower left corner or NaN, its compass position, and whether it is forced on or off.

    A corner fits only the size of type that it was chosen for, so a pin may also hold its label's class of rank.
    """

    corners: Array
    compass: Array
    on: Array
    off: Array
    classes: Array
    relative: bool = False  # whether corners are offsets from their points, as they are where the page may change

    def copy(self) -> "Pins":
        return copy.deepcopy(self)

    def release(self, rows: Any) -> None:
        self.corners[rows] = np.nan
        self.compass[rows] = NO_POSITION
        self.on[rows] = False
        self.off[rows] = False
        self.classes[rows] = NO_CLASS


class _Pin(NamedTuple):
    """One pin as the user gave it."""

    where: str  # for an error
    key: Any  # a row's number or a label's text
    value: Any  # True, False, a compass position or a corner
    rank_class: int = NO_CLASS


def read_pins(source: Any, texts: Sequence[str], relative: bool = False) -> Pins:
    """Pins from a mapping of texts or row numbers, or from an earlier result's table or file."""
    if isinstance(source, Pins):
        return source
    n = len(texts)
    pins = Pins(
        corners=np.full((n, 2), np.nan),
        compass=np.full(n, NO_POSITION),
        on=np.zeros(n, bool),
        off=np.zeros(n, bool),
        classes=np.full(n, NO_CLASS),
        relative=relative,
    )
    if source is None:
        return pins
    rows_by_text = defaultdict(list)
    for row, text in enumerate(texts):
        rows_by_text[text].append(row)
    for pin in _each_pin(source, texts):
        is_row = isinstance(pin.key, int | np.integer) and 0 <= pin.key < n
        rows = [int(pin.key)] if is_row else rows_by_text.get(pin.key)
        if not rows:
            raise InputError(
                f"{pin.where}: {str(pin.key)[:40]!r} is neither a label's text nor a row from 0 to {n - 1:,}"
            )
        _apply(pin, pins, rows)
    return pins


def _apply(pin: _Pin, pins: Pins, rows: list[int]) -> None:
    value = pin.value
    name = repr(str(pin.key)[:40])
    if isinstance(value, bool | np.bool_):
        forced = pins.on if value else pins.off
        forced[rows] = True
    elif isinstance(value, str) and value.lower() in _POSITIONS:
        pins.compass[rows] = _POSITIONS[value.lower()]
    elif isinstance(value, tuple | list | np.ndarray) and len(value) == 2:
        pins.corners[rows] = coordinates([value], 2, f"{pin.where}: the corner of {name}")
        pins.classes[rows] = pin.rank_class
    else:
        raise InputError(f"{pin.where}: {name} needs True, False, a corner (x0, y0) or one of {', '.join(COMPASS)}")


def _each_pin(source: Any, texts: Sequence[str]) -> Iterator[_Pin]:
    if isinstance(source, Mapping):
        return (_Pin("pins", key, value) for key, value in source.items())
    if not isinstance(source, pd.DataFrame):
        source = getattr(source, "table", source)  # an earlier result
    return _pins_in_table(as_table(source), texts)


def _pins_in_table(table: Table, texts: Sequence[str]) -> Iterator[_Pin]:
    _check_version(table)
    classes = _classes(table)
    columns = {plain(column): column for column in table.frame.columns}
    if "x0" not in columns or "y0" not in columns:  # half a corner says nothing
        columns = {name: column for name, column in columns.items() if name not in ("x0", "y0")}
    says_which = "row" in columns or "text" in columns
    says_what = "shown" in columns or "x0" in columns
    if not (says_which and says_what):
        raise InputError(f"{table.name}: pins need the columns row or text, and shown or x0 and y0")

    def cells(name: str) -> list[Any]:
        return table.frame[columns[name]].tolist() if name in columns else [None] * len(table.frame)

    def numbers(name: str) -> list[float]:
        return table.numbers(columns[name]).tolist() if name in columns else [math.nan] * len(table.frame)

    corners = zip(numbers("x0"), numbers("y0"), strict=True)
    corners_as_typed = zip(cells("x0"), cells("y0"), strict=True)
    entries = zip(_keys(table, columns, texts), cells("shown"), corners, corners_as_typed, strict=True)
    for row, (key, shown, corner, as_typed) in enumerate(entries):
        where = table.where(row)
        if not is_blank(shown) and plain(shown) not in _YES + _NO:
            raise InputError(f"{where}: shown must be true, false or empty, not {str(shown)[:40]!r}")
        if plain(shown) in _NO:
            yield _Pin(where, key, False)
        elif not math.isnan(sum(corner)):
            yield _Pin(where, key, corner, classes[row])
        elif not all(map(is_blank, as_typed)):
            raise InputError(f"{where}: x0 and y0 must both be numbers, or both be empty")
        elif plain(shown) in _YES:
            yield _Pin(where, key, True)


def _check_version(table: Table) -> None:
    if VERSION_COLUMN in table.frame and (table.numbers(VERSION_COLUMN) > CSV_VERSION).any():
        raise InputError(f"{table.name}: a later pflp wrote these labels; this one reads up to version {CSV_VERSION}")


def _classes(table: Table) -> list[int]:
    """Each row's class of rank. Version 1 has none: its labels were all plain, and fit their corners only so."""
    if "rank_class" not in table.frame:
        return [PLAIN] * len(table.frame)
    classes = table.numbers("rank_class")
    is_empty = np.array([is_blank(cell) for cell in table.frame["rank_class"]], bool)
    is_wrong = ~is_empty & ~np.isin(classes, range(len(RANK_CLASSES)))
    if is_wrong.any():
        where = table.where(int(is_wrong.argmax()))
        raise InputError(f"{where}: rank_class must be a whole number from 0 to {len(RANK_CLASSES) - 1}, or empty")
    return np.where(is_empty, NO_CLASS, classes).astype(int).tolist()


def _keys(table: Table, columns: dict[str, Any], texts: Sequence[str]) -> Iterator[Any]:
    """Which label each row of a table of pins means: by its `row` column, else by its order, else by its text."""
    own_texts = clean_texts(table.frame[columns["text"]], table) if "text" in columns else None
    if "row" in columns:
        targets = table.numbers(columns["row"])
    elif own_texts == list(texts):
        targets = np.arange(len(texts), dtype=float)
    else:
        targets = np.full(len(table.frame), np.nan)
    for row, target in enumerate(targets.tolist()):
        if not target.is_integer():
            yield own_texts[row] if own_texts else target
            continue
        target = int(target)
        if own_texts and 0 <= target < len(texts) and own_texts[row] != texts[target]:
            raise InputError(
                f"{table.where(row)}: this pins {own_texts[row][:40]!r}, but row {target:,} of the points is "
                f"{texts[target][:40]!r}; remove the column row to go by text, or the column text to go by row"
            )
        yield target


def rectangles(values: Any) -> Array:
    """Rectangles to keep clear, one or several, each by two opposite corners."""
    try:
        given = np.atleast_2d(np.asarray([] if values is None else values, float))
    except (TypeError, ValueError):
        raise InputError("keep_clear must be rectangles, each as x0, y0, x1, y1") from None
    given = coordinates(given, 4, named("keep_clear"))
    one, opposite = lower_left(given), upper_right(given)
    return np.hstack([np.minimum(one, opposite), np.maximum(one, opposite)])
