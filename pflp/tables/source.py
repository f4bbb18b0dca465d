"""What the reader of each format is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pflp.model import limits
from pflp.model.errors import InputError, advice
from pflp.tables.columns import plain

MOST_CELLS = 16_000_000
MOST_COLUMNS = 2_000
READING = ("encoding", "decimal", "sheet", "header")  # the options that settle an ambiguous file

Columns = dict[str, list[Any]]  # the cells under each heading


class Contents(NamedTuple):
    columns: Columns
    lines: list[int] | None = None  # of each row, if the file has lines
    delimiter: str | None = None


@dataclass(frozen=True)
class SourceFile:
    """A file that is being read: its name, the user's options and the limits. Readers add their warnings to `notes`."""

    name: str
    encoding: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    most_rows: int = limits.POINTS
    unpacked: int = limits.UNPACKED_BYTES
    notes: list[str] = field(default_factory=list)

    def check_size(self, rows: int, columns: int) -> None:
        limits.check(rows, self.most_rows, "rows", self.name)
        limits.check(columns, MOST_COLUMNS, "columns", self.name)
        limits.check(rows * columns, MOST_CELLS, "cells", self.name)

    def wanted_part(self, titles: list[str], noun: str) -> int | None:
        """Which of a file's sheets, layers or tables the sheet option picks, if it is given."""
        if not self.sheet:
            return None
        for index, title in enumerate(titles):
            if plain(title) == plain(self.sheet):
                return index
        if str(self.sheet).isdecimal() and 1 <= int(self.sheet) <= len(titles):
            return int(self.sheet) - 1
        raise InputError(f"{self.name}: there is no {noun} {self.sheet!r}; it has {listing(titles)}")

    def note_part(self, titles: list[str], noun: str, read: str) -> None:
        remedy = advice(", and {sheet} picks another")
        self.notes.append(f"{self.name} has the {noun}s {listing(titles)}; {read!r} was read{remedy}")


def listing(names: list[Any], most: int = 20) -> str:
    """Names in quotes, for a message: "'Essen', 'Bonn' and 2 more"."""
    listed = ", ".join(repr(str(name)[:40]) for name in names[:most])
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed
