"""What a column's values look like, judged from a sample of them."""

import datetime
import re
from functools import cached_property
from typing import Any

import numpy as np

from pflp.model.jit import Array
from pflp.tables import columns as names
from pflp.tables.cells import is_unnamed
from pflp.tables.numbers import any_number, is_blank, number
from pflp.tables.pairs import split_pair
from pflp.tables.table import Table

_DATE_OR_TIME = re.compile(
    r"(?i)(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[-. ]+[^\W\d]{3,9}[-., ]+\d{2,4}"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z.]* \d\d?,? \d{4}|\d\d?:\d\d(:\d\d)?)([T ]\d.*)?"
)
_NO_NAME = re.compile(r"(?i)https?://.*|true|false", re.DOTALL)
_FEWEST_TO_JUDGE = 3  # rows; two equal or consecutive values may be chance
_YEARS = (1800, 2100)
_NEARLY_ALL = 0.8
_MANY = 0.25
_SMALLEST_IN_METRES = 1_000


class Values:
    def __init__(self, table: Table, column: Any) -> None:
        self.table = table
        self.column = column

    @cached_property
    def sample(self) -> list[Any]:
        return self.table.sample(self.column)

    @cached_property
    def are_numbers(self) -> bool:
        return self.table.is_numeric(self.column)

    @cached_property
    def numbers(self) -> Array:
        is_angle = names.names_an_angle(self.column)
        mark = self.table.decimal_of(self.sample, is_angle) or "."
        values = np.array([number(cell, mark, is_angle) for cell in self.sample], float)
        return values[np.isfinite(values)]

    @cached_property
    def variety(self) -> int:
        """How many different values there are."""
        return len(set(map(str, self.sample)))

    @property
    def are_constant(self) -> bool:
        return self.variety == 1 and len(self.sample) >= _FEWEST_TO_JUDGE

    @property
    def are_sparse(self) -> bool:
        """Whether most cells are empty."""
        spread = self.table.spread(self.column)
        return sum(map(is_blank, spread)) > len(spread) / 2

    @property
    def count_rows(self) -> bool:
        """Whether they start as 1, 2, 3 do. Years are no such count."""
        first = np.array([any_number(cell) for cell in self.table.frame[self.column].head(20)], float)
        if len(first) < _FEWEST_TO_JUDGE or not np.isfinite(first).all() or min(_YEARS) < first[0] < max(_YEARS):
            return False
        return bool(first[0].is_integer() and (np.diff(first) == 1).all())

    @property
    def are_ids(self) -> bool:
        """Whether they only identify rows: by their heading, by leading zeros, or as a first column that counts."""
        if not self.have_decimals(1) and self._is_named_like_a_code():
            return True
        if self.are_numbers and any(re.fullmatch(r"0\d+", str(cell)) for cell in self.sample):
            return True
        return is_unnamed(self.column) and self.column == self.table.frame.columns[0] and self.count_rows

    @cached_property
    def could_be_names(self) -> bool:
        """Whether most are words, and no dates, links, truth values or coordinates."""
        if self.are_numbers or self.are_constant:
            return False
        return sum(map(_could_be_name, self.sample)) > len(self.sample) / 2

    @property
    def could_be_metres(self) -> bool:
        return len(self.numbers) > 0 and bool(np.median(np.abs(self.numbers)) >= _SMALLEST_IN_METRES)

    def lie_within(self, most: float) -> bool:
        """Whether nearly all are numbers of at most this size."""
        return self.are_numbers and bool((np.abs(self.numbers) <= most).sum() >= _NEARLY_ALL * len(self.numbers))

    def passes(self, size: float) -> bool:
        return bool((np.abs(self.numbers) > size).any())

    def have_decimals(self, places: int) -> bool:
        """Whether many need at least this many decimal places."""
        scaled = np.clip(self.numbers, -1e9, 1e9) * 10 ** (places - 1)
        return bool((np.abs(scaled - scaled.round()) > 1e-6).sum() > _MANY * len(scaled))

    def _is_named_like_a_code(self) -> bool:
        """As "id", "Station ID" and "code postal" are, but not "no. of cases" or "price index"."""
        words = names.words(self.column)
        if "".join(words) in names.CODES or names.matches([self.column], names.JOINED_CODES, names.Fit.JOINED):
            return True
        return any(word in names.CODES and word not in ("index", "row", "no") for word in words[:1] + words[-1:])


def _could_be_name(cell: Any) -> bool:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return False
    text = str(cell)[:200]
    return not (_DATE_OR_TIME.fullmatch(text) or _NO_NAME.fullmatch(text) or split_pair(text))
