"""A sweep's charts side by side, each with its downloads."""

from collections.abc import Callable
from functools import partial

import panel as pn

from pflp.dashboard.tune.layout import change_models, chart_pane, side_by_side
from pflp.dashboard.tune.study import Study
from pflp.dashboard.tune.sweep_charts import ChoiceChart, CurveChart, HeatMap, ParetoChart, SizeChart
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.markup import Markup, button, tag
from pflp.dashboard.widgets.messages import explained
from pflp.lab.findings import Comparison
from pflp.plots.sweep_charts import effect_kind
from pflp.plots.sweep_figures import sweep_figure

_FORMATS = ("svg", "pdf")
_TITLES = {"effect": "the means", "size": "the means against n", "pareto": "the Pareto front"}


class ChartRow:
    def __init__(self, on_error: Callable[[str], object]) -> None:
        self._on_error = on_error
        self._study: Study | None = None
        self._needs_names = False
        self._is_naming = False

        self._effects: dict[str, CurveChart | ChoiceChart | HeatMap] = {
            "curve": CurveChart(),
            "choices": ChoiceChart(),
            "heat map": HeatMap(),
        }
        self._size = SizeChart()
        self._pareto = ParetoChart(self._name_the_front)
        self._effect_panes = {kind: chart_pane(chart.figure) for kind, chart in self._effects.items()}
        self._size_pane = chart_pane(self._size.figure)
        self._pareto_pane = chart_pane(self._pareto.figure)
        self._panes: list[pn.pane.Bokeh] = []  # those that are on the page
        self._captions = {chart: Markup(self._clicked, styles={"flex": "none"}) for chart in _TITLES}
        self._columns = {
            chart: pn.Column(caption, sizing_mode="stretch_both", styles={"min-width": "0"})
            for chart, caption in self._captions.items()
        }
        self.layout = side_by_side(*self._columns.values(), share=3, min_height=230, min_width=250)

    def show(self, study: Study) -> None:
        if study is self._study:
            return
        self._study = study
        self._columns["size"].visible = study.against_n is not None
        for chart, caption in self._captions.items():
            scope = "" if chart == "size" else study.findings.scope
            buttons = [
                button(each.upper(), each, chart, aria_label=f"Save {_TITLES[chart]} as {each.upper()}")
                for each in _FORMATS
            ]
            caption.show(tag("div", tag("span", scope, css="muted"), *buttons, css="row under-chart"))
        self._add("effect", self._effect_panes[effect_kind(study.findings)])
        self._add("pareto", self._pareto_pane)
        if study.against_n is not None:
            self._add("size", self._size_pane)
        change_models(lambda: self._plot(study), *self._panes)

    def _add(self, chart: str, pane: pn.pane.Bokeh) -> None:
        """Sending a figure holds up every visitor, so each is put on the page only once it is needed."""
        if pane not in self._panes:
            self._panes.append(pane)
            self._columns[chart].insert(0, pane)

    def _plot(self, study: Study) -> None:
        kind = effect_kind(study.findings)
        for each, pane in self._effect_panes.items():
            pane.visible = each == kind
        self._effects[kind].show(study.findings)
        if study.against_n is not None:
            self._size.show(study.findings, study.against_n)
        self._pareto.show(study.findings)
        self._name_the_front()

    def _name_the_front(self) -> None:
        self._needs_names = True
        if not self._is_naming:
            self._is_naming = True
            spawn(self._place_names)

    async def _place_names(self) -> None:
        """One placing at a time, and then another if the chart has changed meanwhile."""
        try:
            while self._needs_names and (placing := self._pareto.placing()):
                self._needs_names = False
                front, names = await in_thread(placing)
                change_models(partial(self._pareto.show_names, front, names), *self._panes)
        except Exception as error:
            self._on_error(explained(error))
        finally:
            self._is_naming = False

    def _clicked(self, kind: str, chart: str) -> None:
        if kind in _FORMATS and chart in _TITLES and self._study:
            spawn(self._save, self._study, chart, kind)

    async def _save(self, study: Study, chart: str, kind: str) -> None:
        try:
            data = await in_thread(_figure_file, study, chart, kind)
        except Exception as error:
            self._on_error(explained(error))
            return
        size = study.findings.size
        of_size = f"-n{size.n}" if size and chart != "size" else ""
        self._captions[chart].download(f"sweep-{chart}-{study.findings.measure}{of_size}.{kind}", data)


def _figure_file(study: Study, chart: str, kind: str) -> bytes:
    """Pinned runs go by their settings here, since their letters mean nothing on paper."""
    comparison = Comparison(study.results.table, study.results.outline.axes)
    return sweep_figure(comparison, chart, study.findings.measure, [study.findings.size]).to_bytes(kind)
