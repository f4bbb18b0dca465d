"""The Watch tab's state: a timeline, a place on it, and the ways to move. It needs no browser."""

import math
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from pflp.files.examples import FIGURE1_SOLUTION
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay.shown import ShownState
from pflp.replay.timeline import Edit, Timeline
from pflp.search import trace
from pflp.search.methods import Method

BY = ("sub-problem", "part", "move")
_SLICE = 0.02  # seconds of search between looks at the clock


class Player:
    """Moves that may need long searches are journeys: `work` carries them on a little at a time, `pause` drops them."""

    def __init__(
        self,
        instance: Instance,
        method: Method,
        source: dict[str, Any] | None = None,
        start: Array | None = None,
        edits: dict[int, Edit] | None = None,
    ) -> None:
        self.source = source  # what a link needs to make the instance again; None for a file
        self.by, self.skip = BY[0], True
        if start is None and source == {"example": "figure1", "p": 4}:
            start = np.array(FIGURE1_SOLUTION)
        self._begin(Timeline(instance, method, start, edits))

    def _begin(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.shown = ShownState(timeline.replayed(0))
        self._journey: Iterator[None] | None = None
        self._visited: deque[tuple[int, int | None]] = deque(maxlen=10_000)

    @property
    def place(self) -> tuple[int, int | None]:
        return self.shown.replayed.index, self.shown.tick

    @property
    def at_end(self) -> bool:
        return self.place == (self.timeline.end, None)

    @property
    def busy(self) -> bool:
        return self._journey is not None

    def work(self, seconds: float = math.inf) -> None:
        deadline = time.perf_counter() + seconds
        try:
            for _ in self._journey or ():
                if time.perf_counter() > deadline:
                    return
        except BaseException:
            self.pause()
            raise
        self.pause()

    def pause(self) -> None:
        self._journey = None

    def forward(self, count: int = 1) -> None:
        if not self.at_end:
            self._visited.append(self.place)
            self._journey = self._forward(count)

    def back(self) -> None:
        """Undo the last Step; after a jump, go to the place that a Step would have come from."""
        self.pause()
        while self._visited and self._visited[-1] == self.place:  # a journey that was dropped
            self._visited.pop()
        index, tick = self.place
        if self._visited:
            self._show(*self._visited.pop())
        elif earlier := [stop for stop in self._stops(self.shown) if tick is None or stop < tick]:
            self._show(index, earlier[-1])
        else:
            shown = np.flatnonzero(self._worth_showing(0)[:index])
            self._show(int(shown[-1]) if len(shown) else 0, None)

    def go(self, index: float, tick: int | None = None) -> None:
        """Jump to a step, or to the end if the run has fewer."""
        self._visited.clear()
        self._journey = self._go(index, tick)

    def reopen(self, index: int, tick: int | None, expected: Array) -> None:
        """Jump to where a run was saved. It must show the saved S, also if the replay takes another path."""

        def journey() -> Iterator[None]:
            yield from self._go(index, tick)
            if not np.array_equal(expected, self.shown.positions):
                self._begin(Timeline(self.shown.instance, self.shown.method, expected))
                self.source = None
                raise InputError("The saved steps do not replay to the saved solution, so the run starts from that.")

        self._journey = journey()

    def next_improvement(self) -> None:
        if not self.at_end:
            self._visited.append(self.place)
            self._journey = self._next_improvement()

    def reset(self) -> None:
        """Forget the run and its edits, but keep the method and the points as they are now."""
        instance, old = self.shown.instance, self.timeline
        if instance is not old.instance:
            self.source = None
        self._begin(Timeline(instance, self.shown.method, old.start if instance is old.instance else None))

    def edit(self, kind: str, *values: Any) -> None:
        """Edit the S on show. Inside a step, that is the S from before the step."""
        self.pause()
        index, tick = self.place
        index -= tick is not None
        if kind == "method":
            if index == 0:
                return self._begin(Timeline(self.timeline.instance, values[0], self.timeline.start))
            latest = self.timeline.edits.get(index)
            index -= bool(latest and latest.kind == "method")  # several sliders in a row make one edit
        self.timeline.edit(index, Edit(kind, values))
        self._visited.clear()
        self._visited.append((index, None))
        self._show(index + 1, None, afresh=True)

    def _show(self, index: int, tick: int | None, afresh: bool = False) -> None:
        replayed = self.shown.replayed
        whole = ShownState(self.timeline.replayed(index) if afresh or index != replayed.index else replayed)
        inside = tick is not None and 0 <= tick < whole.growth + len(whole.all_moves)
        self.shown = ShownState(whole.replayed, tick) if inside else whole

    def _stops(self, shown: ShownState) -> range:
        """The ticks of a step at which Step halts."""
        if self.by == "move":
            return range(max(0, shown.growth - 1), shown.growth + len(shown.all_moves))
        return range(shown.growth if self.by == "part" else 0)

    def _worth_showing(self, first: int) -> Array:
        return ~(self.timeline.log["quiet"][first:].astype(bool) & self.skip)

    def _look_ahead(self, index: int) -> None:
        """Double what is known past `index`: little where steps are dear, and soon much where they are cheap."""
        self.timeline.extend(self.timeline.known + max(1, self.timeline.known - index), _SLICE)

    def _forward(self, count: int) -> Iterator[None]:
        while count and not self.at_end:
            index, tick = self.place
            stops = self._stops(self.shown)
            if tick is not None:
                later = stops[max(0, tick + 1 - stops.start) :]
                self._show(index, later[count - 1] if count <= len(later) else None)
                count -= min(count, len(later) + 1)
                continue
            wanted = count if self.by == "sub-problem" else 1
            while len(ahead := np.flatnonzero(self._worth_showing(index + 1))) < wanted and self.timeline.end is None:
                self._look_ahead(index)
                yield
            self._show(index + 1 + int(ahead[wanted - 1]) if len(ahead) >= wanted else self.timeline.known, None)
            if stops := self._stops(self.shown):
                self._show(self.place[0], stops[0])
            count -= wanted
            if count:
                yield

    def _go(self, index: float, tick: int | None) -> Iterator[None]:
        while index > self.timeline.known and self.timeline.end is None:
            self.timeline.extend(index, 2 * _SLICE)
            self._show(self.timeline.known, None)
            yield
        self._show(int(min(index, self.timeline.known)), tick)

    def _next_improvement(self) -> Iterator[None]:
        index, tick = self.place
        first = index + (tick is None)
        while True:
            better = np.flatnonzero(self.timeline.log["outcome"][first:] == trace.Outcome.NEW_BEST)
            if len(better) or self.timeline.end is not None:
                return self._show(first + int(better[0]) if len(better) else self.timeline.known, None)
            self._look_ahead(index)
            yield
