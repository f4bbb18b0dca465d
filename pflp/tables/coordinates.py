"""Coordinates that a file holds apart from its columns, in some coordinate system, as two more columns."""

import re
from typing import Any

import numpy as np

from pflp.model.errors import InputError
from pflp.tables.cells import as_headings
from pflp.tables.columns import plain
from pflp.tables.source import Columns, SourceFile

_WGS84 = 4326
_EPSG = re.compile(r"EPSG\D{1,12}(?:[\d.]+[:/])?(?P<code>\d{4,6})$", re.IGNORECASE)  # perhaps after a version
# A PROJ string, the same as JSON, or a definition with a grid, can name a file or a URL for PROJ to open.
_MAY_NAME_FILES = re.compile(
    r"[={]|PARAMETERFILE|PROJ4|BOUNDCRS|GEOID_?MODEL|DERIV|^\s*(COORDINATE|CONCAT)", re.IGNORECASE
)
_POINT, _MULTIPOINT = 0, 4  # Shapely's type ids


def coordinate_columns(xs: list[float], ys: list[float], crs: str | None, source: SourceFile) -> Columns:
    """Longitude and latitude; or easting and northing, if the system is not known and the numbers are too large."""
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


def shape_columns(shapely: Any, wkb: list[Any], crs: str | None, source: SourceFile) -> Columns:
    """A point for each shape: the first of a MultiPoint, and one inside a line or an area."""
    shapes = shapely.from_wkb(np.array(wkb, object), on_invalid="ignore")
    shapes[shapely.is_empty(shapes)] = None
    types = shapely.get_type_id(shapes)
    is_multipoint = types == _MULTIPOINT
    note_dropped_points(int((shapely.get_num_geometries(shapes[is_multipoint]) - 1).sum()), source)
    shapes[is_multipoint] = shapely.get_geometry(shapes[is_multipoint], 0)
    is_extended = (types > _POINT) & ~is_multipoint
    if is_extended.any():
        source.notes.append(f"{source.name}: lines and areas ({is_extended.sum():,}) are labelled at a point inside")
    try:
        shapes[is_extended] = shapely.point_on_surface(shapes[is_extended])
        xs, ys = shapely.get_x(shapes), shapely.get_y(shapes)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"{source.name}: a shape in it is damaged ({str(error)[:80]})") from None
    return coordinate_columns(xs.tolist(), ys.tolist(), crs, source)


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
