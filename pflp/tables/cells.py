"""Cells and headings as the text that is shown."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from pflp.model import limits

# Not allowed in XML, or not drawn. Tabs become spaces.
CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NEWLINES = re.compile("\r\n?|[\u2028\u2029]")


def as_text(cell: Any) -> str:
    """A cell without control characters or padding. 7.0 is "7", and a date has no time unless it was given one."""
    text = str(cell)
    if isinstance(cell, float):
        return text.removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return text.removesuffix(" 00:00:00")
    if not text.isprintable():
        text = CONTROLS.sub(" ", _NEWLINES.sub("\n", text))
    return text.strip()


def as_headings(cells: Iterable[Any]) -> list[str]:
    """A heading of its own for each column: one line of text, or "column 3" if it has none."""
    headings: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        heading = " ".join(as_text(cell)[: limits.TEXT_LENGTH].split()) or f"column {number}"
        while heading in headings:
            heading = f"{heading} ({number})"
        headings[heading] = None
    return list(headings)


def is_unnamed(heading: Any) -> bool:
    return bool(re.fullmatch(r"column \d+", str(heading)))
