"""Which labels are legible and which are clear, by brute force. This shares no code with the placer.

A label is legible if its box lies on the page, within 4 px of its own point, over no point, and over no other shown
label. It is clear if, besides, every other point is at least 1 px further from its box than its own; points within
2 px of its own count as the same spot. Boxes are rows of x0, y0, x1, y1, with NaN for a label that is hidden.
"""

from typing import Any

import numpy as np

NEAR = 4.0
MARGIN = 1.0
SAME_SPOT = 2.0


def legible(points: Any, boxes: Any, size: Any, near: float = NEAR, radius: Any = 0.0) -> Any:
    """Whether each label is legible. With leaders, `near` is infinite. `radius` is that of the markers."""
    x, y = np.asarray(points, float).reshape(-1, 2).T
    boxes = np.asarray(boxes, float)
    verdict = np.zeros(len(boxes), bool)
    for row in np.flatnonzero(~np.isnan(boxes[:, 0])):
        x0, y0, x1, y1 = boxes[row]
        away = np.hypot(np.maximum(np.maximum(x0 - x, x - x1), 0), np.maximum(np.maximum(y0 - y, y - y1), 0))
        over_point = ((x0 < x) & (x < x1) & (y0 < y) & (y < y1)) | (away < radius)
        over_label = (x0 < boxes[:, 2]) & (boxes[:, 0] < x1) & (y0 < boxes[:, 3]) & (boxes[:, 1] < y1)
        over_label[row] = False
        on_page = x0 >= 0 and y0 >= 0 and x1 <= size[0] and y1 <= size[1]
        verdict[row] = on_page and away[row] <= near and not over_point.any() and not over_label.any()
    return verdict


def clear(points: Any, boxes: Any, size: Any, drawn: Any = None, near: float = NEAR) -> Any:
    """Whether each label is clear. `drawn` says which points are on the map; without it, all are."""
    points = np.asarray(points, float).reshape(-1, 2)
    boxes = np.asarray(boxes, float)
    rows = np.arange(len(points)) if drawn is None else np.flatnonzero(drawn)
    on_map = points[rows]
    verdict = np.zeros(len(boxes), bool)
    for row in rows[legible(on_map, boxes[rows], size, near)]:
        verdict[row] = margin_to_others(points[row], boxes[row], on_map) >= MARGIN
    return verdict


def margin_to_others(point: Any, box: Any, points: Any) -> float:
    """How much further from a box the nearest of `points` is than `point`, leaving out those on its spot."""
    others = points[np.hypot(*(points - point).T) > SAME_SPOT]
    own = np.hypot(*(np.clip(point, box[:2], box[2:]) - point))
    return float(np.hypot(*(np.clip(others, box[:2], box[2:]) - others).T).min(initial=np.inf) - own)


def crossed_by_leaders(points: Any, boxes: Any, near: float = NEAR) -> Any:
    """Whether each label is crossed by the leader of another, which runs from its point to the nearest of its box."""
    points, boxes = np.asarray(points, float), np.asarray(boxes, float)
    ends = np.clip(points, boxes[:, :2], boxes[:, 2:])
    verdict = np.zeros(len(boxes), bool)
    for row in np.flatnonzero(np.hypot(*(ends - points).T) > near):
        x, y = np.linspace(points[row], ends[row], 500).T[:, :, None]
        inside = ((boxes[:, 0] < x) & (x < boxes[:, 2]) & (boxes[:, 1] < y) & (y < boxes[:, 3])).any(axis=0)
        inside[row] = False
        verdict |= inside
    return verdict
