"""`pflp tune`."""

import argparse
import sys

from pflp.cli.console import INTERRUPTED, RUNS_FAILED, SUCCESS, print_bytes, say
from pflp.cli.options import add_instance_files, add_method_flags, flag, method_from
from pflp.cli.workers import add_worker_flags, executor_from, progress_bar
from pflp.files.output import check_output, write_whole
from pflp.lab.runs import columns_of
from pflp.lab.sweep_csv import encode
from pflp.lab.tuning import TRIALS, USUAL_WORK_LIMIT, Tuner, with_a_budget
from pflp.model.errors import naming
from pflp.reading import read_all
from pflp.search.methods import Method


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_files(parser)
    parser.add_argument(
        "--trials", type=int, default=TRIALS, metavar="N", help=f"Settings to try; by default {TRIALS}."
    )
    parser.add_argument("--only", metavar="NAME,NAME", help="The parameters to search. By default, all that can be.")
    parser.add_argument("-o", "--output", metavar="CSV", help="A file for every run, like a sweep's. - prints.")
    add_worker_flags(parser)
    add_method_flags(parser, default="popmusic")
    parser.epilog = (
        f"The parameters' flags give the start. --work-limit is the budget, by default {USUAL_WORK_LIMIT:,}. "
        "--seed is also the seed of the search."
    )


def run(args: argparse.Namespace) -> int:
    method = with_a_budget(method_from(args))
    out = None if args.output in (None, "-") else check_output(args.output, args.files)
    instances = [instance for file in args.files for instance in read_all(file)]
    only = None if args.only is None else args.only.replace("-", "_").replace(",", " ").split()
    with naming({"trials": "--trials"}):
        tuner = Tuner(instances, method, only, args.trials, getattr(method, "seed", 0))
    with executor_from(args) as executor, progress_bar(tuner.planned) as bar:
        tuning = tuner.run(lambda done, _: bar.update(done - bar.n), executor=executor, workers=args.workers)

    answer = [f"Start: {_as_flags(tuning.start)}", f"Tuned: {_as_flags(tuning.best)}", *tuning.findings()]
    runs = encode([*columns_of(tuner.rows), "held_out"], tuner.rows)
    print(*answer, sep="\n", file=sys.stderr if args.output == "-" else sys.stdout)
    if args.output == "-":
        print_bytes(runs)
    elif out:
        write_whole(out, runs)
    for trouble in tuner.troubles():
        say(trouble)
    if tuner.is_stopped and not tuner.breakdown:
        return INTERRUPTED
    return RUNS_FAILED if tuner.troubles() else SUCCESS


def _as_flags(method: Method) -> str:
    """As `pflp solve` takes them."""
    flags = [flag(name) if value is True else f"{flag(name)} {value}" for name, value in method.changed().items()]
    return " ".join([f"--method {method.kind}", *flags])
