"""Live tuning's state: the run that the sliders describe, and the pinned runs beside it, all on one instance."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pflp.dashboard.tune.work import ends_soon
from pflp.dashboard.widgets.background import in_thread
from pflp.dashboard.widgets.messages import explained
from pflp.model.cost import count
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search.methods import Method, Popmusic
from pflp.search.solving import solve

NOW = "Now"
NAMES = (NOW, *"ABCDEFG")
_MOST_CORNERS = 400  # of a curve


@dataclass(frozen=True)
class Solved:
    """What the page shows of a result. `curves` has work, seconds, and the best solution's f and c."""

    positions: Array
    in_conflict: Array
    f: int
    c: float
    seconds: float
    work: int
    curves: dict[str, Array]


class LiveRuns:
    """Change it, then await `catch_up`. It calls `notify()` whenever there is something new to show."""

    def __init__(self, instance: Instance, notify: Callable[[], object]) -> None:
        self.instance, self._notify = instance, notify
        self.methods: dict[str, Method] = {NOW: Popmusic(), "A": Popmusic()}
        self.status, self.error, self.closed = "", "", False
        self._solved: dict[str, Solved | None] = {}  # by the method's repr; None if it failed
        self._solving: str | None = None
        self._cancel = threading.Event()

    def solved(self, name: str) -> Solved | None:
        return self._solved.get(repr(self.methods[name]))

    def pins(self) -> dict[str, Method]:
        return {name: method for name, method in self.methods.items() if name != NOW}

    def load(self, instance: Instance) -> None:
        """The pins stay, and are solved again."""
        self.instance, self._solved, self.error = instance, {}, ""
        self._cancel.set()

    def tune(self, method: Method) -> None:
        self.methods[NOW], self.error = method, ""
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
        self.closed = True
        self._cancel.set()

    def differences(self) -> dict[str, list[Any]]:
        """Each parameter in which the runs differ, with its value in each: None where a method lacks it."""
        settings = [method.settings() for method in self.methods.values()]
        columns = {name: [each.get(name) for each in settings] for each in settings for name in each}
        main = ("r", "effort")  # these tell methods apart at a glance
        return {
            name: values
            for name, values in columns.items()
            if len(set(values) - {None}) > 1 or (name in main and None in values)
        }

    async def catch_up(self) -> None:
        """Solve what has no result yet, the sliders' run first. A call while that goes on has nothing to do."""
        if self._solving:
            return
        while not self.closed and (names := [n for n, each in self.methods.items() if repr(each) not in self._solved]):
            await self._solve(names[0])
        self.status = ""
        self._notify()

    async def _solve(self, name: str) -> None:
        method, share = self.methods[name], [0.0]
        self._solving, self._cancel, self.status = repr(method), threading.Event(), f"Solving {name}…"
        work = in_thread(_solve, self.instance, method, self._cancel, lambda done, _: share.append(done))
        try:
            self._notify()
            while not await ends_soon(work):
                self.status = f"Solving {name}… {share[-1]:.0%}"
                self._notify()
            solved = await work
        except Exception as error:
            solved, self.error = None, explained(error)
        finally:
            self._solving = None
        if not self._cancel.is_set():
            self._solved[repr(method)] = solved

    def _drop_stale(self) -> None:
        wanted = set(map(repr, self.methods.values()))
        self._solved = {key: solved for key, solved in self._solved.items() if key in wanted}
        if self._solving not in wanted:
            self._cancel.set()


def title(method: Method) -> str:
    """As in "Popmusic, r = 30, border = fixed"."""
    shown = {key: value for key, value in method.settings().items() if key == "r"} | method.changed()
    return ", ".join([type(method).__name__, *(f"{key} = {value}" for key, value in shown.items())])


def _solve(instance: Instance, method: Method, cancel: threading.Event, progress: Any) -> Solved | None:
    result = solve(instance, method, cancel=cancel, progress=progress)
    if result.stopped:
        return None
    history = result.history
    corners = np.flatnonzero(history[["best_f", "best_c"]].diff().ne(0).any(axis=1))
    rows = history.iloc[[*corners[:: 1 + len(corners) // _MOST_CORNERS], corners[-1], -1]]
    curves = {"f": rows["best_f"].to_numpy(float), "c": rows["best_c"].to_numpy(float)}
    for name in ("work", "seconds"):  # their axis is logarithmic, so it cannot start at 0
        values = rows[name].to_numpy(float)
        curves[name] = np.maximum(values, values[values > 0].min() if values.any() else 1)
    in_conflict = count(instance, result.positions)[0] > 0
    work = int(history["work"].iat[-1])
    return Solved(result.positions, in_conflict, result.f, result.c, result.seconds, work, curves)
