"""Parquet and GeoParquet files, through pyarrow."""

import io
import json
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError, import_extra
from pflp.tables.coordinates import coordinate_columns, shape_points, with_properties
from pflp.tables.source import Columns, SourceFile

# Of a system in PROJ's JSON. Other members could make it name a file.
_SYSTEM_MEMBERS = ("type", "name", "datum", "datum_ensemble", "base_crs", "conversion", "coordinate_system")


def parquet_columns(data: bytes, source: SourceFile) -> Columns:
    purpose = f"{source.name}: this is a Parquet file, and reading it"
    parquet = import_extra("pyarrow.parquet", "gis", purpose)
    arrow = import_extra("pyarrow", "gis", purpose)
    try:
        metadata = parquet.read_metadata(io.BytesIO(data))
        paths = _checked_paths(metadata, source)
        # As dictionaries, a long text that many rows repeat is held once.
        table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=paths).read(paths, use_threads=False).flatten()
        columns = {name: _cells(arrow, table[name]) for name in table.column_names}
        geo = json.loads((metadata.metadata or {}).get(b"geo", "null"))
        coordinates = _take_coordinates(columns, geo, source) if geo else {}
    except (InputError, MemoryError):
        raise
    except (arrow.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        cause = " ".join(str(error).split())[:80]
        raise InputError(f"{source.name}: this Parquet file is damaged or cut short ({cause})") from None
    for name, cells in columns.items():
        columns[name] = ["" if cell is None or isinstance(cell, bytes | dict) else cell for cell in cells]
    return with_properties(coordinates, columns)


def _checked_paths(metadata: Any, source: SourceFile) -> list[str]:
    """The columns with one value for each row, if the file is within the limits."""
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    source.check_size(sum(group.num_rows for group in groups), metadata.num_columns)
    limits.check(sum(group.total_byte_size for group in groups), source.unpacked, "bytes unpacked", source.name)
    columns = (metadata.schema.column(index) for index in range(metadata.num_columns))
    return [column.path for column in columns if column.max_repetition_level == 0]


def _cells(arrow: Any, column: Any) -> list[Any]:
    cells = []
    for chunk in column.chunks:
        if arrow.types.is_dictionary(chunk.type):
            values = chunk.dictionary.to_pylist()
            cells += [None if index is None else values[index] for index in chunk.indices.to_pylist()]
        else:
            cells += chunk.to_pylist()
    return cells


def _take_coordinates(columns: Columns, geo: dict[str, Any], source: SourceFile) -> Columns:
    """Take GeoParquet's main geometry out of the columns. It is WKB, or an x and a y."""
    name = geo["primary_column"]
    described = geo["columns"][name]
    crs = described.get("crs")
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format_map(crs["id"]) if "id" in crs else _as_wkt(crs)
    if described["encoding"] == "point":
        points: Any = list(zip(columns.pop(f"{name}.x"), columns.pop(f"{name}.y"), strict=True))
    elif described["encoding"] == "WKB":
        points = shape_points(columns.pop(name), "wkb", source)
    else:
        raise InputError(f"{source.name}: it holds no points, and its shapes are not in WKB; export their centroids")
    return coordinate_columns(points, crs, source)


def _as_wkt(system: dict[str, Any]) -> str:
    import pyproj

    definition = json.dumps({key: system[key] for key in _SYSTEM_MEMBERS if key in system})
    try:
        return definition if "=" in definition else pyproj.CRS.from_json(definition).to_wkt()
    except pyproj.exceptions.CRSError:
        return definition  # which is then said to be of no use
