"""What points and positions are called, and how things are counted in words."""

import numpy as np

from pflp.model.instance import Instance

_ANTICLOCKWISE = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


def counted(count: int, noun: str) -> str:
    """As in "1 instance" and "1,200 instances"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def point_name(instance: Instance, point: int) -> str:
    return instance.names[point] if instance.names is not None else f"point {point}"


def position_names(instance: Instance) -> list[str]:
    """Where each position is drawn. Instances of one's own, and some files, order the corners differently."""
    numbered = [f"position {k}" for k in range(instance.p)]
    if instance.geometry is None or instance.geometry.kind == "graph" or instance.n == 0:
        return numbered
    boxes = instance.geometry.boxes[: instance.p]  # of the first point
    low, high = boxes[:, :2], boxes[:, 2:]
    offsets = (low + high) / 2 - instance.geometry.points[0]
    dx, dy = (offsets / (high - low + 1e-9)).T
    eighths = np.round(np.arctan2(dy, dx) / (np.pi / 4)).astype(int) % 8
    names = [_ANTICLOCKWISE[eighth] for eighth in eighths]
    return names if len(set(names)) == instance.p else numbered
