"""A sweep's CSV file, which grows by a row as each run finishes. docs/tune.md describes its columns."""

import contextlib
import csv
import io
import itertools
import json
import math
import os
import re
import unicodedata
import weakref
from collections.abc import Iterator, Sequence
from typing import IO, Any

from pflp.files.output import check_output, write_whole
from pflp.files.source import read_bytes
from pflp.lab.plan import Row
from pflp.model.errors import InputError
from pflp.search.methods import METHODS
from pflp.tables.table import FORMULA
from pflp.tables.text import decode, split

FORMAT = "pflp-sweep-2"  # the last cell of each row, so it also shows that the row is whole
_FORMATS = ("pflp-sweep-1", FORMAT)
_ANY_FORMAT = re.compile(rb"pflp-sweep-[0-9]")
# The columns that format 1 lacks. Its runs had these outcomes, and the defaults of these parameters.
_LATER_OUTCOMES = {"hidden": 0, "curve": None}
_LATER_PARAMETERS = ("work_limit", "start_temperature", "end_temperature")
_PLAN = "pflp_plan"  # a column in which the page says what an unfinished sweep was to run
_PLAN_VERSION = 1
ELSEWHERE = "write to another file, or delete this one"
_NOT_A_SWEEP = "this file exists, and is not a sweep's CSV file; write to another file"
_TEXT_COLUMNS = ("instance", "fingerprint", "method", "stopped", "error", "curve", "version", "optimiser", "related")
_LOCKED_FILES: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()
_BYTES_TO_KNOW_IT = 4000
_MOST_TITLE_LINES = 20
_WORDS = {"": None, "true": True, "false": False}


def as_stored(text: str) -> str:
    """What reading a text back gives: one line of valid Unicode."""
    text = text.encode(errors="replace").decode().replace("\0", " ")
    return unicodedata.normalize("NFC", " ".join(text.split()))  # macOS spells accents in file names another way


def encode(
    columns: Sequence[str], rows: Sequence[Row], header: bool = True, plan: dict[str, Any] | None = None
) -> bytes:
    """A `plan` goes into the first row."""
    if plan and rows:
        columns = [*columns, _PLAN]
        rows = [rows[0] | {_PLAN: json.dumps({"version": _PLAN_VERSION} | plan)}, *rows[1:]]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow([*columns, "format"])
    for row in rows:
        cells = [_cell(row.get(column)) for column in columns]
        writer.writerow([*cells, FORMAT])
    return text.getvalue().encode()


def plan_in(data: bytes, name: str) -> dict[str, Any] | None:
    """The plan that `encode` wrote, whichever row holds it now. It is unchecked, and may not even be JSON."""
    for _, row in parse(data, name, [], exactly=False):
        if _PLAN not in row:
            break
        if row[_PLAN]:
            plan: dict[str, Any] = json.loads(row[_PLAN])
            return plan if plan["version"] == _PLAN_VERSION else None
    return None


def is_sweep(data: bytes) -> bool:
    """Whether a file begins with the columns by which a sweep is known, or with a row in its format."""
    beginning = data[:_BYTES_TO_KNOW_IT].replace(b"\0", b"").lower()
    has_header = any(b"fingerprint" in line and b"own_weights" in line for line in beginning.splitlines())
    is_zip = data.startswith(b"PK\3\4")  # whose first file may show through
    return not is_zip and (has_header or bool(_ANY_FORMAT.search(beginning)))


def parse(data: bytes, name: str, columns: Sequence[str], exactly: bool = True) -> Iterator[tuple[int, Row]]:
    """Each row with its line number. A last row that a crash cut short is left out.

    Unless the file must have `exactly` these columns, it may have more, or a title, and may lack `format`.
    """
    data = _without_cut_row(data)
    if not data.strip():
        return
    try:
        text = decode(data, name, None, [])
    except InputError:
        if not exactly:
            raise
        raise InputError(f"{name}: {_NOT_A_SWEEP}") from None
    delimiter, lines = split(text, name)
    lines = ((line, cells) for line, cells in lines if any(cells))
    if not exactly:
        lines = _without_title(lines)
    _, headings = next(lines, (1, []))
    header = _trimmed([heading.lower() for heading in headings], 0)
    if exactly and ("format" not in header or "fingerprint" not in header):
        raise InputError(f"{name}: {_NOT_A_SWEEP}")
    columns = [each for each in columns if each in header or each not in (*_LATER_OUTCOMES, *_LATER_PARAMETERS)]
    wrong_columns = _wrong_columns(header, columns) if exactly else [each for each in columns if each not in header]
    for line, cells in lines:
        if cells == headings:  # files have been joined
            continue
        place = f"{name}, line {line:,}"
        cells = _trimmed(cells, len(header))
        if len(cells) != len(header):
            raise InputError(f"{place}: {len(cells)} cells under {len(header)} columns; mend or drop it")
        row = dict(zip(header, cells, strict=True))
        row_format = row.pop("format", FORMAT)
        if not row_format:
            raise InputError(f"{place}: this is no run, since it has nothing under 'format'; drop it")
        if row_format not in _FORMATS:
            raise InputError(f"{place}: its format is {row_format[:40]!r}, and this pflp reads up to {FORMAT}")
        if wrong_columns:  # only now, since another format would be the better explanation
            break
        yield line, _up_to_date({column: _value(column, cell, delimiter) for column, cell in row.items()})
    if wrong_columns and not exactly:
        raise InputError(f"{name}: a sweep's CSV file has a column {wrong_columns[0]!r}, and this has none")
    if wrong_columns:
        raise InputError(f"{name}: its columns differ from this sweep's, as in {wrong_columns[0][:40]!r}; {ELSEWHERE}")


def _up_to_date(row: Row) -> Row:
    parameters = METHODS[row["method"]].param if row.get("method") in METHODS else {}
    later = _LATER_OUTCOMES | {name: parameters[name].default for name in _LATER_PARAMETERS if name in parameters}
    return row | {name: value for name, value in later.items() if name not in row}


def _without_cut_row(data: bytes) -> bytes:
    earlier_lines, _, last_line = data.rpartition(b"\n")
    has_header = b"fingerprint" in earlier_lines and b"format" in earlier_lines
    return earlier_lines if has_header and not _ANY_FORMAT.search(last_line) else data


def _without_title(lines: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    first = list(itertools.islice(lines, _MOST_TITLE_LINES))
    headers = (index for index, (_, cells) in enumerate(first) if "fingerprint" in map(str.lower, cells))
    return itertools.chain(first[next(headers, 0) :], lines)


def _wrong_columns(header: list[str], columns: Sequence[str]) -> list[str]:
    """Those that are missing or extra, or else those that stand twice."""
    missing_or_extra = sorted((set(header) - {_PLAN}) ^ {*columns, "format"})
    return missing_or_extra or [column for column in header if header.count(column) > 1]


def _close_in_child() -> None:
    """A forked worker shares its parent's locks, and would hold them after the parent is killed."""
    for file in list(_LOCKED_FILES):
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)


class SweepFile:
    """The file, held against other sweeps while it is open."""

    def __init__(self, path: str | os.PathLike[str], columns: Sequence[str]) -> None:
        self.path = check_output(path)
        self.columns = columns
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"{path}: a sweep must be able to read its rows back, so name an ordinary file")
        self._file = self._open()

    def read(self) -> Iterator[tuple[int, Row]]:
        return parse(read_bytes(self.path), str(self.path), self.columns)

    def append(self, row: Row) -> None:
        data = encode(self.columns, [row], header=False)
        with self._writing():
            while data:
                written = self._file.write(data)
                data = data[written:]

    def replace(self, rows: Sequence[Row]) -> None:
        data = encode(self.columns, rows)
        self.close()  # Windows cannot replace an open file
        write_whole(self.path, data)
        self._file = self._open()

    def close(self) -> None:
        self._file.close()

    def _open(self) -> IO[bytes]:
        with self._writing():
            file = self.path.open("ab", buffering=0)
        _LOCKED_FILES.add(file)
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
    if column in _TEXT_COLUMNS:
        if cell.startswith("'") and FORMULA.match(cell):
            cell = cell[1:]
        return as_stored(cell) or None
    if re.fullmatch(r"[0-9]{1,19}", cell):
        return int(cell)
    with contextlib.suppress(ValueError):
        number = float(cell if delimiter == "," else cell.replace(",", "."))
        if math.isfinite(number):
            return number
    return _WORDS.get(cell.lower(), cell)


def _trimmed(cells: list[str], least: int) -> list[str]:
    """Without the empty cells that a spreadsheet adds on the right."""
    while len(cells) > least and not cells[-1]:
        cells.pop()
    return cells
