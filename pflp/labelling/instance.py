"""A table of points as the paper's problem, for `pflp.read`, Watch and Tune."""

import logging
import warnings
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from pflp.labelling.fonts import DEFAULT_FONT, Font
from pflp.labelling.notes import unusable_rows
from pflp.labelling.options import Options
from pflp.labelling.page import lay_out
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.tables.points import read_points
from pflp.tables.table import Table

_ROOM = 8  # the area of the page, over that of its labels
_GREATEST_PRIORITY = 1e100
_LEAST_ZOOM = 0.3  # of the usual page, however few the labels


def table_instance(
    table: Table,
    warn: Callable[[str], object] = warnings.warn,
    *,
    x: Any = None,
    y: Any = None,
    text: Any = None,
    font_size: float = Options.font_size,
    p: int = 4,
) -> Instance:
    """The instance for a table, on a page that suits its labels at the usual font size. Unusable rows are left out."""
    points = read_points(table, "auto", x, y, text)
    usable = np.flatnonzero(points.faults == "")
    left_out = unusable_rows(table, points.faults)
    if not len(usable):
        causes = (left_out or ["there are no rows"]) + table.notes
        raise InputError(f"{table.name}: it has no usable points: {'; '.join(causes)}")
    guessed = ", ".join(f"{role} from {column!r}" for role, column in points.columns.items())
    logging.getLogger("pflp.tables").info("%s: took %s", table.name, guessed)  # the commands show it
    texts = [points.texts[row] for row in usable]
    sizes = Font(DEFAULT_FONT, texts).sizes(texts, Options.font_size)
    page, xy = lay_out(points.coordinates[usable], points.kind, size=None, margin=0, titles=("", ""))
    area_wanted = _ROOM * sizes.prod(axis=1).sum()
    xy *= max(np.sqrt(area_wanted / np.prod(page.size)), _LEAST_ZOOM)
    sizes = sizes * (font_size / Options.font_size)
    for note in (*points.notes, *left_out):
        warn(note)
    try:
        instance = Instance.from_points(xy, sizes, p, gap=1.0, name=PurePath(table.name).stem, names=tuple(texts))
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    return instance.with_priority(_priority(table, usable, points.columns))


def _priority(table: Table, rows: Array, taken: dict[str, Any]) -> Array | None:
    """From a column such as population. Nobody asked for it, so it never refuses a table: a bad cell gets the least."""
    column = table.likely_priority()
    if column is None or column in taken.values():
        return None
    try:
        values = table.numbers(column)[rows]
    except InputError:  # 1,200 may be a thousand times 1.2
        return None
    is_usable = (values >= 0) & (values <= _GREATEST_PRIORITY)
    if not values[is_usable].any():
        return None
    logging.getLogger("pflp.tables").info("%s: took priority from %r", table.name, column)
    return np.where(is_usable, values, values[is_usable].min())
