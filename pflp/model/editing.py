"""Adding, dragging and deleting points. Conflicts between the other points stay as they were, also a file's."""

from dataclasses import replace
from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.model.generator import LABEL_SIZE
from pflp.model.geometry import Geometry, candidate_boxes, coordinates
from pflp.model.instance import Instance, adjacency, conflict_pairs
from pflp.model.jit import Array


def add(instance: Instance, place: Any) -> Instance:
    """A new last point, with candidates like those of a point of middling width."""
    geometry, n, p, xy = _map(instance), instance.n, instance.p, coordinates([place], 2, "a point's place")
    if n:
        like = np.argsort(geometry.boxes[::p, 2] - geometry.boxes[::p, 0], kind="stable")[n // 2]
        boxes = geometry.boxes[like * p : like * p + p] + np.tile(xy - geometry.points[like], 2)
    else:
        boxes = candidate_boxes(xy, np.array(LABEL_SIZE), p)
    geometry = replace(geometry, points=np.vstack([geometry.points, xy]), boxes=np.vstack([geometry.boxes, boxes]))
    names = None if instance.names is None else (*instance.names, f"New {n}")
    return _relinked(instance, n, geometry, names)


def drag(instance: Instance, point: int, place: Any) -> Instance:
    geometry, p, xy = _map(instance), instance.p, coordinates([place], 2, "a point's place")
    points, boxes = geometry.points.copy(), geometry.boxes.copy()
    boxes[point * p : point * p + p] += np.tile(xy - points[point], 2)
    points[point] = xy
    return _relinked(instance, point, replace(geometry, points=points, boxes=boxes), instance.names)


def delete(instance: Instance, point: int) -> Instance:
    geometry, n, p = _map(instance), instance.n - 1, instance.p
    own = slice(point * p, point * p + p)
    geometry = replace(geometry, points=np.delete(geometry.points, point, 0), boxes=np.delete(geometry.boxes, own, 0))
    a, b = (labels - p * (labels // p > point) for labels in _without(instance, point))
    names = None if instance.names is None else (*instance.names[:point], *instance.names[point + 1 :])
    return Instance(n, p, *adjacency(a, b, n, p), instance.name, geometry, names)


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


def _relinked(instance: Instance, point: int, geometry: Geometry, names: Any) -> Instance:
    n, p, boxes = len(geometry.points), instance.p, geometry.boxes
    own = boxes[point * p : point * p + p, None]
    k, others = np.nonzero(((own[..., :2] < boxes[:, 2:]) & (boxes[:, :2] < own[..., 2:])).all(axis=2))
    a, b = _without(instance, point)
    links = adjacency(np.append(a, point * p + k), np.append(b, others), n, p)
    return Instance(n, p, *links, instance.name, geometry, names)
