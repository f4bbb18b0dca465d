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
_FARTHEST = 1e150  # beyond this a coordinate counts as infinite, since its square would be
_ROW_COUNTER = re.compile(r"[fo]?id|index|row|n[or]|unnamed: 0")  # the plain name of a column that only counts rows
_MOST_DEGREES = (360, 90)  # of longitude and latitude


@dataclass(frozen=True, eq=False)
class TablePoints:
    columns: dict[str, Any]  # those that hold x, y and the text
    kind: str  # of coordinates: "degrees", "plane", "chart" or "pixels"
    coordinates: Array  # NaN for a row that has none
    texts: list[str]
    faults: Array  # why each row cannot have a label, or ""


def as_table(
    source: Any, *, encoding: str | None = None, decimal: str | None = None, sheet: str | int | None = None
) -> Table:
    """The table in a file, a DataFrame, a GeoDataFrame or anything that pandas makes a DataFrame of."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        return parse_table(read_bytes(source), str(source), encoding=encoding, decimal=decimal, sheet=sheet)
    frame = _as_dataframe(source)
    limits.check(len(frame), limits.POINTS, "rows", "the table")
    if hasattr(type(frame), "crs") and hasattr(frame, "geometry"):
        frame = _with_coordinates(frame)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.assign(**{str(frame.index.name): frame.index})
    return Table(frame, decimal=decimal)


def _as_dataframe(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if type(source).__module__ == "polars.dataframe.frame":  # whose `to_pandas` needs pyarrow
        source = source.to_dict(as_series=False)
    try:
        return pd.DataFrame(source.to_pandas() if hasattr(source, "to_pandas") else source)
    except (TypeError, ValueError) as error:
        raise InputError(f"the data must be a DataFrame or a file's path, not this {type(source).__name__}") from error


def _with_coordinates(shapes: Any) -> pd.DataFrame:
    """A GeoDataFrame's points as two columns, ahead of others with such names. A shape gives a point inside it."""
    points = shapes.geometry.representative_point()
    could_be_degrees = points.x.abs().max() <= 360 and points.y.abs().max() <= 90
    are_degrees = shapes.crs.is_geographic if shapes.crs else could_be_degrees
    x, y = ("longitude", "latitude") if are_degrees else ("easting", "northing")
    frame = pd.DataFrame(shapes.drop(columns=shapes.geometry.name))
    frame = frame.assign(**{x: points.x.to_numpy(), y: points.y.to_numpy()})
    frame.attrs["axes"] = (x, y)
    return frame


def guess_columns(table: Table, pixels: bool = False, x: Any = None, y: Any = None, text: Any = None) -> dict[str, Any]:
    """The columns for x, y and text: those given, else those with usual names, else the first that could be."""
    given = {"x": x, "y": y, "text": text}
    chosen = {role: None if name is None else table.column(name, role) for role, name in given.items()}
    unique = list(table.frame.columns[~table.frame.columns.duplicated(keep=False)])

    def unused() -> list[Any]:
        return [column for column in unique if column not in chosen.values()]

    pixels = pixels or names.plain(x) == "x" or names.plain(y) == "y"  # one of that pair asks for the other
    for role, column in _usually_named(table, unique, pixels).items():
        if chosen[role] is None and column in unused():
            chosen[role] = column
    for role in given:
        if chosen[role] is None:
            chosen[role] = _first_that_fits(table, unused(), role)
    return chosen


def _usually_named(table: Table, columns: list[Any], pixels: bool) -> dict[str, Any]:
    x, y = table.frame.attrs.get("axes") or names.find_axes(columns, pixels) or (None, None)
    others = [column for column in columns if column not in (x, y)]
    return {"x": x, "y": y, "text": names.find(others, names.TEXTS)}


def _first_that_fits(table: Table, columns: list[Any], role: str) -> Any:
    """The first column of numbers for x or y, or of words for the text, which at a pinch may be any column."""
    counters = [column for column in columns if _ROW_COUNTER.fullmatch(names.plain(column))]
    needs_numbers = role != "text"
    for column in columns:
        if column not in counters and table.is_numeric(column) == needs_numbers:
            return column
    if needs_numbers or not columns:
        return None
    return counters[0] if counters else columns[0]


def read_points(table: Table, kind: str, x: Any, y: Any, text: Any) -> TablePoints:
    """The points in these columns, which are guessed if they are None. `kind` may be "auto"."""
    columns = guess_columns(table, kind == "pixels", x, y, text)
    if kind == "auto":
        kind = _kind_by_names(columns["x"], columns["y"])
    if table.frame.shape == (0, 0):
        return TablePoints(columns, kind, np.zeros((0, 2)), [], np.zeros(0, object))
    if unknown := [role for role, column in columns.items() if column is None]:
        raise InputError(
            f"{table.name}: cannot tell which column holds {' and '.join(unknown)}; "
            f"name it with that option. The columns are {table.listing()}"
        )
    coordinates = np.column_stack([required_numbers(table, columns[axis], axis) for axis in "xy"])
    texts = clean_texts(table.frame[columns["text"]], table)

    is_missing = np.isnan(coordinates).any(axis=1)
    is_infinite = (np.abs(coordinates) > _FARTHEST).any(axis=1)
    is_off_globe = _off_the_globe(table, coordinates) if kind == "degrees" else np.zeros(len(texts), bool)
    faults = np.where([not text for text in texts], "no text", "").astype(object)
    faults[is_missing] = "missing coordinate"
    faults[is_infinite] = "infinite coordinate"
    faults[is_off_globe] = "longitude or latitude out of range"
    coordinates[is_missing | is_infinite | is_off_globe] = np.nan
    return TablePoints(columns, kind, coordinates, texts, faults)


def _off_the_globe(table: Table, degrees: Array) -> Array:
    """Which rows are out of range. If most are, these are no degrees, and that is an error."""
    is_finite = np.isfinite(degrees).all(axis=1)
    is_off: Any = is_finite & (np.abs(degrees) > _MOST_DEGREES).any(axis=1)
    if is_off.sum() > is_finite.sum() / 2:
        row = int(is_off.argmax())
        x, y = degrees[row]
        raise InputError(
            f"{table.where(row)}: {x:g}, {y:g} is no longitude and latitude; swap x and y, "
            "or set the coordinates option to plane or chart"
        )
    return is_off


def required_numbers(table: Table, column: Any, role: str) -> Array:
    """A column that must hold numbers, though some may be missing."""
    series = table.frame[column]
    is_time_or_complex = series.dtype.kind in "mMc"
    values = np.full(len(series), np.nan) if is_time_or_complex else table.numbers(column)
    if np.isnan(values).all() and (row := table.first_filled(column)) is not None:
        example = str(series.iloc[row])[:40]
        raise InputError(f"{table.where(row)}: {role} needs numbers, and the column {column!r} holds {example!r}")
    return values


def clean_texts(cells: Any, table: Table) -> list[str]:
    """Each cell as the text that is shown, or "" if it has none."""
    series = pd.Series(cells, dtype=object)
    texts = []
    for row, (cell, is_absent) in enumerate(zip(series.tolist(), series.isna().tolist(), strict=True)):
        text = "" if is_absent else str(cell)
        if isinstance(cell, float):
            text = text.removesuffix(".0")
        if len(text) > limits.TEXT_LENGTH:  # tested first, since naming each row's place is slow
            limits.check(len(text), limits.TEXT_LENGTH, "characters in a label", table.where(row))
        if not text.isprintable():
            text = _CONTROLS.sub(" ", _NEWLINES.sub("\n", text))
        texts.append(text.strip())
    return texts


def _kind_by_names(x: Any, y: Any) -> str:
    def are_called(x_names: tuple[str, ...], y_names: tuple[str, ...]) -> bool:
        return names.find([x], x_names) is not None and names.find([y], y_names) is not None

    if are_called(names.LONGITUDES, names.LATITUDES):
        return "degrees"
    if are_called(names.EASTINGS, names.NORTHINGS):
        return "plane"
    return "chart"
