"""Shapefiles, GeoPackages, KML and GPX, through GDAL.

GDAL picks a driver by a file's content, and some drivers follow paths and URLs. pyogrio cannot name the drivers to
use, and a program's own use of GDAL must stay as it is. So `gdal_process.py` reads the file, in a process that has
only the drivers for its format, from a folder that holds nothing else. So an upload cannot make the server read
another file or reach a host. Only if the server's owner sets PROJ_NETWORK may pyproj fetch grids from its own site.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError, import_extra
from pflp.tables import formats
from pflp.tables.coordinates import coordinate_columns, shape_points, with_properties
from pflp.tables.source import MOST_CELLS, Columns, SourceFile
from pflp.tables.text import decode

_DRIVERS = {
    formats.SHAPEFILE: (".shp", {"ESRI Shapefile"}),
    formats.GEOPACKAGE: (".gpkg", {"GPKG"}),
    formats.KML: (".kml", {"LIBKML", "KML"}),
    formats.GPX: (".gpx", {"GPX"}),
}
_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",  # no plug-ins
    "PROJ_NETWORK": "OFF",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OPENBLAS_NUM_THREADS": "1",
}
_SHAPEFILE_NEEDS = {".shx": "the index", ".dbf": "the names"}
_DECLARED_ENCODING = re.compile(rb"""(?i)\s*<\?xml[^>]{0,40}encoding\s*=\s*["'](?!utf)([\w.-]{1,40})""")
_KML_ROOT = re.compile(r"(?s)\A(?P<start>(?>.*?<(?P<prefix>\w+:|)kml\b[^>]*>))(?P<body>.*)(?P<end></(?P=prefix)kml)")
_SECONDS = 120


def shapefile_columns(parts: dict[str, bytes], source: SourceFile) -> Columns:
    """The columns of a shapefile, from its files by their suffixes."""
    if lacking := [f"{suffix} file ({content})" for suffix, content in _SHAPEFILE_NEEDS.items() if suffix not in parts]:
        raise InputError(
            f"{source.name}: this shapefile lacks its {' and its '.join(lacking)}; "
            "keep its parts in one folder, or in one zip for an upload"
        )
    files = {suffix: content for suffix, content in parts.items() if suffix != ".prj"}  # which could name other files
    if not source.encoding and ".cpg" not in parts and _is_utf8(parts[".dbf"]):  # GDAL would take it for Latin-1
        source = replace(source, encoding="utf-8")
    [layer] = _read_layers(files, formats.SHAPEFILE, source)
    layer["crs"] = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    return _joined([layer], source)


def _is_utf8(dbf: bytes) -> bool:
    """Whether most of the accented letters after a dBASE table's header are UTF-8. A field may end within one."""
    text = dbf[int.from_bytes(dbf[8:10], "little") :].decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")


def layer_columns(data: bytes, found: formats.Format, source: SourceFile) -> Columns:
    """The columns of the layer that the sheet option picks, or else the first with points. KML's folders are joined."""
    suffix, _ = _DRIVERS[found]
    if found != formats.GEOPACKAGE:
        data = _xml_in_utf8(data, source)
    layers = _read_layers({suffix: data}, found, source)
    titles = [layer["name"] for layer in layers]
    wanted = source.wanted_part(titles, "layer")
    if wanted is not None:
        return _joined([layers[wanted]], source)
    if found == formats.KML:
        return _joined(layers, source)
    first = next((layer for layer in layers if "Point" in layer["type"]), layers[0])
    if len(layers) > 1:
        source.note_part(titles, "layer", first["name"])
    return _joined([first], source)


def _xml_in_utf8(data: bytes, source: SourceFile) -> bytes:
    """GDAL knows few other encodings. A declared one counts unless it is Unicode, which the bytes show better."""
    declared = _DECLARED_ENCODING.match(data)
    encoding = source.encoding or (declared[1].decode() if declared else None)
    text = decode(data, source.name, encoding, source.notes).lstrip()
    if not re.search(r"[<:]Document\b", text):  # without one, GDAL keeps only KML's last placemark or folder
        text = _KML_ROOT.sub(r"\g<start><\g<prefix>Document>\g<body></\g<prefix>Document>\g<end>", text, count=1)
    return (text.partition("?>")[2] if text.startswith("<?xml ") else text).encode(errors="replace")


def _joined(layers: list[dict[str, Any]], source: SourceFile) -> Columns:
    """The rows of layers in one coordinate system, without the fields that are always empty."""
    fields = dict.fromkeys(field for layer in layers for field in layer["fields"])
    shapes = [shape for layer in layers for shape in layer["shapes"]]
    source.check_size(len(shapes), len(fields))
    properties: Columns = {field: [] for field in fields}
    for layer in layers:
        for field, cells in properties.items():
            cells += layer["fields"].get(field) or [""] * len(layer["shapes"])
    points = shape_points(shapes, "wkb", source)
    return with_properties(coordinate_columns(points, layers[0]["crs"], source), properties)


def _read_layers(files: dict[str, bytes], found: formats.Format, source: SourceFile) -> list[dict[str, Any]]:
    """The layers that have features, as `gdal_process.py` describes them."""
    name = source.name
    suffix, drivers = _DRIVERS[found]
    pyogrio = import_extra("pyogrio", "gis", f"{name}: this is {found.title}, and reading it")
    others = sorted(set(pyogrio.list_drivers()) - drivers)
    job = {
        "file": f"points{suffix}",
        "drivers": sorted(drivers),
        "encoding": source.encoding if found == formats.SHAPEFILE else None,
        "most_rows": source.most_rows,
        "most_cells": MOST_CELLS,
    }
    with tempfile.TemporaryDirectory(prefix="pflp-") as temporary:
        folder = Path(temporary)
        for part, content in files.items():
            (folder / f"points{part}").write_bytes(content)
        answer = _run(job, folder, others, source)
    if "error" in answer:
        raise InputError(f"{name}: {answer['error']}")
    if "damage" in answer:
        cause = " ".join(answer["damage"].split())[:100]
        raise InputError(f"{name}: this is {found.title}, but it is damaged or cut short ({cause})")
    if not answer["layers"]:
        raise InputError(f"{name}: this is {found.title} with no features")
    return answer["layers"]


def _run(job: dict[str, Any], folder: Path, skipped_drivers: list[str], source: SourceFile) -> dict[str, Any]:
    script = Path(__file__).with_name("gdal_process.py")
    command = [sys.executable, "-P", str(script), json.dumps(job)]  # -P, or numbers.py would hide Python's own
    already_skipped = os.environ.get("GDAL_SKIP", "").replace(",", " ").split()
    environment = os.environ | _SETTINGS | {"GDAL_SKIP": ",".join(skipped_drivers + already_skipped)}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{source.name}: reading it takes more than {_SECONDS} s, which is the limit") from None
    if done.returncode:
        return {"damage": done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "GDAL stopped"}
    answer = folder / "answer.json"
    limits.check(answer.stat().st_size, source.unpacked, "bytes unpacked", source.name)
    return json.loads(answer.read_bytes())
