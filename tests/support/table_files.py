"""Small tables of made-up towns, and what pflp reads from a file's bytes."""

import io
import zipfile
from typing import NamedTuple

import openpyxl

from pflp.tables.points import read_points
from pflp.tables.table import parse_table

TOWNS = [
    ("Ashby", 6.15, 46.2),
    ("Bad Brook", 8.55, 47.35),
    ("Côte", -7.45, 46.95),
    ("Dale", 8.9, -46.05),
    ("Elm", 7.6, 47.55),
]


class PointsRead(NamedTuple):
    points: list
    kind: str
    notes: str


def read(data, name="t.csv", x=None, y=None, **options):
    table = parse_table(data.encode() if isinstance(data, str) else data, name, **options)
    found = read_points(table, "auto", x, y, None)
    points = [(text, *xy) for text, xy in zip(found.texts, found.coordinates.round(5).tolist(), strict=True)]
    return PointsRead(points, found.kind, "\n".join(found.notes))


def written(header, row):
    """TOWNS as text. `row` is a template of name, x, y, the row's number k from 0, and an irregular whole number m."""
    rows = [row.format(name=name, x=x, y=y, k=k, m=7 * k * k % 11 + 20) for k, (name, x, y) in enumerate(TOWNS)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    """The same bytes on every call: a ZipInfo has a fixed date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method, compresslevel=1)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet(f"Sheet {len(book.worksheets)}")
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
