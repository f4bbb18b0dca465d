"""The Sweep view: one or two parameters varied over instances and seeds."""

from collections.abc import Callable, Iterable
from typing import Any

from pflp.dashboard.tune.axes import NOTHING, PINS, Axes, Axis
from pflp.dashboard.tune.batch_view import BatchView
from pflp.dashboard.tune.instances import RunOn, generated, instance_of
from pflp.dashboard.tune.keeping import Kept, method_from
from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.results import Results
from pflp.dashboard.tune.runner import Experiment
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.study import Study, planned, studied
from pflp.dashboard.tune.sweep_results import SweepResults
from pflp.dashboard.widgets.background import HEAVY, Job, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, choice, text_box
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.dashboard.widgets.style import heading
from pflp.files.source import gunzip
from pflp.lab.plan import Row, Setting
from pflp.lab.sweep_csv import is_sweep
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.parameters import checked
from pflp.search.methods import Method

_VALUES_HELP = "A list such as 10, 30, 70, or a range such as 10:70:20."
_INVITATION = (
    "Choose what to vary and on which instances, then press Run. The method's other parameters come from the sliders. "
    "Results appear here as they arrive. To see a sweep that ran elsewhere, open its CSV file."
)


class SweepView(BatchView[Study]):
    def __init__(
        self,
        runs: LiveRuns,
        optimisers: OfferedOptimisers,
        open_in_watch: Callable[[Instance, Method], object],
        on_news: Callable[[], object],
    ) -> None:
        super().__init__("Open instances, or a sweep's CSV", on_news)
        self._open_in_watch = open_in_watch
        self._runs = runs
        self._optimisers = optimisers
        self._axes = Axes(runs.methods[NOW], optimisers)
        self._run_on = RunOn()

        self._first_form = Form(lambda name, value: self._set_axis(self._axes.first, name, value))
        self._second_form = Form(lambda name, value: self._set_axis(self._axes.second, name, value))
        self._run_on_form = Form(self._set_run_on)
        self.controls = stack(
            self._first_form, self._second_form, heading("Run on"), self._run_on_form, self.upload, self.run_controls
        )
        self._results = SweepResults(self._chose, lambda run, setting: spawn(self._watch, run, setting), self.refuse)
        self.layout = self._results.layout
        self.update()

    def preparation(self) -> Callable[[], Experiment]:
        instances = self._instances()
        method = self._runs.methods[NOW]
        pins = self._runs.pins()
        axes = self._axes.chosen()
        seeds = self._run_on.seeds
        return lambda: planned(instances, method, pins, axes, seeds, self._optimisers)

    def summarise(self, results: Results) -> Study | None:
        chosen = self._results.chosen
        return studied(results, chosen["measure"], chosen["size"])

    def choices(self) -> Kept:
        run_on = {name: getattr(self._run_on, name) for name in RunOn.param if name != "name"}
        return {"axes": self._axes.kept(), "run_on": run_on, "shown": dict(self._results.chosen)}

    def restore_choices(self, kept: Kept) -> None:
        self._axes.restore(kept["axes"])
        for name in self.choices()["run_on"]:
            setattr(self._run_on, name, checked(RunOn.param[name], kept["run_on"][name], on_page=True))
        self._results.restore(kept["shown"])

    async def open_file(self, name: str, data: bytes, job: Job) -> None:
        results = await in_thread(_results_in, name, data, queue=HEAVY)
        if results is None:
            await super().open_file(name, data, job)
        elif job.wanted:
            await self.runner.open(results, name)

    def use_upload(self) -> None:
        self._run_on.source = "uploaded"

    def show(self) -> None:
        self._axes.fit(self._runs.methods[NOW])
        self._show_axis(self._first_form, self._axes.first, "Vary")
        self._show_axis(self._second_form, self._axes.second, "And")
        self._second_form.visible = self._axes.first.parameter != PINS
        self._run_on_form.show(self._run_on.parameters_in_use(), self._run_on.param.values())

        runner = self.runner
        if runner.summary:
            self._results.show(runner.summary)
        else:
            self._results.show_none("Waiting for the first run…" if runner.running else _INVITATION)

    def _chose(self, needs_summary: bool) -> None:
        if needs_summary:
            spawn(self.runner.update_summary)
        else:
            self.update()

    async def _watch(self, run: Row, setting: Setting) -> None:
        try:
            method = method_from(setting, self._runs.functions)
            at_hand = [*self.runner.instances, *self.uploaded, self._runs.instance]
            instance = await in_thread(instance_of, run, at_hand, queue=HEAVY)
        except Exception as error:
            self.refuse(f"Watch cannot open this run: {explained(error)}")
            return
        self.refuse("")
        self._open_in_watch(instance, method)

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
        self.update()

    def _set_run_on(self, name: str, value: Any) -> None:
        setattr(self._run_on, name, value)
        self.update()


def _results_in(name: str, data: bytes) -> Results | None:
    """None if the file is not a sweep's CSV."""
    data = gunzip(data, name, limits.PAGE_BYTES)
    if not is_sweep(data):
        return None
    results = Results.from_csv(data, name)
    if not results.rows:
        raise InputError(f"{name}: this sweep has no finished run yet")
    return results
