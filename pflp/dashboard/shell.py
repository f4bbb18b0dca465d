"""The whole page: a header, and the tabs under it."""

import functools
import gc
import sys
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.dashboard.label.tab import LabelTab
from pflp.dashboard.tune.tab import TuneTab
from pflp.dashboard.watch.tab import WatchTab
from pflp.dashboard.widgets.component import Component
from pflp.model.instance import Instance
from pflp.search.methods import Method

_NOTEBOOK_HEIGHT = 580  # with its cell, it fits JupyterLab on a screen of 768 pixels
_TABS = ("watch", "tune", "label")


class Header(Component):
    tab = param.String("watch")
    whole_page = param.Boolean(False)

    _script = Path(__file__).with_name("header.js")


class Dashboard(pn.viewable.Viewer):
    """One visitor's page. `query` is the link that opened it, and None in a notebook."""

    def __init__(self, instance: Instance | None, method: Method | None, query: dict[str, str] | None) -> None:
        super().__init__()
        served = query is not None
        self._first_method = method
        self._watch = WatchTab(instance, method, query or {}, whole_page=served, sizing_mode="stretch_both", margin=0)
        self._header = Header(whole_page=served, sizing_mode="stretch_width", height=44, margin=0)
        self._tabs: dict[str, Any] = {"watch": self._watch}
        self._panes = {"watch": self._pane_of(self._watch)}
        size: dict[str, Any] = {"sizing_mode": "stretch_both"}
        if not served:
            size = {"sizing_mode": "stretch_width", "height": _NOTEBOOK_HEIGHT}
        self._page = pn.Column(self._header, self._panes["watch"], styles={"background": "white"}, **size)
        self._header.param.watch(self._switch, "tab")
        if (tab := (query or {}).get("tab")) in _TABS:
            self._header.tab = tab

    @staticmethod
    def _pane_of(tab: Any) -> pn.Column:
        return pn.Column(tab, sizing_mode="stretch_both", styles={"min-height": "0", "overflow": "auto"})

    def _switch(self, _: Any) -> None:
        name = self._header.tab
        if name not in _TABS:
            return
        for other, pane in self._panes.items():
            pane.visible = other == name
        self._watch.active = name == "watch"
        if name not in self._tabs:  # built on first use, so that a visit to Watch alone costs little
            self._tabs[name] = self._tune_tab() if name == "tune" else LabelTab()
            self._panes[name] = self._pane_of(self._tabs[name])
            self._page.append(self._panes[name])

    def _tune_tab(self) -> TuneTab:
        return TuneTab(self._watch.instance, self._open_in_watch, self._first_method, on_runs=self._runs_changed)

    def _runs_changed(self) -> None:
        """Tune has new results. Only in a notebook is there anyone to tell."""

    def _open_in_watch(self, instance: Instance, method: Method) -> None:
        self._header.tab = "watch"
        self._watch.open(instance, method)

    def close(self, *_: Any) -> None:
        """Stop all work that this page started."""
        for tab in self._tabs.values():
            tab.close()

    def __panel__(self) -> pn.Column:
        return self._page


@functools.cache
def _tune_interpreter() -> None:
    """For a process that serves many visitors from one event loop."""
    sys.setswitchinterval(0.001)  # the loop waits this long for a busy Python thread after every read and write
    gc.freeze()  # Bokeh collects garbage as pages close, and need not look through the libraries each time


def visit(instance: Instance | None = None) -> Dashboard:
    """A page for the visitor whose request is being served."""
    query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    _tune_interpreter()
    page = Dashboard(instance, None, query)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.state.on_session_destroyed(page.close)
    return page
