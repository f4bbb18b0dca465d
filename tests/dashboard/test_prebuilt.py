"""The page's empty figures, stored by one process and used by the next."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.data import ROOT

STORE = """
from pflp.dashboard import rehearsal
rehearsal.rehearse = lambda: None
rehearsal.main()
"""

# It prints how many figures HoloViews built, their names, and the ids that Tune's maps share with other figures.
USE = """
import json, sys
import holoviews as hv
from bokeh.plotting import figure

hv.__version__ += sys.argv[1]
built = []
render = hv.render
hv.render = lambda *arguments, **options: built.append(1) or render(*arguments, **options)

from pflp.dashboard.tune.maps import MapPair
from pflp.plots.templates import plots

own = [figure() for _ in range(60)]
maps = MapPair().figures
own_ids = {model.id for each in own for model in each.references()}
map_ids = {model.id for each in maps for model in each.references()}
plot_names = list(json.loads(plots())["items"])
print(json.dumps([len(built), [each.name for each in maps] + plot_names, sorted(own_ids & map_ids)]))
"""

# As `panel serve --warm --num-procs 2` may do.
FORK_IN_MID_BUILD = """
import os, signal, threading, time
from pflp.plots.prebuilt import Prebuilt

has_begun = threading.Event()

def build():
    has_begun.set()
    time.sleep(0.5)
    return "figures"

figures = Prebuilt(build)
threading.Thread(target=figures).start()
has_begun.wait()
if os.fork() == 0:
    signal.alarm(20)
    print(figures())
else:
    os.wait()
"""


def run(script, cache, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=ROOT, env=environment, text=True)


def test_a_used_installation_builds_no_figure_until_holoviews_changes(tmp_path):
    run(STORE, tmp_path)
    built, names, shared_ids = json.loads(run(USE, tmp_path, ""))
    assert built == 0
    assert shared_ids == []

    built_after_an_upgrade, names_after_an_upgrade, _ = json.loads(run(USE, tmp_path, ".1"))
    assert built_after_an_upgrade == len(names)
    assert names_after_an_upgrade == names


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_worker_that_is_forked_in_mid_build_gets_its_figures(tmp_path):
    assert run(FORK_IN_MID_BUILD, tmp_path) == "figures\n"
