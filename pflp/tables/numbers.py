"""Numbers as people type them: with decimal commas, grouped thousands, signs and units, or in degrees and minutes."""

import math
import re
from collections.abc import Iterable
from typing import Any

_BLANK = {"", "na", "n/a", "#n/a", "nan", "none", "null", "-", "–", "—", "?", ".", "..", "<na>", "nat"}
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("+"), ord("9") + 1)}
_LOOK_ALIKES = {"-": "−–", " ": "\u00a0\u202f\u2009", "'": "’‘′´`", '"': "”“″", "°": "º˚"}
_TO_PLAIN = str.maketrans(_FULL_WIDTH | {odd: usual for usual, odds in _LOOK_ALIKES.items() for odd in odds})
_LONGEST = 400  # characters in a number
_CLEAR_LEAD = 50  # cells; once one decimal mark leads by more, the rest are not read
_GROUP_MARKS = {".": ",", ",": "."}  # for each decimal mark
# A small letter counts only after a mark, since 12s is a time.
_COMPASS = re.compile(r"^(?P<before>[NSEW])|(?P<after>[NSEW]|(?<=[°'\"])\s*[nsew])$")


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}|(?:[ ']\d{{3}})+)"  # India has 12,34,567
    decimals = r"(?:\d{3}[ '])*\d+"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}](?:{decimals})?)?|[{decimal}]{decimals}"
    value = rf"(?:{digits})(?:e[-+]?\d+)?|inf(?:inity)?"
    return re.compile(rf"[$€£¥]? *(?P<sign>[-+]?) *[$€£¥]? *(?P<value>{value}) *[$€£¥%°]?", re.IGNORECASE | re.ASCII)


def _angle_pattern(decimal: str) -> re.Pattern[str]:
    """46°12'36", 46d12m36s, 46:12:36, 46-12-36 or 46 12 36. The seconds may be left out."""
    sixtieths = rf"[0-5]?\d(?:[{decimal}]\d+)?|60(?:[{decimal}]0+)?"
    return re.compile(
        r"(?P<sign>[-+]?) *(?P<degrees>\d{1,3})(?: *(?P<mark>°|deg|d) *|[-:]| +)"
        rf"(?P<minutes>{sixtieths})(?: *['m]|(?: *['m] *|[-:]| +)(?P<seconds>{sixtieths}) *(?:\"|''|s)?)?"
    )


_NUMBERS = {decimal: _number_pattern(decimal, group) for decimal, group in _GROUP_MARKS.items()}
_ANGLES = {decimal: _angle_pattern(decimal) for decimal in _GROUP_MARKS}


def is_blank(cell: Any) -> bool:
    """Whether a cell in a column of numbers says that there is none."""
    return cell is None or str(cell).strip().lower() in _BLANK


def number(cell: Any, decimal: str, is_angle: bool = False) -> float:
    """The value of a whole cell with this decimal mark, or NaN. 33.9°S and (33.9) are negative.

    46:12:36 could be a time, so it needs a compass letter or `is_angle`.
    """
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
    if len(cell) > _LONGEST:
        return math.nan
    typed = (cell if cell.isascii() else cell.translate(_TO_PLAIN)).strip()
    if typed.startswith("(") and typed.endswith(")"):
        return -_value(typed[1:-1].strip(), decimal, is_angle)
    letter, rest = split_off_compass(typed)
    value = _value(rest, decimal, is_angle or bool(letter))
    if letter in ("S", "W"):
        return -abs(value)
    return math.nan if letter and value < 0 else value


def split_off_compass(typed: str) -> tuple[str, str]:
    """The compass letter at either end, as a capital or "", and the rest."""
    found = _COMPASS.search(typed)
    if not found:
        return "", typed
    rest = typed[found.end() :] if found["before"] else typed[: found.start()]
    return found[0].strip().upper(), rest.strip()


def _value(typed: str, decimal: str, is_angle: bool) -> float:
    if found := _NUMBERS[decimal].fullmatch(typed):
        digits = found["value"].replace(_GROUP_MARKS[decimal], "").replace(" ", "").replace("'", "")
        return float(found["sign"] + digits.replace(decimal, "."))
    found = _ANGLES[decimal].fullmatch(typed)
    if not found or not (is_angle or found["mark"] in ("°", "deg") or typed.endswith("s")):
        return math.nan
    minutes = float(found["minutes"].replace(decimal, "."))
    seconds = float((found["seconds"] or "0").replace(decimal, "."))
    degrees = int(found["degrees"]) + minutes / 60 + seconds / 3600
    return -degrees if found["sign"] == "-" else degrees


def any_number(cell: Any, is_angle: bool = False) -> float:
    """A cell's value with a decimal point, or else with a decimal comma, or NaN."""
    value = number(cell, ".", is_angle)
    return number(cell, ",", is_angle) if math.isnan(value) else value


def is_number(cell: Any, is_angle: bool = False) -> bool:
    return not math.isnan(any_number(cell, is_angle))


def decimal_mark(cells: Iterable[Any], is_angle: bool = False) -> str | None:
    """The decimal mark that most of these cells need, or None if each can be read with both, as 1,234 can."""
    lead_of_point = 0
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            if math.isnan(number(cell, ",", is_angle)):
                lead_of_point += 1
            if math.isnan(number(cell, ".", is_angle)):
                lead_of_point -= 1
            if abs(lead_of_point) > _CLEAR_LEAD:
                break
    if lead_of_point == 0:
        return None
    return "." if lead_of_point > 0 else ","
