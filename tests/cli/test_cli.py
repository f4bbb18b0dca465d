import json
import os
import signal
import subprocess
import sys

import pytest

import pflp
from pflp.cli import main
from tests.support.benchmark_files import as_dat

PFLP = [sys.executable, "-m", "pflp"]


@pytest.fixture
def file(tmp_path):
    (tmp_path / "crowd.dat").write_bytes(as_dat(pflp.generate(60, density=2)))
    return str(tmp_path / "crowd.dat")


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("", pflp.Auto()),
        ("--effort fast --seed 3 --threads 2 --objective c", pflp.Auto(effort="fast", seed=3, objective="c")),
        ("-r 5 --preferences", pflp.Popmusic(r=5, preferences=True)),
        ("--method tabu --seed 1 --min-tenure 2", pflp.Tabu(min_tenure=2)),
        ("--method exact --time-limit 600", pflp.Exact()),
    ],
)
def test_solve_prints_what_the_api_returns(file, capsys, flags, method):
    assert main(["solve", file, file, "--json", *flags.split()]) == 0
    first, _ = map(json.loads, capsys.readouterr().out.splitlines())
    result = pflp.solve(pflp.read(file), method)
    assert first.pop("seconds") > 0 and first == {
        "instance": "crowd", "n": 60, "p": 4, "f": result.f, "c": result.c, "positions": result.positions.tolist(),
        "bound": result.bound, "optimal": result.optimal, "stopped": None, "hidden": 0, "work": result.work,
    }  # fmt: skip
    main(["solve", file, *flags.split()])
    free = (60 - result.f) / 60
    assert f"crowd: n = 60, f = {result.f}, c = {result.c}, {100 * free:.2f} % free, " in capsys.readouterr().out


def test_solve_says_how_many_labels_it_hides_and_that_a_limit_stopped_it(file, capsys):
    assert main(["solve", file, "--objective", "hidden", "--work-limit", "5000"]) == 0
    hidden = pflp.solve(pflp.read(file), pflp.Auto(objective="hidden", work_limit=5000)).hidden
    line = capsys.readouterr().out
    assert f"shown = {60 - hidden}, hidden = {hidden}, " in line and line.endswith("(work limit)\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve FILE gone.dat", "gone.dat: cannot read it"),
        ("solve FILE -r 0", "r must be a whole number from 1"),
        ("solve FILE --method auto -r 5", "-r does not apply to --method auto"),
        ("solve FILE --time-limit soon", "--time-limit must be a number of 0 or more"),
        ("solve", "FILE"),
        ("dance", "invalid choice"),
        ("serve --port 99999", "--port must be"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(file, capsys, words, cause):
    assert main([file if word == "FILE" else word for word in words.split()]) == 2
    out, err = capsys.readouterr()
    assert cause in err and err.count("\n") == 1 and not out


def test_a_missing_extra_names_its_command(file, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    for flags in (["--method", "exact"], ["--optimiser", "exact"]):
        assert main(["solve", file, *flags]) == 2 and 'pip install ".[exact]"' in capsys.readouterr().err


def test_solving_loads_no_plotting_library():
    script = "import pflp, sys; pflp.solve(pflp.example()); print({'panel', 'bokeh', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_ctrl_c_returns_the_best_so_far():
    script = (
        "import pflp; instance = pflp.generate(3000)\n"
        "result = pflp.solve(instance, pflp.Tabu(iterations_per_point=10**6),"
        " progress=lambda _, f: f and f < 1000 and print('going', flush=True))\n"
        "print(result.stopped, result.f == pflp.evaluate(instance, result.positions)[0] < 1000)"
    )
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, preexec_fn=default
    ) as child:
        assert child.stdout.readline() == "going\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().endswith("interrupted True\n")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_huge_claims_are_refused_under_a_memory_cap(tmp_path):
    import gzip
    import resource

    (tmp_path / "header.dat").write_text("1000000000 4\n0\n")
    (tmp_path / "bomb.dat.gz").write_bytes(gzip.compress(b"0 " * 5_000_000) * 300)
    for name in ("header.dat", "bomb.dat.gz"):
        cap = lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)  # noqa: E731
        done = subprocess.run([*PFLP, "solve", name], cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap)
        assert done.returncode == 2 and done.stderr.startswith(f"pflp: {name}") and done.stderr.count("\n") == 1


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on a file's size")
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("words", [["label", "towns.csv", "-o", "-"], ["solve", "figure1", "--json"]])
def test_output_that_does_not_fit_on_the_disk_is_an_error(tmp_path, words, unbuffered):
    (tmp_path / "figure1").write_bytes(as_dat(pflp.example("figure1")))
    (tmp_path / "towns.csv").write_text("name,x,y\nAlpha,1,2\nBeta,5,7\n", encoding="utf-8")
    with_little_room = f"""
import contextlib, io, resource, sys
from pflp.cli import main
with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())):
    main({words})  # numba stores its kernels while there is room
resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))
sys.exit(main({words}))
"""
    with (tmp_path / "output").open("wb") as output:
        done = subprocess.run(
            [sys.executable, "-c", with_little_room],
            stdout=output,
            stderr=subprocess.PIPE,
            cwd=tmp_path,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
            text=True,
        )
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1] == "pflp: the output is not complete: File too large"
    assert "Traceback" not in done.stderr
