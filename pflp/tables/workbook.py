"""The rows of xlsx workbooks."""

import io
import re
from typing import Any

from pflp.files.source import unzip
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.columns import plain
from pflp.tables.text import NumberedRows

_STYLE_BYTES = 10_000_000  # openpyxl holds every part but the sheets as a tree, many times its size
_STRING_BYTES = 100_000_000
_STREAMED_OR_UNREAD = re.compile(r"worksheets/[^/]*$|calcChain|pivotCache")
_CORNER = 60  # the rows and columns of a sheet in which a table is looked for


def workbook_rows(data: bytes, name: str, sheet: str | int | None, unpacked: int, notes: list[str]) -> NumberedRows:
    """The rows of the sheet with this name or number, or of the first visible one that holds a table."""
    import openpyxl

    _check_parts(data, name, unpacked)
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        chosen = _choose_sheet(book.worksheets, sheet, name, notes)
        chosen.reset_dimensions()  # some programs write wrong ones
        for line, cells in enumerate(chosen.iter_rows(), 1):
            limits.check(line, limits.POINTS, "rows", name)
            yield line, [_value(cell) for cell in cells]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(f"{name}: this is not an xlsx workbook, or it is damaged ({str(error)[:80]})") from error


def _check_parts(data: bytes, name: str, unpacked: int) -> None:
    """Refuse a workbook if a part that openpyxl reads whole is too large."""
    for part, content in unzip(data, name, unpacked):
        if part.endswith((".xml", ".rels")) and not _STREAMED_OR_UNREAD.search(part):
            most = _STRING_BYTES if "sharedstrings" in part.lower() else _STYLE_BYTES
            limits.check(len(content), most, f"bytes in {part}", name)


def _choose_sheet(sheets: list[Any], wanted: str | int | None, name: str, notes: list[str]) -> Any:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted:
        for sheet in sheets:
            if plain(sheet.title) == plain(wanted):
                return sheet
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
            return sheets[int(wanted) - 1]
        raise InputError(f"{name}: there is no sheet {wanted!r}; it has {titles}")
    with_tables = list(filter(_holds_table, sheets))
    first = with_tables[0] if with_tables else sheets[0]
    if len(with_tables) > 1:
        notes.append(f"{name} has the sheets {titles}; {first.title!r} was read, and the sheet option picks another")
    return first


def _holds_table(sheet: Any) -> bool:
    """Whether a sheet is visible, and has a row of three values near its corner."""
    if sheet.sheet_state != "visible":
        return False
    rows = sheet.iter_rows(max_row=_CORNER, max_col=_CORNER, values_only=True)
    return any(sum(cell is not None for cell in row) > 2 for row in rows)


def _value(cell: Any) -> Any:
    """A cell's value. The number 7 in the format 000 is the name 007."""
    if cell.value is None:
        return ""
    if isinstance(cell.value, str):
        return cell.value.strip()
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
