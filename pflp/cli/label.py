"""`pflp label`: place the labels of a table of points."""

import argparse
import codecs
import warnings
from typing import Any

import param
from tqdm import tqdm

from pflp.cli.console import SUCCESS, print_bytes, say
from pflp.files.output import check_output
from pflp.labelling.api import label_table, with_saved_settings
from pflp.labelling.options import ROLES, Options
from pflp.labelling.result import format_of
from pflp.model.errors import naming
from pflp.tables import formats


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=f"a table: {formats.IN_BRIEF}")
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help=".csv, .geojson, .svg, .png or .pdf; - prints the CSV"
    )
    parser.add_argument("--scale", type=float, default=1, help="a PNG's pixels for each of the page's (default: 1)")

    columns = parser.add_argument_group("columns", "x, y and the text are guessed if they are not given.")
    for role, content in ROLES.items():
        columns.add_argument(_flag(role), metavar="COL", help=content)

    placement = parser.add_argument_group("placement")
    placement.add_argument("--size", metavar="WxH", help="the page in pixels, such as 1400x1797")
    placement.add_argument("--extent", metavar="X0,Y0,X1,Y1", help="the part to show, in the table's own coordinates")
    placement.add_argument("--pixels", action="store_true", help="x and y are already the page's pixels, y up")
    for name in Options.parameter_names():
        placement.add_argument(_flag(name), **_argument(Options.param[name]))
    placement.add_argument(
        "--pins",
        metavar="FILE",
        help="an earlier CSV, edited or not: its pins, areas and settings; flags overrule it",
    )
    placement.add_argument(
        "--keep-clear", action="append", type=rectangle, metavar="X0,Y0,X1,Y1", help="where no label may go; repeatable"
    )

    reading = parser.add_argument_group("ambiguous files")
    reading.add_argument(
        "--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1251"
    )
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    reading.add_argument(
        "--sheet", metavar="NAME", help="a workbook's sheet, a GIS file's layer or a zip's table, by name or from 1"
    )
    reading.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the table has headings")


def run(args: argparse.Namespace) -> int:
    with naming({name: _flag(name) for name in vars(args)}):
        return _label(args)


def _label(args: argparse.Namespace) -> int:
    if args.output != "-":
        inputs = [path for path in (args.file, args.pins) if path]
        format_of(check_output(args.output, inputs))  # a wrong name fails before the work
    flags = {name: value for name, value in vars(args).items() if value is not None}
    given = with_saved_settings(flags | {"data": args.file})
    with tqdm(total=1.0, delay=1, leave=False, disable=None, bar_format="placing {l_bar}{bar}| {remaining}") as bar:
        result = label_table(given, progress=lambda done: bar.update(done - bar.n))
    if args.output == "-":
        print_bytes(result.to_bytes("csv").removeprefix(codecs.BOM_UTF8))
    else:
        result.save(args.output, args.scale)
    for note in result.warnings:
        warnings.warn(note, stacklevel=1)
    guessed = " ".join(f"--{role} {name!r}" for role, name in result.columns.items() if given.get(role) is None)
    say(f"{result}; guessed {guessed}" if guessed else str(result))
    return SUCCESS


def rectangle(text: str) -> tuple[float, float, float, float]:
    """argparse puts this function's name in its error."""
    x0, y0, x1, y1 = map(float, text.split(","))
    return x0, y0, x1, y1


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _argument(parameter: param.Parameter) -> dict[str, Any]:
    """The keywords of `add_argument` for an option."""
    if parameter.default is None or isinstance(parameter, param.Boolean):
        return {"action": argparse.BooleanOptionalAction, "help": parameter.doc}
    described = {"help": f"{parameter.doc} (default: {parameter.default})"}
    if isinstance(parameter, param.Selector):
        return described | {"choices": parameter.objects}
    if isinstance(parameter, param.Number):
        return described | {"type": float, "metavar": "PX"}
    return described | {"metavar": "NAME"}
