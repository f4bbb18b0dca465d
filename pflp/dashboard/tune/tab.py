"""The Tune tab: one set of sliders, and three views. Live re-solves at once; Sweep and Table 1 run in batches."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn

from pflp.dashboard.tune.batch_view import KEPT_PARTS
from pflp.dashboard.tune.keeping import VERSION, Kept, one_of, restoring
from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.live import LiveView
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.sweep import SweepView
from pflp.dashboard.tune.table1 import Table1View
from pflp.dashboard.widgets.background import Job, LatestJob, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, MethodForm, choice
from pflp.dashboard.widgets.markup import Markup, button, notice, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.sidebar import sidebar, with_sidebar
from pflp.dashboard.widgets.style import heading
from pflp.files.examples import EXAMPLES, example
from pflp.lab.paper import presets
from pflp.lab.runs import as_table
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.settings import for_page
from pflp.search.methods import Method

_VIEWS = {"live": "Live", "sweep": "Sweep", "table1": "Table 1"}
_BATCH_VIEWS = ("sweep", "table1")
_FROM_WATCH = "watch"  # in place of an example: the instance that Watch has
_NO_PRESET = "Your own"


class TuneTab(pn.viewable.Viewer):
    """`current()` is the instance in Watch, and `open_in_watch(instance, method)` shows a run there.

    It starts with the paper's method, or with `method` if that has a user's function. `on_runs()` is called when
    `runs()` has changed, and `on_change()` when `kept()` has.
    """

    def __init__(
        self,
        current: Callable[[], Instance],
        open_in_watch: Callable[[Instance, Method], object],
        method: Method | None = None,
        *,
        on_runs: Callable[[], object] = lambda: None,
        on_change: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__()
        self._on_runs = on_runs
        self._on_change = on_change
        self._is_quiet = True  # while the tab is built or restored
        self._current = current
        self._open_in_watch = open_in_watch
        self._watched = current()
        self._source = _FROM_WATCH
        self._loads = LatestJob()
        self._presets = presets()
        own = method if method and method.functions() else None
        self.live_runs = LiveRuns(self._watched, self._show, own)

        self._view = "live"
        self._live = LiveView(self.live_runs, self._clicked, self._show, self._refuse)
        self._batch_views: dict[str, SweepView | Table1View] = {}  # each is built on first use

        self._view_buttons = Markup(self._clicked, report_shown=True)
        self._source_form = Form(lambda _, source: self._load(source))
        pin_button = Markup(self._clicked)
        pin_button.show(
            button("Pin this run", "pin", css="primary", title="Keep this setting, to compare others with it.")
        )
        self._live_controls = stack(self._source_form, pin_button)
        self._view_controls = stack(self._live_controls)
        self._notice = Markup()
        self._preset_form = Form(lambda _, name: self._use_preset(name))
        self._sliders = MethodForm(self.live_runs.methods[NOW], self._tune, live=True)
        self._method_controls = stack(heading("Method"), self._preset_form, self._sliders)

        side = sidebar(self._view_buttons, self._view_controls, self._notice, self._method_controls)
        self._layout = with_sidebar(side, self._live.layout)
        self._show_and_solve()
        spawn(self._live.build_maps)
        self._reported_results = self._results_on_show()
        self._reported_kept = self.kept()
        self._is_quiet = False

    def runs(self) -> pd.DataFrame:
        """The results of the view on show, with the columns of `pflp.sweep`."""
        if self._view == "live":
            return as_table([solved.row for solved in self.live_runs.results()])
        results = self._batch_views[self._view].runner.results
        return results.table.copy() if results else as_table([])

    def kept(self) -> Kept:
        """All that a reload must not lose, as JSON in a few parts. Those that can be large seldom change."""
        tab = {"view": self._view, "source": self._source, "runs": self.live_runs.kept(), "live": {**self._live.chosen}}
        kept = {"version": VERSION, "tab": tab}
        for name in _BATCH_VIEWS:
            parts = self._batch_views[name].kept() if name in self._batch_views else {}
            kept |= {f"{name}_{part}": parts.get(part) for part in KEPT_PARTS}
        return kept

    async def restore(self, state: Any) -> None:
        """Go back to what `kept` gave. A part that cannot be used is left out, with a line on the page."""
        complaints: list[str] = []
        self._is_quiet = True
        try:
            with restoring("The Tune tab", complaints.append):
                await self._restore(state, complaints.append)
        finally:
            self._is_quiet = False
        self.live_runs.error = " ".join(complaints)
        self._show_and_solve()

    def close(self) -> None:
        self.live_runs.close()
        self._loads.close()
        for view in self._batch_views.values():
            view.close()

    def __panel__(self) -> pn.Row:
        return self._layout

    # What is kept

    async def _restore(self, state: Kept, complain: Callable[[str], object]) -> None:
        if state["version"] != VERSION:
            raise InputError(f"it was kept in version {str(state['version'])[:20]}, and this pflp reads {VERSION}.")
        with restoring("Tune's settings", complain):
            await self._restore_tab(state["tab"], complain)
        for name in _BATCH_VIEWS:
            parts = {part: state.get(f"{name}_{part}") for part in KEPT_PARTS}
            if any(part is not None for part in parts.values()):
                await self._batch_view(name).restore(parts, complain)

    async def _restore_tab(self, kept: Kept, complain: Callable[[str], object]) -> None:
        self.live_runs.restore(kept["runs"], complain)
        self._sliders.show(self.live_runs.methods[NOW])
        self._live.restore(kept["live"])
        self._open_view(one_of(kept["view"], _VIEWS))
        self._watched = self._current()
        self._source = one_of(kept["source"], [_FROM_WATCH, *EXAMPLES])
        await self._read_and_load(self._source, self._loads.begin())

    def _results_on_show(self) -> list[object]:
        """What `runs` is made from."""
        if self._view == "live":
            return list(self.live_runs.results())
        results = self._batch_views[self._view].runner.results
        return [results] if results and results.rows else []

    def _report_changes(self) -> None:
        if self._is_quiet or self.live_runs.closed:
            return
        if (results := self._results_on_show()) != self._reported_results:
            self._reported_results = results
            self._on_runs()
        if (kept := self.kept()) != self._reported_kept:
            self._reported_kept = kept
            self._on_change()

    # What the visitor does

    def _clicked(self, action: str, value: str) -> None:
        runs = self.live_runs
        runs.error = ""
        if action == "view" and value in _VIEWS:
            self._open_view(value)
        elif action == "shown" and self._current() is not self._watched:
            self._watched = self._current()
            self._load(_FROM_WATCH)
        elif action == "pin":
            self._pin()
        elif action == "unpin":
            runs.unpin(value)
        elif action == "use" and value in runs.methods:
            self._use(runs.methods[value])
        elif action == "watch" and value in runs.methods:
            self._watch(runs.instance, runs.methods[value])
        self._show_and_solve()

    def _open_view(self, name: str) -> None:
        if name != "live":
            self._batch_view(name)
        self._view = name
        self._live_controls.visible = self._live.layout.visible = name == "live"
        for other_name, other in self._batch_views.items():
            other.controls.visible = other.layout.visible = other_name == name
        self._method_controls.visible = name != "table1"

    def _batch_view(self, name: str) -> SweepView | Table1View:
        if name not in self._batch_views:
            view: SweepView | Table1View
            if name == "sweep":
                view = SweepView(self.live_runs, self._sliders.optimisers, self._watch, self._report_changes)
            else:
                view = Table1View(self._report_changes)
            view.controls.visible = view.layout.visible = False
            self._batch_views[name] = view
            self._view_controls.append(view.controls)
            self._layout.append(view.layout)
        return self._batch_views[name]

    def _pin(self) -> None:
        try:
            self._live.chosen["right"] = self.live_runs.pin()
        except InputError as error:
            self.live_runs.error = str(error)

    def _load(self, source: str) -> None:
        self._source = source
        spawn(self._read_and_load, source, self._loads.begin())

    async def _read_and_load(self, source: str, job: Job) -> None:
        instance = self._watched if source == _FROM_WATCH else await in_thread(example, source)
        if job.wanted:
            if instance is not self.live_runs.instance:
                self.live_runs.load(instance)
            self._show_and_solve()

    def _watch(self, instance: Instance, method: Method) -> None:
        spawn(self._hand_to_watch, instance, method)

    async def _hand_to_watch(self, instance: Instance, method: Method) -> None:
        self.live_runs.status = f"Opening {instance.name}…"
        self._show()
        try:
            self._open_in_watch(await in_thread(for_page, instance), method)
        except Exception as error:
            self.live_runs.error = explained(error)
        self.live_runs.status = ""
        self._show_and_solve()

    def _use_preset(self, name: str) -> None:
        if name in self._presets:
            self._use(self._presets[name].replace(preferences=self.live_runs.methods[NOW].preferences))
        self._show_and_solve()

    def _use(self, method: Method) -> None:
        self._sliders.show(method)
        self.live_runs.tune(method)

    def _tune(self, method: Method) -> None:
        self.live_runs.tune(method)
        self._show_and_solve()

    def _refuse(self, message: str) -> None:
        self.live_runs.error = message
        self._show()

    # What the page shows

    def _show_and_solve(self) -> None:
        self._show()
        if self._view == "live":  # elsewhere it would only slow a sweep down
            spawn(self.live_runs.catch_up)

    def _show(self) -> None:
        if self.live_runs.closed:
            return
        self._show_view_buttons()
        self._show_source()
        self._show_preset()
        self._show_notice()
        if self._view == "live":
            self._live.show()
        else:
            self._batch_views[self._view].show()
        self._report_changes()

    def _show_view_buttons(self) -> None:
        buttons = [
            button(text, "view", name, aria_pressed="true" if name == self._view else "false")
            for name, text in _VIEWS.items()
        ]
        self._view_buttons.show(tag("div", *buttons, css="row even views", role="group", aria_label="Views"))

    def _show_source(self) -> None:
        sources = {_FROM_WATCH: f"From Watch: {self._watched.name}"} | EXAMPLES
        hint = "To generate an instance or open a file, use the Watch tab."
        self._source_form.show([choice("source", "Instance", sources, hint)], {"source": self._source})

    def _show_preset(self) -> None:
        method = self.live_runs.methods[NOW].replace(preferences=False)  # presets leave the preferences as they are
        name_of = {repr(preset): name for name, preset in self._presets.items()}
        name = name_of.get(repr(method), _NO_PRESET)
        options = list(self._presets)
        if name == _NO_PRESET:
            options.insert(0, _NO_PRESET)
        hint = "The paper's six settings, and our best default."
        self._preset_form.show([choice("preset", "Preset", options, hint)], {"preset": name})

    def _show_notice(self) -> None:
        status = self.live_runs.status
        if not status and self._view == "live":
            status = f"{self.live_runs.instance.n:,} points. Move a slider."
        self._notice.show(notice(status, self.live_runs.error))
        self._notice.visible = bool(status or self.live_runs.error)
