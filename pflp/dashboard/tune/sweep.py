"""The Sweep view: one or two parameters varied over instances and seeds."""

from collections.abc import Callable, Iterable
from typing import Any

from pflp.dashboard.tune.axes import NOTHING, PINS, Axes, Axis
from pflp.dashboard.tune.batch_view import BatchView
from pflp.dashboard.tune.instances import RunOn, generated
from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.study import Findings, Study
from pflp.dashboard.tune.sweep_results import SweepResults
from pflp.dashboard.widgets.background import spawn
from pflp.dashboard.widgets.forms import Form, choice, text_box
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.dashboard.widgets.style import heading
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.methods import Method

_VALUES_HELP = "A list such as 10, 30, 70, or a range such as 10:70:20."
_INVITATION = (
    "Choose what to vary and on which instances, then press Run. The method's other parameters come from the sliders. "
    "Results appear here as they arrive."
)


class SweepView(BatchView[Study, Findings]):
    def __init__(
        self, runs: LiveRuns, optimisers: OfferedOptimisers, open_in_watch: Callable[[Instance, Method], object]
    ) -> None:
        super().__init__("Open or drop a zip of instances")
        self._runs = runs
        self._optimisers = optimisers
        self._axes = Axes(runs.methods[NOW], optimisers)
        self._run_on = RunOn()

        self._first_form = Form(lambda name, value: self._set_axis(self._axes.first, name, value), self.refuse)
        self._second_form = Form(lambda name, value: self._set_axis(self._axes.second, name, value), self.refuse)
        self._run_on_form = Form(self._set_run_on, self.refuse)
        self.controls = stack(
            self._first_form, self._second_form, heading("Run on"), self._run_on_form, self.upload, self.run_controls
        )
        self._results = SweepResults(lambda: spawn(self.runner.update_summary), open_in_watch, self.refuse)
        self.layout = self._results.layout
        self.update()

    def preparation(self) -> Callable[[], Study]:
        instances = self._instances()
        method = self._runs.methods[NOW]
        pins = self._runs.pins()
        axes = self._axes.chosen()
        seeds = self._run_on.seeds
        return lambda: Study(instances, method, pins, axes, seeds, self._optimisers)

    def summarise(self, experiment: Study) -> Findings | None:
        return experiment.findings(self._results.measure)

    def use_upload(self) -> None:
        self._run_on.source = "uploaded"

    def show(self) -> None:
        self._axes.fit(self._runs.methods[NOW])
        self._show_axis(self._first_form, self._axes.first, "Vary")
        self._show_axis(self._second_form, self._axes.second, "And")
        self._second_form.visible = self._axes.first.parameter != PINS
        self._run_on_form.show(self._run_on.parameters_in_use(), self._run_on.param.values())

        runner = self.runner
        if runner.experiment and runner.summary:
            self._results.show(runner.experiment, runner.summary)
        else:
            self._results.show_none("Waiting for the first run…" if runner.running else _INVITATION)

    def _instances(self) -> Iterable[Instance]:
        source = self._run_on.source
        if source == "live":
            return [self._runs.instance]
        if source != "uploaded":
            return generated(source, self._run_on.count, self._run_on.n)
        if not self.uploaded:
            raise InputError("Open a zip of instances first, or choose other instances.")
        return self.uploaded

    def _show_axis(self, form: Form, axis: Axis, label: str) -> None:
        parameters = [choice("parameter", label, self._axes.options(axis), doc="What to vary.")]
        if axis.parameter not in (NOTHING, PINS):
            parameters.append(text_box("values", f"Values of {axis.parameter}", doc=_VALUES_HELP))
        form.show(parameters, {"parameter": axis.parameter, "values": axis.values})

    def _set_axis(self, axis: Axis, name: str, value: str) -> None:
        if name == "parameter":
            self._axes.choose(axis, value)
        else:
            axis.values = value
        self.show()

    def _set_run_on(self, name: str, value: Any) -> None:
        setattr(self._run_on, name, value)
        self.show()
