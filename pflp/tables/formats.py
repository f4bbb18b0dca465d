"""A file's format, told from its first bytes, since files are often misnamed. This loads no pandas."""

import codecs
import io
import re
import zipfile
from pathlib import PurePath
from typing import NamedTuple

from pflp.files.source import DAMAGED, is_zip


class Format(NamedTuple):
    title: str  # as in "this is ..."
    advice: str = ""  # for a format that is not read


TEXT = Format("text")
JSON = Format("JSON")
ZIP = Format("a zip file")
XLSX = Format("an xlsx workbook")
SHAPEFILE = Format("a shapefile")
GEOPACKAGE = Format("a GeoPackage")
KML = Format("a KML file")
GPX = Format("a GPX file")
PARQUET = Format("a Parquet file")

IN_BRIEF = "CSV, text, xlsx, JSON or GeoJSON; with the gis extra, a zipped shapefile, GeoPackage, KML, GPX or Parquet"

# By which tables are picked from a zip or a folder. The second kind counts only if there is none of the first.
USUAL_SUFFIXES = (".csv", ".tsv", ".xlsx", ".geojson")
OTHER_SUFFIXES = (".shp", ".gpkg", ".kml", ".gpx", ".parquet", ".json", ".jsonl", ".ndjson", ".geojsonl", ".geojsons")
_NOTES = re.compile(r"(?i)readme|licen[sc]e|.*\.version\.txt$")

_SAVE = "save the table as CSV or xlsx"
_EXPORT = "export its points as CSV or GeoJSON"
_UNPACK = "unpack it, or pack it with zip or gzip"
_NO_TABLE = "pflp needs a table of points, such as CSV, xlsx or GeoJSON"
_WITH_SHP = "open the .shp file beside it, or a zip of all its parts"
_BINARY = {
    rb"\x00\x00\x27\x0a": SHAPEFILE,
    rb"SQLite format 3\x00": GEOPACKAGE,
    rb"PAR1[\x00-\x1f]": PARQUET,
    rb"\xd0\xcf\x11\xe0": Format("an old or password-protected Excel file", "save it as plain xlsx or CSV"),
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\x00\x00": Format("a dBASE table", _WITH_SHP),
    rb"ARROW1\x00|FEA1\x00": Format("an Arrow or Feather file", "save it as Parquet or CSV"),
    rb"fgb\x03": Format("a FlatGeobuf file", _EXPORT),
    rb".{4}\x0a\x09OSMHeader": Format("an OpenStreetMap PBF file", _EXPORT),
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": Format("an Access database", _SAVE),
    rb"\x89HDF|CDF[\x01\x02\x05]": Format("an HDF5 or NetCDF file", _SAVE),
    rb"\x93NUMPY": Format("a NumPy array", _SAVE),
    rb"\x80[\x02-\x05]": Format("a Python pickle", _SAVE),
    rb"RD[XA][23]\n|X\n\x00\x00": Format("an R data file", _SAVE),
    rb"MATLAB \d\.\d MAT": Format("a MATLAB file", _SAVE),
    rb"\$FL[23]@": Format("an SPSS file", _SAVE),
    rb"<stata_dta>": Format("a Stata file", _SAVE),
    rb"\x00{12}\xc2\xea\x81\x60": Format("a SAS file", _SAVE),
    rb"BZh\d1AY": Format("a bzip2 file", _UNPACK),
    rb"\xfd7zXZ": Format("an xz file", _UNPACK),
    rb"\x28\xb5\x2f\xfd": Format("a Zstandard file", _UNPACK),
    rb"7z\xbc\xaf": Format("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a": Format("a RAR archive", _UNPACK),
    rb".{257}ustar(\x00|  \x00)": Format("a tar archive", _UNPACK),
    rb"\x1f\x8b": Format("a gzip file inside another", _UNPACK),
    rb"%PDF-": Format("a PDF document", _NO_TABLE),
    rb"\{\\rtf": Format("an RTF document", _SAVE),
    rb"\x89PNG": Format("a PNG picture", _NO_TABLE),
    rb"\xff\xd8\xff": Format("a JPEG picture", _NO_TABLE),
    rb"GIF8[79]a": Format("a GIF picture", _NO_TABLE),
    rb"RIFF.{4}WEBP": Format("a WebP picture", _NO_TABLE),
    rb"II[*+]\x00[^\x00]\x00\x00|II[*+]\x00.[^\x00]|MM\x00[*+]": Format("a TIFF picture", _NO_TABLE),
}
_PROLOGUE = rb"(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>\s*)*+"  # of XML, before its root
_TEXTUAL = {
    rb'\x1e?\{\s*["}]|\[\s*[{\[\]]': JSON,
    _PROLOGUE + rb"<(\w+:)?kml\b": KML,
    _PROLOGUE + rb"<(\w+:)?gpx\b": GPX,
    _PROLOGUE + rb"<svg\b": Format("an SVG picture", _NO_TABLE),
    _PROLOGUE + rb"<osm\b": Format("an OpenStreetMap XML file", _EXPORT),
    _PROLOGUE + rb"<(\w+:)?FeatureCollection\b": Format("a GML file", _EXPORT),
    _PROLOGUE + rb"<OGRVRT": Format("a GDAL virtual file, which points to other files", _EXPORT),
    rb"(?i)<!DOCTYPE html|" + _PROLOGUE + rb"<(html|head|table)\b": Format("a web page", _SAVE),
    rb"<\?xml|<[\w:]+\s+xmlns": Format("an XML file, but neither KML nor GPX", _SAVE),
}
_ZIPPED = {  # by the name of a file inside
    r"xl/workbook\.bin": Format("a binary Excel workbook (xlsb)", _SAVE),
    r"xl/": XLSX,
    r"word/|ppt/": Format("a Word or PowerPoint document", _SAVE),
    r"content\.xml": Format("an OpenDocument file, such as ods", _SAVE),
    r"Index/.*\.iwa": Format("an Apple Numbers file", _SAVE),
    r".*\.gdbtable": Format("an Esri file geodatabase", _EXPORT),
}
_START_BYTES = 8192


def format_of(data: bytes) -> Format:
    """The format of a file that is not gzipped. Any that is not known counts as text."""
    if is_zip(data):
        return _zipped_format(data)
    for signatures, start in ((_BINARY, data[:_START_BYTES]), (_TEXTUAL, text_start(data))):
        for signature, found in signatures.items():
            if re.match(signature, start, re.DOTALL):
                return found
    return TEXT


def text_start(data: bytes) -> bytes:
    """The start of a text with a byte for each Latin letter, even if it is in UTF-16 or UTF-32."""
    start = data[:_START_BYTES].replace(b"\0", b"")
    for mark in (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        start = start.removeprefix(mark)
    return start.lstrip()


def suffix(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def first_kind(files: list[str], *kinds: tuple[str, ...]) -> list[str]:
    """The files with the first kind of suffix that any has. READMEs and licences are passed over."""
    files = [file for file in files if not _NOTES.match(PurePath(file).name)]
    for suffixes in kinds:
        if found := [file for file in files if suffix(file) in suffixes]:
            return found
    return []


def _zipped_format(data: bytes) -> Format:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.namelist()
    except DAMAGED:
        return ZIP  # whose reader says what is wrong
    for pattern, found in _ZIPPED.items():
        if any(re.match(pattern, member) for member in members):
            return found
    return ZIP
