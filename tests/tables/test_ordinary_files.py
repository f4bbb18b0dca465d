"""Ordinary files that are easily misread: shapes, headers, long cells, archives and workbooks."""

import csv
import json
import sys

import geopandas as gpd
import pyproj
import pytest
import shapely

import pflp
from pflp.cli import main
from pflp.tables.points import as_table
from pflp.tables.table import parse_table
from tests.support.table_files import TOWNS, read, unzipped, workbook, written, zipped

PLAIN = written("name,lon,lat", "{name},{x},{y}")
MAINLAND = shapely.box(10, 45, 12, 55)
ISLAND = shapely.box(20, 78, 35, 80)  # wider, and larger in square degrees, but smaller on the globe
LANDS = gpd.GeoDataFrame(
    {"name": ["Longland", "Dot"], "area": [41.5, 0.5], "people": [5.1, 7.2]},
    geometry=[shapely.MultiPolygon([ISLAND, MAINLAND]), shapely.Point(3, 4)],
    crs=4326,
)
INSIDE = [("Longland", 11, 50), ("Dot", 3, 4)]


@pytest.mark.parametrize("form", ["geojson", "wkt", "parquet", pytest.param("gpkg", marks=pytest.mark.slow)])
def test_an_area_is_named_on_its_largest_part(form, tmp_path):
    path = tmp_path / f"lands.{form}"
    if form == "wkt":
        LANDS.to_wkt().to_csv(path, index=False)
    else:
        (LANDS.to_parquet if form == "parquet" else LANDS.to_file)(path)
    assert read(path.read_bytes()) == (INSIDE, "degrees", "t.csv: lines and areas (1) are labelled at a point inside")


def test_so_is_one_in_a_geodataframe_which_stays_as_it_was():
    assert as_table(LANDS).frame[["longitude", "latitude"]].to_numpy().tolist() == [[11, 50], [3, 4]]
    assert "longitude" not in LANDS


def test_without_shapely_the_points_are_read_and_the_extra_is_named(monkeypatch):
    data = LANDS.to_json()
    monkeypatch.setitem(sys.modules, "shapely", None)
    found = read(data)
    assert found.points[1] == INSIDE[1] and 'needs the "gis" extra' in found.notes


def test_a_damaged_or_endlessly_nested_shape_is_a_missing_coordinate():
    cells = ["POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))"] * 3 + ["POLYGON ((0 0, 2", "GEOMETRYCOLLECTION (" * 50_000]
    table = parse_table(("name,WKT\n" + "".join(f'A,"{cell}"\n' for cell in cells)).encode(), "t.csv")
    assert table.frame["longitude"].fillna(-1).tolist() == [1, 1, 1, -1, -1]


def test_a_collection_of_points_and_a_bare_multipoint():
    points = [{"type": "Point", "coordinates": [x, y]} for _, x, y in TOWNS]
    collection = {"type": "GeometryCollection", "geometries": points}
    found = read(json.dumps({"type": "Feature", "properties": {"name": "A"}, "geometry": collection}))
    assert found.points == [("A", 6.15, 46.2)] and "the others (4) were left out" in found.notes
    numbered = [(str(number), x, y) for number, (_, x, y) in enumerate(TOWNS, 1)]
    for bare in (collection, {"type": "MultiPoint", "coordinates": [point["coordinates"] for point in points]}):
        assert read(json.dumps(bare))[:2] == (numbered, "degrees")


@pytest.mark.parametrize(("wkid", "epsg"), [(102100, 3857), (2056, 2056)])
def test_esri_json_with_only_a_wkid(wkid, epsg):
    x, y = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(8, 47)
    features = [{"attributes": {"name": "A"}, "geometry": {"x": x, "y": y}}]
    assert read(json.dumps({"spatialReference": {"wkid": wkid}, "features": features})).points == [("A", 8, 47)]


def test_geoparquet_whose_system_has_no_id(tmp_path):
    LANDS[1:].to_crs("+proj=laea +lat_0=10 +lon_0=5 +datum=WGS84").to_parquet(tmp_path / "t.parquet")
    assert read((tmp_path / "t.parquet").read_bytes()) == (INSIDE[1:], "degrees", "")


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "ISO-8859-1"])
def test_a_shapefile_with_no_cpg(encoding, tmp_path):
    LANDS[1:].assign(name="Zürich").to_file(tmp_path / "t.shp", encoding=encoding)
    (tmp_path / "t.cpg").unlink()
    assert pflp.read_table(tmp_path / "t.shp")["name"].tolist() == ["Zürich"]


@pytest.mark.slow
def test_kml_with_no_document_keeps_every_placemark_and_its_own_columns():
    own = '<ExtendedData><Data name="people"><value>7</value></Data></ExtendedData>'
    mark = "<Placemark><name>{name}</name>" + own + "<Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
    data = written('<kml xmlns="http://www.opengis.net/kml/2.2">', mark) + "</kml>"
    frame = parse_table(data.encode(), "t.kml").frame
    assert list(frame[["Name", "longitude", "latitude"]].itertuples(index=False)) == TOWNS
    assert set(frame["people"]) == {"7"}


def test_headings_that_name_the_axes_are_a_header_whatever_follows():
    assert read(written("name,lon,lat,1,2,3", "{name},{x},{y},5,6,7")) == (TOWNS, "degrees", "")


@pytest.mark.parametrize("as_file", [str.encode, lambda text: workbook(list(csv.reader(text.splitlines())))])
def test_the_header_option_overrules_the_guess(as_file):
    numbered = as_file(written("who,1,2", "{name},{x},{y}"))
    assert "say so with header=" in read(numbered).notes
    assert read(numbered, header=True).points == TOWNS
    table = parse_table(as_file(PLAIN), "t", header=False)
    assert table.frame["column 1"].tolist()[:2] == ["name", "Ashby"] and not table.notes


def test_the_header_option_in_the_functions_and_the_command(tmp_path, capsys):
    path = tmp_path / "t.csv"
    path.write_text(written("name,1,2", "{name},{x},{y}"), encoding="utf-8")
    assert list(pflp.read_table(path, header=True)) == ["name", "1", "2"]
    assert pflp.label(path, "1", "2", header=True).shown == 5
    for flag, rows in (("--header", 5), ("--no-header", 6)):
        assert main(["label", str(path), flag, "-o", str(tmp_path / "out.csv")]) == 0
        assert f"of {rows} labels" in capsys.readouterr().err
    with pytest.raises(pflp.InputError, match="header must be true or false"):
        pflp.read_table(path, header="infer")


@pytest.mark.parametrize("before", ["{k}", "512.25,8.{m}"])
@pytest.mark.parametrize("degrees", ["4{k}.1234,-11{k}.5678", "-11{k}.5678,4{k}.1234"])
def test_without_a_header_a_column_that_passes_90_is_the_longitude(before, degrees):
    found = read(written("", f"{{name}},{before},{degrees}"))
    assert (found.points[1], found.kind) == (("Bad Brook", -111.5678, 41.1234), "degrees")


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("row", [0, 4])
def test_a_long_cell_is_read_and_the_process_keeps_its_own_limit(delimiter, row):
    limit = csv.field_size_limit()
    lines = written("name,lon,lat,outline", "{name},{x},{y},").replace(",", delimiter).splitlines()
    lines[1 + row] += '"' + "1.5 2.5, " * 40_000 + '"'
    assert read("\n".join(lines)) == (TOWNS, "degrees", "")
    assert csv.field_size_limit() == limit


def test_a_zip_gives_its_only_table_of_named_places():
    stops = written("stop_id,stop_name,stop_lat,stop_lon", "{k},{name},{y},{x}")
    shapes = "shape_id,shape_pt_lat,shape_pt_lon\n1,2,3\n"
    found = read(zipped({"agency.txt": "agency_id,agency_name\nA,Buses\n", "shapes.txt": shapes, "stops.txt": stops}))
    assert found.points == TOWNS and "'stops.txt' was read" in found.notes


def test_a_workbook_that_cannot_be_read_gets_its_cause(tmp_path):
    path = tmp_path / "t.xlsx"
    path.write_bytes(workbook([["name", "x", "y"], ["A", "=1+1", "=2+2"]]))
    assert "have no stored values" in read(path.read_bytes()).notes
    with pytest.raises(pflp.InputError, match="have no stored values"):
        pflp.read(path)
    parts = unzipped(workbook([["name", "x", "y"]]))
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with pytest.raises(pflp.InputError, match="Strict Open XML"):
        read(zipped({part: content.replace(usual, strict) for part, content in parts.items()}))


@pytest.mark.parametrize(
    ("headings", "likely"),
    [
        ("area,Einwohner", "Einwohner"),
        ("Población,km2", "Población"),
        ("id,Inhabitants", "Inhabitants"),
        ("POP2010,POP2020", "POP2020"),
        ("pop density,pop total", "pop total"),
        ("Population rank,Population (2020)", "Population (2020)"),
        ("Einwohner je km²,popularity", None),
    ],
)
def test_the_likely_priority(headings, likely):
    assert parse_table(written(f"name,{headings}", "{name},{k},{m}").encode(), "t.csv").likely_priority() == likely
