"""Limits on input, each checked before the memory is allocated. docs/formats.md lists them."""

import numbers
import operator
from typing import Any

from pflp.model.errors import InputError

FILE_BYTES = 400_000_000
UNPACKED_BYTES = 400_000_000
ARCHIVE_FILES = 10_000
POINTS = 2_000_000
SEED = 2**63 - 1  # the largest that a kernel can hold
POSITIONS = 64
LABELS = 16_000_000
CONFLICTS = 50_000_000
TEXT_LENGTH = 1_000
SWEEP_RUNS = 1_000_000
COURSE_BYTES = 1_000_000
COURSE_LESSONS = 100
COURSE_CHOICES = 12  # of one question

# One server holds many visitors, and a browser has to draw what they load.
PAGE_BYTES = 100_000_000
PAGE_POINTS = 100_000
PAGE_CONFLICTS = 5_000_000
PAGE_SWEEP_RUNS = 20_000
PAGE_OPENED_RUNS = 100_000  # of a sweep that ran elsewhere


def check(count: int, limit: int, what: str, where: str = "") -> None:
    """Refuse a count above its limit: "map.csv: 3,000,000 points, and the limit is 2,000,000"."""
    if count > limit:
        place = f"{where}: " if where else ""
        raise InputError(f"{place}{count:,} {what}, and the limit is {limit:,}")


def whole(value: Any, name: str, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`, or an error that names it."""
    if not is_whole(value) or not low <= operator.index(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {str(value)[:40]}")
    return operator.index(value)


def is_whole(value: Any) -> bool:
    """Whether `value` is an integer, of Python's or NumPy's, and not a truth value."""
    try:
        operator.index(value)
    except TypeError:
        return False
    return not isinstance(value, bool)


def real(value: Any, name: str, low: float, high: float) -> float:
    """`value` as a float from `low` to `high`, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {str(value)[:40]}")
    return float(value)
