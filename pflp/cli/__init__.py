"""The `pflp` command. Each sub-command is a module with `configure(parser)` and `run(args)`, its exit status."""

import argparse
import errno
import importlib
import io
import logging
import os
import re
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

import pflp
from pflp.cli.console import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, say
from pflp.model.errors import InputError, naming

_COMMANDS = {
    "serve": "open the dashboard",
    "solve": "solve instances and print f(S) and c(S)",
    "table1": "print our Table 1 beside the paper's",
    "sweep": "vary parameters over instances and write a row per run",
    "tune": "search for the parameters that do best within a budget of work",
    "label": "place the labels of a table of points",
    "course": "write the lessons as one web page that needs no server",
    "compile": "compile everything now, so that no later run waits for it",
}
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gets one line on standard error and exit status 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    _escape_what_cannot_be_printed()
    if words[:1] != ["serve"]:  # whose terminal is no place for visitors' files
        _show_guessed_columns()
    try:
        args = _parser(words).parse_args(_with_negative_lists_joined(words))
        with warnings.catch_warnings(), naming({}):  # a command names the flags that it has
            warnings.showwarning = _show_warning
            status = _module(args.command).run(args)
        sys.stdout.flush()  # here, where a failure can still be told
        return status
    except InputError as error:
        say(str(error))
        return BAD_INPUT
    except MemoryError:
        say("the input needs more memory than is free")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `pflp solve ... | head -1`
        _drop_further_output()
        return BROKEN_PIPE
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        _drop_further_output()
        say(f"the output is not complete: {error.strerror}")
        return BAD_INPUT


def _with_negative_lists_joined(words: list[str]) -> list[str]:
    """argparse would take the value in `--extent -10,35,5,44` for another flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+ -[\d.]+,.*", f"{joined[-1]} {word}"):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def _drop_further_output() -> None:
    """Or Python's last flush would fail too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _escape_what_cannot_be_printed() -> None:
    """A Windows pipe takes cp1252, which has no Ł. Standard error already prints that as \\u0141."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _show_guessed_columns() -> None:
    log = logging.getLogger("pflp.tables")
    log.setLevel(logging.INFO)
    log.handlers = [_Saying()]


def _parser(words: list[str]) -> argparse.ArgumentParser:
    """Only the command that is named gets its flags, so that no other's libraries are loaded."""
    parser = _Parser(prog="pflp", description=pflp.__doc__)
    parser.add_argument("--version", action="version", version=f"pflp {pflp.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words and words[0] == name:
            _module(name).configure(command)
    return parser


def _module(command: str) -> ModuleType:
    return importlib.import_module(f"pflp.cli.{command}")


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"warning: {message}")
