"""Delimited text, however it was saved: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from pflp.model.errors import InputError

Rows = Iterator[tuple[int, list[Any]]]  # each row's line number and cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages look like when read as Windows-1252: runs of accented letters, or symbols inside words.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|[£¥¦¨¯¹¼¾¤¬ƒˆ˜†‡‰Ÿ][^\W\d]{3}|[^\W\d][£¥³¹¼¾¿±¶][^\W\d]|[ÃÂ][\x80-\xbf]|\ufffd")
_END = "\uffff"  # a last line of our own, which an open quote swallows


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    """A file's text. A byte-order mark settles the encoding; without one, a guess is added to `notes`."""
    chosen = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding)
    start = data[:400]
    if not chosen and start.count(0) > len(start) / 4:
        chosen = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        place = f"{name}, line {data.count(10, 0, error.start) + 1:,}"
        if chosen:
            raise InputError(f"{place}: this is not {chosen} text, or it is cut short") from None
        text = data.decode("cp1252", "replace")
        if "\0" not in text and _GARBLED.search(text):
            raise InputError(
                f"{place}: this is not UTF-8, and it does not say which code page it is in; "
                "name one with the encoding option, such as cp1250, cp1251 or shift_jis"
            ) from None
        notes.append(
            f"{name} is not UTF-8 and was read as Windows-1252; if accents look wrong, use the encoding option"
        )
    except (LookupError, ValueError):
        raise InputError(f"{name}: there is no text encoding {str(encoding)[:40]!r}") from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file; save the table as CSV, TSV, xlsx or GeoJSON")
    return text.lstrip("\ufeff").rstrip("\x1a")


def split(text: str, name: str) -> tuple[str, Rows]:
    """The delimiter and the rows."""
    declared = re.match(r'"?sep=([,;|\t])"?\s*[\r\n]', text, re.IGNORECASE)  # as Excel reads it
    delimiter = declared[1] if declared else max("\t;|,", key=lambda mark: _regularity(text[:200_000], mark))
    return delimiter, itertools.islice(_rows(text, delimiter, name), bool(declared), None)


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _regularity(start: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows this delimiter splits, and how many of those into equally many cells."""
    try:
        widths = [len(row) for row in itertools.islice(_reader(io.StringIO(start, newline=""), delimiter), 200)]
    except csv.Error:
        return 0, 0
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts.values(), default=0)
    # A header has no decimal commas, so the right delimiter splits one row more than those do.
    return usual + counts.total(), usual


def _rows(text: str, delimiter: str, name: str) -> Rows:
    lines = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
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
