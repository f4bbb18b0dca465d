"""A sweep on the page: the plan that the controls ask for, and what its runs show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pflp.dashboard.tune.axes import PINS
from pflp.dashboard.tune.instances import within_limits
from pflp.dashboard.tune.keeping import method_json
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.runner import Experiment
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.lab.findings import SETTING, Comparison, Findings
from pflp.lab.plan import Plan, Row, Setting, parse_values
from pflp.lab.runs import setting_of
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.generator import generate
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.search.methods import Method

POOLED = "All, pooled"  # in place of a size
_MOST_SETTINGS = 2000  # that a chart can show


def planned(
    instances: Iterable[Instance],
    method: Method,
    pins: dict[str, Method],
    axes: dict[str, str],
    seeds: int,
    optimisers: OfferedOptimisers | None = None,
) -> Experiment:
    """`axes` maps one or two parameters to their values as typed, or is {PINS: ""}."""
    if PINS in axes:
        if len(pins) < 2:
            raise InputError("Pin two runs or more in the Live view to compare them here.")
        methods = list(pins.values())
        vary = {}
        compared = {name: method_json(pin) for name, pin in pins.items()}
    else:
        methods = [method]
        optimisers = optimisers or OfferedOptimisers()
        vary = {name: _page_values(method, name, text, optimisers) for name, text in axes.items()}
        compared = {}
    varied = list(vary)

    # The settings are checked before any instance is made.
    trial = Plan(generate(0), methods, vary, limits.PAGE_SWEEP_RUNS)
    limits.check(len(trial.settings), _MOST_SETTINGS, "settings to chart")
    note = ""
    if seeds > 1 and any(trial.method(setting).is_random for setting in trial.settings):
        vary["seed"] = list(range(seeds))
        for setting in compared.values():
            setting.pop("seed", None)
    elif seeds > 1:
        note = "These settings use no random numbers, so one seed is enough."
    plan = Plan(within_limits(instances), methods, vary, limits.PAGE_SWEEP_RUNS)
    return Experiment(Sweep(plan), Outline(len(plan), note, varied, compared))


def _page_values(method: Method, name: str, text: str, optimisers: OfferedOptimisers) -> list[Any]:
    if name == "optimiser":
        return optimisers.values(text)
    parameter = type(method).param[name]
    return [checked(parameter, value, on_page=True) for value in parse_values(parameter, text, _MOST_SETTINGS)]


@dataclass(frozen=True)
class Study:
    """What the Sweep view shows of some results."""

    results: Results
    findings: Findings
    sizes: list[str]
    measures: list[str]
    against_n: pd.DataFrame | None  # if there are several n
    settings: dict[str, Setting]  # by name, each with its first seed
    instances: list[Row]  # a run on each


def studied(results: Results, measure: str, size_text: str) -> Study | None:
    """None until a run has succeeded. A measure or a size that the runs lack gives way to the usual one."""
    rows = [row for row in results.rows if not row["error"]]
    if not rows:
        return None
    outline = results.outline
    runs = results.table.dropna(subset="f")
    if outline.pins:
        runs = runs.assign(**{SETTING: [_pin_name(row, outline) for row in rows]})
    comparison = Comparison(runs, outline.axes)
    limits.check(comparison.runs[SETTING].nunique(), _MOST_SETTINGS, "settings to chart")

    sizes = {str(size): size for size in comparison.sizes}
    size = None if size_text == POOLED and len(sizes) > 1 else sizes.get(size_text, comparison.usual_size())
    measures = comparison.measures(size)
    findings = comparison.findings(measure if measure in measures else "f", size)
    against_n = comparison.against_n(findings.measure, size)
    shown = comparison.runs_of(size)
    return Study(
        results,
        findings,
        sizes=list(sizes),
        measures=measures,
        against_n=against_n if against_n["n"].nunique() > 1 else None,
        settings={name: setting_of(rows[index]) for index, name in shown[SETTING].drop_duplicates().items()},
        instances=[rows[index] for index in shown.drop_duplicates(["instance", "fingerprint"]).index],
    )


def _pin_name(row: Row, outline: Outline) -> str:
    for name, pin in outline.pins.items():
        is_same = all(row.get(parameter) == value for parameter, value in pin.items())
        if is_same and row.get("related") == pin.get("related"):
            return name
    raise InputError("a run is of none of the pinned settings")
