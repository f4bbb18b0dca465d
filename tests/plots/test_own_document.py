"""Shared figures are built in a thread, while Bokeh's current document may be any visitor's."""

import subprocess
import sys

import pytest

BUILD = """
from bokeh.io import curdoc
from bokeh.themes import Theme

from pflp.dashboard.tune.maps import empty_maps
from pflp.plots.templates import plots

curdoc().theme = theme = Theme(json={})
plots(), empty_maps()
print(curdoc().theme is theme, len(curdoc().session_destroyed_callbacks))
"""


@pytest.mark.slow
def test_building_leaves_the_current_document_alone():
    done = subprocess.run([sys.executable, "-c", BUILD], capture_output=True, text=True)
    assert done.stdout == "True 0\n", done.stderr
