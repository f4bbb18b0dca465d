"""Tables of points: CSV, TSV, xlsx and GeoJSON. Cells stay as they were typed until a column is read as numbers."""

import itertools
import os
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pflp.files.source import gunzip, is_zip, read_bytes
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables import columns as table_columns
from pflp.tables import formats as table_formats
from pflp.tables import text as table_text
from pflp.tables.numbers import decimal_mark, is_blank, is_number, number

CELLS = 16_000_000
COLUMNS = 2_000
_START = 60  # rows, among which the header lies
BOX_COLUMNS = ("x0", "y0", "x1", "y1")
# A spreadsheet would run such a cell. Our CSV puts an apostrophe before it, which is taken off again here.
FORMULA = re.compile(r"'*[=+\-@]")


@dataclass(frozen=True, eq=False)
class Table:
    """A frame, and what is needed to read its cells and to say where a bad one is."""

    frame: pd.DataFrame
    name: str = "the table"
    lines: Sequence[int] | None = None
    decimal: str | None = None  # the user's choice
    likely_decimal: str | None = None  # for a column that could have either
    notes: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        return f"{self.name}, " + (f"row {row:,}" if self.lines is None else f"line {self.lines[row]:,}")

    def column(self, wanted: Any, role: str) -> Any:
        """The column that is called `wanted`, in any letter case."""
        if not pd.api.types.is_scalar(wanted):
            raise InputError(f"{role} must be the name of a column, not a {type(wanted).__name__}")
        columns = list(self.frame.columns)
        found = [column for column in columns if column == wanted]
        found = found or [column for column in columns if table_columns.plain(column) == table_columns.plain(wanted)]
        if len(found) != 1:
            fault = "there are several columns" if found else "there is no column"
            raise InputError(f"{self.name}: {fault} {wanted!r} for {role}; it has {self.listing()}")
        return found[0]

    def listing(self) -> str:
        names = [repr(str(column)[:30]) for column in self.frame.columns]
        return ", ".join(names[:20]) + (" and more" if names[20:] else "") or "no columns"

    def first_filled(self, column: Any) -> int | None:
        return next((row for row, cell in enumerate(self.frame[column]) if not is_blank(cell)), None)

    def is_numeric(self, column: Any) -> bool:
        """Whether most of a column's first filled cells are numbers."""
        cells = list(itertools.islice((cell for cell in self.frame[column] if not is_blank(cell)), 200))
        return sum(is_number(cell) and not isinstance(cell, bool) for cell in cells) > len(cells) / 2

    def numbers(self, column: Any) -> Array:
        """A column as floats, with NaN where a cell is none."""
        series = self.frame[column]
        if series.dtype.kind in "biuf":
            return series.to_numpy(float, na_value=np.nan)
        cells = series.tolist()
        mark = self.decimal or decimal_mark(cells) or self.likely_decimal
        for row, cell in enumerate([] if mark else cells):
            if isinstance(cell, str) and "," in cell and is_number(cell):
                raise InputError(
                    f"{self.place(row)}: {cell[:40]!r} in {column!r} may have a decimal comma or grouped thousands; "
                    "set the decimal option to ',' or '.'"
                )
        return np.array([number(cell, mark or ".") for cell in cells], float)


def read_table(
    path: str | os.PathLike[str], *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> pd.DataFrame:
    """A CSV, TSV, xlsx or GeoJSON file as a DataFrame. Columns of numbers become numbers; names stay as typed."""
    table = parse_table(read_bytes(path), str(path), encoding=encoding, decimal=decimal, sheet=sheet)
    frame = table.frame.copy()
    text = table_columns.find(frame.columns, table_columns.TEXTS)
    for column in frame.columns:
        filled = [cell for cell in frame[column] if not is_blank(cell)]
        if column != text and filled and all(is_number(cell) and not re.match(r"0\d", str(cell)) for cell in filled):
            values = table.numbers(column)
            whole = (np.abs(values) < 2**53).all() and (values == values.round()).all()
            frame[column] = values.astype(int) if whole else values
    for note in table.notes:
        warnings.warn(note, stacklevel=2)
    return frame.infer_objects()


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
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: this is an old or password-protected Excel file; save it as plain xlsx or CSV")
    notes: list[str] = []
    lines, delimiter = None, ""
    if is_zip(data):
        rows = table_formats.workbook_rows(data, name, sheet, unpacked, notes)
        columns, lines = _columns(rows, name, most_rows, notes)
    else:
        text = table_text.decode(data, name, encoding, notes)
        if re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]])', text) or name.lower().endswith("json"):
            columns = table_formats.geojson_columns(text, name, most_rows, 2 * CELLS)
        else:
            delimiter, rows = table_text.split(text, name)
            limits.check(text.count(delimiter), CELLS, "cells", name)
            if text.count("\n") > most_rows and '"' not in text:  # each line is a row, so count before parsing
                filled = sum(1 for _ in re.finditer(r"(?m)^[,;|\t ]*+\S", text))
                limits.check(filled - 1 if filled > most_rows + _START else 0, most_rows, "rows", name)
            columns, lines = _columns(rows, name, most_rows, notes)
            if {"text", "shown", *BOX_COLUMNS} <= set(columns):
                columns["text"] = [
                    cell[1:] if cell[:1] == "'" and FORMULA.match(cell) else cell for cell in columns["text"]
                ]
    likely = decimal_mark(cell for cells in columns.values() for cell in cells[:200])
    if delimiter == ";" and not likely and not decimal:
        either = [cell for cells in columns.values() for cell in cells[:200] if not cell.isdigit() and is_number(cell)]
        if any("," in cell for cell in either):
            likely = ","  # which is why such files have semicolons
        elif dotted := [cell for cell in either if "." in cell]:
            notes.append(
                f"{name}: {dotted[0]} was read with a decimal point; if it is not, set the decimal option to ','"
            )
    return Table(pd.DataFrame(columns, dtype=object), name, lines, decimal, likely, notes)


def _columns(rows: table_text.Rows, name: str, most: int, notes: list[str]) -> tuple[dict[str, list[Any]], list[int]]:
    """The cells under each heading, and each row's line. Titles and empty rows are passed over."""
    filled = _filled(rows, name)
    start = list(itertools.islice(filled, _START))
    if not start:
        raise InputError(f"{name}: the file is empty; it needs a header, such as name,x,y")
    first = _header_row([cells for _, cells in start])
    header = start[first][1]
    if sum(is_number(cell) and not re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in header) > 1:
        notes.append(f"{name} has no header, so its columns are called 'column 1', 'column 2' and so on")
        header, first = [""] * len(header), first - 1
    columns: list[list[Any]] = [[] for _ in header]
    lines = []
    most = min(most, CELLS // len(header))
    for line, cells in itertools.chain(start[first + 1 :], filled):
        if any(cell != "" for cell in cells[len(header) :]):
            raise InputError(
                f"{name}, line {line:,}: it has {len(cells)} cells and the header has {len(header)}; "
                "put quotes round a cell that holds the delimiter"
            )
        lines.append(line)
        if len(lines) > most:
            raise InputError(f"{name}: it has more than {most:,} rows, which is the limit for {len(header)} columns")
        for column, cell in zip(columns, itertools.chain(cells, itertools.repeat("")), strict=False):
            column.append(cell)
    named: dict[str, list[Any]] = {}
    for count, (heading, column) in enumerate(zip(header, columns, strict=True), 1):
        title = " ".join(str(heading).split()) or f"column {count}"
        if heading != "" or any(cell != "" for cell in column):
            named[f"{title} ({count})" if title in named else title] = column
    return named, lines


def _filled(rows: table_text.Rows, name: str) -> table_text.Rows:
    cells_seen = 0
    for line, cells in rows:
        cells_seen += len(cells) or 1
        if cells_seen > CELLS:
            raise InputError(f"{name}: it has more than {CELLS:,} cells, which is the limit")
        if cells.count("") < len(cells):
            limits.check(len(cells), COLUMNS, "columns", f"{name}, line {line:,}")
            yield line, cells


def _header_row(rows: list[list[Any]]) -> int:
    """The first row that names the axes, or else the first that is about as full as those below it."""
    widths = [len(cells) - cells.count("") for cells in rows]
    usual = max(Counter(widths[len(widths) // 2 :]).items(), key=lambda item: item[::-1])[0]
    full = [row for row, width in enumerate(widths) if width >= usual - (rows[row][0] == "" and usual > 2)]
    for row, cells in enumerate(rows):
        if row in full and sum(map(is_number, cells)) > 1:  # the data has begun
            above = [earlier for earlier in full if earlier < row]
            named = [earlier for earlier in range(row) if table_columns.find_axes(rows[earlier])]
            return (named[-1:] or above or [row])[0]
    return next((row for row, cells in enumerate(rows) if table_columns.find_axes(cells)), full[0])
