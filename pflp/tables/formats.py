"""The rows of xlsx workbooks and GeoJSON files."""

import io
import json
import math
import re
from typing import Any

from pflp.files.source import unzip
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables.columns import plain
from pflp.tables.text import Rows

_STYLE_BYTES = 10_000_000  # openpyxl holds every part but the sheets as a tree, many times its size
_STRING_BYTES = 100_000_000


def workbook_rows(data: bytes, name: str, sheet: str | int | None, unpacked: int, notes: list[str]) -> Rows:
    """The rows of the sheet with this name or number, or of the first visible one that holds a table."""
    import openpyxl

    for part, content in unzip(data, name, unpacked):
        if part.endswith((".xml", ".rels")) and not re.search(r"worksheets/[^/]*$|calcChain|pivotCache", part):
            most = _STRING_BYTES if "sharedstrings" in part.lower() else _STYLE_BYTES
            limits.check(len(content), most, f"bytes in {part}", name)
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        page = _choose_sheet(book.worksheets, sheet, name, notes)
        page.reset_dimensions()  # some programs write wrong ones
        for line, cells in enumerate(page.iter_rows(), 1):
            limits.check(line, limits.POINTS, "rows", name)
            yield line, [_shown(cell) for cell in cells]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(f"{name}: this is not an xlsx workbook, or it is damaged ({str(error)[:80]})") from error


def _choose_sheet(sheets: list[Any], wanted: str | int | None, name: str, notes: list[str]) -> Any:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted:
        if found := [sheet for sheet in sheets if plain(sheet.title) == plain(wanted)]:
            return found[0]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
            return sheets[int(wanted) - 1]
        raise InputError(f"{name}: there is no sheet {wanted!r}; it has {titles}")

    def holds_table(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=60, max_col=60, values_only=True)
        return sheet.sheet_state == "visible" and any(sum(cell is not None for cell in row) > 2 for row in rows)

    filled = list(filter(holds_table, sheets))
    if len(filled) > 1:
        notes.append(
            f"{name} has the sheets {titles}; {filled[0].title!r} was read, and the sheet option picks another"
        )
    return (filled or sheets)[0]


def _shown(cell: Any) -> Any:
    """A cell's value. The number 7 in the format 000 is the name 007."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value.strip() if isinstance(cell.value, str) else "" if cell.value is None else cell.value


def geojson_columns(text: str, name: str, most_rows: int, most_cells: int) -> dict[str, list[Any]]:
    """Each feature's coordinates and properties. A feature that is no point has no coordinates."""
    # Parsed JSON takes up to 200 bytes for each container and 50 for each value.
    limits.check(3 * (text.count("{") + text.count("[")) + text.count(","), most_cells, "values", name)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno:,}: this is not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: this JSON is nested too deeply, or a number in it is too long") from None
    features = [document] if _kind(document) == "feature" else _member(document, "features")
    if not isinstance(features, list):
        raise InputError(f"{name}: this is not GeoJSON: it needs a FeatureCollection with a list of features")
    limits.check(len(features), most_rows, "features", name)
    properties = []
    for count, feature in enumerate(features, 1):
        own = _member(feature, "properties") or {}
        if not isinstance(feature, dict) or not isinstance(own, dict):
            raise InputError(f"{name}, feature {count:,}: a feature and its properties must be JSON objects")
        properties.append({"id": feature["id"]} | own if "id" in feature else own)
    keys = dict.fromkeys(key for own in properties for key in own)
    limits.check(len(keys) * len(features), most_cells, "cells", name)
    points = [_point(_member(feature, "geometry")) for feature in features]
    shapes = {_kind(_member(feature, "geometry")) for feature in features} - {""}
    if shapes and not shapes & {"point", "multipoint"}:
        raise InputError(f"{name}: it holds no points, only {min(shapes)[:40]} features; export their centroids")
    columns = _axes(points, _member(_member(_member(document, "crs"), "properties"), "name"), name)
    for key in keys:
        cells = (own.get(key) for own in properties)
        title = f"{key} (property)" if plain(key) in columns else key
        columns[title] = ["" if cell is None or isinstance(cell, list | dict) else cell for cell in cells]
    return columns


def _member(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _kind(value: Any) -> str:
    return str(_member(value, "type") or "").strip().lower()


def _point(geometry: Any) -> tuple[float, float]:
    position = _member(geometry, "coordinates")
    try:
        x, y, *_ = position[0] if _kind(geometry) == "multipoint" else position
        return (float(x), float(y)) if isinstance(position, list) else (math.nan, math.nan)
    except (TypeError, ValueError, LookupError, OverflowError):
        return math.nan, math.nan


def _axes(points: list[tuple[float, float]], crs: Any, name: str) -> dict[str, list[Any]]:
    """RFC 7946 has only degrees of WGS 84, but older files name another system, and some just use one."""
    xs, ys = [x for x, _ in points], [y for _, y in points]
    if code := re.search(r"EPSG\D{1,12}(?:[\d.]+[:/])?(\d{4,6})$", str(crs), re.IGNORECASE):
        import pyproj

        try:
            xs, ys = pyproj.Transformer.from_crs(int(code[1]), 4326, always_xy=True).transform(xs, ys)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{name}: its coordinate system EPSG:{code[1]} is unknown") from None
    elif sum(abs(x) > 360 or abs(y) > 180 for x, y in points) > len(points) / 2:
        return {"easting": xs, "northing": ys}
    return {"longitude": xs, "latitude": ys}
