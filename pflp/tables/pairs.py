"""Both coordinates in one column: "46.21, 6.15", or WKT's "POINT (6.15 46.21)" and its other shapes."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pflp.model.errors import InputError, advice
from pflp.tables import columns as names
from pflp.tables.coordinates import coordinate_columns, shape_points
from pflp.tables.numbers import any_number, is_number, split_off_compass
from pflp.tables.source import Columns, SourceFile, listing

_WKT = re.compile(r"(?i)(?:SRID=(?P<srid>\d+);)?\s*POINT\s*Z?M?\s*\(\s*(?P<x>[^\s()]+)\s+(?P<y>[^\s()]+)[^(),]*\)")
_WKT_SHAPE = re.compile(  # with no collection inside another, since GEOS would follow any depth
    r"(?is)(?:SRID=(?P<srid>\d+);)?\s*(?P<shape>(?:MULTI\w+|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[ ZM]*\((?!.*COLL).*)"
)
_SEPARATORS = tuple(map(re.compile, (";", r",\s", ",", "/", r"\s+", r"(?<=[NSEW])\s+", r"\s+(?=[NSEW])")))
_NOT_WHOLE = re.compile(r"\d[.,]\d|[°º]|[NSEW]")  # two whole numbers, such as 3/4, are rarely a place
_LONGEST = 120  # characters in a pair
_SLIPS = 0.05  # the share of pairs that may have been typed the wrong way round
_X_BEFORE_Y = re.compile(r"(lon|lng).*lat|\bx ?y\b")
_Y_BEFORE_X = re.compile(r"lat.*(lon|lng)|\by ?x\b")


class Pair(NamedTuple):
    first: float
    second: float
    is_x_first: bool | None = None  # if the cell shows it
    srid: str | None = None
    shape: str | None = None  # in WKT, if the cell holds more than a point


_NO_PAIR = Pair(math.nan, math.nan)


def split_pair(cell: Any) -> Pair | None:
    """The two coordinates in a cell, if that is all it holds, or they stand in brackets below an address."""
    if not isinstance(cell, str):
        return None
    typed = cell.strip()
    if found := _WKT_SHAPE.fullmatch(typed):
        return Pair(math.nan, math.nan, True, found["srid"], found["shape"])
    if "\n(" in typed:
        _, _, typed = typed.rpartition("\n")
    if len(typed) > _LONGEST:
        return None
    if point := _WKT.fullmatch(typed):
        return Pair(any_number(point["x"]), any_number(point["y"]), True, point["srid"])
    bare = typed.strip("()[] ")
    if not (_NOT_WHOLE.search(bare) or bare != typed) or is_number(typed):
        return None
    for separator in _SEPARATORS:
        parts = [part.strip() for part in separator.split(bare)]
        if len(parts) == 2 and all(map(is_number, parts)):
            first, second = parts
            letter, _ = split_off_compass(first)
            return Pair(any_number(first), any_number(second), letter in "EW" if letter else None)
    return None


def is_number_or_pair(cell: Any) -> bool:
    return is_number(cell) or split_pair(cell) is not None


def holds_places(heading: Any, sample: list[Any], is_last_resort: bool) -> bool:
    """Whether most of a column's cells are pairs, and mean places. (0.2, 0.7) could also be an interval."""
    pairs = list(filter(None, map(split_pair, sample)))
    if len(pairs) <= len(sample) / 2:
        return False
    is_named = bool(names.matches([heading], names.PLACES, names.Fit.JOINED))
    return is_last_resort or is_named or pairs[0].is_x_first is not None


def pair_columns(heading: Any, cells: Iterable[Any], source: SourceFile) -> Columns:
    """A column of pairs as x and y."""
    cells = list(cells)
    pairs = [split_pair(cell) or _NO_PAIR for cell in cells]
    is_x_first = _order(heading, pairs)
    if is_x_first is None:
        is_x_first = any(str(cell).startswith("[") for cell in cells)  # as in GeoJSON
        order = "longitude, latitude" if is_x_first else "latitude, longitude"
        remedy = advice("swap {x} and {y} and set {coordinates} to degrees", "give each a column of its own")
        source.notes.append(f"{source.name}: {heading!r} was read as {order}; if it is the other way round, {remedy}")
    points = np.array([(pair.first, pair.second) for pair in pairs])
    is_swapped = [not (is_x_first if pair.is_x_first is None else pair.is_x_first) for pair in pairs]
    points[is_swapped] = points[is_swapped, ::-1]
    if shapes := {row: pair.shape for row, pair in enumerate(pairs) if pair.shape}:
        points[list(shapes)] = shape_points(list(shapes.values()), "wkt", source)
    systems = {f"EPSG:{pair.srid}" for pair in pairs if pair.srid}
    if len(systems) > 1:
        raise InputError(f"{source.name}: {heading!r} mixes the coordinate systems {listing(sorted(systems))}")
    return coordinate_columns(points, min(systems, default=None), source)


def _order(heading: Any, pairs: list[Pair]) -> bool | None:
    """Whether x comes first, if the cells, the heading or the values show it. No latitude exceeds 90."""
    open_pairs = [pair for pair in pairs if pair.is_x_first is None and pair is not _NO_PAIR]
    title = " ".join(names.words(heading))
    if not open_pairs or _X_BEFORE_Y.search(title):
        return True
    if _Y_BEFORE_X.search(title):
        return False
    large_firsts = sum(abs(pair.first) > 90 for pair in open_pairs)
    large_seconds = sum(abs(pair.second) > 90 for pair in open_pairs)
    if max(large_firsts, large_seconds) <= _SLIPS * len(open_pairs):
        return None
    return large_firsts >= large_seconds
