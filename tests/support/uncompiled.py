"""The pytest plugin of `make coverage`: a test that runs out of time is skipped rather than failed.

Coverage sees into kernels only when they run as Python, and then tests on large instances would take hours.
"""

import signal

import pytest


def skip_as_too_slow(*_):
    pytest.skip("too slow with the kernels uncompiled")


@pytest.hookimpl(tryfirst=True)
def pytest_timeout_set_timer(item, settings):
    signal.signal(signal.SIGALRM, skip_as_too_slow)
    signal.setitimer(signal.ITIMER_REAL, settings.timeout)
    return True


@pytest.hookimpl(tryfirst=True)
def pytest_timeout_cancel_timer(item):
    signal.setitimer(signal.ITIMER_REAL, 0)
    return True
