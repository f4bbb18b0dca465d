"""Write TypeScript's declarations of the messages between Python and the scripts, for `make lint`.

python tools/declare_messages.py build/messages.d.ts
"""

import json
import sys
import types
import typing
from pathlib import Path
from typing import Any, Literal

from pflp.dashboard.watch.messages import Command, Frame

MESSAGES = (Command, Frame)
PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", type(None): "null", Any: "any"}
GLOBALS = """declare const Bokeh: any
interface Uint8ArrayConstructor { fromBase64?(text: string): Uint8Array<ArrayBuffer> }
"""


def typescript(kind: Any) -> str:
    """The type of a Python value once it has crossed as JSON."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind in PLAIN:
        return PLAIN[kind]
    if origin is Literal:
        return " | ".join(map(json.dumps, arguments))
    if origin in (typing.Union, types.UnionType):
        return " | ".join(map(typescript, arguments))
    if origin is list or (origin is tuple and arguments[-1] is ...):
        return f"Array<{typescript(arguments[0])}>"
    if origin is tuple:
        return f"[{', '.join(map(typescript, arguments))}]"
    if origin is dict:
        return f"Record<string, {typescript(arguments[1])}>"
    fields = {name: typescript(field) for name, field in typing.get_type_hints(kind).items()}
    if typing.is_typeddict(kind):
        mark = "" if kind.__total__ else "?"
        return "{ " + "; ".join(f"{name}{mark}: {field}" for name, field in fields.items()) + " }"
    if issubclass(kind, tuple):
        return "[" + ", ".join(f"{name}: {field}" for name, field in fields.items()) + "]"
    raise TypeError(f"JSON cannot hold {kind}")


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.parent.mkdir(exist_ok=True)
    declarations = "".join(f"type {message.__name__} = {typescript(message)}\n" for message in MESSAGES)
    target.write_text(GLOBALS + declarations, encoding="utf-8")
