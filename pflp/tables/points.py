"""A table's rows as points with texts: which columns, what kind of coordinates, and which rows are unusable."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pflp.files.source import read_with_parts
from pflp.model import limits
from pflp.model.errors import InputError, advice, named
from pflp.model.jit import Array
from pflp.tables.cells import CONTROLS, as_text
from pflp.tables.coordinates import points_inside
from pflp.tables.guessing import ColumnGuess, guess_kind, how_to_choose
from pflp.tables.table import Table, parse_table, with_plain_coordinates

_FARTHEST = 1e150  # beyond this a coordinate counts as infinite, since its square would be
_MOST_DEGREES = (360, 90)  # of longitude and latitude


@dataclass(frozen=True, eq=False)
class TablePoints:
    columns: dict[str, Any]  # those that hold x, y and the text
    kind: str  # of coordinates: "degrees", "plane", "chart" or "pixels"
    coordinates: Array  # NaN for a row that has none
    texts: list[str]
    faults: Array  # why each row cannot have a label, or ""
    notes: list[str]  # the warnings about the file, and about what was guessed


def as_table(source: Any, *, decimal: str | None = None, **reading: Any) -> Table:
    """The table in a file, a DataFrame, a GeoDataFrame or anything that pandas makes a DataFrame of."""
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        return parse_table(read_with_parts(source), str(source), decimal=decimal, **reading)
    frame = _as_dataframe(source)
    limits.check(len(frame), limits.POINTS, "rows", "the table")
    if hasattr(type(frame), "crs") and hasattr(frame, "geometry"):
        frame = _with_coordinates(frame)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.assign(**{str(frame.index.name): frame.index})
    if unclean := [column for column in frame.columns if isinstance(column, str) and CONTROLS.search(column)]:
        frame = frame.rename(columns={column: as_text(column) for column in unclean})
    return with_plain_coordinates(Table(frame, decimal=decimal))


def _as_dataframe(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if hasattr(source, "collect_schema") and hasattr(source, "collect"):  # polars' LazyFrame
        source = source.collect()
    try:
        return pd.DataFrame(source.to_pandas() if hasattr(source, "to_pandas") else source)
    except ImportError:  # polars needs pyarrow for that
        return pd.DataFrame(source.to_dict(as_series=False))
    except (TypeError, ValueError) as error:
        raise InputError(f"the data must be a DataFrame or a file's path, not this {type(source).__name__}") from error


def _with_coordinates(shapes: Any) -> pd.DataFrame:
    """A GeoDataFrame's points as two columns, ahead of others with such names. A shape gives a point inside it."""
    points = points_inside(shapes.geometry.to_numpy())
    could_be_degrees = not (np.abs(points) > _MOST_DEGREES).any()
    are_degrees = shapes.crs.is_geographic if shapes.crs else could_be_degrees
    x, y = ("longitude", "latitude") if are_degrees else ("easting", "northing")
    frame = pd.DataFrame(shapes.drop(columns=shapes.geometry.name))
    frame[[x, y]] = points
    frame.attrs["axes"] = (x, y)
    return frame


def read_points(table: Table, kind: str, x: Any, y: Any, text: Any) -> TablePoints:
    """The points in these columns, which are guessed if they are None. `kind` may be "auto"."""
    guess = ColumnGuess(table, x, y, text, pixels=kind == "pixels")
    columns = guess.chosen
    notes = table.notes + [doubt.note for doubt in guess.doubts]
    if table.frame.shape == (0, 0):
        kind = "chart" if kind == "auto" else kind
        return TablePoints(columns, kind, np.zeros((0, 2)), [], np.zeros(0, object), notes)
    if unknown := [role for role, column in columns.items() if column is None]:
        raise InputError(
            f"{table.name}: cannot tell which column holds {' and '.join(unknown)}. "
            f"{how_to_choose(unknown)}. The columns are {'. '.join([table.listing(), *table.notes])}"
        )
    if kind == "auto":
        kind = guess_kind(table, columns, notes)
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
    return TablePoints(columns, kind, coordinates, texts, faults, notes)


def _off_the_globe(table: Table, degrees: Array) -> Array:
    """Which rows are out of range. If most are, these are no degrees, and that is an error."""
    is_finite = np.isfinite(degrees).all(axis=1)
    is_off: Any = is_finite & (np.abs(degrees) > _MOST_DEGREES).any(axis=1)
    if is_off.sum() > is_finite.sum() / 2:
        row = int(is_off.argmax())
        x, y = degrees[row]
        remedy = advice("swap {x} and {y}, or set {coordinates} to plane or chart", "head the columns x and y")
        raise InputError(f"{table.where(row)}: {x:g}, {y:g} is no longitude and latitude; {remedy}")
    return is_off


def required_numbers(table: Table, column: Any, role: str) -> Array:
    """A column that must hold numbers, though some may be missing."""
    series = table.frame[column]
    is_time_or_complex = series.dtype.kind in "mMc"
    values = np.full(len(series), np.nan) if is_time_or_complex else table.numbers(column)
    if np.isnan(values).all() and (row := table.first_filled(column)) is not None:
        example = str(series.iloc[row])[:40]
        cause = f"{named(role)} needs numbers, and the column {column!r} holds {example!r}"
        raise InputError(f"{table.where(row)}: {cause}")
    return values


def clean_texts(cells: Any, table: Table) -> list[str]:
    """Each cell as the text that is shown, or "" if it has none."""
    series = pd.Series(cells, dtype=object)
    texts = []
    for row, (cell, is_absent) in enumerate(zip(series.tolist(), series.isna().tolist(), strict=True)):
        text = "" if is_absent else as_text(cell)
        if len(text) > limits.TEXT_LENGTH:  # tested first, since naming each row's place is slow
            limits.check(len(text), limits.TEXT_LENGTH, "characters in a label", table.where(row))
        texts.append(text)
    return texts
