"""Adding, dragging and deleting points. Conflicts between the other points stay as they were, also a file's."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.model.generator import LABEL_SIZE
from pflp.model.geometry import Geometry, candidate_boxes, coordinates
from pflp.model.instance import Instance, adjacency, conflict_pairs
from pflp.model.jit import Array


def add(instance: Instance, place: Any) -> Instance:
    """A new last point, with candidates like those of a point of middling width, and a middling priority."""
    geometry = _map(instance)
    xy = coordinates([place], 2, "a point's place")
    if instance.n:
        left, _, right, _ = geometry.boxes[:: instance.p].T
        like = np.argsort(right - left, kind="stable")[instance.n // 2]
        boxes = geometry.boxes[_labels(instance, like)] + np.tile(xy - geometry.points[like], 2)
    else:
        boxes = candidate_boxes(xy, np.array(LABEL_SIZE), instance.p)
    geometry = replace(geometry, points=np.vstack([geometry.points, xy]), boxes=np.vstack([geometry.boxes, boxes]))
    names = None if instance.names is None else (*instance.names, _new_name(instance.names))
    priority = None if instance.priority is None else np.append(instance.priority, _middling(instance.priority))
    return _relinked(instance, instance.n, geometry, names, priority)


def drag(instance: Instance, point: int, place: Any) -> Instance:
    geometry = _map(instance)
    xy = coordinates([place], 2, "a point's place")
    boxes = geometry.boxes.copy()
    boxes[_labels(instance, point)] += np.tile(xy - geometry.points[point], 2)
    points = geometry.points.copy()
    points[point] = xy
    geometry = replace(geometry, points=points, boxes=boxes)
    return _relinked(instance, point, geometry, instance.names, instance.priority)


def delete(instance: Instance, point: int) -> Instance:
    geometry = _map(instance)
    points = np.delete(geometry.points, point, axis=0)
    boxes = np.delete(geometry.boxes, _labels(instance, point), axis=0)
    p = instance.p
    a, b = _without(instance, point)
    a[a // p > point] -= p  # the later points move up by one
    b[b // p > point] -= p
    indptr, indices = adjacency(a, b, len(points), p)
    names = None if instance.names is None else (*instance.names[:point], *instance.names[point + 1 :])
    geometry = replace(geometry, points=points, boxes=boxes)
    priority = None if instance.priority is None else np.delete(instance.priority, point)
    return Instance(len(points), p, indptr, indices, instance.name, geometry, names, priority)


def _middling(priority: Array) -> float:
    return float(np.quantile(priority, 0.5, method="lower")) if len(priority) else 1.0


def _new_name(names: Sequence[str]) -> str:
    return next(name for number in itertools.count(len(names)) if (name := f"New {number}") not in names)


def _labels(instance: Instance, point: int) -> slice:
    return slice(point * instance.p, (point + 1) * instance.p)


def _map(instance: Instance) -> Geometry:
    if instance.geometry is None or instance.geometry.kind == "graph":
        raise InputError(
            "points can be added, dragged and deleted only on a map, and this instance is drawn as a graph"
        )
    return instance.geometry


def _without(instance: Instance, point: int) -> tuple[Array, Array]:
    a, b = conflict_pairs(instance.indptr, instance.indices)
    keep = (a // instance.p != point) & (b // instance.p != point)
    return a[keep], b[keep]


def _relinked(instance: Instance, point: int, geometry: Geometry, names: Any, priority: Array | None) -> Instance:
    """The instance on a new geometry, with one point's conflicts found afresh."""
    n, p = len(geometry.points), instance.p
    low, high = geometry.boxes[:, :2], geometry.boxes[:, 2:]
    own = _labels(instance, point)
    overlapping = ((low[own, None] < high) & (low < high[own, None])).all(axis=2)
    positions, others = np.nonzero(overlapping)
    a, b = _without(instance, point)
    indptr, indices = adjacency(np.append(a, point * p + positions), np.append(b, others), n, p)
    return Instance(n, p, indptr, indices, instance.name, geometry, names, priority)
