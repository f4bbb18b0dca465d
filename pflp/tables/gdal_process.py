"""The script that `gis.py` runs to read one file with GDAL. It imports nothing from pflp, so that it starts quickly.

Its argument is a job in JSON. It writes answer.json, which holds "layers", or else "error" or "damage".
"""

import contextlib
import json
import re
import sqlite3
import sys
from pathlib import Path
from typing import Any

_MOST_MEMORY = 3_000_000_000
_FILE_IN_CRS = re.compile(r"(?i)(init|file|grids)\s*=(?!@null\s)|PARAMETERFILE")


class Refusal(Exception):
    """A file that is not read, and why."""


def main(job: dict[str, Any]) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows has no such limit, or a lower one is set
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    answer: dict[str, Any]
    try:
        answer = {"layers": _layers(job)}
    except Refusal as refusal:
        answer = {"error": str(refusal)}
    except MemoryError:
        answer = {"error": "reading it takes more memory than is allowed"}
    except Exception as error:  # of GDAL, SQLite or a text's encoding
        answer = {"damage": str(error)}
    with Path("answer.json").open("w") as file:
        json.dump(answer, file, default=str)


def _layers(job: dict[str, Any]) -> list[dict[str, Any]]:
    import pyogrio

    if not set(pyogrio.list_drivers()) <= set(job["drivers"]):
        raise Refusal("it is not read, since this GDAL cannot be kept to the drivers for its format")
    if job["file"].endswith(".gpkg"):
        _check_geopackage(job["file"])
    layers = []
    rows = cells = 0
    for index, (name, geometry_type) in enumerate(pyogrio.list_layers(job["file"])):
        if geometry_type is None:
            continue
        info = pyogrio.read_info(job["file"], layer=index, force_feature_count=True)
        rows += info["features"]
        cells += info["features"] * len(info["fields"])
        for count, noun, limit in ((rows, "features", job["most_rows"]), (cells, "cells", job["most_cells"])):
            if count > limit:
                raise Refusal(f"{count:,} {noun}, and the limit is {limit:,}")
        if info["features"]:
            layers.append({"name": name, "type": geometry_type} | _features(job, index))
    return layers


def _features(job: dict[str, Any], layer: int) -> dict[str, Any]:
    """A layer's coordinate system, its shapes as WKB in hexadecimal, and the fields that are not always empty."""
    import pyogrio.raw

    about, _, shapes, columns = pyogrio.raw.read(
        job["file"], layer=layer, encoding=job["encoding"], force_2d=True, datetime_as_string=True
    )
    fields = {}
    for name, column in zip(about["fields"], columns, strict=True):
        cells = [_cell(value) for value in column.tolist()]
        if any(cell != "" for cell in cells):
            fields[name] = cells
    return {"crs": about["crs"], "shapes": [shape and shape.hex() for shape in shapes], "fields": fields}


def _cell(value: Any) -> Any:
    is_plain = isinstance(value, str | int | float)
    return value if is_plain and value == value else ""  # NaN stands for an empty number


def _check_geopackage(file: str) -> None:
    """GDAL adds modules and functions to SQLite that open other files, so plain SQLite must be able to read it all."""
    with contextlib.closing(sqlite3.connect(f"file:{file}?immutable=1", uri=True)) as database:
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")]
        for name in names:
            _check_readable(database, name)
        tables = {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if "gpkg_contents" not in tables:
            raise Refusal("this is an SQLite file with no layers, so no GeoPackage; export its table as CSV")
        for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            if _FILE_IN_CRS.search(" ".join(map(str, system))):
                raise Refusal("a coordinate system in it refers to another file; export it in WGS 84")


def _check_readable(database: sqlite3.Connection, name: str) -> None:
    quoted = name.replace('"', '""')
    try:
        database.execute(f'SELECT * FROM "{quoted}" LIMIT 0')
    except sqlite3.OperationalError as error:
        raise Refusal(
            f"its table {name[:40]!r} needs an extension of SQLite, which could open other files "
            f"({str(error)[:60]!r}); export the layer by itself"
        ) from None


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
