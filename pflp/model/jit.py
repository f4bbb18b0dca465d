"""How kernels are compiled: serial, without the GIL, and cached where a folder is writable."""

import contextlib
import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

Array = np.ndarray[Any, Any]
Index = Any  # a whole number of any width: kernels index with unsigned ones, which skip the check for negatives
Function = TypeVar("Function", bound=Callable[..., Any])


def source_digest(package: Path) -> str:
    """A short hash of every Python file in the package, whatever its line ends."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


_DIGEST = source_digest(Path(__file__).parent.parent)


def kernel(function: Function, **options: bool) -> Function:
    """Compile `function` on its first call.

    numba's cache misses a change in a constant or a called kernel that lives in another file. It names cache files
    after the function, so a digest of the whole package in that name keeps stale code out.
    """
    function.__qualname__ += f"_{_DIGEST}"
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(RuntimeError, AttributeError):  # nowhere to write, or NUMBA_DISABLE_JIT is set
        compiled.enable_caching()
        _remove_stale_kernels(Path(compiled.stats.cache_path))
    return cast(Function, compiled)


@functools.cache
def _remove_stale_kernels(folder: Path) -> None:
    """Every edit and upgrade changes the names, so the files of earlier ones would pile up."""
    for path in folder.glob("*.nb[ic]"):
        if _DIGEST not in path.name:
            with contextlib.suppress(OSError):
                path.unlink()


def inner_kernel(function: Function, **options: bool) -> Function:
    """A kernel that is mostly called by other kernels.

    The code that converts Python's arguments often takes longer to compile than the function itself, so this gets it
    only if Python does call it.
    """
    compiled = kernel(function, **options)

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return compiled(*arguments, **keywords)

    overload(call, strict=False, jit_options={"error_model": "numpy", **options})(lambda *_, **__: function)
    return cast(Function, call)


def hot_kernel(function: Function) -> Function:
    """An inner kernel that is spared numba's atomic reference counting. It must neither allocate nor return arrays."""
    return inner_kernel(function, _nrt=False, forceinline=True)


def method_caller(name: str) -> Callable[..., Any]:
    """A function that calls the method `name` of its first argument, in Python and in kernels alike.

    In a kernel that argument is a NamedTuple, and its class decides which method is compiled in. No other is.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(owner, name)(*arguments)

    def method_of(owner: Any, *_: Any) -> Any:
        return getattr(owner.instance_class, name)

    overload(call, strict=False, jit_options={"error_model": "numpy"})(method_of)
    return call


def uncompiled(function: Function) -> Function:
    """A kernel's own lines as plain Python, which can work with any object. The kernels that it calls stay compiled."""
    return cast(Function, inspect.unwrap(function))
