"""The process that fills a new installation's cache of kernels, while the dashboard already answers.

There is one for each cache, however many servers and visitors use that. It ends with the server that started it.
"""

import contextlib
import functools
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from pflp.model.jit import hurried
from pflp.model.kernel_cache import KernelCache
from pflp.plots.prebuilt import MADE_WITH

_PROGRAM = "pflp.dashboard.rehearsal"
_MOST_SECONDS = 600  # after which the process counts as stuck


@contextlib.contextmanager
def without_waiting() -> Iterator[None]:
    """In this block, a kernel that the process has yet to compile runs as Python. It starts the process if need be."""
    with hurried() if is_precompiling() else contextlib.nullcontext():
        yield


def is_precompiling() -> bool:
    """Whether a process is filling the cache. If that is needed and none is, one is started."""
    if os.environ.get("PFLP_PRECOMPILE") == "0":
        return False
    with _one_at_a_time:
        return _precompiler(os.getpid()).is_at_work()


def mark_of_a_full_cache() -> Path | None:
    """The file that is there once all is compiled, or None if there is nowhere to write."""
    try:
        return KernelCache(mark_of_a_full_cache).path(MADE_WITH)
    except RuntimeError:
        return None


class _Precompiler:
    def __init__(self) -> None:
        self._mark = mark_of_a_full_cache()
        self._deadline = time.monotonic() + _MOST_SECONDS
        self._has_started = False
        self._is_over = False

    def is_at_work(self) -> bool:
        if self._is_over or not self._mark or self._mark.exists() or time.monotonic() > self._deadline:
            return False
        if not self._has_started:
            try:
                self._start_unless_another_has(self._mark.with_name("precompiling.lock"))
            except (OSError, NotImplementedError):  # a full disk, or a drive without locks
                self._is_over = True
        return not self._is_over

    def _start_unless_another_has(self, lock_file: Path) -> None:
        import filelock  # which a used installation need not load

        with contextlib.suppress(filelock.Timeout), contextlib.ExitStack() as held:
            held.enter_context(filelock.FileLock(lock_file, timeout=0, thread_local=False))
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", _PROGRAM, "--in-background"],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.PIPE,  # it ends when this closes, which even a killed server's does
                stdout=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C and a notebook's interrupt are not meant for it
            )
            held.enter_context(process)
            self._has_started = True
            threading.Thread(target=self._wait_for, args=(process, held.pop_all()), daemon=True).start()

    def _wait_for(self, process: subprocess.Popen[bytes], held: contextlib.ExitStack) -> None:
        with held:
            process.wait()
            self._is_over = True


_one_at_a_time = threading.Lock()


@functools.cache
def _precompiler(process_id: int) -> _Precompiler:
    """A forked server needs its own, since it lacks the thread that waits."""
    return _Precompiler()
