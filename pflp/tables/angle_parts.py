"""An angle that is spread over neighbouring columns: degrees, and then minutes, seconds or a compass letter."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pflp.model.jit import Array
from pflp.tables import columns as names
from pflp.tables.numbers import any_number, is_blank

# A heading's last word, in the order of the columns, and how many such units make a degree.
_SIXTIETHS = ((re.compile("m|min|minut.*"), 60), (re.compile("s|sec|sek|se[ckg][ou]nd.*"), 3600))
_LETTERS = {"longitude": ("E", "W"), "latitude": ("N", "S")}  # the positive one first
_ROWS_JUDGED = 200


class AngleParts(NamedTuple):
    axis: str  # "longitude" or "latitude"
    degrees: Any
    sixtieths: dict[Any, int]
    compass: Any | None

    @property
    def columns(self) -> list[Any]:
        return [self.degrees, *self.sixtieths, *([] if self.compass is None else [self.compass])]


def angle_parts(frame: pd.DataFrame, degrees: Any, axis: str) -> AngleParts:
    """The columns after `degrees` that belong to it."""
    columns = list(frame.columns)
    followers = columns[columns.index(degrees) + 1 :]
    first_rows = frame.head(_ROWS_JUDGED)
    sixtieths = {}
    if not (_numbers(first_rows[degrees]) % 1 > 0).any():
        for follower, (last_word, per_degree) in zip(followers, _SIXTIETHS, strict=False):
            words = names.words(follower)
            if not words or not last_word.fullmatch(words[-1]):
                break
            sixtieths[follower] = per_degree
    compass = next(iter(followers[len(sixtieths) :]), None)
    letters = set() if compass is None else set(_letters(first_rows[compass])) - {""}
    is_compass = letters and letters <= set(_LETTERS[axis])
    return AngleParts(axis, degrees, sixtieths, compass if is_compass else None)


def whole_angles(frame: pd.DataFrame, parts: AngleParts, degrees: Array) -> Array:
    """The angles in degrees. An empty cell among the minutes or seconds counts as 0."""
    angles = np.abs(degrees)
    for column, per_degree in parts.sixtieths.items():
        cells = [0 if is_blank(cell) else cell for cell in frame[column]]
        angles += np.abs(_numbers(cells)) / per_degree
    is_negative = np.signbit(degrees)  # -0 degrees too
    if parts.compass is not None:
        _, negative_letter = _LETTERS[parts.axis]
        is_negative |= np.array(_letters(frame[parts.compass])) == negative_letter
    return np.where(is_negative, -angles, angles)


def _numbers(cells: Any) -> Array:
    values = np.array([any_number(cell) for cell in cells], float)
    return np.where(np.isinf(values), np.nan, values)


def _letters(cells: Any) -> list[str]:
    return ["" if is_blank(cell) else str(cell).strip().upper() for cell in cells]
