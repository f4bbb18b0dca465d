"""A sweep on the page: what the controls ask for, within the page's limits, and what its runs show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import param

from pflp.lab.plan import Plan, Row, as_method, parse_values
from pflp.lab.statistics import paired, pareto, samples, summary
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.reading import parse_all
from pflp.search.methods import Method

PINS = "pins"  # in place of a parameter: compare the pinned runs
MEASURES = ("f", "c", "seconds")
_MOST_POINTS = 5 * limits.PAGE_POINTS  # in all the instances together
_MOST_SETTINGS = 2000  # that a chart can show


class Subjects(param.Parameterized):
    """The instances and seeds to run on."""

    source = param.Selector(
        objects={"Uniform": "uniform", "Clustered": "clustered", "As in Live": "live", "Uploaded": "uploaded"},
        label="Instances",
        doc="Random points, uniform or clustered; the instance of the Live view; or those in your file.",
    )
    count = param.Integer(8, bounds=(1, 5000), label="How many", doc="More instances give narrower intervals.")
    n = param.Integer(500, bounds=(1, limits.PAGE_POINTS), label="Points in each", doc="The size of each instance.")
    seeds = param.Integer(
        1, bounds=(1, 5000), label="Seeds", doc="Runs on each instance, for settings that use random numbers."
    )

    def used(self) -> list[str]:
        return ["source", *(("count", "n") if self.source in ("uniform", "clustered") else ()), "seeds"]


def generated(source: str, count: int, n: int) -> Iterable[Instance]:
    limits.check(count * n, _MOST_POINTS, "points in all the instances")
    return (generate(n, seed, clustered=source == "clustered") for seed in range(count))


def uploaded(name: str, data: bytes) -> list[Instance]:
    return _within_limits(parse_all(data, name, limits.PAGE_BYTES, limits.PAGE_POINTS), name)


def _within_limits(instances: Iterable[Instance], where: str = "") -> list[Instance]:
    kept, labels, conflicts = [], 0, 0
    for instance in instances:
        labels, conflicts = labels + instance.n * instance.p, conflicts + instance.conflicts
        limits.check(instance.n, limits.PAGE_POINTS, "points", instance.name)
        limits.check(labels, 8 * _MOST_POINTS, "candidate labels in all the instances", where)
        limits.check(conflicts, 4 * limits.PAGE_CONFLICTS, "conflicts in all the instances", where)
        kept.append(instance)
    return kept


class Axes:
    """The one or two parameters to vary, and their values as typed. An unused axis has the name ""."""

    def __init__(self, method: Method) -> None:
        self.names, self.texts = ["", ""], ["", ""]
        self._cls = type(method)
        self.fit(method)

    def options(self, axis: int) -> dict[str, str]:
        shown = sorted(
            (self._cls.param[name] for name in self._cls.param if name != "name"), key=lambda p: p.precedence
        )
        labels = {each.name: each.label for each in shown if each.precedence >= 0 and each.name != "seed"}
        if axis == 0:
            return labels | {PINS: "The pinned runs"}
        return {"": "Nothing else"} | {name: label for name, label in labels.items() if name != self.names[0]}

    def choose(self, axis: int, name: str) -> None:
        if name in self.options(axis):
            self.names[axis], self.texts[axis] = (
                name,
                _suggested(self._cls.param[name]) if name in self._cls.param else "",
            )
        if self.names[0] in (PINS, self.names[1]):
            self.names[1] = ""

    def fit(self, method: Method) -> None:
        """Replace the parameters that `method` lacks."""
        self._cls = type(method)
        for axis in range(2):
            if self.names[axis] not in self.options(axis):
                self.choose(axis, next(iter(self.options(axis))))

    def chosen(self) -> dict[str, str]:
        return {name: text for name, text in zip(self.names, self.texts, strict=True) if name}


def _suggested(parameter: param.Parameter) -> str:
    """Values to start from: the choices, or numbers round the default."""
    if not isinstance(parameter, param.Number):
        return ", ".join(getattr(parameter, "objects", ("false", "true"))).removesuffix(", exact")  # it is slow
    low, high = parameter.softbounds
    values = (type(parameter.default)(min(high, max(low, parameter.default * factor))) for factor in (0.5, 1, 2))
    return "10, 20, 30, 50, 70" if parameter.name == "r" else ", ".join(f"{value:g}" for value in values)


@dataclass(frozen=True)
class Findings:
    """`settings` has a row for each setting with results. `values` is their `samples`, by setting's name."""

    measure: str
    settings: pd.DataFrame
    values: pd.DataFrame
    unit: str

    def verdict(self, a: str, b: str) -> str:
        if a == b:
            return "Pick two settings to compare them."
        return paired(self.values[a], self.values[b]).sentence(a, b, self.measure, self.unit)


class Study:
    """`axes` maps one or two parameters to their values as typed, or is {PINS: ""}."""

    def __init__(
        self, instances: Iterable[Instance], method: Method, pins: dict[str, Method], axes: dict[str, str], seeds: int
    ) -> None:
        self.axes, vary = list(axes), {}
        if PINS not in axes:
            methods = [method]
            for name, text in axes.items():
                parameter = type(method).param[name]
                vary[name] = [
                    checked(parameter, each, on_page=True) for each in parse_values(parameter, text, _MOST_SETTINGS)
                ]
        elif len(methods := list(pins.values())) < 2:
            raise InputError("Pin two runs or more in the Live view to compare them here.")
        trial = Plan(generate(0), methods, vary, limits.PAGE_SWEEP_RUNS)
        limits.check(len(trial), _MOST_SETTINGS, "settings to chart")
        self.seeds = seeds if any(map(_is_random, trial.settings)) else 1
        self.note = "" if self.seeds == seeds else "These settings use no random numbers, so one seed is enough."
        vary |= {"seed": list(range(seeds))} if self.seeds > 1 else {}
        self.sweep = Sweep(Plan(_within_limits(instances), methods, vary, limits.PAGE_SWEEP_RUNS))

        self._pins = {name: {"method": pin.kind} | pin.settings() for name, pin in pins.items()}
        self._names = [self._name(setting) for setting in self.sweep.plan.settings]
        self._first: dict[str, Row] = {}
        for name, setting in zip(self._names, self.sweep.plan.settings, strict=True):
            self._first.setdefault(name, setting)

    def method(self, name: str) -> Method:
        """The method of the setting with this name, with its first seed."""
        return as_method(self._first[name])

    def findings(self, measure: str) -> Findings | None:
        """None until a run has succeeded."""
        plan, rows = self.sweep.plan, []
        for number, outcome in self.sweep.outcomes.copy().items():
            subject, setting = divmod(number, len(plan.settings))
            if not outcome["error"]:
                known = plan.instance_columns[subject]["fingerprint"], plan.settings[setting]["seed"], self._names[setting]
                rows.append((*known, *(outcome[name] for name in MEASURES)))
        if not rows:
            return None
        runs = pd.DataFrame(rows, columns=["fingerprint", "seed", "name", *MEASURES])
        runs = runs if self.seeds > 1 else runs.assign(seed=0)
        values = {name: samples(runs, "name", name) for name in MEASURES}
        names = [name for name in self._first if name in values[measure]]
        table = summary(values[measure]).assign(**{name: values[name].mean() for name in MEASURES}).loc[names]
        table["quality"] = table["c" if measure == "c" else "f"]
        front = table.index[pareto(table["seconds"].to_numpy(), table["quality"].to_numpy())]
        table = table.assign(name=names, on_front=table.index.isin(front))
        for column, axis in zip("xy", self.axes, strict=False):
            table[column] = [name if axis == PINS else self._first[name][axis] for name in names]
        unit = "seed" if self.seeds > 1 and runs["fingerprint"].nunique() == 1 else "instance"
        return Findings(measure, table, values[measure], unit)

    def _name(self, setting: Row) -> str:
        if PINS not in self.axes:
            return ", ".join(f"{axis} = {setting[axis]}" for axis in self.axes)
        same = [name for name in setting if name != "seed" or self.seeds == 1]
        return next(name for name, pin in self._pins.items() if all(pin.get(key) == setting[key] for key in same))


def _is_random(setting: dict[str, Any]) -> bool:
    return setting["method"] == "auto" or setting.get("optimiser") == "annealing" or setting.get("order") == "random"
