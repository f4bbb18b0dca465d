"""A sweep's charts side by side, each with its downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from pflp.dashboard.tune.charts import BokehChart
from pflp.dashboard.tune.layout import change_models, chart_pane, side_by_side
from pflp.dashboard.tune.state import CatchUp
from pflp.dashboard.tune.study import Study
from pflp.dashboard.tune.sweep_charts import ChoiceChart, CurveChart, HeatMap, ParetoChart, SizeChart
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.markup import Markup, button, tag
from pflp.plots.sweep_charts import effect_kind
from pflp.plots.sweep_figures import sweep_figure

_FORMATS = ("svg", "pdf")
_TITLES = {"effect": "the means", "size": "the means against n", "pareto": "the Pareto front"}
_EFFECT_CHARTS: dict[str, Callable[[], BokehChart]] = {"curve": CurveChart, "choices": ChoiceChart, "heat map": HeatMap}


class ChartRow:
    """Building and sending a figure holds up every visitor, so each comes on its own, and only once it is needed."""

    def __init__(self, on_error: Callable[[Exception], object]) -> None:
        self._on_error = on_error
        self._study: Study | None = None
        self._plotting = CatchUp(self._build_and_plot)
        self._naming = CatchUp(self._place_names)
        self._makers: dict[str, Callable[[], BokehChart]] = {
            **_EFFECT_CHARTS,
            "size": SizeChart,
            "pareto": partial(ParetoChart, self._naming.start),
        }
        self._charts: dict[str, Any] = {}  # by kind, those that are on the page
        self._panes: dict[str, pn.pane.Bokeh] = {}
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
        self._plotting.start()

    async def _build_and_plot(self) -> None:
        study = self._study
        assert study
        needed = [effect_kind(study.findings), "pareto", *([] if study.against_n is None else ["size"])]
        for kind in needed:
            if kind not in self._charts:
                self._add(kind, await in_thread(self._makers[kind]))
        self._change(partial(self._plot, study))

    def _add(self, kind: str, chart: BokehChart) -> None:
        self._charts[kind] = chart
        self._panes[kind] = chart_pane(chart.figure)
        column = "effect" if kind in _EFFECT_CHARTS else kind
        self._columns[column].insert(0, self._panes[kind])

    def _change(self, change: Callable[[], object]) -> None:
        change_models(change, *self._panes.values())

    def _plot(self, study: Study) -> None:
        effect = effect_kind(study.findings)
        for kind in self._charts.keys() & _EFFECT_CHARTS:
            self._charts[kind].figure.visible = kind == effect  # a pane loses track of its own `visible`
        self._charts[effect].show(study.findings)
        if study.against_n is not None:
            self._charts["size"].show(study.findings, study.against_n)
        self._charts["pareto"].show(study.findings)
        self._naming.start()

    async def _place_names(self) -> None:
        pareto = self._charts["pareto"]
        try:
            if placing := pareto.placing():
                self._change(partial(pareto.show_names, *await in_thread(placing)))
        except Exception as error:
            self._on_error(error)

    def _clicked(self, kind: str, chart: str) -> None:
        if kind in _FORMATS and chart in _TITLES and self._study:
            spawn(self._save, self._study, chart, kind)

    async def _save(self, study: Study, chart: str, kind: str) -> None:
        try:
            data = await in_thread(_figure_file, study, chart, kind)
        except Exception as error:
            self._on_error(error)
            return
        size = study.findings.size
        of_size = f"-n{size.n}" if size and chart != "size" else ""
        self._captions[chart].download(f"sweep-{chart}-{study.findings.measure}{of_size}.{kind}", data)


def _figure_file(study: Study, chart: str, kind: str) -> bytes:
    return sweep_figure(study.on_paper(), chart, study.findings.measure, [study.findings.size]).to_bytes(kind)
