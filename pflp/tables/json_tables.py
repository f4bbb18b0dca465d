"""Tables in JSON and JSON Lines: GeoJSON's features, records, rows or columns."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.columns import names_axes
from pflp.tables.coordinates import coordinate_columns, note_dropped_points, shape_points, with_properties
from pflp.tables.grid import to_columns
from pflp.tables.source import MOST_CELLS, Columns, Contents, SourceFile

_MOST_VALUES = 2 * MOST_CELLS
_VALUES_PER_CONTAINER = 3  # a parsed list or object takes as much more memory than a value as this many do
_DEEPEST = 4  # objects within a record that are looked into
_MOST_NESTED = 200  # columns from those; the fullest are kept
_MOST_MEMBERS = 100  # of an object in which a list of records is looked for; with more, they are the records
_DOCUMENT_START = re.compile(r"[^\s\x1e]")  # RFC 7464 puts a record separator before each
_EXTENDED = {"linestring", "multilinestring", "polygon", "multipolygon"}
_LAST_EPSG_CODE = 32_767  # Esri's own are higher


def json_contents(text: str, source: SourceFile) -> Contents:
    name = source.name
    document = _parse(text, name)
    if _member(document, "format") == "pflp-run":
        raise InputError(f"{name}: this is a saved run, not a table; open it in the Watch tab, or solve it")
    if _type_of(document) == "topology":
        raise InputError(f"{name}: this is TopoJSON; export its points as CSV or GeoJSON")
    items = _items(document, source)
    if items is None:
        raise InputError(f"{name}: this JSON holds no table: it needs a list of records, or GeoJSON's features")
    first = items[0] if items else None
    if isinstance(_member(document, "features"), list) or _type_of(first) == "feature":
        limits.check(len(items), source.most_rows, "features", name)
        return Contents(_feature_columns(items, _crs(document), source))
    if all(isinstance(item, list) for item in items):
        rows = ((number, [_cell(value) for value in row]) for number, row in enumerate(items, 1))
        return Contents(to_columns(rows, source).columns)
    limits.check(len(items), source.most_rows, "records", name)
    for number, record in enumerate(items, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}, record {number:,}: a record must be a JSON object")
    return Contents(with_properties({}, _record_columns(items, name)))


def _parse(text: str, name: str) -> Any:
    """The document, or a list of them if there are several, as in JSON Lines."""
    containers = text.count("{") + text.count("[")
    line_ends = text.count("\n") // 2  # each may part two values, or only lay them out
    limits.check(_VALUES_PER_CONTAINER * containers + text.count(",") + line_ends, _MOST_VALUES, "values", name)
    try:
        documents = list(_documents(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno:,}: this is not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: this JSON is nested too deeply, or a number in it is too long") from None
    return documents[0] if len(documents) == 1 else documents


def _documents(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder()
    end = 0
    while start := _DOCUMENT_START.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        if not isinstance(document, dict | list):
            raise json.JSONDecodeError("Expecting an object or a list", text, start.start())
        yield document


def _items(document: Any, source: SourceFile) -> list[Any] | None:
    """A document's features, records or rows."""
    if isinstance(document, list):
        return document
    if isinstance(document.get("features"), list):
        return document["features"]
    if _type_of(document) == "feature":
        return [document]
    if _type_of(document) in ("point", "multipoint", "geometrycollection", *_EXTENDED):  # a row for each point
        shapes = _parts(document)
        return [{"type": "Feature", "id": number, "geometry": shape} for number, shape in enumerate(shapes, 1)]
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):  # pandas' "split"
        return [document["columns"], *document["data"]]
    members = list(document.values())
    if len(members) > 2 and all(map(_is_pair, members)) and not names_axes(document):
        return [{"name": name, "coordinates": pair} for name, pair in document.items()]
    if lists := dict(_record_lists(document, ())):
        return _chosen_list(lists, source)
    if len(members) > 1 and all(isinstance(member, list) and len(member) == len(members[0]) for member in members):
        return [dict(zip(document, row, strict=True)) for row in zip(*members, strict=True)]
    if members and all(isinstance(member, dict) for member in members):
        return _keyed_records(document)
    return [document] if len(members) > 2 else None  # JSON Lines of one line


def _record_lists(document: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, list[Any]]]:
    """Each list of objects, under a name like "data.stations". An object with x and y is itself a record."""
    if len(document) > _MOST_MEMBERS or (path and names_axes(document)):
        return
    for key, member in document.items():
        if isinstance(member, list) and member and isinstance(member[0], dict):
            yield ".".join((*path, key)), member
        elif isinstance(member, dict) and len(path) < _DEEPEST:
            yield from _record_lists(member, (*path, key))


def _chosen_list(lists: dict[str, list[Any]], source: SourceFile) -> list[Any]:
    """The one that the sheet option picks; or else the longest, of those with x and y if any has them."""
    titles = list(lists)
    if len(titles) == 1:
        return lists[titles[0]]
    wanted = source.wanted_part(titles, "list")
    if wanted is not None:
        return lists[titles[wanted]]
    best = max(titles, key=lambda title: (names_axes(lists[title][0]), len(lists[title])))
    source.note_part(titles, "list", best)
    return lists[best]


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(isinstance(each, int | float) for each in value)


def _keyed_records(document: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """Records under their keys; or columns under their headings, with the rows' numbers as keys, as pandas writes."""
    if not all(key.isdecimal() for member in document.values() for key in member):
        return [{"key": key} | record for key, record in document.items()]
    records: dict[str, dict[str, Any]] = {}
    for heading, cells in document.items():
        for row, cell in cells.items():
            records.setdefault(row, {})[heading] = cell
    return list(records.values())


def _record_columns(records: list[dict[str, Any]], name: str) -> Columns:
    """A column for each key. Those of an object within a record are called like "tags.name"."""
    keys = dict.fromkeys(key for record in records for key, value in record.items() if not isinstance(value, dict))
    limits.check(len(keys) * len(records), _MOST_VALUES, "cells", name)
    columns = {key: [_cell(record.get(key)) for record in records] for key in keys}
    counts = Counter(path for record in records for path in _nested_paths(record, ()))
    room = min(_MOST_NESTED, _MOST_VALUES // max(1, len(records)) - len(keys))
    for path, _ in counts.most_common(room):
        columns.setdefault(".".join(path), [_cell(_member(record, *path)) for record in records])
    return columns


def _nested_paths(record: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(path) < _DEEPEST:
            yield from _nested_paths(value, (*path, key))
        elif path and not isinstance(value, dict):
            yield (*path, key)


def _feature_columns(features: list[Any], crs: str | None, source: SourceFile) -> Columns:
    """Each feature's point and properties, after its id if it has one. Esri's JSON calls them attributes."""
    records = []
    points = np.full((len(features), 2), np.nan)
    extended = {}
    dropped = 0
    for row, feature in enumerate(features):
        own = _member(feature, "properties") or _member(feature, "attributes") or {}
        if not isinstance(feature, dict) or not isinstance(own, dict):
            raise InputError(f"{source.name}, feature {row + 1:,}: a feature and its properties must be JSON objects")
        records.append({"id": feature["id"]} | own if "id" in feature else own)
        parts = _parts(feature.get("geometry"))
        if not _EXTENDED.isdisjoint(map(_type_of, parts)):
            extended[row] = json.dumps({"type": "GeometryCollection", "geometries": parts})
        elif parts:
            points[row] = _point(parts[0])
            dropped += len(parts) - 1
    note_dropped_points(dropped, source)
    if extended:
        points[list(extended)] = shape_points(list(extended.values()), "geojson", source)
    return with_properties(coordinate_columns(points, crs, source), _record_columns(records, source.name))


def _crs(document: Any) -> str | None:
    """RFC 7946 has only degrees of WGS 84, but older files and Esri's name another system."""
    esri = _member(document, "spatialReference")
    if code := _member(document, "crs", "properties", "code") or _member(esri, "latestWkid") or _member(esri, "wkid"):
        return f"ESRI:{code}" if esri and isinstance(code, int) and code > _LAST_EPSG_CODE else f"EPSG:{code}"
    name = _member(document, "crs", "properties", "name") or _member(document, "crs") or _member(esri, "wkt")
    return str(name) if name else None


def _parts(geometry: Any, depth: int = 0) -> list[Any]:
    """The geometries in a collection, the points of a MultiPoint, or else the geometry itself."""
    members = _member(geometry, "geometries")
    if isinstance(members, list) and depth < _DEEPEST:
        return [part for member in members for part in _parts(member, depth + 1)]
    if _type_of(geometry) == "multipoint" and isinstance(geometry.get("coordinates"), list):
        return [{"type": "Point", "coordinates": point} for point in geometry["coordinates"]]
    return [geometry] if isinstance(geometry, dict) and members is None else []


def _point(geometry: dict[str, Any]) -> tuple[float, float]:
    coordinates = geometry.get("coordinates")
    try:
        x, y, *_ = coordinates if isinstance(coordinates, list) else (geometry["x"], geometry["y"])  # Esri's JSON
        return float(x), float(y)
    except (KeyError, TypeError, ValueError, OverflowError):
        return math.nan, math.nan


def _member(value: Any, *keys: str) -> Any:
    """What lies under these keys, one within the other, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _type_of(value: Any) -> str:
    return str(_member(value, "type") or "").strip().lower()


def _cell(value: Any) -> Any:
    """A value as a cell. Of lists, only two numbers are kept, which may be coordinates."""
    if isinstance(value, list):
        return str(value) if _is_pair(value) else ""
    return "" if value is None or isinstance(value, dict) else value
