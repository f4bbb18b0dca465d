"""How large each label's box is: as the table gives it, or as its text measures."""

from dataclasses import replace

import numpy as np

from pflp.labelling.options import PAGE_SIDE
from pflp.labelling.styles import Styles
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.tables.points import TablePoints
from pflp.tables.table import Table


def given_sizes(table: Table, points: TablePoints, given: dict[str, Array]) -> Array:
    """The width and height that the table gives each label, or NaN."""
    absent = np.full(len(points.texts), np.nan)
    sizes = np.column_stack([given.get("box_width", absent), given.get("box_height", absent)])
    has_text = np.array([bool(text) for text in points.texts], bool)
    is_wrong = has_text & ((sizes < 0) | (sizes > PAGE_SIDE)).any(axis=1)
    if is_wrong.any():
        where = table.where(int(is_wrong.argmax()))
        raise InputError(f"{where}: a box's sides must be above 0 and at most {PAGE_SIDE:,}")
    return sizes


def without_flat_boxes(points: TablePoints, own_sizes: Array) -> TablePoints:
    """A row whose box has a side of 0 gets no label."""
    is_flat = (own_sizes == 0).any(axis=1) & (points.faults == "")
    return replace(points, faults=np.where(is_flat, "box with a side of 0", points.faults))


def box_sizes(own_sizes: Array, points: TablePoints, styles: Styles) -> Array:
    """Each label's width and height: as given, measured where none is, and NaN for an unusable row."""
    sizes = own_sizes.copy()
    rows = np.flatnonzero(np.isnan(sizes).any(axis=1))
    measured = styles.sizes(points.texts, rows)
    sizes[rows] = np.where(np.isnan(sizes[rows]), measured, sizes[rows])
    sizes[points.faults != ""] = np.nan
    return sizes
