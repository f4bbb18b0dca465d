"""Records: named numbers that kernels and Python can both change in place, as in `now.f += 1`."""

from typing import Any

import numpy as np

from pflp.model.jit import Array

Record = Any  # an element of an array of records: a view, not a copy


class _Named(np.void):  # type: ignore[misc]  # NumPy's own records derive from it too
    """A record whose fields are attributes. NumPy's own, `np.record`, takes several times as long to find one."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.fields or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record_type(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[Any]:
    """The type of a record with these fields."""
    fields = [(name, np.int64) for name in whole] + [(name, np.float64) for name in real]
    return np.dtype((_Named, fields))


def new_record(kind: np.dtype[Any]) -> Record:
    """A record of zeros."""
    return np.zeros(1, kind)[0]


def array_of(record: Record) -> Array:
    """The array of one element in which a record from `new_record` lives. Copying it copies the record."""
    return record.base
