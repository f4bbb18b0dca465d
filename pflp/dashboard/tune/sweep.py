"""The Sweep view: one or two parameters varied over instances and seeds."""

from collections.abc import Callable
from typing import Any

from pflp.dashboard.tune.batch import BatchView
from pflp.dashboard.tune.charts import Effect, Front, HeatMap, number
from pflp.dashboard.tune.runs import NOW, LiveRuns, title
from pflp.dashboard.tune.study import MEASURES, PINS, Axes, Findings, Study, Subjects, generated
from pflp.dashboard.widgets.background import spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.markup import (
    Html,
    Markup,
    button,
    chart_pane,
    main_area,
    redraw,
    select,
    side_by_side,
    stack,
    table,
    tag,
)  # fmt: skip
from pflp.dashboard.widgets.style import heading
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.search.methods import Method

_MOST_LISTED = 100  # settings, and instances to open
_EMPTY = (
    "Choose what to vary and on which instances, then press Run. The method's other parameters come from the sliders. "
    "Results appear here as they arrive."
)


class SweepView(BatchView):
    def __init__(self, runs: LiveRuns, watch: Callable[[Instance, Method], object]) -> None:
        super().__init__("Open or drop a zip of instances")
        self._runs, self._watch = runs, watch
        self._axes, self._subjects = Axes(runs.methods[NOW]), Subjects()
        self._chosen, self._drawn = {"measure": "f", "a": "", "b": "", "instance": "0"}, None
        self._vary, self._form = Markup(self._edit), Form(self._set, self.refuse)
        self.controls = stack(self._vary, heading("Run on"), self._form, self.upload, self.runner)

        self._effect, self._heat, self._front = Effect(), HeatMap(), Front()
        self._panes = [chart_pane(chart.figure) for chart in (self._effect, self._heat, self._front)]
        self._panes[1].visible = False
        self._charts = side_by_side(*self._panes, share=3, least=200, narrowest=320)
        self._results = Markup(
            self._choose, sizing_mode="stretch_both", styles={"flex": "2 1 0", "min-height": "220px"}
        )
        self.layout = main_area(self._charts, self._results)
        self.update()

    def job(self) -> Callable[[], Study]:
        source, count, n, seeds = (getattr(self._subjects, name) for name in ("source", "count", "n", "seeds"))
        if source == "uploaded" and not self.instances:
            raise InputError("Open a zip of instances first, or choose other instances.")
        given = {"live": [self._runs.instance], "uploaded": self.instances}
        instances = given[source] if source in given else generated(source, count, n)
        method, pins, axes = self._runs.methods[NOW], self._runs.pins(), self._axes.chosen()
        return lambda: Study(instances, method, pins, axes, seeds)

    def digest(self, job: Study) -> Findings | None:
        return job.findings(self._chosen["measure"])

    def use_upload(self) -> None:
        self._subjects.source = "uploaded"

    def show(self) -> None:
        self._axes.fit(self._runs.methods[NOW])
        self._vary.show(*(self._axis(i) for i in range(1 if self._axes.names[0] == PINS else 2)))
        self._form.show([self._subjects.param[name] for name in self._subjects.used()], self._subjects.param.values())
        study, findings = self.batch.job, self.batch.findings
        self._charts.visible = findings is not None
        if findings is None:
            self._results.show(tag("p", "Waiting for the first run…" if self.batch.running else _EMPTY, css="empty"))
            return
        self._results.show(*self._comparison(study, findings))
        if findings is not self._drawn:
            self._drawn = findings
            redraw(lambda: self._draw(study, findings), *self._panes)

    def _axis(self, i: int) -> Html:
        name, label = self._axes.names[i], ("Vary", "And")[i]
        choice = select(label, f"axis{i}", self._axes.options(i), name, title="What to vary.")
        values = tag(
            "input", type="text", name=f"values{i}", value=self._axes.texts[i], aria_label=f"Values of {name}",
            title="A list such as 10, 30, 70, or a range such as 10:70:20.", hidden="" if name in ("", PINS) else None,
        )  # fmt: skip
        return tag("div", tag("div", choice, css="field"), values, style="display: grid; gap: 4px")

    def _comparison(self, study: Study, findings: Findings) -> list[Html]:
        settings, measure = findings.settings, findings.measure
        listed = settings if len(settings) <= _MOST_LISTED else settings.nsmallest(_MOST_LISTED, "mean")
        names = listed["name"].tolist()
        a, b = (self._chosen[key] if self._chosen[key] in names else names[i] for key, i in (("a", 0), ("b", -1)))
        instances = {str(i): each.name for i, each in enumerate(study.sweep.plan.instances[:_MOST_LISTED])}
        opened = self._chosen["instance"] if self._chosen["instance"] in instances else "0"
        narrow = {"style": "max-width: 220px"}
        choices = (
            tag("span", select("Measure ", "measure", MEASURES, self._chosen["measure"])),
            tag("span", select("Compare ", "a", names, a, **narrow)),
            tag("span", select("with ", "b", names, b, **narrow), css="grow"),
            tag("span", select("Open runs on ", "instance", instances, opened, **narrow)),
        )
        rows = (
            [
                f"{row.name}: {title(study.method(row.name))}" if study.axes == [PINS] else row.name,
                number(row.f), number(row.c), number(row.seconds),
                f"{number(row.low)} to {number(row.high)}" if row.count > 1 else "–", row.count, "◆" * row.on_front,
                button("Open in Watch", "watch", row.name, aria_label=f"Open in Watch: {row.name}"),
            ]
            for row in listed.itertuples()
        )  # fmt: skip
        first = "Setting" if listed is settings else f"The best {_MOST_LISTED} settings"
        headings = [
            first,
            "mean f",
            "mean c",
            "seconds",
            f"95 % interval of {measure}",
            f"{findings.unit}s",
            "Pareto",
            "",
        ]
        return [
            tag("div", *choices, css="row", style="column-gap: 12px"),
            tag("p", findings.verdict(a, b), " ", tag("span", study.note, css="muted"), css="verdict"),
            table("Settings", headings, rows),
        ]

    def _draw(self, study: Study, findings: Findings) -> None:
        rows, measure = findings.settings, findings.measure
        tips = [f"{r.name}: f {number(r.f)}, c {number(r.c)}, {number(r.seconds)} s" for r in rows.itertuples()]
        rows = rows.assign(tip=tips)
        self._panes[0].visible, self._panes[1].visible = len(study.axes) == 1, len(study.axes) == 2
        if len(study.axes) == 2:
            self._heat.show(rows, study.axes[0], study.axes[1], measure)
            rows["name"] = rows["x"].astype(str) + ", " + rows["y"].astype(str)  # full names would collide
        else:
            self._effect.show(rows, "pinned run" if study.axes == [PINS] else study.axes[0], measure)
        self._front.show(rows, "c" if measure == "c" else "f")

    def _edit(self, name: str, value: str) -> None:
        if name in ("axis0", "axis1"):
            self._axes.choose(int(name[-1]), value)
        elif name in ("values0", "values1"):
            self._axes.texts[int(name[-1])] = value
        self.show()

    def _set(self, name: str, value: Any) -> None:
        setattr(self._subjects, name, value)
        self.show()

    def _choose(self, name: str, value: str) -> None:
        study, findings = self.batch.job, self.batch.findings
        if name == "watch" and findings and value in findings.settings.index:
            instances = {str(i): each for i, each in enumerate(study.sweep.plan.instances)}
            self._watch(instances.get(self._chosen["instance"], instances["0"]), study.method(value))
        elif name == "measure" and value in MEASURES:
            self._chosen[name] = value
            spawn(self.batch.refresh)
        elif name in ("a", "b", "instance"):
            self._chosen[name] = value
            self.show()
