"""The whole page: a header, and the tabs under it."""

import functools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import param

from pflp.course.lessons import Course
from pflp.dashboard.browser_storage import BrowserStorage
from pflp.dashboard.label.tab import LabelTab
from pflp.dashboard.reconnection import add_reconnection
from pflp.dashboard.tune.tab import TuneTab
from pflp.dashboard.watch.commands import is_link
from pflp.dashboard.watch.tab import WatchTab
from pflp.dashboard.widgets import internals
from pflp.dashboard.widgets.background import is_served, spawn
from pflp.dashboard.widgets.component import Component
from pflp.dashboard.widgets.history import History
from pflp.dashboard.widgets.stored import Stored
from pflp.model.instance import Instance
from pflp.plots.templates import plots
from pflp.search.methods import Method

_NOTEBOOK_HEIGHT = 580  # with its cell, it fits JupyterLab on a screen of 768 pixels
_TABS = ("watch", "tune", "label")


class Header(Component):
    tab = param.String("watch")
    whole_page = param.Boolean(False)
    to_undo = param.String("", doc="The action that Undo would take back in the tab on show, if there is one.")
    to_redo = param.String("")

    _script = Path(__file__).with_name("header.js")

    def __init__(self, history: Callable[[], History[Any] | None], **params: Any) -> None:
        """`history()` is that of the tab on show."""
        super().__init__(**params)
        self._history = history

    def show_history(self) -> None:
        history = self._history()
        self.param.update(to_undo=history.to_undo if history else "", to_redo=history.to_redo if history else "")

    def receive(self, message: Any) -> None:
        history = self._history()
        if history and message == {"do": "undo"}:
            history.undo()
        elif history and message == {"do": "redo"}:
            history.redo()


class Dashboard(pn.viewable.Viewer):
    """One visitor's page. `query` is the link that opened it, and None in a notebook."""

    def __init__(
        self,
        instance: Instance | None,
        method: Method | None,
        query: dict[str, str] | None,
        course: Course | None = None,
    ) -> None:
        super().__init__()
        served = query is not None
        self._first_method = method
        self._query = query
        self._header = Header(
            self._history_on_show, whole_page=served, sizing_mode="stretch_width", height=44, margin=0
        )
        self._watch = WatchTab(
            instance, method, query or {}, course, whole_page=served, sizing_mode="stretch_both", margin=0
        )
        self._tabs: dict[str, Any] = {"watch": self._watch}
        self._panes = {"watch": self._pane_of(self._watch)}
        self._follow_history("watch")
        size: dict[str, Any] = {"sizing_mode": "stretch_both"}
        if not served:
            size = {"sizing_mode": "stretch_width", "height": _NOTEBOOK_HEIGHT}
        self._page = pn.Column(self._header, self._panes["watch"], styles={"background": "white"}, **size)
        internals.prepare_page(self._page, self.close)
        if (tab := (query or {}).get("tab")) in _TABS:
            self._header.tab = tab
            self._show_only(tab)  # it is built once the stored work is back
        self._header.param.watch(self._switch, "tab")

        self._storage: BrowserStorage | None = None
        self._is_back = False  # whether the work that the browser stored is back
        if query is not None:  # a notebook's page lives in its kernel, which a reload does not touch
            self._storage = BrowserStorage(self._come_back, names=["page", *_TABS], linked=_decided_by(query))
            self._page.append(self._storage)

    @staticmethod
    def _pane_of(tab: Any) -> pn.Column:
        return pn.Column(tab, sizing_mode="stretch_both", styles={"min-height": "0", "overflow": "auto"})

    def _switch(self, *_: Any) -> None:
        name = self._header.tab
        if name not in _TABS:
            return
        self._show_only(name)
        if name not in self._tabs:  # built on first use, so that a visit to Watch alone costs little
            self._tabs[name] = self._new_tab(name)
            self._panes[name] = self._pane_of(self._tabs[name])
            self._page.append(self._panes[name])
            self._follow_history(name)
            if self._is_back:
                spawn(self._restore, name)
        self._header.show_history()
        self._note_change("page")

    def _history_on_show(self) -> History[Any] | None:
        tab = self._tabs.get(self._header.tab)
        return tab.history if tab else None

    def _follow_history(self, name: str) -> None:
        history = self._tabs[name].history
        history.listen(self._header.show_history)
        history.listen(functools.partial(self._note_change, name))

    def _show_only(self, name: str) -> None:
        for other, pane in self._panes.items():
            pane.visible = other == name
        self._watch.active = name == "watch"

    def _new_tab(self, name: str) -> TuneTab | LabelTab:
        if name == "label":
            return LabelTab()
        return TuneTab(
            self._watch.instance, self._open_in_watch, self._first_method, on_runs=self._runs_changed, query=self._query
        )

    async def _come_back(self) -> None:
        """Watch comes first, since Tune works on its instance. A tab that is not built yet follows when it is."""
        assert self._storage
        await self._restore("watch")
        await self._watch.begin()
        self._is_back = True
        for name in self._tabs.keys() - {"watch"}:
            spawn(self._restore, name)
        await self._storage.restore("page", self._restore_page, lambda: {"tab": self._header.tab})
        self._switch()

    async def _restore(self, name: str) -> None:
        assert self._storage
        tab = self._tabs[name]
        await self._storage.restore(name, tab.restore, lambda: tab.history.now.stored())

    async def _restore_page(self, state: Stored) -> None:
        has_chosen = len(self._tabs) > 1
        if state["tab"] in _TABS and not has_chosen:
            self._header.tab = state["tab"]

    def _note_change(self, name: str) -> None:
        if self._storage:
            self._storage.note_change(name)

    def _runs_changed(self) -> None:
        """Tune has new results. Only in a notebook is there anyone to tell."""

    def _open_in_watch(self, instance: Instance, method: Method, rival: Method | None) -> None:
        self._header.tab = "watch"
        self._watch.open(instance, method, rival)

    def close(self, *_: Any) -> None:
        """Stop all work that this page started."""
        if self._storage:
            self._storage.close()
        for tab in self._tabs.values():
            tab.close()

    def servable(self, title: str | None = None, location: Any = False, *args: Any, **kwargs: Any) -> Any:
        """By default without Panel's Location, which fails on an address such as `?step=²` and leaves no page."""
        return super().servable(title, location, *args, **kwargs)

    def __panel__(self) -> pn.Column:
        return self._page


def _decided_by(query: dict[str, str]) -> list[str]:
    """The stored states that give way to this address."""
    if "live" in query:
        return ["page", "tune", "watch"] if is_link(query) else ["page", "tune"]
    if is_link(query):
        return ["page", "watch"]
    return ["page"] if "tab" in query else []


def visit(instance: Instance | None = None, course: Course | None = None) -> Dashboard:
    """A page for the visitor whose request is being served."""
    query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    internals.favour_the_event_loop()
    threading.Thread(target=plots, daemon=True).start()  # the first visitor's are built while the scripts load
    if is_served():
        add_reconnection(pn.state.curdoc)
    return Dashboard(instance, None, query, course)
