"""A table of points, from any file. Cells stay as they were typed until a column is read as numbers."""

import itertools
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pflp.files.source import read_with_parts
from pflp.model.errors import InputError, advice, named
from pflp.model.jit import Array
from pflp.tables.angle_parts import angle_parts, whole_angles
from pflp.tables.cells import as_text
from pflp.tables.columns import NO_COUNTS, PRIORITIES, TEXTS, NamedAxes, find, named_axes, names_an_angle, plain, words
from pflp.tables.contents import read_contents
from pflp.tables.numbers import decimal_mark, is_blank, is_number, number
from pflp.tables.pairs import holds_places, pair_columns
from pflp.tables.source import Columns, SourceFile, listing

BOX_COLUMNS = ("x0", "y0", "x1", "y1")
# A spreadsheet would run such a cell. Our CSV puts an apostrophe before it, which is taken off again here.
FORMULA = re.compile(r"'*[=+\-@]")

_SAMPLE = 200  # cells of a column, by which it is judged
_EXACT_WHOLE_NUMBERS = 2**53  # a float holds every one below this


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame, and what is needed to read its cells and to say where a bad one is."""

    frame: pd.DataFrame
    name: str = "the table"
    lines: Sequence[int] | None = None  # of each row, in its file
    decimal: str | None = None  # the user's choice
    likely_decimal: str | None = None  # for a column that could have either
    notes: list[str] = field(default_factory=list)  # the warnings about the file

    @cached_property
    def distinct_columns(self) -> list[Any]:
        """The columns that share their name with no other."""
        return list(self.frame.columns[~self.frame.columns.duplicated(keep=False)])

    def where(self, row: int) -> str:
        """Where a row is, for an error."""
        if self.lines is None:
            return f"{self.name}, row {row:,}"
        return f"{self.name}, line {self.lines[row]:,}"

    def refuse_cells(self, column: Any, is_wrong: Any, wanted: str) -> None:
        """Raise InputError for the first of a column's cells that is wrong, if any is."""
        if np.any(is_wrong):
            row = int(np.argmax(is_wrong))
            raise InputError(f"{self.where(row)}: {wanted}, not {as_text(self.frame[column].iloc[row])[:40]!r}")

    def column(self, wanted: Any, role: str) -> Any:
        """The column that is called `wanted`, in any letter case."""
        if not pd.api.types.is_scalar(wanted):
            raise InputError(f"{role} must be the name of a column, not a {type(wanted).__name__}")
        found = [column for column in self.frame.columns if column == wanted]
        if not found:
            found = [column for column in self.frame.columns if plain(column) == plain(wanted)]
        if len(found) != 1:
            fault = "there are several columns" if found else "there is no column"
            raise InputError(f"{self.name}: {fault} {wanted!r} for {named(role)}; it has {self.listing()}")
        return found[0]

    def listing(self) -> str:
        """The columns' names, for an error."""
        return listing(list(self.frame.columns)) or "no columns"

    def first_filled(self, column: Any) -> int | None:
        return next((row for row, cell in enumerate(self.frame[column]) if not is_blank(cell)), None)

    def spread(self, column: Any) -> pd.Series:
        """Some cells from all along a column."""
        return self.frame[column].iloc[:: max(1, len(self.frame) // _SAMPLE)]

    def sample(self, column: Any) -> list[Any]:
        """Some filled cells from all along a column; or its first ones, if it is nearly empty."""
        for part in (self.spread(column), self.frame[column]):
            if filled := list(itertools.islice(itertools.filterfalse(is_blank, part), 2 * _SAMPLE)):
                return filled
        return []

    def is_numeric(self, column: Any) -> bool:
        """Whether most of a column's filled cells are numbers."""
        sample = self.sample(column)
        is_angle = names_an_angle(column)
        return sum(is_number(cell, is_angle) and not isinstance(cell, bool) for cell in sample) > len(sample) / 2

    def likely_priority(self) -> Any:
        """The column whose heading says that it ranks the places, or None. Of POP2010 and POP2020, it is the later."""
        titles = {re.sub(r"\d+", " ", " ".join(words(column))): column for column in self.distinct_columns}
        counts = (title for title, column in titles.items() if not NO_COUNTS.search(title) and self.is_numeric(column))
        return titles.get(find(counts, PRIORITIES))

    def numbers(self, column: Any) -> Array:
        """A column as floats, with NaN where a cell is none."""
        series = self.frame[column]
        if series.dtype.kind in "biuf":
            return series.to_numpy(float, na_value=np.nan)
        cells = series.tolist()
        is_angle = names_an_angle(column)
        mark = self.decimal_of(cells, is_angle)
        if not mark:
            self._refuse_commas(column, cells)
        return np.array([number(cell, mark or ".", is_angle) for cell in cells], float)

    def decimal_of(self, cells: list[Any], is_angle: bool) -> str | None:
        """The decimal mark of these cells of one column, or None if nothing settles it."""
        return self.decimal or decimal_mark(cells, is_angle) or self.likely_decimal

    def _refuse_commas(self, column: Any, cells: list[Any]) -> None:
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and "," in cell and is_number(cell):
                raise InputError(
                    f"{self.where(row)}: {cell[:40]!r} in {column!r} may have a decimal comma or grouped thousands; "
                    + advice("set {decimal} to ',' or '.'", "write the numbers with a decimal point alone")
                )


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
) -> pd.DataFrame:
    """Read a table, however a spreadsheet or a GIS saved it.

    Parameters
    ----------
    path
        Delimited text, xlsx, JSON or GeoJSON; with the gis extra, also a shapefile, GeoPackage, KML, GPX or Parquet.
        It may be gzipped, or alone in a zip.
    encoding
        The code page of a file that is not Unicode, such as "cp1251".
    decimal
        The decimal mark, "." or ",", for numbers such as 1,234 that could have either.
    sheet
        A workbook's sheet, a GIS file's layer or a zip's table, by name or counted from 1. By default, the first sheet
        that holds a table, or the first layer of points.
    header
        Whether the table starts with a row of headings. By default, its cells decide.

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
        If the encoding, the decimal mark or the sheet had to be guessed, there is no header, or rows were passed over.

    Notes
    -----
    A row with too many cells is refused, and so is one with too few between white space. If the header is one cell
    short, as R writes it, the rows' names become "column 1". Rows between two stray quotes are read as rows.

    Of the values nested in JSON, the 200 fullest become columns. Of several lists of records, the longest with x and y
    is read. GeoJSON's old `crs` member and Esri's `wkid` are honoured. A shapefile with no .cpg file is read as UTF-8
    if it can be, and otherwise as Latin-1. Shapes other than points in WKT need the gis extra. Links in KML are not
    followed, and GDAL gets 120 seconds to read a file.
    """
    table = parse_table(
        read_with_parts(path), str(path), encoding=encoding, decimal=decimal, sheet=sheet, header=header
    )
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


def parse_table(data: bytes, name: str, *, decimal: str | None = None, **reading: Any) -> Table:
    """The table in a file's bytes, whatever its name says. `reading` has the options and limits of a SourceFile."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {str(decimal)[:40]!r}")
    source = SourceFile(name, **reading)
    if source.header not in (None, True, False):
        raise InputError(f"header must be true or false, not {str(source.header)[:40]!r}")
    columns, lines, delimiter = read_contents(data, source)
    if delimiter:
        _unguard_formulas(columns)
    sample = [cell for cells in columns.values() for cell in cells[:_SAMPLE]]
    likely_decimal = decimal_mark(sample)
    if delimiter == ";" and not likely_decimal and not decimal:
        likely_decimal = _decimal_with_semicolons(sample, name, source.notes)
    frame = pd.DataFrame(columns, dtype=object)
    return with_plain_coordinates(Table(frame, name, lines, decimal, likely_decimal, source.notes))


def with_plain_coordinates(table: Table) -> Table:
    """The table with two more columns, if it has both coordinates in one, or each of them in several."""
    for pair in named_axes(table.distinct_columns):
        if table.is_numeric(pair.x) and table.is_numeric(pair.y):
            return _with_angles_joined(table, pair) if pair.kind == "degrees" else table
    others = list(itertools.filterfalse(table.is_numeric, table.distinct_columns))
    lacks_numbers = len(table.distinct_columns) - len(others) < 2
    for column in others:
        if holds_places(column, table.sample(column), lacks_numbers):
            source = SourceFile(table.name, notes=table.notes)
            return _with_columns(table, pair_columns(column, table.frame[column], source))
    return table


def _with_angles_joined(table: Table, pair: NamedAxes) -> Table:
    frame = table.frame[table.distinct_columns]
    angles = [angle_parts(frame, pair.x, "longitude"), angle_parts(frame, pair.y, "latitude")]
    if any(len(parts.columns) == 1 for parts in angles):
        return table
    sources = ", and ".join(f"{parts.axis} from {listing(parts.columns)}" for parts in angles)
    table.notes.append(f"{table.name}: two columns were put together: {sources}")
    joined = {parts.axis: whole_angles(frame, parts, table.numbers(parts.degrees)).tolist() for parts in angles}
    return _with_columns(table, joined)


def _with_columns(table: Table, coordinates: Columns) -> Table:
    namesakes = {column: f"{column} (as typed)" for column in table.frame.columns if plain(column) in coordinates}
    return replace(table, frame=table.frame.rename(columns=namesakes).assign(**coordinates))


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
        remedy = advice("set {decimal} to ','", "write the numbers without it")
        notes.append(f"{name}: {dotted} was read with a decimal point; if it is not, {remedy}")
    return None
