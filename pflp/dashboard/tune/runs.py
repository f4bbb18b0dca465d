"""Live tuning's state: the run that the sliders describe, and the pinned runs beside it, all on one instance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pflp.dashboard.tune.keeping import Kept, method_from, method_json, one_of, restoring
from pflp.dashboard.widgets.background import PROGRESS_SECONDS, Job, LatestJob, ends_within, in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.lab.plan import Row, Setting, instance_columns
from pflp.lab.running import VERSION, outcome_of
from pflp.model.cost import count
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search.methods import METHODS, Method, Popmusic
from pflp.search.solving import solve

NOW = "Now"
NAMES = (NOW, *"ABCDEFG")
_MOST_CORNERS = 400  # of a curve
_TELLING = ("r", "effort", "related")  # these parameters tell methods apart at a glance


@dataclass(frozen=True, eq=False)
class Solved:
    """What the page shows of a result. `curves` has work, seconds, and the best solution's f and c."""

    positions: Array
    in_conflict: Array
    f: int
    c: float
    seconds: float
    work: int
    curves: dict[str, Array]
    row: Row  # as in a sweep


class LiveRuns:
    """Change it, then await `catch_up`. It calls `notify()` whenever there is something new to show."""

    def __init__(self, instance: Instance, notify: Callable[[], object], own: Method | None = None) -> None:
        """A method with a user's functions, `own`, starts beside the same settings with the paper's in their place."""
        self.instance = instance
        self.methods: dict[str, Method] = {NOW: Popmusic(), "A": Popmusic()}
        self.functions = list(own.functions().values()) if own else []
        if own is not None:
            own = own.replace(time_limit=None)  # a run that is cut short is not shown
            papers = {name: type(own).param[name].default for name in own.functions()}
            self.methods = {NOW: own, "A": own.replace(**papers)}
        self.status = ""
        self.error = ""
        self._notify = notify
        self._solved: dict[str, Solved | None] = {}  # by the method's repr; None if it failed
        self._solving: str | None = None  # that repr, for the run in hand
        self._solves = LatestJob()

    @property
    def closed(self) -> bool:
        return self._solves.closed

    def solved(self, name: str) -> Solved | None:
        return self._solved.get(repr(self.methods[name]))

    def pins(self) -> dict[str, Method]:
        return {name: method for name, method in self.methods.items() if name != NOW}

    def results(self) -> list[Solved]:
        """Those that there are so far. Runs with the same settings count once."""
        return list(dict.fromkeys(filter(None, map(self.solved, self.methods))))

    def kept(self) -> Kept:
        return {name: method_json(method) for name, method in self.methods.items()}

    def restore(self, kept: Kept, complain: Callable[[str], object]) -> None:
        methods = {NOW: self.methods[NOW]}
        for name in [one_of(name, NAMES) for name in kept]:
            with restoring(f"The run {name}", complain):
                methods[name] = method_from(kept[name], self.functions)
        self.methods = methods
        self._drop_stale()

    def load(self, instance: Instance) -> None:
        """The pins stay, and are solved again."""
        self.instance = instance
        self.error = ""
        self._solved = {}
        self._solves.drop()

    def tune(self, method: Method) -> None:
        self.methods[NOW] = method
        self.error = ""
        self._drop_stale()

    def pin(self) -> str:
        for name, method in self.pins().items():
            if repr(method) == repr(self.methods[NOW]):
                raise InputError(f"This run is pinned already, as {name}. Move a slider to make another.")
        if len(self.methods) == len(NAMES):
            raise InputError(f"{len(NAMES) - 1} runs are pinned, which is the most. Unpin one first.")
        name = next(name for name in NAMES if name not in self.methods)
        self.methods[name] = self.methods[NOW]
        return name

    def unpin(self, name: str) -> None:
        if name != NOW:
            self.methods.pop(name, None)
            self._drop_stale()

    def close(self) -> None:
        self._solves.close()

    def differences(self) -> dict[str, list[Any]]:
        """Each parameter in which the runs differ, with its value in each: None where a method lacks it."""
        settings = [method.described() for method in self.methods.values()]
        names = dict.fromkeys(name for setting in settings for name in setting)
        differences = {}
        for name in names:
            values = [setting.get(name) for setting in settings]
            takes_several_values = len(set(values) - {None}) > 1
            if takes_several_values or (name in _TELLING and None in values):
                differences[name] = values
        return differences

    async def catch_up(self) -> None:
        """Solve what has no result yet, the sliders' run first. A call while that goes on has nothing to do."""
        if self._solving:
            return
        while not self.closed and (name := self._first_unsolved()):
            await self._solve(name)
        self.status = ""
        self._notify()

    def _first_unsolved(self) -> str | None:
        return next((name for name, method in self.methods.items() if repr(method) not in self._solved), None)

    async def _solve(self, name: str) -> None:
        method = self.methods[name]
        job = self._solves.begin()
        share_done = 0.0

        def note_progress(share: float, _best_f: int | None) -> None:
            nonlocal share_done
            share_done = share

        self._solving = repr(method)
        self.status = f"Solving {name}…"
        work = in_thread(_solved, self.instance, method, job, note_progress)
        solved = None
        try:
            self._notify()
            while not await ends_within(work, PROGRESS_SECONDS):
                self.status = f"Solving {name}… {share_done:.0%}"
                self._notify()
            solved = await work
        except Exception as error:
            self.error = explained(error)
        finally:
            self._solving = None
        if job.wanted:
            self._solved[repr(method)] = solved

    def _drop_stale(self) -> None:
        wanted = set(map(repr, self.methods.values()))
        self._solved = {key: solved for key, solved in self._solved.items() if key in wanted}
        if self._solving not in wanted:
            self._solves.drop()


def title(method: Method) -> str:
    return setting_title(method_json(method))


def setting_title(setting: Setting) -> str:
    """As in "Popmusic, r = 30, border = fixed"."""
    cls = METHODS[setting["method"]]
    changed = [name for name in cls.parameter_names() if name in setting and setting[name] != cls.param[name].default]
    names = dict.fromkeys(["r", *changed] if "r" in setting else changed)
    return ", ".join([cls.__name__, *(f"{name} = {setting[name]}" for name in names)])


def _solved(
    instance: Instance, method: Method, job: Job, progress: Callable[[float, int | None], object]
) -> Solved | None:
    result = solve(instance, method, cancel=job.dropped, progress=progress)
    if result.stopped:
        return None
    outcome = outcome_of(instance, method.preferences, result)
    conflicts_of_label = count(instance, result.positions)[0]
    return Solved(
        positions=result.positions,
        in_conflict=conflicts_of_label > 0,
        f=result.f,
        c=result.c,
        seconds=result.seconds,
        work=outcome["work"],
        curves=_curves(result.history),
        row=instance_columns(instance) | method_json(method) | outcome | {"version": VERSION},
    )


def _curves(history: pd.DataFrame) -> dict[str, Array]:
    """A few hundred of the rows at which the best solution changes, with the last such row and the last of all."""
    corners = np.flatnonzero(history[["best_f", "best_c"]].diff().ne(0).any(axis=1))
    stride = 1 + len(corners) // _MOST_CORNERS
    rows = history.iloc[[*corners[::stride], corners[-1], len(history) - 1]]
    return {
        "f": rows["best_f"].to_numpy(float),
        "c": rows["best_c"].to_numpy(float),
        "work": _above_zero(rows["work"].to_numpy(float)),
        "seconds": _above_zero(rows["seconds"].to_numpy(float)),
    }


def _above_zero(values: Array) -> Array:
    """For a logarithmic axis: a 0 becomes the least of the other values."""
    positive = values[values > 0]
    return np.maximum(values, positive.min() if len(positive) else 1)
