"""The overlaps that lie behind the figures on show: a Δ, a waiting point's cost, and a rise in f(S)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pflp.model.cost import HIDDEN, OVERLAP, TENTHS, weights
from pflp.model.instance import Instance
from pflp.model.jit import Array

if TYPE_CHECKING:
    from pflp.replay.shown import ShownState

Pairs = tuple[Array, Array]  # a label, and one that it overlaps
_MOST_TERMS = 6  # that a sum spells out


def among(numbers: Array, others: Array) -> Array:
    """np.isin, which takes ten times as long for the few numbers of a sub-problem."""
    in_order = np.sort(others)
    return np.greater(in_order.searchsorted(numbers, "right"), in_order.searchsorted(numbers))


def overlaps_of(instance: Instance, labels: Array) -> Pairs:
    """Each overlap of these candidates with another point's."""
    starts = instance.indptr[labels]
    counts = instance.indptr[labels + 1] - starts
    earlier = np.cumsum(counts) - counts
    entries = np.repeat(starts - earlier, counts) + np.arange(counts.sum())
    return np.repeat(labels, counts), instance.indices[entries]


def overlaps_with_chosen(instance: Instance, labels: Array, positions: Array) -> Pairs:
    """Each overlap of these candidates with a chosen label. A hidden one overlaps nothing."""
    own, others = overlaps_of(instance, labels)
    is_chosen = positions[others // instance.p] == others % instance.p
    return own[is_chosen], others[is_chosen]


def clashes(instance: Instance, points: Array, positions: Array) -> Pairs:
    """The same, for these points' own chosen labels."""
    points = points[positions[points] != HIDDEN]
    return overlaps_with_chosen(instance, points * instance.p + positions[points], positions)


def counted_in_cost(instance: Instance, point: int, parts: Array) -> Pairs:
    """The pairs of candidates that make up a waiting point's cost."""
    own, others = overlaps_of(instance, point * instance.p + np.arange(instance.p))
    with_parts = among(others // instance.p, parts)
    return own[with_parts], others[with_parts]


def made_outside(shown: "ShownState") -> Pairs:
    """The overlaps that labels moved within R have with labels that the optimiser could not see."""
    parts, positions = shown.parts, shown.working_copy
    moved = parts[positions[parts] != shown.replayed.before.positions[parts]]
    if not shown.ignores_outside or shown.finished:
        moved = moved[:0]
    if not len(moved):
        return moved, moved
    own, others = clashes(shown.instance, moved, positions)
    is_outside = ~among(others // shown.instance.p, parts)
    return own[is_outside], others[is_outside]


class DeltaSum(NamedTuple):
    """A candidate's Δ, term by term, in tenths."""

    label: int
    weight: int
    overlaps: dict[int, int]  # each chosen label that it overlaps, and what that adds

    @property
    def total(self) -> int:
        return self.weight + sum(self.overlaps.values())

    def __str__(self) -> str:
        terms = [f"{tenths / TENTHS:g}" for tenths in self.overlaps.values()]
        if not terms:
            return f"Δ = weight {self.weight / TENTHS:g}, no overlap"
        if len(terms) > _MOST_TERMS:
            terms = [f"{len(terms)} overlaps"]
        return f"Δ = weight {self.weight / TENTHS:g} + {' + '.join(terms)} = {self.total / TENTHS:g}"


def delta_sum(shown: "ShownState", label: int, positions: Array) -> DeltaSum:
    """The Δ of a candidate among the labels at `positions`."""
    p = shown.instance.p
    w = weights(p, shown.method.preferences and not shown.method.hides).tolist()  # there they only break ties
    _, others = overlaps_with_chosen(shown.instance, np.array([label]), positions)
    return DeltaSum(label, w[label % p], {other: OVERLAP + w[other % p] for other in others.tolist()})
