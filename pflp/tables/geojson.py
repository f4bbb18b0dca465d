"""The points of a GeoJSON file, with their properties."""

import json
import math
import re
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.columns import plain
from pflp.tables.grid import Columns

_NO_POINT = (math.nan, math.nan)
_EPSG = re.compile(r"EPSG\D{1,12}(?:[\d.]+[:/])?(?P<code>\d{4,6})$", re.IGNORECASE)  # perhaps after a version
_WGS84 = 4326


def geojson_columns(text: str, name: str, most_rows: int, most_cells: int) -> Columns:
    """Each feature's coordinates and properties. A feature that is no point has no coordinates."""
    document = _parse(text, name, most_cells)
    features = [document] if _type_of(document) == "feature" else _member(document, "features")
    if not isinstance(features, list):
        raise InputError(f"{name}: this is not GeoJSON: it needs a FeatureCollection with a list of features")
    limits.check(len(features), most_rows, "features", name)
    properties = _properties(features, name)
    keys = dict.fromkeys(key for own in properties for key in own)
    limits.check(len(keys) * len(features), most_cells, "cells", name)

    geometries = [feature.get("geometry") for feature in features]
    types = set(map(_type_of, geometries)) - {""}
    if types and types.isdisjoint({"point", "multipoint"}):
        raise InputError(f"{name}: it holds no points, only {min(types)[:40]} features; export their centroids")
    crs = _member(document, "crs", "properties", "name")
    columns = _coordinate_columns([_point(geometry) for geometry in geometries], crs, name)
    for key in keys:
        title = f"{key} (property)" if plain(key) in columns else key
        columns[title] = [_cell(own.get(key)) for own in properties]
    return columns


def _parse(text: str, name: str, most_values: int) -> Any:
    # Parsed JSON takes up to 200 bytes for each container and 50 for each value.
    containers = text.count("{") + text.count("[")
    limits.check(3 * containers + text.count(","), most_values, "values", name)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno:,}: this is not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: this JSON is nested too deeply, or a number in it is too long") from None


def _properties(features: list[Any], name: str) -> list[dict[str, Any]]:
    """Each feature's properties, after its id if it has one."""
    properties = []
    for number, feature in enumerate(features, 1):
        own = _member(feature, "properties") or {}
        if not isinstance(feature, dict) or not isinstance(own, dict):
            raise InputError(f"{name}, feature {number:,}: a feature and its properties must be JSON objects")
        if "id" in feature:
            own = {"id": feature["id"]} | own
        properties.append(own)
    return properties


def _member(value: Any, *keys: str) -> Any:
    """What lies under these keys, one within the other, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _type_of(value: Any) -> str:
    return str(_member(value, "type") or "").strip().lower()


def _cell(value: Any) -> Any:
    return "" if value is None or isinstance(value, list | dict) else value


def _point(geometry: Any) -> tuple[float, float]:
    """A Point, or the first of a MultiPoint."""
    coordinates = _member(geometry, "coordinates")
    if not isinstance(coordinates, list):
        return _NO_POINT
    try:
        x, y, *_ = coordinates[0] if _type_of(geometry) == "multipoint" else coordinates
        return float(x), float(y)
    except (TypeError, ValueError, LookupError, OverflowError):
        return _NO_POINT


def _coordinate_columns(points: list[tuple[float, float]], crs: Any, name: str) -> Columns:
    """RFC 7946 has only degrees of WGS 84, but older files name another system, and some just use one."""
    xs = [x for x, _ in points]
    ys = [y for _, y in points]
    if epsg := _EPSG.search(str(crs)):
        import pyproj

        try:
            xs, ys = pyproj.Transformer.from_crs(int(epsg["code"]), _WGS84, always_xy=True).transform(xs, ys)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{name}: its coordinate system EPSG:{epsg['code']} is unknown") from None
    elif sum(abs(x) > 360 or abs(y) > 180 for x, y in points) > len(points) / 2:
        return {"easting": xs, "northing": ys}
    return {"longitude": xs, "latitude": ys}
