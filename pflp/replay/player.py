"""A timeline, a place on it, and the ways to move. It is the Watch tab's state, and needs no browser."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pflp.files.examples import FIGURE1_SOLUTION
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.replay.edits import own_functions
from pflp.replay.playable import SLICE, Place, Playable
from pflp.replay.shown import ShownState, stops_of
from pflp.replay.timeline import Edit, Timeline
from pflp.search.methods import Method, are_alike
from pflp.search.trace import Outcome


@dataclass(frozen=True, eq=False)
class EarlierRun:
    method: Method
    log: Array  # a row for the start and for each sub-problem


class Player(Playable):
    def __init__(
        self,
        instance: Instance,
        method: Method,
        source: dict[str, Any] | None = None,
        start: Array | None = None,
        edits: dict[int, Edit] | None = None,
    ) -> None:
        super().__init__()
        self.source = source  # what a link needs to make the instance again; None for a file
        self.earlier_run: EarlierRun | None = None  # the run from before the latest change of a parameter
        self._before_reset: EarlierRun | None = None
        if start is None and source == {"example": "figure1", "p": 4}:
            start = np.array(FIGURE1_SOLUTION)
        self.timeline = Timeline(instance, method, start, edits)
        self.shown = ShownState(self.timeline.replayed(0))

    @property
    def place(self) -> Place:
        return Place(self.shown.replayed.index, self.shown.tick)

    @property
    def known(self) -> int:
        return self.timeline.known

    @property
    def end(self) -> int | None:
        return self.timeline.end

    @property
    def may_search_ahead(self) -> bool:
        """A user's own function may be slow or fail, and an edit from a link or a file may be wrong."""
        return not own_functions(self.timeline) and max(self.timeline.edits, default=0) <= self.known

    @property
    def at_last_edit(self) -> bool:
        return self.place.step == max(self.timeline.edits, default=None)

    def number_of(self, step: int) -> int:
        """How many sub-problems the steps up to this one hold."""
        return self.timeline.number(step)

    def step_of(self, number: int) -> int:
        return self.timeline.index(number)

    def copy(self) -> Self:
        other = super().copy()
        other.timeline = self.timeline.copy()
        return other

    def extend(self, step: float, seconds: float) -> None:
        self.timeline.extend(step, seconds)

    def back(self) -> None:
        """Undo the last Step, or drop the last edit; after a jump, go to the place that a Step would have come from."""
        self.pause()
        if self.at_last_edit:
            self._drop_last_edit()
            return
        if self._return():
            return
        step, tick = self.place
        earlier_ticks = [stop for stop in stops_of(self.shown, self.by) if tick is None or stop < tick]
        if earlier_ticks:
            self._show(step, earlier_ticks[-1])
        else:
            earlier_steps = np.flatnonzero(self._worth_showing(0)[:step])
            self._show(int(earlier_steps[-1]) if len(earlier_steps) else 0)

    def next_improvement(self) -> None:
        if not self.at_end:
            self._visited.append(self.place)
            step, tick = self.place
            self._journey = self._go_to_next(self._are_new_bests, step + 1 if tick is None else step)

    def reset(self) -> None:
        """Forget the run, but keep the method and the points as they are now."""
        edits = self._point_edits(until=self.place.step)
        earlier = self.run_so_far()
        if len(edits) <= self.timeline.most_edits // 2:
            self._restart(self.shown.method, edits, len(edits))
        else:  # make room for more edits
            self.start_afresh()
        self._before_reset = earlier

    def start_afresh(self, start: Array | None = None) -> None:
        """Begin a run on the points on show, which become an instance of their own."""
        self._begin(Timeline(self.shown.instance, self.shown.method, start), 0)
        self.source = None

    def restarted(self, method: Method, until: float) -> Self:
        """A run of `method` from the start, after those edits of the points that came up to step `until`."""
        other = self.copy()
        other.earlier_run = other._before_reset = None
        edits = self._point_edits(until=until)
        other._restart(method, edits, len(edits))
        return other

    def take_points_of(self, other: "Player") -> None:
        """Make the same edits of the points as `other`, whose instance differs from ours only in its labels."""
        made = len(other._point_edits(until=other.place.step))
        self._restart(self.timeline.method, other._point_edits(), made)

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
                return are_alike(shown.method, method)
            case Edit("label", (int(point), position)) if 0 <= point < shown.instance.n:
                return bool(shown.positions[point] == position)
        return edit.kind in ("seed", "drag") and edit == shown.replayed.edit

    def _point_edits(self, after: int = 0, until: float = math.inf) -> list[Edit]:
        edits = sorted(self.timeline.edits.items())
        return [edit for at, edit in edits if after < at <= until and edit.changes_points]

    def _change_method(self, step: int, edit: Edit) -> None:
        """The edits of the points outlast it, also those that are still ahead."""
        latest = self.timeline.edits.get(step)
        if latest and latest.kind == "method":  # several sliders in a row make one edit
            self._edit_after(step - 1, edit, self._point_edits(after=step))
            return
        earlier = self.run_so_far()
        if self._before_reset and len(self._before_reset.log) > len(earlier.log):
            earlier = self._before_reset
        has_not_begun = step == len(self._point_edits(until=step))
        if has_not_begun:
            self._restart(edit.values[0], self._point_edits(), step)
        else:
            self._edit_after(step, edit, self._point_edits(after=step))
        self._before_reset = None
        if len(earlier.log) > 1:
            self.earlier_run = earlier

    def _edit_after(self, step: int, edit: Edit, then: Sequence[Edit] = ()) -> None:
        self.timeline.edit(step, edit, then)
        self._begin(self.timeline, step + 1)

    def _drop_last_edit(self) -> None:
        step = self.place.step
        if self.timeline.edits[step].kind == "method":
            self.earlier_run = None
        self._begin(self.timeline, step - 1)
        self.timeline.forget_after(step - 1)

    def _restart(self, method: Method, edits: list[Edit], step: int) -> None:
        """Begin a run whose first steps are these edits, and show one of those. A link can hold such a run."""
        timeline = Timeline(self.timeline.instance, method, self.timeline.start, dict(enumerate(edits, start=1)))
        timeline.extend(len(edits))
        self._begin(timeline, step)

    def _begin(self, timeline: Timeline, step: int) -> None:
        self.shown = ShownState(timeline.replayed(step))
        self.timeline = timeline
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

    def _are_new_bests(self, first: int) -> Array:
        return np.equal(self.timeline.log["outcome"][first:], Outcome.NEW_BEST)

    def _forward(self, count: int) -> Iterator[None]:
        while count and not self.at_end:
            if self.shown.tick is not None:
                count -= self._pass_ticks(self.shown.tick, count)
                continue
            steps = count if self.by == "sub-problem" else 1
            yield from self._go_to_next(self._worth_showing, self.place.step + 1, steps)
            if stops := stops_of(self.shown, self.by):
                self._show(self.place.step, stops[0])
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

    def _go_to_next(self, are_wanted: Callable[[int], Array], first: int, count: int = 1) -> Iterator[None]:
        """Go to the `count`th wanted step from `first` on, or to the end of the run."""
        timeline = self.timeline
        while are_wanted(first).sum() < count and timeline.end is None:
            # Doubling what is known ahead searches little where steps are dear, and soon much where they are cheap.
            known_ahead = timeline.known + 1 - first
            timeline.extend(timeline.known + max(1, known_ahead), SLICE)
            yield
        ahead = first + np.flatnonzero(are_wanted(first))
        self._show(int(ahead[count - 1]) if len(ahead) >= count else timeline.known)
