"""Tables of points: CSV, TSV, xlsx and GeoJSON. Cells stay as they were typed until a column is read as numbers."""

import itertools
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pflp.files.source import gunzip, is_zip, read_bytes
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables.columns import TEXTS, find, plain
from pflp.tables.geojson import geojson_columns
from pflp.tables.grid import HEADER_WITHIN, MOST_CELLS, Columns, to_columns
from pflp.tables.numbers import decimal_mark, is_blank, is_number, number
from pflp.tables.text import decode, split
from pflp.tables.workbook import workbook_rows

BOX_COLUMNS = ("x0", "y0", "x1", "y1")
# A spreadsheet would run such a cell. Our CSV puts an apostrophe before it, which is taken off again here.
FORMULA = re.compile(r"'*[=+\-@]")

_SAMPLE = 200  # cells of a column, by which it is judged
_COLUMNS_LISTED = 20
_EXACT_WHOLE_NUMBERS = 2**53  # a float holds every one below this
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_FILLED_LINE = re.compile(r"(?m)^[,;|\t ]*+\S")


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame, and what is needed to read its cells and to say where a bad one is."""

    frame: pd.DataFrame
    name: str = "the table"
    lines: Sequence[int] | None = None  # of each row, in its file
    decimal: str | None = None  # the user's choice
    likely_decimal: str | None = None  # for a column that could have either
    notes: list[str] = field(default_factory=list)

    def where(self, row: int) -> str:
        """Where a row is, for an error."""
        if self.lines is None:
            return f"{self.name}, row {row:,}"
        return f"{self.name}, line {self.lines[row]:,}"

    def column(self, wanted: Any, role: str) -> Any:
        """The column that is called `wanted`, in any letter case."""
        if not pd.api.types.is_scalar(wanted):
            raise InputError(f"{role} must be the name of a column, not a {type(wanted).__name__}")
        found = [column for column in self.frame.columns if column == wanted]
        if not found:
            found = [column for column in self.frame.columns if plain(column) == plain(wanted)]
        if len(found) != 1:
            fault = "there are several columns" if found else "there is no column"
            raise InputError(f"{self.name}: {fault} {wanted!r} for {role}; it has {self.listing()}")
        return found[0]

    def listing(self) -> str:
        """The columns' names, for an error."""
        names = [repr(str(column)[:30]) for column in self.frame.columns]
        if not names:
            return "no columns"
        listed = ", ".join(names[:_COLUMNS_LISTED])
        return f"{listed} and more" if len(names) > _COLUMNS_LISTED else listed

    def first_filled(self, column: Any) -> int | None:
        return next((row for row, cell in enumerate(self.frame[column]) if not is_blank(cell)), None)

    def is_numeric(self, column: Any) -> bool:
        """Whether most of a column's first filled cells are numbers."""
        filled = (cell for cell in self.frame[column] if not is_blank(cell))
        sample = list(itertools.islice(filled, _SAMPLE))
        return sum(is_number(cell) and not isinstance(cell, bool) for cell in sample) > len(sample) / 2

    def numbers(self, column: Any) -> Array:
        """A column as floats, with NaN where a cell is none."""
        series = self.frame[column]
        if series.dtype.kind in "biuf":
            return series.to_numpy(float, na_value=np.nan)
        cells = series.tolist()
        mark = self.decimal or decimal_mark(cells) or self.likely_decimal
        if not mark:
            self._refuse_commas(column, cells)
        return np.array([number(cell, mark or ".") for cell in cells], float)

    def _refuse_commas(self, column: Any, cells: list[Any]) -> None:
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and "," in cell and is_number(cell):
                raise InputError(
                    f"{self.where(row)}: {cell[:40]!r} in {column!r} may have a decimal comma or grouped thousands; "
                    "set the decimal option to ',' or '.'"
                )


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a table, however a spreadsheet or a GIS saved it.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx or GeoJSON file, gzipped or not.
    encoding
        The code page of a file that is not Unicode, such as "cp1251".
    decimal
        The decimal mark, "." or ",", for numbers such as 1,234 that could have either.
    sheet
        A workbook's sheet, by name or counted from 1. By default, the first that holds a table.

    Returns
    -------
    pandas.DataFrame
        The rows below the header. Columns of numbers become numbers; names such as NA and 007 stay as typed.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, ambiguous or too large. The message names the line.

    Warns
    -----
    UserWarning
        If the encoding, the decimal mark or the sheet had to be guessed, or there is no header.
    """
    table = parse_table(read_bytes(path), str(path), encoding=encoding, decimal=decimal, sheet=sheet)
    frame = table.frame.copy()
    text_column = find(frame.columns, TEXTS)
    for column in frame.columns:
        if column != text_column and _holds_only_numbers(frame[column]):
            values = table.numbers(column)
            are_whole = (np.abs(values) < _EXACT_WHOLE_NUMBERS).all() and (values == values.round()).all()
            frame[column] = values.astype(int) if are_whole else values
    for note in table.notes:
        warnings.warn(note, stacklevel=2)
    return frame.infer_objects()


def _holds_only_numbers(cells: pd.Series) -> bool:
    """A cell with a leading zero, such as a postcode, is a name."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and all(is_number(cell) and not re.match(r"0\d", str(cell)) for cell in filled)


def parse_table(
    data: bytes,
    name: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    most_rows: int = limits.POINTS,
    unpacked: int = limits.UNPACKED_BYTES,
) -> Table:
    """The table in a file's bytes. The format is told from those, since files are often misnamed."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {str(decimal)[:40]!r}")
    data = gunzip(data, name, unpacked)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{name}: this is an old or password-protected Excel file; save it as plain xlsx or CSV")
    notes: list[str] = []
    lines = None
    delimiter = None
    if is_zip(data):
        columns, lines = to_columns(workbook_rows(data, name, sheet, unpacked, notes), name, most_rows, notes)
    else:
        text = decode(data, name, encoding, notes)
        if _JSON_START.match(text) or name.lower().endswith("json"):
            columns = geojson_columns(text, name, most_rows, 2 * MOST_CELLS)
        else:
            delimiter, rows = split(text, name)
            _check_before_parsing(text, delimiter, name, most_rows)
            columns, lines = to_columns(rows, name, most_rows, notes)
            _unguard_formulas(columns)

    sample = [cell for cells in columns.values() for cell in cells[:_SAMPLE]]
    likely_decimal = decimal_mark(sample)
    if delimiter == ";" and not likely_decimal and not decimal:
        likely_decimal = _decimal_with_semicolons(sample, name, notes)
    return Table(pd.DataFrame(columns, dtype=object), name, lines, decimal, likely_decimal, notes)


def _check_before_parsing(text: str, delimiter: str, name: str, most_rows: int) -> None:
    """Refuse delimited text that is plainly too large. Without quotes, each line is a row."""
    limits.check(text.count(delimiter), MOST_CELLS, "cells", name)
    if text.count("\n") > most_rows and '"' not in text:
        filled_lines = sum(1 for _ in _FILLED_LINE.finditer(text))
        if filled_lines > most_rows + HEADER_WITHIN:
            limits.check(filled_lines - 1, most_rows, "rows", name)


def _unguard_formulas(columns: Columns) -> None:
    """In a CSV of our own, take off the apostrophes that keep a spreadsheet from running a text."""
    if {"text", "shown", *BOX_COLUMNS} <= set(columns):
        columns["text"] = [cell.removeprefix("'") if FORMULA.match(cell) else cell for cell in columns["text"]]


def _decimal_with_semicolons(cells: list[str], name: str, notes: list[str]) -> str | None:
    """The likely decimal mark of a file with semicolons, each of whose numbers could have either."""
    ambiguous = [cell for cell in cells if not cell.isdigit() and is_number(cell)]
    if any("," in cell for cell in ambiguous):
        return ","  # which is why such files have semicolons
    if dotted := next((cell for cell in ambiguous if "." in cell), None):
        notes.append(f"{name}: {dotted} was read with a decimal point; if it is not, set the decimal option to ','")
    return None
