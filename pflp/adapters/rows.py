"""The rows that `label_axes` and `label_overlay` label. Their x and y may be dates or categories."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pflp.labelling.pins import Pins, read_pins
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables.points import as_table, clean_texts, guess_columns, numbers
from pflp.tables.table import Table


@dataclass(frozen=True, eq=False)
class Rows:
    x: pd.Series
    y: pd.Series
    texts: list[str]
    priority: Array | None
    pins: Pins

    def notes(self, located: Array) -> list[str]:
        """Counted warnings of the rows that can have no label."""
        faults = {"no place on the axes": int((~located).sum()), "no text": self.texts.count("")}
        return [f"{count:,} row{'s' * (count > 1)} not shown: {fault}" for fault, count in faults.items() if count]


def read_rows(data: Any, x: Any, y: Any, text: Any, priority: Any, pins: Any) -> Rows:
    """Each of x, y, text and priority is a sequence, or a column of `data`, where the first three may be guessed."""
    given = {"x": x, "y": y, "text": text, "priority": priority}
    if data is not None:
        table = as_table(data)
        named = {role: value for role, value in given.items() if value is not None and pd.api.types.is_scalar(value)}
        columns = guess_columns(table, False, named.get("x"), named.get("y"), named.get("text"))
        if "priority" in named:
            columns["priority"] = table.column(priority, "priority")
        for role, column in columns.items():
            if column is not None and (role in named or given[role] is None):
                from_file = role != "text" and table.frame is not data and table.is_numeric(column)
                given[role] = pd.Series(table.numbers(column), name=column) if from_file else table.frame[column]
    if priority is None:
        del given["priority"]
    for role, values in given.items():
        if not pd.api.types.is_list_like(values) or getattr(values, "ndim", 1) != 1:
            raise InputError(f"{role} must be a sequence, or the name of a column of data")
    series = {role: pd.Series(values).reset_index(drop=True) for role, values in given.items()}
    if len({len(values) for values in series.values()}) > 1:
        raise InputError("the lengths differ: " + ", ".join(f"{role} has {len(v):,}" for role, v in series.items()))
    table = Table(pd.DataFrame(series))
    texts = clean_texts(series["text"], table)
    ranks = None if priority is None else numbers(table, "priority", "priority")
    return Rows(series["x"], series["y"], texts, ranks, read_pins(pins, texts, relative=True))
