import dataclasses
import shutil

import pandas as pd
import pytest

import pflp
from pflp.cli import main
from pflp.lab import paper
from tests.support.data import reference_path


@pytest.fixture
def short_settings(monkeypatch):
    """Without Tabu(500n), which takes longer than the rest together. benchmarks/sweeps.py checks its rows."""
    methods = {name: method for name, method in paper.paper_methods().items() if name != "Tabu(500n)"}
    monkeypatch.setattr(paper, "paper_methods", lambda: methods)


@pytest.fixture(scope="module")
def lorenas(data):
    return pflp.read_all(data / "lorena")


def of_size(instances, *sizes):
    return [instance for instance in instances if instance.n in sizes]


def assert_near_the_papers_without_preferences(table):
    for row in table[~table["preferences"]].itertuples():
        share = 0.03 if row.method.startswith("POPMUSIC") else 0.05
        assert row.f == pytest.approx(row.paper_f, rel=share, abs=0.5), row


def test_lorenas_largest_files_give_the_papers_rows(lorenas, short_settings):
    table = pflp.table1(of_size(lorenas, 1000))
    assert len(table) == 10 and set(table["instances"]) == {25}
    assert (table["optimum"] <= table["f"]).all()
    assert_near_the_papers_without_preferences(table)
    for row in table[table["preferences"]].itertuples():
        assert row.f == pytest.approx(row.paper_f, rel=0.06), row
        assert (row.c_overlaps if "POP" in row.method else row.c) == pytest.approx(row.paper_c, rel=0.1), row
    assert table["optimum"].iloc[-1] == pytest.approx(61.2, abs=0.05)


def test_lorenas_smaller_files_give_the_papers_rows_without_preferences(lorenas, short_settings):
    table = paper.beside_the_paper(pflp.sweep(of_size(lorenas, 250, 500, 750), list(paper.paper_methods().values())))
    assert len(table) == 15 and set(table["instances"]) == {25}
    assert (table["optimum"] <= table["f"]).all()
    assert_near_the_papers_without_preferences(table)


def test_each_row_stands_beside_the_papers_own(lorenas, short_settings):
    assert paper.Table1(lorenas).note.startswith("Means over 100 instances, all Lorena's. Left out: 33")
    table = pflp.table1([of_size(lorenas, n)[0] for n in paper.SIZES])
    assert len(table) == 40 and table.attrs["note"].startswith("Means over 4 instances, all Lorena's.")
    reference = pd.read_csv(reference_path("table1.csv"))
    expected = {(row.n, row.method.upper(), row.preferences): row.f for row in reference.itertuples()}
    for row in table.itertuples():
        assert row.paper_f == expected[row.n, row.method.upper(), row.preferences]
        assert row.optimum <= row.f
        assert row.percent_free == pytest.approx(100 * (row.n - row.f) / row.n)


def test_lorenas_files_are_known_by_content(data, short_settings):
    renamed = dataclasses.replace(pflp.read(data / "lorena/d500_17.dat"), name="mine")
    impostor = dataclasses.replace(pflp.generate(250, density=0.25), name="d250_01")
    table = pflp.table1([renamed, impostor])
    assert set(table.loc[table["n"] == 500, "optimum"]) == {7}
    assert table.loc[table["n"] == 250, "optimum"].isna().all()
    assert "1 of them Lorena's" in table.attrs["note"]


def test_the_command_prints_both_halves(data, tmp_path, capsys):
    shutil.copy(data / "lorena/d25_01.dat", tmp_path)
    assert main(["table1", str(tmp_path)]) == 2
    assert "Table 1 needs instances with p = 4" in capsys.readouterr().err
    shutil.copy(data / "lorena/d250_01.dat", tmp_path)
    assert main(["table1", str(tmp_path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    last = [line.split() for line in lines if "Tabu(500n)" in line][-1]
    result = pflp.solve(pflp.read(tmp_path / "d250_01.dat"), pflp.Tabu(iterations_per_point=500, preferences=True))
    assert last[:6] == ["250", "Tabu(500n)", f"{result.f:.2f}", "1.44", "0.00", f"{result.c:.2f}"]


def test_with_no_folder_it_generates_and_says_so(monkeypatch, capsys):
    monkeypatch.setattr(paper, "SIZES", (250,))
    assert main(["table1"]) == 0
    out = capsys.readouterr().out
    assert "generated instances" in out and "optimum" not in out and out.count("POPMUSIC(30)") == 2
