"""The pytest plugin of `make coverage`, which sees into kernels only when they run as Python.

As Python, tests on large instances would take hours, so a test that runs out of time is skipped rather than failed.
And numba widens a narrow integer before it computes with it, where NumPy overflows, so kernels get arrays that widen.
"""

import functools
import os
import signal
import threading

import numba
import numpy as np
import pytest


class ThreadState(threading.local):
    in_kernel = False


_this_thread = ThreadState()


class WideningArray(np.ndarray):
    """An array of narrow integers whose items are read as Python's."""

    def __getitem__(self, index):
        item = super().__getitem__(index)
        return int(item) if isinstance(item, np.integer) else item


def viewed_as(kind, value):
    """`value` with its narrow integer arrays viewed as this kind of array, also inside tuples."""
    if isinstance(value, tuple):
        items = [viewed_as(kind, item) for item in value]
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    is_narrow = isinstance(value, np.ndarray) and value.dtype.kind in "iu" and value.itemsize < 8
    return value.view(kind) if is_narrow else value


def with_wide_integers(function):
    @functools.wraps(function)
    def uncompiled(*args, **options):
        # A negative np.int64 wraps round in np.uint64(), as in numba. Python's own would raise.
        args = tuple(np.int64(each) if type(each) is int and each < 0 else each for each in args)
        if _this_thread.in_kernel:
            return function(*args, **options)
        _this_thread.in_kernel = True
        try:
            with np.errstate(over="ignore"):  # hashes and random numbers wrap round on purpose
                return viewed_as(np.ndarray, function(*viewed_as(WideningArray, args), **options))
        finally:
            _this_thread.in_kernel = False

    return uncompiled


def widening_in_kernels(allocate):
    @functools.wraps(allocate)
    def allocated(*args, **options):
        array = allocate(*args, **options)
        return viewed_as(WideningArray, array) if _this_thread.in_kernel else array

    return allocated


# Replaced as the plugin loads, before any test imports pflp.
numba.njit = lambda function, **_options: with_wide_integers(function)
for _name in ("empty", "full", "ones", "zeros"):
    setattr(np, _name, widening_in_kernels(getattr(np, _name)))
# Processes that tests start lack this plugin, so they must compile.
os.environ.pop("NUMBA_DISABLE_JIT", None)


SECONDS_FOR_A_TEST = 10
TOO_SLOW = "too slow with the kernels uncompiled"


def skipped_if_slow():
    """Wraps a test's setup or its call. Outside those, an alarm would strike pytest itself."""
    has_rung = False

    def ring(*_):
        nonlocal has_rung
        has_rung = True
        pytest.skip(TOO_SLOW)

    signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, SECONDS_FOR_A_TEST)
    try:
        return (yield)
    except Exception:
        if has_rung:  # and Hypothesis, say, has made another error of the skip
            pytest.skip(TOO_SLOW)
        raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_setup():
    return (yield from skipped_if_slow())


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_call():
    return (yield from skipped_if_slow())
