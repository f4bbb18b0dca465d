"""The `pflp` command. Each sub-command is a module with `configure(parser)` and `run(args)`."""

import argparse
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import pflp
from pflp.model.errors import InputError

_COMMANDS = {
    "serve": "open the dashboard",
    "solve": "solve instances and print f(S) and c(S)",
    "table1": "print our Table 1 beside the paper's",
    "sweep": "vary parameters over instances and write a row per run",
    "label": "place the labels of a table of points",
}
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gets one line on standard error and exit status 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="pflp", description=pflp.__doc__)
    parser.add_argument("--version", action="version", version=f"pflp {pflp.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    try:
        for name, summary in _COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
            if words[:1] == [name]:  # load only the libraries that this command needs
                module = importlib.import_module(f"pflp.cli.{name}")
                module.configure(command)
        args = parser.parse_args(words)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            return int(module.run(args) or 0)
    except InputError as error:
        _say(str(error))
        return 2
    except MemoryError:
        _say("the input needs more memory than is free")
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `pflp solve ... | head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _say(message: str) -> None:
    print("pflp:", " ".join(message.splitlines()), file=sys.stderr)
