"""Running a sweep from a command: the flags that say where, a progress bar, and the runs that failed."""

import argparse
import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tqdm import tqdm

from pflp.cli.console import INTERRUPTED, RUNS_FAILED, SUCCESS, say
from pflp.lab.cluster import dask_client
from pflp.lab.sweeping import Sweep

_MOST_FAILURES_SHOWN = 10


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="Runs at a time. By default, one for each core.")
    where.add_argument("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")


@contextlib.contextmanager
def executor_from(args: argparse.Namespace) -> Iterator[Any]:
    """A client of the scheduler that the flags name, or None for local threads."""
    if args.scheduler is None:
        yield None
        return
    with dask_client(args.scheduler) as client:
        if not client.nthreads():
            say(f"waiting for a worker; start one with: dask worker {args.scheduler}")
        yield client


def progress_bar(runs: int) -> tqdm:
    return tqdm(total=runs, unit="run", leave=False, disable=None)


def run_with_progress(sweep: Sweep, args: argparse.Namespace, out: Path | None = None) -> int:
    """Run where the worker flags say, report the runs that fail, and return the exit status."""
    with executor_from(args) as client, progress_bar(len(sweep.plan)) as bar:

        def show(done: int, _total: int) -> None:
            bar.initial = sweep.reused  # these took no time, so they must not count towards the rate
            bar.update(done - bar.n)

        sweep.run(out=out, executor=client, workers=args.workers, progress=show)

    failures = sweep.failures()
    for failure in failures[:_MOST_FAILURES_SHOWN]:
        say(f"failed: {failure}")
    if len(failures) > _MOST_FAILURES_SHOWN:
        say(f"and {len(failures) - _MOST_FAILURES_SHOWN:,} more runs failed")
    if sweep.breakdown:
        say(f"{out}: {sweep.stop_text()}; run it again for the rest" if out else sweep.stop_text())
        return RUNS_FAILED
    if not sweep.complete:
        return INTERRUPTED
    return RUNS_FAILED if failures else SUCCESS
