"""A sweep's results: its charts, the comparison of two settings, and a table of all."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pflp.dashboard.tune.charts import mean_text
from pflp.dashboard.tune.layout import SNUG, change_models, chart_pane, line, main_area, side_by_side
from pflp.dashboard.tune.runs import title
from pflp.dashboard.tune.study import MEASURES, Findings, Study, quality_measure
from pflp.dashboard.tune.sweep_charts import EffectChart, HeatMap, ParetoChart
from pflp.dashboard.widgets.forms import Form, choice
from pflp.dashboard.widgets.markup import Html, Markup, button, table, tag
from pflp.model.instance import Instance
from pflp.search.methods import Method

_MOST_LISTED = 100  # settings, and instances to open


class SweepResults:
    """`on_measure()` is called when the visitor has chosen another `measure`, which needs new findings."""

    def __init__(
        self,
        on_measure: Callable[[], object],
        open_in_watch: Callable[[Instance, Method], object],
        on_error: Callable[[str], object],
    ) -> None:
        self.measure = "f"
        self._on_measure = on_measure
        self._open_in_watch = open_in_watch
        self._shown: tuple[Study, Findings] | None = None
        self._compared = {"a": "", "b": ""}
        self._instance_index = 0

        self._effect = EffectChart()
        self._heat_map = HeatMap()
        self._pareto = ParetoChart()
        self._effect_pane = chart_pane(self._effect.figure)
        self._heat_map_pane = chart_pane(self._heat_map.figure)
        self._heat_map_pane.visible = False
        self._panes = [self._effect_pane, self._heat_map_pane, chart_pane(self._pareto.figure)]
        self._charts = side_by_side(*self._panes, share=3, min_height=200, min_width=320)

        self._comparison_form = Form(self._choose, on_error, inline=True)
        self._instance_form = Form(self._choose, on_error, inline=True, **SNUG)
        self._choices = line(self._comparison_form, self._instance_form)
        self._text = Markup(self._clicked, sizing_mode="stretch_both", styles={"flex": "2 1 0", "min-height": "190px"})
        self.layout = main_area(self._charts, self._choices, self._text)

    def show_none(self, reason: str) -> None:
        self._shown = None
        self._charts.visible = self._choices.visible = False
        self._text.show(tag("p", reason, css="empty"))

    def show(self, study: Study, findings: Findings) -> None:
        if self._shown is None or findings is not self._shown[1]:
            change_models(lambda: self._plot(study, findings), *self._panes)
        self._shown = study, findings
        self._charts.visible = self._choices.visible = True

        listed = findings.settings
        if len(listed) > _MOST_LISTED:
            listed = listed.nsmallest(_MOST_LISTED, "mean")
        names = listed["name"].tolist()
        a = self._compared["a"] if self._compared["a"] in names else names[0]
        b = self._compared["b"] if self._compared["b"] in names else names[-1]
        self._comparison_form.show(
            [choice("measure", "Measure", MEASURES), choice("a", "Compare", names), choice("b", "with", names)],
            {"measure": self.measure, "a": a, "b": b},
        )

        instances = [instance.name for instance in study.sweep.plan.instances[:_MOST_LISTED]]
        if self._instance_index >= len(instances):
            self._instance_index = 0
        self._instance_form.show(
            [choice("instance", "Open runs on", dict(enumerate(instances)))], {"instance": self._instance_index}
        )

        verdict = tag("p", findings.verdict(a, b), " ", tag("span", study.note, css="muted"), css="verdict")
        self._text.show(verdict, _settings_table(study, findings, listed))

    def _plot(self, study: Study, findings: Findings) -> None:
        rows = findings.settings.assign(tip=[_tip(row) for row in findings.settings.itertuples()])
        has_two_axes = len(study.axes) == 2
        self._effect_pane.visible = not has_two_axes
        self._heat_map_pane.visible = has_two_axes
        if has_two_axes:
            x_label, y_label = study.axes
            self._heat_map.show(rows, x_label, y_label, findings.measure)
            rows["name"] = rows["x"].astype(str) + ", " + rows["y"].astype(str)  # full names would collide
        else:
            self._effect.show(rows, "pinned run" if study.compares_pins else study.axes[0], findings.measure)
        self._pareto.show(rows, quality_measure(findings.measure))

    def _choose(self, name: str, value: Any) -> None:
        if name == "measure":
            self.measure = value
            self._on_measure()
        elif name == "instance":
            self._instance_index = value
        elif self._shown:
            self._compared[name] = value
            self.show(*self._shown)

    def _clicked(self, action: str, setting_name: str) -> None:
        if action != "watch" or self._shown is None:
            return
        study, findings = self._shown
        if setting_name in findings.settings.index:
            self._open_in_watch(study.sweep.plan.instances[self._instance_index], study.method(setting_name))


def _tip(row: Any) -> str:
    return f"{row.name}: f {mean_text(row.f)}, c {mean_text(row.c)}, {mean_text(row.seconds)} s"


def _settings_table(study: Study, findings: Findings, listed: pd.DataFrame) -> Html:
    headings = [
        "Setting" if len(listed) == len(findings.settings) else f"The best {_MOST_LISTED} settings",
        "mean f",
        "mean c",
        "seconds",
        f"95 % interval of {findings.measure}",
        f"{findings.unit}s",
        "Pareto",
        "",
    ]
    return table("Settings", headings, [_cells(study, row) for row in listed.itertuples()])


def _cells(study: Study, row: Any) -> list[Any]:
    return [
        f"{row.name}: {title(study.method(row.name))}" if study.compares_pins else row.name,
        mean_text(row.f),
        mean_text(row.c),
        mean_text(row.seconds),
        f"{mean_text(row.low)} to {mean_text(row.high)}" if row.count > 1 else "–",
        row.count,
        "◆" if row.on_front else "",
        button("Open in Watch", "watch", row.name, aria_label=f"Open in Watch: {row.name}"),
    ]
