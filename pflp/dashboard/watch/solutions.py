"""A solution as a table with a row for each point: written by Watch, and read from it or from any other solver."""

import contextlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from pflp.model.cost import HIDDEN, count
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import counted, point_name, position_names
from pflp.tables.table import Table
from pflp.tables.writing import as_cell, csv_bytes

_VERSION = 2  # which adds hidden labels
_SAME_PLACE = 1e-3  # of the map's size. A spreadsheet may have rounded the coordinates.


def solution_csv(instance: Instance, positions: Array) -> bytes:
    """A hidden label has the position -1, and no box."""
    positions = positions.astype(int)
    assert instance.geometry
    points = np.arange(instance.n)
    table = pd.DataFrame(
        {
            "point": points,
            "name": [as_cell(point_name(instance, point)) for point in range(instance.n)],
            "position": positions,
            "place": np.array([*position_names(instance), "hidden"])[positions],
            "in_conflict": count(instance, positions)[0] > 0,
        }
    )
    table[["x", "y"]] = instance.geometry.points
    boxes = instance.geometry.boxes[points * instance.p + positions]
    table[["x0", "y0", "x1", "y1"]] = np.where((positions == HIDDEN)[:, None], np.nan, boxes)
    table["format_version"] = _VERSION
    return csv_bytes(table)


class SolutionFile(NamedTuple):
    table: Table

    @staticmethod
    def is_one(table: Table) -> bool:
        """Whether the table has the columns `point` and `position`, and they hold numbers."""
        with contextlib.suppress(InputError):
            return all(table.is_numeric(table.column(name, name)) for name in ("point", "position"))
        return False

    def positions_on(self, instance: Instance) -> Array:
        table = self.table
        if len(table.frame) != instance.n:
            raise self._of_another_instance(f"it has {counted(len(table.frame), 'point')}, not {instance.n:,}")
        points = self._whole_numbers("point", 0, instance.n - 1)
        table.refuse_cells(table.column("point", "point"), pd.Series(points).duplicated(), "each point must come once")
        if not self._has_the_places(instance, points):
            raise self._of_another_instance("its points lie elsewhere")
        positions = np.empty(instance.n, np.int8)
        positions[points] = self._whole_numbers("position", HIDDEN, instance.p - 1)
        return positions

    def _whole_numbers(self, name: str, least: int, most: int) -> Array:
        column = self.table.column(name, name)
        numbers = self.table.numbers(column)
        is_wrong = ~np.isin(numbers, np.arange(least, most + 1))
        self.table.refuse_cells(column, is_wrong, f"a {name} on this map is a whole number from {least} to {most:,}")
        return numbers.astype(np.int64)

    def _has_the_places(self, instance: Instance, points: Array) -> bool:
        """Only Watch's own file can tell. Another solver's x and y, if it has any, may be in other units."""
        assert instance.geometry
        if not {"x", "y", "place", "in_conflict"} <= set(self.table.distinct_columns):
            return True
        places = np.column_stack([self.table.numbers(axis) for axis in "xy"])
        expected = instance.geometry.points[points]
        distances = np.abs(places - expected)[np.isfinite(places)]  # a spoilt cell says nothing of the map
        return bool((distances <= _SAME_PLACE * max(1, np.ptp(expected))).all())

    def _of_another_instance(self, cause: str) -> InputError:
        return InputError(
            f"{self.table.name} is a solution of another map than the one on show: {cause}. Open its instance first."
        )
