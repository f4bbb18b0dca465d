"""The Live view: the sliders' run beside the pinned ones, as maps, curves and a table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from bokeh.models import Column

from pflp.dashboard.tune.chart_row import FORMATS, save_buttons
from pflp.dashboard.tune.charts import ChartFigure
from pflp.dashboard.tune.descent_chart import COLOURS, descent, plotted_measures
from pflp.dashboard.tune.layout import SNUG, change_models, chart_pane, line, main_area, over_a_line, side_by_side
from pflp.dashboard.tune.maps import MapPair
from pflp.dashboard.tune.methods import NOW, as_setting, differences, title
from pflp.dashboard.tune.solving import Solved, solve_for_page
from pflp.dashboard.tune.state import CatchUp, TuneHistory
from pflp.dashboard.tune.work import X_AXES, TuneWork
from pflp.dashboard.widgets.background import PROGRESS_SECONDS, Job, ends_within, in_thread, spawn
from pflp.dashboard.widgets.forms import choice, switch
from pflp.dashboard.widgets.markup import Html, Markup, button, table, tag
from pflp.dashboard.widgets.messages import explained
from pflp.model.cost import HIDDEN
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.plots import palette
from pflp.search.methods import Method

_SIDES = ("left", "right")
_AGAINST = choice("against", "Curves against", X_AXES)
_DIFFERENCES = switch(
    "differences", "Mark differences", "Draw the labels that the two maps place differently in green."
)
_TYPE_SIZE = 12  # of the curves, in pixels
_PRESENTED_TYPE_SIZE = 18
_PENDING = "…"
_FORMAT_OF = {"f": ",", "hidden": ",.10g", "c": ",.1f", "work": ",", "seconds": ".3f"}


class LiveView:
    """The table's buttons go to `on_action(name, run)`: "watch", "use" or "unpin".

    So do "race" and "present". `on_status()` follows `status`.
    """

    def __init__(
        self, history: TuneHistory, on_action: Callable[[str, str], object], on_status: Callable[[], object]
    ) -> None:
        self._history = history
        self._on_status = on_status
        self._on_action = on_action
        self.is_presenting = False
        self._solver = CatchUp(self._solve_next, history.refuse)
        self._job = Job()
        self._solving: tuple[Instance, str] | None = None  # with the method's repr
        self._progress = ""
        self._plotted: tuple[object, ...] = ()
        self._maps: MapPair | None = None
        self._charts = [ChartFigure(f"descent-{measure}") for measure in "fc"]
        # The maps go into these later. Panel would send them by another route than their data, which can overtake.
        self._map_holders = [Column(sizing_mode="stretch_both") for _ in _SIDES]
        map_panes = [chart_pane(holder) for holder in self._map_holders]
        chart_panes = [chart_pane(chart.figure) for chart in self._charts]
        self._panes = map_panes + chart_panes

        self.run_forms = {side: history.form("live", inline=True, **SNUG) for side in _SIDES}
        self._figures = {side: Markup(sizing_mode=None, align="center", styles={"flex": "none"}) for side in _SIDES}
        self._legend = Markup(self._clicked, align="center")
        self.against_form = history.form("live", inline=True, align="center", **SNUG)
        self._saving = [Markup(self._clicked, styles={"flex": "none"}) for _ in self._charts]
        self._chart_columns = [over_a_line(*pair) for pair in zip(chart_panes, self._saving, strict=True)]
        self._table = Markup(on_action, styles={"flex": "none"})
        self._tuned = Markup(styles={"flex": "none"})
        self._captions = side_by_side(*(line(self.run_forms[side], self._figures[side]) for side in _SIDES))
        self.layout = main_area(
            self._tuned,
            self._captions,
            side_by_side(*map_panes, share=1, min_height=160),
            line(self._legend, self.against_form),
            side_by_side(*self._chart_columns, share=1, min_height=190, min_width=270),
            self._table,
        )
        spawn(self._build_maps)

    def status(self) -> str:
        return self._progress or f"{self._history.now.instance.n:,} points. Move a slider."

    def fault(self) -> str:
        return next((outcome for outcome in self._history.now.solved.values() if isinstance(outcome, str)), "")

    def follow(self) -> None:
        """After any change: cancel a run that has gone stale, and solve what has no result yet."""
        work = self._history.now
        if self._solving not in [(work.instance, repr(work.methods[name])) for name in _unsolved(work)]:
            self.cancel()
        if _unsolved(work):
            self._solver.start()

    def cancel(self) -> None:
        self._job.drop()

    def _clicked(self, action: str, measure: str) -> None:
        if action not in FORMATS:
            self._on_action(action, "")
        elif measure in plotted_measures(self._history.now):
            spawn(self._save, measure, action)

    async def _save(self, measure: str, kind: str) -> None:
        try:
            data = await in_thread(_curves_file, self._history.now, measure, kind)
        except Exception as error:
            self._history.refuse(error)
        else:
            self._legend.download(f"live-{measure}.{kind}", data)

    async def _solve_next(self) -> None:
        work = self._history.now
        if not _unsolved(work) or work.view != "live" or self._history.closed:  # elsewhere it would slow a sweep down
            return
        name = _unsolved(work)[0]
        method = work.methods[name]
        job = self._job = Job()
        self._solving = (work.instance, repr(method))
        share_done = 0.0

        def note_progress(share: float, _best_f: int | None) -> None:
            nonlocal share_done
            share_done = share

        solving = in_thread(solve_for_page, work.instance, method, job, note_progress)
        self._show_progress(f"Solving {name}…")
        while not await ends_within(solving, PROGRESS_SECONDS):
            self._show_progress(f"Solving {name}… {share_done:.0%}")
        self._show_progress("")
        try:
            outcome: Solved | str | None = await solving
        except Exception as error:
            outcome = explained(error)
        if job.wanted and outcome:
            now = self._history.now
            self._history.amend(replace(now, solved={**now.solved, repr(method): outcome}))

    def _show_progress(self, text: str) -> None:
        self._progress = text
        if not self._history.closed:
            self._on_status()

    async def _build_maps(self) -> None:
        maps = await in_thread(MapPair)

        def place() -> None:
            self._maps = maps
            self._plot()
            for holder, figure in zip(self._map_holders, maps.figures, strict=True):
                holder.children = [figure]

        if not self._history.closed:
            change_models(place, *self._panes)

    def show(self) -> None:
        work = self._history.now
        for side in _SIDES:
            self._show_caption(work, side)
        self._show_legend(work)
        self._tuned.show(tag("p", work.tuned[1], css="verdict", role="status"))
        self._tuned.visible = bool(work.tuned[1]) and not self.is_presenting
        self.against_form.show([_DIFFERENCES, _AGAINST], work.choices["live"])
        for saving, measure in zip(self._saving, plotted_measures(work), strict=True):
            buttons = save_buttons(measure, f"the curves of {measure}")
            saving.show(tag("div", tag("span"), *buttons, css="row under-chart"))
        for part in (self._table, self._chart_columns[1], *self._saving):
            part.visible = not self.is_presenting
        self._captions.styles = self._captions.styles | {"zoom": "1.3" if self.is_presenting else "1"}
        self._table.show(tag("div", _runs_table(work), css="short"))
        results = [work.result(name) for name in work.methods]
        plotted = (work.instance, results, work.methods, work.choices["live"], self.is_presenting)
        if plotted != self._plotted:
            self._plotted = plotted
            change_models(self._plot, *self._panes)

    def _show_caption(self, work: TuneWork, side: str) -> None:
        name = _run_on(work, side)
        options = {each: f"{each}: {title(as_setting(method))}" for each, method in work.methods.items()}
        self.run_forms[side].show([choice(side, f"{side.capitalize()} map", options)], {side: name})
        self._figures[side].show(tag("b", _figures_of(work, name), id=f"{side}-figures", css="figures"))

    def _show_legend(self, work: TuneWork) -> None:
        left, right = _sides(work)
        differing = f"{np.count_nonzero(left.positions != right.positions):,}" if left and right else _PENDING
        green = _swatch(palette.BEST, "white") if work.choices["live"]["differences"] else ""
        hides = [method.hides for method in methods_on_the_maps(work)]
        keys = (
            tag("span", _swatch(palette.CONFLICT, palette.CONFLICT_FILL), "in conflict", hidden=all(hides)),
            tag("span", tag("b", "○ ", style=f"color: {palette.CONFLICT}"), "hidden", hidden=not any(hides)),
            tag("span", green, f"placed differently: {differing}"),
        )
        race = button("Race", "race", title="Watch the runs of these two maps race each other")
        is_pressed = str(self.is_presenting).lower()
        present = button("Present", "present", aria_pressed=is_pressed, title="Large type, and only what a class needs")
        self._legend.show(tag("div", *keys, race, present, css="row"))

    def _plot(self) -> None:
        work = self._history.now
        if self._history.closed:
            return
        if self._maps:
            left, right = _sides(work)
            self._maps.show(work.instance, left, right, work.choices["live"]["differences"])
        for chart, measure in zip(self._charts, plotted_measures(work), strict=True):
            chart.show(descent(work, measure), _PRESENTED_TYPE_SIZE if self.is_presenting else _TYPE_SIZE)


def _curves_file(work: TuneWork, measure: str, kind: str) -> bytes:
    from pflp.plots.sweep_figures import chart_figure  # it takes a second to load, and few visitors need it

    chart = descent(work, measure)
    if not chart.layers:
        raise InputError("There is no curve to save yet.")
    return chart_figure(chart).to_bytes(kind)


def _unsolved(work: TuneWork) -> list[str]:
    return [name for name, method in work.methods.items() if repr(method) not in work.solved]


def _run_on(work: TuneWork, side: str) -> str:
    """The run chosen for this side, or the latest if that one has been unpinned."""
    chosen: str = work.choices["live"][side]
    return chosen if chosen in work.methods else list(work.methods)[-1]


def methods_on_the_maps(work: TuneWork) -> list[Method]:
    return [work.methods[_run_on(work, side)] for side in _SIDES]


def _sides(work: TuneWork) -> list[Solved | None]:
    return [work.result(_run_on(work, side)) for side in _SIDES]


def _figures_of(work: TuneWork, name: str) -> str:
    run = work.result(name)
    if run is None:
        return _PENDING
    if not work.methods[name].hides:
        return f"f = {run.f:,}, c = {run.c:,.1f}"
    count = f"{np.count_nonzero(run.positions == HIDDEN):,} hidden"
    return count if work.instance.priority is None else f"{count}, of priority {run.row['hidden']:,.10g}"


def _runs_table(work: TuneWork) -> Html:
    differing = differences(work.methods.values())
    parameters = [name.replace("_", " ") for name in differing]
    columns = ["f", "hidden", "c"] if "hidden" in plotted_measures(work) else ["f", "c"]
    columns += ["work", "seconds"]
    rows = []
    for index, (name, method) in enumerate(work.methods.items()):
        heading = tag("span", _swatch(COLOURS[name], COLOURS[name]), name)
        values = ["–" if column[index] is None else column[index] for column in differing.values()]
        figures = [_figure(work.result(name), column) for column in columns]
        rows.append([heading, type(method).__name__, *values, *figures, _buttons(name)])
    return table("Runs", ["Run", "method", *parameters, *columns, ""], rows)


def _figure(run: Solved | None, column: str) -> str:
    if run is None:
        return _PENDING
    return "unknown" if run.row[column] is None else format(run.row[column], _FORMAT_OF[column])


def _buttons(name: str) -> Html:
    actions = {"watch": "Open in Watch"}
    if name != NOW:
        actions = {"use": "Use", "unpin": "Unpin"} | actions
    return tag("span", *(button(text, action, name, aria_label=f"{text}: {name}") for action, text in actions.items()))


def _swatch(outline: str, fill: str) -> Html:
    return tag("span", css="key", style=f"border: 2px solid {outline}; background: {fill}")
