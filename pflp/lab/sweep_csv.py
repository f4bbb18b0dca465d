"""A sweep's CSV file, which grows by a row as each run finishes. docs/tune.md describes the format."""

import contextlib
import csv
import io
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from pflp.files.output import check_output, write_whole
from pflp.files.source import read_bytes
from pflp.model.errors import InputError
from pflp.tables.table import FORMULA
from pflp.tables.text import decode, split

FORMAT = "pflp-sweep-1"  # the last cell of each row, so it also shows that the row is whole
ELSEWHERE = "write to another file, or delete this one"
_FOREIGN = "this file exists, and is not a sweep's CSV file; write to another file"
_TEXTS = ("instance", "fingerprint", "method", "stopped", "error", "version")
_WORDS = {"": None, "true": True, "false": False}

Row = dict[str, Any]


def as_stored(text: str) -> str:
    """What reading a text back gives: one line of valid Unicode."""
    text = text.encode(errors="replace").decode().replace("\0", " ")
    return unicodedata.normalize("NFC", " ".join(text.split()))  # macOS spells accents in file names another way


def encode(columns: Sequence[str], rows: Iterable[Row], header: bool = True) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow([*columns, "format"])
    writer.writerows([*(_cell(row[column]) for column in columns), FORMAT] for row in rows)
    return text.getvalue().encode()


def parse(data: bytes, name: str, columns: Sequence[str]) -> Iterator[tuple[int, Row]]:
    """Each row with its line number. A last row that a crash cut short is left out."""
    whole, _, tail = data.rpartition(b"\n")
    if b"fingerprint" in whole and FORMAT.encode() not in tail:
        data = whole
    try:
        text = decode(data, name, None, [])
    except InputError:
        raise InputError(f"{name}: {_FOREIGN}") from None
    delimiter, lines = split(text, name)
    lines = ((line, cells) for line, cells in lines if any(cells))
    header = _trimmed([cell.lower() for cell in next(lines, (1, []))[1]], 0)
    if not data.strip():
        return
    if not {"format", "fingerprint"} <= set(header):
        raise InputError(f"{name}: {_FOREIGN}")
    odd = sorted(set(header) ^ {*columns, "format"}) or [column for column in header if header.count(column) > 1]
    for line, cells in lines:
        row = dict(zip(header, cells, strict=False))
        if len(_trimmed(cells, len(header))) != len(header):
            raise InputError(f"{name}, line {line:,}: {len(cells)} cells under {len(header)} columns; mend or drop it")
        if (found := row.pop("format")) != FORMAT:
            raise InputError(f"{name}, line {line:,}: its format is {found[:40]!r}, and this pflp reads {FORMAT}")
        if odd:
            break
        yield line, {column: _value(column, cell, delimiter) for column, cell in row.items()}
    if odd:
        raise InputError(f"{name}: its columns differ from this sweep's, as in {odd[0][:40]!r}; {ELSEWHERE}")


class SweepFile:
    """The file, held against other sweeps while it is open."""

    def __init__(self, path: str | os.PathLike[str], columns: Sequence[str]) -> None:
        self.path, self.columns = check_output(path), columns
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"{path}: a sweep must be able to read its rows back, so name an ordinary file")
        self._file = self._open()

    def read(self) -> Iterator[tuple[int, Row]]:
        return parse(read_bytes(self.path), str(self.path), self.columns)

    def append(self, row: Row) -> None:
        data = encode(self.columns, [row], header=False)
        with self._writing():
            while data:
                data = data[self._file.write(data) :]

    def replace(self, rows: Iterable[Row]) -> None:
        data = encode(self.columns, rows)
        self.close()  # Windows cannot replace an open file
        write_whole(self.path, data)
        self._file = self._open()

    def close(self) -> None:
        self._file.close()

    def _open(self) -> IO[bytes]:
        with self._writing():
            file = self.path.open("ab", buffering=0)
        with contextlib.suppress(ImportError, OSError):  # Windows and some network drives have no such locks
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.close()
                raise InputError(f"{self.path}: another sweep is writing to this file") from None
        return file

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot write it: {error.strerror or error}") from error


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = as_stored(value)
    return "'" + text if FORMULA.match(text) else text


def _value(column: str, cell: str, delimiter: str) -> Any:
    if column in _TEXTS:
        return as_stored(cell[1:] if cell[:1] == "'" and FORMULA.match(cell) else cell) or None
    if re.fullmatch(r"[0-9]{1,19}", cell):
        return int(cell)
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(cell if delimiter == "," else cell.replace(",", "."))):
            return number
    return _WORDS.get(cell.lower(), cell)


def _trimmed(cells: list[str], least: int) -> list[str]:
    """Without the empty cells that a spreadsheet adds on the right."""
    while len(cells) > least and not cells[-1]:
        cells.pop()
    return cells
