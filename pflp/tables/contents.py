"""From a file's bytes to its columns, by the reader for its format."""

import re
from dataclasses import replace

from pflp.files.source import gunzip, shapefile_parts, unzip
from pflp.model import limits
from pflp.model.errors import InputError, advice
from pflp.tables import formats, gis
from pflp.tables.columns import TEXTS, find, names_axes
from pflp.tables.grid import HEADER_WITHIN, to_columns
from pflp.tables.json_tables import json_contents
from pflp.tables.parquet import parquet_columns
from pflp.tables.source import MOST_CELLS, Contents, SourceFile, listing
from pflp.tables.text import check_stretches, decode, split
from pflp.tables.workbook import workbook_rows

_FILLED_LINE = re.compile(rb"\n[\0,;|\t ]*+[^\s#]")  # after the first; the zeros are UTF-16's


def read_contents(data: bytes, source: SourceFile, is_in_zip: bool = False) -> Contents:
    data = gunzip(data, source.name, source.unpacked)
    found = formats.format_of(data)
    if found.advice:
        raise found.refusal(source.name)
    match found:
        case formats.ZIP if is_in_zip:
            raise InputError(f"{source.name}: this is a zip file inside another; unpack it")
        case formats.ZIP:
            return _zipped_table(data, source)
        case formats.XLSX:
            return to_columns(workbook_rows(data, source), source)
        case formats.PARQUET:
            return Contents(parquet_columns(data, source))
        case formats.SHAPEFILE:
            return Contents(gis.shapefile_columns({".shp": data}, source))
        case formats.GEOPACKAGE | formats.KML | formats.GPX:
            return Contents(gis.layer_columns(data, found, source))
    if found == formats.JSON or source.name.lower().endswith("json"):
        check_stretches(data, source.name, b",\r\n", "a value in it takes")
        return json_contents(decode(data, source.name, source.encoding, source.notes), source)
    return _delimited_table(data, source)


def _zipped_table(data: bytes, source: SourceFile) -> Contents:
    """The one table in a zip, the one that the sheet option names, or the only one with named places."""
    members = dict(unzip(data, source.name, source.unpacked))
    kinds = (formats.USUAL_SUFFIXES, formats.OTHER_SUFFIXES, (".txt", ".dat"))
    tables = formats.first_kind(list(members), *kinds) or list(members)
    if not tables:
        raise InputError(f"{source.name}: this zip file is empty")
    member = tables[0]
    if len(tables) > 1:
        wanted = source.wanted_part(tables, "file")
        if wanted is None:
            promises = [_promise(members[table]) for table in tables]
            if promises.count(max(promises)) > 1 or not max(promises):
                remedy = advice("pick one with {sheet}", "unpack it")
                raise InputError(f"{source.name}: this zip holds {listing(tables)}; {remedy}")
            wanted = promises.index(max(promises))
            source.note_part(tables, "file", tables[wanted])
        member = tables[wanted]
        source = replace(source, sheet=None)
    if formats.suffix(member) == ".shp":
        return Contents(gis.shapefile_columns(shapefile_parts(member, members), source))
    return read_contents(members[member], replace(source, name=f"{source.name}/{member}"), is_in_zip=True)


def _promise(data: bytes) -> int:
    """2 if a table may hold named places, 1 if only coordinates, and else 0. A text is judged by its first line."""
    if formats.format_of(data) != formats.TEXT:
        return 2
    headings = re.split("[,;|\t]", formats.text_start(data).decode(errors="replace").partition("\n")[0])
    return 1 + bool(find(headings, TEXTS)) if names_axes(headings) else 0


def _delimited_table(data: bytes, source: SourceFile) -> Contents:
    check_stretches(data, source.name, b"\r\n", "a cell is too long, or there are too many cells: the line takes")
    _check_lines(data, source)
    text = decode(data, source.name, source.encoding, source.notes)
    delimiter, rows = split(text, source.name, source.notes)
    if delimiter != " ":  # spaces also pad cells
        limits.check(text.count(delimiter), MOST_CELLS, "cells", source.name)
    return to_columns(rows, source, delimiter)


def _check_lines(data: bytes, source: SourceFile) -> None:
    """Refuse too many rows before they are decoded. Without quotes, each line is a row."""
    if data.count(b"\n") > source.most_rows and b'"' not in data:
        filled_lines = sum(1 for _ in _FILLED_LINE.finditer(data))
        if filled_lines > source.most_rows + HEADER_WITHIN:
            limits.check(filled_lines, source.most_rows, "rows", source.name)
