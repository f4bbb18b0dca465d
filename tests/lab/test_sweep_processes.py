"""Sweeps across real processes: the command, a pool and a Dask cluster, with kills along the way."""

import contextlib
import io
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest

import pflp
from pflp.cli import main

FLAGS = ["--vary", "r=10:40:10", "--vary", "seed=0:2", "--order", "random", "--preferences"]
METHOD, VARY = pflp.Popmusic(order="random", preferences=True), {"r": [10, 20, 30, 40], "seed": range(3)}

# The command, except that its thirteenth run never ends. It says so once the first twelve are in the file.
STALLING_COMMAND = """
import itertools, signal, sys
from pflp.cli import main
from pflp.lab import running, sweep_csv

signal.signal(signal.SIGINT, signal.default_int_handler)
solve, runs = running.solve, itertools.count(1)
append, rows = sweep_csv.SweepFile.append, itertools.count(1)

def solve_twelve(instance, method, cancel):
    if next(runs) > 12:
        cancel.wait()
    return solve(instance, method, cancel=cancel)

def append_and_tell(file, row):
    append(file, row)
    if next(rows) == 12:
        print("stalled", flush=True)

running.solve = solve_twelve
sweep_csv.SweepFile.append = append_and_tell
sys.exit(main(sys.argv[1:]))
"""

# A sweep on forked workers that waits after its first run, and says so.
FORKING_SWEEP = """
import multiprocessing, sys, threading
from concurrent.futures import ProcessPoolExecutor
import pflp

def stall(done, _):
    if done:
        print("stalled", flush=True)
        threading.Event().wait()

pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
pflp.sweep(pflp.read_all(sys.argv[1]), r=[10], out=sys.argv[2], executor=pool, progress=stall)
"""

# A scheduler and its worker. Once ten runs are made, they die as the next result is asked for.
DYING_CLUSTER = """
import asyncio, os, signal
from distributed import Scheduler, Worker

async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        gather = scheduler.handlers["gather"]
        fetched = []

        async def gather_or_die(keys, **options):
            if len(fetched) >= 10:
                os.kill(os.getpid(), signal.SIGKILL)
            fetched.extend(keys)
            return await gather(keys=keys, **options)

        scheduler.handlers["gather"] = gather_or_die
        async with Worker(scheduler.address, nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"):
            print(scheduler.address, flush=True)
            await scheduler.finished()

asyncio.run(serve())
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    for seed in range(3):
        instance = pflp.generate(200, seed, density=1.3)
        lists = np.split(instance.indices + 1, instance.indptr[1:-1])
        lines = [" ".join(map(str, [len(labels), *labels])) for labels in lists]
        (folder / f"map{seed}.dat").write_text("\n".join(["200 4", *lines]))
    return folder


@pytest.fixture(scope="module")
def serial(folder):
    return pflp.sweep(pflp.read_all(folder), METHOD, workers=1, **VARY)


def assert_same(runs, serial):
    columns = ["instance", "r", "seed", "f", "c", "work"]
    assert runs[columns].to_numpy().tolist() == serial[columns].to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_a_killed_sweep_resumes(folder, serial, tmp_path, stop, status, capsys):
    path = tmp_path / "runs.csv"
    words = ["sweep", str(folder), *FLAGS, "-o", str(path)]
    command = [sys.executable, "-c", STALLING_COMMAND, *words, "--workers", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "stalled\n"
        process.send_signal(stop)
        process.wait()
    assert process.returncode == status
    before = path.read_text().splitlines()
    assert len(before) == 1 + 12

    assert main(words) == 0
    assert "36 of 36 runs done (12 were there already)" in capsys.readouterr().err
    assert set(before) < set(path.read_text().splitlines())  # with their times, so they did not run again
    assert_same(pd.read_csv(path), serial)


@pytest.mark.slow
def test_the_forked_workers_of_a_killed_sweep_hold_no_lock(folder, tmp_path):
    path = tmp_path / "runs.csv"
    with subprocess.Popen([sys.executable, "-c", FORKING_SWEEP, folder, path], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"stalled\n"
        workers = psutil.Process(process.pid).children()
        try:
            with pytest.raises(pflp.InputError, match="another sweep is writing"):
                pflp.sweep(pflp.read_all(folder), r=[10], out=path)
            process.kill()
            process.wait()
            assert len(workers) == 2 and all(worker.is_running() for worker in workers)
            assert len(pflp.sweep(pflp.read_all(folder), r=[10], out=path)) == 3
        finally:
            process.kill()
            for worker in workers:
                with contextlib.suppress(psutil.NoSuchProcess):
                    worker.kill()


@pytest.mark.slow
def test_a_sweep_whose_scheduler_dies_in_a_fetch_stops_in_one_line_and_resumes(folder, serial, tmp_path):
    path = tmp_path / "runs.csv"
    words = ["sweep", str(folder), *FLAGS, "-o", str(path)]
    with subprocess.Popen([sys.executable, "-c", DYING_CLUSTER], stdout=subprocess.PIPE, text=True) as cluster:
        try:
            address = cluster.stdout.readline().strip()
            command = [sys.executable, "-m", "pflp", *words, "--scheduler", address]
            sweep = subprocess.run(command, capture_output=True, text=True, timeout=300)
        finally:
            cluster.kill()
    before = pd.read_csv(path)
    (line,) = sweep.stderr.splitlines()
    assert f"stopped after {len(before)} of 36 runs: the Dask scheduler at {address} no longer answers" in line
    assert sweep.returncode == 1 and 0 < len(before) < 36 and before["error"].isna().all()

    assert main(words) == 0
    assert_same(pd.read_csv(path), serial)
    assert set(before["seconds"]) < set(pd.read_csv(path)["seconds"])


@pytest.mark.slow
def test_local_cores_and_a_process_pool_agree_with_one_thread(folder, serial):
    assert_same(pflp.sweep(pflp.read_all(folder), METHOD, **VARY), serial)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(pflp.sweep(pflp.read_all(folder), METHOD, executor=pool, **VARY), serial)


@pytest.mark.slow
def test_a_dask_cluster_agrees_also_when_a_worker_is_killed(folder, serial, capsys):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        assert main(["sweep", str(folder), *FLAGS, "--scheduler", cluster.scheduler_address, "-o", "-"]) == 0
        assert_same(pd.read_csv(io.StringIO(capsys.readouterr().out)), serial)

        victim = next(iter(client.run(os.getpid).values()))

        def kill(done, _):
            if done == 4:
                os.kill(victim, signal.SIGKILL)

        assert_same(pflp.sweep(pflp.read_all(folder), METHOD, executor=client, progress=kill, **VARY), serial)
        assert victim not in client.run(os.getpid, on_error="ignore").values()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "r=70:10"], "r: the range 70:10 is empty"),
        (["--vary", "r="], "r: there are no values"),
        (["--vary", "r=0,10"], "r must be a whole number from 1"),
        (["--vary", "r=1:9999999999"], "r: the range 1:9999999999 has too many values"),
        (["--vary", "r"], "--vary takes a name and values"),
        (["--vary", "radius=1"], "no method has a parameter 'radius'"),
        (["--vary", "r=1", "--vary", "r=2"], "r is given twice"),
        (["--vary", "r=1", "--method", "tabu"], "--vary r does not apply to --method tabu"),
        (["--scheduler", "nonsense://"], "no Dask scheduler answers there"),
    ],
)
def test_the_command_refuses_in_one_line(folder, tmp_path, flags, message, capsys):
    assert main(["sweep", str(folder), *flags, "-o", str(tmp_path / "runs.csv")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not list(tmp_path.iterdir())


def test_the_output_is_never_an_input(folder, capsys):
    before = (folder / "map0.dat").read_bytes()
    assert main(["sweep", str(folder / "map0.dat"), "-o", str(folder / "map0.dat")]) == 2
    assert main(["sweep", str(folder), "-o", str(folder / "map0.dat")]) == 2
    assert main(["sweep", str(folder), "-o", str(folder / "runs.txt")]) == 2
    assert "would be read as an instance" in capsys.readouterr().err
    assert (folder / "map0.dat").read_bytes() == before and len(list(folder.iterdir())) == 3


def test_a_missing_extra_names_its_command(folder, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["sweep", str(folder), "--scheduler", "nonsense://", "-o", "-"]) == 2
    assert 'pip install ".[cluster]"' in capsys.readouterr().err


def test_the_command_names_each_failed_run_and_ends_with_status_1(folder, tmp_path, monkeypatch, capsys):
    def solve_unless_r_is_3(instance, method, **options):
        if method.r == 3:
            raise RuntimeError("out of order")
        return pflp.solve(instance, method, **options)

    monkeypatch.setattr("pflp.lab.running.solve", solve_unless_r_is_3)
    assert main(["sweep", str(folder), "--vary", "r=2,3", "-o", str(tmp_path / "runs.csv")]) == 1
    failures = [line for line in capsys.readouterr().err.splitlines() if "failed: " in line]
    assert len(failures) == 3 and all("r=3" in line and "out of order" in line for line in failures)
    assert pd.read_csv(tmp_path / "runs.csv").dropna(subset="f")["r"].tolist() == [2, 2, 2]
