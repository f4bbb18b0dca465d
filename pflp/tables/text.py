"""Delimited text, however it was saved: its encoding, its delimiter and its rows."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pflp.files.source import marked_encoding
from pflp.model.errors import InputError

NumberedRows = Iterator[tuple[int, list[Any]]]  # each row's line number and cells

# What other code pages look like when read as Windows-1252: runs of accented letters, or symbols inside words.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|[£¥¦¨¯¹¼¾¤¬ƒˆ˜†‡‰Ÿ][^\W\d]{3}|[^\W\d][£¥³¹¼¾¿±¶][^\W\d]|[ÃÂ][\x80-\xbf]|\ufffd")
_END = "\uffff"  # a last line of our own, which an open quote swallows
_DELIMITERS = "\t;|,"  # the earlier wins a tie
_DECLARED_DELIMITER = re.compile(r'"?sep=(?P<delimiter>[,;|\t])"?\s*[\r\n]', re.IGNORECASE)  # as Excel reads it
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")  # with any line end, or none
# The start of a file, by which its delimiter is judged.
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    """A file's text. A byte-order mark settles the encoding; without one, a guess is added to `notes`."""
    encoding = marked_encoding(data) or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        where = f"{name}, line {line:,}"
        if encoding:
            raise InputError(f"{where}: this is not {encoding} text, or it is cut short") from None
        text = _decode_as_western(data, where)
        notes.append(
            f"{name} is not UTF-8 and was read as Windows-1252; if accents look wrong, use the encoding option"
        )
    except (LookupError, ValueError):
        raise InputError(f"{name}: there is no text encoding {str(encoding)[:40]!r}") from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file; save the table as CSV, TSV, xlsx or GeoJSON")
    return text.lstrip("\ufeff").rstrip("\x1a")  # a byte-order mark, and the Ctrl-Z that ends a DOS file


def _unmarked_utf16(data: bytes) -> str | None:
    """The form of UTF-16 that the bytes look like, if any. It has a zero beside each Latin letter."""
    start = data[:400]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decode_as_western(data: bytes, where: str) -> str:
    text = data.decode("cp1252", "replace")
    if "\0" not in text and _GARBLED.search(text):
        raise InputError(
            f"{where}: this is not UTF-8, and it does not say which code page it is in; "
            "name one with the encoding option, such as cp1250, cp1251 or shift_jis"
        ) from None
    return text


def split(text: str, name: str) -> tuple[str, NumberedRows]:
    """The delimiter and the rows."""
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter = declared["delimiter"]
        return delimiter, itertools.islice(_rows(text, delimiter, name), 1, None)
    start = text[:_SAMPLE_CHARACTERS]
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(start, candidate))
    return delimiter, _rows(text, delimiter, name)


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _regularity(start: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits, and how many of those into equally many cells."""
    rows = _reader(io.StringIO(start, newline=""), delimiter)
    try:
        widths = [len(row) for row in itertools.islice(rows, _SAMPLE_ROWS)]
    except csv.Error:
        return 0, 0
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts.values(), default=0)
    # A header has no decimal commas, so the right delimiter splits one row more than those do.
    return usual + counts.total(), usual


def _rows(text: str, delimiter: str, name: str) -> NumberedRows:
    lines = (match[0] for match in _LINE.finditer(text))
    reader = _reader(itertools.chain(lines, [_END]), delimiter)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise InputError(f"{name}, line {line:,}: a quote opens and never closes; is the file cut short?")
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line:,}: a quote never closes, or a cell is too long ({error})") from None
