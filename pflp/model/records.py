"""Records: named numbers that kernels and Python can both change in place, as in `now.f += 1`."""

from typing import Any

import numpy as np

from pflp.model.jit import Array

Record = Any  # an element of an array of records: a view, not a copy


def record_type(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[Any]:
    """The type of a record with these fields."""
    fields = [(name, np.int64) for name in whole] + [(name, np.float64) for name in real]
    return np.dtype((np.record, fields))


def new_record(kind: np.dtype[Any]) -> Record:
    """A record of zeros."""
    return np.zeros(1, kind)[0]


def array_of(record: Record) -> Array:
    """The array of one element in which a record from `new_record` lives. Copying it copies the record."""
    return record.base
