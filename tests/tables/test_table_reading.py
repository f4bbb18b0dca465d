import contextlib
import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.labelling.instance import table_instance
from pflp.tables import table as tables
from pflp.tables.numbers import number
from pflp.tables.points import read_points
from pflp.tables.source import MOST_CELLS
from tests.support.table_files import workbook, zipped

ROWS = [("Zürich", 8.55, 47.367), ("NA", -7.5, 46.0), ("007", 6.125, 46.2), ("None", 9.0, -45.25)]
CLEAN = "name,lon,lat\n" + "".join(f"{name},{x},{y}\n" for name, x, y in ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def points(data, name="t.csv", **options):
    table = tables.parse_table(data.encode() if isinstance(data, str) else data, name, **options)
    found = read_points(table, "auto", None, None, None)
    return [(text, *xy) for text, xy in zip(found.texts, found.coordinates.tolist(), strict=True)]


def geojson(rows, **members):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": xy}, "properties": {"name": name}}
        for name, *xy in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "semicolons": EUROPEAN,
    "declared": "sep=;\n" + EUROPEAN,
    "spaces": CLEAN.replace(",", ", ").replace("Zürich", '"Zürich"'),
    "capitals": CLEAN.replace("name,lon,lat", "NAME,Longitude (°),LAT"),
    "title": "Towns, with x and y, 2024\n\n" + CLEAN,
    "padded title": "Towns;;\n;;\n" + EUROPEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "index column": "".join(f"{k or ''},{line}\n" for k, line in enumerate(CLEAN.splitlines())),
    "no header": CLEAN.partition("\n")[2],
    "other names": CLEAN.replace("name,lon,lat", "what,across,up"),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook([["Towns"], [], ["Name", "Lon", "Lat"], *ROWS]),
    "geojson": geojson(ROWS),
    "geojson with a mark": geojson(ROWS).encode("utf-16"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(form):
    assert points(SAVED[form]) == ROWS


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1 234 567", ",", 1234567),
        ("1'234", ".", 1234),
        ("−3,5", ",", -3.5),
        ("33.9° S", ".", -33.9),
        ("(12)", ".", -12),
        ("８．５", ".", 8.5),
        ("1,5E3", ",", 1500),
        ("1,5", ".", np.nan),
        ("1_0", ".", np.nan),
    ],
)
def test_numbers_as_people_type_them(cell, mark, value):
    np.testing.assert_equal(number(cell, mark), value)


@pytest.mark.parametrize(
    ("data", "message", "option", "expected"),
    [
        ('name,x,y\nA,"1,234",2\n', "line 2.*decimal=", {"decimal": ","}, ("A", 1.234, 2)),
        (
            "name,x,y\nМосква,1,2\n".encode("cp1251"),
            "line 2.*encoding=",
            {"encoding": "cp1251"},
            ("Москва", 1, 2),
        ),
        ("name,x,y\nŁódź,1,2\n".encode("cp1250"), "line 2.*encoding=", {"encoding": "cp1250"}, ("Łódź", 1, 2)),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(data, message, option, expected):
    with pytest.raises(pflp.InputError, match=message):
        points(data)
    assert points(data, **option) == [expected]


def test_a_guessed_code_page_mark_or_sheet_is_said():
    assert "decimal=" in tables.parse_table(b"name;x;y\nA;1.234;2\n", "t.csv").notes[0]
    assert points("name;x;y\nA;1.234;2\n", decimal=",") == [("A", 1234, 2)]
    assert "Windows-1252" in tables.parse_table(SAVED["cp1252"], "t.csv").notes[0]
    book = workbook([["name", "x", "y"], ["A", 1, 2]], [["name", "x", "y"], ["B", 3, 4]])
    assert "sheet=" in tables.parse_table(book, "t.xlsx").notes[0]
    assert points(book, sheet="sheet 2") == [("B", 3, 4)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ('name,x,y\n"A,1,2\nB,3,4\n', "line 2: a quote"),
        ("name,x,y\nA,1,2\nWashington, DC,3,4\n", "line 3: it has 4 cells"),
        ("name,x,y\nA,left,2\n", "line 2: x needs numbers"),
        ("name,size\nA,1\n", "which column holds y"),
        ("name,lon,lat\nA,47,120\n", "swap x= and y="),
        ("name,x,y\n" + "A" * 1001 + ",1,2\n", "line 2: 1,001 characters"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "a picture"),
        (bytes(range(200)), "not a text file"),
        (SAVED["xlsx"][:900], "damaged"),
        (geojson(ROWS)[:-9], "not valid JSON"),
        ('{"features": [3]}', "feature 1"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_files_get_their_cause(data, message):
    with pytest.raises(pflp.InputError, match=f"^t.csv.*{message}"):
        points(data)


def test_limits_come_before_the_memory():
    with pytest.raises(pflp.InputError, match="more than 3 rows"):
        points(CLEAN, most_rows=3)
    with pytest.raises(pflp.InputError, match="cells"):
        points("a,b\n" + "," * (MOST_CELLS + 1))
    file = zipped({"xl/worksheets/sheet1.xml": b" " * 2_000_000})
    with pytest.raises(pflp.InputError, match="bytes unpacked"):
        points(file, unpacked=1_000_000)


def test_a_column_that_is_named_brings_its_partner():
    table = tables.parse_table(b"name,lon,lat,x,y\nA,1,2,3,4\n", "t.csv")
    assert pflp.label(table).columns == {"x": "lon", "y": "lat", "text": "name"}
    assert (
        pflp.label(table, x="X").columns
        == pflp.label(table, pixels=True).columns
        == {"x": "x", "y": "y", "text": "name"}
    )


def test_old_geojson_in_another_system_becomes_degrees():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    [(_, longitude, latitude)] = points(geojson([("A", 20037508.34 / 2, 0)], crs=crs))
    assert (longitude, latitude) == pytest.approx((90, 0))


def test_read_table_makes_numbers_and_keeps_names(tmp_path):
    (tmp_path / "t.csv").write_text("name;zip;lon;people\n12;01067;8,5;1.200\nNA;8001;;7\n")
    frame = pflp.read_table(tmp_path / "t.csv")
    assert frame[["name", "zip", "people"]].to_numpy().tolist() == [["12", "01067", 1200], ["NA", "8001", 7]]
    np.testing.assert_equal(frame["lon"].to_numpy(), [8.5, np.nan])


def test_a_table_is_an_instance_without_its_unusable_rows():
    with pytest.warns(UserWarning, match="1 row not shown: missing coordinate"):
        instance = table_instance(tables.parse_table((CLEAN + "Lost,,\n").encode(), "towns.csv"))
    assert (instance.name, instance.p, instance.names) == ("towns", 4, tuple(row[0] for row in ROWS))


def only_input_errors(data):
    with contextlib.suppress(pflp.InputError):
        result = pflp.label(tables.parse_table(data, "t.csv"), effort="fast")
        assert len(result.table) == len(json.loads(result.to_bytes("geojson"))["features"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", ["clean", "semicolons", "utf-16", "xlsx", "geojson"])
@given(
    at=st.floats(0, 1), length=st.integers(0, 30), junk=st.binary(max_size=6) | st.text('",;\n e9-[{').map(str.encode)
)
def test_damage_raises_nothing_but_input_errors(form, at, length, junk):
    data = SAVED[form] if isinstance(SAVED[form], bytes) else SAVED[form].encode()
    at = int(at * len(data))
    only_input_errors(data[:at] + junk + data[at + length :])


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["Point", "MultiPoint", "1", "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["name", "x", "\ud800"]), inner),
    max_leaves=5,
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(st.tuples(VALUES, VALUES | st.tuples(st.floats(), st.floats()), VALUES), max_size=3), VALUES)
def test_odd_geojson_raises_nothing_but_input_errors(features, crs):
    features = [{"geometry": {"type": kind, "coordinates": xy}, "properties": own} for kind, xy, own in features]
    only_input_errors(json.dumps({"features": features, "crs": crs}).encode())
