"""Tables and pins in their rarer forms, and the message for each that cannot be used."""

import json

import geopandas
import pandas as pd
import polars
import pytest
import shapely

import pflp
from tests.support.table_files import unzipped, zipped

TOWNS = pd.DataFrame(
    {"name": ["Bern", "Chur", "Sion"], "longitude": [7.45, 9.53, 7.36], "latitude": [46.95, 46.85, 46.23]}
)


def assert_same_map(source):
    pd.testing.assert_frame_equal(pflp.label(source).table, pflp.label(TOWNS).table, atol=0.01)


@pytest.mark.parametrize("orient", ["records", "split", "columns", "index", "table"])
def test_each_json_that_pandas_writes_gives_the_same_map(tmp_path, orient):
    TOWNS.to_json(tmp_path / "towns.json", orient=orient)
    assert_same_map(tmp_path / "towns.json")


def test_json_of_whole_columns_gives_the_same_map(tmp_path):
    (tmp_path / "towns.json").write_text(json.dumps(TOWNS.to_dict("list")))
    assert_same_map(tmp_path / "towns.json")


def test_other_libraries_tables_give_the_same_map():
    assert_same_map(polars.DataFrame(TOWNS.to_dict("list")).lazy())
    points = geopandas.points_from_xy(TOWNS.longitude, TOWNS.latitude)
    assert_same_map(geopandas.GeoDataFrame(TOWNS[["name"]], geometry=points, crs=4326))


def test_names_in_the_index_are_labels_and_stay_the_index():
    table = pflp.label(TOWNS.set_index("name")).table
    assert table["text"].tolist() == table.index.tolist() == ["Bern", "Chur", "Sion"]


def test_a_geodataframes_shape_is_labelled_at_a_point_inside_it():
    rings = [shapely.Point(2_600_000 + 9000 * k, 1_200_000 + 4000 * k).buffer(3000) for k in range(3)]
    rings = [disc.difference(disc.buffer(-500)) for disc in rings]
    result = pflp.label(geopandas.GeoDataFrame(TOWNS[["name"]], geometry=rings, crs=2056))
    places = result.page.to_data(result.table[["x", "y"]].to_numpy())
    assert shapely.contains_xy(rings, *places.T).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"title": "Towns"}', "holds no table"), ('[{"x": 1, "y": 2}, 3]', "record 2: a record must be a JSON object")],
)
def test_json_that_is_no_table_gets_its_cause(tmp_path, text, message):
    (tmp_path / "towns.json").write_text(text)
    with pytest.raises(pflp.InputError, match=message):
        pflp.label(tmp_path / "towns.json")


def test_a_workbook_with_a_sheet_cut_short_is_called_damaged(tmp_path):
    TOWNS.to_excel(tmp_path / "whole.xlsx", index=False)
    parts = unzipped((tmp_path / "whole.xlsx").read_bytes())
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet][:-200]
    (tmp_path / "cut.xlsx").write_bytes(zipped(parts))
    with pytest.raises(pflp.InputError, match="damaged"):
        pflp.label(tmp_path / "cut.xlsx")


def test_what_is_no_table_is_named():
    with pytest.raises(pflp.InputError, match="must be a DataFrame or a file's path, not this int"):
        pflp.label(3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"leaders": True, "keep_all": True}, "do not go together"),
        ({"box_width": "width"}, "a box's sides must be above 0"),
        ({"pins": pd.DataFrame({"text": ["Bern"], "x0": [1]})}, "pins need the columns"),
        ({"pins": pd.DataFrame({"text": ["Bern"], "shown": ["maybe"]})}, "true, false or empty, not 'maybe'"),
        ({"pins": pd.DataFrame({"text": ["Bern"], "x0": [1], "y0": [None]})}, "must both be numbers"),
        ({"pins": pd.DataFrame({"row": [1], "text": ["Bern"], "shown": [True]})}, "row 1 of the points is 'Chur'"),
    ],
)
def test_bad_options_and_pins_get_their_cause(options, message):
    with pytest.raises(pflp.InputError, match=message):
        pflp.label(TOWNS.assign(width=[30, -1, 30]), **options)


def test_pins_without_rows_go_by_their_text():
    pins = pd.DataFrame({"text": ["Sion", "Bern"], "shown": ["yes", "no"]})
    assert pflp.label(TOWNS, pins=pins).table["shown"].tolist() == [False, True, True]
