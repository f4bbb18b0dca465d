"""The Sweep view: one or two parameters varied over instances and seeds."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pflp.dashboard.tune.axes import NOTHING, PINS, Axis, options, suggested, values_of
from pflp.dashboard.tune.batch_view import GOES_ON, STARTS_ANEW, BatchView
from pflp.dashboard.tune.instances import GENERATED, RunOn, instance_of, sizes_in
from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.methods import NOW, method_from
from pflp.dashboard.tune.planning import asks_for_instances, asks_for_settings, planned, results_in, with_controls_for
from pflp.dashboard.tune.results import Outline, Results
from pflp.dashboard.tune.state import TuneHistory
from pflp.dashboard.tune.study import Study, studied
from pflp.dashboard.tune.sweep_results import SweepResults
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.background import HEAVY, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, choice, text_box
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.style import heading
from pflp.files.source import gunzip
from pflp.lab.plan import Row, Setting
from pflp.lab.sweep_csv import is_sweep
from pflp.lab.sweeping import Sweep
from pflp.model import limits
from pflp.model.instance import Instance
from pflp.search.methods import Method

_VALUES_HELP = "A list such as 10, 30, 70, or a range such as 10:70:20."
_INVITATION = (
    "Choose what to vary and on which instances, then press Run. The method's other parameters come from the sliders. "
    "Results appear here as they arrive. To see a sweep that ran elsewhere, open its CSV file."
)


class SweepView(BatchView):
    name = "sweep"

    def __init__(
        self, history: TuneHistory, sliders: Form, open_in_watch: Callable[[Instance, Method], Awaitable[None]]
    ) -> None:
        super().__init__(history, "Open instances, or a sweep's CSV")
        self._open_in_watch = open_in_watch
        self.axis_forms = [history.form(partial(self._with_axis, index)) for index in range(2)]
        self.run_on_form = history.form(self._with_run_on)
        self.forms = [*self.axis_forms, self.run_on_form, sliders]
        self.controls = stack(*self.axis_forms, heading("Run on"), self.run_on_form, self.upload, self.run_controls)
        self.results_view = SweepResults(history, partial(spawn, self._watch))
        self.layout = self.results_view.layout

    def planned(self, work: TuneWork) -> tuple[Sweep, Outline]:
        return planned(work, self.history.optimisers)

    def outlook(self, results: Results) -> str:
        if not asks_for_settings(self.history.now, results, self.history.optimisers):
            return STARTS_ANEW
        if not asks_for_instances(self.history.now, results):
            return f"To go on from them, choose or open their instances, such as {results.rows[0]['instance'][:60]}."
        return GOES_ON

    def summary_choices(self) -> tuple[str, str]:
        shown = self.history.now.choices["shown"]
        return shown["measure"], shown["size"]

    def summary(self, results: Results, *choices: str) -> Study | None:
        return studied(results, *choices)

    async def with_file(self, name: str, data: bytes) -> TuneWork:
        unpacked = await in_thread(gunzip, data, name, limits.PAGE_BYTES, queue=HEAVY)
        if not is_sweep(unpacked):
            return await super().with_file(name, data)
        results = await in_thread(results_in, unpacked, name, queue=HEAVY)
        parts = await self.summarised(results)
        work = self.history.now.with_batch(self.name, **parts)
        return with_controls_for(work, results, self.history.functions, self.history.optimisers)

    def show(self) -> None:
        work = self.history.now
        first, second = work.varied
        _show_axis(self.axis_forms[0], first, "Vary", options(work.methods[NOW]))
        _show_axis(self.axis_forms[1], second, "And", options(work.methods[NOW], beside=first))
        self.axis_forms[1].visible = first.parameter != PINS
        run_on = work.choices["sweep"]
        names = list(run_on) if run_on["source"] in GENERATED else ["source", "seeds"]
        self.run_on_form.show([RunOn.param[name] for name in names], run_on)
        if self.batch.summary:
            self.results_view.show(self.batch.summary)
        else:
            self.results_view.show_none("Waiting for the first run…" if self.running else _INVITATION)

    def _with_run_on(self, name: str, value: Any) -> TuneWork:
        if name == "n":
            sizes_in(value)  # the form shows why they are refused
        return self.history.now.with_choices("sweep", **{name: value})

    def _with_axis(self, index: int, name: str, value: str) -> TuneWork:
        work = self.history.now
        axes = list(work.varied)
        if name == "parameter":
            axes[index] = suggested(value, work.methods[NOW], self.history.optimisers)
        else:
            axes[index] = Axis(axes[index].parameter, value)
            values_of(axes[index], work.methods[NOW], self.history.optimisers)  # the form shows why they are refused
        return replace(work, axes=(axes[0], axes[1]))

    async def _watch(self, run: Row, setting: Setting) -> None:
        file, results = self.batch.file, self.batch.results
        at_hand = [self.history.now.instance, *(file.instances if file else [])]
        if results and results.sweep:
            at_hand += results.sweep.plan.instances
        try:
            method = method_from(setting, self.history.functions)
            instance = await in_thread(instance_of, run, at_hand, queue=HEAVY)
        except Exception as error:
            self.history.refuse(f"Watch cannot open this run: {explained(error)}")
        else:
            await self._open_in_watch(instance, method)


def _show_axis(form: Form, axis: Axis, label: str, offered: dict[str, str]) -> None:
    parameters = [choice("parameter", label, offered, doc="What to vary.")]
    values = {"parameter": axis.parameter, "values": axis.values}
    if axis.parameter not in (NOTHING, PINS):
        parameters.append(text_box("values", f"Values of {axis.parameter}", doc=_VALUES_HELP))
    form.show(parameters, values)
