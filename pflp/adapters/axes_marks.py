"""What is on a Matplotlib Axes: its markers, and where values lie on its axes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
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


def scatters(ax: Axes) -> list[PathCollection]:
    return [dots for dots in ax.collections if isinstance(dots, PathCollection)]


def scatter_points(dots: PathCollection) -> Array:
    return np.ma.filled(np.ma.asarray(dots.get_offsets(), float), np.nan)


def find_markers(ax: Axes) -> tuple[Array, Array]:
    """The centre in pixels and the radius in points of each marker that `scatter` and `plot` have put there."""
    all_centres = [np.zeros((0, 2))]
    all_radii = [np.zeros(0)]
    for centres, radii in (*_scatter_markers(ax), *_line_markers(ax)):
        all_centres.append(centres)
        all_radii.append(np.resize(radii, len(centres)))  # Matplotlib repeats sizes too
    return np.vstack(all_centres), np.concatenate(all_radii)


def _scatter_markers(ax: Axes) -> Iterator[tuple[Any, Any]]:
    for dots in scatters(ax):
        if dots.get_visible() and len(dots.get_sizes()) and dots.get_paths():
            centres = dots.get_offset_transform().transform(scatter_points(dots))
            reach = max(map(_reach, dots.get_paths()))
            edge = np.max(dots.get_linewidth(), initial=0) / 2
            yield centres, reach * np.sqrt(dots.get_sizes()) + edge


def _line_markers(ax: Axes) -> Iterator[tuple[Any, Any]]:
    for line in ax.lines:
        marker = str(line.get_marker())
        if line.get_visible() and marker.strip().lower() not in ("none", ""):
            centres = line.get_transform().transform(line.get_xydata())
            reach = _ROUND_MARKERS.get(marker, _OTHER_MARKERS)
            yield centres, reach * line.get_markersize() + line.get_markeredgewidth() / 2


def _reach(path: Path) -> float:
    """How far a marker's outline is from its centre, at most."""
    ends = [vertices[-2:] for vertices, code in path.iter_segments() if code != path.CLOSEPOLY]
    x, y = np.reshape(ends, (-1, 2)).T
    return float(np.hypot(x, y).max(initial=0))
