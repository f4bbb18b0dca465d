"""The points that `label_axes` and `label_overlay` label. Their x and y may be dates or categories."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pflp.labelling.labels_csv import read_edits
from pflp.labelling.notes import not_shown
from pflp.labelling.pins import Pins
from pflp.model.errors import InputError, naming
from pflp.model.jit import Array
from pflp.tables.guessing import ColumnGuess
from pflp.tables.points import as_table, clean_texts, required_numbers
from pflp.tables.table import Table


@dataclass(frozen=True, eq=False)
class PlotPoints:
    x: pd.Series
    y: pd.Series
    texts: list[str]
    priority: Array | None
    pins: Pins
    reading_notes: list[str]  # the warnings about the file, and about what was guessed

    def notes(self, has_place: Array) -> list[str]:
        """The reader's warnings, and counted ones of the rows that can have no label."""
        faults = {"no place on the axes": int((~has_place).sum()), "no text": self.texts.count("")}
        return self.reading_notes + [not_shown(count, fault) for fault, count in faults.items() if count]


def read_plot_points(data: Any, x: Any, y: Any, text: Any, priority: Any, pins: Any) -> PlotPoints:
    """Each of x, y, text and priority is a sequence, or a column of `data`, where the first three may be guessed."""
    given = {"x": x, "y": y, "text": text}
    if priority is not None:
        given["priority"] = priority
    notes: list[str] = []
    if data is not None:
        with naming({role: role for role in given}):  # these functions have no `encoding` or `decimal` to advise
            columns, notes = _columns_of(data, given)
        given |= columns
    series = {}
    for role, values in given.items():
        if not pd.api.types.is_list_like(values) or getattr(values, "ndim", 1) != 1:
            raise InputError(f"{role} must be a sequence, or the name of a column of data")
        series[role] = pd.Series(values).reset_index(drop=True)
    if len({len(values) for values in series.values()}) > 1:
        lengths = ", ".join(f"{role} has {len(values):,}" for role, values in series.items())
        raise InputError(f"the lengths differ: {lengths}")
    table = Table(pd.DataFrame(series))
    texts = clean_texts(series["text"], table)
    return PlotPoints(
        x=series["x"],
        y=series["y"],
        texts=texts,
        priority=None if priority is None else required_numbers(table, "priority", "priority"),
        pins=read_edits(pins, texts, np.zeros((len(texts), 2))).pins,  # a corner is an offset from its point
        reading_notes=notes,
    )


def _columns_of(data: Any, given: dict[str, Any]) -> tuple[dict[str, pd.Series], list[str]]:
    """The values for each role that is a column's name, or is left to be guessed; and the reader's warnings."""
    table = as_table(data)
    names = {role: name for role, name in given.items() if name is None or pd.api.types.is_scalar(name)}
    guess = ColumnGuess(table, x=names.get("x"), y=names.get("y"), text=names.get("text"))
    columns = guess.chosen
    if "priority" in names:
        columns["priority"] = table.column(names["priority"], "priority")
    is_from_file = table.frame is not data  # and so may hold its numbers as they were typed
    values = {}
    for role in names:
        column = columns[role]
        if column is None:
            continue
        if is_from_file and role != "text" and table.is_numeric(column):
            values[role] = pd.Series(table.numbers(column), name=column)
        else:
            values[role] = table.frame[column]
    doubts = [doubt.note for doubt in guess.doubts if doubt.columns.keys() <= names.keys()]
    return values, table.notes + doubts
