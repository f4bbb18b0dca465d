"""What a sweep concludes: the best setting, the best for a budget, and what is hidden."""

import dataclasses
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pflp
from pflp.cli import main
from pflp.lab.findings import Comparison
from pflp.lab.runs import as_table, read_rows
from pflp.lab.statistics import mean_text
from tests.support.benchmark_files import as_dat
from tests.support.released import FIRST_RELEASE

MAPS = [pflp.generate(120, seed, density=1.5) for seed in range(3)]


@pytest.fixture(scope="module")
def runs():
    return pflp.sweep(MAPS, r=[2, 20, 6])


def curves_of(runs):
    comparison = Comparison(runs)
    return comparison.against_work(comparison.findings(comparison.goal, None))


def stay_put(sub):
    return np.zeros(sub.instance.n, int)


def test_the_answer_names_the_best_and_the_runner_up(runs):
    means = runs.groupby("r")["f"].mean().sort_values()
    findings = Comparison(runs).findings("f", None)
    assert findings.ranked["x"].tolist() == means.index.tolist() == [20, 6, 2]
    assert findings.answer() == f"Best: “r = 20”, mean f {means[20]:.1f}. Runner-up: “r = 6”, mean f {means[6]:.1f}."
    assert Comparison(runs).findings("percent_free", None).answer().startswith("Best: “r = 20”")
    assert Comparison(runs).findings("work", None).answer().startswith("Best: “r = 2”")
    assert Comparison(runs.assign(f=1)).findings("f", None).ranked["x"].tolist() == [2, 6, 20]  # by their work


@pytest.mark.parametrize("objective", ["f", "hidden"])
def test_the_mean_within_a_budget_is_what_solving_with_that_limit_gives(objective):
    table = curves_of(pflp.sweep(MAPS, pflp.Popmusic(objective=objective), r=[2, 20])).table.set_index(["work", "name"])
    for budget, r in itertools.product([1000, 32_000, 100_000], [2, 20]):
        method = pflp.Popmusic(r=r, objective=objective, work_limit=budget)
        values = [getattr(pflp.solve(instance, method), objective) for instance in MAPS]
        row = table.loc[budget, f"r = {r}"]
        assert row["mean"] == pytest.approx(np.mean(values))
        assert row["high"] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval().high)


def test_the_leader_changes_with_the_budget_and_the_figure_has_each_line(runs):
    leaders = curves_of(runs).leaders().set_index("work")["name"]
    assert (leaders[1000], leaders.iloc[-1]) == ("r = 2", "r = 20")
    (axes,) = pflp.plot_sweep(runs, "work").axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["r = 2", "r = 20", "r = 6"]
    ends = [np.expm1(line.get_ydata()[-1]) for line in axes.lines]
    assert ends == pytest.approx(runs.groupby("r", sort=False)["f"].mean().tolist())


def test_a_work_limit_can_be_varied_with_none_among_its_values(tmp_path):
    for _ in range(2):
        runs = pflp.sweep(MAPS, pflp.Popmusic(r=5), work_limit=[2000, None], out=tmp_path / "runs.csv")
    assert runs["stopped"].fillna("").tolist() == ["work limit", ""] * 3 and (runs["work"][::2] <= 2000).all()
    assert Comparison(runs).findings("f", None).ranked.index.tolist() == ["work_limit = none", "work_limit = 2000"]


def test_unknown_work_stays_unknown(tmp_path):
    path = tmp_path / "runs.csv"
    runs = pflp.sweep(MAPS, pflp.Whole(), optimiser=["greedy", stay_put], out=path)
    assert runs["work"].isna().tolist() == pd.read_csv(path)["work"].isna().tolist() == [False, True] * 3
    pd.testing.assert_frame_equal(as_table(read_rows(path.read_bytes(), "runs.csv")), runs)
    assert Comparison(runs).findings("f", None).settings["work"].isna().tolist() == [False, True]
    assert curves_of(runs).names == ["optimiser = greedy"]
    with pytest.raises(pflp.InputError, match="work is unknown"):
        pflp.plot_sweep(runs, "pareto", "work")


def test_format_1_has_the_defaults_of_later_parameters_and_no_curve():
    runs = as_table(read_rows((FIRST_RELEASE / "sweep.csv").read_bytes(), "sweep.csv"))
    assert set(runs["start_temperature"]) == {pflp.Popmusic().start_temperature} and runs["work_limit"].isna().all()
    with pytest.raises(pflp.InputError, match="no run has a curve"):
        pflp.plot_sweep(runs, "work")


@pytest.mark.parametrize("curve", ["5=1", "0=1 2", "0=nan", "0=1e999", "=1+1"])
def test_a_spoilt_curve_is_named(runs, curve):
    with pytest.raises(pflp.InputError, match="line 2: curve cannot be"):
        pflp.plot_sweep(runs.assign(curve=curve))


def test_runs_that_hide_are_compared_by_what_they_hide_and_prove_nothing_of_f():
    methods = [pflp.Popmusic(r=2, objective="hidden"), pflp.Exact(objective="hidden")]
    runs = pflp.sweep(MAPS, methods)
    hidden = [pflp.solve(instance, methods[0]).hidden for instance in MAPS]
    comparison = Comparison(runs)
    assert comparison.measures(None)[0] == comparison.goal == "hidden" and "f" not in comparison.measures(None)
    gap = np.mean(hidden) - runs["hidden"][1::2].mean()
    assert comparison.findings("gap", None).settings["mean"].tolist() == pytest.approx([gap, 0])
    assert "hidden" in pflp.plot_sweep(runs).axes[0].get_xlabel()
    mixed = Comparison(pflp.sweep(MAPS, pflp.Popmusic(r=2), objective=["f", "hidden"]))
    assert mixed.measures(None) == ["f", "hidden", "c", "percent_free", "work", "seconds"]
    assert f"mean f 0 with {mean_text(np.mean(hidden))} hidden." in mixed.findings("f", None).answer()


def test_a_baseline_is_named_by_its_optimiser():
    runs = pflp.sweep(MAPS[0], [pflp.Popmusic(r=2), pflp.Whole(optimiser="greedy")])
    assert Comparison(runs).runs["setting"].tolist() == ["Popmusic", "Whole, optimiser = greedy"]


def test_priorities_tell_instances_apart_only_where_labels_are_hidden(tmp_path):
    weighted = [MAPS[0].with_priority(np.arange(120.0) + shift) for shift in (1, 2)]
    assert pflp.sweep(weighted, r=[2])["fingerprint"].tolist() == pflp.sweep(MAPS[0], r=[2])["fingerprint"].tolist()
    method = pflp.Popmusic(r=2, objective="hidden")
    assert len(pflp.sweep(weighted, method)) == 2
    pflp.sweep(weighted[0], method, out=tmp_path / "runs.csv")
    with pytest.raises(pflp.InputError, match="other conflicts or priorities"):
        pflp.sweep(weighted[1], method, out=tmp_path / "runs.csv")


@pytest.mark.parametrize(
    ("sizes", "scope"),
    [
        ([40, 41, 41, 44, 90], "n = 40 to 44, 4 instances"),
        ([40, 40, 44, 44], "n = 44, 2 instances"),
        ([10, 40, 90], "3 sizes pooled, 3 instances"),
    ],
)
def test_maps_of_slightly_different_sizes_are_compared_together(sizes, scope):
    instances = [dataclasses.replace(pflp.generate(n, seed), name=str(seed)) for seed, n in enumerate(sizes)]
    comparison = Comparison(pflp.sweep(instances, r=[2]))
    assert comparison.findings("f", comparison.first_size()).scope == scope


def test_the_command_prints_the_answer(runs, tmp_path, capsys):
    files = [tmp_path / f"{index}.dat" for index in range(3)]
    for file, instance in zip(files, MAPS, strict=True):
        file.write_bytes(as_dat(instance))
    flags = ["--vary", "r=2,20,6", "--work-limit", "1e9", "-o", str(tmp_path / "runs.csv")]
    assert main(["sweep", *map(str, files), *flags]) == 0
    answer, verdict, _, *budgets = capsys.readouterr().out.splitlines()
    assert answer == f"n = 120, 3 instances. {Comparison(runs).findings('f', None).answer()}"
    assert "“r = 20”" in verdict and "“r = 6”" in verdict
    assert next(line for line in budgets if " 1,000 " in line).endswith("r = 2") and budgets[-1].endswith("r = 20")
