"""The dashboard in a notebook, where Python can read and set what it shows."""

import importlib.util
import os
import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
import param

from pflp.dashboard.shell import Dashboard
from pflp.dashboard.widgets.internals import load_scripts_into_the_notebook
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.links import OPENING
from pflp.replay.settings import InstanceRecipe, for_page, page_method
from pflp.replay.shown import ShownState
from pflp.search.methods import Method, Popmusic

_NEEDS_BRIDGE = (
    "In {host} the dashboard stays blank without jupyter_bokeh. Run `%pip install jupyter_bokeh` and restart the "
    "kernel, or run `pflp serve` in a terminal."
)


class Explorer(Dashboard):
    """The dashboard, with Param parameters that follow the page. Setting `instance` or `method` updates the page."""

    instance = param.ClassSelector(class_=Instance, instantiate=False, doc="The instance on show in Watch.")
    method = param.ClassSelector(class_=Method, instantiate=False, doc="The method on show in Watch.")
    positions = param.Array(constant=True, doc="The solution S on show in Watch.")
    runs = param.DataFrame(constant=True, doc="The results in Tune, with the columns of `pflp.sweep`.")

    _is_following = False  # whether it is the page that sets the parameters, and not Python

    def __init__(self, instance: Instance | None, method: Method | None) -> None:
        super().__init__(instance, method, None)
        self._shown_instance = instance or InstanceRecipe().build()
        self._shown_method = method or Popmusic(r=int(OPENING["r"]))
        self._wanted_instance = self._shown_instance  # it differs from the one on show while the page opens it
        self._follow(
            instance=self._shown_instance,
            method=self._shown_method,
            positions=np.zeros(self._shown_instance.n, np.int64),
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
        with param.edit_constant(self):
            self._is_following = True
            with param.parameterized.batch_call_watchers(self):
                self.param.update(values)
                self._is_following = False  # the user's own watchers may set parameters

    def _follow_watch(self, shown: ShownState) -> None:
        """Take over only what has changed on the page, so that a late frame never undoes what Python has set."""
        changes: dict[str, Any] = {}
        if shown.instance is not self._shown_instance:
            changes["instance"] = self._shown_instance = self._wanted_instance = shown.instance
        if shown.method.settings() != self._shown_method.settings():
            changes["method"] = self._shown_method = shown.method.replace()
        if shown.instance is self._wanted_instance and not np.array_equal(shown.positions, self.positions):
            changes["positions"] = shown.positions.astype(np.int64)
        self._follow(**changes)

    def _runs_changed(self) -> None:
        self._follow(runs=self._tabs["tune"].runs())

    def _lead(self, *_: param.parameterized.Event) -> None:
        is_on_show = self.instance is self._shown_instance is self._wanted_instance
        if not is_on_show:
            self._wanted_instance = self.instance
            self._watch.open(self.instance, self.method)
            self._follow(positions=np.zeros(self.instance.n, np.int64))
        elif self.method is not self._shown_method:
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
    if host := _host_without_bridge():
        warnings.warn(_NEEDS_BRIDGE.format(host=host), stacklevel=2)
    load_scripts_into_the_notebook()
    return Explorer(instance, method)


def _host_without_bridge() -> str | None:
    """VS Code's and Colab's notebooks carry Panel's messages only through jupyter_bokeh."""
    if "ipykernel" not in sys.modules or importlib.util.find_spec("jupyter_bokeh"):
        return None
    if "google.colab" in sys.modules:
        return "Colab"
    return "VS Code" if {"VSCODE_PID", "VSCODE_CWD"} & os.environ.keys() else None
