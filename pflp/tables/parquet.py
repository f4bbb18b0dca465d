"""Parquet and GeoParquet files, through pyarrow."""

import io
import json
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError, import_extra
from pflp.tables.coordinates import coordinate_columns, shape_columns, with_properties
from pflp.tables.source import Columns, SourceFile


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
        coordinates = _take_coordinates(columns, geo, purpose, source) if geo else {}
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


def _take_coordinates(columns: Columns, geo: dict[str, Any], purpose: str, source: SourceFile) -> Columns:
    """Take GeoParquet's main geometry out of the columns. It is WKB, or an x and a y."""
    name = geo["primary_column"]
    described = geo["columns"][name]
    crs = described.get("crs")
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format_map(crs["id"]) if "id" in crs else "without a code"
    if described["encoding"] == "point":
        xs, ys = ([float("nan") if cell is None else cell for cell in columns.pop(f"{name}.{axis}")] for axis in "xy")
        return coordinate_columns(xs, ys, crs, source)
    if described["encoding"] != "WKB":
        raise InputError(f"{source.name}: it holds no points, and its shapes are not in WKB; export their centroids")
    return shape_columns(import_extra("shapely", "gis", purpose), columns.pop(name), crs, source)
