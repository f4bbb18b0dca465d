"""`pflp table1`."""

import argparse
import textwrap

from pflp.cli.console import SUCCESS
from pflp.cli.workers import add_worker_flags, run_with_progress
from pflp.lab.paper import LEGEND, Table1, formatted
from pflp.model.errors import InputError
from pflp.reading import read_all

_LINE_WIDTH = 110


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        metavar="FOLDER",
        help="A folder or zip of Lorena's files. By default, generated instances.",
    )
    add_worker_flags(parser)


def run(args: argparse.Namespace) -> int:
    instances = None if args.folder is None else read_all(args.folder)
    try:
        table1 = Table1(instances)
    except InputError as error:
        raise InputError(f"{args.folder}: {error}") from None
    print(textwrap.fill(table1.note, _LINE_WIDTH), flush=True)
    status = run_with_progress(table1.sweep, args)
    table = table1.table()
    for preferences, title in ((False, "Without preferences"), (True, "With preferences")):
        half = formatted(table, preferences)
        if not half.empty:
            print(f"\n{title}\n{half.to_string(index=False, col_space={'method': 13})}")
    print(f"\n{textwrap.fill(LEGEND, _LINE_WIDTH)}")
    if status != SUCCESS:
        print("Some runs are missing, so the means are over fewer instances.")
    return status
