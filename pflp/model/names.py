"""What points and positions are called."""

import numpy as np

from pflp.model.geometry import COMPASS
from pflp.model.instance import Instance


def point_name(instance: Instance, point: int) -> str:
    return instance.names[point] if instance.names is not None else f"point {point}"


def position_names(instance: Instance) -> list[str]:
    """Where each position is drawn. Instances of one's own, and some files, order the corners differently."""
    numbered = [f"position {k}" for k in range(instance.p)]
    if instance.geometry is None or instance.geometry.kind == "graph" or instance.n == 0:
        return numbered
    first = instance.geometry.boxes[: instance.p]
    dx, dy = (
        ((first[:, :2] + first[:, 2:]) / 2 - instance.geometry.points[0]) / (first[:, 2:] - first[:, :2] + 1e-9)
    ).T
    eighths = np.round(np.arctan2(dy, dx) / (np.pi / 4)).astype(int) % 8
    names = [COMPASS[(4, 0, 5, 1, 6, 2, 7, 3)[eighth]] for eighth in eighths]
    return names if len(set(names)) == instance.p else numbered
