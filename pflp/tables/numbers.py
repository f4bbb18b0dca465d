"""Numbers as people type them: with decimal commas, grouped thousands, signs and units."""

import math
import re
from collections.abc import Iterable
from typing import Any

_BLANK = {"", "na", "n/a", "#n/a", "nan", "none", "null", "-", "–", "—", "?", ".", "..", "<na>"}
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("+"), ord("9") + 1)}
_DECORATION = str.maketrans({"−": "-"} | _FULL_WIDTH | dict.fromkeys(" \u00a0\u202f\u2009'’$€£¥%°"))
_LONGEST = 400  # characters in a number
_CLEAR_LEAD = 50  # cells; once one decimal mark leads by more, the rest are not read


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}"  # 1,234,567, and India's 12,34,567
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:(?:{digits})(?:e[-+]?\d+)?|inf(?:inity)?)")


_GROUP_MARKS = {".": ",", ",": "."}  # for each decimal mark
_PATTERNS = {decimal: _number_pattern(decimal, group) for decimal, group in _GROUP_MARKS.items()}


def is_blank(cell: Any) -> bool:
    """Whether a cell in a column of numbers says that there is none."""
    return cell is None or str(cell).strip().lower() in _BLANK


def number(cell: Any, decimal: str) -> float:
    """A cell's value with this decimal mark, or NaN. 33.9°S and (33.9) are negative."""
    if not isinstance(cell, str):
        try:
            return float(cell)
        except (TypeError, ValueError, OverflowError):
            return math.nan
    if decimal == "." and "_" not in cell:  # the usual case; but Python would read 1_000
        try:
            return float(cell)
        except ValueError:
            pass
    sign, typed = _split_off_sign(cell.translate(_DECORATION).lower())
    if len(typed) > _LONGEST or not _PATTERNS[decimal].fullmatch(typed):
        return math.nan
    return sign * float(typed.replace(_GROUP_MARKS[decimal], "").replace(decimal, "."))


def _split_off_sign(typed: str) -> tuple[int, str]:
    """The sign that brackets or a compass letter give a number, and the rest of it."""
    if typed.startswith("(") and typed.endswith(")"):
        return -1, typed[1:-1]
    if typed.endswith(("s", "w")):
        return -1, typed[:-1]
    if typed.endswith(("n", "e")):
        return 1, typed[:-1]
    return 1, typed


def is_number(cell: Any) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that most of these cells need, or None if each can be read with both, as 1,234 can."""
    lead_of_point = 0
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            if math.isnan(number(cell, ",")):
                lead_of_point += 1
            if math.isnan(number(cell, ".")):
                lead_of_point -= 1
            if abs(lead_of_point) > _CLEAR_LEAD:
                break
    if lead_of_point == 0:
        return None
    return "." if lead_of_point > 0 else ","
