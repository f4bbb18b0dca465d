"""Stopping a search from another thread: for one call, or for good."""

import contextlib
import threading
from collections.abc import Iterator

import numpy as np

from pflp.model.errors import InputError


class Interrupted(Exception):
    """Another thread interrupted the call. Its unfinished step is dropped, and later calls work as usual."""


class Brake:
    """It owns the flag that a run's kernels watch. A step that the flag cut short is not the true one, so check it."""

    def __init__(self) -> None:
        self.stop = np.zeros(1, np.bool_)
        self._lock = threading.Lock()
        self._is_armed = False
        self._is_interrupted = False
        self._is_closed = False

    @contextlib.contextmanager
    def armed(self) -> Iterator[None]:
        """The call that `interrupt` ends."""
        with self._lock:
            self._is_armed = True
        try:
            yield
        finally:
            with self._lock:
                if self._is_interrupted:
                    self.stop[0] = self._is_closed
                self._is_armed = self._is_interrupted = False

    def interrupt(self) -> None:
        with self._lock:
            if self._is_armed and not self.stop[0]:
                self._is_interrupted = True
                self.stop[0] = True

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self.stop[0] = True

    def check(self) -> None:
        if self.stop[0]:
            raise Interrupted if self._is_interrupted else InputError("this run was closed")
