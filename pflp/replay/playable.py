"""What Step and Play move along: one run, or a race of two."""

import copy
import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

from pflp.model import limits
from pflp.replay.timeline import LAST_STEP

BY = ("sub-problem", "part", "move")
SLICE = 0.02  # seconds of search between looks at the clock
_REPORT_SECONDS = 0.1
Report = Callable[[float | None], object]  # takes the share of the work that is done, if that is known


class Place(NamedTuple):
    step: int
    tick: int | None = None


class Playable(ABC):
    """Moves that may need long searches are journeys: `work` carries them on a little at a time, `pause` drops them."""

    def __init__(self) -> None:
        self.by = BY[0]
        self.skip = True
        self._journey: Iterator[None] | None = None
        self._visited: deque[Place] = deque(maxlen=10_000)

    @property
    @abstractmethod
    def place(self) -> Place: ...

    @property
    @abstractmethod
    def known(self) -> int:
        """The last step that can be shown with no more searching."""

    @property
    @abstractmethod
    def end(self) -> int | None:
        """The last step of all, once that is known."""

    @property
    @abstractmethod
    def may_search_ahead(self) -> bool:
        """Whether steps may be made before the visitor asks for them."""

    @abstractmethod
    def extend(self, step: float, seconds: float) -> None:
        """Search until this step is known, or for about so long."""

    @abstractmethod
    def back(self) -> None: ...

    @abstractmethod
    def _forward(self, count: int) -> Iterator[None]: ...

    @abstractmethod
    def _show(self, step: int, tick: int | None = None) -> None:
        """Go to a place that is known."""

    def number_of(self, step: int) -> int:
        """What the page calls this step."""
        return step

    def step_of(self, number: int) -> int:
        return number

    @property
    def number(self) -> int:
        return self.number_of(self.place.step)

    @property
    def at_start(self) -> bool:
        return self.place == Place(0)

    @property
    def at_end(self) -> bool:
        return self.place == (self.end, None)

    @property
    def busy(self) -> bool:
        return self._journey is not None

    def copy(self) -> Self:
        """The same, paused. What one of the two does leaves the other as it is."""
        other = copy.copy(self)
        other._visited = self._visited.copy()
        other.pause()
        return other

    def work(self, seconds: float = math.inf) -> None:
        """Carry the journey on, for about this long at most."""
        deadline = time.perf_counter() + seconds
        journey, self._journey = self._journey, None  # one that fails is over
        for _ in journey or ():
            if time.perf_counter() > deadline:
                self._journey = journey
                return

    def arrive(self, report: Report) -> None:
        """Carry the journey to its end, unless `report` raises."""
        while self.busy:
            self.work(_REPORT_SECONDS)
            report(None)

    def pause(self) -> None:
        self._journey = None

    def forward(self, count: int = 1) -> None:
        if not self.at_end:
            self._visited.append(self.place)
            self._journey = self._forward(count)

    def go(self, step: float, tick: int | None = None) -> None:
        """Jump to a step, or to the end if there are fewer."""
        self._visited.clear()
        self._journey = self._go(step, tick)

    def reach(self, first: Any, last: Any, report: Report) -> tuple[int, int]:
        """The steps at which the numbers `first` to `last` and their edits begin and end. It goes to that end."""
        first = limits.whole(first, "The first step to export", 0, LAST_STEP)
        last = limits.whole(last, "The last step to export", first, LAST_STEP)
        self.go(self.step_of(last + 1) - 1)
        self.arrive(report)
        return min(self.step_of(first), self.place.step), self.place.step

    def pass_through(self, places: list[Place]) -> None:
        """Go to the last of these places as if by a Step to each. Those that are not known yet are left out."""
        if known := [place for place in places if place.step <= self.known]:
            self.pause()
            self._visited.extend([self.place, *known[:-1]])
            self._show(*known[-1])

    def _return(self) -> bool:
        """Go to where the last Step came from, if this place was reached by one."""
        while self._visited and self._visited[-1] == self.place:  # a journey that was dropped
            self._visited.pop()
        if not self._visited:
            return False
        self._show(*self._visited.pop())
        return True

    def _go(self, step: float, tick: int | None = None) -> Iterator[None]:
        while step > self.known and self.end is None:
            self.extend(step, 2 * SLICE)
            if self.place.step < self.known < step:
                self._show(self.known)
            yield
        self._show(int(min(step, self.known)), tick)
