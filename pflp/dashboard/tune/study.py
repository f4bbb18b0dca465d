"""A sweep on the page: the plan that the controls ask for, and what its runs show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pflp.dashboard.tune.axes import PINS
from pflp.dashboard.tune.instances import within_limits
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.lab.plan import Plan, Setting, parse_values
from pflp.lab.statistics import paired, pareto, samples, summary
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.search.methods import Method

MEASURES = ("f", "c", "seconds")
_MOST_SETTINGS = 2000  # that a chart can show


@dataclass(frozen=True)
class Findings:
    """What the runs so far show about one measure.

    `settings` has a row for each setting with results, under its name: the `summary` of the measure, the mean of every
    measure, `on_front`, and the varied parameters as x and y. `samples` has a column for each.
    """

    measure: str
    settings: pd.DataFrame
    samples: pd.DataFrame
    unit: str  # what one sample is: "instance" or "seed"

    def verdict(self, a: str, b: str) -> str:
        if a == b:
            return "Pick two settings to compare them."
        return paired(self.samples[a], self.samples[b]).sentence(a, b, self.measure, self.unit)


def quality_measure(measure: str) -> str:
    """What the Pareto front sets against time."""
    return "c" if measure == "c" else "f"


class Study:
    """`axes` maps one or two parameters to their values as typed, or is {PINS: ""}."""

    def __init__(
        self,
        instances: Iterable[Instance],
        method: Method,
        pins: dict[str, Method],
        axes: dict[str, str],
        seeds: int,
        optimisers: OfferedOptimisers | None = None,
    ) -> None:
        self.axes = list(axes)
        self.compares_pins = PINS in axes
        if self.compares_pins:
            if len(pins) < 2:
                raise InputError("Pin two runs or more in the Live view to compare them here.")
            methods = list(pins.values())
            vary = {}
        else:
            methods = [method]
            optimisers = optimisers or OfferedOptimisers()
            vary = {name: _page_values(method, name, text, optimisers) for name, text in axes.items()}

        # The settings are checked before any instance is made.
        trial = Plan(generate(0), methods, vary, limits.PAGE_SWEEP_RUNS)
        limits.check(len(trial.settings), _MOST_SETTINGS, "settings to chart")
        self.seeds = seeds if any(trial.method(setting).is_random for setting in trial.settings) else 1
        self.note = "" if self.seeds == seeds else "These settings use no random numbers, so one seed is enough."
        if self.seeds > 1:
            vary["seed"] = list(range(seeds))
        self.sweep = Sweep(Plan(within_limits(instances), methods, vary, limits.PAGE_SWEEP_RUNS))

        # Settings that differ only in their seed share a name.
        self._pins = {name: {"method": pin.kind} | pin.described() for name, pin in pins.items()}
        self._names = [self._name(setting) for setting in self.sweep.plan.settings]
        self._first_setting: dict[str, Setting] = {}
        for name, setting in zip(self._names, self.sweep.plan.settings, strict=True):
            self._first_setting.setdefault(name, setting)

    def method(self, name: str) -> Method:
        """The method of the setting with this name, with its first seed."""
        return self.sweep.plan.method(self._first_setting[name])

    def findings(self, measure: str) -> Findings | None:
        """None until a run has succeeded."""
        runs = self._finished_runs()
        if runs.empty:
            return None
        samples_of = {each: samples(runs, "name", each) for each in MEASURES}
        names = [name for name in self._first_setting if name in samples_of[measure]]
        means = {each: samples_of[each].mean() for each in MEASURES}
        table = summary(samples_of[measure]).assign(**means).loc[names]
        table["name"] = names
        table["quality"] = table[quality_measure(measure)]
        front = pareto(table["seconds"].to_numpy(), table["quality"].to_numpy())
        table["on_front"] = table.index.isin(table.index[front])
        for column, axis in zip("xy", self.axes, strict=False):
            table[column] = names if axis == PINS else [self._first_setting[name][axis] for name in names]
        unit = "seed" if self.seeds > 1 and runs["fingerprint"].nunique() == 1 else "instance"
        return Findings(measure, table, samples_of[measure], unit)

    def _finished_runs(self) -> pd.DataFrame:
        plan = self.sweep.plan
        rows = []
        for number, outcome in self.sweep.outcomes.copy().items():
            if outcome["error"]:
                continue
            instance_index, setting_index = plan.indices(number)
            row = {
                "fingerprint": plan.instance_columns[instance_index]["fingerprint"],
                "seed": plan.settings[setting_index]["seed"] if self.seeds > 1 else 0,
                "name": self._names[setting_index],
            }
            rows.append(row | {measure: outcome[measure] for measure in MEASURES})
        return pd.DataFrame(rows)

    def _name(self, setting: Setting) -> str:
        """As in "r = 10, border = fixed", or the name of the pin."""
        if not self.compares_pins:
            return ", ".join(f"{axis} = {setting[axis]}" for axis in self.axes)
        fixed = [key for key in setting if key != "seed" or self.seeds == 1]
        return next(name for name, pin in self._pins.items() if all(pin.get(key) == setting[key] for key in fixed))


def _page_values(method: Method, name: str, text: str, optimisers: OfferedOptimisers) -> list[Any]:
    if name == "optimiser":
        return optimisers.values(text)
    parameter = type(method).param[name]
    return [checked(parameter, value, on_page=True) for value in parse_values(parameter, text, _MOST_SETTINGS)]
