"""A search in progress. Solving, stepping and the dashboard's timeline all drive one of these."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from pflp.model.cost import HIDDEN, TENTHS, checked_positions, count, without_overlaps
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.records import array_of, new_record
from pflp.search.journal import NO_LIMIT, Journal, new_journal
from pflp.search.methods import Method
from pflp.search.subproblem import new_solution, whole_graph
from pflp.search.trace import LOG_ROW, NO_SEED, Outcome, Step, Trail

MOST_STEPS = 512  # in one call of `advance`


def first_positions(instance: Instance, method: Method, start: Any) -> Array:
    """S before the first step. A method that hides labels starts with no overlap, and any other with none hidden."""
    positions = np.zeros(instance.n, np.int8) if start is None else checked_positions(instance, start)
    return without_overlaps(instance, positions) if method.hides else np.maximum(positions, 0)


class Run(ABC):
    """Deterministic: the same state always leads to the same steps. Setting stop[0] ends the step in hand early."""

    bound: float | None = None
    trail: Trail | None = None  # if it is given one before its first step, and only steps from then on

    def __init__(
        self, instance: Instance, method: Method, start: Array | None = None, stop: Array | None = None
    ) -> None:
        self.instance = instance
        self.method = method
        self.stop = np.zeros(1, np.bool_) if stop is None else stop
        self.graph = whole_graph(instance, method.preferences, method.hides)
        self.solution = new_solution(first_positions(instance, method, start), hits=np.zeros(instance.n))
        self.best = self.solution.positions  # a search that can get worse keeps an array of its own
        self.in_o = np.zeros(instance.n, np.bool_)
        self.now = new_record(LOG_ROW)  # the latest row of the log
        self.now.seed = NO_SEED
        self._steps = np.zeros(1, np.int64)
        self._recount()

    @property
    def done(self) -> bool:
        return bool(self.now.cut) or self._is_finished

    @property
    @abstractmethod
    def _is_finished(self) -> bool:
        """Whether the method has come to its own end."""

    @property
    @abstractmethod
    def progress(self) -> float:
        """A rough share of the run that is over."""

    @abstractmethod
    def _search(self, journal: Journal) -> None:
        """Make at least one step, and at most what the journal has room for."""

    @abstractmethod
    def _room(self) -> tuple[int, int]:
        """The most parts and the most moves that the next step can have."""

    @property
    def steps_made(self) -> int:
        return int(self._steps[0])

    def advance(self, most: int = MOST_STEPS) -> Array:
        """Make from one to `most` steps without recording their moves, and return their log."""
        journal = new_journal(min(most, MOST_STEPS), self._work_left())
        self._search(journal)
        self._steps += journal.notes.steps
        return journal.log[: journal.notes.steps].copy()

    def finish(self) -> None:
        """Go on to the end, or until stopped."""
        while not (self.done or self.stop[0]):
            self.advance()

    def step(self) -> Step:
        """Make one step, and record it."""
        journal = new_journal(1, self._work_left(), *self._room())
        self._search(journal)
        self._steps += 1
        step = self._described(journal)
        if self.trail and self._went_beyond_its_parts:
            self.trail.note_all(self.solution.positions, self.in_o)
        elif self.trail:
            self.trail.note(step, self.in_o)
        return step

    def choose_seed(self, point: int) -> None:
        """Make `point` the next seed."""
        raise InputError(f"{type(self.method).__name__} has no seeds: it works on the whole map")

    def arrays(self) -> list[Array]:
        """Everything that changes as the run goes on. Copies of these are a checkpoint."""
        return [self.solution.positions, self.solution.hits, self.best, self.in_o, array_of(self.now), self._steps]

    @property
    def _went_beyond_its_parts(self) -> bool:
        """Whether the latest step may have changed S or O at other points."""
        return False

    def _work_left(self) -> int:
        limit = getattr(self.method, "work_limit", None)
        return NO_LIMIT if limit is None else max(0, limit - int(self.now.work))

    def _recount(self) -> None:
        """Count S and the best S from scratch."""
        now, preferences = self.now, self.method.preferences
        self.solution.hits[:], now.f, now.c = count(self.instance, self.solution.positions, preferences)
        now.hidden = self._hidden_in(self.solution.positions)
        if self.best is self.solution.positions:
            now.best_f, now.best_c, now.best_hidden = now.f, now.c, now.hidden
        else:
            _, now.best_f, now.best_c = count(self.instance, self.best, preferences)
            now.best_hidden = self._hidden_in(self.best)

    def _hidden_in(self, positions: Array) -> float:
        return float(self.graph.priority[positions == HIDDEN].sum()) if self.method.hides else 0.0

    def _described(self, journal: Journal) -> Step:
        now, notes, unit = self.now, journal.notes, self.graph.unit
        amount = int if self.instance.priority is None else float
        parts = journal.parts[: notes.parts]
        targets = self.solution.positions[parts["point"]].tolist()
        places = zip(parts["point"].tolist(), parts["source"].tolist(), targets, strict=True)
        return Step(
            number=self.steps_made,
            seed=int(now.seed),
            parts=tuple(parts["point"].tolist()),
            outcome=Outcome(now.outcome),
            f=int(now.f),
            c=int(now.c) / TENTHS,
            best_f=int(now.best_f),
            changes=tuple((point, source, target) for point, source, target in places if source != target),
            local_before=(int(notes.f_before), int(notes.c_before) / unit),
            local_after=(int(notes.f_after), int(notes.c_after) / unit),
            _moves=journal.moves[: notes.moves].copy(),
            hidden=amount(now.hidden),
            best_hidden=amount(now.best_hidden),
            _unit=unit,
            _trail=self.trail,
        )
