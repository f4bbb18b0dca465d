"""The dashboard: `panel serve app.py`."""

from pflp.dashboard.shell import visit

visit().servable(title="pflp")
