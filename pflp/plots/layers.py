"""A picture as named layers of numbers. HoloViews, the live page and the exports all draw from these."""

from typing import Any, NamedTuple

import numpy as np

from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.plots import palette

PlotLayers = dict[str, Array]  # each layer's rows, and "extent": one row x0, y0, x1, y1 to bring into view
COLUMNS = {
    "boxes": ("left", "bottom", "right", "top", "point", "position"),
    "marks": ("x", "y", "point"),
    "lines": ("x0", "y0", "x1", "y1"),
    "numbers": ("x", "y", "number", "point"),  # with the name of the point, unless that is -1
    "curve": ("x", "y"),
    "names": (),  # the text of the layer "labels"
}
_MOST_LINKS = 20_000


class Layer(NamedTuple):
    kind: str
    colour: str
    width: float = 1.0  # of the outline
    fill: str | None = None
    dashed: bool = False
    alpha: float = 1.0
    marker: str = "circle"
    size: float = 0.0
    legend: str = ""


# From the bottom up.
MAP = {
    "links": Layer("lines", palette.FAINT, 0.6),
    "candidates": Layer("boxes", palette.FAINT, 0.6, legend="candidate"),
    "outside": Layer("boxes", palette.FAINT, 0.8, "#e4e8ec"),
    "labels": Layer("boxes", palette.LABEL, 0.6, palette.LABEL_FILL, alpha=0.8, legend="label"),
    "conflicts": Layer("boxes", palette.CONFLICT, 1.5, palette.CONFLICT_FILL, alpha=0.6, legend="conflict"),
    "clashes": Layer("lines", palette.CONFLICT, 1.5),
    "left": Layer("boxes", palette.BEST, 1.2, dashed=True),
    "marked": Layer("boxes", palette.BEST, 2.2),
    "trail": Layer("lines", palette.MUTED, 0.8, alpha=0.35),
    "moves": Layer("lines", palette.BEST, 1.8, legend="move"),
    "names": Layer("names", palette.INK),
    "points": Layer("marks", palette.INK, 0, palette.INK, size=3.5),
    "in_o": Layer("marks", palette.MUTED, 1, "white", marker="square", size=5.5, legend="in O"),
    "window": Layer("boxes", palette.PART, 1.2, dashed=True),
    "parts": Layer("marks", palette.INK, 0.5, palette.PART, size=7, legend="part"),
    "waiting": Layer("marks", palette.PART, 1.5, "white", marker="triangle", size=9, legend="waiting"),
    "seed": Layer("marks", palette.INK, 0.8, palette.PART, marker="star", size=17, legend="seed"),
    "tabu": Layer("marks", palette.TABU, 2.2, marker="x", size=12, legend="tabu"),
    "numbers": Layer("numbers", palette.INK, size=11),
    "hover": Layer("boxes", palette.INK, 2.2),
}
CURVES = {
    "ahead": Layer("curve", palette.FAINT, 1.5),
    "edits": Layer("lines", palette.TABU, 1.2, dashed=True),
    "bound": Layer("lines", palette.INK, 1.2, dashed=True),
    "rival": Layer("lines", palette.PART, 1.5, dashed=True),
    "f": Layer("curve", palette.LABEL, 1.8),
    "c": Layer("curve", palette.CONFLICT, 1.8),
    "best": Layer("curve", palette.BEST, 1.8, dashed=True),
    "now": Layer("marks", palette.INK, 1, "white", size=7),
}


class LayerMaker:
    """Rows for the layers of one instance, which must have a geometry."""

    def __init__(self, instance: Instance) -> None:
        assert instance.geometry is not None
        self.instance, self.is_graph = instance, instance.geometry.kind == "graph"
        labels = np.arange(instance.n * instance.p)
        self.all_boxes = np.column_stack([instance.geometry.boxes, *np.divmod(labels, instance.p)]).astype(np.float32)
        self.all_marks = np.column_stack([instance.geometry.points, np.arange(instance.n)]).astype(np.float32)
        self._base = {"candidates": self.all_boxes, "points": self.all_marks, "extent": self.extent(slice(None), 0.015)}
        if self.is_graph:
            pairs = np.unique(np.column_stack(self.overlaps(labels)) // instance.p @ [instance.n, 1])
            a, b = np.divmod(pairs[:: 1 + len(pairs) // (2 * _MOST_LINKS)], instance.n)
            self._base["links"] = np.hstack([self.all_marks[a[a < b], :2], self.all_marks[b[a < b], :2]])

    def boxes(self, points: Any, positions: Any) -> Array:
        return self.all_boxes[np.asarray(points, np.int64) * self.instance.p + np.asarray(positions, np.int64)]

    def candidates(self, points: Any) -> Array:
        return self.all_boxes.reshape(self.instance.n, self.instance.p, 6)[points].reshape(-1, 6)

    def extent(self, points: Any, margin: float) -> Array:
        """The rectangle round these points' candidates."""
        boxes = self.candidates(points)
        if not len(boxes):
            return np.array([[0, 0, 400, 300]], np.float32)
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:4].max(axis=0)
        room = max((high - low).max() * margin, 1e-3)
        return np.concatenate([low - room, high + room])[None]

    def overlaps(self, labels: Array) -> tuple[Array, Array]:
        """Each conflict of these labels, as (label, other label)."""
        starts = self.instance.indptr[labels]
        counts = self.instance.indptr[labels + 1] - starts
        entries = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        return np.repeat(labels, counts), self.instance.indices[entries]

    def clashes(self, points: Array, positions: Array) -> tuple[Array, Array]:
        """The conflicts of these points' chosen labels with other chosen labels. A position of -1 is no label."""
        p = self.instance.p
        a, b = self.overlaps(points * p + positions[points])
        return a[chosen := positions[b // p] == b % p], b[chosen]

    def lines(self, a: Array, b: Array) -> Array:
        """From the middle of each label in `a` to that of its partner in `b`."""
        return np.hstack([(self.all_boxes[end, :2] + self.all_boxes[end, 2:4]) / 2 for end in (a, b)])

    def solution(self, positions: Array, in_conflict: Array) -> PlotLayers:
        """The whole map."""
        labels = self.boxes(np.arange(self.instance.n), positions)
        scene = self._base | {"labels": labels, "conflicts": labels[in_conflict]}
        if self.is_graph:
            scene["clashes"] = self.lines(*self.clashes(np.flatnonzero(in_conflict), positions))[:_MOST_LINKS]
        return scene
