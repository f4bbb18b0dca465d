import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.lab import running
from pflp.lab.plan import parse_values

MAPS = [pflp.generate(120, seed, density=1.5) for seed in range(3)]
ENDLESS = pflp.Tabu(iterations_per_point=10**6, preferences=True)


def test_each_row_is_what_solve_gives():
    runs = pflp.sweep(MAPS, pflp.Popmusic(order="random", preferences=True), r=np.array([5, 20]), seed=range(2))
    assert len(runs) == 12 == len(runs[["instance", "r", "seed"]].drop_duplicates())
    assert {"method", "seconds", "version", *pflp.Popmusic().settings()} <= set(runs)
    assert set(runs["version"]) == {pflp.__version__} and runs["error"].isna().all()
    for row in runs.itertuples():
        instance = next(each for each in MAPS if each.name == row.instance)
        result = pflp.solve(instance, pflp.Popmusic(order="random", preferences=True, r=row.r, seed=row.seed))
        assert (row.f, row.c) == (result.f, result.c)
        assert row.own_weights == pytest.approx(np.array([0, 0.4, 0.6, 0.9])[result.positions].sum())


def test_a_parameter_applies_to_the_methods_that_have_it_and_repeats_run_once():
    runs = pflp.sweep([MAPS[0], MAPS[0]], [pflp.Popmusic(), pflp.Tabu()], r=[5, 10, 5])
    assert list(zip(runs["method"], runs["r"].fillna(0), strict=True)) == [
        ("popmusic", 5),
        ("popmusic", 10),
        ("tabu", 0),
    ]
    assert pflp.sweep(MAPS[0], r=5)["method"].tolist() == ["popmusic"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r": []}, "r: there are no values"),
        ({"r": range(30, 10)}, "r: there are no values"),
        ({"r": [10, 0]}, "r must be a whole number from 1"),
        ({"r": [10, 2.5]}, "r must be"),
        ({"r": [1, True]}, "r must be"),
        ({"r": "10,30"}, "r must be"),
        ({"tenure_factor": [float("nan")]}, "tenure_factor must be"),
        ({"border": ["fixed", "open"]}, "border must be one of"),
        ({"radius": [1]}, "no parameter 'radius'"),
        ({"name": ["x"]}, "no parameter 'name'"),
        ({"seed": range(10**12)}, "seed: there are too many"),
        ({"r": range(1, 1001), "m": range(1, 1001)}, "3,000,000 runs in the sweep"),
        ({"workers": 0}, "workers must be"),
        ({"executor": ThreadPoolExecutor}, "executor must be"),
    ],
)
def test_bad_values_are_refused_before_anything_runs(options, message, tmp_path):
    with pytest.raises(pflp.InputError, match=message):
        pflp.sweep(MAPS, pflp.Popmusic(), out=tmp_path / "runs.csv", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("instances", [[], "d1000_01.dat", [MAPS[0], 3]])
def test_what_is_no_instance_is_refused(instances):
    with pytest.raises(pflp.InputError, match="instances"):
        pflp.sweep(instances, r=[5])


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("r", " 10, 30 70,", [10, 30, 70]),
        ("r", "10 : 70 : 30, 1..3", [10, 40, 70, 1, 2, 3]),
        ("tenure_factor", "0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("border", "Fixed,ignored", ["fixed", "ignored"]),
        ("preferences", "no,yes", [False, True]),
    ],
)
def test_typed_values(name, text, values):
    assert parse_values(pflp.Popmusic.param[name], text) == values


@given(st.sampled_from(["r", "tenure_factor", "border"]), st.text("0123456789:.,-e naif", max_size=14))
def test_any_typed_text_gives_values_or_names_the_parameter(name, text):
    try:
        assert 0 < len(parse_values(pflp.Popmusic.param[name], text, most=100)) <= 107
    except pflp.InputError as error:
        assert str(error).startswith(name)


def test_a_failed_run_is_reported_the_rest_go_on_and_a_rerun_does_only_that(monkeypatch, tmp_path):
    solved = []

    def solve(instance, method, cancel):
        solved.append((instance, method.r))
        if solved.count((MAPS[1], 10)) == 1 and solved[-1] == (MAPS[1], 10):
            raise MemoryError("no room")
        return pflp.solve(instance, method)

    monkeypatch.setattr(running, "solve", solve)
    with pytest.warns(UserWarning, match=r"1 of 6 runs failed.*seed1.*r=10.*MemoryError: no room"):
        runs = pflp.sweep(MAPS, r=[5, 10], out=tmp_path / "runs.csv", workers=1)
    assert runs["f"].isna().tolist() == runs["error"].notna().tolist() == [False, False, False, True, False, False]
    assert pflp.sweep(MAPS, r=[5, 10], out=tmp_path / "runs.csv")["f"].notna().all()
    assert solved[6:] == [(MAPS[1], 10)]
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 6


def test_cancel_keeps_what_is_done_and_stops_the_run_in_hand(monkeypatch):
    cancel = threading.Event()
    endings = []

    def solve(instance, method, **options):
        def cancel_the_endless_run(*_):
            if method.kind == "tabu":
                cancel.set()

        result = pflp.solve(instance, method, progress=cancel_the_endless_run, **options)
        endings.append(result.stopped)
        return result

    monkeypatch.setattr(running, "solve", solve)
    with pytest.warns(UserWarning, match="stopped after 1 of 6"):
        runs = pflp.sweep(MAPS, [pflp.Popmusic(), ENDLESS], workers=1, cancel=cancel)
    assert runs["method"].tolist() == ["popmusic"]
    assert endings == [None, "interrupted"]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pflp-sweep")]


def test_a_time_limit_is_a_result():
    assert pflp.sweep(MAPS[0], ENDLESS, time_limit=[0.05])["stopped"].tolist() == ["time limit"]


def test_a_run_that_the_executor_loses_is_tried_again():
    class Forgetful(ThreadPoolExecutor):
        calls = 0

        def submit(self, *args):
            self.calls += 1
            if self.calls > 1:
                return super().submit(*args)
            future = Future()
            future.set_exception(OSError("worker lost"))
            return future

    with Forgetful(1) as executor:
        assert pflp.sweep(MAPS, executor=executor, r=[5])["error"].isna().all()
    assert executor.calls == 4


def test_a_worker_with_another_version_makes_no_result():
    outcome = running.run_one(MAPS[0], {}, "0.0.0", None)
    assert outcome["f"] is None and "0.0.0" in outcome["error"]


def test_an_executor_that_is_shut_down_stops_the_sweep_and_keeps_its_rows(tmp_path):
    class ShortLived(ThreadPoolExecutor):
        calls = 0

        def submit(self, *args):
            self.calls += 1
            if self.calls > 2:
                self.shutdown()
            return super().submit(*args)

    with pytest.warns(UserWarning, match="stopped after 2 of 4 runs: cannot schedule new futures"):
        runs = pflp.sweep(MAPS[0], r=[2, 3, 4, 5], executor=ShortLived(), out=tmp_path / "runs.csv")
    assert runs["r"].tolist() == pd.read_csv(tmp_path / "runs.csv")["r"].tolist() == [2, 3]


def test_a_broken_pool_stops_the_sweep_without_a_row_for_each_run():
    class Broken(Executor):
        def submit(self, *args):
            future = Future()
            future.set_exception(BrokenExecutor("A process was\nterminated."))
            return future

    with pytest.warns(UserWarning, match="stopped after 0 of 2 runs: A process was terminated$"):
        assert pflp.sweep(MAPS[0], r=[2, 3], executor=Broken()).empty
