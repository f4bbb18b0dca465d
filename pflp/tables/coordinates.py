"""Coordinates that a file holds apart from its columns, in some coordinate system, as two more columns."""

import re
from typing import Any

import numpy as np

from pflp.model.errors import InputError, import_extra
from pflp.model.jit import Array
from pflp.tables.cells import as_headings
from pflp.tables.columns import plain
from pflp.tables.source import Columns, SourceFile

_WGS84 = 4326
_EPSG = re.compile(r"EPSG\D{1,12}(?:[\d.]+[:/])?(?P<code>\d{4,6})$", re.IGNORECASE)  # perhaps after a version
# A PROJ string, the same as JSON, or a definition with a grid, can name a file or a URL for PROJ to open.
_MAY_NAME_FILES = re.compile(
    r"[={]|PARAMETERFILE|PROJ4|BOUNDCRS|GEOID_?MODEL|DERIV|^\s*(COORDINATE|CONCAT)", re.IGNORECASE
)
_MULTIPOINT = 4  # Shapely's type id; those of the other shapes with parts are higher


def coordinate_columns(points: Any, crs: str | None, source: SourceFile) -> Columns:
    """Longitude and latitude; or easting and northing, if the system is not known and the numbers are too large."""
    xs, ys = np.array(points, float).reshape(-1, 2).T.tolist()
    if crs:
        xs, ys = _to_degrees(xs, ys, crs, source)
    sizes = np.abs([xs, ys])
    is_known = np.isfinite(sizes).all(axis=0)
    is_off_globe = is_known & (sizes.T > (360, 180)).any(axis=1)
    if is_off_globe.sum() > is_known.sum() / 2:
        return {"easting": xs, "northing": ys}
    return {"longitude": xs, "latitude": ys}


def with_properties(coordinates: Columns, properties: Columns) -> Columns:
    """Both kinds of column, each under a clean heading of its own."""
    titles = [f"{key} (property)" if plain(key) in coordinates else key for key in properties]
    cells = [*coordinates.values(), *properties.values()]
    return dict(zip(as_headings([*coordinates, *titles]), cells, strict=True))


def shape_points(encoded: list[Any], encoding: str, source: SourceFile) -> Array:
    """A point for each shape in "wkb", "wkt" or "geojson". Without Shapely there are none, and a note says so."""
    try:
        shapely = import_extra("shapely", "gis", f"{source.name}: reading its shapes")
    except InputError as error:
        source.notes.append(str(error))
        return np.full((len(encoded), 2), np.nan)
    try:
        shapes = getattr(shapely, f"from_{encoding}")(np.array(encoded, object), on_invalid="ignore")
        dimensions = shapely.get_dimensions(shapes)
        note_dropped_points(int((shapely.get_num_coordinates(shapes[dimensions == 0]) - 1).clip(0).sum()), source)
        if count := (dimensions > 0).sum():
            source.notes.append(f"{source.name}: lines and areas ({count:,}) are labelled at a point inside")
        return points_inside(shapes)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{source.name}: a shape in it is damaged ({str(error)[:80]})") from None


def points_inside(shapes: Any) -> Array:
    """A point in each shape's largest part, or NaN. Of equal parts, as points are, the first counts."""
    import shapely

    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _MULTIPOINT).any():
        parts, wholes = shapely.get_parts(parts, return_index=True)
        owners = owners[wholes]
    inside = shapely.bounds(shapely.point_on_surface(parts))[:, :2]
    latitudes = np.where(np.abs(inside[:, 1]) <= 90, inside[:, 1], 0)
    areas = shapely.area(parts) * np.cos(np.radians(latitudes))  # a square degree shrinks towards the poles
    largest_first = np.lexsort((shapely.is_empty(parts), -shapely.length(parts), -areas))
    rows, firsts = np.unique(owners[largest_first], return_index=True)
    points = np.full((len(shapes), 2), np.nan)
    points[rows] = inside[largest_first[firsts]]
    return points


def note_dropped_points(count: int, source: SourceFile) -> None:
    if count > 0:
        source.notes.append(
            f"{source.name}: a MultiPoint is labelled at its first point, and the others ({count:,}) were left out"
        )


def _to_degrees(xs: list[float], ys: list[float], crs: str, source: SourceFile) -> tuple[list[float], list[float]]:
    """The points in WGS 84, or as they are, with a note, if their system cannot be used."""
    import pyproj

    epsg = _EPSG.search(crs[-100:])
    definitions: list[str | int] = []
    if re.search(r"[:\[]", crs) and not _MAY_NAME_FILES.search(crs):  # PROJ would match a bare word to any name
        definitions.append(crs)
    if epsg and "," not in crs:  # in a compound system, the last code is the height's
        definitions.append(int(epsg["code"]))
    for definition in definitions:
        try:
            system = pyproj.CRS.from_user_input(definition)
            if system.is_geographic or system.is_projected:
                return pyproj.Transformer.from_crs(system, _WGS84, always_xy=True).transform(xs, ys)
        except (pyproj.exceptions.ProjError, ValueError, TypeError, RecursionError):
            continue
    if epsg:
        raise InputError(f"{source.name}: its coordinate system {crs[:80]!r} is unknown")
    source.notes.append(
        f"{source.name}: its coordinate system {crs[:40]!r} cannot be used, so the coordinates are taken as they are"
    )
    return xs, ys
