"""A tab's work as one immutable value, with the values before it for Undo.

An action makes a new value, or raises and changes nothing. The tab draws `now`, and the browser stores it, so Undo and
a reload need no code of their own in a tab.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

from pflp.dashboard.widgets.background import Job
from pflp.dashboard.widgets.stored import Stored

MOST_UNDOS = 100
MOST_BYTES = 200_000_000  # that the earlier values may hold. The latest of them stays, however large it is.


class Work(Protocol):
    """All that a visitor has made in one tab. It is never changed in place."""

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it holds."""

    def stored(self) -> Stored:
        """What the browser stores of it. This is asked for after every change, so large entries must be cached."""


W = TypeVar("W", bound=Work)


class _Entry(NamedTuple, Generic[W]):
    action: str  # that led away from this work, or to it if it has been undone
    work: W


class _Attempt(NamedTuple):
    action: str
    job: Job


class History(Generic[W]):
    """Use it on the event loop alone. An `action` is a few words that follow "Undo", such as "opening towns.csv"."""

    def __init__(self, first: W) -> None:
        self._now = first
        self._past: list[_Entry[W]] = []
        self._undone: list[_Entry[W]] = []
        self._attempts: list[_Attempt] = []  # the one in hand, and those that wait for it
        self._turn = asyncio.Lock()
        self._listeners: list[Callable[[], object]] = []
        self.closed = False

    @property
    def now(self) -> W:
        return self._now

    @property
    def busy(self) -> bool:
        """Whether an attempt is under way."""
        return bool(self._attempts)

    @property
    def to_undo(self) -> str:
        """The action that `undo` would take back, or "" if there is none."""
        actions = self._attempts or self._past
        return actions[-1].action if actions else ""

    @property
    def to_redo(self) -> str:
        return self._undone[-1].action if self._undone and not self.busy else ""

    def listen(self, listener: Callable[[], object]) -> None:
        """Call `listener` whenever `now`, `busy`, `to_undo` or `to_redo` may have changed."""
        self._listeners.append(listener)

    def do(self, action: str, work: W) -> None:
        """Go on to `work`, in a step that Undo takes back."""
        self._remember(_Entry(action, self._now))
        self._undone.clear()
        self._become(work)

    def amend(self, work: W) -> None:
        """Go on to `work` with no step of its own: for a selection, a place in a run, or results that arrive."""
        self._become(work)

    def restart(self, work: W) -> None:
        """Begin again from `work`, with nothing to undo."""
        self._past.clear()
        self._undone.clear()
        self._become(work)

    async def attempt(self, action: str, make: Callable[[Job], Awaitable[W]], overtakes: str | None = None) -> bool:
        """Do an action that takes time, after those that were attempted before it. Returns whether it was done.

        `make(job)` gives the new work. If it raises, so does this, and nothing has changed. Undo drops the job, and so
        does a later attempt whose `overtakes` is the beginning of this `action`. A dropped job's end is ignored.
        """
        if overtakes is not None:
            self._drop([each for each in self._attempts if each.action.startswith(overtakes)])
        if self.closed:
            return False
        job = Job()
        attempt = _Attempt(action, job)
        self._attempts.append(attempt)
        self._tell()
        try:
            async with self._turn:
                work = await job.unless_dropped(make)
                if work is None:
                    return False
                self._attempts.remove(attempt)
                self.do(action, work)
                return True
        finally:
            if attempt in self._attempts:
                self._drop([attempt])

    async def settled(self) -> W:
        """The work, once the attempts that were made before this call have ended."""
        async with self._turn:
            return self._now

    def undo(self) -> None:
        if self._attempts:
            self._drop(self._attempts[-1:])
        elif self._past:
            action, earlier = self._past.pop()
            self._undone.append(_Entry(action, self._now))
            self._become(earlier)

    def redo(self) -> None:
        if self.to_redo:
            action, later = self._undone.pop()
            self._remember(_Entry(action, self._now))
            self._become(later)

    def close(self) -> None:
        """The page is gone."""
        self.closed = True
        self._listeners.clear()
        self._drop(list(self._attempts))
        self._past.clear()
        self._undone.clear()

    def _remember(self, entry: _Entry[W]) -> None:
        self._past.append(entry)
        del self._past[:-MOST_UNDOS]
        while len(self._past) > 1 and sum(earlier.work.nbytes for earlier in self._past) > MOST_BYTES:
            del self._past[0]

    def _drop(self, attempts: list[_Attempt]) -> None:
        for attempt in attempts:
            attempt.job.drop()
            self._attempts.remove(attempt)
        self._tell()

    def _become(self, work: W) -> None:
        self._now = work
        self._tell()

    def _tell(self) -> None:
        for listener in self._listeners:
            listener()
