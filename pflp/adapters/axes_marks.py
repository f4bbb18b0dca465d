"""What is on a Matplotlib Axes: its markers, and where values lie on its axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.category import StrCategoryConverter, UnitData
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from pflp.model.errors import InputError
from pflp.model.jit import Array

_ROUND_MARKERS = {"o": 0.5, ".": 0.25}  # their radius, as a share of the marker size
_OTHER_MARKERS = 0.71  # reach as far as a square's corner


def axis_numbers(axis: Any, values: pd.Series, name: str) -> Array:
    """Dates, categories or numbers as the axis' own numbers, with NaN for those that have no place on it."""
    numbers = np.full(len(values), np.nan)
    is_present = values.notna().to_numpy()
    present = values[is_present].infer_objects().to_numpy()
    present = _as_categories(axis, present)
    try:
        if len(present):
            axis.update_units(present)
            numbers[is_present] = axis.convert_units(present)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} does not fit the Axes' {name} axis: {str(error)[:80]}") from None
    numbers[np.isinf(numbers)] = np.nan
    if axis.get_scale() == "log":
        numbers[numbers <= 0] = np.nan
    return numbers


def _as_categories(axis: Any, values: Array) -> Array:
    """Numbers as the axis' categories, if each names one: seaborn turns a category 10 into "10"."""
    if not isinstance(axis.units, UnitData) or values.dtype.kind not in "iuf":
        return values
    ticks = StrCategoryConverter.axisinfo(axis.units, axis)  # one for each category
    names = ticks.majfmt.format_ticks(ticks.majloc())
    by_number = dict(zip(pd.to_numeric(names, errors="coerce"), names, strict=True))
    categories = [by_number.get(value) for value in values.tolist()]
    return values if None in categories else np.array(categories, object)


def is_scatter(artist: Artist) -> bool:
    return isinstance(artist, PathCollection) and len(artist.get_sizes()) > 0


def has_markers(artist: Artist) -> bool:
    is_marked_line = isinstance(artist, Line2D) and str(artist.get_marker()).strip().lower() not in ("none", "")
    return (is_scatter(artist) or is_marked_line) and len(marker_points(artist)) > 0


def marker_points(dots: Any) -> Array:
    """Where `scatter` or `plot` draws its markers, in the coordinates of `marker_transform`."""
    points = dots.get_xydata() if isinstance(dots, Line2D) else dots.get_offsets()
    return np.ma.filled(np.ma.asarray(points, float), np.nan)


def marker_transform(dots: Any) -> Any:
    return dots.get_transform() if isinstance(dots, Line2D) else dots.get_offset_transform()


def find_markers(artists: Sequence[Artist]) -> Array:
    """The x and y in pixels, and the radius in points, of each marker that these artists draw."""
    markers = [np.zeros((0, 3))]
    for dots in artists:
        if dots.get_visible() and has_markers(dots):
            centres = marker_transform(dots).transform(marker_points(dots))
            markers.append(np.column_stack([centres, np.resize(_radii(dots), len(centres))]))  # as Matplotlib repeats
    return np.vstack(markers)


def _radii(dots: Any) -> Any:
    if isinstance(dots, Line2D):
        reach = _ROUND_MARKERS.get(str(dots.get_marker()), _OTHER_MARKERS)
        return reach * dots.get_markersize() + dots.get_markeredgewidth() / 2
    reach = max(map(_reach, set(dots.get_paths())), default=0)
    return reach * np.sqrt(dots.get_sizes()) + np.max(dots.get_linewidth(), initial=0) / 2


def _reach(path: Path) -> float:
    """How far a marker's outline is from its centre, at most."""
    ends = [vertices[-2:] for vertices, code in path.iter_segments() if code != path.CLOSEPOLY]
    x, y = np.reshape(ends, (-1, 2)).T
    return float(np.hypot(x, y).max(initial=0))
