"""Running a kernel as plain Python with the same results, which for a little work is sooner than compiling it.

numba widens a narrow number before it computes with it, where NumPy overflows or rounds. So a kernel's arrays give
Python's numbers here. It works on copies, so that a call which turns out too long can be dropped without a trace.
"""

import functools
import threading
import types
from collections.abc import Callable
from typing import Any

import numpy as np

MOST_READS = 1_500_000  # of array items in one call: a second or two
_MOST_BYTES = 8_000_000  # of an array that is copied


class GaveUp(Exception):
    """The call is better compiled. Its arguments are as they were."""


class _Thread(threading.local):
    is_interpreting = False
    reads_left = 0


this_thread = _Thread()


class _Widening(np.ndarray[Any, Any]):
    def __getitem__(self, index: Any) -> Any:
        this_thread.reads_left -= 1
        if this_thread.reads_left < 0:
            raise GaveUp
        item = super().__getitem__(index)
        return item.item() if type(item) in _WIDENED else item


_WIDENED = {np.bool_, np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.float32}


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a kernel as Python, with all that it calls, or raise GaveUp. It must not return a view of an argument."""
    copies: dict[int, tuple[Any, Any]] = {}
    copied = _each_leaf(functools.partial(_copy_of, copies), arguments)
    untouched = {key: copy.tobytes() for key, (_, copy) in copies.items()}
    this_thread.is_interpreting = True
    this_thread.reads_left = MOST_READS
    try:
        with np.errstate(over="ignore"):  # hashes and random numbers wrap round on purpose
            result = as_python(function)(*copied)
    except ArithmeticError as error:  # Python refuses what machine code lets pass, such as a division by zero
        raise GaveUp from error
    finally:
        this_thread.is_interpreting = False
    for key, (original, copy) in copies.items():
        if copy.tobytes() != untouched[key]:  # another thread may have written to the rest, as to a stop flag
            _write_back(original, copy)
    return _each_leaf(_plain, result)


@functools.cache
def as_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, in a copy of its module in which constant arrays and new ones widen too."""
    names = {name: _widening(value) for name, value in function.__globals__.items()}
    return types.FunctionType(function.__code__, names | {"np": _NumPy()}, argdefs=function.__defaults__)


class _NumPy:
    def __getattr__(self, name: str) -> Any:
        found = getattr(np, name)
        if name in ("empty", "full", "ones", "zeros"):
            return lambda *arguments: _widening(found(*arguments))
        return found

    @staticmethod
    def uint64(value: Any) -> np.uint64:
        """A negative number wraps round, as in numba."""
        return np.uint64(int(value) % 2**64)

    uint32 = int64 = int  # unsigned only so that machine code need not check an index for negatives


def _each_leaf(change: Callable[[Any], Any], value: Any) -> Any:
    """`value`, with `change` applied to all that is no tuple, however deep."""
    if not isinstance(value, tuple):
        return change(value)
    items = [_each_leaf(change, item) for item in value]
    return value._make(items) if hasattr(value, "_make") else tuple(items)


def _copy_of(copies: dict[int, tuple[Any, Any]], value: Any) -> Any:
    """An array or a record that is passed twice gets one copy."""
    if type(value) in _WIDENED:
        return value.item()
    is_record = isinstance(value, np.void)
    if not is_record and not (isinstance(value, np.ndarray) and value.flags.writeable):
        return _widening(value)
    if value.nbytes > _MOST_BYTES:
        raise GaveUp
    if id(value) not in copies:
        copies[id(value)] = value, np.array([value], value.dtype)[0] if is_record else _widening(value.copy())
    return copies[id(value)][1]


def _write_back(original: Any, copy: Any) -> None:
    if isinstance(original, np.void):
        for name in original.dtype.names or ():
            original[name] = copy[name]
    else:
        original[...] = copy


def _widening(value: Any) -> Any:
    return value.view(_Widening) if isinstance(value, np.ndarray) else value


def _plain(value: Any) -> Any:
    """As machine code would return it."""
    if isinstance(value, np.number | np.bool_):
        return value.item()
    return value.view(np.ndarray) if isinstance(value, np.ndarray) else value
