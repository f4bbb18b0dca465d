"""What headings say: the usual names of the columns for x, y and the text, in the main European languages."""

import itertools
import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

from pflp.tables.cells import CONTROLS


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split())


# Each name is as `plain` gives it, without spaces. An earlier one wins.
LONGITUDES = _names(
    "longitude lon lng long decimallongitude longitud longitudine langengrad laengengrad lengtegraad længdegrad "
    "lengdegrad pituusaste boylam долгота довгота 经度 経度"
)
LATITUDES = _names(
    "latitude lat decimallatitude latitud latitudine breitengrad breedtegraad breddegrad "
    "leveysaste enlem широта 纬度 緯度"
)
TEXTS = _names(
    "text label name title city town place nom nombre nome naam ort gene namn navn nimi nazwa nazev nev название назва "
    "bezeichnung libelle stadt ville ciudad citta cidade plaats miasto gemeinde commune comune municipio denumire "
    "ονομα 名称"
)
JOINED_TEXTS = _names("name naam namn navn")  # these also count within a word, as in Ortschaftsname
PRIORITIES = _names(
    "priority population pop inhabitants residents einwohner einwohnerzahl bevolkerung poblacion habitantes habitants "
    "populacao popolazione abitanti inwoners bevolking befolkning folkmangd ludnosc население totpop importance"
)
NO_COUNTS = re.compile(r"dens|dicht|rank|growth|change|\b(rate|share|per|pct|km|(fe)?male)\b|percent")  # of people
CODES = _names(
    "id fid oid gid uid objectid geoid geonameid identifier identifiant index row no nr unnamed code codigo codice "
    "kod zip zipcode postcode postal plz postleitzahl fips insee"
)
JOINED_CODES = _names("fips postcode zipcode")  # these also count within a word
PLACES = _names(  # of a column that holds both coordinates
    "coord coords coordinates coordinate coordonnees coordenadas coordinaten koordinaten koordinater location position "
    "posicion posizione ubicacion standort lage geo gps point geometry geom lat latitude lon lng longitude xy"
)


class AxisNames(NamedTuple):
    """The names of x and y for one kind of coordinates."""

    kind: str
    xs: tuple[str, ...]
    ys: tuple[str, ...]
    are_vague: bool = False  # they have other meanings too, as Länge and Breite are also length and width


XY = AxisNames("chart", _names("x xcoord xcoordinate pointx"), _names("y ycoord ycoordinate pointy"))
AXES = (
    AxisNames("degrees", LONGITUDES, LATITUDES),
    XY,
    AxisNames("plane", _names("easting rechtswert ostwert"), _names("northing hochwert nordwert")),
    AxisNames(
        "degrees",
        _names("lange laenge lengte długosc dlugosc delka dlzka duzina dolzina hosszusag μηκοσ"),
        _names("breite breedte szerokosc sirka sirina szelesseg πλατοσ"),
        are_vague=True,
    ),
    AxisNames("plane", _names("e east ost est este oost"), _names("n north nord norte noord"), are_vague=True),
)
_MOST_WORDS = 3  # a longer heading may be a sentence, in which a usual name means nothing
_SHORTEST_JOINED = 3  # letters of a name that is looked for inside a word
_MOST_LONGER = 2  # letters between the lengths of partners, so that x_coord goes with y_coord and not with y
_MOST_MATCHES = 10  # for one axis, that are paired with those of the other


class Fit(IntEnum):
    """How a heading holds a usual name, from best to worst."""

    WHOLE = 0  # Latitude
    WORD = 1  # Lat (deg)
    IN_SENTENCE = 2  # Site Latitude (decimal degrees)
    JOINED = 3  # reclat


class Match(NamedTuple):
    column: Any
    fit: Fit
    rank: int  # of the name among the usual ones
    rest: str  # of the heading, without the name


class NamedAxes(NamedTuple):
    """Two columns whose headings make them x and y."""

    x: Any
    y: Any
    kind: str
    is_clear: bool  # if not, their values must bear the headings out
    order: tuple[int, ...]  # the lowest is the likeliest


def plain(name: Any) -> str:
    """A column's name without case, accents, control characters or padding."""
    letters = unicodedata.normalize("NFKD", CONTROLS.sub(" ", str(name))).casefold()
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(unaccented.split())


def words(column: Any) -> list[str]:
    """The plain words of a name, which may be in camelCase or snake_case."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", str(column))
    return re.findall(r"[^\W_]+", plain(spaced))


def matches(columns: Iterable[Any], usual: tuple[str, ...], worst: Fit = Fit.WORD) -> list[Match]:
    """The columns that have one of the usual names, the best first."""
    found = filter(None, (_match(column, usual) for column in columns))
    return sorted((match for match in found if match.fit <= worst), key=lambda match: (match.fit, match.rank))


def find(columns: Iterable[Any], usual: tuple[str, ...]) -> Any:
    """The column with the first of the usual names; else one that has it as a word, as in "Lat (deg)"; else None."""
    return next((match.column for match in matches(columns, usual)), None)


def named_axes(columns: Iterable[Any], kinds: tuple[AxisNames, ...] = AXES) -> list[NamedAxes]:
    """Every pair of columns that is named like x and y, the likeliest first."""
    columns = list(columns)
    pairs = []
    for rank, axes in enumerate(kinds):
        xs = matches(columns, axes.xs, Fit.JOINED)[:_MOST_MATCHES]
        ys = matches(columns, axes.ys, Fit.JOINED)[:_MOST_MATCHES] if xs else []
        for x, y in itertools.product(xs, ys):
            fit = max(x.fit, y.fit)
            is_clear = fit <= Fit.WORD and not axes.are_vague
            are_alike = x.rest.replace("x", "y") == y.rest.replace("x", "y")  # as Xlongitude and Ylatitude are
            may_differ = is_clear or (axes.kind == "degrees" and fit < Fit.JOINED)
            if x.column != y.column and (are_alike or may_differ):
                are_partners = are_alike and abs(len(str(x.column)) - len(str(y.column))) <= _MOST_LONGER
                order = (not is_clear, rank, not are_partners, x.fit + y.fit, x.rank + y.rank)
                pairs.append(NamedAxes(x.column, y.column, axes.kind, is_clear, order))
    return sorted(pairs, key=lambda pair: pair.order)


def names_axes(headings: Iterable[Any]) -> bool:
    """Whether two of these are clearly x and y."""
    return any(pair.is_clear for pair in named_axes(headings))


def names_an_angle(column: Any) -> bool:
    return bool(matches([column], LONGITUDES + LATITUDES, Fit.IN_SENTENCE))


def _match(column: Any, usual: tuple[str, ...]) -> Match | None:
    own = words(column)
    whole = "".join(own)
    if whole in usual:
        return Match(column, Fit.WHOLE, usual.index(whole), "")
    for rank, name in enumerate(usual):
        if name in own:
            fit = Fit.WORD if len(own) <= _MOST_WORDS else Fit.IN_SENTENCE
            return Match(column, fit, rank, "".join(word for word in own if word != name))
    joined = [
        Match(column, Fit.JOINED, rank, whole.replace(name, "", 1))
        for rank, name in enumerate(usual)
        if len(name) >= _SHORTEST_JOINED and name in whole
    ]
    return min(joined, key=lambda match: len(match.rest), default=None)
