"""A table's rows as points with texts: which columns, what kind of coordinates, and which rows are unusable."""

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pflp.files.source import read_bytes
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables import columns as names
from pflp.tables.table import Table, parse_table

# Not allowed in XML, or not drawn. Tabs become spaces.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NEWLINES = re.compile("\r\n?|[\u2028\u2029]")
_FARTHEST = 1e150


@dataclass(frozen=True, eq=False)
class Points:
    """Each row's coordinates (NaN if it has none), its text, and why it cannot have a label, or ""."""

    columns: dict[str, Any]
    kind: str
    data: Array
    texts: list[str]
    faults: Array


def as_table(source: Any, **reading: Any) -> Table:
    """The table in a file, a DataFrame, a GeoDataFrame or anything that pandas makes a DataFrame of."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        return parse_table(read_bytes(source), str(source), **reading)
    try:
        frame = (
            source if isinstance(source, pd.DataFrame) else pd.DataFrame(getattr(source, "to_pandas", lambda: source)())
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"the data must be a DataFrame or a file's path, not this {type(source).__name__}") from error
    limits.check(len(frame), limits.POINTS, "rows", "the table")
    if hasattr(type(frame), "crs") and hasattr(frame, "geometry"):
        frame = _with_coordinates(frame)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.assign(**{str(frame.index.name): frame.index})
    return Table(frame, decimal=reading.get("decimal"))


def _with_coordinates(frame: Any) -> pd.DataFrame:
    """A GeoDataFrame's points as two columns, ahead of others with such names. A shape gives a point inside it."""
    points = frame.geometry.representative_point()
    degrees = frame.crs.is_geographic if frame.crs else (points.x.abs().max() <= 360 and points.y.abs().max() <= 90)
    x, y = ("longitude", "latitude") if degrees else ("easting", "northing")
    plain = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    plain = plain.assign(**{x: points.x.to_numpy(), y: points.y.to_numpy()})
    plain.attrs["axes"] = (x, y)
    return plain


def guess_columns(table: Table, pixels: bool = False, x: Any = None, y: Any = None, text: Any = None) -> dict[str, Any]:
    """The columns for x, y and text: those given, else those with usual names, else the first that could be."""
    given = {"x": x, "y": y, "text": text}
    chosen = {role: None if name is None else table.column(name, role) for role, name in given.items()}
    columns = list(table.frame.columns[~table.frame.columns.duplicated(keep=False)])
    pixels = pixels or names.plain(x) == "x" or names.plain(y) == "y"  # one of that pair asks for the other
    axes = table.frame.attrs.get("axes") or names.find_axes(columns, pixels) or (None, None)
    usual = dict(zip(given, (*axes, names.find([c for c in columns if c not in axes], names.TEXTS)), strict=True))
    for role in chosen:
        if chosen[role] is None and usual[role] in columns and usual[role] not in chosen.values():
            chosen[role] = usual[role]
    for role in [role for role in chosen if chosen[role] is None]:
        free = [column for column in columns if column not in chosen.values()]
        counters = [c for c in free if re.fullmatch(r"[fo]?id|index|row|n[or]|unnamed: 0", names.plain(c))]
        fitting = (c for c in free if c not in counters and table.is_numeric(c) == (role != "text"))
        chosen[role] = next(fitting, [*counters, *free, None][0] if role == "text" else None)
    return chosen


def read_points(table: Table, kind: str, x: Any, y: Any, text: Any) -> Points:
    columns = guess_columns(table, kind == "pixels", x, y, text)
    if not len(table.frame.columns) and not len(table.frame):
        return Points(columns, "chart" if kind == "auto" else kind, np.zeros((0, 2)), [], np.zeros(0, object))
    if unknown := [role for role, column in columns.items() if column is None]:
        raise InputError(
            f"{table.name}: cannot tell which column holds {' and '.join(unknown)}; "
            f"name it with that option. The columns are {table.listing()}"
        )
    if kind == "auto":
        kind = _kind(columns["x"], columns["y"])
    data = np.column_stack([numbers(table, columns[axis], axis) for axis in "xy"])
    texts = clean_texts(table.frame[columns["text"]], table)
    faults = np.where([not text for text in texts], "no text", "").astype(object)
    if kind == "degrees":
        outside = np.isfinite(data).all(axis=1) & (np.abs(data) > (360, 90)).any(axis=1)
        if outside.sum() > np.isfinite(data).all(axis=1).sum() / 2:
            row = int(outside.argmax())
            raise InputError(
                f"{table.place(row)}: {data[row, 0]:g}, {data[row, 1]:g} is no longitude and latitude; swap x and y, "
                "or set the coordinates option to plane or chart"
            )
        faults[outside], data[outside] = "longitude or latitude out of range", np.nan
    else:
        outside = np.zeros(len(data), bool)
    faults[np.isnan(data).any(axis=1) & ~outside] = "missing coordinate"
    faults[(np.abs(data) > _FARTHEST).any(axis=1)] = "infinite coordinate"
    data[~(np.abs(data) <= _FARTHEST).all(axis=1)] = np.nan
    return Points(columns, kind, data, texts, faults)


def numbers(table: Table, column: Any, role: str) -> Array:
    """A column that must hold numbers, though some may be missing."""
    series = table.frame[column]
    values = table.numbers(column) if series.dtype.kind not in "mMc" else np.full(len(series), np.nan)
    if np.isnan(values).all() and (row := table.first_filled(column)) is not None:
        raise InputError(
            f"{table.place(row)}: {role} needs numbers, and the column {column!r} holds {str(series.iloc[row])[:40]!r}"
        )
    return values


def clean_texts(cells: Any, table: Table) -> list[str]:
    """Each cell as the text that is drawn, or "" if it has none."""
    series = pd.Series(cells, dtype=object)
    texts = []
    for row, (cell, absent) in enumerate(zip(series.tolist(), series.isna().tolist(), strict=True)):
        text = "" if absent else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
        if len(text) > limits.TEXT_LENGTH:
            limits.check(len(text), limits.TEXT_LENGTH, "characters in a label", table.place(row))
        texts.append((text if text.isprintable() else _CONTROLS.sub(" ", _NEWLINES.sub("\n", text))).strip())
    return texts


def _kind(x: Any, y: Any) -> str:
    for kind, xs, ys in (("degrees", names.LONGITUDES, names.LATITUDES), ("plane", names.EASTINGS, names.NORTHINGS)):
        if names.find([x], xs) is not None and names.find([y], ys) is not None:
            return kind
    return "chart"
