"""The button that tunes the sliders' method, on the instances that the Sweep view would run on."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from pflp.dashboard.tune.methods import NOW, PIN_NAMES
from pflp.dashboard.tune.planning import instances_to_run_on
from pflp.dashboard.tune.state import TuneHistory
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.background import PROGRESS_SECONDS, Job, ends_within, in_thread, spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.markup import Markup, button, tag
from pflp.lab.tuning import USUAL_WORK_LIMIT, Tuner, Tuning, with_a_budget
from pflp.model import limits
from pflp.model.errors import InputError

_HINT = (
    f"Search the parameters that do best within the Work limit, or within {USUAL_WORK_LIMIT:,} if there is none. "
    "It runs on the instances that are chosen in Sweep, and takes about a minute."
)


class Finder:
    """`forms()` are those that say what is tuned, and on what."""

    def __init__(self, history: TuneHistory, forms: Callable[[], list[Form]]) -> None:
        self._history = history
        self._forms = forms
        self._job: Job | None = None
        self._share_done = 0.0
        self.controls = Markup(self.clicked)
        self._show()

    def clicked(self, name: str, _value: str) -> None:
        if name == "find" and not self._job and self._history.accepts(self._forms()):
            self._job = Job()
            spawn(self._run, self._job)
        elif name == "cancel":
            self.cancel()

    def cancel(self) -> None:
        if self._job:
            self._job.drop()

    async def _run(self, job: Job) -> None:
        self._share_done = 0
        self._history.refuse("")
        self._show()
        searching = in_thread(self._search, self._history.now, job)
        while not await ends_within(searching, PROGRESS_SECONDS):
            self._show()
        self._job = None
        self._show()
        try:
            tuning, sentences = await searching
        except Exception as error:
            self._history.refuse(error)
            return
        if job.wanted:
            self._history.do("tuning", _with_tuning(self._history.now, tuning, sentences))

    def _search(self, work: TuneWork, job: Job) -> tuple[Tuning, list[str]]:
        def note_progress(done: int, total: int) -> None:
            self._share_done = done / total

        start = with_a_budget(work.methods[NOW])
        if len(work.pins) + (work.pin_of(start) is None) >= len(PIN_NAMES):
            raise InputError("Tuning pins its start and its result, so unpin a run or two first.")
        instances = instances_to_run_on(work)
        if len(instances) < 2:
            raise InputError("Tuning needs two instances or more. Choose them in Sweep, under Run on.")
        tuner = Tuner(instances, start)
        limits.check(tuner.planned, limits.PAGE_SWEEP_RUNS, "runs to tune on so many instances")
        tuning = tuner.run(note_progress, cancel=job.dropped)
        budget = start.settings()["work_limit"]
        scope = f"It was tuned for a work of {budget:,}, on {len(instances):,} instances such as {instances[0].name}."
        return tuning, [scope, *tuning.findings(), *tuner.troubles()]

    def _show(self) -> None:
        if self._history.closed:
            return
        if self._job:
            bar = tag("progress", value=f"{self._share_done:.3f}", aria_label="Progress of tuning")
            parts = [button("Cancel tuning", "cancel"), bar]
        else:
            parts = [button("Find the best settings", "find", title=_HINT)]
        self.controls.show(tag("div", *parts, css="row even"))


def _with_tuning(work: TuneWork, tuning: Tuning, sentences: list[str]) -> TuneWork:
    """The sliders are moved to the best, which is pinned and shown beside the start."""
    for method in (tuning.start, tuning.best):
        work = work.with_methods({**work.methods, NOW: method})
        with contextlib.suppress(InputError):  # it is pinned already, or the visitor has taken the room meanwhile
            work = work.with_pin()
    start, best = (work.pin_of(method) or NOW for method in (tuning.start, tuning.best))
    work = work.with_choices("live", left=start, right=best)
    return replace(work, view="live", tuned=(best, " ".join([f"{best} is the result of tuning.", *sentences])))
