"""Columns that are split by white space alone."""

import re
from collections import Counter
from collections.abc import Callable

from pflp.tables.numbers import is_blank, is_number
from pflp.tables.pairs import split_pair

Splitter = Callable[[str], list[str]]

_QUOTED = r'"(?:[^"]|"")*+"(?!\S)'
_WORD = re.compile(rf"^(?:#|%|//)\s*\S*|{_QUOTED}|\S+")  # a comment's mark stays with its first word
_WORDS_BEFORE_GAP = re.compile(rf"{_QUOTED}|\S+(?: [^\s\"]\S*)*")
_NO_DELIMITER = re.compile(rf"(?<=\d),(?=\d)|(?<!\S){_QUOTED}")  # a decimal comma, or a whole word in quotes
_WORDS_JUDGED = 50  # at the start of a line


def is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether more of these lines have numbers between spaces than have the delimiter."""
    spaced = delimited = 0
    for line in lines:
        has_numbers = _has_coordinates(_at_every_gap(line))
        spaced += has_numbers
        delimited += delimiter in (_NO_DELIMITER.sub("", line) if has_numbers else line)
    return spaced > delimited


def best_splitter(lines: list[str]) -> Splitter:
    """The way of splitting that gives the most rows of one width, and then the most numbers."""

    def regularity(splitter: Splitter) -> tuple[int, int]:
        rows = [splitter(line) for line in lines]
        widths = Counter(len(cells) for cells in rows if _has_coordinates(cells))
        usual = max(widths, key=widths.__getitem__, default=0)
        regular = [cells for cells in rows if len(cells) == usual]
        return len(regular), sum(map(_count_numbers, regular))

    return max((_at_wide_gaps, _at_every_gap, _at_gaps_by_numbers), key=regularity)


def _at_wide_gaps(line: str) -> list[str]:
    """In aligned columns, a single space lies within a name."""
    return [_unquoted(cell) for cell in _WORDS_BEFORE_GAP.findall(line)]


def _at_every_gap(line: str) -> list[str]:
    return [_unquoted(cell) for cell in _WORD.findall(line.strip())]


def _at_gaps_by_numbers(line: str) -> list[str]:
    """In a row of data, words with a single space between them are one name."""
    found = list(_WORD.finditer(line.strip()))
    words = [word[0] for word in found]
    if not _count_numbers(words) and not any(map(is_blank, words)):
        return _at_every_gap(line)
    cells: list[list[str]] = []
    name_end = None  # of the word before, if that is part of a name
    for word, place in zip(words, found, strict=True):
        is_name = not (word.startswith('"') or is_number(word) or is_blank(word))
        if is_name and name_end == place.start() - 1:
            cells[-1].append(word)
        else:
            cells.append([word])
        name_end = place.end() if is_name else None
    return [_unquoted(" ".join(cell)) for cell in cells]


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip()
    return cell


def _count_numbers(cells: list[str]) -> int:
    return sum(is_number(_unquoted(cell)) for cell in cells[:_WORDS_JUDGED])


def _has_coordinates(cells: list[str]) -> bool:
    return _count_numbers(cells) > 1 or (len(cells) > 1 and any(map(split_pair, cells[:_WORDS_JUDGED])))
