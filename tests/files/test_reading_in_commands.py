"""What `read`, `solve` and `label` make of tables and saved runs, and what they say about them."""

import io
import sys

import numpy as np
import pytest

import pflp
from pflp.cli import main
from pflp.replay import saved_runs
from pflp.replay.player import Player
from tests.support.benchmark_files import SMALL
from tests.support.table_files import written


def test_a_saved_run_gives_its_instance(tmp_path, capsys):
    instance = pflp.example("figure1")
    (tmp_path / "run.json").write_bytes(saved_runs.save(Player(instance, pflp.Popmusic())))
    again = pflp.read(tmp_path / "run.json")
    assert again.names == instance.names
    np.testing.assert_equal((again.indices, again.geometry.boxes), (instance.indices, instance.geometry.boxes))
    assert main(["solve", str(tmp_path / "run.json"), "-r", "3"]) == 0
    assert capsys.readouterr().out.startswith("figure1: n = 3,")
    with pytest.raises(pflp.InputError, match="a saved run, not a table"):
        pflp.label(tmp_path / "run.json")


@pytest.mark.parametrize("command", [["solve"], ["label", "-o", "-"]])
def test_a_sweeps_file_is_named(tmp_path, capsys, command):
    out = str(tmp_path / "runs.csv")
    (tmp_path / "a.dat").write_text(SMALL)
    assert main(["sweep", str(tmp_path / "a.dat"), "--vary", "r=2,3", "-o", out]) == 0
    assert main([*command, out]) == 2
    assert "a sweep's results, not points; the Tune tab opens it" in capsys.readouterr().err
    assert pflp.read_table(out)["r"].tolist() == [2, 3]
    pflp.sweep(pflp.generate(9), pflp.Popmusic(), r=[2, 3]).to_csv(out)
    assert main([*command, out]) == 2
    assert "a sweep's results" in capsys.readouterr().err


@pytest.mark.filterwarnings("always::UserWarning")
@pytest.mark.parametrize(
    ("command", "guess"), [(["solve", "-r", "3"], "took x from 'a', y from 'b'"), (["label", "-o", "-"], "--x 'a'")]
)
def test_commands_say_which_columns_they_took(tmp_path, capsys, command, guess):
    (tmp_path / "t.csv").write_text(written("what,a,b", "{name},{x},{y}"), encoding="utf-8")
    assert main([*command, str(tmp_path / "t.csv")]) == 0
    said = capsys.readouterr().err
    assert guess in said and said.count("taken by position") == 1


def test_a_name_that_the_output_cannot_hold_is_escaped(tmp_path, monkeypatch):
    (tmp_path / "Łódź.csv").write_text("name,x,y\nA,1,2\n")
    pipe = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe, "cp1252"))
    assert main(["solve", str(tmp_path / "Łódź.csv"), "-r", "3"]) == 0
    assert pipe.getvalue().decode("cp1252").startswith(r"\u0141ód\u017a: n = 1,")


def test_a_row_whose_box_has_no_height_is_left_out(tmp_path):
    (tmp_path / "t.csv").write_text("name,x,y,w,h\nA,1,2,30,10\nB,3,4,30,0\n")
    with pytest.warns(UserWarning, match="1 row not shown: box with a side of 0 .*line 3"):
        result = pflp.label(tmp_path / "t.csv", box_width="w", box_height="h")
    assert result.table["shown"].tolist() == [True, False]
