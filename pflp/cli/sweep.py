"""`pflp sweep`."""

import argparse
import contextlib
import sys
from pathlib import Path
from typing import Any

from tqdm import tqdm

from pflp.cli import INTERRUPTED
from pflp.cli.options import add_method_flags, method_from
from pflp.files import benchmark
from pflp.files.output import check_output
from pflp.lab.plan import Plan, parse_values
from pflp.lab.running import dask_client
from pflp.lab.sweeping import Sweep
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.reading import SUFFIXES, read_all
from pflp.search.methods import METHODS, Method

_MOST_FAILURES_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="A benchmark file or table, or a zip or folder of them."
    )
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="Values to try, as in r=10,30,70, r=10:70:20 or seed=0:4. Repeat it to try every combination.",
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="CSV", help="Runs already in this file are not repeated. - prints."
    )
    add_worker_flags(parser)
    add_method_flags(parser)


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="Runs at a time. By default, one for each core.")
    where.add_argument("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster that has this scheduler.")


def run(args: argparse.Namespace) -> int:
    method, vary = _method_and_values(args)
    out = None if args.output == "-" else check_output(args.output, args.files)
    sweep = Sweep(Plan([each for file in args.files for each in _read(file, out)], method, vary))
    status = run_with_progress(sweep, args, out)
    if out is None:
        sys.stdout.buffer.write(sweep.csv())
        sys.stdout.flush()
    else:
        done = len(sweep.outcomes) - len(sweep.failures())
        earlier = f" ({sweep.reused:,} were there already)" if sweep.reused else ""
        _say(
            f"{out}: {done:,} of {len(sweep.plan):,} runs done{earlier}" + "; run it again for the rest" * bool(status)
        )
    return status


def run_with_progress(sweep: Sweep, args: argparse.Namespace, out: Path | None = None) -> int:
    """Run where the worker flags say, report the runs that fail, and return the exit status."""
    with contextlib.nullcontext() if args.scheduler is None else dask_client(args.scheduler) as client:
        if client and not client.nthreads():
            _say(f"waiting for a worker; start one with: dask worker {args.scheduler}")
        with tqdm(total=len(sweep.plan), unit="run", leave=False, disable=None) as bar:

            def show(done: int, _: int) -> None:
                bar.initial = sweep.reused
                bar.update(done - bar.n)

            sweep.run(out=out, executor=client, workers=args.workers, progress=show)
    failures = sweep.failures()
    for failure in failures[:_MOST_FAILURES_SHOWN]:
        _say(f"failed: {failure}")
    if len(failures) > _MOST_FAILURES_SHOWN:
        _say(f"and {len(failures) - _MOST_FAILURES_SHOWN:,} more runs failed")
    return INTERRUPTED if not sweep.complete else int(bool(failures))


def _method_and_values(args: argparse.Namespace) -> tuple[Method, dict[str, list[Any]]]:
    texts: dict[str, str] = {}
    for item in args.vary:
        name, equals, values = item.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise InputError(f"--vary takes a name and values, as in r=10,30,70, not {item[:40]!r}")
        if name == "name" or not any(name in cls.param for cls in METHODS.values()):
            raise InputError(f"--vary: no method has a parameter {name[:40]!r} (see pflp sweep --help)")
        if name in texts or getattr(args, name) is not None:
            raise InputError(f"{name} is given twice; list all its values in one --vary")
        texts[name] = values
    method = method_from(args, tuple(texts))
    for name in texts.keys() - method.settings():
        raise InputError(f"--vary {name} does not apply to --method {method.kind}")
    return method, {name: parse_values(method.param[name], text) for name, text in texts.items()}


def _read(file: str, out: Path | None) -> list[Instance]:
    """A file's or folder's instances, unless the output would count as one of them on the next run."""
    if out and out.suffix.lower() in SUFFIXES and Path(file).resolve() in out.resolve().parents:
        names = (path.name.lower().removesuffix(".gz") for path in Path(file).rglob("*"))
        if out.suffix.lower() in benchmark.SUFFIXES or not any(name.endswith(benchmark.SUFFIXES) for name in names):
            raise InputError(f"{out}: in {file} it would be read as an instance; write it to another folder")
    return read_all(file)


def _say(message: str) -> None:
    print("pflp:", message, file=sys.stderr)
