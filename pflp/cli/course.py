"""`pflp course`."""

import argparse
from pathlib import Path

from tqdm import tqdm

from pflp.cli.console import SUCCESS, print_bytes, say
from pflp.files.output import check_output, write_whole
from pflp.model.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="MD", help="A course of your own; by default our lessons.")
    parser.add_argument(
        "-o",
        "--output",
        default="course.html",
        metavar="FILE",
        help="By default course.html, and - prints. A name that ends in .md gets our lessons, for you to change.",
    )


def run(args: argparse.Namespace) -> int:
    output = None if args.output == "-" else check_output(args.output, [args.file] if args.file else [])
    if output and output.suffix.lower() == ".md":
        return _copy_our_course(output, args.file)
    # These are slow, so they come after the check.
    from pflp.course.markdown import our_course, read_course
    from pflp.dashboard.watch.offline.page import course_page

    course = read_course(args.file, say) if args.file else our_course()
    with tqdm(total=100, leave=False, disable=None, bar_format="recording {l_bar}{bar}") as bar:
        page = course_page(course, lambda share: bar.update(round(100 * share) - bar.n))
    if not output:
        print_bytes(page)
        return SUCCESS
    write_whole(output, page)
    say(f"{output}: the course, {len(page) / 1e6:.1f} MB. It opens in a browser, with no server and no network.")
    return SUCCESS


def _copy_our_course(output: Path, file: str | None) -> int:
    from pflp.course.markdown import OUR_COURSE

    if file:
        raise InputError(f"{output}: a course is built as a web page, so name a file that ends in .html")
    if output.exists():  # it is likely to hold a teacher's changes
        raise InputError(f"{output}: this file exists already; choose another name")
    write_whole(output, OUR_COURSE.read_bytes())
    say(f"{output}: our lessons. Change them, and then run: pflp course {output}")
    return SUCCESS
