"""Empty figures as JSON. HoloViews takes seconds to build them, so they are stored beside the compiled kernels."""

import contextlib
import os
import re
import threading
from collections.abc import Callable
from pathlib import Path

import bokeh
import holoviews as hv

from pflp.model.kernel_cache import KernelCache

_SCRIPTS = [path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("*.js"))]
MADE_WITH = (hv.__version__, bokeh.__version__, *_SCRIPTS)  # what figures depend on, besides the package's Python

_MODEL_ID = re.compile(r'"p(\d+)"')
_BUILDING = threading.Lock()  # HoloViews cannot build in two threads at once
if hasattr(os, "register_at_fork"):  # a server that forked in mid-build would leave its workers waiting for ever
    os.register_at_fork(before=_BUILDING.acquire, after_in_parent=_BUILDING.release, after_in_child=_BUILDING.release)


class Prebuilt:
    """Decorates a function that builds such JSON. A process calls it once at most, and not at all after `store`."""

    def __init__(self, build: Callable[[], str]) -> None:
        self._build = build
        self._json = ""

    def __call__(self) -> str:
        if not self._json:
            with _BUILDING:
                self._json = self._json or self._stored() or self._built()
        return self._json

    def store(self) -> None:
        """Only a process of our own may do this: a notebook's defaults for HoloViews must not reach other pages."""
        with contextlib.suppress(RuntimeError):  # no folder is writable
            KernelCache(self._build).write(MADE_WITH, self().encode())

    def _built(self) -> str:
        """The models are renamed, since the process that loads them numbers its own from p1001 too."""
        return _MODEL_ID.sub(rf'"{self._build.__name__}\1"', self._build())

    def _stored(self) -> str:
        try:
            return KernelCache(self._build).read(MADE_WITH).decode()
        except RuntimeError:
            return ""
