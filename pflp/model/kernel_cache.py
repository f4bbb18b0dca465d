"""Compiled kernels on disk, in the folders that numba chooses.

numba's own cache misses a change in a constant or a called kernel that lives in another file. It also numbers a
function's files in an index, so two processes that compile at once can leave one's code under the other's types.
Here a file's name says all that its code depends on, and a file is written whole or not at all.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

_CHECKSUM_BYTES = 4


def source_digest(package: Path) -> str:
    """A short hash of every Python file in the package, whatever its line ends."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.parent.name not in ("model", "search", "paper", "placing") and path.name != "benchmark.py":
            continue
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


DIGEST = source_digest(Path(__file__).parent.parent)


class KernelCache(FunctionCache):
    """One function's files. Making it raises RuntimeError if no folder is writable; after that nothing is an error."""

    has_failed = False  # whether this process has compiled a kernel that it could not save

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stem = f"{function.__module__.rpartition('.')[-1]}.{function.__name__}"
        _remove_stale_files(Path(self.cache_path))

    def path(self, signature: tuple[Any, ...]) -> Path:
        """The file for arguments of these types, on this processor and with this Python and numba."""
        facts = (signature, cpu_target.target_context.codegen().magic_tuple(), sys.version, numba.__version__)
        variant = hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{self._stem}-{DIGEST}-{variant}.nbc")

    def load_overload(self, signature: tuple[Any, ...], context: Any) -> Any:
        context.refresh()
        code = self.read(signature)
        return CompileResult._rebuild(context, *pickle.loads(code)) if code else None

    def save_overload(self, signature: tuple[Any, ...], compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses that mean nothing to another process
            self.write(signature, dumps(compiled._reduce()))

    def read(self, signature: tuple[Any, ...]) -> bytes:
        """What `write` stored. It is empty if the file is missing, or damaged as after a power cut."""
        try:
            stored = self.path(signature).read_bytes()
        except OSError:
            return b""
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return content if checksum == _checksum(content) else b""

    def write(self, signature: tuple[Any, ...], content: bytes) -> None:
        path = self.path(signature)
        unfinished = path.with_suffix(f".{uuid.uuid4().hex[:8]}.nbc")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(_checksum(content) + content)
            os.replace(unfinished, path)
        except OSError:
            KernelCache.has_failed = True
            with contextlib.suppress(OSError):
                unfinished.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


@functools.cache
def _remove_stale_files(folder: Path) -> None:
    """Every edit and upgrade changes the names, so the files of earlier ones would pile up."""
    for path in folder.glob("*.nb[ic]"):
        if DIGEST not in path.name:
            with contextlib.suppress(OSError):
                path.unlink()
