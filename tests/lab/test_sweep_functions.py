"""Sweeps over a user's functions."""

from functools import partial

import pytest

import pflp
from pflp.cli import main
from tests.support.own_functions import descend, divide_by_zero, nearest, wander

CROWD = pflp.generate(40, 1, density=2)


def test_rows_name_the_functions_and_a_file_resumes(tmp_path):
    calls = []

    def tabu(sub):
        calls.append(sub)
        wander(sub)

    optimisers = {"descend": descend, "tabu": "tabu", "tabu (own)": tabu, "wander(moves=3)": partial(wander, moves=3)}
    rules = {"": None, "nearest": nearest}
    options = {"optimiser": optimisers.values(), "related": rules.values(), "out": tmp_path / "runs.csv"}
    runs = pflp.sweep(CROWD, pflp.Popmusic(r=5), **options)
    assert len(runs) == 8
    for run in runs.fillna({"related": ""}).itertuples():
        result = pflp.solve(CROWD, pflp.Popmusic(r=5, optimiser=optimisers[run.optimiser], related=rules[run.related]))
        assert (run.f, run.c, run.work) == (result.f, result.c, result.history["work"].iat[-1])
    calls.clear()
    assert pflp.sweep(CROWD, pflp.Popmusic(r=5), **options).equals(runs)
    assert not calls


def test_two_functions_of_one_name_are_refused():
    with pytest.raises(pflp.InputError, match="two functions are called <lambda>"):
        pflp.sweep(CROWD, optimiser=[lambda sub: None, lambda sub: None])
    assert len(pflp.sweep(CROWD, pflp.Popmusic(optimiser=descend), optimiser=[descend, descend])) == 1


def test_a_failing_function_gets_its_traceback_and_the_rest_go_on():
    with pytest.warns(UserWarning, match=r"(?s)1 of 2 runs failed.*return sub\.n / 0"):
        runs = pflp.sweep(CROWD, optimiser=[divide_by_zero, descend])
    assert runs["error"].fillna("").tolist() == ["ZeroDivisionError: division by zero", ""]


@pytest.mark.slow
def test_dask_runs_a_function_that_cannot_be_imported():
    distributed = pytest.importorskip("distributed")

    def to_the_lowest(sub):
        for part in range(sub.n):
            sub.move(part, sub.delta(part).argmin())

    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        runs = pflp.sweep(CROWD, optimiser=[to_the_lowest, "tabu"], executor=client)
    assert runs["optimiser"].tolist() == ["to_the_lowest", "tabu"]
    assert runs["c"].tolist() == [
        pflp.solve(CROWD, pflp.Popmusic(optimiser=each)).c for each in (to_the_lowest, "tabu")
    ]


def test_the_command_line_takes_no_code(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert "--related" not in capsys.readouterr().out
    assert main(["sweep", "map.dat", "--vary", "related=print", "-o", "-"]) == 2
    assert main(["sweep", "map.dat", "--vary", "optimiser=print", "-o", "-"]) == 2
    errors = capsys.readouterr().err
    assert "no method has a parameter 'related'" in errors and "optimiser must be one of" in errors
