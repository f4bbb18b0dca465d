"""The Live view: the sliders' run beside the pinned ones, as maps, curves and a table."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.models import Column

from pflp.dashboard.tune.charts import Descent, Trace
from pflp.dashboard.tune.maps import MapPair
from pflp.dashboard.tune.runs import NAMES, NOW, LiveRuns, title
from pflp.dashboard.widgets.background import in_thread
from pflp.dashboard.widgets.markup import (
    Html,
    Markup,
    button,
    chart_pane,
    main_area,
    redraw,
    select,
    side_by_side,
    table,
    tag,
)  # fmt: skip
from pflp.plots import palette
from pflp.plots.templates import plots

_AGAINST = {"work": "work (moves weighed)", "seconds": "time (seconds)"}
_COLOURS = dict(zip(NAMES, palette.SERIES, strict=True))


class LiveView:
    """The table's buttons go to `on_action(name, run)`: "watch", "use" or "unpin"."""

    def __init__(self, runs: LiveRuns, on_action: Callable[[str, str], object]) -> None:
        self._runs, self.chosen = runs, {"left": NOW, "right": "A", "against": "work"}
        self._drawn: list[Any] = []
        self._maps: MapPair | None = None
        self._charts = {measure: Descent(measure) for measure in "fc"}
        # The maps go into these later. Panel would send them by another route than their data, which can overtake.
        self._frames = [Column(sizing_mode="stretch_both") for _ in range(2)]
        self._panes = [chart_pane(each) for each in (*self._frames, *(chart.figure for chart in self._charts.values()))]
        self._captions = Markup(self._choose), Markup(self._choose)
        self._legend, self._table = Markup(self._choose), Markup(on_action, styles={"flex": "none"})
        self.layout = main_area(
            side_by_side(*self._captions),
            side_by_side(*self._panes[:2], share=8, least=160),
            self._legend,
            side_by_side(*self._panes[2:], share=5, least=150),
            self._table,
        )

    async def build_maps(self) -> None:
        await in_thread(plots)  # Watch's come first: HoloViews cannot build in two threads at once
        maps = await in_thread(MapPair)

        def place() -> None:
            self._maps = maps
            self._draw()
            for frame, figure in zip(self._frames, maps.figures, strict=True):
                frame.children = [figure]

        if not self._runs.closed:
            redraw(place, *self._panes)

    def show(self) -> None:
        runs = self._runs
        sides = [self._side(side) for side in ("left", "right")]
        solved = [runs.solved(name) for name in sides]
        for caption, side, name, run in zip(self._captions, ("left", "right"), sides, solved, strict=True):
            options = {each: f"{each}: {title(method)}" for each, method in runs.methods.items()}
            figures = f"f = {run.f:,}, c = {run.c:,.1f}" if run else "…"
            choice = select(f"{side.capitalize()} map", side, options, name, style="max-width: 300px")
            caption.show(tag("div", choice, tag("b", figures, id=f"{side}-figures"), css="caption"))
        left, right = solved
        moved = f"{np.count_nonzero(left.positions != right.positions):,}" if left and right else "…"
        keys = (
            tag("span", _key(palette.CONFLICT, palette.CONFLICT_FILL), "in conflict"),
            tag("span", _key(palette.BEST, "white"), f"placed differently: {moved}", css="grow"),
        )
        self._legend.show(
            tag("div", *keys, select("Curves against", "against", _AGAINST, self.chosen["against"]), css="row")
        )
        self._table.show(tag("div", self._rows(), css="short"))

        drawn = [runs.instance, self.chosen["against"], *solved, *runs.methods, *map(runs.solved, runs.methods)]
        if len(drawn) != len(self._drawn) or any(a is not b for a, b in zip(drawn, self._drawn, strict=True)):
            self._drawn = drawn
            redraw(self._draw, *self._panes)

    def _side(self, side: str) -> str:
        """The run chosen for this side, or the latest if that one has been unpinned."""
        return self.chosen[side] if self.chosen[side] in self._runs.methods else list(self._runs.methods)[-1]

    def _draw(self) -> None:
        runs, against = self._runs, self.chosen["against"]
        if runs.closed:
            return
        sides = (runs.solved(self._side(side)) for side in ("left", "right"))
        if self._maps:
            self._maps.show(runs.instance, [(run.positions, run.in_conflict) if run else None for run in sides])
        solved = {name: run for name in reversed(runs.methods) if (run := runs.solved(name))}
        for measure, chart in self._charts.items():
            traces = [
                Trace(name, _COLOURS[name], run.curves[against], run.curves[measure]) for name, run in solved.items()
            ]
            chart.show(traces, _AGAINST[against])

    def _rows(self) -> Html:
        runs, rows = self._runs, []
        differences = runs.differences()
        for i, (name, method) in enumerate(runs.methods.items()):
            run = runs.solved(name)
            figures = (f"{run.f:,}", f"{run.c:,.1f}", f"{run.work:,}", f"{run.seconds:.3f}") if run else ("…",) * 4
            actions = (
                {"watch": "Open in Watch"}
                if name == NOW
                else {"use": "Use", "unpin": "Unpin", "watch": "Open in Watch"}
            )
            buttons = (button(text, action, name, aria_label=f"{text}: {name}") for action, text in actions.items())
            values = ("–" if column[i] is None else column[i] for column in differences.values())
            heading = tag("span", _key(_COLOURS[name], _COLOURS[name]), name)
            rows.append([heading, type(method).__name__, *values, *figures, tag("span", *buttons)])
        return table(
            "Runs",
            ["Run", "method", *(name.replace("_", " ") for name in differences), "f", "c", "work", "seconds", ""],
            rows,
        )

    def _choose(self, name: str, value: str) -> None:
        if name in self.chosen and value in (_AGAINST if name == "against" else self._runs.methods):
            self.chosen[name] = value
            self.show()


def _key(outline: str, fill: str) -> Html:
    return tag("span", css="key", style=f"border: 2px solid {outline}; background: {fill}")
