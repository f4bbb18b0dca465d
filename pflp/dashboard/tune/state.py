"""What the Tune tab's views share: the history of its work, and the line that says what went wrong."""

from collections.abc import Awaitable, Callable
from typing import Any

from pflp.dashboard.tune.methods import NOW
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.background import Job, spawn
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.history import History
from pflp.dashboard.widgets.messages import explained
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers


class TuneHistory(History[TuneWork]):
    """It also holds the `error` of the last action, until the visitor does something else."""

    def __init__(self, first: TuneWork) -> None:
        super().__init__(first)
        self.error = ""
        self.functions = list(first.methods[NOW].functions().values())  # a user's, from Python
        self.optimisers = OfferedOptimisers()
        self.optimisers.add(first.methods[NOW])

    def do(self, action: str, work: TuneWork, continues: bool = False) -> None:
        """An action that `continues` the last, as each value of a drag does, makes no step of its own."""
        self.error = ""
        if continues and action == self.to_undo:
            self.amend(work)
        else:
            super().do(action, work)

    def undo(self) -> None:
        self.error = ""
        super().undo()

    def redo(self) -> None:
        self.error = ""
        super().redo()

    def refuse(self, error: Exception | str) -> None:
        self.error = error if isinstance(error, str) else explained(error)
        self.amend(self.now)

    def accepts(self, forms: list[Form]) -> bool:
        """Whether the forms show the values that are in force. If not, that is the error."""
        refusals = [form.refusal for form in forms if form.refusal]
        if refusals:
            self.refuse(f"Correct this first: {refusals[0]}")
        return not refusals

    def note_correction(self, refused: Any) -> None:
        """Watch a form's `refused` with this, since a return to the value in force is no action."""
        if len(refused.new) < len(refused.old):
            self.refuse("")

    async def try_to(self, action: str, make: Callable[[Job], Awaitable[TuneWork]]) -> bool:
        """Attempt an action, and say why if it fails."""
        self.error = ""
        try:
            return await self.attempt(action, make)
        except Exception as error:
            self.refuse(error)
            return False

    def form(self, change: str | Callable[[str, Any], TuneWork], **params: Any) -> Form:
        """A form whose changes can be undone. `change` names a group of choices, or gives the changed work."""

        def changed(name: str, value: Any) -> None:
            work = self.now.with_choices(change, **{name: value}) if isinstance(change, str) else change(name, value)
            self.do(f"changing “{form.label_of(name)}”", work, form.continues)

        form = Form(changed, **params)
        form.param.watch(self.note_correction, "refused")
        return form


class CatchUp:
    """Runs `step` after each `start`, but never twice at once: the starts that come meanwhile count as one."""

    def __init__(self, step: Callable[[], Awaitable[None]], on_error: Callable[[Exception], object]) -> None:
        self._step = step
        self._on_error = on_error
        self._is_due = False
        self._is_running = False

    def start(self) -> None:
        self._is_due = True
        if not self._is_running:
            self._is_running = True
            spawn(self._run)

    async def _run(self) -> None:
        while self._is_due:
            self._is_due = False
            try:
                await self._step()
            except Exception as error:
                self._on_error(error)
        self._is_running = False
