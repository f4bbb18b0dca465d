"""The formats of the gis extra, and that no such file makes pflp read another or reach a host."""

import contextlib
import http.server
import io
import json
import sqlite3
import sys
import threading

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio.raw
import pyproj
import pytest
import shapely

import pflp
from pflp.tables import formats, gis
from pflp.tables.source import SourceFile
from tests.support.table_files import TOWNS, read, written, zipped

pytestmark = pytest.mark.slow  # its tests start processes

NAMES, XS, YS = zip(*TOWNS, strict=True)
DRIVERS = {"t.shp": "ESRI Shapefile", "t.gpkg": "GPKG", "t.kml": "KML", "t.gpx": "GPX"}
PLACEMARK = "<Placemark><name>{}</name>{}<Point><coordinates>1,2</coordinates></Point></Placemark>"


def write(path, crs="EPSG:4326", shapes=None, **options):
    if shapes is None:
        shapes = shapely.points(*pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(XS, YS))
    fields = [np.array(NAMES, object)], ["name"]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), *fields, driver=DRIVERS[path.name], geometry_type=kind, crs=crs, **options
    )
    return path.read_bytes()


def parquet(columns, geo=None):
    file = io.BytesIO()
    pq.write_table(pa.table(columns, metadata=geo and {"geo": json.dumps(geo)}), file)
    return file.getvalue()


def kml(body, prologue=""):
    return (
        f'<?xml version="1.0"?>{prologue}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


@pytest.mark.parametrize(("name", "crs"), [("t.gpkg", "EPSG:3857"), ("t.kml", "EPSG:4326"), ("t.gpx", "EPSG:4326")])
def test_a_gis_file_gives_its_points_in_degrees(tmp_path, name, crs):
    assert read(write(tmp_path / name, crs)) == (TOWNS, "degrees", "")


def test_a_shapefile_is_read_beside_its_parts_or_in_a_zip(tmp_path):
    write(tmp_path / "t.shp", "EPSG:3857")
    archive = zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()} | {"t.VERSION.txt": "5.1"})
    assert read(archive) == (TOWNS, "degrees", "")
    (tmp_path / "t.zip").write_bytes(archive)
    assert pflp.read(tmp_path / "t.zip").names == pflp.read(tmp_path / "t.shp").names == NAMES


def test_layers_are_picked_folders_are_joined_and_rows_are_limited(tmp_path):
    write(tmp_path / "t.gpkg", shapes=shapely.buffer(shapely.points(YS, XS), 1), layer="areas")
    data = write(tmp_path / "t.gpkg", layer="towns")
    found = read(data)
    assert found.points == TOWNS and "sheet= picks another" in found.notes
    assert "lines and areas (5)" in read(data, sheet="areas").notes
    with pytest.raises(pflp.InputError, match="5 features, and the limit is 4"):
        read(data, most_rows=4)
    folders = "".join(f"<Folder><name>{name}</name>{PLACEMARK.format(name, '')}</Folder>" for name in "AB")
    assert read(zipped({"doc.kml": kml(folders)})).points == [("A", 1, 2), ("B", 1, 2)]


@pytest.mark.parametrize("encoding", ["windows-1251", "UTF-16"])
def test_xml_is_read_in_the_encoding_that_it_declares(encoding):
    text = kml(PLACEMARK.format("Омск", "")).replace("?>", f' encoding="{encoding}"?>')
    assert read(text.encode(encoding)).points == [("Омск", 1, 2)]


def test_parquet_and_geoparquet():
    plain = parquet({"name": NAMES, "lon": XS, "lat": YS, "tags": [[1]] * 5})
    assert read(plain) == (TOWNS, "degrees", "")
    encodings = {"WKB": shapely.to_wkb(shapely.points(XS, YS)), "point": [{"x": x, "y": y} for _, x, y in TOWNS]}
    for encoding, shapes in encodings.items():
        geo = {"primary_column": "shape", "columns": {"shape": {"encoding": encoding}}}
        assert read(parquet({"name": NAMES, "shape": shapes}, geo)) == (TOWNS, "degrees", "")
    with pytest.raises(pflp.InputError, match="5 rows, and the limit is 4"):
        read(plain, most_rows=4)
    with pytest.raises(pflp.InputError, match="damaged or cut short"):
        read(plain[:-20])


def test_without_the_extra_the_message_names_the_format_and_the_command(monkeypatch):
    files = {"a KML file": kml(""), "a Parquet file": parquet({"a": [1]})}
    for module in ("pyogrio", "pyarrow.parquet"):
        monkeypatch.setitem(sys.modules, module, None)
    for title, data in files.items():
        with pytest.raises(pflp.InputError, match=rf'this is {title}.*pip install "\.\[gis\]"'):
            read(data)


def test_a_database_that_is_no_geopackage_is_named():
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE towns (name)")
        with pytest.raises(pflp.InputError, match="an SQLite file with no layers"):
            read(database.serialize())


@pytest.fixture
def host():
    """The URL of a server on this machine. The test fails if anything asks it."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    assert not asked


@pytest.fixture
def other_file(tmp_path):
    path = tmp_path / "other.csv"
    path.write_text(written("name,lon,lat", "{name},{x},{y}"), encoding="utf-8")
    return path


def test_a_virtual_file_is_not_followed_even_if_it_reaches_gdal(tmp_path, host, other_file):
    def virtual(source):
        layer = f"<SrcDataSource>{source}</SrcDataSource><GeometryField encoding='PointFromColumns' x='lon' y='lat'/>"
        return f'<OGRVRTDataSource><OGRVRTLayer name="other">{layer}</OGRVRTLayer></OGRVRTDataSource>'.encode()

    (tmp_path / "points.kml").write_bytes(virtual(other_file))
    _, _, shapes, _ = pyogrio.raw.read(tmp_path / "points.kml")
    assert len(shapes) == len(TOWNS)  # unguarded, GDAL follows it
    for source in (other_file, f"/vsicurl/{host}/other.csv"):
        with pytest.raises(pflp.InputError, match="neither KML nor GPX"):
            read(virtual(source), "t.kml")
        with pytest.raises(pflp.InputError, match="a KML file, but it is damaged"):
            gis.layer_columns(virtual(source), formats.KML, SourceFile("t.kml"))


def test_links_in_kml_are_not_followed(tmp_path, host, other_file, monkeypatch):
    monkeypatch.setenv("LIBKML_EXTERNAL_STYLE", "YES")
    monkeypatch.setenv("LIBKML_RESOLVE_STYLE", "YES")
    (tmp_path / "other.kml").write_text(kml(PLACEMARK.format("Other", "")))
    body = ""
    for target in (f"{host}/other.kml", tmp_path / "other.kml"):
        body += f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        extended = f'<ExtendedData><SchemaData schemaUrl="{target}#s"/></ExtendedData>'
        body += PLACEMARK.format("Own", f"<styleUrl>{target}#s</styleUrl>{extended}")
    assert read(kml(body)).points == [("Own", 1, 2)] * 2
    entity = f'<!DOCTYPE kml [<!ENTITY other SYSTEM "{other_file.as_uri()}">]>'
    try:
        outcome = read(kml(PLACEMARK.format("&other;", "") + PLACEMARK.format("Own", ""), entity))
    except pflp.InputError as error:
        outcome = error
    assert "Ashby" not in str(outcome)


def test_a_geopackage_that_points_to_another_file_is_refused(tmp_path, other_file):
    sound = write(tmp_path / "t.gpkg")
    virtual = f"CREATE VIRTUAL TABLE other USING VirtualOGR(''{other_file}'')"
    changes = {
        f"INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, '{virtual}')": "an extension of SQLite",
        f"CREATE VIEW other AS SELECT BlobFromFile('{other_file}')": "an extension of SQLite",
        f"UPDATE gpkg_spatial_ref_sys SET definition = '+init={other_file}:1'": "refers to another file",
    }
    for change, message in changes.items():
        with contextlib.closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(sound)
            database.executescript(f"PRAGMA writable_schema = ON; {change};")
            with pytest.raises(pflp.InputError, match=message):
                read(database.serialize())


def test_a_coordinate_system_that_names_a_file_or_host_is_not_used(host, other_file):
    point = {"type": "Feature", "properties": {"name": "A"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
    as_json = json.dumps({"proj": "merc", "nadgrids": str(other_file)})
    for name in (f"+init={other_file}:1", f"+proj=merc +nadgrids={host}/grid.tif", f"{host}/crs", as_json):
        found = read(json.dumps({"features": [point], "crs": {"properties": {"name": name}}}))
        assert found.points == [("A", 1, 2)] and "cannot be used" in found.notes
