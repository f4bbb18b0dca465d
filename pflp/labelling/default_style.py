"""Keeping a user's Matplotlib style out of what is measured and painted."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib

_GROUPS = ("agg.", "figure.", "font.", "hatch.", "patch.", "path.", "pdf.", "ps.", "savefig.", "text.")
_DEFAULTS: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key.startswith(_GROUPS)}
_LOCK = threading.RLock()


@contextmanager
def default_style(but: dict[Any, Any] | None = None) -> Iterator[None]:
    """Give Matplotlib's defaults to the rcParams that fonts, paths and files depend on, `but` for some.

    All threads share the rcParams, so only those that the user has changed are touched; `rc_context` would put back
    every one, and undo what another thread has set meanwhile.
    """
    settings = matplotlib.rcParams
    wanted = _DEFAULTS | (but or {})
    with _LOCK:
        changed = {key: settings[key] for key, value in wanted.items() if settings[key] != value}
        settings.update({key: wanted[key] for key in changed})
        try:
            yield
        finally:
            settings.update(changed)
