"""`pflp course`."""

import argparse

from tqdm import tqdm

from pflp.cli.console import SUCCESS, say
from pflp.files.output import check_output, write_whole


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="course.html", metavar="HTML", help="By default course.html.")


def run(args: argparse.Namespace) -> int:
    output = check_output(args.output)
    from pflp.dashboard.watch.offline.page import course_page  # slow, so after the check

    with tqdm(total=100, leave=False, disable=None, bar_format="recording {l_bar}{bar}") as bar:
        page = course_page(lambda share: bar.update(round(100 * share) - bar.n))
    write_whole(output, page)
    say(f"{output}: the course, {len(page) / 1e6:.1f} MB. It opens in a browser, with no server and no network.")
    return SUCCESS
