"""A file's format, told from its first bytes, since files are often misnamed. This loads no pandas."""

import codecs
import io
import re
import zipfile
from pathlib import PurePath
from typing import NamedTuple

from pflp.files.source import DAMAGED, is_zip
from pflp.model.errors import InputError


class Format(NamedTuple):
    title: str  # as in "this is ..."
    advice: str = ""  # for a format that is not read

    def refusal(self, name: str) -> InputError:
        return InputError(f"{name}: this is {self.title}; {self.advice}")


TEXT = Format("text")
JSON = Format("JSON")
ZIP = Format("a zip file")
XLSX = Format("an xlsx workbook")
SHAPEFILE = Format("a shapefile")
GEOPACKAGE = Format("a GeoPackage")
KML = Format("a KML file")
GPX = Format("a GPX file")
PARQUET = Format("a Parquet file")
UNKNOWN = Format("not a text file, nor in a format that pflp knows", "save the table as CSV, xlsx or GeoJSON")

IN_BRIEF = "CSV, text, xlsx, JSON or GeoJSON; with the gis extra, a zipped shapefile, GeoPackage, KML, GPX or Parquet"

# By which tables are picked from a zip or a folder. The second kind counts only if there is none of the first.
USUAL_SUFFIXES = (".csv", ".tsv", ".xlsx", ".geojson")
OTHER_SUFFIXES = (".shp", ".gpkg", ".kml", ".gpx", ".parquet", ".json", ".jsonl", ".ndjson", ".geojsonl", ".geojsons")
_NOTES = re.compile(r"(?i)readme|licen[sc]e|.*\.version\.txt$")

_SAVE = "save the table as CSV or xlsx"
_NO_TABLE = "pflp needs a table of points, such as CSV, xlsx or GeoJSON"
_WITH_SHP = "open the .shp file beside it, or a zip of all its parts"
_BINARY = {
    rb"\x00\x00\x27\x0a": SHAPEFILE,
    rb"SQLite format 3\x00": GEOPACKAGE,
    rb"PAR1[\x00-\x1f]": PARQUET,
    rb"\xd0\xcf\x11\xe0": Format("an old or password-protected Excel file", "save it as plain xlsx or CSV"),
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\x00\x00": Format("a dBASE table", _WITH_SHP),
    rb"%PDF-": Format("a PDF document", _NO_TABLE),
    rb"\x89PNG|\xff\xd8\xff": Format("a picture", _NO_TABLE),
}
_PROLOGUE = rb"(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>\s*)*+"  # of XML, before its root
_TEXTUAL = {
    rb'\x1e?\{\s*["}]|\[\s*[{\[\]]': JSON,
    _PROLOGUE + rb"<(\w+:)?kml\b": KML,
    _PROLOGUE + rb"<(\w+:)?gpx\b": GPX,
    rb"(?i)<!DOCTYPE html|" + _PROLOGUE + rb"<(html|head|table)\b": Format("a web page", _SAVE),
    rb"<\?xml|<OGRVRT|<[\w:]+\s+xmlns": Format("an XML file, but neither KML nor GPX", _SAVE),
}
_ZIPPED = {  # by the name of a file inside
    r"xl/": XLSX,
    r"word/|ppt/": Format("a Word or PowerPoint document", _SAVE),
    r"content\.xml": Format("an OpenDocument file, such as ods", _SAVE),
    r"Index/.*\.iwa": Format("an Apple Numbers file", _SAVE),
}
_START_BYTES = 8192
_WIDTHS = ("latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_NOT_IN_TEXT = re.compile(r"[\x00-\x08\x0e-\x19\ue000-\uf8ff\ufffd]")  # control characters, private ones and errors
_MOST_STRAY = 0.04  # the share of those that a text may have. Packed data has twice as many.


def format_of(data: bytes) -> Format:
    """The format of a file that is not gzipped. Any that is not known counts as text, unless it is binary."""
    if is_zip(data):
        return _zipped_format(data)
    for signatures, start in ((_BINARY, data[:_START_BYTES]), (_TEXTUAL, text_start(data))):
        for signature, found in signatures.items():
            if re.match(signature, start, re.DOTALL):
                return found
    return UNKNOWN if _is_binary(data[:_START_BYTES]) else TEXT


def _is_binary(start: bytes) -> bool:
    """Whether the bytes are text in no encoding, however wide its characters."""
    texts = (start.decode(encoding, "replace") for encoding in _WIDTHS)
    return all(len(_NOT_IN_TEXT.findall(text)) > len(text) * _MOST_STRAY for text in texts)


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
