"""Finding the row that a click or some typed letters mean."""

import re
import unicodedata

import numpy as np
import pandas as pd

from pflp.model.errors import InputError
from pflp.tables.columns import plain

_MARKED_LETTER = re.compile(r"LATIN SMALL (?:LETTER|LIGATURE) (?:DOTLESS )?(?P<letters>[A-Z]{1,2})(?: WITH .*)?")
_SPELLED_OUT = {"ð": "d", "þ": "th", "ə": "e", "\N{RIGHT SINGLE QUOTATION MARK}": "'", "-": " "}


def row_at(labels: pd.DataFrame, x: float, y: float, within: float) -> int | None:
    """The nearest marker, if it is within reach. A place that is left out has none, and must be found by name."""
    distances = np.where(labels["drawn"], np.hypot(labels["x"] - x, labels["y"] - y), np.inf)
    return int(distances.argmin()) if distances.min(initial=np.inf) <= within else None


def next_row_with(labels: pd.DataFrame, words: str, after: int | None) -> int:
    """The next label with this text, or else the next that contains it."""
    texts = _as_typed([words, *labels["text"]])
    wanted = texts.pop(0)
    for rows in (
        [row for row, text in enumerate(texts) if text == wanted],
        [row for row, text in enumerate(texts) if wanted in text],
    ):
        if rows:
            return next((row for row in rows if after is None or row > after), rows[0])
    raise InputError(f"No label contains {words[:40]!r}.")


def _as_typed(texts: list[str]) -> list[str]:
    """The texts as a keyboard without accents gives them. Unicode splits no accent off letters such as ł and ø."""
    texts = list(map(plain, texts))
    base_letters = dict(_SPELLED_OUT)
    for letter in set().union(*texts):
        if marked := _MARKED_LETTER.fullmatch(unicodedata.name(letter, "")):
            base_letters[letter] = marked["letters"].lower()
    replacements = str.maketrans(base_letters)
    return [text.translate(replacements) for text in texts]
