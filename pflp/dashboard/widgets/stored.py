"""Reading back what the browser has stored of a tab's work. It is input like any other."""

import base64
import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

from pflp.model import limits
from pflp.model.errors import InputError

Stored = dict[str, Any]  # named entries, each of which JSON can hold
_LONGEST_TEXT = 10_000


@contextlib.contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn the errors of reading entries that have the wrong shape into an InputError."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"it is damaged ({type(error).__name__}: {str(error)[:80]}).") from None


def version_of(stored: Stored, newest: int) -> int:
    """The version of a tab's entries, which is 1 where they name none."""
    version = stored.get("version", 1)
    if version not in range(1, newest + 1):
        raise InputError(f"it has version {str(version)[:20]}, and this pflp reads versions up to {newest}.")
    return int(version)


def one_of(value: Any, options: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{repr(value)[:40]} is not among the choices")
    return value


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{repr(value)[:40]} is not text")
    return value[:_LONGEST_TEXT].encode(errors="replace").decode()


def file_as_text(data: bytes) -> str:
    return base64.b64encode(data).decode()


def file_from_text(value: str) -> bytes:
    least_bytes = len(value) // 4 * 3 - 2  # four characters hold three bytes, and the last two may be padding
    limits.check(least_bytes, limits.PAGE_BYTES, "bytes")
    return base64.b64decode(value, validate=True)
