"""`pflp.tune` and `pflp tune`, checked by solving again."""

import io
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pflp
from pflp.cli import main
from tests.support.benchmark_files import as_dat
from tests.support.own_functions import descend

MAPS = [pflp.generate(120, seed, density=1.5) for seed in range(6)]
START = pflp.Popmusic(work_limit=20_000)


@pytest.fixture(scope="module")
def tuning():
    return pflp.tune(MAPS, START, trials=16, workers=1)


def values(instances, method, measure="f"):
    return np.array([getattr(pflp.solve(instance, method), measure) for instance in instances])


def test_it_chooses_on_some_instances_and_reports_on_the_others(tuning):
    names = tuning.runs.groupby("held_out")["instance"].agg(set)
    searched, held_out = ([each for each in MAPS if each.name in names[side]] for side in (False, True))
    assert (len(searched), len(held_out)) == (4, 2) and not names[False] & names[True]
    assert values(searched, tuning.best).mean() < values(searched, START).mean()
    before, after = values(held_out, START), values(held_out, tuning.best)
    assert tuning.means == (before.mean(), after.mean())
    difference = tuning.difference
    assert (difference.low, difference.high) == pytest.approx(stats.ttest_rel(after, before).confidence_interval())
    assert f"Tuned: {tuning.best}" in str(tuning) and "On 2 instances that the search did not see" in str(tuning)
    assert (tuning.runs["work"] <= 20_000).all() and tuning.best.work_limit == 20_000


def test_it_ranks_only_the_parameters_that_have_an_effect(tuning):
    importance = tuning.importance
    assert importance.is_monotonic_decreasing and importance.sum() == pytest.approx(1)
    assert "r" in importance and not tuning.best.unused() & {*importance.index, *tuning.best.changed()}


@pytest.mark.slow
def test_the_seed_decides_the_result_and_the_executor_does_not(tuning):
    reports = []
    with ThreadPoolExecutor(3) as pool:
        again = pflp.tune(MAPS, START, trials=16, executor=pool, progress=lambda *each: reports.append(each))
    pd.testing.assert_frame_equal(again.runs.drop(columns="seconds"), tuning.runs.drop(columns="seconds"))
    assert reports == sorted(reports) and reports[-1][0] == reports[-1][1]
    assert pflp.tune(MAPS, START, trials=8, seed=1).runs["r"][:32].tolist() != tuning.runs["r"][:32].tolist()


def test_hiding_is_tuned_by_what_is_hidden_and_only_the_named_parameters_move():
    start = START.replace(objective="hidden")
    found = pflp.tune(MAPS[:2], start, parameters=["r", "border"], trials=8)
    assert found.measure == "hidden" and found.importance.index.tolist() == ["r"]
    assert repr(found.best) == repr(start.replace(r=found.best.r))
    assert found.means[1] == values(MAPS[1:2], found.best, "hidden")[0] > 0


@pytest.mark.slow
def test_a_function_stays_and_one_that_fails_is_named():
    def fails_when_large(sub):
        return descend(sub) if sub.n <= 30 else 1 / 0

    with pytest.warns(UserWarning, match="failed, first .*ZeroDivisionError"):
        found = pflp.tune(MAPS[:2], START.replace(optimiser=fails_when_large, work_limit=2000), trials=8)
    assert found.best.optimiser is fails_when_large and "min_tenure" not in found.importance
    with pytest.raises(pflp.InputError, match="the start failed"):
        pflp.tune(MAPS[:2], START.replace(optimiser=fails_when_large, r=100))


def test_cancelling_returns_the_best_so_far():
    cancel = threading.Event()
    with pytest.warns(UserWarning, match="stopped early"):
        found = pflp.tune(MAPS, START, cancel=cancel, progress=lambda done, _: done > 40 and cancel.set())
    assert 4 < len(found.runs) < 80 and "no result on the held-out instances" in str(found)


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        (MAPS, {"method": pflp.Popmusic()}, "needs a budget"),
        (MAPS, {"method": pflp.Exact()}, "needs a method such as"),
        (MAPS[:1] * 2, {}, "two different instances"),
        (MAPS, {"parameters": ["work_limit"]}, "'work_limit' cannot be tuned here"),
        (MAPS, {"parameters": "start_temperature"}, "no parameter to tune that has an effect"),
        (MAPS, {"trials": 0}, "trials must be"),
        (MAPS, {"seed": -1}, "seed must be"),
        (MAPS, {"workers": 0}, "workers must be"),
    ],
)
def test_bad_input_is_named(instances, options, message):
    with pytest.raises(pflp.InputError, match=message):
        pflp.tune(instances, **options)


@pytest.mark.slow
def test_the_command_prints_flags_that_solve_takes_and_without_optuna_one_line(tuning, tmp_path, capsys, monkeypatch):
    files = [str(tmp_path / f"{index}.dat") for index in range(6)]
    for index, instance in enumerate(MAPS):
        (tmp_path / f"{index}.dat").write_bytes(as_dat(instance))
    assert main(["tune", *files, "--work-limit", "2e4", "--trials", "16", "-o", str(tmp_path / "runs.csv")]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines()[2:] == tuning.findings() and not printed.err
    assert pd.read_csv(tmp_path / "runs.csv")["f"].tolist() == tuning.runs["f"].tolist()
    assert main(["solve", files[0], *printed.out.splitlines()[1].split()[1:]]) == 0
    assert f"f = {pflp.solve(MAPS[0], tuning.best).f}," in capsys.readouterr().out
    assert main(["tune", *files[:2], "--method", "whole", "--trials", "1", "-o", "-"]) == 0
    printed = capsys.readouterr()
    assert set(pd.read_csv(io.StringIO(printed.out))["work_limit"]) == {10**6} and "Tuned: " in printed.err

    monkeypatch.setitem(sys.modules, "optuna", None)
    assert main(["tune", *files]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert 'the "tune" extra' in line
