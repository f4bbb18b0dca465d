"""From a file's rows to named columns, within the limits on a table. No row of data is left out without a note."""

import itertools
import re
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError, advice
from pflp.tables.cells import as_headings
from pflp.tables.header import Row, Start, count_filled, find_start, is_comment, is_data
from pflp.tables.numbers import is_number
from pflp.tables.pairs import is_number_or_pair
from pflp.tables.source import MOST_CELLS, MOST_COLUMNS, Columns, Contents, SourceFile
from pflp.tables.text import NumberedRows

HEADER_WITHIN = 60  # filled rows from the start
_FOOTER_WITHIN = 60  # and from the end
_FOOTNOTE = re.compile(r"(?i)(sources?|notes?|quellen?|fuente|fonte|bron)\s*:|©|\(\d+ rows?\b|EOF$")
_RULE_MARKS = "-+=:|` "  # of a line that is drawn across a printed table


def to_columns(rows: NumberedRows, source: SourceFile, delimiter: str | None = None) -> Contents:
    """The columns, and each row's line in the file. Titles, comments, footers and empty rows are passed over."""
    start, body = _split_off_header(_filled_rows(rows, source.name), source, is_text=delimiter is not None)
    width = len(start.headings)
    most_rows = min(source.most_rows, MOST_CELLS // width)
    columns: list[list[Any]] = [[] for _ in range(width)]
    lines: list[int] = []
    comments = []
    misfits: dict[int, InputError] = {}  # by line; each is an error unless it turns out to be in the footer
    for line, cells in body:
        if str(cells[0]).startswith("#") and is_comment(cells):
            comments.append(line)
            continue
        if delimiter is None and len(cells) > width:  # in a sheet, a column may lack a heading
            source.check_size(len(lines), len(cells))
            columns += [[""] * len(lines) for _ in cells[width:]]
            width = len(cells)
            most_rows = min(most_rows, MOST_CELLS // width)
        if len(cells) != width:
            if _is_misfit(cells, width, delimiter):
                misfits[line] = _misfit_error(f"{source.name}, line {line:,}", len(cells), start, delimiter)
                if is_data(cells) or len(misfits) > _FOOTER_WITHIN:
                    raise next(iter(misfits.values()))
            cells = cells + [""] * (width - len(cells))
        lines.append(line)
        if len(lines) > most_rows:
            raise InputError(
                f"{source.name}: it has more than {most_rows:,} rows, which is the limit for {width} columns"
            )
        for column, cell in zip(columns, cells, strict=False):
            column.append(cell)

    end = _footer_start(columns, lines, start.numeric, set(misfits))
    if errors := [error for line, error in misfits.items() if line not in lines[end:]]:
        raise errors[0]
    _note_passed_over(comments, "for starting with #", source)
    _note_passed_over(lines[end:], "as a footer", source)
    for column in (*columns, lines):
        del column[end:]
    headings = start.headings + [""] * (width - len(start.headings))
    return Contents(_named(headings, columns), lines, delimiter)


def _filled_rows(rows: NumberedRows, name: str) -> NumberedRows:
    cells_seen = 0
    for line, cells in rows:
        cells_seen += len(cells) or 1
        if cells_seen > MOST_CELLS:
            raise InputError(f"{name}: it has more than {MOST_CELLS:,} cells, which is the limit")
        if count_filled(cells) and not _is_rule(cells):
            if len(cells) > MOST_COLUMNS:  # tested first, since naming each row's place is slow
                limits.check(len(cells), MOST_COLUMNS, "columns", f"{name}, line {line:,}")
            yield line, cells


def _is_rule(cells: Row) -> bool:
    for cell in cells:
        if not isinstance(cell, str) or cell.strip(_RULE_MARKS):
            return False
    return max(map(len, cells)) > 2  # a short dash stands for an empty cell


def _split_off_header(rows: NumberedRows, source: SourceFile, is_text: bool) -> tuple[Start, NumberedRows]:
    """The table's start, and its rows from there on."""
    name = source.name
    first_rows = _first_rows(rows)
    if not first_rows:
        raise InputError(f"{name}: the file is empty; it needs a header, such as name,x,y")
    start = find_start([cells for _, cells in first_rows], [line for line, _ in first_rows], is_text, source.header)
    if start.header is None:
        if source.header is None:
            remedy = advice("; if it has one, say so with {header}")
            source.notes.append(
                f"{name} has no header, so its columns are called 'column 1', 'column 2' and so on{remedy}"
            )
        above = [line for line, cells in first_rows[: start.body] if _is_worth_a_note(cells)]
    else:
        above = [line for line, cells in first_rows[: start.header] if is_data(cells)]
        header_line, header = first_rows[start.header]
        if len(header) < len(start.headings):
            source.notes.append(
                f"{name}, line {header_line:,}: the header is one cell short, as R writes it, "
                "so the first column was taken as the rows' names and is called 'column 1'"
            )
    _note_passed_over(above, "above the table", source)
    return start, itertools.chain(first_rows[start.body :], rows)


def _first_rows(rows: NumberedRows) -> list[tuple[int, Row]]:
    """The rows in which the header is looked for. Of a long opening comment, only the end is kept."""
    first_rows: list[tuple[int, Row]] = []
    for line, cells in rows:
        first_rows = [*first_rows[-HEADER_WITHIN:], (line, cells)]
        if not is_comment(cells):
            break
    return first_rows + list(itertools.islice(rows, HEADER_WITHIN - 1))


def _is_worth_a_note(cells: Row) -> bool:
    """Above a table without a header, anything but a comment in words may have been meant as a row."""
    return not is_comment(cells) or sum(map(is_number, cells)) > 1


def _is_misfit(cells: Row, width: int, delimiter: str | None) -> bool:
    """Whether a row is too long; or too short, where white space does not show which cell is missing."""
    if len(cells) > width:
        return count_filled(cells[width:]) > 0
    return delimiter == " " and any(map(is_number, cells))


def _misfit_error(where: str, cells: int, start: Start, delimiter: str | None) -> InputError:
    other = "the first row" if start.header is None else "the header"
    remedy = "put quotes round a cell that holds the delimiter"
    if delimiter == " ":
        remedy = 'put quotes round a cell that holds spaces, and write "" for an empty one'
    return InputError(f"{where}: it has {cells} cells and {other} has {len(start.headings)}; {remedy}")


def _footer_start(columns: list[list[Any]], lines: list[int], numeric: set[int], misfits: set[int]) -> int:
    """The footer's first row, or the number of rows. It has no numbers, and is set off from the rows above."""
    start = len(lines)
    places = [place for place in numeric if place < len(columns)]
    if not places:
        return start
    for row in range(len(lines) - 1, max(0, len(lines) - _FOOTER_WITHIN), -1):
        cells = [column[row] for column in columns]
        is_note = lines[row] in misfits or (_FOOTNOTE.match(str(cells[0])) and not is_data(cells))
        if not is_note and any(is_number_or_pair(cells[place]) for place in places):
            break
        breaks_above = sum(str(column[row - 1]).count("\n") for column in columns)
        follows_gap = lines[row] > lines[row - 1] + breaks_above + 1
        if is_note or follows_gap:
            start = row
    return start


def _note_passed_over(lines: list[int], why: str, source: SourceFile) -> None:
    if lines:
        count = "1 line was" if len(lines) == 1 else f"{len(lines):,} lines were"
        source.notes.append(f"{source.name}: {count} passed over {why} (first in line {lines[0]:,})")


def _named(header: Row, columns: list[list[Any]]) -> Columns:
    """Each column under a heading of its own. Those with neither heading nor cells are dropped."""
    entries = zip(header, as_headings(header), columns, strict=True)
    return {heading: cells for typed, heading, cells in entries if typed != "" or count_filled(cells)}
