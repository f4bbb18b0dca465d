"""The Tune tab: one set of sliders, and three views. Live re-solves at once; Sweep and Table 1 run in batches."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import panel as pn

from pflp.dashboard.tune.batch_view import BatchView
from pflp.dashboard.tune.finder import Finder
from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.links import followed, link
from pflp.dashboard.tune.live import LiveView, methods_on_the_maps
from pflp.dashboard.tune.methods import NOW
from pflp.dashboard.tune.restoring import restored
from pflp.dashboard.tune.state import TuneHistory
from pflp.dashboard.tune.sweep import SweepView
from pflp.dashboard.tune.table1 import Table1View
from pflp.dashboard.tune.work import FROM_WATCH, VIEWS, TuneWork
from pflp.dashboard.widgets.background import HEAVY, Job, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, MethodForm, choice, with_question_of
from pflp.dashboard.widgets.markup import Markup, button, notice, tag
from pflp.dashboard.widgets.sidebar import sidebar, with_sidebar
from pflp.dashboard.widgets.stored import Stored
from pflp.dashboard.widgets.style import heading
from pflp.files.examples import EXAMPLES, example
from pflp.lab.paper import presets
from pflp.lab.runs import as_table
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.settings import for_page
from pflp.search.methods import Method

_NO_PRESET = "Your own"


class TuneTab(pn.viewable.Viewer):
    """`current()` is the instance in Watch, and `open_in_watch(instance, method, rival)` shows a run or a race there.

    It starts with the paper's method, or with `method` if that has a user's function. `on_runs()` is called when
    `runs()` has changed. `query` is the address that opened the page, and None in a notebook, which has no links.
    """

    def __init__(
        self,
        current: Callable[[], Instance],
        open_in_watch: Callable[[Instance, Method, Method | None], object],
        method: Method | None = None,
        *,
        on_runs: Callable[[], object] = lambda: None,
        query: dict[str, str] | None = None,
    ) -> None:
        super().__init__()
        self._current = current
        self._open_in_watch = open_in_watch
        self._on_runs = on_runs
        self._watched = current()
        self._presets = presets()
        self._opening = ""  # the instance that is on its way to Watch
        self._drawn: TuneWork | None = None
        self._reported_runs: list[object] = []
        first, complaints = followed(TuneWork.first(self._watched, method), query or {})
        self.history = TuneHistory(first)
        self.history.error = " ".join(complaints)

        self.live = LiveView(self.history, self.clicked, self._show_notice)
        self.batch_views: dict[str, BatchView] = {}  # each is built on first use
        self.source_form = Form(lambda _, source: spawn(self._choose_instance, source))
        self.preset_form = self.history.form(lambda _, name: self._with_preset(name))
        self.sliders = MethodForm(self.history.now.methods[NOW], self._tune, live=True)
        self.sliders.form.param.watch(self.history.note_correction, "refused")
        self.forms = [self.sliders.form]
        self.notice = Markup()
        self._view_buttons = Markup(self.clicked, report_shown=True)
        self._pinning = Markup(self.clicked)
        pin = button("Pin this run", "pin", css="primary", title="Keep this setting, to compare others with it.")
        copy = button("Copy link", "link", title="A link that opens these runs.", hidden=query is None)
        self._pinning.show(tag("div", pin, copy, css="row even"))
        self._live_controls = stack(self.source_form, self._pinning)
        self._view_controls = stack(self._live_controls)
        self.finder = Finder(self.history, lambda: self.batch_views.get("sweep", self).forms)
        self._method_controls = stack(heading("Method"), self.preset_form, self.sliders, self.finder.controls)
        side = sidebar(self._view_buttons, self._view_controls, self.notice, self._method_controls)
        self._layout = with_sidebar(side, self.live.layout)
        self.history.listen(self._follow)
        self._follow()

    def runs(self) -> pd.DataFrame:
        """The results of the view on show, with the columns of `pflp.sweep`."""
        if self.history.now.view == "live":
            return as_table([solved.row for solved in self._results_on_show()])
        return next((results.table.copy() for results in self._results_on_show()), as_table([]))

    async def restore(self, stored: Stored) -> None:
        """Go back to what the browser stored. A piece that cannot be used is left out, with a line on the page."""
        self._watched = self._current()
        first = self.history.now.with_instance(self._watched, FROM_WATCH)
        work, complaints = await in_thread(restored, first, stored, self.history.functions, queue=HEAVY)
        self.history.error = " ".join(complaints)
        self.history.restart(work)

    def close(self) -> None:
        self.history.close()
        self.finder.cancel()
        for view in self._views():
            view.cancel()

    def __panel__(self) -> pn.Row:
        return self._layout

    # What the visitor does

    def clicked(self, action: str, name: str) -> None:
        history, work = self.history, self.history.now
        if action == "view" and name in VIEWS:
            history.error = ""
            history.amend(replace(work, view=name))
        elif action == "shown" and self._current() is not self._watched:
            self._watched = self._current()
            changed = work.with_instance(self._watched, FROM_WATCH)
            if work.source == FROM_WATCH:  # that change is Watch's to undo
                history.amend(changed)
            else:
                history.do("taking the instance from Watch", changed)
        elif action == "pin" and history.accepts(self.forms):
            try:
                history.do("pinning the run", work.with_pin())
            except InputError as error:
                history.refuse(error)
        elif action == "unpin" and name in work.pins:
            others = {other: method for other, method in work.methods.items() if other != name}
            history.do(f"unpinning {name}", work.with_methods(others))
        elif action == "use" and name in work.pins:
            history.do(f"using {name}", self._with_sliders(work.methods[name]))
        elif action == "watch" and name in work.methods:
            spawn(self._hand_to_watch, work.instance, work.methods[name])
        elif action == "race":
            spawn(self._hand_to_watch, work.instance, *methods_on_the_maps(work))
        elif action == "link":
            spawn(self._copy_link)
        elif action == "present":
            self.live.is_presenting = not self.live.is_presenting
            self._show_controls(work)
            self.live.show()

    def _tune(self, method: Method) -> None:
        self.history.do("changing the method", self._with_sliders(method), self.sliders.form.continues)

    def _with_sliders(self, method: Method) -> TuneWork:
        return self.history.now.with_methods({**self.history.now.methods, NOW: method})

    def _with_preset(self, name: str) -> TuneWork:
        method = self.history.now.methods[NOW]
        return self._with_sliders(with_question_of(method, self._presets.get(name, method)))

    async def _choose_instance(self, source: str) -> None:
        async def with_instance(_: Job) -> TuneWork:
            instance = self._watched if source == FROM_WATCH else await in_thread(example, source)
            return self.history.now.with_instance(instance, source)

        await self.history.try_to("changing the instance", with_instance)

    async def _copy_link(self) -> None:
        try:
            query, has_instance = await in_thread(link, self.history.now)
        except Exception as error:
            self.history.refuse(error)
            return
        self._pinning.send(link=query)
        self.history.refuse("" if has_instance else "The link holds these runs, but cannot hold this instance.")

    async def _hand_to_watch(self, instance: Instance, method: Method, rival: Method | None = None) -> None:
        self._opening = instance.name
        self.history.refuse("")
        try:
            self._open_in_watch(await in_thread(for_page, instance), method, rival)
        except Exception as error:
            self.history.refuse(error)
        self._opening = ""
        self._show_notice()

    # What the page shows

    def _follow(self) -> None:
        work = self.history.now
        if work.source == FROM_WATCH and work.instance is not self._watched:  # Undo has gone back past Watch's change
            self.history.amend(work.with_instance(self._watched, FROM_WATCH))
            return
        if work.view != "live" and work.view not in self.batch_views:
            self._add_batch_view(work.view)
        for view in self._views():
            view.follow()
        if work is not self._drawn or not self.history.busy:  # a control keeps the choice that is being carried out
            self._drawn = work
            self._show_controls(work)
            self.batch_views.get(work.view, self.live).show()
        self._show_notice()
        if (runs := self._results_on_show()) != self._reported_runs:
            self._reported_runs = runs
            self._on_runs()

    def _views(self) -> list[LiveView | BatchView]:
        return [self.live, *self.batch_views.values()]

    def _results_on_show(self) -> list[Any]:
        """Live's runs with the same settings count once."""
        work = self.history.now
        if work.view == "live":
            return list(dict.fromkeys(filter(None, map(work.result, work.methods))))
        results = work.batches[work.view].results
        return [results] if results and results.rows else []

    def _add_batch_view(self, name: str) -> None:
        history = self.history
        view = SweepView(history, self.sliders.form, self._hand_to_watch) if name == "sweep" else Table1View(history)
        self.batch_views[name] = view
        self._view_controls.append(view.controls)
        self._layout.append(view.layout)

    def _show_controls(self, work: TuneWork) -> None:
        buttons = [
            button(text, "view", name, aria_pressed=str(name == work.view).lower()) for name, text in VIEWS.items()
        ]
        self._view_buttons.show(tag("div", *buttons, css="row even views", role="group", aria_label="Views"))
        self._live_controls.visible = self.live.layout.visible = work.view == "live"
        for name, view in self.batch_views.items():
            view.controls.visible = view.layout.visible = name == work.view
        is_presenting = self.live.is_presenting and work.view == "live"
        self._view_buttons.visible = self._view_controls.visible = self.finder.controls.visible = not is_presenting
        self._method_controls.visible = work.view != "table1"

        sources = {FROM_WATCH: f"From Watch: {self._watched.name}"} | EXAMPLES
        hint = "To generate an instance or open a file, use the Watch tab."
        self.source_form.show([choice("source", "Instance", sources, hint)], {"source": work.source})
        if self.sliders.method is not work.methods[NOW]:
            self.sliders.show(work.methods[NOW])
        self._show_preset(work.methods[NOW])

    def _show_preset(self, method: Method) -> None:
        name_of = {repr(with_question_of(method, preset)): name for name, preset in self._presets.items()}
        name = name_of.get(repr(method), _NO_PRESET)
        options = [name, *self._presets] if name == _NO_PRESET else list(self._presets)
        hint = "The paper's six settings, the usual baselines on the whole map, and our best default."
        self.preset_form.show([choice("preset", "Preset", options, hint)], {"preset": name})

    def _show_notice(self) -> None:
        history = self.history
        view = self.batch_views.get(history.now.view, self.live)
        status = view.status()
        if history.busy:
            status = f"{history.to_undo[0].upper()}{history.to_undo[1:]}…"
        elif self._opening:
            status = f"Opening {self._opening}…"
        self.notice.show(notice(status, history.error or view.fault()))
        if isinstance(view, BatchView):
            view.show_run_controls()
