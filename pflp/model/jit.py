"""How kernels are compiled: serial, without the GIL, and cached where a folder is writable."""

import contextlib
import functools
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, overload

from pflp.model import compiler, interpreting
from pflp.model.kernel_cache import KernelCache

Array = np.ndarray[Any, Any]
Index = Any  # a whole number of any width: kernels index with unsigned ones, which skip the check for negatives
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_AS_A_PART = {**_OPTIONS, "pipeline_class": compiler.PartCompiler}
_AS_A_WHOLE = {**_OPTIONS, "pipeline_class": compiler.WholeCompiler, "nogil": True, "forceinline": False}


class _Thread(threading.local):
    is_hurried = False


_this_thread = _Thread()


def kernel(function: Function, **options: bool) -> Function:
    """Compile `function` into the kernels that call it, and by itself when Python first does."""
    compiled = numba.njit(**options | _AS_A_WHOLE)(function)
    if is_jitted(compiled):  # or NUMBA_DISABLE_JIT is set
        with contextlib.suppress(RuntimeError):  # nowhere to write
            compiled._cache = KernelCache(function)

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if not _this_thread.is_hurried:
            return compiled(*arguments, **keywords)
        if interpreting.this_thread.is_interpreting:
            return interpreting.as_python(function)(*arguments, **keywords)
        return _call_in_a_hurry(function, compiled, inspect.signature(function).bind(*arguments, **keywords).args)

    overload(call, strict=False, jit_options=options | _AS_A_PART)(lambda *_, **__: function)
    return cast(Function, call)


def hot_kernel(function: Function) -> Function:
    """A kernel that is spared numba's atomic reference counting. It must neither allocate nor return arrays."""
    return kernel(function, _nrt=False, forceinline=True)


@contextlib.contextmanager
def hurried() -> Iterator[None]:
    """In this block and thread, a kernel that is not in the cache runs as Python, unless that takes too long.

    It is for the time in which another process is filling the cache.
    """
    before = _this_thread.is_hurried
    _this_thread.is_hurried = True
    try:
        yield
    finally:
        _this_thread.is_hurried = before


def _call_in_a_hurry(function: Callable[..., Any], compiled: Any, arguments: tuple[Any, ...]) -> Any:
    if not _is_ready(compiled, arguments):
        with contextlib.suppress(interpreting.GaveUp):
            return interpreting.interpret(function, arguments)
    return compiled(*arguments)


def _is_ready(compiled: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether the call would wait for no compiler: neither its own nor that of another thread."""
    if not is_jitted(compiled) or not isinstance(compiled._cache, KernelCache):
        return True  # there is nothing to wait for
    signature = tuple(map(numba.typeof, arguments))
    if signature in compiled.overloads:
        return True
    return compiled._cache.path(signature).exists() and not compiler.at_work.is_set()


def method_caller(name: str) -> Callable[..., Any]:
    """A function that calls the method `name` of its first argument, in Python and in kernels alike.

    In a kernel that argument is a NamedTuple, and its class decides which method is compiled in. No other is.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(owner, name)(*arguments)

    def method_of(owner: Any, *_: Any) -> Any:
        return getattr(owner.instance_class, name)

    overload(call, strict=False, jit_options=_AS_A_PART)(method_of)
    return call


def uncompiled(function: Function) -> Function:
    """A kernel's own lines as plain Python, which can work with any object. The kernels that it calls stay compiled."""
    return cast(Function, inspect.unwrap(function))
