"""An instance: n points with p candidate labels each, and the conflicts between those."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from pflp.model import limits
from pflp.model.chance import mix
from pflp.model.errors import InputError
from pflp.model.geometry import Geometry, candidate_boxes, coordinates
from pflp.model.jit import Array, Index, hot_kernel
from pflp.model.overlaps import find_overlaps

_GREATEST_PRIORITY = 1e300  # so that their total is finite
_SOUND, _OWN_POINT, _UNSORTED, _ONE_SIDED = range(4)
_FAULTS = {
    _OWN_POINT: "a label conflicts with a candidate of its own point",
    _UNSORTED: "a label's conflicts are not in rising order",
    _ONE_SIDED: "a conflict is listed on one side only",
}


def check_size(n: Any, p: Any) -> tuple[int, int]:
    """n and p as ints, if an instance may be that large."""
    n = limits.whole(n, "the number of points n", 0, limits.POINTS)
    p = limits.whole(p, "the number of positions p", 1, limits.POSITIONS)
    limits.check(n * p, limits.LABELS, "candidate labels")
    return n, p


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """n points with p candidate labels each, and the conflicts between those labels.

    `read`, `example`, `generate` and `Instance.from_points` make one from a file or from coordinates.

    Parameters
    ----------
    n, p : int
        Label x·p + k is position k of point x.
    indptr, indices : arrays of int
        A label conflicts with `indices[indptr[label] : indptr[label + 1]]`. The instance keeps read-only copies.
    name : str
        What tables and plots call it.
    geometry : Geometry, optional
        Where it is drawn. Searches use the conflicts alone.
    names : sequence of str, optional
        The text of each point's label.
    priority : array of float, optional
        What it costs to hide each point's label: see `with_priority`.

    Raises
    ------
    InputError
        Unless the conflicts are symmetric, sorted and between different points, which the kernels rely on; or if
        the instance passes a limit on size.
    """

    n: int
    p: int
    indptr: Array
    indices: Array
    name: str = "instance"
    geometry: Geometry | None = None
    names: Sequence[str] | None = None
    priority: Array | None = None

    def __post_init__(self) -> None:
        n, p = check_size(self.n, self.p)
        labels = n * p
        indptr, indices = _checked_conflicts(np.asarray(self.indptr), np.asarray(self.indices), n, p)
        for field, value in {"n": n, "p": p, "indptr": indptr, "indices": indices}.items():
            object.__setattr__(self, field, value)
        if self.geometry and (len(self.geometry.points), len(self.geometry.boxes)) != (self.n, labels):
            raise InputError(f"the geometry must have {self.n} points and {labels} boxes")
        if self.names is not None:
            if len(self.names) != self.n or not all(isinstance(name, str) for name in self.names):
                raise InputError(f"names must be {self.n} strings, one for each point")
            limits.check(max(map(len, self.names), default=0), limits.TEXT_LENGTH, "characters in a name")
        if self.priority is not None:
            object.__setattr__(self, "priority", _checked_priority(self.priority, n))

    @classmethod
    def from_points(
        cls,
        points: Any,
        sizes: Any,
        p: int = 4,
        *,
        gap: float = 0.0,
        name: str = "instance",
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """An instance with labels of given sizes round given points.

        Parameters
        ----------
        points : array, shape (n, 2)
            x and y, with y up.
        sizes : array, shape (2,) or (n, 2)
            One width and height for all labels, or one for each point.
        p : 2, 4 or 8
            The candidates lie at the first p of NE, NW, SW, SE, E, N, W and S.
        gap : float
            The distance from a point to its labels, along each axis.
        name : str
            What tables and plots call the instance.
        names : sequence of str, optional
            The text of each point's label.

        Returns
        -------
        Instance
            With its geometry. Boxes that only touch do not conflict.

        Raises
        ------
        InputError
            If an array has the wrong shape or a value that is not finite, or a limit on size is passed.
        """
        points = coordinates(points, 2, "points")
        sizes = coordinates(np.atleast_2d(sizes), 2, "sizes")
        n, p = check_size(len(points), p)
        if len(sizes) not in (1, n):
            raise InputError(f"there are {len(sizes)} sizes for {n} points")
        geometry = Geometry(points, candidate_boxes(points, sizes, p, gap))
        indptr, indices = find_overlaps(geometry.boxes, p)
        return cls(n, p, indptr, indices, name, geometry, names)

    def with_priority(self, values: Any) -> "Instance":
        """A copy in which some labels matter more than others, which only `objective="hidden"` heeds.

        Parameters
        ----------
        values : array of float, or None
            What it costs to hide each point's label, such as its population. With None, each label costs 1.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            Unless there is one finite number of 0 or more for each point.
        """
        return replace(self, priority=values)

    @property
    def conflicts(self) -> int:
        """The number of overlapping pairs of candidate labels."""
        return len(self.indices) // 2

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies in other processes go through the same checks, and so get read-only arrays too."""
        return Instance, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, n={self.n}, p={self.p}, conflicts={self.conflicts})"

    def _repr_html_(self) -> str:
        drawing = self.geometry.kind if self.geometry else "none"
        return html_summary(self.name, {"n": self.n, "p": self.p, "conflicts": self.conflicts, "geometry": drawing})


def check_instance(instance: Any) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance from read, example or generate, not {type(instance).__name__}")


def html_summary(title: str, facts: dict[str, Any]) -> str:
    """A one-row table, for a notebook."""
    head = "".join(f"<td>{html.escape(name)}</td>" for name in facts)
    row = "".join(f"<td>{html.escape(str(value))}</td>" for value in facts.values())
    return f"<table><caption>{html.escape(title)}</caption><thead><tr>{head}</tr></thead><tr>{row}</tr></table>"


def conflict_pairs(indptr: Array, indices: Array) -> tuple[Array, Array]:
    """Both labels of each conflict, once in each direction."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr)), indices


def adjacency(a: Array, b: Array, n: int, p: int) -> tuple[Array, Array]:
    """(indptr, indices) from pairs of labels, given in one direction or both. Pairs within a point are dropped."""
    from scipy import sparse

    keep = a // p != b // p
    matrix = sparse.csr_array((np.ones(keep.sum(), bool), (a[keep], b[keep])), shape=(n * p, n * p))
    matrix = matrix + matrix.T
    matrix.sort_indices()
    return matrix.indptr, matrix.indices


def _checked_conflicts(indptr: Array, indices: Array, n: int, p: int) -> tuple[Array, Array]:
    """The adjacency arrays as the kernels take them."""
    for array in (indptr, indices):
        if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
            raise InputError("indptr and indices must be flat arrays of whole numbers")
    limits.check(len(indices) // 2, limits.CONFLICTS, "conflicts")
    if len(indptr) != n * p + 1 or indptr[0] or indptr[-1] != len(indices) or (indptr[1:] < indptr[:-1]).any():
        raise InputError(f"indptr must rise from 0 to {len(indices)} in n·p + 1 = {n * p + 1} entries")
    if indices.size and not 0 <= indices.min() <= indices.max() < n * p:
        raise InputError("a conflict names a label that does not exist")
    indptr = _frozen(indptr, np.int64)
    indices = _frozen(indices, np.int32)
    if (fault := _first_fault(indptr, indices, p)) != _SOUND:
        raise InputError(_FAULTS[fault])
    return indptr, indices


def _checked_priority(values: Any, n: int) -> Array:
    given = np.asarray(values, None if hasattr(values, "dtype") else object)
    if given.shape != (n,):
        found = f"{len(given):,}" if given.ndim == 1 else f"the shape {given.shape}"
        raise InputError(f"priority must have one number for each of the {n:,} points, and it has {found}")
    if given.dtype.kind in "biuf":
        priority = given.astype(np.float64)
    else:
        priority = np.array([value if isinstance(value, Real | Decimal) else np.nan for value in given], np.float64)
    wrong = np.flatnonzero(~((priority >= 0) & (priority <= _GREATEST_PRIORITY)))
    if len(wrong):
        value = repr(given.tolist()[wrong[0]])[:40]
        raise InputError(f"a priority must be a finite number of 0 or more, and that of point {wrong[0]} is {value}")
    return _frozen(priority, np.float64)


def _frozen(array: Array, dtype: type) -> Array:
    """A read-only array that its giver cannot change either."""
    array = np.array(array, dtype, order="C", copy=True if array.flags.writeable else None)
    array.flags.writeable = False
    return array


@hot_kernel
def _first_fault(indptr: Array, indices: Array, p: int) -> int:
    balance = np.uint64(0)  # each conflict adds its hash from one side and takes it off from the other
    for label in range(len(indptr) - 1):
        first = label - label % p
        for entry in range(indptr[label], indptr[label + 1]):
            other: Index = np.int64(indices[entry])
            if first <= other < first + p:
                return _OWN_POINT
            if entry > indptr[label] and other <= indices[entry - 1]:
                return _UNSORTED
            mixed = mix(min(label, other), max(label, other))
            balance = balance + mixed if label < other else balance - mixed
    return _ONE_SIDED if balance else _SOUND
