"""How kernels are compiled: serial, without the GIL, and cached where a folder is writable."""

import contextlib
import contextvars
import functools
import inspect
import multiprocessing
import pickle
import sys
import threading
import types
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from pflp.model import interpreting
from pflp.model.fingerprint import COMPILED_METHODS, fingerprint

Array = np.ndarray[Any, Any]
Index = Any  # a whole number of any width: kernels index with unsigned ones, which skip the check for negatives
Function = TypeVar("Function", bound=Callable[..., Any])

NOTICE = "pflp: compiling, which takes some seconds after an installation; later runs start at once"
_OPTIONS = {"error_model": "numpy"}
_CACHE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)  # a full disk or a damaged file. Kernels raise none.
_POLLING_SECONDS = 0.01

_has_compiled = threading.Event()  # set once this process has missed a kernel in the cache
_may_interpret = contextvars.ContextVar("may_interpret", default=False)


def kernel(function: Function, **options: bool) -> Function:
    """Compile `function` into the kernels that call it, and by itself when Python first does."""
    compiled_for = functools.cache(functools.partial(_Compiled, function))

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if interpreting.this_thread.is_interpreting:
            return interpreting.as_python(function)(*arguments)
        compiled = compiled_for(tuple(type(argument) for argument in arguments if isinstance(argument, tuple)))
        if _may_interpret.get() and not compiled.is_ready_for(arguments):
            with contextlib.suppress(interpreting.GaveUp):
                return interpreting.interpret(function, arguments)
        return compiled(arguments)

    overload(call, strict=False, jit_options=options | _OPTIONS)(lambda *_, **__: function)
    return cast(Function, call)


def hot_kernel(function: Function) -> Function:
    """A kernel that is written into its callers. That spares the call, and lets `borrowed` arrays stay uncounted."""
    return kernel(function, forceinline=True)


@contextlib.contextmanager
def without_waiting() -> Iterator[None]:
    """In this block a kernel that is not in the cache runs as Python, while another thread compiles it."""
    before = _may_interpret.set(not numba.config.DISABLE_JIT)
    try:
        yield
    finally:
        _may_interpret.reset(before)


def method_caller(name: str) -> Callable[..., Any]:
    """A function that calls the method `name` of its first argument, in Python and in kernels alike.

    In a kernel that argument is a NamedTuple, and its class decides which method is compiled in. No other is.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(owner, name)(*arguments)

    def method_of(owner: Any, *_: Any) -> Any:
        return getattr(owner.instance_class, name)

    COMPILED_METHODS.add(name)
    overload(call, strict=False, jit_options=_OPTIONS)(method_of)
    return call


def uncompiled(function: Function) -> Function:
    """A kernel's own lines as plain Python, which can work with any object. The kernels that it calls stay compiled."""
    return cast(Function, inspect.unwrap(function))


class _Compiled:
    """A kernel as Python calls it, with NamedTuples of these classes among its arguments."""

    def __init__(self, function: Callable[..., Any], classes: tuple[type, ...]) -> None:
        # numba's cache misses a change in another file. It names its files after the function, so the name must change.
        self._function = types.FunctionType(function.__code__, function.__globals__, argdefs=function.__defaults__)
        self._function.__qualname__ = f"{function.__name__}_{fingerprint(function, classes)}"
        self._dispatcher = self._new_dispatcher(cache=True)
        self._threads: dict[tuple[Any, ...], threading.Thread] = {}
        self._ready_for: set[tuple[Any, ...]] = set()

    def __call__(self, arguments: tuple[Any, ...]) -> Any:
        try:
            return self._dispatcher(*arguments)
        except _CACHE_ERRORS:
            with contextlib.suppress(OSError):
                self._new_dispatcher(cache=True).recompile()  # which empties its cache, for the next process to fill
            self._dispatcher = self._new_dispatcher(cache=False)
            return self._dispatcher(*arguments)

    def is_ready_for(self, arguments: tuple[Any, ...]) -> bool:
        """Have a thread load or compile the kernel. This waits for loading, but not for the compiler."""
        kinds = tuple(getattr(argument, "dtype", type(argument)) for argument in arguments)
        if kinds in self._ready_for:  # typeof would take longer than a step of a search
            return True
        signature = tuple(map(numba.typeof, arguments))
        if signature in self._dispatcher.signatures:
            self._ready_for.add(kinds)
            return True
        if signature not in self._threads:
            self._threads[signature] = threading.Thread(target=self._compile, args=(signature,), daemon=True)
            self._threads[signature].start()
        thread = self._threads[signature]
        while thread.is_alive() and not _has_compiled.is_set():
            thread.join(_POLLING_SECONDS)
        return not thread.is_alive()

    def _compile(self, signature: tuple[Any, ...]) -> None:
        with contextlib.suppress(*_CACHE_ERRORS):  # the call will meet them again
            self._dispatcher.compile(signature)

    def _new_dispatcher(self, cache: bool) -> Any:
        try:
            return numba.njit(self._function, cache=cache, nogil=True, **_OPTIONS)
        except RuntimeError:  # no folder is writable
            return self._new_dispatcher(cache=False)


class _Notice(event.Listener):
    """Tells a person who is waiting, once. A pipe, a log and a sweep's workers are told nothing."""

    def on_start(self, compiling: event.Event) -> None:
        is_ours = str(compiling.data["dispatcher"].py_func.__module__).startswith("pflp.")
        if is_ours and not _has_compiled.is_set():
            _has_compiled.set()
            self._tell()

    def on_end(self, compiling: event.Event) -> None:
        """Nothing is said."""

    def _tell(self) -> None:
        from tqdm import tqdm  # it keeps the line clear of a progress bar

        if multiprocessing.parent_process():
            return
        if hasattr(sys.stdout, "parent_header"):  # a notebook, which would show standard error in red
            print(NOTICE, flush=True)
        elif sys.stderr and sys.stderr.isatty():
            tqdm.write(NOTICE, sys.stderr)


event.register("numba:compile", _Notice())
