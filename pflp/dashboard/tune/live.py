"""The Live view: the sliders' run beside the pinned ones, as maps, curves and a table."""

from collections.abc import Callable

import numpy as np
from bokeh.models import Column

from pflp.dashboard.tune.descent_chart import Curve, DescentChart
from pflp.dashboard.tune.keeping import Kept, one_of
from pflp.dashboard.tune.layout import SNUG, change_models, chart_pane, line, main_area, side_by_side
from pflp.dashboard.tune.maps import MapPair, Solution
from pflp.dashboard.tune.runs import NAMES, NOW, LiveRuns, Solved, title
from pflp.dashboard.widgets.background import in_thread
from pflp.dashboard.widgets.forms import Form, choice
from pflp.dashboard.widgets.markup import Html, Markup, button, table, tag
from pflp.model.instance import Instance
from pflp.plots import palette

_SIDES = ("left", "right")
_X_AXES = {"work": "work (moves weighed)", "seconds": "time (seconds)"}
_AGAINST = choice("against", "Curves against", _X_AXES)
_COLOURS = dict(zip(NAMES, palette.SERIES, strict=True))
_PENDING = "…"


class LiveView:
    """The table's buttons go to `on_action(name, run)`: "watch", "use" or "unpin". `on_choice()` follows `chosen`."""

    def __init__(
        self,
        runs: LiveRuns,
        on_action: Callable[[str, str], object],
        on_choice: Callable[[], object],
        on_error: Callable[[str], object],
    ) -> None:
        self.chosen = {"left": NOW, "right": "A", "against": "work"}
        self._runs = runs
        self._on_choice = on_choice
        self._plotted_instance: Instance | None = None
        self._plotted_runs: tuple[object, ...] = ()
        self._maps: MapPair | None = None
        self._charts = [DescentChart("f"), DescentChart("c")]
        # The maps go into these later. Panel would send them by another route than their data, which can overtake.
        self._map_holders = [Column(sizing_mode="stretch_both") for _ in _SIDES]
        map_panes = [chart_pane(holder) for holder in self._map_holders]
        chart_panes = [chart_pane(chart.figure) for chart in self._charts]
        self._panes = map_panes + chart_panes

        self._run_forms = {side: Form(self._choose, inline=True, **SNUG) for side in _SIDES}
        self._figures = {side: Markup(sizing_mode=None, align="center", styles={"flex": "none"}) for side in _SIDES}
        self._legend = Markup(align="center")
        self._against_form = Form(self._choose, inline=True, **SNUG)
        self._table = Markup(on_action, styles={"flex": "none"})
        self.layout = main_area(
            side_by_side(*(line(self._run_forms[side], self._figures[side]) for side in _SIDES)),
            side_by_side(*map_panes, share=8, min_height=160),
            line(self._legend, self._against_form),
            side_by_side(*chart_panes, share=5, min_height=150),
            self._table,
        )

    async def build_maps(self) -> None:
        maps = await in_thread(MapPair)

        def place() -> None:
            self._maps = maps
            self._plot()
            for holder, figure in zip(self._map_holders, maps.figures, strict=True):
                holder.children = [figure]

        if not self._runs.closed:
            change_models(place, *self._panes)

    def restore(self, kept: Kept) -> None:
        sides = {side: one_of(kept[side], NAMES) for side in _SIDES}
        self.chosen = sides | {"against": one_of(kept["against"], _X_AXES)}

    def show(self) -> None:
        for side in _SIDES:
            self._show_caption(side)
        self._show_legend()
        self._against_form.show([_AGAINST], self.chosen)
        self._table.show(tag("div", self._runs_table(), css="short"))
        self._plot_if_changed()

    def _plot_if_changed(self) -> None:
        instance = self._runs.instance
        solved = {name: self._runs.solved(name) for name in self._runs.methods}
        runs = (solved, self._sides(), self.chosen["against"])
        if instance is not self._plotted_instance or runs != self._plotted_runs:
            self._plotted_instance = instance
            self._plotted_runs = runs
            change_models(self._plot, *self._panes)

    def _run_on(self, side: str) -> str:
        """The run chosen for this side, or the latest if that one has been unpinned."""
        names = list(self._runs.methods)
        return self.chosen[side] if self.chosen[side] in names else names[-1]

    def _sides(self) -> list[Solved | None]:
        return [self._runs.solved(self._run_on(side)) for side in _SIDES]

    def _choose(self, name: str, value: str) -> None:
        self.chosen[name] = value
        self._on_choice()

    def _show_caption(self, side: str) -> None:
        name = self._run_on(side)
        options = {each: f"{each}: {title(method)}" for each, method in self._runs.methods.items()}
        self._run_forms[side].show([choice(side, f"{side.capitalize()} map", options)], {side: name})
        run = self._runs.solved(name)
        figures = f"f = {run.f:,}, c = {run.c:,.1f}" if run else _PENDING
        self._figures[side].show(tag("b", figures, id=f"{side}-figures", css="figures"))

    def _show_legend(self) -> None:
        left, right = self._sides()
        differing = f"{np.count_nonzero(left.positions != right.positions):,}" if left and right else _PENDING
        keys = (
            tag("span", _swatch(palette.CONFLICT, palette.CONFLICT_FILL), "in conflict"),
            tag("span", _swatch(palette.BEST, "white"), f"placed differently: {differing}"),
        )
        self._legend.show(tag("div", *keys, css="row"))

    def _runs_table(self) -> Html:
        differences = self._runs.differences()
        parameters = [name.replace("_", " ") for name in differences]
        rows = []
        for index, (name, method) in enumerate(self._runs.methods.items()):
            heading = tag("span", _swatch(_COLOURS[name], _COLOURS[name]), name)
            values = ["–" if column[index] is None else column[index] for column in differences.values()]
            rows.append([heading, type(method).__name__, *values, *_figures(self._runs.solved(name)), _buttons(name)])
        return table("Runs", ["Run", "method", *parameters, "f", "c", "work", "seconds", ""], rows)

    def _plot(self) -> None:
        runs = self._runs
        if runs.closed:
            return
        if self._maps:
            left, right = (Solution(run.positions, run.in_conflict) if run else None for run in self._sides())
            self._maps.show(runs.instance, left, right)
        against = self.chosen["against"]
        for chart in self._charts:
            curves = []
            for name in reversed(runs.methods):  # so that the sliders' run lies on top
                if run := runs.solved(name):
                    curves.append(Curve(name, _COLOURS[name], run.curves[against], run.curves[chart.measure]))
            chart.show(curves, _X_AXES[against])


def _figures(run: Solved | None) -> list[str]:
    if run is None:
        return [_PENDING] * 4
    return [f"{run.f:,}", f"{run.c:,.1f}", f"{run.work:,}", f"{run.seconds:.3f}"]


def _buttons(name: str) -> Html:
    actions = {"watch": "Open in Watch"}
    if name != NOW:
        actions = {"use": "Use", "unpin": "Unpin"} | actions
    return tag("span", *(button(text, action, name, aria_label=f"{text}: {name}") for action, text in actions.items()))


def _swatch(outline: str, fill: str) -> Html:
    return tag("span", css="key", style=f"border: 2px solid {outline}; background: {fill}")
