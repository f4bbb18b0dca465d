"""A user's functions in POPMUSIC's two slots: the optimiser, and the rule of growth."""

import contextlib
import inspect
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from pflp.model import limits
from pflp.model.cost import TENTHS
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import function_name
from pflp.search.journal import Answer
from pflp.search.subproblem import Graph, Sub
from pflp.search.tally import Walk

_MOST_RECORDED = 1_000_000  # moves in one step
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
    """What `Popmusic(optimiser=function)` hands to your function, once for each step.

    The function changes the solution with `move`, and POPMUSIC takes the best one that the moves met: that of lowest
    f and then c, or with `objective="c"` the other way round. What the function returns is not used. Parts are numbered
    from 0 to n − 1, and part 0 is the seed.

    The same sub-problem must always get the same moves, so keep nothing between calls, and draw from `rng` alone.
    After a time limit, Ctrl-C or Pause, the function's next call of `delta` or `move` does not return.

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

    Examples
    --------
    >>> def descend(sub):
    ...     for part in sub.rng.permutation(sub.n):
    ...         delta = sub.delta(part)
    ...         if delta.min() < delta[sub.positions[part]]:
    ...             sub.move(part, delta.argmin())
    """

    def __init__(self, sub: Sub, optimiser: "OwnOptimiser", step: int, moves: Array, stop: Array) -> None:
        self._optimiser = optimiser
        self._step = int(step)
        self._stop = stop
        self._is_recorded = len(moves) > 0
        self._is_over = False
        self._n = sub.size
        self._p = int(sub.first[1])  # POPMUSIC drops no candidate, so part i has the labels from i·p
        self._parts = sub.points[: sub.size].astype(np.int64)
        self._positions = sub.position[sub.chosen[: sub.size]].astype(np.int64)
        self._walk = Walk(sub, moves)
        self._deltas = self._walk.tally.delta[: self._n * self._p].reshape(self._n, self._p)
        self._best = sub.chosen
        self._lowest = self._rank()
        self._work = 0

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
        return self._walk.c / TENTHS

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self._step, self._optimiser.seed])

    def delta(self, part: SupportsIndex | None = None) -> Array:
        """Δ of each position of a part: its weight, plus 1 + w for each chosen label that it would overlap.

        Parameters
        ----------
        part : int, optional
            From 0 to n − 1. Without it, every part.

        Returns
        -------
        array of float, shape (p,), or without a part (n, p)
            A copy, which does not follow later moves.

        Raises
        ------
        InputError
            If there is no such part.
        """
        self._check_going()
        if part is None:
            self._work += self._n * (self._p - 1)
            return self._deltas / TENTHS
        self._work += self._p - 1
        return self._deltas[self._checked(part, "delta", "part", self._n)] / TENTHS

    def move(self, part: SupportsIndex, position: SupportsIndex) -> None:
        """Move a part's label, for better or worse. Asking for the position that it has is no move.

        Parameters
        ----------
        part : int
            From 0 to n − 1: a place in `parts`, not a point's number in the instance.
        position : int
            From 0 to p − 1.

        Raises
        ------
        InputError
            If there is no such part or position, or after a million moves in a step that is being recorded.
        """
        self._check_going()
        part = self._checked(part, "move", "part", self._n)
        position = self._checked(position, "move", "position", self._p)
        if position == self._positions[part]:
            return
        if self._is_recorded and self._walk.made == _MOST_RECORDED:
            raise InputError(f"{self._optimiser.name}: a step can record at most {_MOST_RECORDED:,} moves")
        self._walk.move(part, part * self._p + position)
        self._positions[part] = position
        if self._rank() < self._lowest:
            self._lowest = self._rank()
            self._best = self._walk.tally.chosen.copy()

    def __repr__(self) -> str:
        return f"SubProblem(n={self.n}, p={self.p}, f={self.f}, c={self.c})"

    def _rank(self) -> tuple[int, int]:
        f, c = self._walk.f, self._walk.c
        return (c, f) if self._optimiser.on_c else (f, c)

    def _check_going(self) -> None:
        if self._is_over:
            raise InputError(f"{self._optimiser.name}: this sub-problem's step is over, so it cannot be used any more")
        if self._stop[0]:
            raise _Stopped

    def _checked(self, value: Any, call: str, what: str, count: int) -> int:
        try:
            return limits.whole(value, what, 0, count - 1)
        except InputError as error:
            raise InputError(f"{self._optimiser.name}: in sub.{call}, the {error}") from None

    def _close(self) -> Answer:
        self._is_over = True
        return Answer(self._best, self._walk.made, self._work)


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


class OwnOptimiser(NamedTuple):
    function: Callable[[SubProblem], object]
    on_c: bool
    seed: int

    @classmethod
    def of(cls, method: Any) -> "OwnOptimiser":
        return cls(method.optimiser, method.objective == "c", method.seed)

    @property
    def name(self) -> str:
        return function_name(self.function)

    def most_moves(self, parts: int) -> int:
        return _MOST_RECORDED

    def optimise(self, sub: Sub, step: int, moves: Array, stop: Array) -> Answer:
        problem = SubProblem(sub, self, step, moves, stop)
        returned = None
        with contextlib.suppress(_Stopped), _noting_failures(self.function, sub.points[0]):
            returned = self.function(problem)
        if inspect.isgenerator(returned) or inspect.iscoroutine(returned):
            returned.close()
            raise InputError(f"{self.name}: an optimiser must be a plain function, without yield or async")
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
