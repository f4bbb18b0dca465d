"""The dashboard in a notebook, where Python can read and set what it shows."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import param

from pflp.dashboard.shell import Dashboard
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.links import OPENING
from pflp.replay.settings import Source, for_page, page_method
from pflp.replay.shown import ShownState
from pflp.search.methods import Method, Popmusic


class Explorer(Dashboard):
    """The dashboard, with Param parameters that follow the page. Setting `instance` or `method` updates the page."""

    instance = param.ClassSelector(class_=Instance, instantiate=False, doc="The instance on show in Watch.")
    method = param.ClassSelector(class_=Method, instantiate=False, doc="The method on show in Watch.")
    positions = param.Array(constant=True, doc="The solution S on show in Watch.")
    runs = param.DataFrame(constant=True, doc="The results in Tune, with the columns of `pflp.sweep`.")

    _is_following = False  # whether it is the page that sets the parameters, and not Python

    def __init__(self, instance: Instance | None, method: Method | None) -> None:
        super().__init__(instance, method, None)
        first = instance or Source().build()
        self._follow(
            instance=first,
            method=method or Popmusic(r=int(OPENING["r"])),
            positions=np.zeros(first.n, np.int64),
            runs=pd.DataFrame(),
        )
        self._watch.on_shown = self._follow_watch
        self.param.watch(self._lead, ["instance", "method"])

    def __setattr__(self, name: str, value: Any) -> None:
        """What the page could not show is refused here, where the caller sees the error."""
        if name == "instance" and not self._is_following:
            if not isinstance(value, Instance):
                raise InputError(f"instance must come from read, example or generate, not be {type(value).__name__}")
            value = for_page(value)
        elif name == "method" and not self._is_following:
            if not isinstance(value, Method):
                raise InputError(f"method must be one such as pflp.Popmusic(), not {repr(value)[:40]}")
            value = page_method(value.kind, value.settings())
        super().__setattr__(name, value)

    def _follow(self, **values: Any) -> None:
        self._followed = values
        with param.edit_constant(self):
            self._is_following = True
            with param.parameterized.batch_call_watchers(self):
                self.param.update(values)
                self._is_following = False  # the user's own watchers may set parameters

    def _follow_watch(self, shown: ShownState) -> None:
        changes: dict[str, Any] = {}
        if shown.instance is not self.instance:
            changes["instance"] = shown.instance
        if shown.method.settings() != self.method.settings():
            changes["method"] = shown.method.replace()
        if not np.array_equal(shown.positions, self.positions):
            changes["positions"] = shown.positions.astype(np.int64)
        self._follow(**changes)

    def _runs_changed(self) -> None:
        self._follow(runs=self._tabs["tune"].runs())

    def _lead(self, *events: param.parameterized.Event) -> None:
        names = {event.name for event in events if event.new is not self._followed.get(event.name)}
        if "instance" in names:
            self._watch.open(self.instance, self.method)
        elif "method" in names:
            self._watch.set_method(self.method)


def explore(instance: Instance | None = None, method: Method | None = None) -> Explorer:
    """The dashboard, for a notebook.

    Parameters
    ----------
    instance
        What it opens on; by default the towns of Switzerland.
    method
        What Watch steps through; by default POPMUSIC with sub-problems small enough to read.

    Returns
    -------
    Explorer
        A Panel object, which a notebook shows when it ends a cell. Its Param parameters `instance`, `method`,
        `positions` and `runs` follow the page, and setting one of the first two updates the page.

    Raises
    ------
    InputError
        An argument is of another kind.
    """
    if not isinstance(instance, Instance | None) or not isinstance(method, Method | None):
        raise InputError("explore takes an instance from read, example or generate, and a method such as Popmusic()")
    pn.extension(inline=True)  # the scripts travel with the notebook's output, so that it needs no network
    return Explorer(instance, method)
