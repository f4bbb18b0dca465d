"""Two methods on one instance, played on one clock of work."""

import math
import time
from collections.abc import Iterator
from typing import Self

import numpy as np

from pflp.model.errors import InputError
from pflp.replay.playable import SLICE, Place, Playable
from pflp.replay.player import Player
from pflp.search.methods import Method, Popmusic, Tabu, Whole
from pflp.search.trace import UNKNOWN_WORK

_FIRST_STEPS = 10  # of each run, by which the clock's step is chosen
_POINTS_FOR_A_STEP = 1000  # on a larger map, a step of the clock holds more steps of the runs
_LEAST_STEP = 100  # of the clock, in work


class Race(Playable):
    """Both methods start on the points of `player`, as it has them after its step `until`.

    Each step of the race gives both the same work, and each runner shows its last step that fits into the work so far.
    """

    def __init__(self, player: Player, first: Method, second: Method, until: float = math.inf) -> None:
        super().__init__()
        self.runners = (player.restarted(first, until), player.restarted(second, until))
        self.start = self.runners[0].place.step  # in each runner. The edits of the points come before it.
        self._step = 0
        self.work_in_a_step = self._suitable_step()

    @property
    def methods(self) -> list[Method]:
        return [runner.timeline.method for runner in self.runners]

    @property
    def hides(self) -> bool:
        """Whether the two are compared by what they hide, and not by f."""
        return all(method.hides for method in self.methods)

    @property
    def work_done(self) -> int:
        """The clock. It stops when the later runner ends."""
        if self.at_end:
            return max(map(_known_work, self.runners))
        return self._step * self.work_in_a_step

    @property
    def place(self) -> Place:
        return Place(self._step)

    @property
    def known(self) -> int:
        """A runner's place is known once it has a step beyond the clock."""
        running = [_known_work(runner) for runner in self.runners if runner.end is None]
        if running:
            return max(0, (min(running) - 1) // self.work_in_a_step)
        return max(1, self._steps_for(max(map(_known_work, self.runners))))

    @property
    def end(self) -> int | None:
        return None if any(runner.end is None for runner in self.runners) else self.known

    @property
    def may_search_ahead(self) -> bool:
        return all(runner.may_search_ahead for runner in self.runners)

    def copy(self) -> Self:
        other = super().copy()
        other.runners = (self.runners[0].copy(), self.runners[1].copy())
        return other

    def extend(self, step: float, seconds: float) -> None:
        """It is the runner with less work that searches, so the two stay level."""
        deadline = time.perf_counter() + seconds
        while step > self.known and self.end is None and time.perf_counter() < deadline:
            behind = min((runner for runner in self.runners if runner.end is None), key=_known_work)
            _run_on(behind, behind.known + self._steps_to_ask(behind, step), SLICE)

    def back(self) -> None:
        self.pause()
        if not self._return():
            self._show(max(0, self._step - 1))

    def go_to_work(self, work: int) -> None:
        self.go(self._steps_for(work))

    def _steps_for(self, work: int) -> int:
        return -(-work // self.work_in_a_step)

    def _steps_to_ask(self, runner: Player, step: float) -> float:
        """How many more of its own steps a runner is likely to need for this step of the race."""
        missing = step * self.work_in_a_step - _known_work(runner)
        usual = max(1, _known_work(runner)) / max(1, runner.known)
        return float(np.ceil(max(1, missing / usual)))

    def _forward(self, count: int) -> Iterator[None]:
        return self._go(self._step + count)

    def _show(self, step: int, tick: int | None = None) -> None:
        for runner in self.runners:
            fitting = np.searchsorted(runner.timeline.log["work"], step * self.work_in_a_step, side="right")
            runner.go(max(self.start, int(fitting) - 1) if step else self.start)
            runner.work()
        self._step = step

    def _suitable_step(self) -> int:
        """A round amount of work, about that of one step of the dearer method."""
        dearest = 0
        for runner in self.runners:
            _run_on(runner, self.start + _FIRST_STEPS, math.inf)
            dearest = max(dearest, np.diff(runner.timeline.log["work"]).max(initial=0))
        work = dearest * max(1, self.runners[0].shown.instance.n / _POINTS_FOR_A_STEP)
        return max(_LEAST_STEP, int(float(f"{work:.1g}")))


def _run_on(runner: Player, step: float, seconds: float) -> None:
    """The steps that the clock cannot count are dropped, with an error."""
    counted = runner.known
    runner.extend(step, seconds)
    if _known_work(runner) == UNKNOWN_WORK:
        runner.timeline.forget_after(counted)
        name = runner.timeline.method.described()["optimiser"]
        raise InputError(f"A race is run on a clock of work, and the work of {name} is unknown. Watch it on its own.")


def usual_rival(method: Method) -> Method:
    """A search of the whole map for a method with sub-problems, and POPMUSIC for any other."""
    if not method.hides:
        return (Tabu if method.has_subproblems else Popmusic)(preferences=method.preferences)
    return (Whole if method.has_subproblems else Popmusic)(objective="hidden", preferences=method.preferences)


def _known_work(runner: Player) -> int:
    return int(runner.timeline.log["work"][-1])


def raced(player: Player, rival: Method | None) -> Player | Race:
    """A race of the player's method against `rival`, on the points on show; or with no rival, the player itself."""
    return Race(player, player.shown.method, rival, player.place.step) if rival else player


def runners_of(played: Player | Race) -> tuple[Player, ...]:
    return played.runners if isinstance(played, Race) else (played,)
