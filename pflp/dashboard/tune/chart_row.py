"""A sweep's charts side by side, each with its downloads."""

from collections.abc import Callable

from pflp.dashboard.tune.charts import NAME_SIZE, ChartFigure
from pflp.dashboard.tune.layout import change_models, chart_pane, over_a_line, side_by_side
from pflp.dashboard.tune.state import CatchUp
from pflp.dashboard.tune.study import Study
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.markup import Html, Markup, button, tag
from pflp.plots.front_names import PlotArea
from pflp.plots.sweep_charts import LayeredChart, against_n, against_work, effect, pareto

FORMATS = ("svg", "pdf")
_TITLES = {
    "effect": "the means",
    "work": "the means against work",
    "pareto": "the Pareto front",
    "size": "the means against n",
}
_LEGEND_LINE = 0.05  # of the height that the lines take


class ChartRow:
    def __init__(self, on_error: Callable[[Exception], object]) -> None:
        self._on_error = on_error
        self._study: Study | None = None
        self._drawn: Study | None = None
        self._area = {"inner_width": 0, "inner_height": 0}  # of the Pareto chart, once the browser has told it
        self._drawing = CatchUp(self._draw, on_error)
        self.figures = {chart: ChartFigure(chart) for chart in _TITLES}
        for side in self._area:
            self.figures["pareto"].figure.on_change(side, self._note_area)
        self._panes = {chart: chart_pane(each.figure) for chart, each in self.figures.items()}
        self._captions = {chart: Markup(self._clicked, styles={"flex": "none"}) for chart in _TITLES}
        self._columns = {chart: over_a_line(self._panes[chart], self._captions[chart]) for chart in _TITLES}
        self.layout = side_by_side(*self._columns.values(), share=3, min_height=230, min_width=250)

    def show(self, study: Study) -> None:
        if study is not self._study:
            self._study = study
            self._drawing.start()

    async def _draw(self) -> None:
        if study := self._study:
            width, height = self._area.values()
            area = PlotArea(width, height, NAME_SIZE) if min(width, height) > 0 else None
            charts = await in_thread(_charts, study, area, study is not self._drawn)
            self._drawn = study
            change_models(lambda: self._fill(study, charts), *self._panes.values())

    def _fill(self, study: Study, charts: dict[str, LayeredChart]) -> None:
        self._columns["size"].visible = study.against_n is not None
        self._columns["work"].visible = study.against_work is not None
        for chart, description in charts.items():
            self.figures[chart].show(description)
            scope = "" if chart == "size" else study.findings.scope
            buttons = save_buttons(chart, _TITLES[chart])
            self._captions[chart].show(tag("div", tag("span", scope, css="muted"), *buttons, css="row under-chart"))

    def _note_area(self, side: str, _old: int, length: int) -> None:
        self._area[side] = length
        self._drawing.start()

    def _clicked(self, kind: str, chart: str) -> None:
        if kind in FORMATS and chart in _TITLES and self._study:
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


def save_buttons(chart: str, title: str) -> list[Html]:
    return [button(each.upper(), each, chart, aria_label=f"Save {title} as {each.upper()}") for each in FORMATS]


def _charts(study: Study, area: PlotArea | None, is_new: bool) -> dict[str, LayeredChart]:
    """Only the Pareto chart depends on its size."""
    findings = study.findings
    styles = study.styles(study.comparison)
    charts = {"pareto": pareto(findings, area)}
    if is_new:
        charts["effect"] = effect(findings)
    if is_new and study.against_n is not None:
        charts["size"] = against_n(findings, study.against_n, styles, _LEGEND_LINE)
    if is_new and study.against_work:
        charts["work"] = against_work(findings, study.against_work, styles)
    return charts


def _figure_file(study: Study, chart: str, kind: str) -> bytes:
    from pflp.plots.sweep_figures import sweep_figure  # it takes a second to load, and few visitors need it

    comparison = study.on_paper()
    figure = sweep_figure(comparison, chart, study.findings.measure, [study.findings.size], study.styles(comparison))
    return figure.to_bytes(kind)
