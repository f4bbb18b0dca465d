"""The Tune tab: one set of sliders, and three views. Live re-solves at once; Sweep and Table 1 run in batches."""

from collections.abc import Callable

import panel as pn

from pflp.dashboard.tune.batch import BatchView
from pflp.dashboard.tune.live import LiveView
from pflp.dashboard.tune.runs import NOW, LiveRuns
from pflp.dashboard.tune.sweep import SweepView
from pflp.dashboard.tune.table1 import Table1View
from pflp.dashboard.widgets.background import in_thread, spawn
from pflp.dashboard.widgets.forms import MethodForm
from pflp.dashboard.widgets.markup import Markup, button, notice, select, stack, tag
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.style import heading, sidebar
from pflp.files.examples import EXAMPLES, example
from pflp.lab.paper import presets
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.settings import for_page
from pflp.search.methods import Method

_VIEWS = {"live": "Live", "sweep": "Sweep", "table1": "Table 1"}
_WATCHED = "watch"  # in place of an example: the instance that Watch has


class TuneTab(pn.viewable.Viewer):
    """`current()` is the instance in Watch, and `open_in_watch(instance, method)` shows a run there."""

    def __init__(self, current: Callable[[], Instance], open_in_watch: Callable[[Instance, Method], object]) -> None:
        super().__init__()
        self._current, self._open_in_watch, self._watched = current, open_in_watch, current()
        self._view, self._source, self._presets = "live", _WATCHED, presets()
        self.runs = LiveRuns(self._watched, self._show)
        self._live, self._batches = LiveView(self.runs, self._act), dict[str, BatchView]()

        self._switch = Markup(self._act, report_shown=True)
        self._instance, self._preset, self._notice = Markup(self._act), Markup(self._act), Markup(self._act)
        self._sliders = MethodForm(self.runs.methods[NOW], self._tune, self._refuse, live=True)
        self._method = stack(heading("Method"), self._preset, self._sliders)
        self._controls = stack(stack(self._instance))
        side = sidebar(self._switch, self._controls, self._notice, self._method)
        self._layout = pn.Row(side, self._live.layout, sizing_mode="stretch_both", styles={"min-height": "0"})
        self._changed()
        spawn(self._live.build_maps)

    def close(self) -> None:
        self.runs.close()
        for view in self._batches.values():
            view.batch.close()

    def _show(self) -> None:
        runs, is_live = self.runs, self._view == "live"
        if runs.closed:
            return
        views = (
            button(text, "view", name, aria_pressed=str(name == self._view).lower()) for name, text in _VIEWS.items()
        )
        self._switch.show(tag("div", *views, css="row even views", role="group", aria_label="Views"))
        sources = {_WATCHED: f"From Watch: {self._watched.name}"} | EXAMPLES
        hint = "To generate an instance or open a file, use the Watch tab."
        self._instance.show(
            tag(
                "div",
                select("Instance", "source", sources, self._source, title=hint, style="max-width: none"),
                css="field wide",
            ),
            button("Pin this run", "pin", css="primary", title="Keep this setting, to compare others with it."),
        )
        preset = next(
            (name for name, each in self._presets.items() if repr(each) == self._plain(runs.methods[NOW])), ""
        )
        options = ({} if preset else {"": "Your own"}) | {name: name for name in self._presets}
        hint = "The paper's six settings, and our best default."
        self._preset.show(
            tag("div", select("Preset", "preset", options, preset, title=hint, style="max-width: 128px"), css="field")
        )
        status = runs.status or f"{runs.instance.n:,} points. Move a slider."
        self._notice.show(notice(status if is_live else runs.status, runs.error))
        self._notice.visible = is_live or bool(runs.status or runs.error)
        (self._live if is_live else self._batches[self._view]).show()

    @staticmethod
    def _plain(method: Method) -> str:
        """Presets leave the preferences as they are."""
        return repr(method.replace(preferences=False))

    def _act(self, name: str, value: str) -> None:
        runs = self.runs
        runs.error = ""
        if name == "view" and value in _VIEWS:
            self._open(value)
        elif name == "shown" and self._current() is not self._watched:
            self._watched = self._current()
            self._load(_WATCHED)
        elif name == "source" and value in (_WATCHED, *EXAMPLES):
            self._load(value)
        elif name == "preset" and value in self._presets:
            self._use(self._presets[value].replace(preferences=runs.methods[NOW].preferences))
        elif name == "pin":
            try:
                self._live.chosen["right"] = runs.pin()
            except InputError as error:
                runs.error = str(error)
        elif name == "unpin":
            runs.unpin(value)
        elif name == "use" and value in runs.methods:
            self._use(runs.methods[value])
        elif name == "watch" and value in runs.methods:
            self._watch(runs.instance, runs.methods[value])
        self._changed()

    def _open(self, name: str) -> None:
        self._view = name
        if name != "live" and name not in self._batches:  # built on first use
            self._batches[name] = view = SweepView(self.runs, self._watch) if name == "sweep" else Table1View()
            self._controls.append(view.controls)
            self._layout.append(view.layout)
        self._controls[0].visible = self._live.layout.visible = name == "live"
        for key, each in self._batches.items():
            each.controls.visible = each.layout.visible = key == name
        self._method.visible = name != "table1"

    def _load(self, source: str) -> None:
        async def load() -> None:
            instance = self._watched if source == _WATCHED else await in_thread(example, source)
            if source == self._source and instance is not self.runs.instance:
                self.runs.load(instance)
                self._changed()

        self._source = source
        spawn(load)

    def _watch(self, instance: Instance, method: Method) -> None:
        async def hand_over() -> None:
            self.runs.status = f"Opening {instance.name}…"
            self._show()
            try:
                self._open_in_watch(await in_thread(for_page, instance), method)
            except Exception as error:
                self.runs.error = explained(error)
            self.runs.status = ""
            self._changed()

        spawn(hand_over)

    def _use(self, method: Method) -> None:
        self._sliders.show(method)
        self.runs.tune(method)

    def _tune(self, method: Method) -> None:
        self.runs.tune(method)
        self._changed()

    def _changed(self) -> None:
        self._show()
        if self._view == "live":  # elsewhere it would only slow a sweep down
            spawn(self.runs.catch_up)

    def _refuse(self, message: str) -> None:
        self.runs.error = message
        self._show()

    def __panel__(self) -> pn.Row:
        return self._layout
