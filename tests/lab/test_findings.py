"""Reading any sweep's rows, and what they show, against plain pandas."""

import dataclasses
import io
import itertools

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.lab.findings import Comparison, Size
from pflp.lab.runs import as_table, read_rows
from pflp.lab.sweep_csv import is_sweep
from tests.support.reference import Problem
from tests.support.released import FIRST_RELEASE

MAPS = [pflp.generate(n, seed, density=2) for n in (30, 90) for seed in range(3)]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "runs.csv"
    methods = [pflp.Popmusic(), pflp.Tabu(iterations_per_point=2)]
    return pflp.sweep(MAPS, methods, r=[2, 6], out=path), path.read_bytes()


@pytest.mark.parametrize(
    "save",
    [
        lambda data: data,
        lambda data: data + data[:-90].rpartition(b"\n")[2],
        lambda data: pd.read_csv(io.BytesIO(data)).drop(columns="format").assign(note="mine").to_csv().encode(),
        lambda data: pd.read_csv(io.BytesIO(data)).to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
        lambda data: b"sep=,\r\n" + data.replace(b",30,4,", b",30.0,4.0,"),
        lambda data: b"My sweep\nMade on: Monday\n\n" + data,
    ],
    ids=["as written", "cut short", "from a DataFrame", "from a spreadsheet", "for Excel", "under a title"],
)
def test_a_file_reads_back_as_its_sweep(swept, save):
    runs, data = swept
    assert is_sweep(save(data))
    pd.testing.assert_frame_equal(as_table(read_rows(save(data), "runs.csv")), runs)


def test_a_total_or_a_renamed_column_is_named_and_the_file_is_not_taken_for_points(swept):
    data = swept[1]
    total = b"Total" + b"," * data.partition(b"\n")[0].count(b",") + b"\n"
    for changed, message in ((data + total, "this is no run"), (data.replace(b"own_w", b"Own W"), "'own_weights'")):
        assert is_sweep(changed)
        with pytest.raises(pflp.InputError, match=message):
            read_rows(changed, "runs.csv")


def test_joined_files_and_a_released_one_are_read(swept):
    assert len(read_rows(swept[1] * 2, "runs.csv")) == 2 * len(swept[0])
    released = as_table(read_rows((FIRST_RELEASE / "sweep.csv").read_bytes(), "sweep.csv"))
    assert Comparison(released).axes == ["r", "border"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b",popmusic,", b",os.system,", "line 2: method must be one of"),
        (b",popmusic,2,", b",popmusic,-2,", "line 2: r must be a whole number"),
        (b",popmusic,2,", b",popmusic,,", "line 2: r is empty"),
        (b",tabu,", b",,", "line 2: optimiser is empty"),
        (b",30,4,", b",many,4,", "line 2: n must be a whole number"),
        (b",work,", b",toil,", "has a column 'work', and this has none"),
        (b"sweep-2", b"sweep-3", "line 2: its format is 'pflp-sweep-3'"),
    ],
)
def test_a_wrong_cell_is_named(swept, old, new, message):
    with pytest.raises(pflp.InputError, match=message):
        read_rows(swept[1].replace(old, new), "runs.csv")


@pytest.mark.slow
@given(st.data())
def test_a_damaged_file_is_refused_or_can_be_compared(swept, data):
    lines = [line.split(b",") for line in swept[1].splitlines()]
    cells = data.draw(st.sampled_from(lines))
    junk = [b"", b"0", b"-1", b"1.5", b"true", b"x", b"nan", b"1e308", b"9" * 19, b'"', b"auto", b"setting"]
    cells[data.draw(st.integers(0, len(cells) - 1))] = data.draw(st.sampled_from(junk))
    try:
        rows = read_rows(b"\n".join(map(b",".join, lines)), "runs.csv")
    except pflp.InputError as error:
        assert str(error).startswith("runs.csv")
    else:
        assert Comparison(as_table(rows)).findings("f", None).settings["mean"].between(0, 90).all()


def test_sizes_are_kept_apart(swept):
    runs = swept[0].query("method == 'popmusic'")
    comparison = Comparison(runs)
    assert comparison.axes == ["r"] and comparison.usual_size() == Size(90, 4)
    free = (100 - 100 * runs["f"] / runs["n"]).groupby([runs["n"], runs["r"]]).mean()
    for size in comparison.sizes:
        findings = comparison.findings("percent_free", size)
        assert findings.settings["mean"].tolist() == pytest.approx(free[size.n].tolist())
        assert findings.scope == f"n = {size.n}, 3 instances"
    assert comparison.against_n("percent_free", None)["mean"].tolist() == pytest.approx(free.tolist())
    assert comparison.findings("f", None).scope == "2 sizes pooled, 6 instances"


def test_more_labels_free_is_better(swept):
    comparison = Comparison(swept[0])
    by_f, by_share = (comparison.findings(measure, Size(90, 4)) for measure in ("f", "percent_free"))
    assert by_f.settings["name"].tolist() == ["Popmusic, r = 2", "Popmusic, r = 6", "Tabu"]
    assert by_share.settings["on_front"].tolist() == by_f.settings["on_front"].tolist()
    assert by_share.best(1).index == by_f.best(1).index == by_f.settings["mean"].idxmin()
    ten_more = pd.DataFrame({"a": [80, 70, 60], "b": [90, 81, 70]})
    assert dataclasses.replace(by_share, samples=ten_more).verdict("a", "b").startswith("“b” is better than “a”")


def test_the_gap_needs_a_proof_for_every_instance():
    instances = [pflp.generate(7, seed, p=2, density=30) for seed in (1, 2)]
    solutions = [dict(enumerate(each)) for each in itertools.product(range(2), repeat=7)]
    least = [min(map(Problem(instance).f, solutions)) for instance in instances]
    runs = pflp.sweep(instances, [pflp.Popmusic(r=1), pflp.Exact()])
    assert min(least) > 0 and "gap" not in Comparison(runs[:-1]).measures(None)
    gaps = Comparison(runs).findings("gap", None).settings["mean"]
    assert gaps.tolist() == [runs["f"][::2].mean() - sum(least) / 2, 0]


def test_lorenas_optima_are_known(data):
    runs = pflp.sweep(pflp.read(data / "lorena/d500_17.dat"), r=[2])
    assert Comparison(runs).findings("gap", None).settings["mean"].tolist() == [runs["f"][0] - 7]


def test_a_few_settings_that_fill_no_grid_are_choices_but_a_grid_with_a_failed_cell_stays_one():
    runs = pflp.sweep(pflp.generate(20), r=[2, 3], border=["ignored", "fixed"])
    assert Comparison(runs.head(3)).axes == ["setting"]
    runs.loc[3, "f"] = None
    assert Comparison(runs).axes == ["r", "border"]


def test_a_bound_on_c_proves_nothing_of_f():
    runs = pflp.sweep(MAPS[0], pflp.Exact(objective="c"))
    assert runs["bound"][0] >= runs["f"][0] > 0
    assert "gap" not in Comparison(runs).measures(None)
