"""What a user has decided about single labels: where they lie, or that they are on or off."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pflp.model.errors import InputError
from pflp.model.geometry import COMPASS, coordinates
from pflp.model.jit import Array
from pflp.tables.columns import plain
from pflp.tables.numbers import is_blank
from pflp.tables.points import as_table, clean_texts

_POSITIONS = {name: k for k, full in enumerate(COMPASS) for name in (full, "".join(w[0] for w in full.split("-")))}
_YES = ("true", "1", "1.0", "yes", "y", "on", "wahr", "vrai", "verdadero", "vero")  # as spreadsheets translate them
_NO = ("false", "0", "0.0", "no", "n", "off", "falsch", "faux", "falso")


@dataclass(frozen=True, eq=False)
class Pins:
    """For each row: its box's lower left corner or NaN, its compass position or -1, and whether it is on or off."""

    corners: Array
    compass: Array
    on: Array
    off: Array
    relative: bool = False  # whether corners are offsets from their points, as they are where the page may change

    def copy(self) -> "Pins":
        return Pins(self.corners.copy(), self.compass.copy(), self.on.copy(), self.off.copy(), self.relative)

    def release(self, rows: Any) -> None:
        self.corners[rows], self.compass[rows], self.on[rows], self.off[rows] = np.nan, -1, False, False


def read_pins(pins: Any, texts: Sequence[str], relative: bool = False) -> Pins:
    """Pins from a mapping of texts or row numbers, or from an earlier result's table or file."""
    if isinstance(pins, Pins):
        return pins
    n = len(texts)
    result = Pins(np.full((n, 2), np.nan), np.full(n, -1), np.zeros(n, bool), np.zeros(n, bool), relative)
    if pins is None:
        return result
    rows_of = defaultdict(list)
    for row, text in enumerate(texts):
        rows_of[text].append(row)
    entries = (("pins", *entry) for entry in pins.items()) if isinstance(pins, Mapping) else _entries(pins, texts)
    for place, key, value in entries:
        rows = [int(key)] if isinstance(key, int | np.integer) and 0 <= key < n else rows_of.get(key)
        if not rows:
            raise InputError(f"{place}: {str(key)[:40]!r} is neither a label's text nor a row from 0 to {n - 1:,}")
        if isinstance(value, bool | np.bool_):
            (result.on if value else result.off)[rows] = True
        elif isinstance(value, str) and value.lower() in _POSITIONS:
            result.compass[rows] = _POSITIONS[value.lower()]
        elif isinstance(value, tuple | list | np.ndarray) and len(value) == 2:
            result.corners[rows] = coordinates([value], 2, f"{place}: the corner of {str(key)[:40]!r}")
        else:
            raise InputError(
                f"{place}: {str(key)[:40]!r} needs True, False, a corner (x0, y0) or one of {', '.join(COMPASS)}"
            )
    return result


def _entries(source: Any, texts: Sequence[str]) -> Iterator[tuple[str, Any, Any]]:
    """A table's rows as a place, a key and a value. Keys are its `row` column, else its order or its texts."""
    table = as_table(source if isinstance(source, pd.DataFrame) else getattr(source, "table", source))
    frame, has = table.frame, {plain(column): column for column in table.frame.columns}
    if not ({"row", "text"} & set(has) and ("shown" in has or {"x0", "y0"} <= set(has))):
        raise InputError(f"{table.name}: pins need the columns row or text, and shown or x0 and y0")
    names = clean_texts(frame[has["text"]], table) if "text" in has else None
    in_order = np.arange(len(frame)) if names == list(texts) else np.full(len(frame), np.nan)
    rows = table.numbers(has["row"]) if "row" in has else in_order
    xs, ys = (table.numbers(has[name]) if name in has else np.full(len(frame), np.nan) for name in ("x0", "y0"))
    words = frame[has["shown"]].tolist() if "shown" in has else [None] * len(frame)
    for k, (row, x0, y0, word) in enumerate(zip(rows.tolist(), xs.tolist(), ys.tolist(), words, strict=True)):
        key, place = int(row) if float(row).is_integer() else names[k] if names else row, table.place(k)
        if names and isinstance(key, int) and 0 <= key < len(texts) and names[k] != texts[key]:
            raise InputError(
                f"{place}: this pins {names[k][:40]!r}, but row {key:,} of the points is {texts[key][:40]!r}; "
                "remove the column row to go by text, or the column text to go by row"
            )
        if not is_blank(word) and plain(word) not in _YES + _NO:
            raise InputError(f"{place}: shown must be true, false or empty, not {str(word)[:40]!r}")
        typed = [has[name] for name, v in (("x0", x0), ("y0", y0)) if name in has and math.isnan(v)]
        if plain(word) in _NO:
            yield place, key, False
        elif not math.isnan(x0 + y0):
            yield place, key, (x0, y0)
        elif len(typed) == 1 or not all(is_blank(frame[column].iloc[k]) for column in typed):
            raise InputError(f"{place}: x0 and y0 must both be numbers, or both be empty")
        elif plain(word) in _YES:
            yield place, key, True


def rectangles(values: Any) -> Array:
    """Rectangles to keep clear, one or several, each by two opposite corners."""
    try:
        table = np.atleast_2d(np.asarray([] if values is None else values, float))
    except (TypeError, ValueError):
        raise InputError("keep_clear must be rectangles, each as x0, y0, x1, y1") from None
    table = coordinates(table, 4, "keep_clear")
    return np.hstack([np.minimum(table[:, :2], table[:, 2:]), np.maximum(table[:, :2], table[:, 2:])])
