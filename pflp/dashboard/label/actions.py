"""What each action makes of the Label tab's work. These need no browser, change nothing, and may run in any thread.

An action gives a draft, whose picture is out of date, and `labelled` finishes that.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from pflp.dashboard.label.settings import COLUMNS, DEFAULTS, accepted
from pflp.dashboard.label.work import MOST_AREAS, File, LabelWork
from pflp.labelling.api import label_table
from pflp.labelling.boxes import lower_left, upper_right
from pflp.labelling.labels_csv import as_pins, saved_settings
from pflp.labelling.pins import PINNED, Pins, rectangles
from pflp.labelling.placing.fit_most import Progress
from pflp.labelling.placing.placer import NO_ROOM, SWITCHED_OFF
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.guessing import ColumnGuess
from pflp.tables.source import READING
from pflp.tables.table import BOX_COLUMNS, Table

_OF_ONE_TABLE = {name: DEFAULTS[name] for name in (*COLUMNS, "coordinates", "extent")}


def labelled(draft: LabelWork, progress: Progress) -> LabelWork:
    assert draft.table
    settings = dict(draft.settings)
    if draft.table.frame.empty:
        raise InputError(f"{draft.file.name}: it has no rows under its header")
    if None in (settings["x"], settings["y"]) and not has_two_columns_of_numbers(draft):
        columns = draft.table.listing()
        raise InputError(f"{draft.file.name}: x and y need two columns of numbers, and its columns are {columns}")
    in_pixels = settings["coordinates"] == "pixels"
    settings |= ColumnGuess(draft.table, settings["x"], settings["y"], settings["text"], in_pixels).chosen
    size = settings["width"], settings["height"]
    arguments = settings | {"data": draft.table, "size": size, "pins": draft.edits}
    result = label_table(arguments, progress, limits.PAGE_CONFLICTS)
    if not result.table["reason"].isin(["", NO_ROOM, SWITCHED_OFF]).any():
        causes = ", ".join(result.table["reason"].unique())
        within = " within this Extent" if settings["extent"] else ""
        raise InputError(f"{draft.file.name}: it has no usable points{within}: {causes}")
    limits.check(len(result.edits.areas), MOST_AREAS, "areas to keep clear")
    # A doubt holds as long as its columns are chosen.
    doubts = [doubt.note for doubt in ColumnGuess(draft.table).doubts if doubt.columns.items() <= settings.items()]
    notes = doubts + [note for note in result.warnings if note not in result.crowding]
    svg = result.to_bytes("svg").decode()
    return replace(draft, settings=settings, edits=result.edits, result=result, svg=svg, notes=notes)


def has_two_columns_of_numbers(draft: LabelWork) -> bool:
    return draft.table is not None and sum(map(draft.table.is_numeric, draft.table.distinct_columns)) >= 2


# Files and settings


def with_file(work: LabelWork, file: File) -> LabelWork:
    """A draft for a new file, on the same page and with the same type."""
    return LabelWork(file, {**work.settings, **_OF_ONE_TABLE, **{name: DEFAULTS[name] for name in READING}})


def read(draft: LabelWork, on_show: LabelWork) -> LabelWork:
    """The draft with its file read. The CSV of the labels on show, perhaps edited, changes those instead."""
    if draft.table:
        return draft
    table = draft.file.read(draft.settings)
    labels = as_pins(table)
    if _holds_labels_of(labels, on_show):
        return _with_saved_labels(on_show, labels)
    if {"as_saved", "format_version"} <= set(labels.frame):
        raise InputError(f"{table.name}: these are the labels of another table. Open that first, and then this file")
    return _with_new_table(draft, table)


def with_setting(work: LabelWork, name: str, value: Any) -> LabelWork:
    changes = {name: value}
    if name in ("leaders", "keep_all") and value:  # each switches the other off
        changes = {"leaders": False, "keep_all": False} | changes
    other_axis = {"x": "y", "y": "x"}.get(name)
    if other_axis and value == work.settings[other_axis]:  # taking the other's column swaps them
        changes[other_axis] = work.settings[name]
    draft = replace(work, settings={**work.settings, **changes})
    return _read_again(draft, name) if name in READING and work.table else draft


def _read_again(draft: LabelWork, changed: str) -> LabelWork:
    """Edits and columns stay while the rows are the same ones. Another encoding may spell the headings otherwise."""
    assert draft.table
    table = draft.file.read(draft.settings)
    before, after = draft.table.frame, table.frame
    has_same_rows = after.equals(before) if changed == "sheet" else after.shape == before.shape
    if not has_same_rows:
        return _with_new_table(draft, table)
    headings = dict(zip(before.columns, after.columns, strict=True))
    columns = {role: headings.get(draft.settings[role]) for role in COLUMNS}
    return replace(draft, table=table, settings={**draft.settings, **columns})


def _with_new_table(draft: LabelWork, table: Table) -> LabelWork:
    columns = ColumnGuess(table).chosen | {"priority": table.likely_priority()}
    return LabelWork(draft.file, {**draft.settings, **_OF_ONE_TABLE, **columns}, table)


def _holds_labels_of(table: Table, work: LabelWork) -> bool:
    if work.result is None or not {"row", "text", "shown", *BOX_COLUMNS} <= set(table.frame.columns):
        return False
    is_known_text = table.frame["text"].isin(work.result.table["text"])
    return bool(is_known_text.sum() > len(is_known_text) / 2)


def _with_saved_labels(work: LabelWork, labels: Table) -> LabelWork:
    assert work.table
    settings = dict(work.settings)
    if saved := saved_settings(labels, work.table):
        width, height = map(round, saved["size"] or work.labelling.size)
        extent = ",".join(f"{edge:.15g}" for edge in saved["extent"] or ())
        values = dict.fromkeys(COLUMNS) | saved | {"width": width, "height": height, "extent": extent}
        try:
            settings |= accepted(values, work.headings)
        except InputError as error:
            raise InputError(f"{labels.name}: {error}") from None
    return replace(work, settings=settings, edits=labels)


# Pins and areas


def with_choice(work: LabelWork, row: int, choice: str) -> LabelWork:
    if choice == PINNED and work.labelling.table["shown"].iloc[row]:
        return with_move(work, row, 0, 0)
    pins = work.labelling.edits.pins.copy()
    pins.choose(row, choice)
    return _with_pins(work, pins, row)


def with_move(work: LabelWork, row: int, dx: float, dy: float) -> LabelWork:
    """Pin a shown label this far from where it is, or as near to there as the page allows."""
    label = work.labelling.table.iloc[row]
    if not label["shown"]:
        raise InputError(f"{label['text'][:40]!r} is not shown, so it cannot be moved. Choose its Position first.")
    box = label[list(BOX_COLUMNS)].to_numpy(float)
    bounds = np.array(work.labelling.page.bounds)
    size = upper_right(box) - lower_left(box)
    corner = np.minimum(lower_left(box) + np.array([dx, dy]), upper_right(bounds) - size)
    corner = np.maximum(corner, lower_left(bounds))
    pins = work.labelling.edits.pins.copy()
    pins.release(row)
    pins.corners[row] = corner - (label["x"], label["y"])
    pins.classes[row] = label["rank_class"]
    return _with_pins(work, pins, row)


def with_area(work: LabelWork, rectangle: list[float]) -> LabelWork:
    edits = work.labelling.edits
    return replace(work, edits=replace(edits, areas=np.vstack([edits.areas, rectangles(rectangle)])))


def _with_pins(work: LabelWork, pins: Pins, edited_row: int) -> LabelWork:
    edits = work.labelling.edits
    assert edits.placed
    placed = replace(edits.placed, is_edited=np.arange(len(pins.on)) == edited_row)
    return replace(work, edits=replace(edits, pins=pins, placed=placed))
