"""An instance: n points with p candidate labels each, and the conflicts between those."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.geometry import Geometry, candidate_boxes, coordinates
from pflp.model.jit import Array, kernel
from pflp.model.overlaps import find_overlaps

_FAULTS = (
    "",
    "a conflict names a label that does not exist",
    "a label conflicts with a candidate of its own point",
    "a label's conflicts are not in rising order",
    "a conflict is listed on one side only",
)


def check_size(n: Any, p: Any) -> None:
    limits.whole(n, "the number of points n", 0, limits.POINTS)
    limits.whole(p, "the number of positions p", 1, limits.POSITIONS)
    limits.check(int(n) * int(p), limits.LABELS, "candidate labels")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Label x·p + k is position k of point x. It conflicts with `indices[indptr[label] : indptr[label + 1]]`.

    The conflicts are symmetric, sorted and between different points. Kernels rely on that, so it is checked here
    and the arrays are read-only.
    """

    n: int
    p: int
    indptr: Array
    indices: Array
    name: str = "instance"
    geometry: Geometry | None = None
    names: Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_size(self.n, self.p)
        labels = self.n * self.p
        indptr, indices = np.asarray(self.indptr), np.asarray(self.indices)
        if any(array.ndim != 1 or (array.size and array.dtype.kind not in "iu") for array in (indptr, indices)):
            raise InputError("indptr and indices must be flat arrays of whole numbers")
        limits.check(len(indices) // 2, limits.CONFLICTS, "conflicts")
        if len(indptr) != labels + 1 or indptr[0] or indptr[-1] != len(indices) or (indptr[1:] < indptr[:-1]).any():
            raise InputError(f"indptr must rise from 0 to {len(indices)} in n·p + 1 = {labels + 1} entries")
        if indices.size and not 0 <= indices.min() <= indices.max() < labels:
            raise InputError(_FAULTS[1])
        checked = {"indptr": _frozen(indptr, np.int64), "indices": _frozen(indices, np.int32)}
        for field, value in {**checked, "n": int(self.n), "p": int(self.p)}.items():
            object.__setattr__(self, field, value)
        if fault := _first_fault(self.indptr, self.indices, self.p):
            raise InputError(_FAULTS[fault])
        if self.geometry and (len(self.geometry.points), len(self.geometry.boxes)) != (self.n, labels):
            raise InputError(f"the geometry must have {self.n} points and {labels} boxes")
        if self.names is not None:
            if len(self.names) != self.n or not all(isinstance(name, str) for name in self.names):
                raise InputError(f"names must be {self.n} strings, one for each point")
            limits.check(max(map(len, self.names), default=0), limits.TEXT_LENGTH, "characters in a name")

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
        """Labels at the first p compass positions. `sizes` is one (width, height), or one for each point."""
        points = coordinates(points, 2, "points")
        sizes = coordinates(np.atleast_2d(sizes), 2, "sizes")
        check_size(len(points), p)
        if len(sizes) not in (1, len(points)):
            raise InputError(f"there are {len(sizes)} sizes for {len(points)} points")
        geometry = Geometry(points, candidate_boxes(points, sizes, p, gap))
        return cls(len(points), p, *find_overlaps(geometry.boxes, p), name, geometry, names)

    @property
    def conflicts(self) -> int:
        """The number of overlapping pairs of candidate labels."""
        return len(self.indices) // 2

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies in other processes go through the same checks, and so get read-only arrays too."""
        return Instance, (self.n, self.p, self.indptr, self.indices, self.name, self.geometry, self.names)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, n={self.n}, p={self.p}, conflicts={self.conflicts})"

    def _repr_html_(self) -> str:
        drawing = self.geometry.kind if self.geometry else "none"
        return html_summary(self.name, {"n": self.n, "p": self.p, "conflicts": self.conflicts, "geometry": drawing})


def html_summary(title: str, facts: dict[str, Any]) -> str:
    """A one-row table, for a notebook."""
    head, row = ("".join(f"<td>{html.escape(str(cell))}</td>" for cell in cells) for cells in (facts, facts.values()))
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


def _frozen(array: Array, dtype: type) -> Array:
    """A read-only array that its giver cannot change either."""
    array = np.array(array, dtype, order="C", copy=True if array.flags.writeable else None)
    array.flags.writeable = False
    return array


@kernel
def _first_fault(indptr: Array, indices: Array, p: int) -> int:
    balance = np.uint64(0)  # each conflict adds its hash from one side and takes it off from the other
    for label in range(len(indptr) - 1):
        first = label - label % p
        for entry in range(indptr[label], indptr[label + 1]):
            other = indices[entry]
            if first <= other < first + p:
                return 2
            if entry > indptr[label] and other <= indices[entry - 1]:
                return 3
            mixed = np.uint64((min(label, other) << 32) + max(label, other)) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
            mixed ^= mixed >> np.uint64(32)
            balance = balance + mixed if label < other else balance - mixed
    return 4 if balance else 0
