"""Arguments that several commands take. A method's flags are made from its own definition."""

import argparse
from collections.abc import Iterable

import param

from pflp.model.errors import InputError, naming
from pflp.model.parameters import from_text, has_text_form
from pflp.search.methods import METHODS, Method

# Where several methods have a parameter, the first one's help is shown.
_PARAMETERS = {
    name: cls.param[name] for cls in reversed(METHODS.values()) for name in cls.param if has_text_form(cls.param[name])
}
_HARMLESS = ("seed", "threads")  # a method that lacks these gives the same result for every value


def flag(name: str) -> str:
    """As in -r and --time-limit."""
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")


def add_instance_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="A benchmark file, a table or a saved run, or a zip or folder of them."
    )


def add_method_flags(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    summary = f"By default {default or 'auto, or popmusic if a flag needs that'}."
    parser.add_argument("--method", choices=METHODS, type=str.lower, default=default, help=summary)
    group = parser.add_argument_group("parameters")
    for parameter in sorted(_PARAMETERS.values(), key=lambda each: abs(each.precedence)):
        name = parameter.name
        methods = ", ".join(kind for kind, cls in METHODS.items() if name in cls.param)
        summary = f"{parameter.doc} ({methods})"
        if isinstance(parameter, param.Boolean):
            group.add_argument(flag(name), action="store_const", const="true", help=summary)
        elif isinstance(parameter, param.Selector):
            group.add_argument(flag(name), metavar="|".join(parameter.objects), help=summary)
        else:
            group.add_argument(flag(name), metavar="N", help=summary)


def method_from(args: argparse.Namespace, varied: Iterable[str] = ()) -> Method:
    """The method that the flags describe. Without --method, it is the first that has them all, and those `varied`."""
    texts = {name: getattr(args, name) for name in _PARAMETERS if getattr(args, name) is not None}
    kind = args.method or _first_method_with([*texts, *varied])
    cls = METHODS[kind]
    for name in texts:
        if name not in cls.param and name not in _HARMLESS:
            raise InputError(f"{flag(name)} does not apply to --method {kind}")
    with naming({name: flag(name) for name in texts}):
        return cls(**{name: from_text(cls.param[name], text) for name, text in texts.items() if name in cls.param})


def _first_method_with(names: list[str]) -> str:
    for kind, cls in METHODS.items():
        if all(name in cls.param for name in names):
            return kind
    return "auto"
