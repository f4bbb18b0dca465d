"""All that a visitor has made in the Tune tab, as one value. `restoring.py` reads what it stores."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pflp.dashboard.tune.axes import Axis, fitted
from pflp.dashboard.tune.instances import InstanceFile, RunOn
from pflp.dashboard.tune.methods import NOW, PIN_NAMES, as_setting
from pflp.dashboard.tune.results import Results
from pflp.dashboard.tune.solving import Solved
from pflp.dashboard.widgets.stored import Stored
from pflp.lab.plan import instance_bytes
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.methods import Method, Popmusic

VERSION = 2  # of the stored entries. In 1, a sweep's outline has no `controls` and no `file`, and n is a number.
VIEWS = {"live": "Live", "sweep": "Sweep", "table1": "Table 1"}
BATCH_VIEWS = ("sweep", "table1")
FROM_WATCH = "watch"  # in place of an example: the instance that Watch has
X_AXES = {"work": "work (moves weighed)", "seconds": "time (seconds)"}
TABLE1_SOURCES = {"generated": "Generated", "uploaded": "Uploaded"}
_FIRST_CHOICES: dict[str, Mapping[str, Any]] = {
    "live": {"left": NOW, "right": "A", "against": "work", "differences": False},
    "sweep": RunOn().settings(),
    "shown": {"measure": "f", "size": "", "a": "", "b": "", "instance": ""},  # one that the results lack counts as none
    "table1": {"source": "generated"},
}


class BatchWork(NamedTuple):
    """What Sweep and Table 1 each hold besides their controls."""

    file: InstanceFile | None = None
    results: Results | None = None
    summary: Any = None  # what the view shows of the results
    summary_of: tuple[object, ...] = ()  # the results and choices that it was made from


@dataclass(frozen=True)
class TuneWork:
    instance: Instance  # Live's
    methods: Mapping[str, Method]  # the sliders' and the pinned ones, by name
    source: str = FROM_WATCH  # of the instance
    view: str = "live"
    solved: Mapping[str, Solved | str] = field(default_factory=dict)  # by the method's repr. Text says why it failed.
    axes: tuple[Axis, Axis] = (Axis(), Axis())  # as chosen, perhaps for another method
    choices: Mapping[str, Mapping[str, Any]] = field(default_factory=_FIRST_CHOICES.copy)  # other controls, in groups
    batches: Mapping[str, BatchWork] = field(default_factory=lambda: dict.fromkeys(BATCH_VIEWS, BatchWork()))
    tuned: tuple[str, str] = ("", "")  # the pin that tuning last found, and what it has to say of it

    @classmethod
    def first(cls, instance: Instance, own: Method | None) -> "TuneWork":
        """A method with a user's functions, `own`, starts beside the same settings with the paper's in their place."""
        if own is None or not own.functions():
            return cls(instance, {NOW: Popmusic(), "A": Popmusic()})
        own = own.replace(time_limit=None)  # a run that is cut short is not shown
        papers = {name: type(own).param[name].default for name in own.functions()}
        return cls(instance, {NOW: own, "A": own.replace(**papers)})

    @property
    def pins(self) -> dict[str, Method]:
        return {name: method for name, method in self.methods.items() if name != NOW}

    @property
    def varied(self) -> tuple[Axis, Axis]:
        return fitted(self.axes, self.methods[NOW])

    @property
    def nbytes(self) -> int:
        held = [each for batch in self.batches.values() for each in (batch.file, batch.results) if each]
        return instance_bytes([self.instance]) + sum(each.nbytes for each in held)

    def result(self, name: str) -> Solved | None:
        outcome = self.solved.get(repr(self.methods[name]))
        return outcome if isinstance(outcome, Solved) else None

    def with_instance(self, instance: Instance, source: str) -> "TuneWork":
        return replace(self, instance=instance, source=source, solved={})

    def with_methods(self, methods: Mapping[str, Method]) -> "TuneWork":
        wanted = set(map(repr, methods.values()))
        solved = {key: each for key, each in self.solved.items() if key in wanted}
        name = self.tuned[0]
        tuned = self.tuned if methods.get(name) is self.methods.get(name) else ("", "")
        return replace(self, methods=methods, solved=solved, tuned=tuned)

    def pin_of(self, method: Method) -> str | None:
        return next((name for name, pin in self.pins.items() if repr(pin) == repr(method)), None)

    def with_pin(self) -> "TuneWork":
        if name := self.pin_of(self.methods[NOW]):
            raise InputError(f"This run is pinned already, as {name}. Move a slider to make another.")
        free = [name for name in PIN_NAMES if name not in self.methods]
        if not free:
            raise InputError(f"{len(PIN_NAMES)} runs are pinned, which is the most. Unpin one first.")
        return self.with_methods({**self.methods, free[0]: self.methods[NOW]}).with_choices("live", right=free[0])

    def with_choices(self, group: str, **values: Any) -> "TuneWork":
        return replace(self, choices={**self.choices, group: {**self.choices[group], **values}})

    def with_batch(self, view: str, **parts: Any) -> "TuneWork":
        return replace(self, batches={**self.batches, view: self.batches[view]._replace(**parts)})

    def stored(self) -> Stored:
        runs = {name: as_setting(method) for name, method in self.methods.items()}
        axes = [list(axis) for axis in self.axes]
        stored = {
            "version": VERSION,
            "tab": {"view": self.view, "source": self.source, "runs": runs, "live": self.choices["live"]},
            "sweep_choices": {"axes": axes, "run_on": self.choices["sweep"], "shown": self.choices["shown"]},
            "tuned": {"run": self.tuned[0], "findings": self.tuned[1]},
            "table1_choices": self.choices["table1"],
        }
        for view, batch in self.batches.items():
            stored[f"{view}_file"] = batch.file and batch.file.stored
            stored[f"{view}_runs"] = batch.results and batch.results.stored
        return stored
