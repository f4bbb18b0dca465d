"""Where a table starts: which of its first rows is the header, if any is."""

import re
from collections import Counter
from typing import Any, NamedTuple

from pflp.tables.columns import TEXTS, Fit, find, matches, named_axes, names_axes
from pflp.tables.numbers import is_blank, is_number
from pflp.tables.pairs import is_number_or_pair, split_pair

Row = list[Any]


class Start(NamedTuple):
    headings: Row  # blank if the file has none
    header: int | None  # the rows are counted from 0
    body: int
    numeric: set[int]  # the columns that hold numbers


def find_start(rows: list[Row], lines: list[int], is_text: bool, has_header: bool | None) -> Start:
    """The header is the row that names the axes, or else one with words above the columns of numbers."""
    full_rows = _full_rows(rows)
    naming_axes = [row for row, cells in enumerate(rows) if names_axes(cells) and has_header in (None, True)]
    may_be_data = [row for row in full_rows[1 if has_header else 0 :] if row not in naming_axes[:1]]
    first_data = next((row for row in may_be_data if is_data(rows[row])), None)
    if first_data is None and has_header in (None, True):
        header = next((row for row in naming_axes if not is_comment(rows[row])), full_rows[0])
        return Start(rows[header], header, header + 1, set())

    first_data = full_rows[0] if first_data is None else first_data
    width = len(rows[first_data])
    numeric = {place for place, cell in enumerate(rows[first_data]) if is_number_or_pair(cell)}
    headings = rows
    if is_text:  # in a sheet, each heading stands above its column
        headings = [_over_row_names(rows[row], rows[row + 1 :]) for row in range(first_data)]
    above = [row for row, cells in enumerate(rows[:first_data]) if not (is_comment(cells) or _is_remark(cells))]
    comments = [row for row in range(first_data) if is_comment(rows[row]) and len(rows[row]) == width]
    with_words = [row for row in above if _has_words_over(headings[row], numeric)]
    full = [row for row in with_words if row in full_rows]
    full.sort(key=lambda row: lines[row + 1] > lines[row] + 1)  # one above an empty line is rather a title
    likeliest_first = [
        *(row for row in reversed(naming_axes) if row in above),
        *(row for row in reversed(naming_axes) if row < first_data and len(rows[row]) == width),
        *(row for row in full if named_axes(rows[row]) or matches(rows[row], TEXTS, Fit.WHOLE)),
        *(row for row in full if len(headings[row]) == width),
        *full,
        *reversed(with_words),
        *(row for row in reversed(comments) if _has_words_over(rows[row], numeric)),
    ]
    if has_header or (likeliest_first and has_header is None):
        header = next(iter(likeliest_first), full_rows[0])
        return Start(headings[header], header, header + 1, numeric)

    last_number = max(numeric, default=0)
    body = next((row for row in above if count_filled(rows[row]) > 1 and len(rows[row]) > last_number), first_data)
    alike = [cells for cells in rows[first_data:] if _has_numbers_in(cells, numeric)]
    return Start([""] * max([width, *map(len, alike)]), None, body, numeric)


def is_data(cells: Row) -> bool:
    """Whether a row holds two numbers. Years do not count, since they also head columns."""
    if is_comment(cells):
        return False
    return sum(is_number(cell) and not _is_year(cell) for cell in cells) > 1 or any(map(split_pair, cells))


def is_comment(cells: Row) -> bool:
    """Whether a row starts with # and a space, or with # and holds no number. #1 and #maps can be names."""
    first = cells[0]
    if not isinstance(first, str) or not first.startswith("#") or is_blank(first):
        return False
    return first.startswith("# ") or not any(is_number_or_pair(cell) for cell in cells)


def count_filled(cells: Row) -> int:
    return len(cells) - cells.count("")


def _is_remark(cells: Row) -> bool:
    """Whether a row is like "Name: berlin52". Headings that all end in a colon are not."""
    has_key = str(cells[0]).endswith(":") or str(cells[min(1, len(cells) - 1)]).startswith(":")
    return has_key and not str(cells[-1]).endswith(":")


def _full_rows(rows: list[Row]) -> list[int]:
    """The rows, other than comments, with as many filled cells as is usual in the later half."""
    widths = {row: count_filled(cells) for row, cells in enumerate(rows) if not is_comment(cells)}
    if not widths:
        return [0]
    counts = Counter(list(widths.values())[len(widths) // 2 :])
    usual = max(counts, key=lambda width: (counts[width], width))
    if data_widths := [width for row, width in widths.items() if is_data(rows[row])]:
        usual = min(usual, max(data_widths))  # a long footer must not outweigh a few rows
    full_rows = []
    for row, width in widths.items():
        has_blank_corner = rows[row][0] == "" and usual > 2  # as pandas and R write above an index
        if width >= (usual - 1 if has_blank_corner else usual):
            full_rows.append(row)
    return full_rows


def _over_row_names(cells: Row, below: list[Row]) -> Row:
    """R writes no heading above its row names, so its header is one cell short. That cell is put in."""
    longer = [row for row in below if len(row) == len(cells) + 1]
    if len(cells) < 2 or not any(map(is_data, longer)):
        return cells
    data = list(filter(is_data, below))
    if any(row not in longer for row in data) or all(row[-1] == "" for row in data):
        return cells
    shifted = ["", *cells]
    name = find(cells, TEXTS)
    loses_its_names = name is not None and is_number(data[0][shifted.index(name)]) and not is_number(data[0][0])
    return cells if loses_its_names else shifted


def _has_words_over(cells: Row, numeric: set[int]) -> bool:
    """Whether a row has a word or a year above most of the columns of numbers."""
    places = numeric - {0} if cells[0] == "" else numeric
    over = [cells[place] for place in places if place < len(cells)]
    words = sum(_is_year(cell) or not (is_blank(cell) or is_number_or_pair(cell)) for cell in over)
    return count_filled(cells) > 1 and words > len(places) / 2


def _has_numbers_in(cells: Row, places: set[int]) -> bool:
    return all(place < len(cells) and is_number(cells[place]) for place in places)


def _is_year(cell: Any) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", str(cell)))
