"""The dashboard in a notebook, where Python can read and set what it shows."""

from typing import Any

import pandas as pd
import param

from pflp.dashboard.shell import Dashboard
from pflp.dashboard.stepping import StageParameters, methods_in, prepare_notebook
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.methods import Method


class Explorer(Dashboard, StageParameters):
    """The dashboard, with a stepper's parameters for its Watch tab."""

    runs = param.DataFrame(constant=True, doc="The results in Tune, with the columns of `pflp.sweep`.")

    def __init__(self, instance: Instance | None, methods: list[Method], start: Any) -> None:
        method, rival, *_ = [*methods, None, None]
        super().__init__(instance, method, None)
        self._attach(self._watch, rival, start)
        self._follow(runs=pd.DataFrame())

    def _runs_changed(self) -> None:
        self._follow(runs=self._tabs["tune"].runs())


def explore(
    instance: Instance | None = None, method: Method | list[Method] | None = None, start: Any = None
) -> Explorer:
    """The dashboard, for a notebook.

    Parameters
    ----------
    instance
        What it opens on; by default the towns of Switzerland.
    method
        What Watch steps through; by default POPMUSIC with sub-problems small enough to read. A list of two is a race.
    start
        The positions that Watch starts from, as in `solve`.

    Returns
    -------
    Explorer
        A Panel object, which a notebook shows when it ends a cell. It has the parameters and the `export` of a
        `stepper`, for its Watch tab. Its parameter `runs` follows Tune's results.

    Raises
    ------
    InputError
        An argument is of another kind.
    """
    methods = methods_in(method)
    if not isinstance(instance, Instance | None) or not all(isinstance(each, Method) for each in methods):
        raise InputError("explore takes an instance from read, example or generate, and a method such as Popmusic()")
    prepare_notebook()
    return Explorer(instance, methods, start)
