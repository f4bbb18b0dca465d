"""A timeline, a place on it, and the ways to move. It is the Watch tab's state, and needs no browser."""

import copy
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pflp.files.examples import FIGURE1_SOLUTION
from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay.shown import ShownState, stops_of
from pflp.replay.timeline import Edit, Timeline
from pflp.search.methods import Method
from pflp.search.trace import Outcome

BY = ("sub-problem", "part", "move")
_SLICE = 0.02  # seconds of search between looks at the clock


class Place(NamedTuple):
    step: int
    tick: int | None = None


@dataclass(frozen=True, eq=False)
class EarlierRun:
    method: Method
    log: Array  # a row for the start and for each sub-problem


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
        self.by = BY[0]
        self.skip = True
        self.ghost: EarlierRun | None = None  # the run from before the latest change of a parameter
        self._before_reset: EarlierRun | None = None
        self._journey: Iterator[None] | None = None
        self._visited: deque[Place] = deque(maxlen=10_000)
        if start is None and source == {"example": "figure1", "p": 4}:
            start = np.array(FIGURE1_SOLUTION)
        self._begin(Timeline(instance, method, start, edits))

    @property
    def place(self) -> Place:
        return Place(self.shown.replayed.index, self.shown.tick)

    @property
    def at_start(self) -> bool:
        return self.place == Place(0)

    @property
    def at_end(self) -> bool:
        return self.place == (self.timeline.end, None)

    @property
    def at_last_edit(self) -> bool:
        return self.place.step == max(self.timeline.edits, default=None)

    @property
    def number(self) -> int:
        """Of the sub-problem on show."""
        return self.timeline.number(self.place.step)

    @property
    def busy(self) -> bool:
        return self._journey is not None

    def copy(self) -> "Player":
        """The same, paused. What one of the two does leaves the other as it is, but use only the later one."""
        other = copy.copy(self)
        other.timeline = self.timeline.copy()
        other._visited = self._visited.copy()
        other.pause()
        return other

    def work(self, seconds: float = math.inf) -> None:
        """Carry the journey on, for about this long at most."""
        deadline = time.perf_counter() + seconds
        try:
            for _ in self._journey or ():
                if time.perf_counter() > deadline:
                    return
        except BaseException:
            self.pause()
            raise
        self.pause()

    def arrive(self, meanwhile: Callable[[], object]) -> None:
        """Carry the journey to its end, calling `meanwhile` now and then."""
        while self.busy:
            self.work(0.1)
            meanwhile()

    def pause(self) -> None:
        self._journey = None

    def forward(self, count: int = 1) -> None:
        if not self.at_end:
            self._visited.append(self.place)
            self._journey = self._forward(count)

    def back(self) -> None:
        """Undo the last Step, or drop the last edit; after a jump, go to the place that a Step would have come from."""
        self.pause()
        if self.at_last_edit:
            self._drop_last_edit()
            return
        while self._visited and self._visited[-1] == self.place:  # a journey that was dropped
            self._visited.pop()
        step, tick = self.place
        earlier_ticks = [stop for stop in stops_of(self.shown, self.by) if tick is None or stop < tick]
        if self._visited:
            self._show(*self._visited.pop())
        elif earlier_ticks:
            self._show(step, earlier_ticks[-1])
        else:
            earlier_steps = np.flatnonzero(self._worth_showing(0)[:step])
            self._show(int(earlier_steps[-1]) if len(earlier_steps) else 0)

    def go(self, step: float, tick: int | None = None) -> None:
        """Jump to a step, or to the end if the run has fewer."""
        self._visited.clear()
        self._journey = self._go(step, tick)

    def reopen(self, step: int, tick: int | None, expected: Array) -> None:
        """Jump to where a run was saved. It must show the saved S, also if the replay takes another path."""

        def journey() -> Iterator[None]:
            yield from self._go(step, tick)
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
        """Forget the run, but keep the method and the points as they are now."""
        timeline, shown = self.timeline, self.shown
        edits = self._point_edits(until=self.place.step)
        earlier = self.run_so_far()
        if len(edits) <= timeline.most_edits // 2:
            self._restart(timeline.instance, shown.method, timeline.start, edits, len(edits))
        else:  # make room for more edits: the edited points become an instance of their own
            self._begin(Timeline(shown.instance, shown.method))
            self.source = None
        self._before_reset = earlier

    def take_points_of(self, other: "Player") -> None:
        """Make the same edits of the points as `other`, whose instance differs from ours only in its labels."""
        timeline = self.timeline
        made = len(other._point_edits(until=other.place.step))
        self._restart(timeline.instance, timeline.method, timeline.start, other._point_edits(), made)

    def edit(self, kind: str, *values: Any) -> bool:
        """Edit the S on show, unless that would change nothing. Inside a step, it is the S from before the step."""
        edit = Edit(kind, values)
        if self._changes_nothing(edit):
            return False
        self.pause()
        step, tick = self.place
        if tick is not None:
            step -= 1
        if kind == "method":
            self._change_method(step, edit)
        else:
            self._edit_after(step, edit)
        return True

    def reach(self, first: Any, last: Any, meanwhile: Callable[[], object]) -> tuple[int, int]:
        """The steps at which sub-problems `first` to `last` and their edits begin and end. It goes to the end."""
        first = limits.whole(first, "The first step to export", 0, 10**9)
        last = limits.whole(last, "The last step to export", first, 10**9)
        self.go(self.timeline.index(last + 1) - 1)
        self.arrive(meanwhile)
        return min(self.timeline.index(first), self.place.step), self.place.step

    def halts_at(self, step: int) -> bool:
        """Whether Step shows this step, which must be known."""
        return bool(self._worth_showing(step)[0])

    def run_so_far(self) -> EarlierRun:
        edits = [at for at in self.timeline.edits if at <= self.timeline.known]
        return EarlierRun(self.shown.method, np.delete(self.timeline.shown_log(), edits))

    def _changes_nothing(self, edit: Edit) -> bool:
        shown = self.shown
        match edit:
            case Edit("method", (method,)):
                return (method.kind, method.settings()) == (shown.method.kind, shown.method.settings())
            case Edit("label", (int(point), position)) if 0 <= point < shown.instance.n:
                return bool(shown.positions[point] == position)
        return edit.kind in ("seed", "drag") and edit == shown.replayed.edit

    def _point_edits(self, after: int = 0, until: float = math.inf) -> list[Edit]:
        edits = sorted(self.timeline.edits.items())
        return [edit for at, edit in edits if after < at <= until and edit.changes_points]

    def _change_method(self, step: int, edit: Edit) -> None:
        """The edits of the points outlast it, also those that are still ahead."""
        timeline = self.timeline
        latest = timeline.edits.get(step)
        if latest and latest.kind == "method":  # several sliders in a row make one edit
            self._edit_after(step - 1, edit, self._point_edits(after=step))
            return
        earlier = self.run_so_far()
        if self._before_reset and len(self._before_reset.log) > len(earlier.log):
            earlier = self._before_reset
        has_not_begun = step == len(self._point_edits(until=step))
        if has_not_begun:
            self._restart(timeline.instance, edit.values[0], timeline.start, self._point_edits(), step)
        else:
            self._edit_after(step, edit, self._point_edits(after=step))
        self._before_reset = None
        if len(earlier.log) > 1:
            self.ghost = earlier

    def _edit_after(self, step: int, edit: Edit, then: Sequence[Edit] = ()) -> None:
        self.timeline.edit(step, edit, then)
        self._visited.clear()
        self.shown = ShownState(self.timeline.replayed(step + 1))

    def _drop_last_edit(self) -> None:
        step = self.place.step
        if self.timeline.edits[step].kind == "method":
            self.ghost = None
        self._show(step - 1)
        self.timeline.forget_after(step - 1)
        self._visited.clear()

    def _restart(self, instance: Instance, method: Method, start: Array | None, edits: list[Edit], step: int) -> None:
        """Begin a run whose first steps are these edits, and show one of those. A link can hold such a run."""
        timeline = Timeline(instance, method, start, dict(enumerate(edits, start=1)))
        timeline.extend(len(edits))
        self._begin(timeline)
        self._show(step)

    def _begin(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.shown = ShownState(timeline.replayed(0))
        self._journey = None
        self._visited.clear()

    def _show(self, step: int, tick: int | None = None) -> None:
        replayed = self.shown.replayed
        if step != replayed.index:
            replayed = self.timeline.replayed(step)
        self.shown = ShownState(replayed)
        if tick is not None and 0 <= tick < self.shown.growth + len(self.shown.all_moves):
            self.shown = ShownState(replayed, tick)

    def _worth_showing(self, first: int) -> Array:
        """For each known step from `first` on, whether Step halts at it. It does at a seed that the visitor chose."""
        is_skipped = self.timeline.log["quiet"][first:].astype(bool) & self.skip
        for at, edit in self.timeline.edits.items():
            if edit.kind == "seed" and first <= at + 1 <= self.timeline.known:
                is_skipped[at + 1 - first] = False
        return ~is_skipped

    def _look_ahead(self, step: int) -> None:
        """Double what is known past `step`: little where steps are dear, and soon much where they are cheap."""
        self.timeline.extend(self.timeline.known + max(1, self.timeline.known - step), _SLICE)

    def _forward(self, count: int) -> Iterator[None]:
        while count and not self.at_end:
            if self.shown.tick is not None:
                count -= self._pass_ticks(self.shown.tick, count)
                continue
            steps = count if self.by == "sub-problem" else 1
            yield from self._pass_steps(steps)
            count -= steps
            if count:
                yield

    def _pass_ticks(self, tick: int, count: int) -> int:
        """Go `count` stops on inside this step, or to its end. Returns how many stops that was."""
        stops = stops_of(self.shown, self.by)
        later = stops[max(0, tick + 1 - stops.start) :]
        if count <= len(later):
            self._show(self.place.step, later[count - 1])
            return count
        self._show(self.place.step)
        return len(later) + 1

    def _pass_steps(self, count: int) -> Iterator[None]:
        """Go to the first stop of the `count`th next step that is worth showing, or to the end of the run."""
        first = self.place.step + 1
        while self._worth_showing(first).sum() < count and self.timeline.end is None:
            self._look_ahead(first - 1)
            yield
        ahead = first + np.flatnonzero(self._worth_showing(first))
        self._show(int(ahead[count - 1]) if len(ahead) >= count else self.timeline.known)
        if stops := stops_of(self.shown, self.by):
            self._show(self.place.step, stops[0])

    def _go(self, step: float, tick: int | None) -> Iterator[None]:
        while step > self.timeline.known and self.timeline.end is None:
            self.timeline.extend(step, 2 * _SLICE)
            self._show(self.timeline.known)
            yield
        self._show(int(min(step, self.timeline.known)), tick)

    def _next_improvement(self) -> Iterator[None]:
        step, tick = self.place
        first = step + 1 if tick is None else step
        while True:
            better = first + np.flatnonzero(self.timeline.log["outcome"][first:] == Outcome.NEW_BEST)
            if len(better) or self.timeline.end is not None:
                break
            self._look_ahead(step)
            yield
        self._show(int(better[0]) if len(better) else self.timeline.known)
