"""What is on a Matplotlib Axes: its markers, and where values lie on its axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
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
    names = pd.Series(list(getattr(axis.units, "_mapping", ())), dtype=object)  # Matplotlib lists them nowhere else
    if not len(names) or values.dtype.kind not in "iuf":
        return values
    by_number = dict(zip(pd.to_numeric(names, errors="coerce"), names, strict=True))
    categories = [by_number.get(value) for value in values.tolist()]
    return values if None in categories else np.array(categories, object)


def is_scatter(artist: Artist) -> bool:
    return isinstance(artist, PathCollection) and len(artist.get_sizes()) > 0


def scatter_points(dots: Any) -> Array:
    return np.ma.filled(np.ma.asarray(dots.get_offsets(), float), np.nan)


def find_markers(artists: Sequence[Artist]) -> tuple[Array, Array]:
    """The centre in pixels and the radius in points of each marker that these artists of `scatter` and `plot` draw."""
    all_centres = [np.zeros((0, 2))]
    all_radii = [np.zeros(0)]
    for artist in artists:
        if not artist.get_visible():
            continue
        if is_scatter(artist):
            centres, radii = _scatter_markers(artist)
        elif isinstance(artist, Line2D) and str(artist.get_marker()).strip().lower() not in ("none", ""):
            centres, radii = _line_markers(artist)
        else:
            continue
        all_centres.append(centres)
        all_radii.append(np.resize(radii, len(centres)))  # Matplotlib repeats sizes too
    return np.vstack(all_centres), np.concatenate(all_radii)


def _scatter_markers(dots: Any) -> tuple[Array, Any]:
    centres = dots.get_offset_transform().transform(scatter_points(dots))
    reach = max(map(_reach, set(dots.get_paths())), default=0)
    edge = np.max(dots.get_linewidth(), initial=0) / 2
    return centres, reach * np.sqrt(dots.get_sizes()) + edge


def _line_markers(line: Line2D) -> tuple[Array, Any]:
    centres = line.get_transform().transform(line.get_xydata())
    reach = _ROUND_MARKERS.get(str(line.get_marker()), _OTHER_MARKERS)
    return centres, reach * line.get_markersize() + line.get_markeredgewidth() / 2


def _reach(path: Path) -> float:
    """How far a marker's outline is from its centre, at most."""
    ends = [vertices[-2:] for vertices, code in path.iter_segments() if code != path.CLOSEPOLY]
    x, y = np.reshape(ends, (-1, 2)).T
    return float(np.hypot(x, y).max(initial=0))
