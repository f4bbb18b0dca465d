"""Each command and each optional library does its main job. `make lowest` runs this on the oldest versions allowed."""

import json

import holoviews as hv
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyogrio.raw
import pytest
import shapely
from distributed import Client, LocalCluster
from matplotlib.figure import Figure

import pflp
from pflp.cli import main
from tests.support.benchmark_files import as_dat
from tests.support.data import ROOT
from tests.support.legible import legible
from tests.support.odd_texts import BOX
from tests.support.reference import Problem
from tests.support.table_files import TOWNS, workbook

MAP = pflp.generate(60, 1, density=2)
SWISS_TOWNS = ROOT / "assets" / "towns.csv"


@pytest.fixture
def benchmark_file(tmp_path):
    path = tmp_path / "map.dat"
    path.write_bytes(as_dat(MAP))
    return str(path)


@pytest.mark.parametrize("method", ["auto", "popmusic", "tabu", "exact"])
def test_solve_improves_a_benchmark_file_and_reports_its_true_f(method, benchmark_file, capsys):
    assert main(["solve", benchmark_file, "--method", method, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    problem = Problem(MAP)
    assert result["f"] == problem.f(dict(enumerate(result["positions"]))) < problem.f(dict.fromkeys(range(MAP.n), 0))


def test_label_writes_legible_labels_and_each_kind_of_picture(tmp_path):
    starts = {"svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF", "geojson": b"{", "csv": b""}
    for kind, start in starts.items():
        path = tmp_path / f"towns.{kind}"
        words = ["--priority", "population", "--size", "900x600", "--effort", "fast", "-o", str(path)]
        assert main(["label", str(SWISS_TOWNS), *words]) == 0
        assert path.read_bytes().startswith(start)
    labels = pd.read_csv(tmp_path / "towns.csv").query("shown")
    assert len(labels) > 50 and legible(labels[["x", "y"]], labels[BOX], (900, 600), near=8).all()


def test_sweep_gives_the_results_of_solve_here_and_on_a_cluster(benchmark_file, tmp_path):
    expected = [pflp.solve(MAP, pflp.Popmusic(r=r)).f for r in (2, 10)]
    assert main(["sweep", benchmark_file, "--vary", "r=2,10", "-o", str(tmp_path / "runs.csv")]) == 0
    runs = pd.read_csv(tmp_path / "runs.csv").sort_values("r")
    assert runs["f"].tolist() == expected
    assert pflp.plot_sweep(runs).axes[0].has_data()
    options = {"n_workers": 1, "processes": False, "dashboard_address": None, "protocol": "inproc://"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        assert pflp.sweep(MAP, r=[2, 10], executor=client.get_executor())["f"].tolist() == expected


def test_tune_beats_a_start_that_has_too_little_work(benchmark_file, tmp_path):
    other = tmp_path / "other.dat"
    other.write_bytes(as_dat(pflp.generate(60, 2, density=2)))
    words = ["--work-limit", "2000", "--trials", "24", "-o", str(tmp_path / "runs.csv")]
    assert main(["tune", benchmark_file, str(other), *words]) == 0
    start, tuned = pd.read_csv(tmp_path / "runs.csv").query("held_out")["f"]
    assert tuned < start


def test_a_workbook_parquet_and_a_geopackage_are_read(tmp_path):
    names, x, y = map(list, zip(*TOWNS, strict=True))
    (tmp_path / "towns.xlsx").write_bytes(workbook([("name", "longitude", "latitude"), *TOWNS]))
    table = pyarrow.table({"name": names, "longitude": x, "latitude": y})
    pyarrow.parquet.write_table(table, tmp_path / "towns.parquet")
    shapes = shapely.to_wkb(shapely.points(x, y))
    fields = [pd.Series(names).to_numpy(object)]
    pyogrio.raw.write(tmp_path / "towns.gpkg", shapes, fields, ["name"], geometry_type="Point", crs="EPSG:4326")
    for path in tmp_path.iterdir():
        read = pflp.read_table(path)
        assert read["name"].tolist() == names
        assert read["longitude"].astype(float).tolist() == pytest.approx(x)


def test_a_matplotlib_axes_and_a_holoviews_plot_get_labels():
    names, x, y = map(list, zip(*TOWNS, strict=True))
    figure = Figure()
    axes = figure.subplots()
    axes.scatter(x, y)
    labels = pflp.label_axes(axes, text=names)
    figure.draw_without_rendering()
    assert labels.table["shown"].all()
    plot = hv.render(pflp.label_overlay({"name": names, "x": x, "y": y}), backend="bokeh")
    assert sorted(plot.select_one({"name": "labels"}).data["text"]) == names
