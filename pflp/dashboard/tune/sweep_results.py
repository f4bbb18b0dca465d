"""A sweep's results: its charts, the comparison of two settings, and a table of all."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pflp.dashboard.tune.chart_row import ChartRow
from pflp.dashboard.tune.layout import SNUG, line, main_area
from pflp.dashboard.tune.methods import title
from pflp.dashboard.tune.state import TuneHistory
from pflp.dashboard.tune.study import POOLED, Study
from pflp.dashboard.widgets.forms import choice
from pflp.dashboard.widgets.markup import Html, Markup, button, table, tag
from pflp.lab.findings import MEASURES
from pflp.lab.plan import Row, Setting
from pflp.lab.statistics import mean_text
from pflp.plots.scales import compact

_MOST_LISTED = 100  # settings, and instances to open
_MOST_BUDGETS = 3


class SweepResults:
    """`open_in_watch` gets a run on the instance, and the setting."""

    def __init__(self, history: TuneHistory, open_in_watch: Callable[[Row, Setting], object]) -> None:
        self._history = history
        self._open_in_watch = open_in_watch
        self._shown: Study | None = None

        self.charts = ChartRow(history.refuse)
        self.comparison_form = history.form("shown", inline=True)
        self._instance_form = history.form("shown", inline=True, **SNUG)
        self._choices = line(self.comparison_form, self._instance_form)
        self._text = Markup(self._clicked, sizing_mode="stretch_both", styles={"flex": "2 1 0", "min-height": "190px"})
        self.layout = main_area(self.charts.layout, self._choices, self._text)

    def show_none(self, reason: str) -> None:
        self._shown = None
        self._show_charts(False)
        self._text.show(tag("p", reason, css="empty"))

    def show(self, study: Study) -> None:
        self.charts.show(study)
        self._shown = study
        self._show_charts(True)

        findings = study.findings
        listed = findings.ranked.head(_MOST_LISTED)
        names = listed["name"].tolist()
        chosen = self._history.now.choices["shown"]
        a = chosen["a"] if chosen["a"] in names else names[0]
        b = chosen["b"] if chosen["b"] in names else next((name for name in names if name != a), a)
        fields = [
            choice("measure", "Measure", {name: MEASURES[name].name for name in study.measures}),
            choice("a", "Compare", names),
            choice("b", "with", names),
        ]
        if len(study.sizes) > 1:
            fields.insert(0, choice("size", "Size", [*study.sizes, POOLED]))
        size = str(findings.size or POOLED)
        self.comparison_form.show(fields, {"size": size, "measure": findings.measure, "a": a, "b": b})

        instances = {run["fingerprint"]: run["instance"] for run in study.instances[:_MOST_LISTED]}
        self._instance_form.show(
            [choice("instance", "Open runs on", instances)], {"instance": self._run_to_open(study)["fingerprint"]}
        )

        note = tag("span", study.results.outline.note, css="muted")
        verdict = tag("p", tag("b", findings.answer()), " ", findings.verdict(b, a), " ", note, css="verdict")
        remarks = tag("p", _best_by_budget(study)), tag("p", study.fixed, css="muted")
        self._text.show(verdict, *remarks, _settings_table(study, listed))

    def _show_charts(self, visible: bool) -> None:
        grid = self.charts.layout
        grid.visible = self._choices.visible = visible
        grid.styles = grid.styles | {"display": "grid" if visible else "none"}  # this style overrules `visible`

    def _run_to_open(self, study: Study) -> Row:
        offered = study.instances[:_MOST_LISTED]
        chosen = self._history.now.choices["shown"]["instance"]
        return next((run for run in offered if run["fingerprint"] == chosen), offered[0])

    def _clicked(self, action: str, setting_name: str) -> None:
        study = self._shown
        if action == "watch" and study and setting_name in study.settings:
            self._open_in_watch(self._run_to_open(study), study.settings[setting_name])


def _best_by_budget(study: Study) -> str:
    if not study.against_work or len(study.against_work.names) < 2:
        return ""
    leaders = study.against_work.leaders().tail(_MOST_BUDGETS)
    words = [f"{compact(row.work)}, “{row.name}” ({mean_text(row.mean)})" for row in leaders.itertuples()]
    return f"Best within a work of {'; '.join(words)}."


def _columns(study: Study) -> list[str]:
    """The measures, with work even if some is unknown."""
    return [measure for measure in MEASURES if measure in study.findings.settings]


def _settings_table(study: Study, listed: pd.DataFrame) -> Html:
    findings = study.findings
    headings = [
        "Means, the best first" if len(listed) == len(findings.settings) else f"The best {_MOST_LISTED} settings",
        *(MEASURES[measure].name for measure in _columns(study)),
        f"95 % interval of {MEASURES[findings.measure].name}",
        f"{findings.unit}s",
        "Pareto",
        "",
    ]
    return table("Settings", headings, [_cells(study, row) for row in listed.itertuples()])


def _cells(study: Study, row: Any) -> list[Any]:
    measure = study.findings.measure
    name = f"{row.name}: {title(study.settings[row.name])}" if study.results.outline.pins else row.name
    return [
        f"{row.rank}. {name}",
        *(mean_text(getattr(row, each), each) for each in _columns(study)),
        f"{mean_text(row.low, measure)} to {mean_text(row.high, measure)}" if row.count > 1 else "–",
        row.count,
        "◆" if row.on_front else "",
        button("Open in Watch", "watch", row.name, aria_label=f"Open in Watch: {row.name}"),
    ]
