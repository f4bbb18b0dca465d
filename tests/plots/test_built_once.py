"""The page's empty figures, which all of a process's visitors share."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pflp.plots.built_once import built_once
from tests.support.data import ROOT

# As `panel serve --warm --num-procs 2` may do.
FORK_IN_MID_BUILD = """
import os, signal, threading, time
from pflp.plots.built_once import built_once

has_begun = threading.Event()

def build():
    has_begun.set()
    time.sleep(0.5)
    return "figures"

figures = built_once(build)
threading.Thread(target=figures).start()
has_begun.wait()
if os.fork() == 0:
    signal.alarm(20)
    print(figures())
else:
    os.wait()
"""


def test_threads_that_ask_at_once_share_one_build():
    builds = []

    @built_once
    def figures():
        builds.append(1)
        time.sleep(0.05)
        return "figures"

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda _: figures(), range(4))) == ["figures"] * 4
    assert builds == [1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_worker_that_is_forked_in_mid_build_gets_its_figures():
    assert subprocess.check_output([sys.executable, "-c", FORK_IN_MID_BUILD], cwd=ROOT, text=True) == "figures\n"
