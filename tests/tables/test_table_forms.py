"""Tables in the shapes that public files have: each is read rightly, with a warning for whatever was guessed."""

import csv
import datetime
import gzip
import io
import json
import lzma
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.tables.numbers import number
from pflp.tables.table import parse_table
from tests.support.data import ROOT
from tests.support.table_files import TOWNS, read, unzipped, workbook, written, zipped

PLAIN = written("name,lon,lat", "{name},{x},{y}")
RECORDS = [{"lon": x, "lat": y, "city": name} for name, x, y in TOWNS]
BY_POSITION = "taken by position.*Choose with x= and y="


def feature(x, y, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [x, y]}}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


# Each file, its kind of coordinates, and its warning.
CASES = {
    "German": (written("Name;Breite;Länge", "{name};{y};{x}").replace(".", ","), "degrees", None),
    "joined": (written("name,id,mass,reclat,reclong", "{name},{k},{m},{y},{x}"), "degrees", None),
    "long": (
        written("Site,Height,Site Latitude (in degrees),Site Longitude (in degrees)", "{name},{m},{y},{x}"),
        "degrees",
        None,
    ),
    "country": (written("country_name,city_name,lat,lon", "Xland,{name},{y},{x}"), "degrees", None),
    "dates": (written("when,kind,what,lat,lon", "2020-01-1{k},node,{name},{y},{x}"), "degrees", None),
    "two pairs": (written("name,a_lat,a_lon,b_lat,b_lon", "{name},{y},{x},1,2"), "degrees", "'b_lon' and 'b_lat'"),
    "from a GIS": (written("X,Y,OBJECTID,NAME", "{x},{y},{k},{name}"), "chart", "coordinates= to degrees"),
    "index": (written(",country,income,health", "{k},{name},{x},{y}"), "chart", BY_POSITION),
    "codes": (written("who,PLZ,area,a,b", "{name},90{m},0{m},{x},{y}"), "chart", BY_POSITION),
    "xlsx index": (
        workbook([[None, "name", "a", "b"], *([k, *row] for k, row in enumerate(TOWNS))]),
        "chart",
        BY_POSITION,
    ),
    "R": (written('"mean"\t"change"\t"p"', '"{name}"\t{x}\t{y}\t1e-{k}'), "chart", "one cell short"),
    "no header": (written("", "{name},{x},{y}"), "chart", "if they are latitude and longitude"),
    "id first": (written("", '{k},"{name}","Xland",{x},{y},{m}'), "chart", BY_POSITION),
    "sparse": (written("", "900{k}\t{name}\t\t{x}\t{y}\t{m}\t{m}").replace("\t20\t20", "\t\t"), "chart", BY_POSITION),
    "count": (written("5", "{x} {y} {k} {name} 0 0"), "chart", "1 line was passed over above"),
    "title": (written("Towns,,", "{name},{x},{y}"), "chart", "1 line was passed over above"),
    "spaces": (written("name x y", "{name} {x} {y}"), "chart", None),
    "aligned": (written("# name        x      y", "{name:10} {x:6}  {y:6}"), "chart", None),
    "quoted": (written("", '{x} {y} "{name}"'), "chart", BY_POSITION),
    "comment": (PLAIN.replace("Dale", "# Old,1.5,2.5\nDale"), "degrees", "1 line .* starting with #.*line 5"),
    "long comment": ("# made up, all of it\n" * 90 + PLAIN, "degrees", None),
    "footer": (PLAIN + "\nSource: Office, Unit 4, Ashby, 2020\n", "degrees", "1 line .* as a footer.*line 8"),
    "pair": (written("Id;Nom;Capacité;Coordonnées", "{k};{name};{m};{y}, {x}"), "degrees", "as latitude, longitude"),
    "named pair": (written("name,lon_lat", '{name},"{x},{y}"'), "degrees", None),
    "WKT": (written("WKT,name", "POINT ({x} {y}),{name}"), "degrees", None),
    "address": (written("name,Location", '{name},"{m} Main St\n({y}, {x})"'), "degrees", "as latitude, longitude"),
    "partners": (written("name,y,x_coord,y_coord", "{name},{m},{x},{y}"), "chart", "coordinates= to degrees"),
    "French": (written("nom,Ylatitude,Xlongitude", "{name},{y},{x}"), "degrees", None),
    "Greek": (written("Όνομα,Γεωγραφικό πλάτος,Γεωγραφικό μήκος", "{name},{y},{x}"), "degrees", None),
    "mostly empty": (written("name,a,b,c", "{name},,{x},{y}").replace("Dale,", "Dale,3"), "chart", BY_POSITION),
    "Markdown": (
        written("```\n| name | lon | lat |\n|---|--:|--:|", "| {name} | {x} | {y} |") + "```",
        "degrees",
        None,
    ),
    "ruled": (
        written("Id geoBreite geoLaenge Name Land\n-- ------ ----- ---- ----", "00{m} {y} {x} {name:12} Xland"),
        "degrees",
        None,
    ),
    "remarks": (written("NAME: five\nNOTE: 5 made-up towns", "{name} {x} {y}") + "EOF", "chart", "2 lines were passed"),
    "last heading missing": (
        workbook([["a", "b", "what"], *([x, y, name, 7] for name, x, y in TOWNS)]),
        "chart",
        BY_POSITION,
    ),
    "deep records": (
        json.dumps({"ttl": 5, "data": {"fields": [{"id": 1}] * 9, "rows": RECORDS}}),
        "degrees",
        "'data.rows' was read",
    ),
    "keyed pairs": (json.dumps({name: [x, y] for name, x, y in TOWNS}), "degrees", "as longitude, latitude"),
    "zip": (zipped({"data/a.csv": PLAIN, "README.txt": "Towns"}), "degrees", None),
    "records": (json.dumps(RECORDS), "degrees", None),
    "wrapped records": (json.dumps({"count": 5, "data": RECORDS}), "degrees", None),
    "columns": (pd.DataFrame(RECORDS).to_json(), "degrees", None),
    "JSON Lines": ("\n".join(map(json.dumps, RECORDS)), "degrees", None),
    "feature lines": ("\n".join(json.dumps(feature(x, y, name=name)) for name, x, y in TOWNS), "degrees", None),
    "tags": (collection([feature(x, y, type="node", tags={"name": name}) for name, x, y in TOWNS]), "degrees", None),
}


@pytest.mark.parametrize("case", CASES)
def test_a_file_is_read_rightly_and_its_guesses_are_said(case):
    data, kind, warning = CASES[case]
    found = read(data)
    assert (found.points, found.kind) == (TOWNS, kind)
    assert re.search(warning, found.notes) if warning else not found.notes


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_the_same_file_is_an_instance_whatever_it_is_called(case, tmp_path):
    data, _, _ = CASES[case]
    (tmp_path / "towns").write_bytes(data.encode() if isinstance(data, str) else data)
    assert pflp.read(tmp_path / "towns").names == tuple(name for name, _, _ in TOWNS)


def test_e_and_n_are_a_plane_only_if_they_could_be_metres():
    swiss = written("Ortschaftsname;PLZ;Ziffer;E;N", "{name};90{m};{k};26000{m};12000{k}0")
    for found in (read(swiss), read(swiss, x="E", y="N")):
        assert (found.points[0], found.kind, found.notes) == (("Ashby", 2600020, 1200000), "plane", "")
    assert read(written("name,a,b,e,n", "{name},{x},{y},{k},{m}"))[:2] == (TOWNS, "chart")


def test_a_counter_stays_x_if_there_is_only_one_other_column_of_numbers():
    assert read(written("name,rank,score", "{name},{k},{y}")).points[1] == ("Bad Brook", 1, 47.35)


def test_a_last_row_without_coordinates_is_no_footer():
    found = read('name,x,y\nA,1,2\n"B\nb",3,4\nC,,\n')
    assert [name for name, _, _ in found.points] == ["A", "B\nb", "C"]


def test_a_table_without_names_says_so():
    assert "no column holds names" in read(written("x,y,error", "{x},{y},0.21177{m}")).notes
    assert "every label is the same" in read(written("x,y,name", "{x},{y},node")).notes


def test_stray_quotes_merge_no_rows_but_a_cell_may_have_two_lines():
    found = read(PLAIN.replace(",", "\t").replace("Bad", '"Bad').replace("Dale", 'Dale"'))
    assert [(name.strip('"'), x, y) for name, x, y in found.points] == TOWNS
    assert "lines 3 to 5" in found.notes
    assert read(PLAIN.replace("Bad Brook", '"Bad, 2\nBrook"'))[::2] == (
        [TOWNS[0], ("Bad, 2\nBrook", 8.55, 47.35), *TOWNS[2:]],
        "",
    )


@pytest.mark.parametrize("first", ["Lost,NA,NA", "Lost,1950,"])
def test_a_first_row_without_coordinates_is_no_header(first):
    assert [name for name, _, _ in read(written(first, "{name},{x},{y}")).points[:2]] == ["Lost", "Ashby"]


@pytest.mark.parametrize(
    "cell", ["46°12'36\"", "46°12′36″N", "N 46° 12.6'", "46º 12' 36'' n", "46d12m36s", "46 12 36 N", "46:12:36E"]
)
def test_degrees_with_minutes_and_seconds(cell):
    assert number(cell, ".") == pytest.approx(46.21)


def test_an_angle_keeps_its_sign_and_needs_a_heading_if_it_could_be_a_time():
    assert read("name,lat,lon\nA,0°19'S,-0°30'\nB,46:12:36,1°35'E\n").points == [
        ("A", -0.5, -0.31667),
        ("B", 1.58333, 46.21),
    ]


@pytest.mark.parametrize(
    "data",
    [
        "name,lat,ns,lon,ew\nA,46.21,S,0.5,W\n",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City\n46,12,36,S,0,30,,W,A\n",
        "name;Latitude;lat_min;Longitude;lon_min\nA;-46;12,6;-0;30\n",
    ],
)
def test_an_angle_in_several_columns_is_put_together(data):
    found = read(data)
    assert found[:2] == ([("A", -0.5, -46.21)], "degrees")
    assert "put together" in found.notes


@pytest.mark.parametrize(
    "cell", ["12 34", "1$2", "12s", "46°75'", "46:12:36", "5'11\"", "1°2°", "-3 N", "6°9'O", "3%4"]
)
def test_a_number_is_read_whole_or_not_at_all(cell):
    assert np.isnan([number(cell, "."), number(cell, ",")]).all()


def test_a_workbooks_escapes_errors_and_dates():
    rows = [["name", "x", "y"], ["A_x000D_\nB", 1, 2], ["#N/A", 3, 4], [datetime.datetime(2020, 5, 17), 5, 6]]
    assert [name for name, _, _ in read(workbook(rows)).points] == ["A\nB", "", "2020-05-17"]


def test_a_compound_system_and_a_multipoints_other_points():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs,crs:EPSG::2056,crs:EPSG::5728"}}
    bern = feature(0, 0, name="Bern") | {"geometry": {"type": "MultiPoint", "coordinates": [[2.6e6, 1.2e6]] * 3}}
    found = read(collection([bern], crs=crs))
    assert found.points[0][1:] == pytest.approx((7.4386, 46.9511), abs=1e-3)
    assert "the others (2) were left out" in found.notes


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_control_character_in_a_heading_leaves_the_svg_well_formed():
    frame = pd.DataFrame({"name": ["A", "B"], "a\x01": [1, 3], "b": [2, 5]})
    for table in (frame, parse_table(frame.to_csv(index=False).encode(), "t.csv")):
        svg = ElementTree.fromstring(pflp.label(table, x="a\x01").to_bytes("svg"))
        assert "a" in svg.itertext()


@pytest.mark.slow
def test_a_polars_table_needs_no_pyarrow():
    script = """
import sys
sys.modules["pyarrow"] = None
import polars
from pflp.tables.points import as_table
print(as_table(polars.DataFrame({"name": ["A"], "x": [1.5]})).frame.to_dict("list"))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "{'name': ['A'], 'x': [1.5]}\n", done.stderr


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(500), "an old or password-protected Excel file"),
        (zipped({"mimetype": "", "content.xml": ""}), "an OpenDocument file"),
        (zipped({"points.shp": b"\0\0\x27\x0a"}), r"lacks its \.shx file .* and its \.dbf file"),
        (b"\0\0\x27\x0a" + bytes(96), "this shapefile lacks"),
        (b"%PDF-1.7", "a PDF document"),
        (b"\x89PNG\r\n", "a picture"),
        (lzma.compress(bytes(range(256)) + PLAIN.encode()), "not a text file, nor in a format that pflp knows"),
        (b"\x93NUMPY\x01\x00" + bytes(800), "not a text file, nor in a format that pflp knows"),
        (b"<!DOCTYPE html><html>", "a web page"),
        ('<?xml version="1.0"?><rows/>'.encode("utf-16"), "an XML file"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b"n,own_weights,fingerprint,format\n25,0,ab,pflp-sweep-1\n", "a sweep's results.*the Tune tab opens it"),
        (b"name x y z\nA 1 2 3\nB 4 5\nC 6 7 8\n", "line 3: it has 3 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(data, message, tmp_path):
    (tmp_path / "file").write_bytes(data)
    for call in (pflp.read, pflp.label):
        with pytest.raises(pflp.InputError, match=message):
            call(tmp_path / "file")


def test_the_sheet_option_picks_a_table_from_a_zip():
    data = zipped({"a.csv": "name,x,y\n", "b.csv": PLAIN})
    with pytest.raises(pflp.InputError, match="pick one with sheet="):
        read(data)
    assert read(data, sheet="b.csv").points == TOWNS


@pytest.mark.parametrize(
    ("rows", "cells", "message"), [(1, 500_000, "more than 2,000 columns"), (2_100_000, 1, "2,100,000 rows")]
)
def test_an_oversized_sheet_is_refused_before_it_is_parsed(rows, cells, message, monkeypatch):
    parts = unzipped(workbook())
    body = (b"<row>" + b"<c><v>1</v></c>" * cells + b"</row>") * rows
    parts["xl/worksheets/sheet1.xml"] = b"<worksheet><sheetData><row/>" + body + b"</sheetData></worksheet>"
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(pflp.InputError, match=message):
        read(zipped(parts))


@pytest.mark.parametrize("start", ["name,x,y\n😀", '[\n{"name": "😀'])
def test_an_oversized_line_is_refused_before_it_is_decoded(start, monkeypatch):
    monkeypatch.delattr("pflp.tables.contents.decode")
    with pytest.raises(pflp.InputError, match=r"line 2: .* more than 10,000,000 bytes"):
        read(gzip.compress(start.encode() + b"a" * 11_000_000, 1))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_too_many_lines_are_refused_before_they_are_decoded(encoding, monkeypatch):
    monkeypatch.delattr("pflp.tables.contents.decode")
    with pytest.raises(pflp.InputError, match="500 rows, and the limit is 100"):
        read(("name,x,y\r\n" + "A,1,2\r\n\r\n" * 500).encode(encoding), most_rows=100)


def in_minutes(value, letters):
    degrees, minutes = divmod(round(abs(value) * 60), 60)
    return f"{degrees}°{minutes:02}′{letters[value < 0]}"


COORDINATES = {  # the headings, and a town's cells under them
    "plain": (["lon", "lat"], lambda x, y: [x, y]),
    "German": (["Breite", "Länge"], lambda x, y: [y, x]),
    "joined": (["reclat", "reclong"], lambda x, y: [y, x]),
    "minutes": (["Latitude", "Longitude"], lambda x, y: [in_minutes(y, "NS"), in_minutes(x, "EW")]),
    "pair": (["location"], lambda x, y: [f"{y}, {x}"]),
    "WKT": (["geometry"], lambda x, y: [f"POINT ({x} {y})"]),
}
EXTRAS = {"id": str, "zip": "0{}13".format, "date": "2020-01-1{}".format, "country": lambda _: "Xland"}


@st.composite
def as_text(draw, rows):
    delimiter = draw(st.sampled_from(",;|\t "))
    if draw(st.booleans()):
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    file = io.StringIO()
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
    lines = file.getvalue().splitlines()
    lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(["", "# checked, in part"])))
    title = draw(st.sampled_from([[], ["Towns of Xland", ""]]))
    footer = draw(st.sampled_from([[], ["", "Source: Office, Unit 4; Ashby, 2020"]]))
    text = draw(st.sampled_from(["\n", "\r\n"])).join(title + lines + footer)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))


@st.composite
def mixed_files(draw):
    headings, cells = COORDINATES[draw(st.sampled_from(list(COORDINATES)))]
    extras = draw(st.lists(st.sampled_from(list(EXTRAS)), unique=True))
    rows = [[draw(st.sampled_from(["name", "Nom", "what"])), *headings, *extras]]
    rows += [[name, *cells(x, y), *(EXTRAS[extra](k) for extra in extras)] for k, (name, x, y) in enumerate(TOWNS)]
    order = draw(st.permutations(range(len(rows[0]))))
    header, *body = rows = [[row[place] for place in order] for row in rows]
    records = [dict(zip(header, row, strict=True)) for row in body]
    match draw(st.sampled_from(["text"] * 6 + ["xlsx", "json", "jsonl", "parquet"])):
        case "text":
            data = draw(as_text(rows))
        case "xlsx":
            data = workbook(rows)
        case "parquet":
            data = pd.DataFrame(records).to_parquet()
        case "json":
            data = json.dumps(records).encode()
        case _:
            data = "\n".join(map(json.dumps, records)).encode()
    return draw(st.sampled_from([data, gzip.compress(data, mtime=0), zipped({"towns.csv": data})]))


@pytest.mark.slow
@given(mixed_files())
@settings(max_examples=400)
def test_any_mix_of_forms_gives_the_same_points(data):
    assert read(data)[:2] == (TOWNS, "degrees")


def test_degrees_with_three_digits_after_a_decimal_comma_are_not_taken_for_thousands():
    found = read("Name;Breite;Länge\nNorby;60,523;14,271\nSunde;59,731;15,902\nÅby;61,044;13,118\n")
    assert found.kind == "degrees"
    assert found.points[0] == ("Norby", 14.271, 60.523)
