"""The Tune tab: one set of sliders, and three views. Live re-solves at once; Sweep and Table 1 run in batches."""

from collections.abc import Callable

import panel as pn

from pflp.dashboard.tune.layout import stack
from pflp.dashboard.tune.live import LiveView
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.sweep import SweepView
from pflp.dashboard.tune.table1 import Table1View
from pflp.dashboard.widgets.background import LatestRequest, Request, in_thread, spawn
from pflp.dashboard.widgets.forms import Form, MethodForm, choice
from pflp.dashboard.widgets.markup import Markup, button, notice, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.style import heading, sidebar
from pflp.files.examples import EXAMPLES, example
from pflp.lab.paper import presets
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.settings import for_page
from pflp.search.methods import Method

_VIEWS = {"live": "Live", "sweep": "Sweep", "table1": "Table 1"}
_FROM_WATCH = "watch"  # in place of an example: the instance that Watch has
_NO_PRESET = "Your own"


class TuneTab(pn.viewable.Viewer):
    """`current()` is the instance in Watch, and `open_in_watch(instance, method)` shows a run there.

    It starts with the paper's method, or with `method` if that has a user's function.
    """

    def __init__(
        self,
        current: Callable[[], Instance],
        open_in_watch: Callable[[Instance, Method], object],
        method: Method | None = None,
    ) -> None:
        super().__init__()
        self._current = current
        self._open_in_watch = open_in_watch
        self._watched = current()
        self._source = _FROM_WATCH
        self._loads = LatestRequest()
        self._presets = presets()
        own = method if method and method.functions() else None
        self.runs = LiveRuns(self._watched, self._show, own)

        self._view = "live"
        self._live = LiveView(self.runs, self._clicked, self._refuse)
        self._batch_views: dict[str, SweepView | Table1View] = {}  # each is built on first use

        self._view_buttons = Markup(self._clicked, report_shown=True)
        self._source_form = Form(lambda _, source: self._load(source), self._refuse)
        pin_button = Markup(self._clicked)
        pin_button.show(
            button("Pin this run", "pin", css="primary", title="Keep this setting, to compare others with it.")
        )
        self._live_controls = stack(self._source_form, pin_button)
        self._view_controls = stack(self._live_controls)
        self._notice = Markup()
        self._preset_form = Form(lambda _, name: self._use_preset(name), self._refuse)
        self._sliders = MethodForm(self.runs.methods[NOW], self._tune, self._refuse, live=True)
        self._method_controls = stack(heading("Method"), self._preset_form, self._sliders)

        side = sidebar(self._view_buttons, self._view_controls, self._notice, self._method_controls)
        self._layout = pn.Row(side, self._live.layout, sizing_mode="stretch_both", styles={"min-height": "0"})
        self._show_and_solve()
        spawn(self._live.build_maps)

    def close(self) -> None:
        self.runs.close()
        self._loads.close()
        for view in self._batch_views.values():
            view.close()

    def __panel__(self) -> pn.Row:
        return self._layout

    # What the visitor does

    def _clicked(self, action: str, value: str) -> None:
        runs = self.runs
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
        self._view = name
        if name != "live" and name not in self._batch_views:
            view = SweepView(self.runs, self._sliders.optimisers, self._watch) if name == "sweep" else Table1View()
            self._batch_views[name] = view
            self._view_controls.append(view.controls)
            self._layout.append(view.layout)
        self._live_controls.visible = self._live.layout.visible = name == "live"
        for other_name, other in self._batch_views.items():
            other.controls.visible = other.layout.visible = other_name == name
        self._method_controls.visible = name != "table1"

    def _pin(self) -> None:
        try:
            self._live.chosen["right"] = self.runs.pin()
        except InputError as error:
            self.runs.error = str(error)

    def _load(self, source: str) -> None:
        self._source = source
        spawn(self._read_and_load, source, self._loads.begin())

    async def _read_and_load(self, source: str, request: Request) -> None:
        instance = self._watched if source == _FROM_WATCH else await in_thread(example, source)
        if request.wanted and instance is not self.runs.instance:
            self.runs.load(instance)
            self._show_and_solve()

    def _watch(self, instance: Instance, method: Method) -> None:
        spawn(self._hand_to_watch, instance, method)

    async def _hand_to_watch(self, instance: Instance, method: Method) -> None:
        self.runs.status = f"Opening {instance.name}…"
        self._show()
        try:
            self._open_in_watch(await in_thread(for_page, instance), method)
        except Exception as error:
            self.runs.error = explained(error)
        self.runs.status = ""
        self._show_and_solve()

    def _use_preset(self, name: str) -> None:
        if name in self._presets:
            self._use(self._presets[name].replace(preferences=self.runs.methods[NOW].preferences))
        self._show_and_solve()

    def _use(self, method: Method) -> None:
        self._sliders.show(method)
        self.runs.tune(method)

    def _tune(self, method: Method) -> None:
        self.runs.tune(method)
        self._show_and_solve()

    def _refuse(self, message: str) -> None:
        self.runs.error = message
        self._show()

    # What the page shows

    def _show_and_solve(self) -> None:
        self._show()
        if self._view == "live":  # elsewhere it would only slow a sweep down
            spawn(self.runs.catch_up)

    def _show(self) -> None:
        if self.runs.closed:
            return
        self._show_view_buttons()
        self._show_source()
        self._show_preset()
        self._show_notice()
        if self._view == "live":
            self._live.show()
        else:
            self._batch_views[self._view].show()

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
        method = self.runs.methods[NOW].replace(preferences=False)  # presets leave the preferences as they are
        name_of = {repr(preset): name for name, preset in self._presets.items()}
        name = name_of.get(repr(method), _NO_PRESET)
        options = list(self._presets)
        if name == _NO_PRESET:
            options.insert(0, _NO_PRESET)
        hint = "The paper's six settings, and our best default."
        self._preset_form.show([choice("preset", "Preset", options, hint)], {"preset": name})

    def _show_notice(self) -> None:
        status = self.runs.status
        if not status and self._view == "live":
            status = f"{self.runs.instance.n:,} points. Move a slider."
        self._notice.show(notice(status, self.runs.error))
        self._notice.visible = bool(status or self.runs.error)
