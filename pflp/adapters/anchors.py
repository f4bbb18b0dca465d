"""The points on a Matplotlib Axes that labels belong to, and the dots that they follow."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.category import UnitData
from matplotlib.transforms import Transform

from pflp.adapters.axes_marks import has_markers, marker_points, marker_transform
from pflp.model.jit import Array

_NO_DOT = -1


class Anchors(NamedTuple):
    """The labelled points, in the coordinates of `transform`. `follows` counts through the dots of all `artists`."""

    xy: Array
    transform: Transform
    artists: list[Any]
    follows: Array

    def now(self) -> Array:
        dots = np.vstack([*map(marker_points, self.artists), (np.nan, np.nan)])  # the last is for those that have gone
        return np.where(self.follows[:, None] == _NO_DOT, self.xy, dots[np.minimum(self.follows, len(dots) - 1)])


def on_dots(ax: Axes, xy: Array, transform: Transform) -> tuple[Anchors, list[str]]:
    """Points that follow the dots which stand for them, and warnings where that is in doubt.

    Jitter, dodging and swarms move a dot along an axis of categories, but keep its value and its nearest category.
    """
    artists = [dots for dots in ax.collections if has_markers(dots) and marker_transform(dots) is transform]
    if not artists:
        return Anchors(xy, transform, [], np.full(len(xy), _NO_DOT)), []
    groups = list(map(marker_points, artists))
    has_categories = [isinstance(axis.units, UnitData) for axis in (ax.xaxis, ax.yaxis)]

    def keys(points: Array) -> list[tuple[float, float]]:
        with np.errstate(over="ignore"):  # single precision hides what seaborn's round trip through a scale changes
            return list(map(tuple, np.where(has_categories, points.round(), points).astype(np.float32).tolist()))

    dots_at = defaultdict(list)
    for dot, key in enumerate(keys(np.vstack(groups))):
        dots_at[key].append(dot)
    group_of = np.repeat(range(len(groups)), list(map(len, groups)))
    xs, ys = map(set, zip(*dots_at, strict=True))
    follows = np.full(len(xy), _NO_DOT)
    turns: Counter[tuple[float, float]] = Counter()
    doubts: Counter[str] = Counter()
    for row, (x, y) in enumerate(keys(xy)):
        dots = dots_at.get((x, y))
        if dots and any(has_categories):
            follows[row] = dots[turns[x, y] % len(dots)]
            turns[x, y] += 1
            doubts["may be on another group's dot of the same value"] += int(group_of[dots[0]] != group_of[dots[-1]])
        elif not dots and (x in xs or y in ys) and np.isfinite(x + y):
            doubts["are level with a dot but not on it; pass the x and y that are drawn"] += 1
    notes = [f"{count:,} of the labels {doubt}" for doubt, count in doubts.items() if count]
    return Anchors(xy, transform, artists if any(has_categories) else [], follows), notes
