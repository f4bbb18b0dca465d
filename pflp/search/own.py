"""A user's functions in POPMUSIC's two slots: the optimiser, and the rule of growth."""

import contextlib
import inspect
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from pflp.model import limits
from pflp.model.cost import HIDDEN
from pflp.model.errors import InputError, named
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import function_name
from pflp.search.journal import Answer
from pflp.search.outside import as_instance, returned_positions
from pflp.search.subproblem import Graph, Sub
from pflp.search.tally import Walk
from pflp.search.trace import UNKNOWN_WORK

_MOST_RECORDED = 1_000_000  # moves in one step
_MOST_ON_THE_WHOLE_MAP = 10_000_000  # where all are recorded, in a gigabyte
_NOTE = "It was raised in your function "


@contextlib.contextmanager
def _noting_failures(function: Callable[..., Any], seed: int) -> Iterator[None]:
    """A function's exception passes through as it is, with a note that says where in the search it came."""
    try:
        yield
    except Exception as error:
        error.add_note(f"{_NOTE}{function_name(function)}, for seed {seed}.")
        raise


def failure_of_a_function(error: BaseException) -> str | None:
    """One line about an exception that a user's function raised, or None if it is not one."""
    for note in reversed(getattr(error, "__notes__", ())):
        if note.startswith(_NOTE):
            cause = " ".join(str(error).split())[:200]
            return f"{type(error).__name__}: {cause}. {note}" if cause else f"{type(error).__name__}. {note}"
    return None


class _Stopped(BaseException):
    """Ends a user's function when the search is stopped. Like KeyboardInterrupt, it passes `except Exception`."""


class SubProblem:
    """What `Popmusic(optimiser=function)` hands to your function in each step, and `Whole` hands to it once.

    The function changes the solution with `move`, and the method takes the best one that the moves met: that of lowest
    f and then c, or with `objective="c"` the other way round. Or it makes no move, and returns a position for each
    part, as found by an outside solver on `instance`. Parts are numbered from 0 to n − 1, and part 0 is the seed.

    With `objective="hidden"` each part has one more position, `HIDDEN`. It overlaps nothing, and its weight in Δ and c
    is the point's priority over the greatest, or 1 without priorities.

    The same sub-problem must always get the same moves, so keep nothing between calls, and draw from `rng` alone.
    After a limit on time or work, Ctrl-C or Pause, the function's next call of `delta` or `move` does not return.

    Attributes
    ----------
    n, p : int
        The number of parts, and of positions for each.
    parts : array of int
        Each part's number in the instance.
    positions : array of int
        Each part's position. It is read-only and follows the moves, so copy it to keep it.
    f : int
    c : float
        The sub-problem's own f and c. They follow the moves, and count the labels of a fixed border too.
    rng : numpy.random.Generator
        It depends only on the method's `seed` and the number of the step.
    instance : Instance
        The parts as points 0 to n − 1, with their conflicts, places, names and priorities. The labels of a fixed border
        follow as further points, each with all its candidates in one place. Once it is read, the work is unknown.

    Examples
    --------
    >>> def descend(sub):
    ...     for part in sub.rng.permutation(sub.n):
    ...         delta = sub.delta(part)
    ...         if delta.min() < delta[sub.positions[part]]:
    ...             sub.move(part, delta.argmin())
    """

    def __init__(self, sub: Sub, optimiser: "OwnOptimiser", step: int, budget: int, moves: Array, stop: Array) -> None:
        self._sub = sub
        self._optimiser = optimiser
        self._step = int(step)
        self._budget = budget
        self._stop = stop
        self._room = len(moves) or math.inf
        self._is_over = False
        self._is_counted = True
        self._n = sub.size
        self._p = optimiser.instance.p
        self._choices = self._p + sub.hides  # no candidate is dropped, so each part has so many labels
        self._parts = sub.points[: sub.size].astype(np.int64)
        self._positions = sub.position[sub.chosen[: sub.size]].astype(np.int64)
        self._walk = Walk(sub, moves)
        self._deltas = self._walk.tally.delta[: self._n * self._choices].reshape(self._n, self._choices)
        self._best = sub.chosen
        self._lowest = self._rank()

    @property
    def n(self) -> int:
        return self._n

    @property
    def p(self) -> int:
        return self._p

    @cached_property
    def parts(self) -> Array:
        return _read_only(self._parts)

    @property
    def positions(self) -> Array:
        return _read_only(self._positions)

    @property
    def f(self) -> int:
        return self._walk.f

    @property
    def c(self) -> float:
        return self._walk.c / self._sub.unit

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self._step, self._optimiser.seed])

    @cached_property
    def instance(self) -> Instance:
        self._stop_counting()
        return as_instance(self._sub, self._optimiser.instance)

    def delta(self, part: SupportsIndex | None = None) -> Array:
        """Δ of each position of a part: its weight, plus 1 + w for each chosen label that it would overlap.

        Parameters
        ----------
        part : int, optional
            From 0 to n − 1. Without it, every part.

        Returns
        -------
        array of float, shape (p,), or without a part (n, p)
            A copy, which does not follow later moves. With `objective="hidden"` it has p + 1 values for each part,
            and the last is that of `HIDDEN`. Each part adds its other positions to the work.

        Raises
        ------
        InputError
            If there is no such part.
        """
        if part is None:
            self._spend(self._n * (self._choices - 1))
            return self._deltas / self._sub.unit
        self._spend(self._choices - 1)
        return self._deltas[self._checked(part, "delta", "part", 0, self._n - 1)] / self._sub.unit

    def move(self, part: SupportsIndex, position: SupportsIndex) -> None:
        """Move a part's label, for better or worse, which adds 1 to the work. Asking for its own position is no move.

        Parameters
        ----------
        part : int
            From 0 to n − 1: a place in `parts`, not a point's number in the instance.
        position : int
            From 0 to p − 1. With `objective="hidden"`, `HIDDEN` or p hides the label.

        Raises
        ------
        InputError
            If there is no such part or position, or after a million moves in a step that is being recorded, or ten
            million in `Whole`.
        """
        part = self._checked(part, "move", "part", 0, self._n - 1)
        position = self._checked(position, "move", "position", HIDDEN if self._sub.hides else 0, self._choices - 1)
        position = HIDDEN if position == self._p else position
        if position == self._positions[part]:
            self._spend(0)
            return
        self._spend(1)
        if self._walk.made == self._room:
            raise InputError(f"{self._optimiser.name}: a step can record at most {self._room:,} moves")
        self._walk.move(part, part * self._choices + position % self._choices)
        self._positions[part] = position
        self._keep_if_best()

    def __repr__(self) -> str:
        return f"SubProblem(n={self.n}, p={self.p}, f={self.f}, c={self.c})"

    def _rank(self) -> tuple[int, int]:
        f, c = self._walk.f, self._walk.c
        return (c, f) if self._optimiser.on_c else (f, c)

    def _keep_if_best(self) -> None:
        if self._rank() < self._lowest:
            self._lowest = self._rank()
            self._best = self._walk.tally.chosen.copy()

    def _spend(self, work: int) -> None:
        """Count some work before it is done, and end the function if that is too much or the search has stopped."""
        if self._is_over:
            raise InputError(f"{self._optimiser.name}: this sub-problem's step is over, so it cannot be used any more")
        self._walk.work += work
        if self._stop[0] or self._walk.work > self._budget:
            raise _Stopped

    def _stop_counting(self) -> None:
        if self._optimiser.has_work_limit:
            raise InputError(
                f"{self._optimiser.name}: the work of an optimiser that reads sub.instance or returns positions "
                f"cannot be counted, so it cannot have a {named('work_limit')}"
            )
        self._is_counted = False

    def _checked(self, value: Any, call: str, what: str, low: int, high: int) -> int:
        try:
            return limits.whole(value, what, low, high)
        except InputError as error:
            raise InputError(f"{self._optimiser.name}: in sub.{call}, the {error}") from None

    def _take(self, returned: Any) -> None:
        """Go to the positions that the function returned in place of moves."""
        returned = getattr(returned, "positions", returned)  # as in a Result
        if self._walk.made or isinstance(returned, str | dict) or not hasattr(returned, "__len__"):
            return
        try:
            positions = returned_positions(returned, self._sub, self._p)
        except InputError as error:
            has_searched_itself = self._is_counted and (self._walk.work or not np.size(returned))
            if has_searched_itself:  # so what it returns may be anything, such as a list of its moves
                return
            raise InputError(f"{self._optimiser.name}: {error}") from None
        if (positions != self._positions).any():
            self._stop_counting()
            self._walk.go_to(np.arange(self._n) * self._choices + positions % self._choices)
            self._keep_if_best()

    def _close(self) -> Answer:
        self._is_over = True
        return Answer(self._best, self._walk.made, self._walk.work if self._is_counted else UNKNOWN_WORK)


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


class OwnOptimiser(NamedTuple):
    function: Callable[[SubProblem], object]
    instance: Instance
    on_c: bool
    seed: int
    has_work_limit: bool
    room: int  # for moves

    @classmethod
    def of(cls, method: Any, instance: Instance) -> "OwnOptimiser":
        room = _MOST_RECORDED if method.has_subproblems else _MOST_ON_THE_WHOLE_MAP
        on_c, has_work_limit = method.objective == "c", method.work_limit is not None
        return cls(method.optimiser, instance, on_c, method.seed, has_work_limit, room)

    @property
    def name(self) -> str:
        return function_name(self.function)

    def most_moves(self, parts: int) -> int:
        return self.room

    def optimise(self, sub: Sub, step: int, budget: int, moves: Array, stop: Array) -> Answer:
        problem = SubProblem(sub, self, step, budget, moves, stop)
        returned = None
        with contextlib.suppress(_Stopped), _noting_failures(self.function, sub.points[0]):
            returned = self.function(problem)
        if inspect.isgenerator(returned) or inspect.iscoroutine(returned):
            returned.close()
            raise InputError(f"{self.name}: an optimiser must be a plain function, without yield or async")
        problem._take(returned)
        return problem._close()


class OwnGrowth(NamedTuple):
    function: Callable[[Instance, int, int], Iterable[Any]]
    instance: Instance
    r: int

    def grow(self, graph: Graph, seed: int) -> Array:
        with _noting_failures(self.function, seed):
            returned = self.function(self.instance, int(seed), self.r)
            is_list = isinstance(returned, Iterable) and getattr(returned, "ndim", 1) == 1
            parts = list(itertools.islice(returned, self.r + 1)) if is_list else []  # a generator runs only now
        if not is_list:
            raise self._error(seed, f"it must return a flat list of points, not {_short(returned)}")
        if fault := self._fault(parts, seed):
            raise self._error(seed, fault)
        return np.array(parts, np.int32)

    def _fault(self, parts: list[Any], seed: int) -> str | None:
        if not parts:
            return "it returned no points, and must return at least the seed"
        if len(parts) > self.r:
            return f"it returned more than r = {self.r} points"
        for point in parts:
            if not limits.is_whole(point) or not 0 <= point < self.instance.n:
                return f"it returned {_short(point)}, and points are whole numbers from 0 to {self.instance.n - 1:,}"
        if parts[0] != seed:
            return f"the seed must come first, and it returned {parts[0]} first"
        point, times = Counter(map(int, parts)).most_common(1)[0]
        if times > 1:
            return f"it returned point {point} more than once"
        return None

    def _error(self, seed: int, fault: str) -> InputError:
        return InputError(f"{function_name(self.function)}, for seed {seed}: {fault}")


def _short(value: Any) -> str:
    return " ".join(repr(value).split())[:40]
