"""From a file's bytes to its columns, by the reader for its format."""

import re
from dataclasses import replace

from pflp.files.source import gunzip, shapefile_parts, unzip
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.tables import formats, gis
from pflp.tables.grid import HEADER_WITHIN, to_columns
from pflp.tables.json_tables import json_contents
from pflp.tables.parquet import parquet_columns
from pflp.tables.request import MOST_CELLS, Contents, Request, listing
from pflp.tables.text import check_stretches, decode, split
from pflp.tables.workbook import workbook_rows

_FILLED_LINE = re.compile(rb"\n[\0,;|\t ]*+[^\s#]")  # after the first; the zeros are UTF-16's


def read_contents(data: bytes, request: Request, is_in_zip: bool = False) -> Contents:
    data = gunzip(data, request.name, request.unpacked)
    found = formats.format_of(data)
    if found.advice:
        raise InputError(f"{request.name}: this is {found.title}; {found.advice}")
    match found:
        case formats.ZIP if is_in_zip:
            raise InputError(f"{request.name}: this is a zip file inside another; unpack it")
        case formats.ZIP:
            return _zipped_table(data, request)
        case formats.XLSX:
            return to_columns(workbook_rows(data, request), request)
        case formats.PARQUET:
            return Contents(parquet_columns(data, request))
        case formats.SHAPEFILE:
            return Contents(gis.shapefile_columns({".shp": data}, request))
        case formats.GEOPACKAGE | formats.KML | formats.GPX:
            return Contents(gis.layer_columns(data, found, request))
    if found == formats.JSON or request.name.lower().endswith("json"):
        check_stretches(data, request.name, b",\r\n", "a value in it takes")
        return json_contents(decode(data, request.name, request.encoding, request.notes), request)
    return _delimited_table(data, request)


def _zipped_table(data: bytes, request: Request) -> Contents:
    """The one table in a zip, or the one that the sheet option names."""
    members = dict(unzip(data, request.name, request.unpacked))
    kinds = (formats.USUAL_SUFFIXES, formats.OTHER_SUFFIXES, (".txt", ".dat"))
    tables = formats.first_kind(list(members), *kinds) or list(members)
    if not tables:
        raise InputError(f"{request.name}: this zip file is empty")
    member = tables[0]
    if len(tables) > 1:
        wanted = request.wanted_part(tables, "file")
        if wanted is None:
            raise InputError(f"{request.name}: this zip holds {listing(tables)}; pick one with the sheet option")
        member = tables[wanted]
        request = replace(request, sheet=None)
    if formats.suffix(member) == ".shp":
        return Contents(gis.shapefile_columns(shapefile_parts(member, members), request))
    return read_contents(members[member], replace(request, name=f"{request.name}/{member}"), is_in_zip=True)


def _delimited_table(data: bytes, request: Request) -> Contents:
    check_stretches(data, request.name, b"\r\n", "a cell is too long, or there are too many cells: the line takes")
    _check_lines(data, request)
    text = decode(data, request.name, request.encoding, request.notes)
    delimiter, rows = split(text, request.name, request.notes)
    if delimiter != " ":  # spaces also pad cells
        limits.check(text.count(delimiter), MOST_CELLS, "cells", request.name)
    return to_columns(rows, request, delimiter)


def _check_lines(data: bytes, request: Request) -> None:
    """Refuse too many rows before they are decoded. Without quotes, each line is a row."""
    if data.count(b"\n") > request.most_rows and b'"' not in data:
        filled_lines = sum(1 for _ in _FILLED_LINE.finditer(data))
        if filled_lines > request.most_rows + HEADER_WITHIN:
            limits.check(filled_lines, request.most_rows, "rows", request.name)
