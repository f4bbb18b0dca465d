"""Flags that choose a method and set its parameters, made from the methods' own definitions."""

import argparse

import param

from pflp.model.errors import InputError
from pflp.model.parameters import from_text
from pflp.search.methods import METHODS, Method

_PARAMETERS = {name: cls.param[name] for cls in reversed(METHODS.values()) for name in cls.param if name != "name"}


def _flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")


def add_method_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", choices=METHODS, type=str.lower, help="By default auto, or popmusic if a flag needs that."
    )
    group = parser.add_argument_group("parameters")
    for name, parameter in sorted(_PARAMETERS.items(), key=lambda item: abs(item[1].precedence)):
        methods = ", ".join(kind for kind, cls in METHODS.items() if name in cls.param)
        summary = f"{parameter.doc} ({methods})"
        if isinstance(parameter, param.Boolean):
            group.add_argument(_flag(name), action="store_const", const="true", help=summary)
        else:
            shown = "|".join(parameter.objects) if isinstance(parameter, param.Selector) else "N"
            group.add_argument(_flag(name), metavar=shown, help=summary)


def method_from(args: argparse.Namespace, also: tuple[str, ...] = ()) -> Method:
    """The method that the flags describe. Without --method, it is the first that has them all, and those in `also`."""
    given = {name: text for name in _PARAMETERS if (text := getattr(args, name)) is not None}
    fitting = (kind for kind, cls in METHODS.items() if all(name in cls.param for name in (*given, *also)))
    kind = args.method or next(fitting, "auto")
    cls = METHODS[kind]
    for name in given.keys() - cls.param:
        if name not in ("seed", "threads"):  # a method without them gives the same result for every value
            raise InputError(f"{_flag(name)} does not apply to --method {kind}")
    return cls(**{name: from_text(cls.param[name], text) for name, text in given.items() if name in cls.param})
