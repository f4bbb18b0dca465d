"""The pieces of what a browser keeps of the Tune tab. What comes back is checked like any input."""

import base64
import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pflp.dashboard.widgets.messages import explained
from pflp.lab.runs import FUNCTION_PARAMETERS
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.replay.settings import page_method
from pflp.search.methods import Method
from pflp.search.optimisers import OPTIMISERS, own_name

VERSION = 1
Kept = dict[str, Any]  # JSON
_LONGEST_TEXT = 10_000


@contextlib.contextmanager
def restoring(what: str, complain: Callable[[str], object]) -> Iterator[None]:
    """A piece that is damaged costs one line, and the other pieces still come back."""
    try:
        yield
    except InputError as error:
        complain(f"{what} could not be restored: {error}")
    except (ValueError, TypeError, AttributeError, LookupError):
        complain(f"{what} could not be restored: what the browser kept is damaged.")
    except Exception as error:
        complain(f"{what} could not be restored. {explained(error)}")


def one_of(value: Any, options: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{repr(value)[:40]} is not among the choices")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{repr(value)[:40]} is not text")
    return value[:_LONGEST_TEXT].encode(errors="replace").decode()


def packed(data: bytes) -> str:
    return base64.b64encode(data).decode()


def unpacked(value: str) -> bytes:
    limits.check(len(value) // 4 * 3 - 2, limits.PAGE_BYTES, "bytes")
    return base64.b64decode(value, validate=True)


def method_json(method: Method) -> Kept:
    return {"method": method.kind} | method.described()


def method_from(kept: Kept, functions: Iterable[Callable[..., Any]]) -> Method:
    """A function's name can only choose among `functions`, which the page has from Python."""
    function_of = {own_name(function): function for function in functions}
    settings = dict(kept)
    kind = settings.pop("method")
    for parameter in FUNCTION_PARAMETERS:
        name = settings.get(parameter)
        if name is None or (parameter == "optimiser" and name in OPTIMISERS):
            continue
        if name not in function_of:
            raise InputError(f"it needs the function {text(name)[:40]}, which this page was not given")
        settings[parameter] = function_of[name]
    return page_method(kind, settings)
