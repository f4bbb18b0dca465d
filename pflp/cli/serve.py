"""`pflp serve`."""

import argparse
import errno

from pflp.cli.console import SUCCESS, say
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.reading import read


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="An instance to open in place of the Swiss towns.")
    parser.add_argument("--course", metavar="MD", help="A course of your own, in place of our lessons.")
    parser.add_argument("--port", type=int, default=5006, help="By default 5006.")
    parser.add_argument(
        "--address", default="127.0.0.1", help="The address to listen on; by default this machine only."
    )
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="A name that visitors reach the server by, besides localhost. May be repeated.",
    )
    parser.add_argument("--prefix", default="", help="The path under which a proxy shows the server.")
    parser.add_argument("--no-browser", action="store_true", help="Do not open a browser.")


def run(args: argparse.Namespace) -> int:
    # Imported here, so that --help need not wait for them.
    import panel as pn
    from panel.io.resources import DIST_DIR
    from tornado.web import StaticFileHandler

    from pflp.course.markdown import read_course
    from pflp.dashboard.shell import visit
    from pflp.replay.settings import for_page

    port = limits.whole(args.port, "--port", 1, 65535)
    instance = for_page(read(args.file)) if args.file else None
    course = read_course(args.course, say) if args.course else None
    origins = [f"localhost:{port}", f"127.0.0.1:{port}", *args.allow_websocket_origin]
    icon = (r"/(favicon\.ico)", StaticFileHandler, {"path": DIST_DIR / "images"})  # Panel omits it under a prefix
    try:
        pn.serve(
            lambda: visit(instance, course),
            port=port,
            address=args.address,
            websocket_origin=origins,
            show=not args.no_browser,
            title="pflp",
            location=False,  # as in Dashboard.servable
            prefix=args.prefix,
            extra_patterns=[icon],
            compress_response=True,
            unused_session_lifetime_milliseconds=15_000,
            check_unused_sessions_milliseconds=2_000,
        )
    except OSError as error:
        advice = "choose another with --port" if error.errno == errno.EADDRINUSE else "check --address and --port"
        raise InputError(f"cannot listen on {args.address}:{port} ({error.strerror}); {advice}") from None
    return SUCCESS
