"""`pflp solve`."""

import argparse
import json

from tqdm import tqdm

from pflp.cli.console import INTERRUPTED, SUCCESS
from pflp.cli.options import add_instance_files, add_method_flags, method_from
from pflp.model.cost import HIDDEN
from pflp.model.instance import Instance
from pflp.reading import read_all
from pflp.search.methods import Method
from pflp.search.result import Result
from pflp.search.solving import solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_instance_files(parser)
    parser.add_argument("--json", action="store_true", help="Print one JSON line per instance, with its positions.")
    add_method_flags(parser)


def run(args: argparse.Namespace) -> int:
    method = method_from(args)
    instances = [instance for file in args.files for instance in read_all(file)]  # a bad file fails before any run
    for instance in instances:
        result = _solve_with_progress(instance, method)
        print(_as_json(result) if args.json else _as_text(result), flush=True)
        if result.stopped == "interrupted":
            return INTERRUPTED
    return SUCCESS


def _solve_with_progress(instance: Instance, method: Method) -> Result:
    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}{postfix}"
    with tqdm(
        total=1.0, desc=instance.name, bar_format=layout, delay=0.5, leave=False, disable=None, miniters=0
    ) as bar:

        def show(share: float, best: float | None) -> None:
            measure = "hidden" if method.hides else "best f"
            bar.set_postfix_str("preparing" if best is None else f"{measure} = {best:.12g}", refresh=False)
            bar.update(max(0.0, min(share, 0.999) - bar.n))

        return solve(instance, method, progress=show)


def _as_json(result: Result) -> str:
    facts = {
        "instance": result.instance.name,
        "n": result.instance.n,
        "p": result.instance.p,
        "f": result.f,
        "c": result.c,
        "hidden": result.hidden,
        "work": result.work,
        "seconds": result.seconds,
        "positions": result.positions.tolist(),
        "bound": result.bound,
        "optimal": result.optimal,
        "stopped": result.stopped,
    }
    return json.dumps(facts)


def _as_text(result: Result) -> str:
    instance = result.instance
    words = [f"n = {instance.n}", *_costs(result), f"{result.seconds:.3f} s"]
    if result.bound is not None:
        words.append("optimal" if result.optimal else f"bound = {result.bound}")
    line = f"{instance.name}: {', '.join(words)}"
    return f"{line} ({result.stopped})" if result.stopped else line


def _costs(result: Result) -> list[str]:
    n = result.instance.n
    if not result.method.hides:
        return [f"f = {result.f}", f"c = {result.c:.1f}", f"{100 * (1 - result.f / max(1, n)):.2f} % free"]
    shown = int((result.positions != HIDDEN).sum())
    if result.instance.priority is None:
        return [f"shown = {shown}", f"hidden = {result.hidden}"]
    return [f"shown = {shown}", f"hidden priority = {result.hidden:.12g}"]
