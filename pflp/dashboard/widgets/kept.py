"""What the tabs share for the states that the browser keeps. A state that comes back is input like any other."""

import contextlib
from collections.abc import Iterator
from typing import Any

from pflp.model.errors import InputError

State = dict[str, Any]


@contextlib.contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn the errors of reading a state that has the wrong shape into an InputError."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"it is damaged ({type(error).__name__}: {str(error)[:80]}).") from None
