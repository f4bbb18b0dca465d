"""Numbers as people type them: with decimal commas, grouped thousands, signs and units."""

import math
import re
from collections.abc import Iterable
from typing import Any

_BLANK = {"", "na", "n/a", "#n/a", "nan", "none", "null", "-", "–", "—", "?", ".", "..", "<na>"}
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("+"), ord("9") + 1)}
_DECORATION = str.maketrans({"−": "-"} | _FULL_WIDTH | dict.fromkeys(" \u00a0\u202f\u2009'’$€£¥%°"))
_FORM = r"[-+]?(?:(?:[1-9]\d{0,2}(?:G\d{2,3})*G\d{3}|\d+)(?:M\d*)?|M\d+)(?:e[-+]?\d+)?|[-+]?inf(?:inity)?"
_FORMS = {mark: re.compile(_FORM.replace("M", f"[{mark}]").replace("G", f"[{group}]")) for mark, group in (".,", ",.")}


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
    if decimal == "." and "_" not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    typed, sign = cell.translate(_DECORATION).lower(), 1
    if typed.startswith("(") and typed.endswith(")"):
        typed, sign = typed[1:-1], -1
    elif typed.endswith(("n", "e", "s", "w")):
        typed, sign = typed[:-1], -1 if typed[-1] in "sw" else 1
    if len(typed) > 400 or not _FORMS[decimal].fullmatch(typed):
        return math.nan
    return sign * float(typed.replace("," if decimal == "." else ".", "").replace(",", "."))


def is_number(cell: Any) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that most of these cells need, or None if each can be read with both, as 1,234 can."""
    votes = 0
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            votes += math.isnan(number(cell, ",")) - math.isnan(number(cell, "."))
            if abs(votes) > 50:
                break
    return None if votes == 0 else "." if votes > 0 else ","
