"""Delimited text, however it was saved: its encoding, its delimiter and its rows."""

import csv
import itertools
import re
import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pflp.files.source import marked_encoding
from pflp.model.errors import InputError, advice
from pflp.tables.formats import UNKNOWN
from pflp.tables.pairs import is_number_or_pair
from pflp.tables.spaced import best_splitter, is_spaced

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
_WIDTH_SAMPLE = 400  # bytes by which UTF-16 is recognised
_LONGEST_STRETCH = 10_000_000  # bytes in a line, or in one of JSON's values
_FIELD_LIMIT_LOCK = threading.Lock()


def check_stretches(data: bytes, name: str, ends: bytes, subject: str) -> None:
    """Refuse a file that goes on too long without any of the bytes in `ends`. As text it could take four times more."""
    for offset in range(0, len(data), _LONGEST_STRETCH):  # a stretch that is too long covers one of these
        before = max(data.rfind(end, max(0, offset - _LONGEST_STRETCH), offset) for end in ends)
        start = before + 1
        stop = start + _LONGEST_STRETCH + 1
        if stop <= len(data) and all(data.find(end, start, stop) < 0 for end in ends):
            line = data.count(b"\n", 0, start) + 1
            raise InputError(f"{name}, line {line:,}: {subject} more than {_LONGEST_STRETCH:,} bytes")


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    """A file's text. A byte-order mark settles the encoding; without one, a guess is added to `notes`."""
    encoding = marked_encoding(data) or encoding
    is_guessed = not encoding
    encoding = encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        where = f"{name}, line {line:,}"
        if is_guessed and encoding:
            raise UNKNOWN.refusal(name) from None
        if encoding:
            raise InputError(f"{where}: this is not {encoding} text, or it is cut short") from None
        text = _decode_as_western(data, where)
        remedy = advice("name its code page with {encoding}", "save it as UTF-8")
        notes.append(f"{name} is not UTF-8 and was read as Windows-1252; if accents look wrong, {remedy}")
    except (LookupError, ValueError):
        raise InputError(f"{name}: there is no text encoding {str(encoding)[:40]!r}") from None
    if "\0" in text:
        raise UNKNOWN.refusal(name)
    return text.lstrip("\ufeff").rstrip("\x1a")  # a byte-order mark, and the Ctrl-Z that ends a DOS file


def _unmarked_utf16(data: bytes) -> str | None:
    """The form of UTF-16 that the bytes look like, if any. It has a zero beside each Latin letter."""
    start = data[:_WIDTH_SAMPLE]
    if abs(start[1::2].count(0) - start[::2].count(0)) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decode_as_western(data: bytes, where: str) -> str:
    text = data.decode("cp1252", "replace")
    if "\0" not in text and _GARBLED.search(text):
        remedy = advice("name one with {encoding}, such as cp1250, cp1251 or cp932", "save it as UTF-8")
        raise InputError(f"{where}: this is not UTF-8, and it does not say which code page it is in; {remedy}")
    return text


def split(text: str, name: str, notes: list[str] | None = None) -> tuple[str, NumberedRows]:
    """The delimiter, which is " " for any white space, and the rows."""
    notes = [] if notes is None else notes
    lines = _first_lines(text)
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter = declared["delimiter"]
        return delimiter, itertools.islice(_rows(text, delimiter, name, notes), 1, None)
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(lines, candidate))
    if is_spaced(lines, delimiter):
        return " ", enumerate(map(best_splitter(lines), _lines(text)), 1)
    return delimiter, _rows(text, delimiter, name, notes)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in _LINE.finditer(text))


def _first_lines(text: str) -> list[str]:
    """The lines by which the delimiter is judged. Comments are left out, unless there is nothing else."""
    lines = [line for line in _lines(text[:_SAMPLE_CHARACTERS]) if line.strip()]
    others = [line for line in lines if not line.startswith("#")]
    return (others or lines)[:_SAMPLE_ROWS]


def _records(lines: Iterable[str], delimiter: str) -> NumberedRows:
    """Each row with its last line. The whole process shares csv's limit on a cell, so that is raised only briefly."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    while True:
        with _FIELD_LIMIT_LOCK:
            usual_limit = csv.field_size_limit(_LONGEST_STRETCH)
            try:
                row = next(reader, None)
            finally:
                csv.field_size_limit(usual_limit)
        if row is None:
            return
        yield reader.line_num, [cell.strip() for cell in row]


def _widths(lines: list[str], delimiter: str) -> Counter[int]:
    """How many of the rows that this delimiter splits have each number of cells."""
    return Counter(len(row) for _, row in _records(lines, delimiter) if len(row) > 1)


def _regularity(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits, and how many of those into equally many cells."""
    counts = _widths(lines, delimiter)
    usual = max(counts.values(), default=0)
    # A header has no decimal commas, so the right delimiter splits one row more than those do.
    return usual + counts.total(), usual


def _rows(text: str, delimiter: str, name: str, notes: list[str]) -> NumberedRows:
    widths = _widths(_first_lines(text), delimiter)
    usual_width = max(widths, key=widths.__getitem__, default=0)
    lines, lines_again = itertools.tee(itertools.chain(_lines(text), [_END]))
    is_noted = False
    first = 1
    try:
        for last, row in _records(lines, delimiter):
            own_lines = list(itertools.islice(lines_again, last - first + 1))
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise InputError(f"{name}, line {first:,}: a quote opens and never closes; is the file cut short?")
            swallowed = _rows_between_stray_quotes(own_lines, delimiter, usual_width) if last > first else []
            if swallowed and not is_noted:
                cause = "whole rows lie between two quotes, so such quotes were read as part of the text"
                notes.append(f"{name}, lines {first:,} to {last:,}: {cause}")
                is_noted = True
            yield from enumerate(swallowed or [row], first)
            first = last + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {first:,}: a quote never closes, or a cell is too long ({error})") from None


def _rows_between_stray_quotes(lines: list[str], delimiter: str, width: int) -> list[list[str]]:
    """One row's lines as a row each, if several are whole rows with numbers in one column; else none."""
    rows = []
    for line in lines:
        is_balanced = line.count('"') % 2 == 0
        _, cells = next(_records([line], delimiter))
        rows.append(cells if is_balanced else [cell.strip() for cell in line.split(delimiter)])
    whole_rows = [cells for cells in rows if len(cells) == width]
    has_numbers = any(sum(map(is_number_or_pair, column)) > 1 for column in zip(*whole_rows, strict=True))
    return rows if has_numbers else []
