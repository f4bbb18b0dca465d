"""The Tune tab's work from what a browser has stored of it, which is checked like any input."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pflp.dashboard.tune.axes import Axis
from pflp.dashboard.tune.instances import InstanceFile, RunOn, sizes_in
from pflp.dashboard.tune.methods import NAMES, NOW, Functions, method_from
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.work import BATCH_VIEWS, FROM_WATCH, TABLE1_SOURCES, VERSION, VIEWS, X_AXES, TuneWork
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.stored import Stored, file_from_text, one_of, refusing_damage, text, version_of
from pflp.files.examples import EXAMPLES, example
from pflp.files.source import gunzip
from pflp.lab.runs import PARAMETERS, read_rows
from pflp.model import limits


def restored(work: TuneWork, stored: Stored, functions: Functions) -> tuple[TuneWork, list[str]]:
    """`work` with what was stored, and a line for each piece that is damaged. The other pieces still come back."""
    version_of(stored, VERSION)
    complaints = []

    def take(what: str, read: Callable[[TuneWork, Any], TuneWork], piece: Any) -> None:
        nonlocal work
        try:
            with refusing_damage():
                work = work if piece is None else read(work, piece)
        except Exception as error:
            complaints.append(f"{what} could not be restored: {explained(error)}")

    def with_run(name: str, work: TuneWork, setting: Stored) -> TuneWork:
        return work.with_methods({**work.methods, name: method_from(setting, functions)})

    match stored.get("tab"):
        case {"runs": dict(runs)}:
            work = work.with_methods({NOW: work.methods[NOW]})
            for name in [name for name in runs if name in NAMES]:
                take(f"The run {name}", partial(with_run, name), runs[name])
        case _:
            complaints.append("The pinned runs could not be restored: they are damaged.")
    take("Tune's settings", _with_live, stored.get("tab"))
    take("The sweep's settings", with_sweep_choices, stored.get("sweep_choices"))
    take("The result of tuning", _with_tuned, stored.get("tuned"))
    take("Table 1's instances", _with_table1_choices, stored.get("table1_choices"))
    for view in BATCH_VIEWS:
        take("The uploaded file", partial(_with_file, view), stored.get(f"{view}_file"))
        take("The finished runs", partial(_with_results, view), stored.get(f"{view}_runs"))
    return work, complaints


def with_sweep_choices(work: TuneWork, stored: Stored) -> TuneWork:
    first, second = (Axis(text(parameter), text(values)) for parameter, values in stored["axes"])
    shown = {name: text(stored["shown"][name]) for name in work.choices["shown"]}
    run_on = RunOn(**stored["run_on"] | {"n": str(stored["run_on"]["n"])})  # version 1 has a number there
    sizes_in(run_on.n)
    work = work.with_choices("sweep", **run_on.settings()).with_choices("shown", **shown)
    return replace(work, axes=(first, second))


def _with_live(work: TuneWork, tab: Stored) -> TuneWork:
    allowed = {"left": NAMES, "right": NAMES, "against": tuple(X_AXES)}
    work = work.with_choices("live", **{name: one_of(tab["live"][name], allowed[name]) for name in allowed})
    work = work.with_choices("live", differences=tab["live"].get("differences") is True)
    source = one_of(tab["source"], [FROM_WATCH, *EXAMPLES])
    if source != FROM_WATCH:
        work = work.with_instance(example(source), source)
    return replace(work, view=one_of(tab["view"], VIEWS))


def _with_tuned(work: TuneWork, stored: Stored) -> TuneWork:
    name, findings = text(stored["run"]), text(stored["findings"])
    return replace(work, tuned=(name, findings)) if name in work.methods else work


def _with_table1_choices(work: TuneWork, stored: Stored) -> TuneWork:
    return work.with_choices("table1", source=one_of(stored["source"], TABLE1_SOURCES))


def _with_file(view: str, work: TuneWork, stored: Stored) -> TuneWork:
    return work.with_batch(view, file=InstanceFile(text(stored["name"]), file_from_text(stored["data"])))


def _with_results(view: str, work: TuneWork, stored: Stored) -> TuneWork:
    outline = Outline(
        planned=limits.whole(stored["planned"], "the number of runs", 1, limits.SWEEP_RUNS),
        note=text(stored["note"]),
        axes=list(dict.fromkeys(one_of(name, PARAMETERS) for name in stored["axes"])),
        pins={one_of(name, NAMES): dict(setting) for name, setting in stored["pins"].items()},
        controls=dict(stored.get("controls", {})),
        file=text(stored.get("file", "")),
    )
    data = gunzip(file_from_text(stored["csv"]), "their file", limits.PAGE_BYTES)
    return work.with_batch(view, results=Results(read_rows(data, "their file", limits.PAGE_OPENED_RUNS), outline))
