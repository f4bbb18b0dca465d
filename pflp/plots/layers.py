"""A plot as named layers of numbers. HoloViews, the live page and the exports all draw from these."""

from typing import Any

import numpy as np

from pflp.files.examples import outline_of
from pflp.model.cost import HIDDEN
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay.overlaps import clashes, overlaps_of

# Each layer's rows, with the columns of styles.COLUMNS; and "extent", one row x0, y0, x1, y1 to bring into view.
PlotLayers = dict[str, Array]
LOW, HIGH = slice(0, 2), slice(2, 4)  # the columns of a box's lower left and upper right corners
_MOST_LINKS = 20_000


def extent_of(boxes: Array, margin: float) -> Array:
    """The rectangle round these boxes, with a margin that is a share of its longer side."""
    if not len(boxes):
        return np.array([[0, 0, 400, 300]], np.float32)
    low = boxes[:, LOW].min(axis=0)
    high = boxes[:, HIGH].max(axis=0)
    room = max((high - low).max() * margin, 1e-3)
    return np.concatenate([low - room, high + room])[None]


def as_boxes(corners: Array) -> Array:
    """Rows for rectangles that are no point's label."""
    return np.column_stack([corners, np.full((len(corners), 2), -1)]).astype(np.float32)


class LayerMaker:
    """Rows for the layers of one instance, which must have a geometry."""

    def __init__(self, instance: Instance) -> None:
        geometry = instance.geometry
        assert geometry is not None
        self.instance = instance
        self.is_graph = geometry.kind == "graph"
        points, positions = np.divmod(np.arange(instance.n * instance.p), instance.p)
        self.all_boxes = np.column_stack([geometry.boxes, points, positions]).astype(np.float32)
        self.all_marks = np.column_stack([geometry.points, np.arange(instance.n)]).astype(np.float32)
        self._fixed = {role: _areas(rings) for role, rings in outline_of(instance).items()}
        coast = np.tile(self._fixed.get("land", self.all_marks[:0])[:, LOW], 2)
        self.extent = extent_of(np.vstack([geometry.boxes, coast]), margin=0.02)
        self._fixed |= {"candidates": self.all_boxes, "points": self.all_marks, "extent": self.extent}
        if self.is_graph:
            self._fixed["links"] = self._links()

    def boxes(self, points: Any, positions: Any) -> Array:
        """A hidden label's box has shrunk into its point."""
        points, positions = np.broadcast_arrays(np.asarray(points, np.int64), np.asarray(positions, np.int64))
        boxes = self.all_boxes[points * self.instance.p + positions]
        if (is_hidden := positions == HIDDEN).any():
            x, y, point = self.all_marks[points[is_hidden]].T
            boxes[is_hidden] = np.column_stack([x, y, x, y, point, positions[is_hidden]])
        return boxes

    def candidates(self, points: Any) -> Array:
        return self.boxes(np.reshape(points, (-1, 1)), np.arange(self.instance.p)).reshape(-1, self.all_boxes.shape[1])

    def lines(self, starts: Array, ends: Array) -> Array:
        """From the middle of each label in `starts` to that of its partner in `ends`."""
        return np.hstack([self._middles(starts), self._middles(ends)])

    def shared_areas(self, labels: Array, partners: Array) -> Array:
        """The rectangle that each label has in common with its partner. A reconstructed map lacks a few."""
        low = np.maximum(self.all_boxes[labels, LOW], self.all_boxes[partners, LOW])
        high = np.minimum(self.all_boxes[labels, HIGH], self.all_boxes[partners, HIGH])
        return as_boxes(np.hstack([low, high])[(low < high).all(axis=1)])

    def solution(self, positions: Array, in_conflict: Array) -> PlotLayers:
        """The whole map."""
        labels = self.boxes(np.arange(self.instance.n), positions)
        layers = self._fixed | {"labels": labels, "conflicts": labels[in_conflict]}
        layers["hidden"] = self.all_marks[positions == HIDDEN]
        if self.is_graph:
            layers["clashes"] = self.lines(*clashes(self.instance, np.flatnonzero(in_conflict), positions))[
                :_MOST_LINKS
            ]
        return layers

    def _middles(self, labels: Array) -> Array:
        return (self.all_boxes[labels, LOW] + self.all_boxes[labels, HIGH]) / 2

    def _links(self) -> Array:
        """A line between each two points whose candidates overlap, or an even sample of those."""
        n, p = self.instance.n, self.instance.p
        labels, partners = overlaps_of(self.instance, np.arange(n * p))
        pairs = np.unique((labels // p * n + partners // p)[labels < partners])
        starts, ends = np.divmod(pairs[:: 1 + len(pairs) // _MOST_LINKS], n)
        return np.hstack([self.all_marks[starts, LOW], self.all_marks[ends, LOW]])


def _areas(rings: list[Array]) -> Array:
    rows = [np.column_stack([ring, np.full(len(ring), number)]) for number, ring in enumerate(rings)]
    return np.vstack([np.zeros((0, 3)), *rows]).astype(np.float32)
