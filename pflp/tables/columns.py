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
_MOST_WORDS = 3  # a longer heading is a sentence, in which a usual name means nothing


def plain(name: Any) -> str:
    """A column's name without case, accents or padding."""
    letters = unicodedata.normalize("NFKD", str(name)).casefold()
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(unaccented.split())


def find(columns: Iterable[Any], usual: tuple[str, ...]) -> Any:
    """The column with the first of the usual names; else one that has it as a word, as in "Lat (deg)"; else None."""
    words = {column: _words(column) for column in columns}
    for name in usual:
        for column in words:
            if "".join(words[column]) == name:
                return column
    for name in usual:
        for column in words:
            if name in words[column] and len(words[column]) <= _MOST_WORDS:
                return column
    return None


def find_axes(columns: Iterable[Any], pixels: bool = False) -> tuple[Any, Any] | None:
    """The x and y columns, if a pair has usual names. Longitude and latitude come first, unless these are pixels."""
    columns = list(columns)
    pairs = [(XS, YS)] if pixels else [(LONGITUDES, LATITUDES), (XS, YS), (EASTINGS, NORTHINGS)]
    for x_names, y_names in pairs:
        x, y = find(columns, x_names), find(columns, y_names)
        if x is not None and y is not None and x != y:
            return x, y
    return None


def _words(column: Any) -> list[str]:
    """The plain words of a name, which may be in camelCase or snake_case."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", str(column))
    return re.findall(r"[^\W_]+", plain(spaced))
