"""`pflp sweep`."""

import argparse
from pathlib import Path
from typing import Any

from pflp.cli.console import SUCCESS, print_bytes, say
from pflp.cli.options import add_instance_files, add_method_flags, method_from
from pflp.cli.workers import add_worker_flags, run_with_progress
from pflp.files import benchmark
from pflp.files.output import check_output
from pflp.lab.findings import Comparison, Size
from pflp.lab.plan import Plan, parse_values
from pflp.lab.statistics import mean_text
from pflp.lab.sweeping import Sweep
from pflp.model.errors import InputError
from pflp.model.parameters import has_text_form
from pflp.reading import SUFFIXES, read_all
from pflp.search.methods import METHODS, Method

_MOST_SIZES = 12  # that get an answer each


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_files(parser)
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


def run(args: argparse.Namespace) -> int:
    method, vary = _method_and_values(args)
    out = None if args.output == "-" else check_output(args.output, args.files)
    instances = []
    for file in args.files:
        if out and _would_be_read(out, Path(file)):
            raise InputError(f"{out}: in {file} it would be read as an instance; write it to another folder")
        instances += read_all(file)
    sweep = Sweep(Plan(instances, method, vary))
    status = run_with_progress(sweep, args, out)
    if out is None:
        print_bytes(sweep.csv())
    elif not sweep.breakdown:  # which has had its line
        say(f"{out}: {_summary(sweep)}")
    if out and status == SUCCESS:
        comparison = Comparison(sweep.table())
        are_apart = comparison.first_size() and len(comparison.sizes) <= _MOST_SIZES
        print("\n\n".join(_answer(comparison, size) for size in (comparison.sizes if are_apart else [None])))
    return status


def _answer(comparison: Comparison, size: Size | None) -> str:
    """The best setting against the runner-up, and the best for each budget."""
    findings = comparison.findings(comparison.goal, size)
    lines = [f"{findings.scope}. {findings.answer()}"]
    if len(findings.settings) > 1:
        best, runner_up = findings.ranked.index[:2]
        lines.append(findings.verdict(runner_up, best))
    if curves := comparison.against_work(findings):
        lines.append(f"{'within work':>15}{'mean ' + curves.measure:>13}{'95 % interval':>22}  best setting")
        for row in curves.leaders().itertuples():
            interval = f"{mean_text(row.low)} to {mean_text(row.high)}" if row.count > 1 else ""
            lines.append(f"{row.work:>15,}{mean_text(row.mean):>13} {interval:>21}  {row.name}")
    return "\n".join(lines)


def _summary(sweep: Sweep) -> str:
    done = len(sweep.outcomes) - len(sweep.failures())
    summary = f"{done:,} of {len(sweep.plan):,} runs done"
    if sweep.reused:
        summary += f" ({sweep.reused:,} were there already)"
    if done < len(sweep.plan):
        summary += "; run it again for the rest"
    return summary


def _method_and_values(args: argparse.Namespace) -> tuple[Method, dict[str, list[Any]]]:
    texts: dict[str, str] = {}
    for item in args.vary:
        name, equals, values = item.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise InputError(f"--vary takes a name and values, as in r=10,30,70, not {item[:40]!r}")
        if not any(name in cls.param and has_text_form(cls.param[name]) for cls in METHODS.values()):
            raise InputError(f"--vary: no method has a parameter {name[:40]!r} (see pflp sweep --help)")
        if name in texts or getattr(args, name) is not None:
            raise InputError(f"{name} is given twice; list all its values in one --vary")
        texts[name] = values
    method = method_from(args, varied=texts)
    for name in texts:
        if name not in method.settings():
            raise InputError(f"--vary {name} does not apply to --method {method.kind}")
    return method, {name: parse_values(method.param[name], text) for name, text in texts.items()}


def _would_be_read(out: Path, folder: Path) -> bool:
    """Whether the next run would take the output for one of the folder's instances."""
    suffix = out.suffix.lower()
    if suffix not in SUFFIXES or folder.resolve() not in out.resolve().parents:
        return False
    if suffix in benchmark.SUFFIXES:
        return True
    # Tables are read only from a folder that has no benchmark files.
    names = (path.name.lower().removesuffix(".gz") for path in folder.rglob("*"))
    return not any(name.endswith(benchmark.SUFFIXES) for name in names)
