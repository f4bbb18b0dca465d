"""The rows of xlsx workbooks."""

import io
import re
from typing import Any

from pflp.files.source import unzip
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.source import MOST_CELLS, MOST_COLUMNS, SourceFile
from pflp.tables.text import NumberedRows

_STYLE_BYTES = 10_000_000  # openpyxl holds every part but the sheets as a tree, many times its size
_STRING_BYTES = 100_000_000
_STREAMED_OR_UNREAD = re.compile(r"worksheets/[^/]*$|calcChain|pivotCache")
_SHEET_DATA = re.compile(rb"<(?P<prefix>\w{1,20}:|)sheetData\b")
_ROW_BYTES = 1_000_000  # more than the widest row of empty cells that Excel writes
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")  # how a control character is stored
_FORMULA_WITHOUT_VALUE = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
_CORNER = 60  # the rows and columns of a sheet in which a table is looked for


def workbook_rows(data: bytes, source: SourceFile) -> NumberedRows:
    """The rows of the sheet with this name or number, or of the first visible one that holds a table."""
    import openpyxl

    name = source.name
    _check_parts(data, source)
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        chosen = _choose_sheet(book.worksheets, source)
        chosen.reset_dimensions()  # some programs write wrong ones
        for line, cells in enumerate(chosen.iter_rows(), 1):
            limits.check(line, limits.POINTS, "rows", name)
            yield line, [_value(cell) for cell in cells]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(f"{name}: this is not an xlsx workbook, or it is damaged ({str(error)[:80]})") from error


def _check_parts(data: bytes, source: SourceFile) -> None:
    """Refuse a workbook if a sheet, or a part that openpyxl reads whole, is too large."""
    for part, content in unzip(data, source.name, source.unpacked):
        if part.endswith("workbook.xml") and b"purl.oclc.org/ooxml" in content:
            raise InputError(f"{source.name}: this is a Strict Open XML workbook; save it as plain xlsx or CSV")
        if _FORMULA_WITHOUT_VALUE.search(content):
            remedy = "open it in a spreadsheet and save it again"
            source.notes.append(f"{source.name}: formulas in {part[:40]} have no stored values, so are empty; {remedy}")
        if sheet := _SHEET_DATA.search(content, 0, _STYLE_BYTES):
            _check_sheet(content, sheet["prefix"], source.name)
        if part.endswith((".xml", ".rels")) and not _STREAMED_OR_UNREAD.search(part):
            most = _STRING_BYTES if "sharedstrings" in part.lower() else _STYLE_BYTES
            limits.check(len(content), most, f"bytes in {part}", source.name)


def _check_sheet(xml: bytes, prefix: bytes, name: str) -> None:
    """Count a sheet's tags. That takes a moment, where openpyxl takes minutes and holds each row whole."""
    row_tag = b"<" + prefix + b"row"
    cell_tags = [b"<" + prefix + b"c" + follower for follower in (b" ", b">", b"/")]
    limits.check(xml.count(row_tag) - 1, limits.POINTS, "rows", name)  # one is the header
    for start in range(0, len(xml), _ROW_BYTES):
        end = start + _ROW_BYTES
        if xml.find(row_tag, start, end) < 0 and sum(xml.count(tag, start, end) for tag in cell_tags) > MOST_COLUMNS:
            raise InputError(f"{name}: a row has more than {MOST_COLUMNS:,} columns, which is the limit")
    limits.check(sum(map(xml.count, cell_tags)), MOST_CELLS, "cells", name)


def _choose_sheet(sheets: list[Any], source: SourceFile) -> Any:
    titles = [sheet.title for sheet in sheets]
    wanted = source.wanted_part(titles, "sheet")
    if wanted is not None:
        return sheets[wanted]
    widths = {sheet: _visible_width(sheet) for sheet in sheets}
    with_tables = [sheet for sheet in sheets if widths[sheet] > 2]
    first = with_tables[0] if with_tables else max(sheets, key=widths.__getitem__)
    if len(with_tables) > 1:
        source.note_part(titles, "sheet", first.title)
    return first


def _visible_width(sheet: Any) -> int:
    """The most values in a row near a sheet's corner, or 0 if it is hidden."""
    if sheet.sheet_state != "visible":
        return 0
    rows = sheet.iter_rows(max_row=_CORNER, max_col=_CORNER, values_only=True)
    return max((sum(cell is not None for cell in row) for row in rows), default=0)


def _value(cell: Any) -> Any:
    """A cell's value. The number 7 in the format 000 is the name 007, and an error such as #N/A is empty."""
    if cell.value is None or cell.data_type == "e":
        return ""
    if isinstance(cell.value, str):
        return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), cell.value).strip()
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
