"""From the Sweep view's controls to a sweep, and from a sweep's file back to the controls."""

import contextlib
import math
from typing import Any

from pflp.dashboard.tune.axes import MOST_SETTINGS, NOTHING, PINS, Axis, options, values_of
from pflp.dashboard.tune.instances import GENERATED, generated, run_on_for, sizes_in, within_limits
from pflp.dashboard.tune.methods import NOW, PIN_NAMES, Functions, as_setting, method_from
from pflp.dashboard.tune.restoring import with_sweep_choices
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.dashboard.widgets.stored import Stored, one_of, refusing_damage
from pflp.lab.plan import Plan, Row
from pflp.lab.runs import instance_key, keys_of, read_rows, setting_key
from pflp.lab.sweep_csv import plan_in
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance


def planned(work: TuneWork, optimisers: OfferedOptimisers) -> tuple[Sweep, Outline]:
    """The sweep that the controls ask for. Its settings are checked before any instance is made."""
    _plan(work, None, optimisers)
    plan = _plan(work, instances_to_run_on(work), optimisers)
    run_on = work.choices["sweep"]
    has_needless_seeds = run_on["seeds"] > 1 and "seed" not in plan.vary
    note = "These settings use no random numbers, so one seed is enough." if has_needless_seeds else ""
    pins = {name: as_setting(pin) for name, pin in work.pins.items() if work.varied[0].parameter == PINS}
    controls = {
        "runs": pins or {NOW: as_setting(work.methods[NOW])},
        "axes": [list(axis) for axis in work.varied],
        "run_on": run_on,
    }
    unseeded = {name: {key: pin[key] for key in pin if key not in plan.vary} for name, pin in pins.items()}
    return Sweep(plan), Outline(len(plan), note, [name for name in plan.vary if name != "seed"], unseeded, controls)


def asks_for_settings(work: TuneWork, results: Results, optimisers: OfferedOptimisers) -> bool:
    """Whether the controls ask for every setting that the results have."""
    try:
        return results.settings <= set(map(setting_key, _plan(work, None, optimisers).settings))
    except InputError:
        return False


def asks_for_instances(work: TuneWork, results: Results) -> bool:
    run_on = work.choices["sweep"]
    file = work.batches["sweep"].file
    if run_on["source"] in GENERATED:
        needed = run_on_for(results.instances)
        if needed["source"] != run_on["source"] or needed["count"] > run_on["count"]:
            return False
        return set(needed["n"].split(", ")) <= set(map(str, sizes_in(run_on["n"])))
    if run_on["source"] == "live":
        return results.instances <= keys_of(work.instance)
    return file is not None and results.instances <= file.keys


def results_in(data: bytes, name: str) -> Results:
    """A sweep's CSV file, with the plan that it holds or else the one that its rows suggest."""
    rows = read_rows(data, name, limits.PAGE_OPENED_RUNS)
    if not rows:
        raise InputError(f"{name}: this sweep has no finished run yet")
    with contextlib.suppress(InputError), refusing_damage():
        plan = plan_in(data, name) or {}
        count = limits.whole(plan["planned"], "planned", len(rows), limits.SWEEP_RUNS)
        return Results(rows, Outline(count, controls=dict(plan["controls"]), file=name))
    count = len(set(map(setting_key, rows))) * len(set(map(instance_key, rows)))
    return Results(rows, Outline(min(count, limits.SWEEP_RUNS), file=name))


def with_controls_for(
    work: TuneWork, results: Results, functions: Functions, optimisers: OfferedOptimisers
) -> TuneWork:
    """`work` with the controls set to the sweep behind these results, or as it is if they cannot show that sweep."""
    with contextlib.suppress(InputError), refusing_damage():
        controls = results.outline.controls or _controls_suggested_by(results.rows, functions)
        runs = {one_of(name, [NOW, *PIN_NAMES]): method_from(run, functions) for name, run in controls["runs"].items()}
        others = work.methods if NOW in runs else {NOW: work.methods[NOW]}
        run_on = {**work.choices["sweep"], **controls["run_on"]}
        choices = {"axes": controls["axes"], "run_on": run_on, "shown": work.choices["shown"]}
        changed = with_sweep_choices(work.with_methods({**others, **runs}), choices)
        if asks_for_settings(changed, results, optimisers):
            on_live = changed.with_choices("sweep", source="live")
            is_on_live = asks_for_instances(on_live, results) and not asks_for_instances(changed, results)
            return on_live if is_on_live else changed
    return work


def _plan(work: TuneWork, instances: list[Instance] | None, optimisers: OfferedOptimisers) -> Plan:
    method = work.methods[NOW]
    vary: dict[str, list[Any]] = {}
    if work.varied[0].parameter == PINS:
        methods = list(work.pins.values())
        if len(methods) < 2:
            raise InputError("Pin two runs or more in the Live view to compare them here.")
    else:
        methods = [method]
        vary = {
            axis.parameter: values_of(axis, method, optimisers) for axis in work.varied if axis.parameter != NOTHING
        }
    limits.check(math.prod(len(set(values)) for values in vary.values()), MOST_SETTINGS, "settings to chart")

    # Of what can vary, only these decide whether a run uses random numbers.
    choices = [{name: value} for name in ("optimiser", "order") for value in vary.get(name, [])]
    is_random = any(each.replace(**choice).is_random for each in methods for choice in choices or [{}])
    if is_random and work.choices["sweep"]["seeds"] > 1:
        vary["seed"] = list(range(work.choices["sweep"]["seeds"]))
    return Plan(instances, methods, vary, limits.PAGE_SWEEP_RUNS)


def instances_to_run_on(work: TuneWork) -> list[Instance]:
    run_on = work.choices["sweep"]
    if run_on["source"] == "live":
        return [work.instance]
    if run_on["source"] in GENERATED:
        return within_limits(generated(run_on["source"], run_on["count"], sizes_in(run_on["n"])))
    if file := work.batches["sweep"].file:
        return file.instances
    raise InputError("Open a zip of instances first, or choose other Instances.")


def _controls_suggested_by(rows: list[Row], functions: Functions) -> Stored:
    """A grid of one or two parameters if the settings make one, and otherwise a pinned run for each setting."""
    seeds = {row.get("seed") for row in rows} - {None}
    one_seed = {"seed": 0} if len(seeds) > 1 and seeds == set(range(len(seeds))) else {}
    first_rows = {setting_key(row if row.get("seed") is None else row | one_seed): None for row in rows}
    settings = [dict(sorted(key)) for key in first_rows]
    run_on = run_on_for(set(map(instance_key, rows))) | {"seeds": len(seeds) if one_seed else 1}

    values = {name: list(dict.fromkeys(each.get(name) for each in settings)) for name in rows[0] if name in settings[0]}
    varied = [name for name in values if len(values[name]) > 1]
    is_full = len(settings) == math.prod(len(values[name]) for name in varied)
    is_grid = len(varied) <= 2 and not {"method", "seed"} & set(varied)
    if not is_grid or (not is_full and len(settings) <= len(PIN_NAMES)):
        return {"runs": dict(zip(PIN_NAMES, settings, strict=False)), "axes": [Axis(PINS), Axis()], "run_on": run_on}
    varied = varied or list(options(method_from(settings[0], functions)))[:1]
    axes = [Axis(name, ", ".join(map(str, values[name]))) for name in varied]
    return {"runs": {NOW: settings[0]}, "axes": [*axes, Axis()][:2], "run_on": run_on}
