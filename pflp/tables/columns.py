"""Which columns hold x, y and the text, by their usual names."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

LONGITUDES = ("longitude", "lon", "lng", "long", "decimallongitude", "longitud", "longitudine", "langengrad")
LATITUDES = ("latitude", "lat", "decimallatitude", "latitud", "latitudine", "breitengrad")
EASTINGS = ("easting", "rechtswert")
NORTHINGS = ("northing", "hochwert")
XS = ("x", "xcoord", "xcoordinate", "pointx")
YS = ("y", "ycoord", "ycoordinate", "pointy")
TEXTS = ("text", "label", "name", "title", "city", "town", "place", "nom", "nombre", "nome", "naam", "ort", "gene")
PRIORITIES = ("priority", "population", "pop", "importance")


def plain(name: Any) -> str:
    """A column's name without case, accents or padding."""
    letters = unicodedata.normalize("NFKD", str(name)).casefold()
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def find(columns: Iterable[Any], usual: tuple[str, ...]) -> Any:
    """The column with the first of the usual names; else one that has it as a word, as in "Lat (deg)"; else None."""
    words = {
        column: re.findall(r"[^\W_]+", plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", str(column)))) for column in columns
    }
    whole = (column for name in usual for column in words if "".join(words[column]) == name)
    partly = (column for name in usual for column in words if name in words[column] and len(words[column]) < 4)
    return next(whole, next(partly, None))


def find_axes(columns: Iterable[Any], pixels: bool = False) -> tuple[Any, Any] | None:
    """The x and y columns, if a pair has usual names. Longitude and latitude come first, unless these are pixels."""
    columns = list(columns)
    pairs = [(XS, YS)] if pixels else [(LONGITUDES, LATITUDES), (XS, YS), (EASTINGS, NORTHINGS)]
    found = ((find(columns, xs), find(columns, ys)) for xs, ys in pairs)
    return next(((x, y) for x, y in found if x is not None and y is not None and x != y), None)
