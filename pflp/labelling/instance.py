"""A table of points as the paper's problem, for `pflp.read`, Watch and Tune."""

import logging
import warnings
from collections.abc import Callable
from pathlib import PurePath

import numpy as np

from pflp.labelling.fonts import DEFAULT_FONT, Font
from pflp.labelling.notes import unusable_rows
from pflp.labelling.options import Options
from pflp.labelling.page import lay_out
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.tables.points import read_points
from pflp.tables.table import parse_table

_ROOM = 8  # the area of the page, over that of its labels
_LEAST_ZOOM = 0.3  # of the usual page, however few the labels


def table_instance(
    data: bytes,
    name: str,
    warn: Callable[[str], object] = warnings.warn,
    *,
    most_rows: int = limits.POINTS,
    unpacked: int = limits.UNPACKED_BYTES,
) -> Instance:
    """The instance for a table file's bytes, on a page that grows with its labels. Unusable rows are left out."""
    table = parse_table(data, name, most_rows=most_rows, unpacked=unpacked)
    points = read_points(table, "auto", None, None, None)
    guessed = ", ".join(f"{role} from {column!r}" for role, column in points.columns.items())
    logging.getLogger("pflp.tables").info("%s: took %s", name, guessed)  # the commands show it
    usable = np.flatnonzero(points.faults == "")
    texts = [points.texts[row] for row in usable]
    sizes = Font(DEFAULT_FONT, texts).sizes(texts, Options.font_size)
    page, xy = lay_out(points.coordinates[usable], points.kind, size=None, margin=0, titles=("", ""))
    area_wanted = _ROOM * sizes.prod(axis=1).sum()
    xy *= max(np.sqrt(area_wanted / np.prod(page.size)), _LEAST_ZOOM)
    for note in (*table.notes, *unusable_rows(table, points.faults)):
        warn(note)
    try:
        return Instance.from_points(xy, sizes, gap=1.0, name=PurePath(name).stem, names=tuple(texts))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
