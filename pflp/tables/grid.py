"""From a file's rows to named columns: finding the header, within the limits on a table."""

import itertools
import re
from collections import Counter
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.columns import find_axes
from pflp.tables.numbers import is_number
from pflp.tables.text import NumberedRows

MOST_CELLS = 16_000_000
MOST_COLUMNS = 2_000
HEADER_WITHIN = 60  # filled rows from the start

Columns = dict[str, list[Any]]  # the cells under each heading


def to_columns(rows: NumberedRows, name: str, most_rows: int, notes: list[str]) -> tuple[Columns, list[int]]:
    """The columns, and each row's line in the file. Titles and empty rows are passed over."""
    header, body = _split_off_header(_filled_rows(rows, name), name, notes)
    width = len(header)
    most_rows = min(most_rows, MOST_CELLS // width)
    columns: list[list[Any]] = [[] for _ in header]
    lines = []
    for line, cells in body:
        if _count_filled(cells[width:]):
            raise InputError(
                f"{name}, line {line:,}: it has {len(cells)} cells and the header has {width}; "
                "put quotes round a cell that holds the delimiter"
            )
        lines.append(line)
        if len(lines) > most_rows:
            raise InputError(f"{name}: it has more than {most_rows:,} rows, which is the limit for {width} columns")
        padded = itertools.chain(cells, itertools.repeat(""))
        for column, cell in zip(columns, padded, strict=False):
            column.append(cell)
    return _named(header, columns), lines


def _filled_rows(rows: NumberedRows, name: str) -> NumberedRows:
    cells_seen = 0
    for line, cells in rows:
        cells_seen += len(cells) or 1
        if cells_seen > MOST_CELLS:
            raise InputError(f"{name}: it has more than {MOST_CELLS:,} cells, which is the limit")
        if _count_filled(cells):
            limits.check(len(cells), MOST_COLUMNS, "columns", f"{name}, line {line:,}")
            yield line, cells


def _split_off_header(rows: NumberedRows, name: str, notes: list[str]) -> tuple[list[Any], NumberedRows]:
    """The headings, which are blank if the file has none, and the rows of data."""
    first_rows = list(itertools.islice(rows, HEADER_WITHIN))
    if not first_rows:
        raise InputError(f"{name}: the file is empty; it needs a header, such as name,x,y")
    header_row = _find_header([cells for _, cells in first_rows])
    _, header = first_rows[header_row]
    if sum(is_number(cell) and not _is_year(cell) for cell in header) > 1:
        notes.append(f"{name} has no header, so its columns are called 'column 1', 'column 2' and so on")
        return [""] * len(header), itertools.chain(first_rows[header_row:], rows)
    return header, itertools.chain(first_rows[header_row + 1 :], rows)


def _find_header(rows: list[list[Any]]) -> int:
    """The row that names the axes, or else the first that is about as full as those below it."""
    full_rows = _full_rows(rows)
    first_data = next((row for row in full_rows if sum(map(is_number, rows[row])) > 1), None)
    if first_data is None:
        return next((row for row, cells in enumerate(rows) if find_axes(cells)), full_rows[0])
    naming_axes = [row for row in range(first_data) if find_axes(rows[row])]
    return naming_axes[-1] if naming_axes else full_rows[0]


def _full_rows(rows: list[list[Any]]) -> list[int]:
    """The rows with as many filled cells as is usual in the later half."""
    widths = [_count_filled(cells) for cells in rows]
    counts = Counter(widths[len(widths) // 2 :])
    usual = max(counts, key=lambda width: (counts[width], width))
    full_rows = []
    for row, (cells, width) in enumerate(zip(rows, widths, strict=True)):
        has_blank_corner = cells[0] == "" and usual > 2  # as pandas and R write above an index
        if width >= (usual - 1 if has_blank_corner else usual):
            full_rows.append(row)
    return full_rows


def _named(header: list[Any], columns: list[list[Any]]) -> Columns:
    """Each column under a heading of its own. Those with neither heading nor cells are dropped."""
    named: Columns = {}
    for number, (heading, cells) in enumerate(zip(header, columns, strict=True), 1):
        if heading == "" and not _count_filled(cells):
            continue
        title = " ".join(str(heading).split()) or f"column {number}"
        if title in named:
            title = f"{title} ({number})"
        named[title] = cells
    return named


def _count_filled(cells: list[Any]) -> int:
    return len(cells) - cells.count("")


def _is_year(cell: Any) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", str(cell)))
