"""The labels' CSV: writing it, and reading it or any table like it as edits. See docs/stored-formats.md."""

import json
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pflp.labelling.edits import Edits, Placed
from pflp.labelling.options import PAGE_SIDE, ROLES, Options, extent_of, page_size
from pflp.labelling.pins import AUTOMATIC, CHOICES, NO_CLASS, PINNED, Pin, Pins, gather, rectangles
from pflp.labelling.styles import PLAIN, RANK_CLASSES
from pflp.model.errors import InputError, naming
from pflp.model.jit import Array
from pflp.tables.columns import plain, words
from pflp.tables.numbers import is_blank
from pflp.tables.points import as_table, clean_texts
from pflp.tables.table import Table
from pflp.tables.writing import as_cell, csv_bytes

VERSION = 3
_YES = ("true", "1", "1.0", "yes", "y", "on", "wahr", "vrai", "verdadero", "vero")  # as spreadsheets translate them
_NO = ("false", "0", "0.0", "no", "n", "off", "falsch", "faux", "falso")
_AS_SAVED = re.compile(r"(?P<choice>[a-z -]+?)(?: at (?P<x0>-?\d+\.\d) (?P<y0>-?\d+\.\d))?")
_ROUNDING = 0.6  # pixels. A corner that differs by less from the saved one was only rounded by a spreadsheet.


def write(table: pd.DataFrame, keywords: dict[str, Any], options: Options, edits: Edits) -> bytes:
    """A result's table, with all that is needed to go on from it."""
    assert edits.placed and edits.page_size
    choices = edits.pins.choices()
    as_saved = [
        choice if math.isnan(x0) else f"{choice} at {x0:.1f} {y0:.1f}"
        for choice, x0, y0 in zip(choices, table["x0"], table["y0"], strict=True)
    ]
    size = edits.page_size if max(edits.page_size) <= PAGE_SIDE else None  # points in pixels can make a larger page
    about = {"keep_clear": edits.areas.tolist(), "fingerprint": edits.placed.fingerprint}
    cells = np.full(len(table), "", object)
    cells[:1] = json.dumps(keywords | {"size": size} | options.settings() | about, default=str)
    texts = list(map(as_cell, table["text"]))
    return csv_bytes(table.assign(text=texts, format_version=VERSION, pin=choices, as_saved=as_saved, settings=cells))


def as_pins(source: Any) -> Any:
    """A mapping as it is, and an earlier result, its table or its file as a Table with headings like ours."""
    if source is None or isinstance(source, Mapping | Edits):
        return source
    table = as_table(source if isinstance(source, pd.DataFrame) else getattr(source, "table", source))
    frame = table.frame.rename(columns=lambda heading: "_".join(words(heading)))
    return replace(table, frame=frame.loc[:, ~frame.columns.duplicated(keep="last")])


def read_edits(source: Any, texts: Sequence[str], points: Array) -> Edits:
    """What `source` says of these labels. It is anything that `pflp.label` takes as its pins."""
    source = as_pins(source)
    if isinstance(source, Edits):
        return source
    if not isinstance(source, Table):
        given = [Pin("pins", key, value) for key, value in (source or {}).items()]
        return Edits(pins=gather(given, texts, points), areas=rectangles(None))
    saved = _saved(source)
    given = list(_pins_in(source, texts))
    pins = gather((pin for pin in given if pin.value is not None), texts, points)
    if not saved or not {"pin", "as_saved"} <= set(source.frame):
        return Edits(pins=pins, areas=rectangles(saved.get("keep_clear")), page_size=saved.get("size"))
    placed = Placed.whole(saved["fingerprint"], pins.corners + points, saved["keep_clear"])
    placed.is_recorded[:] = False
    _tell_edits_apart(source, given, texts, pins, placed)
    return Edits(pins=pins, areas=placed.areas, page_size=saved["size"], font_size=saved["font_size"], placed=placed)


def saved_settings(pins: Any, table: Table) -> dict[str, Any]:
    """The keywords of `pflp.label` that a table of pins holds, if any, without the columns that `table` lacks."""
    saved = _saved(pins) if isinstance(pins, Table) else {}
    headings = {str(column): column for column in table.distinct_columns}
    columns = {role: headings[str(saved[role])] for role in ROLES if role in saved and str(saved[role]) in headings}
    return columns | {name: saved[name] for name in ("size", "extent", *Options.parameter_names()) if name in saved}


def _saved(table: Table) -> dict[str, Any]:
    """What the column `settings` holds, checked. It is empty before version 3, or if that cell's row was deleted."""
    if "format_version" not in table.frame:
        return {}
    if (table.numbers("format_version") > VERSION).any():
        raise InputError(f"{table.name}: a later pflp wrote these labels; this one reads up to version {VERSION}")
    if "settings" not in table.frame or (row := table.first_filled("settings")) is None:
        return {}
    try:
        saved = dict(json.loads(table.frame["settings"].iloc[row]))
        with naming({}):
            options = Options.among({name: saved[name] for name in Options.parameter_names()})
            page = {"size": page_size(saved["size"]), "extent": extent_of(saved.get("extent"))}
            about = {"keep_clear": rectangles(saved["keep_clear"]), "fingerprint": str(saved["fingerprint"])}
    except (LookupError, ValueError, TypeError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(f"{table.where(row)}: the cell under settings is damaged ({cause}); empty it") from None
    return saved | options.settings() | page | about


def _tell_edits_apart(table: Table, given: list[Pin], texts: Sequence[str], pins: Pins, placed: Placed) -> None:
    """Of `pins`, which hold every label as the table shows it, leave only those that the user chose.

    Her choice is in the column `pin`, unless she has since changed `shown`, `x0` or `y0` by hand.
    """
    counts = Counter(texts)
    unique_rows = {text: row for row, text in enumerate(texts) if counts[text] == 1}
    for pin, choice_cell, saved_cell in zip(given, table.frame["pin"], table.frame["as_saved"], strict=True):
        choice = AUTOMATIC if is_blank(choice_cell) else plain(choice_cell)
        if choice not in CHOICES:
            raise InputError(f"{pin.where}: pin must be one of {', '.join(CHOICES)}, not {str(choice_cell)[:40]!r}")
        row = unique_rows.get(pin.key) if isinstance(pin.key, str) else pin.key
        if not isinstance(row, int) or not 0 <= row < len(texts):
            continue
        saved = _AS_SAVED.fullmatch(plain(saved_cell))
        is_moved = not saved or _differs(pin.value, saved)
        placed.is_recorded[row] = True
        placed.is_edited[row] = not saved or is_moved or saved["choice"] != choice
        is_at_its_corner = choice == PINNED and isinstance(pin.value, tuple)
        if not is_moved and not is_at_its_corner:
            pins.choose(row, choice)


def _differs(value: Any, saved: re.Match[str]) -> bool:
    if saved["x0"] is None:
        return value is not False
    corner = float(saved["x0"]), float(saved["y0"])
    return not isinstance(value, tuple) or max(abs(np.subtract(value, corner))) > _ROUNDING


def _pins_in(table: Table, texts: Sequence[str]) -> Iterator[Pin]:
    """A pin for each row of a table. Its value is None if the row says nothing."""
    classes = _classes(table)
    columns = set(table.frame)
    if not {"x0", "y0"} <= columns:  # half a corner says nothing
        columns -= {"x0", "y0"}
    says_which = "row" in columns or "text" in columns
    says_what = "shown" in columns or "x0" in columns
    if not (says_which and says_what):
        raise InputError(f"{table.name}: pins need the columns row or text, and shown or x0 and y0")
    if not {"row", "leader", "reason"} & columns:  # it is no result's table, so these may be the data's own
        columns -= {"x", "y"}
    frame = table.frame[list(columns)].reindex(columns=["shown", "x0", "y0", "x", "y"])  # empty where it lacks one
    numbers = replace(table, frame=frame).numbers
    places = zip(numbers("x0"), numbers("y0"), numbers("x"), numbers("y"), strict=True)
    cells = zip(frame["shown"], frame["x0"], frame["y0"], strict=True)
    entries = zip(_keys(table, texts), cells, places, strict=True)
    for row, (key, (shown, *as_typed), (x0, y0, x, y)) in enumerate(entries):
        where = table.where(row)
        if not is_blank(shown) and plain(shown) not in _YES + _NO:
            raise InputError(f"{where}: shown must be true, false or empty, not {str(shown)[:40]!r}")
        if plain(shown) in _NO:
            yield Pin(where, key, False)
        elif not math.isnan(x0 + y0):
            yield Pin(where, key, (x0, y0), classes[row], (x, y) if math.isfinite(x + y) else None)
        elif not all(map(is_blank, as_typed)):
            raise InputError(f"{where}: x0 and y0 must both be numbers, or both be empty")
        else:
            yield Pin(where, key, True if plain(shown) in _YES else None)


def _classes(table: Table) -> list[int]:
    """Each row's class of rank. Version 1 has none: its labels were all plain, and fit their corners only so."""
    if "rank_class" not in table.frame:
        return [PLAIN] * len(table.frame)
    classes = table.numbers("rank_class")
    is_empty = np.array([is_blank(cell) for cell in table.frame["rank_class"]], bool)
    is_wrong = ~is_empty & ~np.isin(classes, range(len(RANK_CLASSES)))
    wanted = f"rank_class must be a whole number from 0 to {len(RANK_CLASSES) - 1}, or empty"
    table.refuse_cells("rank_class", is_wrong, wanted)
    return np.where(is_empty, NO_CLASS, classes).astype(int).tolist()


def _keys(table: Table, texts: Sequence[str]) -> Iterator[Any]:
    """Which label each row of a table of pins means: by its `row` column, else by its order, else by its text."""
    own_texts = clean_texts(table.frame["text"], table) if "text" in table.frame else None
    if own_texts:  # a program may have saved the accents apart from their letters, or joined to them
        spellings = {unicodedata.normalize(form, text): text for form in ("NFC", "NFD") for text in texts}
        spellings |= {text: text for text in texts}
        own_texts = [spellings.get(own, own) for own in own_texts]
    if "row" in table.frame:
        targets = table.numbers("row")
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
