"""Which columns hold x, y and the text, and what kind of coordinates those are.

Headings propose (columns.py) and values confirm (values.py). Where neither settles it, there is a doubt.
"""

import functools
import itertools
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from pflp.model.errors import InputError, advice
from pflp.tables import columns as names
from pflp.tables.cells import is_unnamed
from pflp.tables.columns import Fit, NamedAxes
from pflp.tables.table import Table
from pflp.tables.values import Values

_SWEEP_COLUMNS = {"fingerprint", "own_weights"}
_GIS_COLUMNS = ("objectid", "fid", "pointx")
_MAP_HEADING = re.compile("coord|centroid|wgs|gps|utm|lambert|lv95|lv03|etrs|epsg")
_FAR_FROM_EQUATOR = (15, 100_000)  # in degrees, and in metres
_DEGREE_DECIMALS = 4  # as in 46.2044, which is exact to some metres


class Doubt(NamedTuple):
    """A warning about the guess that these roles have these columns."""

    columns: dict[str, Any]
    note: str


def guess_kind(table: Table, chosen: dict[str, Any], notes: list[str]) -> str:
    """Degrees, plane or chart, by the headings. For a chart that may be a map, a warning is added to `notes`."""
    x, y = Values(table, chosen["x"]), Values(table, chosen["y"])
    if _are_unnamed_degrees(x, y) and x.passes(90):
        return "degrees"
    pairs = [pair for pair in names.named_axes([x.column, y.column]) if pair.x == x.column]
    kinds = {pair.kind for pair in pairs if pair.is_clear or _bear_out(pair.kind, x, y)}
    for kind in ("degrees", "plane"):
        if kind in kinds:
            return kind
    if pairs and _look_like_a_map(table, x, y):
        kind = "degrees" if _could_be_degrees(x, y) else "plane"
        headings = "longitude and latitude" if kind == "degrees" else "easting and northing"
        remedy = advice("set {coordinates} to " + kind, f"head them {headings}")
        stretched = f"{x.column!r} and {y.column!r} are stretched as a chart"
        notes.append(f"{table.name}: {stretched}; if they are a map's, {remedy}")
    return "chart"


def how_to_choose(roles: Collection[str]) -> str:
    """A sentence on how to say which columns have these roles."""
    in_header = f"put {' and '.join(roles)} in the header"
    settings = " and ".join("{" + role + "}" for role in roles)
    return advice(f"Choose with {settings}, or {in_header}", in_header.capitalize())


class ColumnGuess:
    """`chosen` has the columns for x, y and text: those given, else those with usual names, else the first that fit."""

    def __init__(self, table: Table, x: Any = None, y: Any = None, text: Any = None, pixels: bool = False) -> None:
        if x is None and y is None and table.lines is not None and set(table.frame.columns) >= _SWEEP_COLUMNS:
            raise InputError(f"{table.name}: this holds a sweep's results, not points; the Tune tab opens it")
        given = {"x": x, "y": y, "text": text}
        self.chosen = {role: None if name is None else table.column(name, role) for role, name in given.items()}
        self.doubts: list[Doubt] = []
        self.table = table
        self.values = functools.cache(functools.partial(Values, table))

        # Each step fills in roles that are still None.
        self._axes_by_name(only_xy=pixels or names.plain(x) == "x" or names.plain(y) == "y")
        self._text_by_name()
        self._axes_by_position()
        self._text_by_position()

    def _axes_by_name(self, only_xy: bool) -> None:
        if not self._open("x", "y"):
            return
        if axes := self.table.frame.attrs.get("axes"):
            self._take(dict(zip("xy", axes, strict=True)))
            return
        pairs = names.named_axes(self.table.distinct_columns, (names.XY,) if only_xy else names.AXES)
        pairs.sort(key=lambda pair: pair.x != self.chosen["x"] and pair.y != self.chosen["y"])  # a given one's partner
        # Without numbers, clear names still count: a chart's x may be dates, and else the error names the column.
        usable = list(filter(self._holds_coordinates, pairs)) or [pair for pair in pairs if pair.is_clear]
        if not usable:
            return
        best = usable[0]
        taken = self._take({"x": best.x, "y": best.y})
        rivals = [pair for pair in usable if pair.order == best.order and pair.x != best.x and pair.y != best.y]
        if rivals and len(taken) == 2:
            self._doubt(taken, f"{rivals[0].x!r} and {rivals[0].y!r} could be x and y too")

    def _text_by_name(self) -> None:
        if not self._open("text"):
            return
        found = names.matches(self._unused(), names.TEXTS, Fit.JOINED)
        found.sort(key=lambda match: match.fit != Fit.WHOLE and not str(match.column).lower().endswith(".name"))
        named = [match.column for match in found if self._holds_names(match)]
        if not named:
            return
        is_meant_as_label = names.plain(named[0]) in ("text", "label")
        text = named[0] if is_meant_as_label else self._first_varied(named)
        self._take({"text": text})
        if self.values(text).are_constant and not is_meant_as_label:
            self._doubt({"text": text}, "every label is the same")

    def _axes_by_position(self) -> None:
        roles = self._open("x", "y")
        if not roles:
            return
        numeric = [each for each in map(self.values, self._unused()) if each.are_numbers and not each.are_ids]
        numeric.sort(key=lambda each: each.count_rows or each.are_constant or each.are_sparse)  # only at a pinch
        if len(roles) == 2:
            numeric = _likeliest_pair(numeric, self.table.distinct_columns)
        taken = self._take({role: each.column for role, each in zip(roles, numeric, strict=False)})
        if len(numeric) < 2:
            return
        why = "no heading says which columns are x and y, so they were taken by position"
        x, y, *_ = numeric
        if len(roles) == 2 and is_unnamed(x.column) and _could_be_degrees(y, x) and not x.passes(90):
            why += "; if they are latitude and longitude, "
            why += advice("swap them and set {coordinates} to degrees", "head them so")
        self._doubt(taken, why)

    def _text_by_position(self) -> None:
        unused = self._unused()
        if not self._open("text") or not unused:
            return
        words = [column for column in unused if self.values(column).could_be_names]
        words = [column for column in words if not self.values(column).are_ids] or words
        if not words:
            ids = [column for column in unused if self.values(column).are_ids]
            taken = self._take({"text": self._first_varied(ids or unused)})
            if len(self.table.frame):
                self._doubt(taken, "no column holds names")
            return
        taken = self._take({"text": self._first_varied(words)})
        if len(words) > 1:
            self._doubt(taken, "no heading says which column holds the labels, so it was taken by position")

    def _open(self, *roles: str) -> list[str]:
        return [role for role in roles if self.chosen[role] is None]

    def _unused(self) -> list[Any]:
        return [column for column in self.table.distinct_columns if column not in self.chosen.values()]

    def _take(self, columns: dict[str, Any]) -> dict[str, Any]:
        """Give open roles these columns, if they are unused. Returns those that were taken."""
        unused = self._unused()
        taken = {role: column for role, column in columns.items() if self._open(role) and column in unused}
        self.chosen.update(taken)
        return taken

    def _doubt(self, taken: dict[str, Any], why: str) -> None:
        choice = " and ".join(f"{role} is {column!r}" for role, column in taken.items())
        self.doubts.append(Doubt(taken, f"{self.table.name}: {choice}: {why}. {how_to_choose(taken)}"))

    def _holds_coordinates(self, pair: NamedAxes) -> bool:
        x, y = self.values(pair.x), self.values(pair.y)
        return x.are_numbers and y.are_numbers and (pair.is_clear or _bear_out(pair.kind, x, y))

    def _holds_names(self, match: names.Match) -> bool:
        """A column called just "name" may hold anything. One with more in its heading must hold words."""
        values = self.values(match.column)
        if match.fit == Fit.WHOLE:
            return True
        is_mere_letters = match.fit == Fit.JOINED and names.TEXTS[match.rank] not in names.JOINED_TEXTS
        return not is_mere_letters and values.could_be_names and not values.are_ids

    def _first_varied(self, columns: list[Any]) -> Any:
        """The first column, unless its values repeat far more than another's, as a town's country does."""
        most = max(self.values(column).variety for column in columns)
        return next(column for column in columns if 2 * self.values(column).variety >= most)


def _bear_out(kind: str, x: Values, y: Values) -> bool:
    """Whether the values are what headings that could mean something else promise."""
    if kind == "degrees":
        return _could_be_degrees(x, y)
    return kind == "chart" or (x.could_be_metres and y.could_be_metres)


def _could_be_degrees(x: Values, y: Values, decimals: int = 1) -> bool:
    return x.lie_within(360) and y.lie_within(90) and x.have_decimals(decimals) and y.have_decimals(decimals)


def _are_unnamed_degrees(x: Values, y: Values) -> bool:
    return is_unnamed(x.column) and _could_be_degrees(x, y, _DEGREE_DECIMALS) and not y.passes(90)


def _likeliest_pair(numeric: list[Values], columns: list[Any]) -> list[Values]:
    """The first two; but without headings, the first neighbours like degrees. One that passes 90 is no latitude."""
    for one, other in itertools.pairwise(numeric):
        if _are_unnamed_degrees(one, other) or _are_unnamed_degrees(other, one):
            return [other, one] if other.passes(90) else [one, other]
    return sorted(numeric[:2], key=lambda each: columns.index(each.column))


def _look_like_a_map(table: Table, x: Values, y: Values) -> bool:
    """Whether x and y come from a GIS, or lie close together and far from the origin, as a region's places do."""
    if not (_could_be_degrees(x, y) or (x.could_be_metres and y.could_be_metres)):
        return False
    if _MAP_HEADING.search(names.plain(x.column)):
        return True
    if any("".join(names.words(column)) in _GIS_COLUMNS for column in table.frame.columns):
        return True
    sizes = abs(y.numbers)
    in_degrees, in_metres = _FAR_FROM_EQUATOR
    is_far_out = len(sizes) > 2 and sizes.min() > max(in_degrees, sizes.max() / 2)
    return bool(is_far_out and (_could_be_degrees(x, y, _DEGREE_DECIMALS) or sizes.min() > in_metres))
