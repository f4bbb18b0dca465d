"""How kernels are compiled: serial, without the GIL, and cached where a folder is writable."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Array = np.ndarray[Any, Any]
Index = Any  # a whole number of any width: kernels index with unsigned ones, which skip the check for negatives
Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def _digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"kernel\ndef " in text)).hexdigest()[:8]


def kernel(function: Function, **options: bool) -> Function:
    """Compile `function` on its first call. It may call kernels of its own folder only.

    numba's cache misses a change in a called kernel that lives in another file. It names cache files after the
    function, so a digest of the folder's kernels in that name keeps stale code out.
    """
    function.__qualname__ += "_" + _digest(Path(function.__code__.co_filename).parent)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with contextlib.suppress(RuntimeError, AttributeError):  # nowhere to write, or NUMBA_DISABLE_JIT is set
        compiled.enable_caching()
    return cast(Function, compiled)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared numba's atomic reference counting in its inner loops."""
    return kernel(function, _nrt=False, forceinline=True)
